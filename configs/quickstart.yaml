# How do DLU1, DLU2 and repeated Dijkstra grow on grids, and what does a good ordering save?
name: quickstart
question: How do DLU1, DLU2 and repeated Dijkstra grow on grids, and what does a good ordering save?
seed: 1
graphs:
  - {family: grid, rows: [8, 16, 24]}
pairs:
  - {pattern: matching}
orderings: [natural, markowitz]
algorithms: [dlu1, dlu2, dijkstra]
replicates: 5
repeats: 3
timeout: 60
