# Where does DLU beat repeated single-source codes? The design follows chapter 5 of the thesis; the
# instances and numbers are our own.
name: race
replicates: 3
repeats: 3
timeout: 60
pairs: matching
orderings: markowitz
algorithms: [dlu1, dlu2, dijkstra, dijkstra-dial, dijkstra-double-bucket, dijkstra-radix, dijkstra-bidirectional,
             bellman-ford, pape, two-queue, threshold, goldberg-radzik, dlu-sparse]
parts:
  - name: families
    graphs:
      - {family: layered-grid, layers: 32, width: 32}                # square
      - {family: layered-grid, layers: 8, width: 128}                # wide
      - {family: layered-grid, layers: 128, width: 8}                # long
      - {family: layered-grid, layers: 32, width: 16, hard: true}
      - {family: random, n: 1024, degree: 4, cycle_weight: 1}
      - {family: random, n: 256, density: 0.25, cycle_weight: 1}
      - {family: acyclic, n: 1024, degree: 16}
      - {family: grid, rows: 32}
      - {family: geometric, n: 1024}
      - {family: hub, n: 1024}
      - {family: complete, n: 256}
      - {dataset: asia-pacific-flights}
  - name: negative
    graphs:
      - {family: acyclic, n: 128, degree: 8, min_weight: -1000, max_weight: 0}
      - {family: grid, rows: 32, potential: 5000}
      - {family: random, n: 256, density: 0.25, potential: 5000}
    algorithms: [dlu1, dlu2, johnson, bellman-ford, pape, two-queue, threshold, goldberg-radzik, dlu-sparse]
  - name: size
    graphs:
      - {family: grid, rows: [8, 16, 32, 64]}
      - {family: random, n: [64, 256, 1024, 4096], degree: 4}
      - {family: complete, n: [32, 64, 128, 256, 512]}
    replicates: 1
    algorithms: [dlu2, dijkstra, dijkstra-bidirectional, two-queue, dlu-sparse]
  - name: map
    graphs: {family: random, n: 512, density: [0.005, 0.02, 0.1, 0.4, 1]}
    pairs: {pattern: random, count: [1, 8, 64, 512, 4096]}
    replicates: 1
    algorithms: [dlu1, dlu2, dijkstra, dijkstra-dial, dijkstra-bidirectional, two-queue, threshold, dlu-sparse,
                 dlu-dense]
figures:
  - {kind: profile, where: {part: families}, width: two}
  - {kind: scaling, name: size, by: family, where: {part: size}}
  - {kind: winner-map, name: winners, value: seconds_total, where: {part: map}}
  - {kind: winner-map, name: winners-as-printed,
     where: {part: map, algorithm: [dlu1, dlu2, dijkstra, dijkstra-dial, two-queue, threshold]}}
tables:
  - {kind: relative-time, name: families, where: {part: families}}
  - kind: relative-time
    name: families-as-printed
    where:
      part: families
      algorithm: [dlu1, dlu2, dijkstra, dijkstra-dial, dijkstra-double-bucket, dijkstra-radix, bellman-ford, pape,
                  two-queue, threshold, goldberg-radzik]
  - {kind: relative-time, name: negative, where: {part: negative}}
  - {kind: relative-time, name: size, where: {part: size}}
