# Do the claims of chapter 4 hold? Each part tests one; docs/findings.md gives the verdicts.
name: claims
question: Do the claims of chapter 4 of the thesis hold?
plugins: [planted.py]
repeats: 1
timeout: 120
pairs: all
algorithms: [dlu1, dlu2]
parts:
  - name: complete            # n(n-1)(n-2) comparisons, split 1/3, 1/6, 1/6, 1/3
    graphs: {family: complete, n: 128}
    algorithms: [dlu1, dlu2, carre, floyd-warshall]
  - name: placement           # high pairs let DLU1 stop early; DLU2 does not mind low or scattered ones
    graphs: {family: complete, n: 128}
    pairs: [{pattern: [high, random, low], count: 16}, matching]
    algorithms: [dlu1, dlu2, carre, floyd-warshall]
  - name: raised              # the same scattered pairs, with their ends on top
    graphs: {family: complete, n: 128}
    pairs: {pattern: random, count: 16}
    orderings: od-raising
    algorithms: [dlu1, dlu2, carre]
  - name: storage             # one triangle takes half the memory, and DLU2 about as much as DLU1
    graphs: {family: grid, rows: 48, directed: false}
    pairs: {pattern: random, count: [16, 2000]}
    orderings: markowitz
    algorithms: {name: [dlu1, dlu2], symmetric: [false, true]}
  - name: cycle               # G_LU meets a negative cycle sooner than Floyd-Warshall
    graphs:
      - {family: with-negative-cycle, base: complete, size: 128, arcs: 4}
      - {family: with-negative-cycle, base: grid, size: 16, arcs: 4}
    pairs: {pattern: random, count: 1}
    replicates: 10
    orderings: markowitz
    algorithms: [dlu2, {name: floyd-warshall, ordered: true}]
  - name: paths               # tracing costs DLU1 more than DLU2
    graphs: {family: complete, n: 128}
    pairs: {pattern: high, count: 16}
    paths: [false, true]
  - name: undirected          # one triangle saves half
    graphs: [{family: complete, n: 256, directed: false}, {family: grid, rows: 24, directed: false}]
    orderings: markowitz
    algorithms: {name: [dlu1, dlu2], symmetric: [false, true]}
  - name: acyclic             # a topological order empties one triangle
    graphs: {family: acyclic, n: 256, degree: 8, min_weight: -1000, max_weight: 1000}
    orderings: [natural, markowitz, topological]
  - name: negative            # negative lengths cost nothing extra
    graphs: {family: complete, n: 128, potential: 2000}
    algorithms: [dlu1, dlu2, johnson, bellman-ford]
  - name: small               # the phases, cell by cell, as in the chapter's figures 5 and 7
    graphs: {family: random, n: 9, degree: 3}
    pairs: {pattern: high, count: 3, share: 0.7}
figures:
  - {kind: phases, name: all-pairs, where: {part: complete}}
  - {kind: phases, name: placement, where: {part: placement}}
  - {kind: phases, name: savings, where: {part: [undirected, acyclic]}}
  - {kind: cells, where: {part: small}}
tables: [{kind: summary, where: {status: ok}}]
numbers:
  whole: {kind: summary, where: {part: complete}, take: comparisons}
  dluOneHigh: &share {kind: versus, baseline: floyd-warshall, value: comparisons, take: ratio, percent: true,
                      where: {part: placement, algorithm: dlu1, pattern: high}}
  dluOneRandom: {<<: *share, where: {part: placement, algorithm: dlu1, pattern: random}}
  dluOneLow: {<<: *share, where: {part: placement, algorithm: dlu1, pattern: low}}
  dluOneRaised: &raised {<<: *share, baseline: {algorithm: floyd-warshall, part: placement},
                         where: {part: raised, algorithm: dlu1}}
  carreRandom: {<<: *share, where: {part: placement, algorithm: carre, pattern: random}}
  carreRaised: {<<: *raised, where: {part: raised, algorithm: carre}}
  dluTwoRandom: {<<: *share, where: {part: placement, algorithm: dlu2, pattern: random}}
  dluTwoMatching: {<<: *share, where: {part: placement, algorithm: dlu2, pattern: matching}}
  dluOneAcyclic: {<<: *share, baseline: natural, where: {part: acyclic, algorithm: dlu1, ordering: topological}}
  dluTwoAcyclic: {<<: *share, baseline: natural, where: {part: acyclic, algorithm: dlu2, ordering: topological}}
