# When does moving the origins and destinations to the top save more than the fill-in that it adds?
name: od-raising
question: How far should the pairs' ends be raised in the order, and when?
measure: counts
replicates: 5
pairs: {pattern: random, count: [4, 32, 256]}
algorithms: [dlu1, dlu2]
metrics: [mean-end-rank]
parts:
  - name: sweep
    graphs: [{family: grid, rows: 32}, {dataset: chicago-sketch}, {family: random, n: 256, density: 0.1}]
    orderings: {name: od-raising, strength: [0, 0.25, 0.5, 0.75, 0.9, 0.97, 1]}
  - name: search
    graphs: [{family: grid, rows: 32}, {dataset: chicago-sketch}]
    orderings: {name: optimized, effort: 0.4}
figures:
  - {kind: od-raising, name: trade-off, by: case}
tables:
  - {kind: versus, name: against-no-raising, baseline: {ordering: od-raising, strength: 0}, value: comparisons}
