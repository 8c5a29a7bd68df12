"""Samples of a call's time."""

import gc
from collections.abc import Callable
from statistics import median
from time import perf_counter
from typing import Any

from dlu.algorithms.foreign import CONVERSION
from dlu.result import Result

SHORTEST_SAMPLE = 5e-4
"""A call is repeated until it has taken this many seconds, and the mean is one sample."""

LONG_ENOUGH = 0.2
"""A call of this many seconds is a fair sample even though it was the first."""

Sample = dict[str, float]  # seconds per phase, and in all under ""


def once(call: Callable[[], Any]) -> tuple[Any, Sample]:
    """What a call returns and how long it took, less any conversion for an outside solver."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        began = perf_counter()
        value = call()
        seconds = perf_counter() - began
    finally:
        if collecting:
            gc.enable()
    phases = dict(value._seconds) if isinstance(value, Result) else {}
    seconds -= phases.pop(CONVERSION, 0.0)
    return value, {**phases, "": seconds}


def sample(call: Callable[[], Any]) -> Sample:
    began, calls = perf_counter(), [once(call)[1]]
    while perf_counter() - began < SHORTEST_SAMPLE:
        calls.append(once(call)[1])
    return {phase: sum(each.get(phase, 0.0) for each in calls) / len(calls) for phase in calls[0]}


def middle(samples: list[Sample], phase: str = "") -> float:
    return median(each.get(phase, 0.0) for each in samples)
