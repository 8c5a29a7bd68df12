"""Samples of a call's time, and what several calls' samples say when they were taken in turns."""

import gc
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from dlu.algorithms.foreign import CONVERSION
from dlu.base.arrays import Array
from dlu.solving.stages import Solved

SHORTEST_SAMPLE = 5e-4
"""A call is repeated until it has taken this many seconds, and the mean is one sample."""

_STEADY_ERROR = 0.015  # the standard error of a ratio
_FEWEST_FOR_STEADY = 9
_MEDIAN_ERROR_PER_IQR = 0.93  # times 1 / sqrt(samples), for normal noise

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
    phases = dict(value.seconds) if isinstance(value, Solved) else {}
    seconds -= phases.pop(CONVERSION, 0.0)
    return value, {**phases, "": seconds}


def sample(call: Callable[[], Any]) -> Sample:
    began, calls = perf_counter(), [once(call)[1]]
    while perf_counter() - began < SHORTEST_SAMPLE:
        calls.append(once(call)[1])
    return {phase: sum(each.get(phase, 0.0) for each in calls) / len(calls) for phase in calls[0]}


def is_steady(seconds: list[list[float]]) -> bool:
    """Whether these methods, with a time each per turn, have median ratios to the first that more turns won't move."""
    if len(seconds[0]) < _FEWEST_FOR_STEADY:
        return False
    ratios = np.sort(np.log(np.divide(seconds[1:], seconds[0])))
    turns = ratios.shape[1]
    spread = ratios[:, -1 - turns // 4] - ratios[:, turns // 4]
    return bool(_MEDIAN_ERROR_PER_IQR * spread.max() / turns**0.5 <= _STEADY_ERROR)


def pace(seconds: list[list[float]]) -> Array:
    """How slow the machine was in each turn, over its usual, by Tukey's median polish of the logarithms.

    A method may have left the turns early. A method alone has nothing to be compared with, and a pace of 1.

    >>> pace([[1, 2, 1], [3, 6]]).round(6).tolist()
    [1.0, 2.0, 1.0]
    """
    logs, turns = [np.log(each) for each in seconds], sorted(map(len, seconds))
    slowness = np.zeros(turns[-1])
    for _ in range(4 if len(logs) > 1 else 0):
        own = [np.median(each - slowness[: len(each)]) for each in logs]
        for start, stop in zip([0, *turns], turns, strict=False):
            if start < stop:
                present = [each[start:stop] - level for each, level in zip(logs, own, strict=True) if len(each) >= stop]
                slowness[start:stop] = np.median(present, axis=0)
    return np.exp(slowness - np.median(slowness))


def typical(seconds: list[float], paces: Array) -> float:
    """The median of a method's times at the usual pace."""
    return float(np.clip(np.median(np.divide(seconds, paces[: len(seconds)])), min(seconds), max(seconds)))
