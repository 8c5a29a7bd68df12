"""The algorithms that work in an n x n matrix, as printed and instrumented.

`dlu` has Algorithms 5 and 6, and `textbook` their two rivals. They call the chapter's `procedures` and `get_d`,
which make their comparisons by `triples`, on the `matrix` and the adjacency `lists`.
A plan keeps those in its `memory`.
"""

from dlu.algorithms.printed import dlu, textbook
