# The runs to which the estimates of `auto` are fitted, by `make rates`. The benchmark judges them on other instances.
name: rates
seed: 1801
repeats: 3
timeout: 2
figures: []
tables: []
graphs:
  - {family: splib, n: [700, 5000], kind: [grid-square, grid-long, grid-hard, random-sparse, acyclic-positive]}
  - {family: splib, n: 2500, kind: [grid-wide, grid-square-source]}
  - {family: splib, n: 600, kind: random-dense}
  - {family: grid, rows: [12, 120]}
  - {family: grid, rows: 40, min_weight: 0.5}
  - {family: geometric, n: [1200, 9000]}
  - {family: hub, n: [800, 5000], hubs: [16, 50]}
  - {family: random, n: [300, 1500, 12000], degree: 3}
  - {family: random, n: 900, degree: 24}
  - {family: acyclic, n: 2000, degree: 5}
  - {family: complete, n: [100, 450]}
  - {dataset: [eastern-massachusetts, hessen]}
parts:
  - name: few-searches
    pairs: {pattern: random, count: [3, 40]}
    algorithms: &searches
      [dijkstra, dijkstra-double-bucket, dijkstra-radix, two-queue, bellman-ford, acyclic-scan, dijkstra-bidirectional]
  - name: trees
    pairs: {pattern: block, sources: 8, targets: 200}
    paths: [false, true]
    algorithms: [dijkstra, dijkstra-double-bucket, dijkstra-radix, two-queue, bellman-ford, acyclic-scan]
  - name: many-searches    # too many for the processor to learn their branches
    graphs:
      - {family: splib, n: [400, 2000], kind: [grid-square, grid-hard, random-sparse, acyclic-positive]}
      - {family: grid, rows: [20, 45, 80]}
      - {family: geometric, n: 1200}
      - {family: hub, n: 1500, hubs: [16, 50]}
      - {family: random, n: [300, 1500], degree: [3, 12]}
      - {family: random, n: [250, 600], density: [0.08, 0.4]}
      - {family: acyclic, n: [400, 2000, 6000], degree: [1.05, 2, 10]}
    pairs: {pattern: random, count: 600}
    algorithms: *searches
  - name: threshold    # It is weighed on flat networks alone.
    graphs:
      - {family: splib, n: [700, 5000], kind: [grid-square, grid-long]}
      - {family: grid, rows: [12, 45, 120]}
      - {family: geometric, n: [1200, 9000]}
      - {dataset: [eastern-massachusetts, hessen]}
    pairs: [{pattern: random, count: 40}, {pattern: block, sources: 30, targets: 50}]
    paths: [false, true]
    algorithms: [dijkstra, two-queue, threshold]
  - name: sparse
    graphs:
      - {family: splib, n: [700, 5000], kind: [grid-square, grid-long]}
      - {family: splib, n: [300, 1200], kind: [grid-hard, random-sparse, acyclic-positive]}
      - {family: grid, rows: [12, 120]}
      - {family: grid, rows: 40, min_weight: 0.5}
      - {family: geometric, n: [1200, 9000]}
      - {family: hub, n: [800, 5000], hubs: [16, 50]}
      - {family: random, n: 1500, degree: 3}
      - {family: complete, n: [100, 450]}
      - {dataset: [eastern-massachusetts, hessen]}
    pairs: [{pattern: random, count: [150, 6000]}, {pattern: block, sources: 200, targets: 200}]
    paths: [false, true]
    algorithms: dlu-sparse
  - name: dense
    graphs:
      - {family: complete, n: [60, 200, 450]}
      - {family: random, n: [150, 500, 1000], degree: 6}
      - {family: random, n: [250, 600], density: 0.2}
    pairs: [{pattern: random, count: [150, 6000]}, {pattern: block, sources: 50, targets: 50}]
    paths: [false, true]
    algorithms: dlu-dense
