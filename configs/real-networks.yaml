# On real road and flight networks, which method is fastest?
name: real-networks
question: On real networks, when is DLU faster than repeating a single-source code?
replicates: 10
repeats: 2
timeout: 120
orderings: auto
algorithms: [dlu2, dlu-sparse, dijkstra, dijkstra-bidirectional]
parts:
  - name: small
    graphs: {dataset: [anaheim, chicago-sketch, asia-pacific-flights]}
    pairs: [{pattern: random, count: 8}, matching]
    paths: [false, true]
  - name: large
    graphs: {dataset: berlin-center}
    pairs: {pattern: random, count: 8}
  - name: demand    # the network's own pairs, under ten draws of its lengths
    graphs: {dataset: [anaheim, chicago-sketch]}
    pairs: demand
    costs: {kind: perturb, rounds: 1}
    algorithms: [dlu2, dlu-sparse, dijkstra, two-queue]
figures:
  - {kind: versus, name: time, baseline: dijkstra, width: two, where: {paths: false}}
tables:
  - {kind: versus, name: solve, baseline: dijkstra}
  - {kind: versus, name: total, baseline: dijkstra, value: seconds_total}
