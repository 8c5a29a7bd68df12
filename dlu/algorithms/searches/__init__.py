"""Single-source codes, repeated from whichever side of the pairs has fewer distinct ends."""

# Algorithms are listed in the order in which they are registered.
from dlu.algorithms.searches import correcting, setting, bidirectional, topological  # noqa: I001
