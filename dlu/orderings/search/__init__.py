"""Orderings that search for the least work: `optimized` by annealing, and `optimal` exactly."""

from dlu.orderings.search import optimal, optimized

__all__ = ["optimal", "optimized"]
