"""Axes that fit their data, with round ticks and one notation in the whole figure."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.textpath import text_to_path

_MOST_TICKS, _CHARACTERS = 7, 26  # what an axis of a small panel has room for
_MARGIN = 0.04  # beyond the data, as a share of the axis
_NEAR = 0.08  # a tick this close beyond the data, as a share of their range, is taken in
_LOGARITHMIC_FROM = 4  # the greatest value over the least
_ROUNDING = 1.0001
_LABEL_GAP = 0.4  # between neighbouring labels, as a share of the font's size
_POINTS_PER_INCH = 72


def _is_extreme(value: float) -> bool:
    """Whether it has too many zeros to write out."""
    return value != 0 and not 0.99e-4 <= abs(value) < 1e6


def plain_number(value: float, powers: bool = False) -> str:
    """With a power of ten if asked, or if it would have too many zeros without."""
    if _is_extreme(value) or (powers and value != 0):
        mantissa, exponent = f"{value:.3e}".split("e")
        factor = "" if float(mantissa) == 1 else rf"{float(mantissa):g}{{\times}}"
        return rf"$\mathdefault{{{factor}10^{{{int(exponent)}}}}}$"
    return f"{value:,.6g}"


class Fit(NamedTuple):
    """How an axis follows its values."""

    log: bool = True  # if they spread widely; zero stays on it
    sizes: bool = False  # a few of them are their own ticks
    from_zero: bool = False  # if it is linear


class Ticks(ticker.Formatter):
    """Labels for ticks. One that `follows_others` writes powers of ten if any axis of the figure needs them."""

    def __init__(self, values: Any, fit: Fit, ticks: list[float], follows_others: bool) -> None:
        self.fit = fit
        self.values = values  # all that the axis was fitted to
        self.needs_powers = any(map(_is_extreme, ticks))
        self._follows_others = follows_others

    def __call__(self, value: float, pos: int | None = None) -> str:
        deciding: list[Any] = [self]
        if self._follows_others:
            axis: Any = self.axis
            deciding += [each.get_major_formatter() for ax in axis.figure.axes for each in (ax.xaxis, ax.yaxis)]
        return plain_number(value, powers=any(isinstance(each, Ticks) and each.needs_powers for each in deciding))


class _Uncrowded(ticker.FixedLocator):
    """The ticks of a horizontal axis, thinned until their labels fit. Its length is known only when it is drawn."""

    def __call__(self) -> Any:
        axis: Any = self.axis
        ticks = np.asarray(super().__call__())
        if not isinstance(axis.get_major_formatter(), Ticks):  # the author has taken over the labels
            return ticks
        powers_of_ten = ticks[[f"{tick:.6e}".startswith("1.000000") for tick in ticks]]
        choices = [ticks, powers_of_ten] if axis.get_scale() == "log" and len(powers_of_ten) > 1 else [ticks]
        choices += [choices[-1][::step] for step in range(2, len(choices[-1]))]
        return next(filter(self._have_room, choices), choices[-1])

    def _have_room(self, ticks: Any) -> bool:
        axis: Any = self.axis
        font = axis.majorTicks[0].label1.get_fontproperties()
        labels = map(axis.get_major_formatter(), ticks)
        widths = np.array([text_to_path.get_text_width_height_descent(text, font, "$" in text)[0] for text in labels])
        pixels = axis.axes.get_xaxis_transform().transform([(tick, 0) for tick in ticks])[:, 0]
        distances = np.abs(np.diff(pixels)) * _POINTS_PER_INCH / axis.figure.dpi
        return bool(np.all(distances >= (widths[1:] + widths[:-1]) / 2 + _LABEL_GAP * font.get_size_in_points()))


def share(axes: list[Any], which: str) -> None:
    """Fit this axis of each panel to the values of all."""
    formatters = [getattr(ax, f"{which}axis").get_major_formatter() for ax in axes]
    fitted = [each for each in formatters if isinstance(each, Ticks)]
    for ax in axes if len(fitted) > 1 else []:
        scale(ax, which, np.concatenate([each.values for each in fitted]), fitted[0].fit)


def scale(ax: Any, which: str, values: Any, fit: Fit) -> None:
    """Set the scale, ticks and limits of an axis."""
    axis, set_scale, set_limits = (
        getattr(ax, name) for name in (f"{which}axis", f"set_{which}scale", f"set_{which}lim")
    )
    values = np.ravel(np.asarray(values, float))
    earlier = axis.get_major_formatter()
    if isinstance(earlier, Ticks):  # the axis is shared, or something was drawn on it before
        values = np.append(values, earlier.values)
    values = np.unique(values[np.isfinite(values)])
    if not len(values):
        return
    positive = values[values > 0]
    log = fit.log and values[0] >= 0 and len(positive) > 0 and positive[-1] >= _LOGARITHMIC_FROM * positive[0]
    reach = np.union1d(values, [0.0]) if fit.from_zero and not log else values
    if not log:
        set_scale("linear")
        ticks = _even(reach)
    elif values[0] <= 0:
        ticks = _geometric(positive[0], positive[-1], [(1,)])
        set_scale("symlog", linthresh=ticks[0], linscale=0.8 * math.log10(ticks[1] / ticks[0]))
        ticks = [0.0, *ticks]
    else:
        set_scale("log")
        ticks = _geometric(positive[0], positive[-1], [(1, 2, 5), (1, 3), (1,)])
    tick_per_value = fit.sizes and 1 < len(values) <= _MOST_TICKS and _labels_fit(positive if log else values, log)
    if tick_per_value:
        ticks = values.tolist()
    transform = axis.get_transform()
    low, high = _limits(transform.transform(np.array(ticks)), *transform.transform(reach[[0, -1]]))
    limits = transform.inverted().transform([low, high])
    ticks = [tick for tick in ticks if limits[0] <= tick <= limits[1]]
    axis.set_major_locator(_Uncrowded(ticks) if which == "x" else ticker.FixedLocator(ticks))
    axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_formatter(Ticks(values, fit, ticks, follows_others=log and not tick_per_value))
    set_limits(*limits)


def _limits(ticks: Any, low: float, high: float) -> tuple[float, float]:
    """The data's range with a margin, as places on the axis. It takes in a near tick, and at least three ticks."""
    distances = np.maximum(np.maximum(low - ticks, ticks - high), 0)
    taken = ticks[distances <= max(_NEAR * (high - low), np.sort(distances)[:3].max())]
    low, high = min(low, taken[0]), max(high, taken[-1])
    margin = _MARGIN * (high - low)
    return low - margin, high + margin


