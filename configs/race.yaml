# When is DLU faster than the best search? Each part has the quick orderings, the fastest searches and the most frugal
# ones that race-pilot.yaml found for its graphs. Timing Berlin Center's runs together takes 13 GiB.
question: When is DLU faster than the best search?
replicates: 6
repeats: 1
pairs:
  - &scattered {pattern: random, count: [0.5%, 3%, 15%, 100%, 800%]}
  - &block {pattern: block, sources: 30, targets: 30}
  - matching
paths: [false, true]
orderings: amd
metrics: [tree-height]
parts:
  - name: real
    graphs: {dataset: [asia-pacific-flights, anaheim, chicago-sketch]}
    algorithms: &real [{name: dlu1, ordering: &raised {name: od-raising, base: amd}}, dlu2, carre, dlu-sparse,
                       dijkstra, dijkstra-bidirectional, threshold, two-queue]
  - {name: demand, graphs: {dataset: [anaheim, chicago-sketch]}, pairs: demand, algorithms: *real,
     costs: {kind: perturb, rounds: 1}}
  # On the three largest graphs a solve of DLU1 takes minutes, so they go without it.
  - {name: large, graphs: {dataset: hessen}, pairs: [*scattered, *block],
     algorithms: [dlu2, carre, dlu-sparse, dijkstra, dijkstra-bidirectional, two-queue]}
  - name: largest road
    graphs: {dataset: berlin-center}
    pairs: &fewer [{pattern: random, count: [0.5%, 3%, 15%, 100%]}, *block]
    algorithms: [dlu2, carre, dlu-sparse, dijkstra-bidirectional, threshold]
  - name: planar
    graphs: [{family: geometric, n: 1024}, {family: grid, rows: 32}]
    algorithms: [{name: dlu1, ordering: *raised}, {name: dlu2, ordering: [amd, nested-dissection]}, carre, dlu-sparse,
                 dijkstra, dijkstra-bidirectional, two-queue, pape]
  - name: grids
    graphs: [{family: splib, kind: grid-long, n: 1024}, {family: splib, kind: grid-square, n: [256, 1024, 2304]}]
    algorithms: [{name: dlu1, ordering: [natural, *raised]}, {name: dlu2, ordering: [amd, markowitz, nested-dissection]},
                 {name: carre, ordering: markowitz-static}, dlu-sparse, dijkstra, dijkstra-bidirectional, two-queue, pape]
  - name: largest grid
    graphs: {family: splib, kind: grid-square, n: 10000}
    pairs: *fewer
    algorithms: [{name: [dlu2, dlu-sparse], ordering: [amd, nested-dissection]}, carre, dijkstra-bidirectional,
                 two-queue, pape]
  - name: hard
    graphs: {family: splib, kind: [grid-hard, grid-hard-negative], n: 1024}
    algorithms: [{name: dlu1, ordering: [natural, od-raising]}, {name: dlu2, ordering: [natural, markowitz]},
                 {name: carre, ordering: natural}, dlu-sparse, gor1,
                 {name: [dijkstra-bidirectional, dijkstra-double-bucket, dijkstra-radix], reweight: true}]
  - name: acyclic
    graphs: {family: splib, kind: acyclic-positive, n: 1024}
    algorithms: [{name: [dlu1, dlu2, carre], ordering: topological}, {name: dlu1, ordering: od-raising}, dlu-sparse,
                 acyclic-scan, gor1, dijkstra-bidirectional]
  - name: sparse
    graphs: [{family: splib, kind: random-sparse, n: [128, 384, 1024]},
             {family: splib, kind: random-potential, n: 1024}, {family: random, n: 512, density: [0.008, 0.05]}]
    algorithms: [{name: dlu1, ordering: od-raising}, {name: [dlu2, carre], ordering: markowitz}, dlu-sparse,
                 {name: [dijkstra-bidirectional, dijkstra-dial, dijkstra-double-bucket], reweight: true}]
  - name: dense
    graphs: [{family: splib, kind: random-dense, n: 512}, {family: complete, n: [64, 160, 512]}]
    algorithms: [{name: dlu1, ordering: *raised}, {name: [dlu2, carre, dlu-sparse], ordering: natural}, dlu-dense,
                 dijkstra, dijkstra-bidirectional, dijkstra-dial, dijkstra-radix]
