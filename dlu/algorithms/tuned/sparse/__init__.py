"""DLU on the elimination tree, in memory that follows the fill."""

from dlu.algorithms.tuned.sparse.solver import SparseSolver, augmented_arcs

__all__ = ["SparseSolver", "augmented_arcs"]
