"""DLU made fast, and `auto`, which chooses among all the solvers."""

from dlu.algorithms.tuned import auto, dense, sparse
