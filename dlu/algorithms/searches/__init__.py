"""Single-source codes, repeated from whichever side of the pairs has fewer distinct ends."""

from dlu.algorithms.searches import bidirectional, correcting, setting, topological

__all__ = ["bidirectional", "correcting", "setting", "topological"]
