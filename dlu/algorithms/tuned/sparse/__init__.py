"""DLU on the elimination tree, in memory that follows the fill.

Route planning knows the method as Customizable Contraction Hierarchies, and it stores its factor as sparse
Cholesky does. The files, in reading order:

Set-up and G_LU
    symbolic   The pattern of the augmented graph. It defines the words that the other files use.
    factor     G_LU, which gives each shortcut its length.
Distances
    labels     The sweep up the tree: Get_D_U and Get_D_L.
    min_add    A pair's distance from its two labels.
    batches    The pairs in batches, so that their labels fit in memory.
    table      The sweep back down, for pairs that share their ends.
Paths and loads
    ties       Which of equal ways is taken, so that no path has a cycle.
    unpack     From a label to its shortcuts, and from a shortcut to the arcs of the network.
    loads      The loads of scattered pairs.
    trees      The shortest-path trees of a table, and their loads.
    paths      Paths, from labels or from trees.
A solve
    workspace  The memory that a solve works in.
    by_labels  The steps for scattered pairs.
    by_table   The steps for a table.
    solver     The registered algorithm, which chooses between those two.
"""

from dlu.algorithms.tuned.sparse.solver import augmented_arcs
