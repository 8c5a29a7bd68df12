# When does moving the origins and destinations to the top save more than the fill-in that it adds?
name: od-raising
replicates: 3
repeats: 1
timeout: 120
graphs:
  - {family: grid, rows: 32}
  - {family: random, n: 256, density: 0.1}
pairs: {pattern: random, count: [4, 32, 128]}
orderings: {name: od-raising, strength: [0, 0.25, 0.5, 0.75, 0.9, 1]}
algorithms: [dlu1, dlu2]
figures:
  - {kind: od-raising, name: trade-off, by: case}
tables: [summary]
