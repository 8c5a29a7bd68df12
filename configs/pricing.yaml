# Does DLU price faster than a search, in column generation and in traffic assignment? Needs the `flows` extra.
name: pricing
question: Does DLU price faster than the best search, in column generation and in traffic assignment?
pairs: demand
orderings: amd
algorithms: [dlu1, dlu2, carre, dlu-sparse, dijkstra, dijkstra-bidirectional, two-queue, pape, threshold]
parts:
  - name: column generation
    graphs: {dataset: [mcf-planar50, mcf-planar100, mcf-planar150, mcf-planar300, mcf-planar500,
                       mcf-grid4, mcf-grid7, mcf-grid9, mcf-grid10, mcf-grid11, mcf-grid12]}
    costs: {kind: column-generation}
    paths: true
  - name: assignment
    graphs: {dataset: [sioux-falls, eastern-massachusetts, anaheim, chicago-sketch, hessen, berlin-center]}
    costs: {kind: assignment, rounds: 20}
    loads: true
    # DLU1 would fill most of a large matrix, and a bidirectional search would start anew for each of 93,000 pairs.
    algorithms: [dlu2, carre, dlu-sparse, dijkstra, two-queue, pape, threshold]
groups: {the best search: [dijkstra, dijkstra-bidirectional, two-queue, pape, threshold]}
figures:
  - {kind: versus, name: ratios, baseline: the best search, width: two}
  - {kind: rounds, baseline: the best search, by: graph,
     where: {graph: [mcf-planar500, mcf-grid10, chicago-sketch], algorithm: [dlu1, dlu2, carre, dlu-sparse]}}
tables:
  - {kind: versus, name: verdicts, baseline: the best search, columns: part}
  - {kind: versus, name: ratios, baseline: the best search, value: seconds_sequence}
  - {kind: versus, name: total, baseline: the best search, columns: part, value: seconds_in_all}
  - summary
