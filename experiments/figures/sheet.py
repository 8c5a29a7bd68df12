"""A whole figure: panels, one legend above them, and notes below. Neither can cover data."""

import functools
import io
import math
import re
import textwrap
import warnings
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dlu import atomic
from dlu.errors import InputError
from dlu.registry import Entry, Registry
from experiments.analysis import pairing
from experiments.analysis.caveats import failures, pooling
from experiments.analysis.escaping import figure_text
from experiments.analysis.selection import names, select, spaced
from experiments.figures.panel import Legend, Panel
from experiments.figures.style import INCHES, PARAMETERS

# A kind draws one `Panel` and returns the numbers that it drew. Traits: `rows` narrows or reshapes the
# frame first; `by` is the default column of panels; `square` panels are small; `sketches` must be stored; one that
# `pairs` rows itself is also given the baseline's.
FIGURES = Registry("figure", given=1, rows=None, by=None, square=False, sketches=False, pairs=False)

_FONTS = "install Noto Sans CJK or another font that has them"
_MOST_PANELS = 40
_UNDATED = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


class NothingToDraw(InputError):
    """No run has what the figure shows."""


class Sheet(Figure):
    """A figure that keeps its style whenever it is saved. `data` holds the numbers drawn."""

    data: pd.DataFrame

    def savefig(self, fname: Any, **options: Any) -> None:  # type: ignore[override]
        named = isinstance(fname, str | Path) and Path(fname).suffix and "format" not in options
        if named:
            options.setdefault("metadata", _UNDATED.get(Path(fname).suffix))
        with (
            mpl.rc_context(PARAMETERS),
            warnings.catch_warnings(record=True) as caught,
            atomic.replacing(Path(fname)) if named else nullcontext(fname) as draft,
        ):
            warnings.simplefilter("always", UserWarning)
            super().savefig(draft, **options)
        messages = dict.fromkeys(str(each.message) for each in caught if each.category is UserWarning)
        lacking = {text: chr(int(found[1])) for text in messages if (found := re.match(r"Glyph (\d+) ", text))}
        if lacking:
            letters = "".join(dict.fromkeys(lacking.values()))
            warnings.warn(f"the font has no glyph for {letters:.40}, which are drawn as boxes; {_FONTS}", stacklevel=2)
        for message in messages.keys() - lacking.keys():
            warnings.warn(message, stacklevel=2)

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png", dpi=130)
        return picture.getvalue()


