"""The algorithms. Importing a subpackage registers its members."""

from dlu.algorithms import peers, printed, searches, tuned
from dlu.algorithms.registry import ALGORITHMS

__all__ = ["ALGORITHMS", "peers", "printed", "searches", "tuned"]
