# The searches and the quick orderings on the graphs of race.yaml, under another seed. The race takes the best of them.
# Some searches are meant to run out of time on the hard grids.
name: race-pilot
question: Which searches, and which quick orderings, should the race have?
seed: 2
repeats: 1
timeout: 3
graphs:
  - {family: splib, kind: grid-square, n: [256, 1024, 2304]}
  - {family: splib, kind: random-sparse, n: [128, 384, 1024]}
  - {family: splib, n: 1024, kind: [grid-square-source, grid-wide, grid-long, grid-hard, grid-hard-negative,
                                    random-potential, acyclic-positive, acyclic-negative]}
  - {family: splib, kind: random-dense, n: 512}
  - {family: random, n: 512, density: [0.008, 0.05, 0.25]}
  - {family: complete, n: [64, 160, 384, 512]}
  - {dataset: [anaheim, chicago-sketch, asia-pacific-flights]}
pairs: [{pattern: random, count: [0.5%, 15%, 400%]}, {pattern: block, sources: 30, targets: 30}]
paths: [false, true]
algorithms:
  - {name: [dlu1, dlu2, carre], ordering: [natural, amd, markowitz, nested-dissection, topological]}
  - {name: dlu1, ordering: {name: od-raising, base: [amd, markowitz]}}
  - {name: [dlu2, carre], ordering: [markowitz-static, min-degree]}
  - {name: carre, ordering: od-raising}
  - {name: dlu-sparse, ordering: [natural, min-degree, amd, nested-dissection]}
  - {name: [dijkstra, dijkstra-bidirectional, dijkstra-dial, dijkstra-double-bucket, dijkstra-radix], reweight: true}
  - {name: [bellman-ford, pape, two-queue, goldberg-radzik, gor1, acyclic-scan, dlu-dense]}
  - {name: threshold, adaptive: [false, true]}
figures: []
tables:
  - {kind: relative-time, name: solve, transpose: true, intervals: false}
  - {kind: relative-time, name: total, transpose: true, intervals: false, value: seconds_total}