groups: {DLU1: dlu1, DLU2: dlu2, Carré: carre, Sparse DLU: dlu-sparse,
         the best search: [dijkstra, dijkstra-bidirectional, dijkstra-dial, dijkstra-double-bucket, dijkstra-radix, pape,
                           two-queue, threshold, gor1, acyclic-scan]}
labels: {asia-pacific-flights: "flights, 112 nodes", anaheim: "Anaheim roads, 416 nodes",
         chicago-sketch: "Chicago Sketch roads, 933 nodes", hessen: "Hessen roads, 4,660 nodes",
         berlin-center: "Berlin Center roads, 12,981 nodes"}
figures:
  - {kind: ratio-map, name: dlu2, baseline: the best search, by: paths, where: &dlu2 {algorithm: DLU2, pattern: random},
     title: Solve time of DLU2 over that of the best search}
  - {kind: ratio-map, name: dlu2-total, baseline: the best search, by: paths, where: *dlu2, value: seconds_total}
  - {kind: ratio-map, name: dlu2-comparisons, baseline: the best search, by: paths, where: *dlu2, value: comparisons,
     title: Comparisons of DLU2 over those of the most frugal search}
  - {kind: ratio-map, name: scattered, baseline: the best search, by: paths, x: algorithm,
     where: {algorithm: &sides [DLU1, DLU2, Carré, Sparse DLU], pattern: random, pairs_per_node: 1}}
  - {kind: ratio-map, name: block, baseline: the best search, by: paths, x: algorithm,
     where: {algorithm: *sides, pattern: block}}
  - kind: scaling
    name: four-graphs
    baseline: the best search
    where: {<<: *dlu2, graph: [chicago-sketch, berlin-center, "grid(rows=32)", "splib(kind=random-sparse, n=1024)"]}
    labels: {chicago-sketch: "Roads of Chicago, 933 nodes", berlin-center: "Roads of Berlin, 12,981 nodes",
             "grid(rows=32)": "Grid, 1,024 nodes", "splib(kind=random-sparse, n=1024)": "Random graph, 1,024 nodes",
             q: Number of pairs}
    x: q
    hue: graph
    by: paths
    fit: false
    width: one
    ylabel: Time of DLU2 / best search
tables:
  - {kind: crossover, baseline: the best search, where: *dlu2, value: &both [seconds, seconds_total]}
  - {kind: crossover, name: sides, baseline: the best search, where: {algorithm: *sides, pattern: random}, value: *both}
  - {kind: versus, name: solve, baseline: the best search, where: {algorithm: *sides}}
  - {kind: versus, name: total, baseline: the best search, where: {algorithm: *sides}, value: seconds_total}
