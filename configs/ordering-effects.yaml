# How much do fill-in and DLU's work depend on the node ordering, and which ordering is best where?
name: ordering-effects
replicates: 3
repeats: 3
timeout: 120
pairs: {pattern: random, count: 100}
orderings: [natural, random, rcm, markowitz-static, min-degree, markowitz, markowitz-tiebreak, min-fill,
            nested-dissection]
algorithms: [dlu2]
parts:
  - name: families
    graphs:
      - {family: grid, rows: 32}
      - {family: geometric, n: 1024}
      - {family: hub, n: 1024}
      - {family: layered-grid, layers: 32, width: 32}
      - {family: random, n: 512, degree: 4}
      - {dataset: [chicago-sketch, asia-pacific-flights]}
  - name: growth
    graphs: {family: grid, rows: [8, 12, 16, 24, 48]}
    replicates: 1
  - name: picture
    graphs: {family: grid, rows: 12}
    pairs: {pattern: random, count: 8}
    orderings: [natural, random, rcm, markowitz-static, markowitz, min-fill, nested-dissection, od-raising]
    replicates: 1
figures:
  - {kind: fill-in, where: {part: families}, width: two}
  - {kind: scaling, name: growth, y: comparisons_g_lu, hue: ordering, where: {part: growth}}
  - {kind: fill-pattern, where: {part: picture}}
tables:
  - {kind: relative-time, name: fill-ins, value: fill_ins, where: {part: families}}
  - {kind: relative-time, name: comparisons, value: comparisons, where: {part: families}}
  - {kind: relative-time, name: total-time, value: seconds_total, where: {part: families}}
