# With fixed pairs and changing lengths, after how many solves has DLU's set-up paid for itself?
name: re-solving
timeout: 120
graphs:
  - {dataset: [chicago-sketch, berlin-center]}
  - {family: random, n: 2048, degree: 4}
pairs: {pattern: random, count: [30, 300]}
costs: {kind: perturb, rounds: 5}
orderings: auto
algorithms: [dlu-sparse, dlu2, dijkstra, dijkstra-bidirectional]
figures: [break-even]
tables: [summary]
