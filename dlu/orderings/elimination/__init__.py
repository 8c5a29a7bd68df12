"""Greedy elimination on the explicit graph, which the exact dynamic orderings share."""
