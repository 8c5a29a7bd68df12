"""A line of the table of targets, and timing for those that no study measures."""

import random
from collections.abc import Callable
from typing import Any, NamedTuple

from experiments.runner import timing


class Line(NamedTuple):
    work: str
    instance: str
    target: str
    measured: str
    met: bool


def race(work: str, instance: str, ours: float, theirs: float, least: float) -> Line:
    figure = f"{theirs / ours:.3g}x ({1000 * ours:,.1f} against {1000 * theirs:,.1f} ms)"
    return Line(work, instance, f"{least:.3g}x", figure, theirs / ours >= least)


def in_turns(calls: list[Callable[[], Any]], turns: int) -> list[float]:
    """The typical seconds of each call, after a first turn that warms them."""
    seconds: list[list[float]] = [[] for _ in calls]
    shuffler = random.Random(0)
    for _ in range(turns + 1):
        for index in shuffler.sample(range(len(calls)), len(calls)):
            seconds[index].append(timing.sample(calls[index])[""])
    paces = timing.pace([each[1:] for each in seconds])
    return [timing.typical(each[1:], paces) for each in seconds]
