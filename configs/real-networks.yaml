# On real road and flight networks with their own demand, which method is fastest?
name: real-networks
repeats: 3
timeout: 120
pairs: demand
algorithms: [dlu2, dlu-sparse, dijkstra, two-queue, threshold, goldberg-radzik, scipy-dijkstra, auto]
parts:
  - name: roads
    graphs: {dataset: [sioux-falls, eastern-massachusetts, anaheim, chicago-sketch, hessen, berlin-center]}
    orderings: auto
  - name: flights
    graphs: {dataset: asia-pacific-flights}
    pairs: all
    orderings: auto
figures:
  - {kind: compare, name: time, rows: graph, width: two}
tables:
  - {kind: relative-time, name: solve, columns: graph}
  - {kind: relative-time, name: total, value: seconds_total, columns: graph}