def _labels_fit(values: Any, log: bool) -> bool:
    """Whether each value has room for its own label."""
    places = np.log(values) if log else values
    widths = np.array([len(f"{value:,.6g}") + 1 for value in values])
    return bool(np.all(np.diff(places) * _CHARACTERS > np.ptp(places) * (widths[1:] + widths[:-1]) / 2))


def _even(values: Any) -> list[float]:
    """Evenly spaced round numbers that just enclose the values."""
    low, high = values[0], values[-1]
    if low == high:
        low, high = min(0, 2 * low), max(0, 2 * high) or 1
    whole = bool(np.all(values % 1 == 0)) and high - low > 2
    locator = ticker.MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole)
    ticks = [float(f"{tick:.12g}") for tick in locator.tick_values(low, high)]
    first = max((tick for tick in ticks if tick <= low), default=low)
    last = min((tick for tick in ticks if tick >= high), default=high)
    return [tick for tick in ticks if first <= tick <= last]


def _geometric(low: float, high: float, multiples: list[tuple[int, ...]]) -> list[float]:
    """The finest round numbers that enclose the values in a few ticks.

    It tries each of these `multiples` of the powers of ten, and then every second power, every third and so on.
    """
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    spacings = [(factors, 1) for factors in multiples] + [((1,), step) for step in range(2, 200)]
    for factors, step in spacings:
        powers = range(first // step * step, last + step, step)
        ticks = [float(f"{factor}e{power}") for power in powers for factor in factors]
        start = np.searchsorted(ticks, low * _ROUNDING) - 1
        stop = np.searchsorted(ticks, high / _ROUNDING)
        if stop - start < _MOST_TICKS:
            break
    return ticks[start : stop + 1]
