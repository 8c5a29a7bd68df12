"""Figures fit for print. Each is `kind(frame, ax=None, **options)`, with the options of a config's entry.

Without `ax` it returns a Matplotlib figure with a panel per value of `by`, and the plotted numbers in
its `.data` and its words in `.caption`. With `ax` it draws labelled artists there and returns that.
"""

from experiments.figures.curves import break_even, od_raising, profile, scaling
from experiments.figures.matrices import cells, fill_pattern
from experiments.figures.points import compare, comparisons_time, fill_in, phases
from experiments.figures.ratios import versus
from experiments.figures.sheet import FIGURES
from experiments.figures.winners import winner_map

__all__ = [
    "FIGURES",
    "break_even",
    "cells",
    "compare",
    "comparisons_time",
    "fill_in",
    "fill_pattern",
    "od_raising",
    "phases",
    "profile",
    "scaling",
    "versus",
    "winner_map",
]
