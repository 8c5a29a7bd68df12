"""The algorithms that work in an n x n matrix, as printed and instrumented."""

from dlu.algorithms.printed import dlu, textbook

__all__ = ["dlu", "textbook"]
