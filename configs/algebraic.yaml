# On all pairs and under one order, how do DLU1 and DLU2 compare with Carré's algorithm and Floyd-Warshall?
name: algebraic
question: On all pairs and under one order, does DLU do less than Floyd-Warshall and Carré's algorithm?
repeats: 2
timeout: 120
pairs: all
orderings: markowitz
parts:
  - name: splib
    graphs:
      family: splib
      n: 400
      kind: [grid-square, grid-wide, grid-long, grid-square-source, grid-hard, grid-hard-negative, random-sparse,
             random-dense, random-potential, acyclic-positive, acyclic-negative]
    replicates: 10
    algorithms: [dlu1, dlu2, carre, {name: floyd-warshall, ordered: [true, false]}]
  - name: growth
    graphs:
      - {family: complete, n: [64, 128, 256, 512]}
      - {family: random, n: [64, 128, 256, 512], degree: 4}
      - {family: grid, rows: [8, 11, 16, 23]}
    replicates: 2
    algorithms: [dlu1, dlu2, carre, {name: floyd-warshall, ordered: true}, dlu-sparse, dlu-dense]
figures:
  - {kind: scaling, name: time, by: family, fit: false, where: {part: growth}}
  - {kind: versus, name: against-floyd-warshall, baseline: &same {algorithm: floyd-warshall, ordered: true},
     columns: graph, width: two, where: {part: splib}}
  - {kind: comparisons-time, where: {part: splib}}
tables:
  - {kind: versus, name: time, baseline: *same, where: {part: splib}}
  - {kind: versus, name: comparisons, baseline: *same, value: comparisons, where: {part: splib}}
  - {kind: versus, name: finite-comparisons, baseline: *same, value: comparisons_finite, where: {part: splib}}
defaults: {digits: 2}
numbers:
  beatsOrdered: &wins {kind: versus, baseline: *same, where: {part: splib, algorithm: dlu1}, pick: {verdict: better},
                       take: rows}
  beatsUnordered: {<<: *wins, baseline: {algorithm: floyd-warshall, ordered: false}}
  carreBeatsDluOne: {<<: *wins, baseline: carre, pick: {verdict: worse}}
  carreBeatsDluTwo: {<<: *wins, baseline: carre, pick: {verdict: worse}, where: {part: splib, algorithm: dlu2}}
  orderingAlone: {kind: versus, baseline: *same, where: {part: splib, algorithm: floyd-warshall}, take: ratio}
