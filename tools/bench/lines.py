"""A line of the table of targets. A ratio is judged by its median over several instances or draws."""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

DRAWS = (1, 2, 3)  # the seeds of a ratio's instances; fewer are refused
_NEAR = 0.15


class Line(NamedTuple):
    work: str
    instance: str
    target: str
    measured: str
    met: bool | None  # None if it has no target
    values: Sequence[float] = ()  # per instance or draw


class Times(NamedTuple):
    """The seconds of both sides on one instance."""

    ours: float
    theirs: float


def with_range(values: Sequence[float]) -> str:
    if len(values) < len(DRAWS):
        raise ValueError(f"a ratio needs {len(DRAWS)} instances or draws, not {len(values)}")
    return f"{median(values):.3g} ({min(values):.3g} to {max(values):.3g})"


def at_most(work: str, instance: str, values: Sequence[float], most: float, note: str = "") -> Line:
    return Line(work, instance, f"at most {most:g}", with_range(values) + note, median(values) <= most, values)


def faster(work: str, instance: str, draws: Sequence[Times], *, least: float | None) -> Line:
    """The line for a speed-up that should be at `least` so much."""
    speed_ups = [theirs / ours for ours, theirs in draws]
    measured = with_range(speed_ups) + _both_times(draws)
    if least is None:
        return Line(work, instance, "", measured, None, speed_ups)
    return Line(work, instance, f"{least:.3g} times as fast", measured, median(speed_ups) >= least, speed_ups)


def no_slower(work: str, instance: str, draws: Sequence[Times], *, most: float | None) -> Line:
    """The line for our time over theirs, which should be at `most` so much."""
    ratios = [ours / theirs for ours, theirs in draws]
    if most is None:
        return Line(work, instance, "", with_range(ratios) + _both_times(draws), None, ratios)
    return at_most(work, instance, ratios, most, _both_times(draws))


def near(work: str, instance: str, draws: Sequence[Times], expected: float) -> Line:
    """The line for our time over theirs, which should be within `_NEAR` of what is `expected`."""
    line = no_slower(work, instance, draws, most=None)
    met = abs(median(line.values) / expected - 1) <= _NEAR
    return line._replace(target=f"within {_NEAR:.0%} of {expected:g}", met=met)


def _both_times(draws: Sequence[Times]) -> str:
    ours, theirs = (1000 * median(seconds) for seconds in zip(*draws, strict=True))
    return f"; {ours:,.1f} against {theirs:,.1f} ms"


def memory(work: str, instance: str, mebibytes: float, *, most: int, in_round_units: str) -> Line:
    """The line for a peak of memory, where the target is below `most` MiB."""
    target = f"{most:,} MiB ({in_round_units})"
    return Line(work, instance, target, f"{mebibytes:,.0f} MiB", mebibytes < most, [mebibytes])
