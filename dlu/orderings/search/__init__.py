"""Orderings that search for the least work: `optimized` by annealing, and `optimal` exactly."""

# Orderings are listed in the order in which they are registered.
from dlu.orderings.search import optimized, optimal  # isort: skip
