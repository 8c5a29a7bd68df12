"""`auto`: the solver of least estimated time. The files, in reading order:

shape      What is seen at a glance: the sizes, and how fast the network opens out from a node.
costs      The terms of each solver's time.
rates      What one unit of each term costs.
limited    The label-correcting searches, with limits on their work.
trials     A few real searches, which sharpen an estimate.
searches   The options that search from each root or pair.
algebraic  The two tuned solvers as options.
solver     The registered algorithm.
"""

from dlu.algorithms.tuned.auto import solver
