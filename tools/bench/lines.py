"""A line of the table of targets, and ways to measure those that no study does."""

import random
import tracemalloc
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from experiments.runner import timing


class Line(NamedTuple):
    work: str
    instance: str
    target: str
    measured: str
    met: bool


def race(work: str, instance: str, ours: float, theirs: float, *, least: float) -> Line:
    """The line for two times in seconds, where the target is a speed-up of at `least` so much."""
    speed_up = theirs / ours
    measured = f"{speed_up:.3g}x ({1000 * ours:,.1f} against {1000 * theirs:,.1f} ms)"
    return Line(work, instance, f"{least:.3g}x", measured, speed_up >= least)


def in_turns(calls: Sequence[Callable[[], Any]], *, turns: int) -> list[float]:
    """The typical seconds of each call, after a first turn that warms them."""
    seconds: list[list[float]] = [[] for _ in calls]
    shuffler = random.Random(0)
    for _ in range(turns + 1):
        for index in shuffler.sample(range(len(calls)), len(calls)):
            seconds[index].append(timing.sample(calls[index]).total)
    warm = [each[1:] for each in seconds]
    paces = timing.pace(warm)
    return [timing.typical(each, paces) for each in warm]


def peak_bytes(call: Callable[[], Any]) -> int:
    """The most memory that the call holds at once, as far as `tracemalloc` sees it."""
    tracemalloc.start()
    call()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def memory(work: str, instance: str, mebibytes: float, *, most: int, in_round_units: str) -> Line:
    """The line for a peak of memory, where the target is below `most` MiB."""
    return Line(work, instance, f"{most:,} MiB ({in_round_units})", f"{mebibytes:,.0f} MiB", mebibytes < most)
