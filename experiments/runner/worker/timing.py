"""Samples of a call's time, and what several calls' samples say when they were interleaved."""

import gc
from collections.abc import Callable
from itertools import pairwise
from statistics import median  # On so few values it is ten times as fast as NumPy's.
from time import perf_counter
from typing import NamedTuple, TypeVar

import numpy as np

from dlu.algorithms.foreign import CONVERSION
from dlu.base.arrays import Array
from dlu.solving.stages import Solved

SHORTEST_SAMPLE = 2e-4
"""A call is repeated until it has taken this many seconds, and the mean is one sample."""

_STEADY_ERROR = 0.015  # the standard error of a ratio
_FEWEST_FOR_STEADY = 9
_MEDIAN_ERROR_PER_IQR = 0.93  # times 1 / sqrt(samples), for normal noise
_POLISH_SWEEPS = 4

Value = TypeVar("Value")


class Sample(NamedTuple):
    """The seconds that a call took in all and, if it was a solve, in each phase."""

    total: float
    phases: dict[str, float]
    elapsed: float  # with conversions, and whatever a solver's own clock leaves out

    def without(self, seconds: float) -> "Sample":
        """The sample less a time that is not the call's own. No phase is then longer than the whole."""
        if not seconds:
            return self
        total = self.total - seconds
        return Sample(total, {phase: min(time, total) for phase, time in self.phases.items()}, self.elapsed - seconds)


def once(call: Callable[[], Value]) -> tuple[Value, Sample]:
    """What a call returns and how long it took, less any conversion for an outside solver.

    A solver that keeps its own clock is taken at its word.
    """
    collecting = gc.isenabled()
    gc.disable()
    try:
        began = perf_counter()
        value = call()
        elapsed = perf_counter() - began
    finally:
        if collecting:
            gc.enable()
    if not isinstance(value, Solved):
        return value, Sample(elapsed, {}, elapsed)
    if value.own_seconds is not None:
        return value, Sample(value.own_seconds, {}, elapsed)
    phases = dict(value.seconds)
    conversion = phases.pop(CONVERSION, 0.0)
    return value, Sample(elapsed - conversion, phases, elapsed)


def sample(call: Callable[[], object]) -> Sample:
    """The mean time of as many calls as fill `SHORTEST_SAMPLE`, and of at least one."""
    began = perf_counter()
    calls = [time_of(call)]
    while perf_counter() - began < SHORTEST_SAMPLE:
        calls.append(time_of(call))
    total = sum(each.total for each in calls) / len(calls)
    phases = {phase: sum(each.phases.get(phase, 0.0) for each in calls) / len(calls) for phase in calls[0].phases}
    return Sample(total, phases, elapsed=(perf_counter() - began) / len(calls))


def time_of(call: Callable[[], object]) -> Sample:
    """The time alone. What the call returned is freed before the next call."""
    _, time = once(call)
    return time


def is_steady(seconds: list[list[float]]) -> bool:
    """Whether more repetitions would no longer move the median ratio of any method's time to the first method's.

    `seconds` has a list per method, with a time per repetition.
    """
    first, *others = seconds
    repetitions = len(first)
    if repetitions < _FEWEST_FOR_STEADY:
        return False
    log_ratios = np.sort(np.log(np.divide(others, first)))
    quarter = repetitions // 4
    interquartile_ranges = log_ratios[:, -1 - quarter] - log_ratios[:, quarter]
    standard_error = _MEDIAN_ERROR_PER_IQR * interquartile_ranges.max() / repetitions**0.5
    return bool(standard_error <= _STEADY_ERROR)


def drift(seconds: list[list[float]]) -> Array:
    """How slow the machine was in each repetition, as a multiple of its usual time.

    `seconds` has a list per method, with a time per repetition until that method left. Tukey's median polish splits
    the logarithm of each time into an effect of the method and one of the repetition. A method alone has nothing to
    be compared with, so its drift is 1.

    >>> drift([[1, 2, 1], [3, 6]]).round(6).tolist()
    [1.0, 2.0, 1.0]
    """
    if len(seconds) == 1:
        return np.ones(len(seconds[0]))
    logs = [np.log(times) for times in seconds]
    departures = sorted({len(times) for times in seconds})
    repetition_effects = np.zeros(departures[-1])
    for _ in range(_POLISH_SWEEPS):
        method_effects = [median((times - repetition_effects[: len(times)]).tolist()) for times in logs]
        residuals = [times - effect for times, effect in zip(logs, method_effects, strict=True)]
        # From one departure to the next, the same methods are in every repetition.
        for start, stop in pairwise([0, *departures]):
            present = [times[start:stop] for times in residuals if len(times) >= stop]
            repetition_effects[start:stop] = np.median(present, axis=0)
    return np.exp(repetition_effects - np.median(repetition_effects))


def typical(seconds: list[float], drifts: Array) -> float:
    """The median of a method's times with the drift divided out, kept within the range of the times as measured."""
    without_drift = median(np.divide(seconds, drifts[: len(seconds)]).tolist())
    return min(max(without_drift, min(seconds)), max(seconds))
