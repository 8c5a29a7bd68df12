# With fixed pairs and changing lengths, after how many solves has DLU's set-up paid for itself?
name: re-solving
question: With fixed pairs and changing lengths, after how many solves has the set-up paid for itself?
replicates: 10
timeout: 120
graphs:
  - {dataset: [chicago-sketch, berlin-center]}
  - {family: splib, kind: random-sparse, n: 1024}
pairs: {pattern: random, count: [10, 100]}
costs: {kind: perturb, rounds: 2}
algorithms: [dlu-sparse, dijkstra, dijkstra-bidirectional]
figures: [break-even]
tables: [{kind: versus, baseline: dijkstra}, summary]
