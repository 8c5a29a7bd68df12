# Where does DLU beat repeated single-source codes on SPLIB's families?
# Each kind meets the searches that suit it, and each DLU code has the quick ordering that suits it there.
name: race
question: On SPLIB's families, when is DLU faster than repeating a single-source code?
replicates: 10
repeats: 2
timeout: 60
labels: {graph_n: Nodes}
parts:
  # Mild grids
  - &grids
    name: grids
    graphs: &mild {family: splib, kind: [grid-square, grid-wide, grid-long, grid-square-source], n: 1024}
    pairs: [&few {pattern: random, count: 8}, matching]
    paths: [false, true]
    algorithms: [dijkstra, dijkstra-bidirectional, two-queue, dlu-sparse]
  - {<<: *grids, name: grids-dlu2, pairs: *few, algorithms: dlu2, orderings: markowitz}
  - {<<: *grids, name: grids-dlu2-matching, pairs: matching, algorithms: dlu2, orderings: nested-dissection}
  - {<<: *grids, name: grids-dlu1, pairs: *few, algorithms: dlu1, orderings: od-raising}
  - {<<: *grids, name: grids-dlu1-matching, pairs: matching, algorithms: dlu1, orderings: natural}

  # The other kinds. A matching is asked without paths.
  - &hard
    name: hard
    graphs: &positive
      - {family: splib, kind: [grid-hard, random-sparse], n: 1024}
      - {family: splib, kind: random-dense, n: 512}
    pairs: [*few, matching]
    algorithms: [dijkstra, dijkstra-radix, dijkstra-bidirectional, dlu-sparse]
  - {<<: *hard, name: hard-paths, pairs: *few, paths: true}
  - &negative
    name: negative
    graphs: {family: splib, kind: [grid-hard-negative, random-potential], n: 1024}
    pairs: [*few, matching]
    algorithms: [johnson, gor1, dlu-sparse]
  - {<<: *negative, name: negative-paths, pairs: *few, paths: true}
  - &others
    name: others-dlu2
    graphs:
      - {family: splib, kind: [grid-hard, random-sparse, grid-hard-negative, random-potential], n: 1024}
      - {family: splib, kind: random-dense, n: 512}
    pairs: *few
    paths: [false, true]
    algorithms: dlu2
    orderings: markowitz
  - {<<: *others, name: others-dlu1, algorithms: dlu1, orderings: od-raising}
  - {<<: *others, name: others-matching, pairs: matching, paths: false, algorithms: [dlu1, dlu2]}
  - &acyclic
    name: acyclic
    graphs: {family: splib, kind: [acyclic-positive, acyclic-negative], n: 1024}
    pairs: *few
    paths: [false, true]
    algorithms: [acyclic-scan, gor1, dlu2]
    orderings: topological
  - {<<: *acyclic, name: acyclic-dlu1, algorithms: dlu1, orderings: od-raising}
  - {<<: *acyclic, name: acyclic-matching, pairs: matching, paths: false, algorithms: [acyclic-scan, gor1, dlu1, dlu2]}

  # Larger graphs, without paths
  - &large
    name: large
    graphs: {family: splib, kind: [grid-square, grid-long, grid-hard], n: 8192}
    pairs: *few
    algorithms: [dijkstra, dijkstra-bidirectional, dlu2]
    orderings: markowitz
  - {<<: *large, name: large-mild, graphs: {family: splib, kind: [grid-square, grid-long], n: 8192},
     algorithms: [two-queue, dlu-sparse], orderings: auto}
  - {<<: *large, name: large-random, graphs: {family: splib, kind: random-sparse, n: 2048}}
  - {<<: *acyclic, name: large-acyclic, graphs: {family: splib, kind: acyclic-negative, n: 8192}, paths: false}
  - name: large-matching
    graphs: {family: splib, kind: grid-square, n: 4096}
    pairs: matching
    algorithms: [two-queue, dlu2, dlu-sparse]
    orderings: nested-dissection

  - name: map
    graphs: {family: random, n: 512, density: [0.006, 0.05, 0.5]}
    pairs: {pattern: random, count: [4, 128, 4096]}
    algorithms: [dijkstra-dial, dijkstra-bidirectional, dlu-sparse, dlu-dense]
figures:
  - {kind: compare, name: matching, rows: graph, width: two,
     baseline: &dlu2 {algorithm: dlu2, ordering: [markowitz, nested-dissection, topological]},
     where: {family: splib, pattern: matching, paths: false}}
  - {kind: profile, name: few-pairs, highlight: [dlu1, dlu2, dlu-sparse], where: {kind: [grid-square, grid-wide,
     grid-long, grid-square-source], graph_n: 1024, pattern: random, paths: false}}
  - {kind: winner-map, name: winners, value: seconds_total, where: {part: map}}
tables:
  - {kind: versus, name: solve, baseline: *dlu2, where: {family: splib}}
  - {kind: versus, name: total, baseline: *dlu2, value: seconds_total, where: {family: splib}}
