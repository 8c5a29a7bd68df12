"""The algorithms. Importing a subpackage registers its members."""

from dlu.algorithms import algebraic, single_source
from dlu.algorithms.problem import ALGORITHMS

__all__ = ["ALGORITHMS", "algebraic", "single_source"]
