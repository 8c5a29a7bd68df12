# The searches and the quick orderings on the graphs of race.yaml, under another seed. The race takes the best of them.
# Some searches are meant to run out of time on the hard grids.
name: race-pilot
question: Which searches, and which quick orderings, should the race have?
seed: 2
repeats: 1
timeout: 3
paths: [false, true]
parts:
  - name: small
    graphs:
      - {dataset: [anaheim, chicago-sketch, asia-pacific-flights]}
      - {family: geometric, n: 1024}
      - {family: grid, rows: 32}
      - {family: splib, kind: grid-square, n: [256, 1024, 2304]}
      - {family: splib, kind: random-sparse, n: [128, 384, 1024]}
      - {family: splib, n: 1024, kind: [grid-long, grid-hard, grid-hard-negative, random-potential, acyclic-positive]}
      - {family: splib, kind: random-dense, n: 512}
      - {family: random, n: 512, density: [0.008, 0.05]}
      - {family: complete, n: [64, 160, 512]}
    pairs: [{pattern: random, count: [0.5%, 15%, 400%]}, &block {pattern: block, sources: 30, targets: 30}]
    algorithms:
      - {name: [dlu1, dlu2, carre], ordering: [natural, amd, markowitz, nested-dissection, topological]}
      - {name: dlu1, ordering: {name: od-raising, base: [amd, markowitz]}}
      - {name: [dlu2, carre], ordering: [markowitz-static, min-degree]}
      - {name: carre, ordering: od-raising}
      - {name: dlu-sparse, ordering: [natural, min-degree, amd, nested-dissection]}
      - &setting {name: [dijkstra, dijkstra-bidirectional, dijkstra-dial, dijkstra-double-bucket, dijkstra-radix],
                  reweight: true}
      - &correcting {name: [bellman-ford, pape, two-queue, goldberg-radzik, gor1]}
      - &threshold {name: threshold, adaptive: [false, true]}
      - {name: [acyclic-scan, dlu-dense]}
  - name: large
    graphs: [{dataset: [hessen, berlin-center]}, {family: splib, kind: grid-square, n: 10000}]
    pairs: [{pattern: random, count: [0.5%, 15%]}, *block]
    algorithms:
      - {name: dlu2, ordering: [amd, markowitz, markowitz-static, nested-dissection]}
      - {name: [carre, dlu-sparse], ordering: [amd, nested-dissection]}
      - *setting
      - *correcting
      - *threshold
figures: []
tables:
  - {kind: relative-time, name: solve, transpose: true, intervals: false}
  - {kind: relative-time, name: total, transpose: true, intervals: false, value: seconds_total}