defaults: {digits: 2}
numbers:
  # For docs/findings.md.
  onceLoss: {kind: versus, baseline: dijkstra-bidirectional, value: seconds_total, take: ratio,
             where: {algorithm: dlu-sparse, part: real, pairs_per_node: 0.005, paths: false}}
  raceCases: &solve {kind: versus, baseline: the best search, where: {algorithm: *sides},
                     pick: {method: DLU2}, take: rows}
  solveWinsDluOne: {<<: *solve, pick: {method: DLU1, verdict: better}}
  solveTiesDluOne: {<<: *solve, pick: {method: DLU1, verdict: [same, unsure]}}
  solveLossesDluOne: {<<: *solve, pick: {method: DLU1, verdict: worse}}
  solveWinsDluTwo: {<<: *solve, pick: {method: DLU2, verdict: better}}
  solveTiesDluTwo: {<<: *solve, pick: {method: DLU2, verdict: [same, unsure]}}
  solveLossesDluTwo: {<<: *solve, pick: {method: DLU2, verdict: worse}}
  solveWinsCarre: {<<: *solve, pick: {method: Carré, verdict: better}}
  solveTiesCarre: {<<: *solve, pick: {method: Carré, verdict: [same, unsure]}}
  solveLossesCarre: {<<: *solve, pick: {method: Carré, verdict: worse}}
  solveWinsSparse: {<<: *solve, pick: {method: Sparse DLU, verdict: better}}
  solveTiesSparse: {<<: *solve, pick: {method: Sparse DLU, verdict: [same, unsure]}}
  solveLossesSparse: {<<: *solve, pick: {method: Sparse DLU, verdict: worse}}
  totalWinsDluOne: {<<: *solve, value: seconds_total, pick: {method: DLU1, verdict: better}}
  totalTiesDluOne: {<<: *solve, value: seconds_total, pick: {method: DLU1, verdict: [same, unsure]}}
  totalLossesDluOne: {<<: *solve, value: seconds_total, pick: {method: DLU1, verdict: worse}}
  totalWinsDluTwo: {<<: *solve, value: seconds_total, pick: {method: DLU2, verdict: better}}
  totalTiesDluTwo: {<<: *solve, value: seconds_total, pick: {method: DLU2, verdict: [same, unsure]}}
  totalLossesDluTwo: {<<: *solve, value: seconds_total, pick: {method: DLU2, verdict: worse}}
  totalWinsCarre: {<<: *solve, value: seconds_total, pick: {method: Carré, verdict: better}}
  totalTiesCarre: {<<: *solve, value: seconds_total, pick: {method: Carré, verdict: [same, unsure]}}
  totalLossesCarre: {<<: *solve, value: seconds_total, pick: {method: Carré, verdict: worse}}
  totalWinsSparse: {<<: *solve, value: seconds_total, pick: {method: Sparse DLU, verdict: better}}
  totalTiesSparse: {<<: *solve, value: seconds_total, pick: {method: Sparse DLU, verdict: [same, unsure]}}
  totalLossesSparse: {<<: *solve, value: seconds_total, pick: {method: Sparse DLU, verdict: worse}}
  aheadOfCarre: {kind: versus, baseline: Carré, pick: {verdict: better}, take: rows,
                 where: {<<: *dlu2, pairs_per_node: 1, paths: false}}
  anaheimDluOne: &ratio {<<: *solve, take: ratio,
                         pick: {method: DLU1, group: &anaheim anaheim; demand; perturb(rounds=1)}}
  anaheimDluTwo: {<<: *ratio, pick: {method: DLU2, group: *anaheim}}
  anaheimCarre: {<<: *ratio, pick: {method: Carré, group: *anaheim}}
  anaheimSparse: {<<: *ratio, pick: {method: Sparse DLU, group: *anaheim}}
  chicagoDluOne: {<<: *ratio, pick: {method: DLU1, group: &chicago chicago-sketch; demand; perturb(rounds=1)}}
  chicagoDluTwo: {<<: *ratio, pick: {method: DLU2, group: *chicago}}
  chicagoCarre: {<<: *ratio, pick: {method: Carré, group: *chicago}}
  chicagoSparse: {<<: *ratio, pick: {method: Sparse DLU, group: *chicago}}
  matchingThinnest: {<<: *ratio, pick: {method: DLU2, group: "random(density=0.008, n=512); matching"}}
  matchingThin: {<<: *ratio, pick: {method: DLU2, group: "random(density=0.05, n=512); matching"}}
  matchingDense: {<<: *ratio, pick: {method: DLU2, group: "splib(kind=random-dense, n=512); matching"}}
  matchingComplete: {<<: *ratio, pick: {method: DLU2, group: "complete(n=512); matching"}}
  leastRandom: {<<: *ratio, pick: {method: DLU2, group: "splib(kind=random-sparse, n=128); random(count=100%)"}}
  mostRandom: {<<: *ratio, pick: {method: DLU2, group: "splib(kind=random-sparse, n=1024); random(count=100%)"}}
  leastGrid: {<<: *ratio, pick: {method: DLU2, group: "splib(kind=grid-square, n=256); random(count=100%)"}}
  mostGrid: {<<: *ratio, pick: {method: DLU2, group: "splib(kind=grid-square, n=2304); random(count=100%)"}}
  leastComplete: {<<: *ratio, pick: {method: DLU2, group: "complete(n=64); random(count=100%)"}}
  mostComplete: {<<: *ratio, pick: {method: DLU2, group: "complete(n=512); random(count=100%)"}}
