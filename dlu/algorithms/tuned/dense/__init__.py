"""DLU on square tiles, as products of matrices over (min, +)."""

from dlu.algorithms.tuned.dense.solver import Layout, dense_solver
