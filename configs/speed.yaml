# Are the tuned solvers the fastest way in Python to re-solve fixed pairs under changing lengths?
# Needs the `peers` and `aequilibrae` extras. `make bench` runs this and prints each ratio beside its target.
name: speed
question: Are the tuned solvers the fastest way in Python to re-solve fixed pairs under changing lengths?
seed: 1
repeats: 9
graphs: &roads
  - {dataset: [berlin-center, chicago-regional], scale: 100}    # integers, for RoutingKit's sake
parts:
  - name: scattered
    pairs: {pattern: random, count: 1000}
    costs: {kind: perturb, rounds: 13}
    algorithms: [dlu-sparse, routingkit]
  - name: searches
    pairs: {pattern: random, count: 1000}
    costs: {kind: perturb, rounds: 3}
    algorithms: [dlu-sparse, scipy-dijkstra, dijkstra, dijkstra-bidirectional]
  - name: paths
    pairs: {pattern: random, count: 1000}
    costs: {kind: perturb, rounds: 13}
    paths: true
    algorithms: [dlu-sparse, routingkit]
  - name: table
    pairs: zones
    costs: {kind: perturb, rounds: 5}
    algorithms: [dlu-sparse, routingkit]
  - name: table-threads
    pairs: zones
    repeats: 101
    algorithms: {name: dlu-sparse, threads: [1, 2]}
  - name: table-paths
    graphs: {dataset: [chicago-sketch, anaheim]}
    pairs: zones
    paths: true
    repeats: 41
    algorithms: [dlu-sparse, dijkstra]
  - name: loads
    graphs: {dataset: [chicago-sketch, berlin-center, chicago-regional]}
    pairs: zones
    loads: true
    repeats: 3
    algorithms: [dlu-sparse, aequilibrae]
  - name: once
    pairs: {pattern: random, count: 1000}
    repeats: 2
    orderings: [auto, markowitz]
    algorithms: [dlu-sparse, scipy-dijkstra, igraph, rustworkx, networkx]
  - name: dense
    graphs: {family: complete, n: 2048}
    pairs: [all, matching]
    repeats: 1
    algorithms: scipy-floyd-warshall
  - name: dense-tuned
    graphs: {family: complete, n: 2048}
    pairs: [all, matching]
    repeats: 5
    algorithms: {name: dlu-dense, threads: [1, 2]}
  - name: printed
    graphs: {family: complete, n: 512}
    pairs: all
    algorithms: [dlu2, scipy-floyd-warshall]
  - name: trees
    graphs:
      - {dataset: chicago-regional, scale: 100}
      - {family: grid, rows: 128}
      - {family: random, n: 16384, degree: 4}
      - {family: complete, n: 1024}
    pairs: {pattern: tree, count: 20}
    algorithms: [dijkstra, scipy-dijkstra]
  - name: million
    graphs: {family: grid, rows: 1000}
    pairs: {pattern: random, count: 1000}
    repeats: 1
    algorithms: [dlu-sparse]
  - name: auto
    graphs:
      - {family: grid, rows: 48, potential: [0, 2000]}
      - {family: geometric, n: 2048}
      - {family: hub, n: 2048, hubs: 32}
      - {family: random, n: 2048, degree: 4}
      - {family: random, n: 768, density: 0.1}
      - {family: complete, n: 384}
      - {family: layered-grid, layers: 48, width: 48}
      - {family: acyclic, n: 512, degree: 8, min_weight: -1000, max_weight: 0}
    pairs: {pattern: random, count: [1, 10, 100, 1000, 10000]}
    repeats: 2
    algorithms:
      - name: [auto, dlu-sparse, dlu-dense, dijkstra, dijkstra-dial, dijkstra-double-bucket, dijkstra-radix,
               dijkstra-bidirectional, johnson, bellman-ford, pape, two-queue, threshold, goldberg-radzik]
figures:
  - {kind: compare, name: re-solve, where: {part: [scattered, paths, table]}, width: two}
  - {kind: profile, name: auto, value: seconds_total, where: {part: auto}, width: two,
     highlight: [auto, dlu-sparse, dijkstra]}
tables:
  - {kind: summary, where: {part: [scattered, searches, paths, table, table-threads, table-paths, loads, once, dense,
     dense-tuned, printed, trees, million]}}