def figure_kind(name: str, **traits: Any) -> Callable[[Callable[..., pd.DataFrame]], Callable[..., Any]]:
    """Register a function that draws one panel, and return the public function for the kind."""

    def register(draw: Callable[..., pd.DataFrame]) -> Callable[..., Any]:
        FIGURES.register(name, **traits)(draw)
        entry = FIGURES[name]

        def public(
            frame: pd.DataFrame,
            ax: Any = None,
            *,
            where: Mapping[str, Any] | None = None,
            by: str | None = None,
            width: str | None = None,
            baseline: pairing.Baseline | None = None,
            **options: Any,
        ) -> Any:
            if ax is None:
                return draw_sheet(entry, frame, where, by, width, baseline, entry.check(options))
            _draw_on(ax, entry, frame, where, baseline, entry.check(options))
            return ax

        functools.update_wrapper(public, draw, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
        del public.__wrapped__  # type: ignore[attr-defined]
        return public

    return register


def _rows(
    entry: Entry, frame: pd.DataFrame, where: Any, baseline: Any, apart: list[Any]
) -> tuple[pd.DataFrame, list[str], dict[str, Any]]:
    """The rows to draw, the notes that they call for, and what a panel needs to know of the baseline."""
    chosen, relative = select(frame, where), {}
    if chosen.empty:
        raise NothingToDraw(f"no run matches {dict(where)}" if where else "there are no runs")
    notes = failures(chosen) + ([] if entry.traits["pairs"] else pooling(chosen, apart))
    if baseline is not None:
        baseline = pairing.as_mapping(frame, baseline)
        chosen = pairing.with_baseline(frame, where, baseline)
        relative = {"baseline": baseline, "partners": chosen}
        if not entry.traits["pairs"]:
            chosen = chosen.assign(partner=pairing.partners(chosen, baseline))[chosen["chosen_row"]]
    rows = entry.traits["rows"](chosen) if entry.traits["rows"] else chosen
    if rows.empty:
        raise NothingToDraw(f"no run has what this {entry.name} figure shows")
    return rows.reset_index(drop=True), notes, relative


def draw_sheet(
    entry: Entry, frame: pd.DataFrame, where: Any, by: str | None, width: str | None, baseline: Any, options: Any
) -> Sheet:
    rows, notes, relative = _rows(entry, frame, where, baseline, [by, options.get("hue"), options.get("rows")])
    by, square = by or entry.traits["by"], entry.traits["square"]
    groups = list(rows.groupby(names(rows, by), sort=False)) if by else [("", rows)]
    if len(groups) > _MOST_PANELS:
        raise InputError(f"{len(groups)} panels are more than {_MOST_PANELS}; narrow the figure with `where`")
    width = width or ("one" if len(groups) == 1 else "two")
    if width not in INCHES:
        raise InputError(f"width should be 'one' or 'two' columns, not {width!r}")
    across = {"one": 1, "two": entry.traits.get("across", 3)}[width] if not square else {"one": 2, "two": 4}[width]
    down = math.ceil(len(groups) / across)
    across = math.ceil(len(groups) / down)
    with mpl.rc_context(PARAMETERS):
        sheet = Sheet(figsize=(INCHES[width], 3), layout="compressed" if square else "constrained")
        legend = Legend()
        panels, drawn = [], []
        for index, (title, members) in enumerate(groups):
            panels.append(
                Panel(sheet.add_subplot(down, across, index + 1), members, rows, legend, notes, by, **relative)
            )
            data = entry.function(panels[-1], **options)
            drawn.append(data.assign(panel=title) if by else data)
            if by and (len(groups) > 1 or square):
                _title(panels[-1].ax, title, rows.get(by), by, INCHES[width] / across)
        sheet.data = pd.concat(drawn, ignore_index=True)
        if sheet.data.empty and not notes:
            raise NothingToDraw(f"no run has what this {entry.name} figure shows")
        usual = INCHES[width] / across + 0.15 if square else 2.1 if across > 1 or width == "one" else 2.8
        height = max(panel.inches_wanted for panel in panels) + 0.25 * (len(groups) > 1)
        height = down * (max(height, 1.3) if panels[0].inches_wanted else min(usual, 3.6))
        sheet.set_figheight(height + _legend_and_notes(sheet, legend.handles(), notes))
    return sheet


def _title(ax: Any, text: str, column: pd.Series | None, by: str, inches: float) -> None:
    if column is not None and pd.api.types.is_bool_dtype(column):
        text = f"{'with' if text == 'True' else 'without'} {by}"
    elif column is not None and pd.api.types.is_numeric_dtype(column):
        text = f"{by} = {text}"
    lines = [textwrap.fill(figure_text(spaced(line)), int(14 * inches)) for line in text.split("\n")]
    ax.set_title("\n".join([*lines, *filter(None, [ax.get_title()])]))


def _legend_columns(labels: list[str], inches: float) -> int:
    """The fewest columns that give the fewest rows which fit."""
    lengths = [len(label) for label in labels]
    for rows in range(1, len(labels)):
        columns = math.ceil(len(labels) / rows)
        if sum(0.42 + 0.054 * column.max() for column in np.array_split(lengths, columns)) <= inches:
            return columns
    return 1


def _legend_and_notes(sheet: Sheet, legend: dict[str, Any], notes: list[str]) -> float:
    """Add both, and return the inches of height that they take."""
    inches, height = sheet.get_figwidth(), 0.0
    if legend:
        labels = [
            textwrap.shorten(figure_text(label), int(15 * inches)) if " " in label else figure_text(label)
            for label in legend
        ]
        columns = _legend_columns(labels, inches)
        sheet.legend(list(legend.values()), labels, loc="outside upper center", ncols=columns)
        height += 0.1 + 0.135 * math.ceil(len(labels) / columns)
    if notes:
        text = textwrap.fill(figure_text(" ".join(notes)), int(18.5 * inches))
        sheet.supxlabel(text, x=0.01, ha="left", fontsize=6.5, color="0.25")
        height += 0.11 * (text.count("\n") + 1.5)
    return height


def _draw_on(ax: Any, entry: Entry, frame: pd.DataFrame, where: Any, baseline: Any, options: dict[str, Any]) -> None:
    rows, notes, relative = _rows(entry, frame, where, baseline, [options.get("hue"), options.get("rows")])
    if (by := entry.traits["by"]) and entry.traits["square"]:
        rows = rows[rows[by] == rows[by].iloc[0]]
    legend = Legend()
    entry.function(Panel(ax, rows, rows, legend, notes, **relative), **options)
    if handles := legend.handles():
        labels = list(map(figure_text, handles))
        columns = _legend_columns(labels, 0.7 * ax.get_position().width * ax.figure.get_figwidth())
        ax.legend(
            handles.values(),
            labels,
            loc="lower center",
            bbox_to_anchor=(0.5, 1.1 if ax.get_title() else 1),
            ncols=columns,
            frameon=False,
        )
    if notes:
        text = textwrap.fill(figure_text(" ".join(notes)), 70)
        ax.annotate(text, (0.5, 0), (0, -4), ax.xaxis.label, "offset points", ha="center", va="top", fontsize="x-small")
