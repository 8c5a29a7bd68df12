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
numbers:
  paysForMany: &pays {kind: summary, rows: [graph, replicate], values: break_even_round, take: break_even_round,
                      where: {algorithm: dlu-sparse, family: dataset, q: 100}}
  paysForFew: {<<: *pays, where: {algorithm: dlu-sparse, family: dataset, q: 10}}
  randomLoss: {kind: versus, baseline: dijkstra-bidirectional, value: seconds_per_round, take: ratio, digits: 2,
               where: {algorithm: dlu-sparse, family: splib}}
