"""One panel of a figure: its rows, its axes, and what it adds to the legend and the notes."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.lines import Line2D

from experiments.analysis.caveats import caveats
from experiments.analysis.escaping import figure_text
from experiments.analysis.pairing import describe
from experiments.analysis.selection import measured, names, series, spaced, words
from experiments.analysis.verdicts import is_noisy
from experiments.figures.style import Look, looks


class Legend:
    """The keys of a figure: its series, then whatever else needs explaining."""

    def __init__(self) -> None:
        self._series: dict[str, Any] = {}
        self._others: dict[str, Any] = {}

    def add(self, label: str, handle: Any, last: bool = False) -> None:
        (self._others if last else self._series).setdefault(label, handle)

    def handles(self) -> dict[str, Any]:
        return self._series | self._others


@dataclass
class Panel:
    """`rows` are drawn here; `everything` is the whole figure's rows, so that panels name series alike.

    With a `baseline`, a row's `partner` is its place in the frame `partners`.
    """

    ax: Any
    rows: pd.DataFrame
    everything: pd.DataFrame
    legend: Legend
    notes: list[str]
    by: str | None = None
    baseline: dict[str, Any] | None = None
    partners: Any = None
    inches_wanted: float = field(default=0.0, init=False)
    _checked: bool = field(default=False, init=False)

    def measured(self, rows: pd.DataFrame, column: str, over: str | None = None) -> pd.Series:
        """A column's values; with a baseline, over the partner's value in that column or in `over`."""
        self._check(column)
        values = measured(rows, column)
        if self.baseline is None:
            return values
        theirs = self.of_partners(rows, over or column)
        return (values / theirs.where(theirs > 0)).mask(values == theirs, 1.0)

    def of_partners(self, rows: pd.DataFrame, column: str) -> pd.Series:
        return pd.Series(measured(self.partners, column).reindex(rows["partner"]).to_numpy(), rows.index)

    def _check(self, column: str) -> None:
        for sentence in caveats(self.everything) if is_noisy(column) and not self._checked else ():
            self.note(sentence)
        self._checked |= is_noisy(column)

    def words(self, column: str) -> str:
        return figure_text(words(column))

    def quantity(self, which: str, values: Any, column: str, log: bool = True) -> None:
        """Like `scale`, for values that came from `measured`."""
        self._check(column)
        if self.baseline is None:
            return self.scale(which, values, words(column), log)
        label = f"{words(column).removesuffix(' (s)').removesuffix(' (MiB)')} over {describe(self.baseline)}"
        self.scale(which, np.r_[np.ravel(np.asarray(values, float)), 1.0], label, log)
        (self.ax.axvline if which == "x" else self.ax.axhline)(1, color="0.3", linewidth=0.6, zorder=1)

    def series(self, hue: str, apart: tuple[str, ...] = ()) -> Iterator[tuple[str, pd.DataFrame, Look]]:
        """Each series with its rows in this panel and its look."""
        labels = series(self.everything, hue, apart + ((self.by,) if self.by else ()))
        named = hue in ("algorithm", "ordering")
        bases = self.everything[hue].fillna("") if named else names(self.everything, hue)
        if not named and pd.api.types.is_numeric_dtype(self.everything[hue]):
            labels = f"{hue} = " + labels
        for label, look in looks(dict(zip(labels, bases, strict=True)), named).items():
            rows = self.rows[labels[self.rows.index] == label]
            if len(rows):
                yield label, rows, look

    def key(self, label: str, last: bool = False, **style: Any) -> None:
        """Add a line or a marker to the legend."""
        self.legend.add(label, Line2D([], [], **style), last)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def note_pooling(self, rows: pd.DataFrame, within: list[Any]) -> None:
        """Say so if one point stands for more than the replicates of one case."""
        if len(rows) and names(rows, "case").groupby(within).nunique().max() > 1:
            self.note("A point pools different graphs or sets of pairs.")

    def mark_failures(self, along: str, places: Any, rows: pd.DataFrame, look: Look) -> None:
        """A cross on the far edge for each place where a run was stopped or went wrong."""
        failed = ~rows["status"].isin(["ok", "not-applicable"]).to_numpy()
        self.mark_edge(along, np.broadcast_to(places, failed.shape)[failed], look)

    def mark_edge(self, along: str, places: Any, look: Look) -> None:
        if len(at := np.unique(places)):
            ax, edge = self.ax, np.ones(len(at))
            where, transform = (
                ((at, edge), ax.get_xaxis_transform()) if along == "x" else ((edge, at), ax.get_yaxis_transform())
            )
            style = {"marker": r"$\otimes$", "markersize": 7, "markeredgewidth": 0.3, "linestyle": "none"}
            ax.plot(*where, transform=transform, clip_on=False, color=look.color, **style)
            self.key("timed out or failed", last=True, color="black", **style)

    def scale(self, which: str, values: Any, label: str, log: bool = True) -> None:
        """Name an axis, and make it logarithmic if the values spread widely. Zero stays on it."""
        axis = getattr(self.ax, f"{which}axis")
        axis.set_label_text(figure_text(label))
        axis.grid(True)
        values = np.asarray(values, float)
        positive = values[np.isfinite(values) & (values > 0)]
        set_scale = getattr(self.ax, f"set_{which}scale")
        if not log or not len(positive) or positive.max() < 4 * positive.min():
            axis.set_major_locator(ticker.MaxNLocator(4, steps=[1, 2, 5, 10], integer=bool(np.all(positive % 1 == 0))))
            axis.set_major_formatter(_Ticks())
        elif np.any(values <= 0):
            first, last = np.floor(np.log10([positive.min(), positive.max()]))
            step = (last - first) // 5 + 1  # decades from tick to tick; zero gets as much room
            set_scale("symlog", linthresh=10**first, linscale=0.8 * step)
            axis.set_major_locator(ticker.FixedLocator([0, *10 ** np.arange(first, last + 2, step)]))
        else:
            set_scale("log")
            if positive.max() < 60 * positive.min():
                axis.set_major_locator(
                    ticker.LogLocator(subs=(1, 2, 5) if positive.max() < 25 * positive.min() else (1, 3))
                )
                axis.set_major_formatter(_Ticks())
            axis.set_minor_formatter(ticker.NullFormatter())

    def categories(self, labels: list[str], inches_each: float) -> None:
        """Put the labels down the vertical axis, first at the top, and ask for the height that they need."""
        room = 34 if self.ax.figure.get_figwidth() / self.ax.get_gridspec().ncols > 4 else 20
        wrapped = [textwrap.fill(figure_text(spaced(label)), room) for label in labels]
        self.ax.set_yticks(range(len(labels)), wrapped)
        self.ax.set_ylim(len(labels) - 0.5, -0.5)
        self.ax.tick_params(axis="y", length=0)
        lines = max(text.count("\n") + 1 for text in wrapped)
        self.inches_wanted = 0.55 + len(labels) * max(inches_each, 0.04 + 0.115 * lines)


def _is_extreme(value: float) -> bool:
    return value != 0 and not 0.99e-4 <= abs(value) < 1e6


def plain_number(value: float, powers: bool = False) -> str:
    """With a power of ten if asked, or if it would have too many zeros without."""
    if _is_extreme(value) or (powers and value):
        mantissa, exponent = f"{value:.3e}".split("e")
        factor = "" if float(mantissa) == 1 else rf"{float(mantissa):g}{{\times}}"
        return rf"$\mathdefault{{{factor}10^{{{int(exponent)}}}}}$"
    return f"{value:,.6g}"


class _Ticks(ticker.Formatter):
    """One notation for the whole axis."""

    def __call__(self, value: float, pos: int | None = None) -> str:
        return plain_number(value)

    def format_ticks(self, values: list[float]) -> list[str]:
        low, high = sorted(self.axis.get_view_interval()) if self.axis else (-np.inf, np.inf)
        powers = any(_is_extreme(value) for value in values if low <= value <= high)
        return [plain_number(value, powers) for value in values]
