"""One panel of a figure: its rows, its axes, and what it adds to the legend and the caption."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.caveats import caveats
from experiments.analysis.naming import Naming, Text, plain
from experiments.analysis.pairing import describe
from experiments.analysis.selection import measured, names, series
from experiments.analysis.verdicts import is_noisy
from experiments.figures import ticks
from experiments.figures.style import GREYED, Look, looks


@dataclass
class Shared:
    """What the panels of a figure have in common. `rows` are the whole figure's, so that panels name series alike.

    With a `baseline`, a row's `partner` is its place in the frame `partners`. `alone` says that the axes are the
    user's, which get labelled artists and nothing else.
    """

    rows: pd.DataFrame
    naming: Naming
    notes: list[str]
    order: list[str]
    highlight: list[str]
    alone: bool
    by: str | None = None
    baseline: dict[str, Any] | None = None
    partners: Any = None
    speedup: bool = False
    timed: bool = False


@dataclass
class Panel:
    """`keys` are the artists for the legend: the series in their order, then whatever else needs explaining."""

    ax: Any
    rows: pd.DataFrame
    shared: Shared
    keys: dict[str, tuple[float, Any]] = field(default_factory=dict)
    title: str = ""
    inches_wanted: float = 0.0
    _series: dict[str, tuple[float, str]] = field(default_factory=dict)

    @property
    def everything(self) -> pd.DataFrame:
        return self.shared.rows

    @property
    def baseline(self) -> dict[str, Any] | None:
        return self.shared.baseline

    def measured(self, rows: pd.DataFrame, column: str, over: str | None = None) -> pd.Series:
        """A column's values; with a baseline, over the partner's value in that column or in `over`."""
        self._check(column)
        values = measured(rows, column)
        if self.baseline is None:
            return values
        theirs = self.of_partners(rows, over or column)
        above, below = (theirs, values) if self.shared.speedup else (values, theirs)
        return (above / below.where(below > 0)).mask(values == theirs, 1.0)

    def of_partners(self, rows: pd.DataFrame, column: str) -> pd.Series:
        return pd.Series(measured(self.shared.partners, column).reindex(rows["partner"]).to_numpy(), rows.index)

    def _check(self, column: str) -> None:
        if is_noisy(column) and not self.shared.timed:
            self.shared.timed = True
            self.shared.notes += caveats(self.everything)

    def words(self, column: str, unit: bool = True) -> Text:
        return self.shared.naming.column(column, unit)

    def name_of_baseline(self) -> Text:
        return self.shared.naming.value(describe(self.baseline or {}))

    def measure_words(self, column: str) -> Text:
        """The name of what `measured` gives."""
        if self.baseline is None:
            return self.words(column)
        if not self.shared.speedup:
            return self.words(column, False).plus(" over ", self.name_of_baseline())
        gain = plain("Speed-up") if column == "seconds" else self.words(column, False).plus(": gain")
        return gain.plus(" over ", self.name_of_baseline())

    def series(self, hue: str, apart: tuple[str, ...] = ()) -> Iterator[tuple[str, pd.DataFrame, Look]]:
        """Each series with its rows in this panel and its look."""
        rows, by = self.everything, self.shared.by
        labels = series(rows, hue, apart + ((by,) if by else ()))
        if hue not in ("algorithm", "ordering", "case") and pd.api.types.is_numeric_dtype(rows[hue]):
            labels = f"{hue} = " + labels
        for label, look in self.looks(labels, rows, hue).items():
            if len(own := self.rows[labels[self.rows.index] == label]):
                yield label, own, look

    def looks(self, labels: pd.Series, rows: pd.DataFrame, hue: str) -> dict[str, Look]:
        """In the order asked for, and grey where others are highlighted."""
        first = rows[~labels.duplicated().to_numpy()]
        variants = rows[["ordering", "algorithm_options", "ordering_options"]].fillna("").astype(str)
        variants = variants.where(variants.groupby(labels).transform("nunique") == 1, "").loc[first.index]
        if hue != "algorithm":
            variants = variants.assign(ordering="", algorithm_options="")
        bases = first[hue].fillna("") if hue in ("algorithm", "ordering") else f"{hue}=" + names(rows, hue)[first.index]
        kinds = dict(zip(labels.unique(), zip(bases, map(", ".join, variants.to_numpy()), strict=True), strict=True))
        styles = looks(kinds)
        for place, label in enumerate(sorted(kinds, key=lambda label: self._place(label, hue, self.shared.order))):
            greyed = self.shared.highlight and self._place(label, hue, self.shared.highlight) == np.inf
            self._series[label] = (1e6, "others") if greyed else (place, self.shared.naming.value(label, hue).figure())
            styles[label] = GREYED if greyed else styles[label]
        return {label: styles[label] for label in self._series if label in styles}

    def _place(self, label: str, hue: str, listed: list[str]) -> float:
        """A series answers to its label, its display name, and each name within its label."""
        known = {label, str(self.shared.naming.value(label, hue)), *re.split(r", | \(|\)| = ", label)}
        return next((place for place, name in enumerate(listed) if name in known), np.inf)

    def key(self, label: str, artist: Any, more: str = "") -> None:
        """Label an artist: a series under its display name and `more`, anything else as it is and after those."""
        place, shown = self._series.get(label, (np.inf, plain(label).figure()))
        if (shown := shown + more * (place < 1e6)) not in self.keys:
            self.keys[shown] = place, artist
            artist.set_label(shown)

    def sample(self, label: str, **style: Any) -> None:
        """A key for marks that no one artist stands for."""
        self.key(label, self.ax.plot([], [], **style)[0])

    def caption(self, *pieces: Text | str) -> None:
        """What the figure shows; it comes before the notes."""
        if (sentence := str(plain("").plus(*pieces))) not in self.shared.notes:
            self.shared.notes.insert(0, sentence)

    def note(self, sentence: str) -> None:
        if sentence not in self.shared.notes:
            self.shared.notes.append(sentence)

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
            self.sample("timed out or failed", color="black", **style)

    def scale(self, which: str, values: Any, label: Text | str, log: bool = True, sizes: bool = False) -> None:
        axis = getattr(self.ax, f"{which}axis")
        axis.set_label_text(plain("").plus(label).figure())
        if not self.shared.alone:
            axis.grid(True)
        ticks.scale(self.ax, which, values, log, sizes)

    def quantity(self, which: str, values: Any, column: str, log: bool = True) -> None:
        """Like `scale`, for values that came from `measured`."""
        self._check(column)
        if self.baseline is not None:
            values = np.r_[np.ravel(np.asarray(values, float)), 1.0]
            (self.ax.axvline if which == "x" else self.ax.axhline)(1, color="0.3", linewidth=0.6, zorder=1)
        self.scale(which, values, self.measure_words(column), log)

    def categories(self, places: Mapping[str, int] | list[str], column: str, inches_each: float) -> None:
        """Put the values of a column down the vertical axis, and ask for the height that they need."""
        room = 34 if self.ax.get_position().width * self.ax.figure.get_figwidth() > 3.3 else 22
        wrapped = [wrap(self.shared.naming.value(label, column).figure(), room) for label in places]
        self.ax.set_yticks(range(len(wrapped)), wrapped)
        self.ax.set_ylim(len(wrapped) - 0.5, -0.5)
        self.ax.tick_params(axis="y", length=0)
        for place in range(1, len(wrapped), 2):
            self.ax.axhspan(place - 0.5, place + 0.5, color="0.96", linewidth=0, zorder=0)
        lines = max((text.count("\n") + 1 for text in wrapped), default=1)
        self.inches_wanted = 0.55 + len(wrapped) * max(inches_each, 0.05 + 0.125 * lines)


def wrap(text: str, width: int) -> str:
    """Mathematics is never broken."""
    return (
        text
        if re.search(r"(?<!\\)\$", text)
        else textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False)
    )
