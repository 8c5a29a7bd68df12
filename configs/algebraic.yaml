# On all pairs, how do DLU1 and DLU2 compare with Carré's algorithm and Floyd-Warshall?
name: algebraic
replicates: 2
repeats: 3
timeout: 120
graphs:
  - {family: complete, n: [64, 128, 256, 512, 1024]}
  - {family: random, n: [64, 128, 256, 512, 1024], degree: 4}
  - {family: grid, rows: [8, 11, 16, 23, 32]}
pairs: all
orderings: markowitz
algorithms: [dlu1, dlu2, carre, floyd-warshall, dlu-sparse, dlu-dense, scipy-floyd-warshall]
figures:
  - {kind: scaling, name: time, by: family}
  - {kind: comparisons-time}
tables:
  - {kind: relative-time, name: time, columns: family}
  - {kind: relative-time, name: comparisons, value: comparisons, columns: family}
