"""The algorithms. Importing a subpackage registers its members."""

from dlu.algorithms import printed, searches, tuned, peers  # isort: skip (this is the order of `dlu list`)
from dlu.algorithms.registry import ALGORITHMS
