"""Figures fit for print. Each is `kind(frame, ax=None, **options)`, with the options of a config's entry.

Without `ax` it returns a Matplotlib figure with a panel per value of `by`, the plotted numbers in its `.data`,
and its words in `.caption`. With `ax` it draws labelled artists there, and returns that.
"""

from experiments.figures.kinds.break_even import break_even
from experiments.figures.kinds.cells import cells
from experiments.figures.kinds.compare import compare, fill_in
from experiments.figures.kinds.comparisons_time import comparisons_time
from experiments.figures.kinds.elimination import elimination
from experiments.figures.kinds.elimination_tree import elimination_tree
from experiments.figures.kinds.fill_pattern import fill_pattern
from experiments.figures.kinds.network import network
from experiments.figures.kinds.od_raising import od_raising
from experiments.figures.kinds.phases import phases
from experiments.figures.kinds.profile import profile
from experiments.figures.kinds.ratio_map import ratio_map
from experiments.figures.kinds.rounds import rounds
from experiments.figures.kinds.scaling import scaling
from experiments.figures.kinds.scatter import scatter
from experiments.figures.kinds.versus import versus
from experiments.figures.kinds.winner_map import winner_map
from experiments.figures.registry import FIGURES

__all__ = [
    "FIGURES",
    "break_even",
    "cells",
    "compare",
    "comparisons_time",
    "elimination",
    "elimination_tree",
    "fill_in",
    "fill_pattern",
    "network",
    "od_raising",
    "phases",
    "profile",
    "ratio_map",
    "rounds",
    "scaling",
    "scatter",
    "versus",
    "winner_map",
]
