# Do the findings of the race hold on other graphs? None of these graphs had a part in choosing the advice of
# docs/findings.md, or in fitting its rates.
name: race-check
question: Do the findings of the race hold on other graphs?
seed: 3
replicates: 3
repeats: 1
pairs: {pattern: random, count: [1%, 6%, 40%, 300%]}
paths: [false, true]
orderings: [amd, markowitz]
metrics: [tree-height]
algorithms:
  - dlu2
  - &setting {name: [dijkstra, dijkstra-bidirectional, dijkstra-dial, dijkstra-double-bucket, dijkstra-radix],
              reweight: true}
  - {name: [pape, two-queue, threshold, gor1]}
parts:
  - name: usual
    graphs:
      - {dataset: [mcf-planar500, mcf-grid12]}
      - {family: geometric, n: [400, 2500]}
      - {family: hub, n: 700}
      - {family: grid, rows: 20, cols: 80}
      - {family: splib, kind: [grid-wide, grid-square-source], n: 1600}
      - {family: splib, kind: [random-sparse, random-potential], n: 640}
      - {family: random, n: 300, degree: 8}
      - {family: splib, kind: random-dense, n: 256}
      - {family: complete, n: [100, 300]}
  - name: large
    graphs: {dataset: chicago-regional}
    pairs: {pattern: random, count: [0.05%, 0.2%, 1%, 6%]}
    algorithms: [{name: dlu2, ordering: amd}, dijkstra, dijkstra-bidirectional, two-queue, threshold]
  - {name: hard, graphs: {family: splib, kind: grid-hard, n: 512}, algorithms: [dlu2, *setting, gor1]}
  - {name: acyclic, graphs: {family: splib, kind: acyclic-negative, n: 600},
     algorithms: [{name: dlu2, ordering: topological}, *setting, gor1, acyclic-scan]}
groups: {DLU2: dlu2, the best search: [dijkstra, dijkstra-bidirectional, dijkstra-dial, dijkstra-double-bucket,
                                       dijkstra-radix, pape, two-queue, threshold, gor1, acyclic-scan]}
figures: []
tables: [{kind: versus, name: solve, baseline: the best search, where: {algorithm: DLU2}}]
