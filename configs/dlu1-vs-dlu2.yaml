# How do DLU1 and DLU2 compare as the pairs grow in number and move, with and without paths?
name: dlu1-vs-dlu2
question: How do the counts of DLU1 and DLU2 compare as the pairs grow in number and move?
repeats: 1
timeout: 120
graphs:
  - {family: random, n: 256, density: 0.25}
  - {family: grid, rows: 16}
pairs: {pattern: [high, random, low], count: [1, 8, 64, 512, 4096, 65280]}
paths: [false, true]
orderings: natural
algorithms: [dlu1, dlu2]
figures:
  - {kind: scaling, name: distances, x: q, y: comparisons, by: pattern, fit: false,
     where: {family: random, paths: false}}
  - {kind: scaling, name: paths, x: q, y: comparisons, by: pattern, fit: false,
     where: {family: random, paths: true}}
tables:
  - {kind: relative-time, name: comparisons, value: comparisons, transpose: true, where: {paths: false}}
  - {kind: relative-time, name: comparisons-with-paths, value: comparisons, transpose: true, where: {paths: true}}
numbers:
  duels: {kind: versus, baseline: dlu1, value: comparisons, take: rows}
