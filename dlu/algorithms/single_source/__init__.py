"""Single-source codes, repeated from whichever side of the pairs has fewer distinct ends."""

from dlu.algorithms.single_source import bidirectional, correcting, setting, topological

__all__ = ["bidirectional", "correcting", "setting", "topological"]
