"""One panel of a figure: its rows, its axes, and what it adds to the legend and the caption."""

import re
import textwrap
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis.caveats import caveats
from experiments.analysis.labels import Label, Named, Setting
from experiments.analysis.naming import Naming
from experiments.analysis.pairing import baseline_label
from experiments.analysis.ranking import ranked, values_by_instance
from experiments.analysis.selection import measured, names, series, settings
from experiments.analysis.text import Text, plain
from experiments.figures import ticks
from experiments.figures.looks import GREYED, Look, in_grey, looks_of
from experiments.figures.palettes import COLOURS, Palette
from experiments.store.columns import column_of
from experiments.store.roles import METHOD_ROLES
from experiments.store.statuses import FAILED

Axis = Literal["x", "y"]

# Places in the legend, after those of the series.
_GREYED_PLACE, _OTHER_PLACE = 1e6, np.inf

_SETTINGS_IN_COLOUR = 3
_NO_BREAK = "\u00a0"
_LONGEST_WORD = 28  # characters that fit beside the axes of a figure of one column


@dataclass(kw_only=True)
class Shared:
    """What the panels of a figure have in common."""

    rows: pd.DataFrame  # the whole figure's, so that all panels name a series alike
    value: str  # the column by which one method is better than another
    naming: Naming
    palette: Palette
    notes: list[str]  # the sentences of the caption
    order: list[str]
    highlight: list[str]
    on_users_axes: bool  # those get labelled artists and nothing else
    by: str | None
    baseline: dict[str, Any] | None
    partners: Any  # with a baseline, the frame that the column `partner` points into
    speedup: bool
    shows_timings: bool = False
    instances: list[pd.DataFrame] = field(default_factory=list)  # behind any verdicts

    @property
    def compared_rows(self) -> pd.DataFrame:
        """With those of the baseline, which `where` may have dropped."""
        return self.rows if self.partners is None else self.partners


class Series(NamedTuple):
    label: Label
    rows: pd.DataFrame
    look: Look


class Key(NamedTuple):
    """An entry of the legend."""

    place: float
    artist: Any


class ColourBar(NamedTuple):
    label: str
    colours: Any  # one of Matplotlib's mappables


