# Are the tuned solvers the fastest way in Python to re-solve fixed pairs under changing lengths?
# Needs the `peers` extra. `make bench` runs this and prints each ratio beside its target.
name: speed
question: Are the tuned solvers the fastest way in Python to re-solve fixed pairs under changing lengths?
seed: 1
replicates: 3
graphs: {dataset: [berlin-center, chicago-regional], scale: 100}    # integers, for RoutingKit's sake
pairs: {pattern: random, count: 1000}
algorithms: [dlu-sparse, routingkit]
parts:
  - name: scattered
    costs: {kind: perturb, rounds: 5}
  - name: paths
    costs: {kind: perturb, rounds: 5}
    paths: true
  - name: table
    pairs: zones
    costs: {kind: perturb, rounds: 3}
  - name: searches
    repeats: 2
    algorithms: [{name: dlu-sparse, ordering: [auto, markowitz]}, scipy-dijkstra, dijkstra, dijkstra-bidirectional]
  - name: libraries
    graphs: {dataset: berlin-center, scale: 100}
    pairs: {pattern: random, count: 100}
    repeats: 2
    algorithms: [dlu-sparse, scipy-dijkstra, igraph, rustworkx, networkx]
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
figures:
  - {kind: compare, name: re-solve, where: {part: [scattered, paths, table]}, width: two}
tables: [{kind: summary}]
