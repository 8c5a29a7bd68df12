# How much does DLU's work depend on the node ordering, and how far is each rule from the best?
name: ordering-effects
question: How much of DLU2's work does the ordering decide, and how far is each rule from the best?
measure: counts
pairs: {pattern: random, count: 100}
algorithms: [dlu2]
metrics: [tree-height, largest-front]
parts:
  - name: families
    graphs:
      - {family: splib, kind: [grid-square, grid-hard, random-sparse], n: 1024}
      - {family: geometric, n: 1024}
      - {dataset: [chicago-sketch, asia-pacific-flights]}
    replicates: 5
    orderings: [natural, rcm, markowitz-static, min-degree, amd, markowitz, min-fill, nested-dissection,
                flow-dissection, optimized]
  - name: roads
    graphs: {dataset: [berlin-center, chicago-regional]}
    pairs: {pattern: random, count: 1000}
    replicates: 5
    orderings: [markowitz, amd, nested-dissection, flow-dissection]
  - name: growth
    graphs: {family: grid, rows: [10, 32, 100, 316, 1000]}
    orderings: [markowitz, amd, nested-dissection, optimized]
  - name: small
    graphs: {family: random, n: 18, degree: 3, directed: [true, false]}
    pairs: {pattern: random, count: 6}
    replicates: 20
    orderings: [natural, rcm, markowitz-static, min-degree, amd, markowitz, min-fill, nested-dissection, od-raising,
                optimized, optimal]
  - name: picture
    graphs: {family: grid, rows: 12}
    pairs: {pattern: random, count: 8}
    orderings: [natural, random, rcm, markowitz, amd, nested-dissection, od-raising, optimized]
  - name: why
    graphs: {family: geometric, n: 2000}
    orderings: [markowitz, nested-dissection, flow-dissection]
figures:
  - {kind: compare, name: comparisons, value: comparisons, hue: ordering, baseline: markowitz, width: two,
     where: {part: families}}
  - {kind: fill-in, where: {part: families}, width: two}
  - {kind: scaling, name: growth, y: comparisons, hue: ordering, baseline: markowitz, fit: false, where: {part: growth}}
  - {kind: fill-pattern, where: {part: picture}}
  - {kind: network, where: {part: why}}
  - {kind: elimination-tree, where: {part: why}}
  - {kind: elimination, where: {part: why}}
  - {kind: elimination-tree, name: berlin-trees,
     where: {graph: berlin-center, replicate: 1, ordering: [amd, nested-dissection, flow-dissection]}}
tables:
  - {kind: summary, name: roads, where: {part: roads},
     values: [fill_ins, tree_height, comparisons, comparisons_g_lu, comparisons_min_add]}
  - {kind: versus, name: comparisons, baseline: markowitz, value: comparisons, where: {part: families}}
  - {kind: versus, name: optimal, baseline: optimal, value: comparisons, where: {part: small}}
  - {kind: summary, name: growth, where: {part: growth}}
numbers:
  workNatural: &work {kind: versus, baseline: markowitz, value: comparisons, take: ratio, digits: 2,
                      where: {part: families, ordering: natural}}
  workAmd: {<<: *work, where: {part: families, ordering: amd}}
  workFlows: {<<: *work, where: {part: families, ordering: flow-dissection}}
  workOptimized: {<<: *work, where: {part: families, ordering: optimized}}
  millionAmd: {<<: *work, where: {part: growth, rows: 1000, ordering: amd}}
  overOptimal: {<<: *work, baseline: optimal,
                where: {part: small, ordering: [min-degree, amd, markowitz, min-fill, nested-dissection]}}
