"""Axes that have a tick at each end, and one notation in the whole figure."""

import math
from typing import Any

import numpy as np
from matplotlib import ticker

_MOST_TICKS, _CHARACTERS = 7, 28  # what an axis of a small panel has room for
_MARGIN = 0.03


def _is_extreme(value: float) -> bool:
    return value != 0 and not 0.99e-4 <= abs(value) < 1e6


def plain_number(value: float, powers: bool = False) -> str:
    """With a power of ten if asked, or if it would have too many zeros without."""
    if _is_extreme(value) or (powers and value):
        mantissa, exponent = f"{value:.3e}".split("e")
        factor = "" if float(mantissa) == 1 else rf"{float(mantissa):g}{{\times}}"
        return rf"$\mathdefault{{{factor}10^{{{int(exponent)}}}}}$"
    return f"{value:,.6g}"


class Ticks(ticker.Formatter):
    """If one axis needs powers of ten, every logarithmic axis of the figure gets them, but one that lists sizes."""

    def __init__(self, values: Any, ticks: list[float], follows: bool) -> None:
        self.values, self.extreme, self._follows = values, any(map(_is_extreme, ticks)), follows

    def __call__(self, value: float, pos: int | None = None) -> str:
        axes = self.axis.figure.axes if self._follows and self.axis else []  # type: ignore[union-attr]
        others = (axis.get_major_formatter() for ax in axes for axis in (ax.xaxis, ax.yaxis))
        return plain_number(value, self.extreme or any(isinstance(other, Ticks) and other.extreme for other in others))


def scale(ax: Any, which: str, values: Any, log: bool = True, sizes: bool = False) -> None:
    """Make an axis logarithmic if the values spread widely. Zero stays on it. A few `sizes` are their own ticks."""
    axis, values = getattr(ax, f"{which}axis"), np.ravel(np.asarray(values, float))
    if isinstance(shared := axis.get_major_formatter(), Ticks):
        values = np.r_[values, shared.values]
    values = np.unique(values[np.isfinite(values)])
    if not len(values):
        return
    positive, set_scale = values[values > 0], getattr(ax, f"set_{which}scale")
    log = log and len(positive) > 0 and positive[-1] >= 4 * positive[0]
    own = sizes and 1 < len(values) <= _MOST_TICKS and _fit(positive if log else values, log)
    if not log:
        set_scale("linear")
        ticks = _even(values)
    elif values[0] <= 0:
        ticks = _geometric(positive[0], positive[-1], ((1,),))
        set_scale("symlog", linthresh=ticks[0], linscale=0.8 * math.log10(ticks[1] / ticks[0]))
        ticks = [0.0, *ticks]
    else:
        set_scale("log")
        ticks = _geometric(positive[0], positive[-1], ((1, 2, 5), (1, 3), (1,)))
    ticks = values.tolist() if own else ticks
    axis.set_major_locator(ticker.FixedLocator(ticks))
    axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_formatter(Ticks(values, ticks, follows=log and not own))
    low, high = axis.get_transform().transform([ticks[0], ticks[-1]])
    ends = axis.get_transform().inverted().transform([low - _MARGIN * (high - low), high + _MARGIN * (high - low)])
    getattr(ax, f"set_{which}lim")(*ends)


def _fit(values: Any, log: bool) -> bool:
    """Whether each value has room for its own label."""
    places, widths = np.log(values) if log else values, np.array([len(f"{value:,.6g}") + 1 for value in values])
    return bool(np.all(np.diff(places) * _CHARACTERS > np.ptp(places) * (widths[1:] + widths[:-1]) / 2))


def _even(values: Any) -> list[float]:
    low, high = values[0], values[-1]
    if low == high:
        low, high = min(0, 2 * low), max(0, 2 * high) or 1
    locator = ticker.MaxNLocator(4, steps=[1, 2, 5, 10], integer=bool(np.all(values % 1 == 0)) and high - low > 2)
    ticks = [float(f"{tick:.12g}") for tick in locator.tick_values(low, high)]
    return [
        t
        for t in ticks
        if max((x for x in ticks if x <= low), default=low) <= t <= min((x for x in ticks if x >= high), default=high)
    ]


def _geometric(low: float, high: float, choices: tuple[tuple[int, ...], ...]) -> list[float]:
    """The finest ladder of round numbers that encloses the values in a few rungs."""
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    for factors, step in [*((each, 1) for each in choices), *(((1,), step) for step in range(2, 200))]:
        ladder = [float(f"{f}e{power}") for power in range(first // step * step, last + step, step) for f in factors]
        start, stop = np.searchsorted(ladder, low * 1.0001) - 1, np.searchsorted(ladder, high / 1.0001)
        if stop - start < _MOST_TICKS:
            break
    return ladder[start : stop + 1]
