"""The algorithms. Importing a subpackage registers its members."""

from dlu.algorithms import algebraic, auto, dense, peers, single_source, sparse
from dlu.algorithms.problem import ALGORITHMS

__all__ = ["ALGORITHMS", "algebraic", "auto", "dense", "peers", "single_source", "sparse"]