@dataclass
class Panel:
    """What a kind of figure draws on. It may set the fields from `title` to `is_turned`."""

    ax: Any
    rows: pd.DataFrame
    shared: Shared
    inches: float  # its width, with its labels
    most_inches: float  # the same if it `wants_page`
    across: int = 1  # the panels in its row
    keys: dict[str, Key] = field(default_factory=dict)
    title: str = ""
    colour_bar: ColourBar | None = None  # the same in every panel, so it is drawn once
    inches_wanted: float = 0.0
    inches_below: float = 0.0  # more, for tall labels
    wants_page: bool = False
    is_turned: bool = False  # its x runs down, and its y across
    ratio_axes: set[Axis] = field(default_factory=set)  # they get the same range in every panel
    category_texts: list[str] = field(default_factory=list)
    left_out: list[Text] = field(default_factory=list)  # what all its categories have in common
    _legend_places: dict[Label, float] = field(default_factory=dict)
    _inches_per_category: float = 0.0

    @property
    def all_rows(self) -> pd.DataFrame:
        """Those of the other panels too."""
        return self.shared.rows

    @property
    def palette(self) -> Palette:
        return self.shared.palette

    @property
    def baseline(self) -> dict[str, Any] | None:
        return self.shared.baseline

    def measured(self, rows: pd.DataFrame, column: str, over: str | None = None) -> pd.Series:
        """A column's values; with a baseline, over the partner's value in that column or in `over`."""
        self.note_caveats(column)
        values = measured(rows, column)
        return values if self.baseline is None else self.ratio(values, self.of_partners(rows, over or column))

    def ratio(self, values: pd.Series, theirs: pd.Series) -> pd.Series:
        """Values over the baseline's, or the other way round for a speed-up."""
        above, below = (theirs, values) if self.shared.speedup else (values, theirs)
        return (above / below.where(below > 0)).mask(values == theirs, 1.0)

    def of_partners(self, rows: pd.DataFrame, column: str) -> pd.Series:
        return pd.Series(measured(self.shared.partners, column).reindex(rows["partner"]).to_numpy(), rows.index)

    def note_caveats(self, column: str) -> None:
        """If the column is one of times, say why they may not be comparable."""
        if column_of(self.rows, column).noisy and not self.shared.shows_timings:
            self.shared.shows_timings = True
            self.shared.notes += caveats(self.shared.compared_rows)

    def words(self, column: str, unit: bool = True) -> Text:
        """The display name of a column."""
        return self.shared.naming.column(column, unit)

    def name_of_baseline(self) -> Text:
        return self.shared.naming.show(baseline_label(self.shared.partners, self.baseline or {}))

    def measure_words(self, column: str) -> Text:
        """The name of what `measured` gives."""
        if self.baseline is None:
            return self.words(column)
        quantity = self.words(column, unit=False)
        if self.shared.speedup:
            quantity = plain("Speed-up") if column == "seconds" else quantity.plus(": gain")
        return quantity.plus(" over ", self.name_of_baseline())

    def series(self, hue: str, apart: tuple[str, ...] = (), all_in_colour: bool = False) -> Iterator[Series]:
        """Each series that has rows in this panel. `apart` are columns that the kind tells apart in another way.

        Of a large sweep of options, just the best settings are in colour, unless the author highlights others.
        """
        rows, by = self.all_rows, self.shared.by
        is_number = hue in rows and pd.api.types.is_numeric_dtype(rows[hue])
        labels = series(rows, hue, (*apart, by) if by else apart, settings(rows, hue) if is_number else None)
        here = labels[self.rows.index]
        may_be_grey = hue in METHOD_ROLES and not all_in_colour and not self.shared.highlight
        grey = self._lesser_settings(labels) if may_be_grey else set()
        for label, look in self.looks(labels, rows, hue, grey).items():
            own = self.rows[here == label]
            if len(own):
                yield Series(label, own, look)

    def _lesser_settings(self, labels: pd.Series) -> set[Label]:
        """If there are more series than colours: all but the best few of those that differ only in options."""
        if labels.nunique() <= len(COLOURS):
            return set()
        values = values_by_instance(self.all_rows, labels, self.shared.value)
        places: Counter[tuple[str, ...]] = Counter()
        lesser = set()
        for label in ranked(values, column_of(self.all_rows, self.shared.value).noisy).index:
            method = tuple(part.name for part in label.leaves() if isinstance(part, Named))
            places[method] += 1
            if places[method] > _SETTINGS_IN_COLOUR:
                lesser.add(label)
        if lesser:
            shown = "dark" if self.palette.is_grey else "in colour"
            self.note(f"Of each method's settings, the {_SETTINGS_IN_COLOUR} best over all instances are {shown}.")
        return lesser

    def looks(self, labels: pd.Series, rows: pd.DataFrame, hue: str, grey: Container[Label] = ()) -> dict[Label, Look]:
        """Per series, in the order asked for, and grey if it is in `grey` or others are highlighted."""
        highlight = self.shared.highlight
        ordered = sorted(labels.unique(), key=lambda label: self._place_in(self.shared.order, label))
        coloured = [label for label in ordered if not highlight or self._place_in(highlight, label) < np.inf]
        looks = looks_of(labels, rows, hue, [label for label in coloured if label not in grey])
        if self.palette.is_grey:
            looks = in_grey(looks)
        for place, label in enumerate(ordered):
            self._legend_places[label] = place if label in looks else _GREYED_PLACE
        return {label: looks.get(label, GREYED) for label in ordered}

    def _place_in(self, listed: list[str], label: Label) -> float:
        """A series answers to its whole name, its display name, and each name and option within it."""
        known = {str(label), str(self.shared.naming.show(label))}
        for part in label.leaves():
            known.add(str(part))
            if isinstance(part, Named):
                known.update([part.name, *map(str, part.options)])
            elif isinstance(part, Setting):
                known.add(part.text)
        return next((place for place, name in enumerate(listed) if name in known), np.inf)

    def key(self, label: Label | str, artist: Any, suffix: str = "") -> None:
        """Put an artist in the legend: a series under its display name and `suffix`, and other text after those."""
        if not isinstance(label, Label):
            place, shown = _OTHER_PLACE, plain(label).figure()
        elif self._legend_places[label] == _GREYED_PLACE:
            place, shown = _GREYED_PLACE, "others"
        else:
            place, shown = self._legend_places[label], self.shared.naming.show(label).figure() + suffix
        if shown not in self.keys:
            self.keys[shown] = Key(place, artist)
            artist.set_label(shown)

    def sample(self, label: str, **style: Any) -> None:
        """A key for marks that no one artist stands for."""
        self.key(label, self.ax.plot([], [], **style)[0])

    def caption(self, *pieces: Text | str) -> None:
        """What the figure shows. Every kind must say it, and it comes before the notes."""
        sentence = str(plain("").plus(*pieces))
        if sentence not in self.shared.notes:
            self.shared.notes.insert(0, sentence)

    def note(self, sentence: str) -> None:
        if sentence not in self.shared.notes:
            self.shared.notes.append(sentence)

    def note_pooling(self, rows: pd.DataFrame, within: list[Any]) -> None:
        """Say so if one point stands for more than the replicates of one case."""
        if len(rows) and names(rows, "case").groupby(within).nunique().max() > 1:
            self.note("A point pools different graphs or sets of pairs.")

    def mark_failures(self, along: Axis, places: Any, rows: pd.DataFrame, look: Look) -> None:
        """A cross on the far edge for each place where a run was stopped or went wrong."""
        failed = rows["status"].isin(FAILED).to_numpy()
        self.mark_edge(along, np.broadcast_to(places, failed.shape)[failed], look)

    def mark_edge(self, along: Axis, places: Any, look: Look) -> None:
        places = np.unique(places)
        if not len(places):
            return
        edge = np.ones(len(places))
        cross = {"marker": r"$\otimes$", "markersize": 7, "markeredgewidth": 0.3, "linestyle": "none"}
        if along == "x":
            x, y, transform = places, edge, self.ax.get_xaxis_transform()
        else:
            x, y, transform = edge, places, self.ax.get_yaxis_transform()
        self.ax.plot(x, y, transform=transform, clip_on=False, color=look.color, **cross)
        self.sample("timed out or failed", color="black", **cross)

    def scale(self, which: Axis, values: Any, label: Text | str, **fit: bool) -> None:
        """Label an axis, and fit its scale and ticks to these values. The keywords are those of `Fit`."""
        axis = getattr(self.ax, f"{which}axis")
        axis.set_label_text(plain("").plus(label).figure())
        if not self.shared.on_users_axes:
            axis.grid(True)
        ticks.scale(self.ax, which, values, ticks.Fit(**fit))

    def quantity(self, which: Axis, values: Any, column: str, **fit: bool) -> None:
        """Like `scale`, for values that came from `measured`."""
        self.note_caveats(column)
        if self.baseline is not None:
            values = np.append(np.asarray(values, float), 1.0)
            draw_line = self.ax.axvline if which == "x" else self.ax.axhline
            draw_line(1, color="0.3", linewidth=0.6, zorder=1)
            self.ratio_axes.add(which)
        self.scale(which, values, self.measure_words(column), **fit)

    def categories(self, labels: Iterable[Label], inches_each: float, striped: bool = True) -> None:
        """Put labels down the vertical axis, at 0, 1 and so on, and ask for the height that they need."""
        texts, self.left_out = self.shared.naming.show_apart(labels)
        self.category_texts = [text.figure() for text in texts]
        self._inches_per_category = inches_each
        self.ax.tick_params(axis="y", length=0)
        for place in range(1, len(texts), 2) if striped else []:
            self.ax.axhspan(place - 0.5, place + 0.5, color="0.96", linewidth=0, zorder=0)
        is_wide = self.ax.get_position().width * self.ax.figure.get_figwidth() > 3.3
        self.write_categories(characters=34 if is_wide else 24)

    def write_categories(self, characters: int) -> None:
        """Write the labels of `categories` in lines of that length."""
        wrapped = [wrap(text, characters) for text in self.category_texts]
        self.ax.set_yticks(range(len(wrapped)), wrapped)
        self.ax.set_ylim(len(wrapped) - 0.5, -0.5)
        lines = max((text.count("\n") + 1 for text in wrapped), default=1)
        self.inches_wanted = 0.55 + len(wrapped) * max(self._inches_per_category, 0.05 + 0.125 * lines)


def wrap(text: str, width: int) -> str:
    """Text with mathematics in it is never broken, and a word only if it would crowd out the axes."""
    if re.search(r"(?<!\\)\$", text):
        return text
    lines = textwrap.wrap(_with_numbers_tied(text, width), width, break_long_words=False, break_on_hyphens=False)
    character = r"(?:\\\$|.)"  # an escaped dollar sign counts as one
    longest_piece = re.compile(f"{character}{{1,{max(width, _LONGEST_WORD)}}}")
    return "\n".join(piece for line in lines for piece in longest_piece.findall(line)).replace(_NO_BREAK, " ")


def _with_numbers_tied(text: str, width: int) -> str:
    """A number stays with its word, as in "5 rounds", if the two fit on a line."""

    def tie(words: re.Match[str]) -> str:
        return words[0].replace(" ", _NO_BREAK) if len(words[0]) <= width else words[0]

    return re.sub(r"\S*\d [a-z]\S*", tie, text)
