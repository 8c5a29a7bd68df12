"""A whole figure: its panels, one legend that covers no data, and a caption that is kept beside it."""

import functools
import io
import math
import re
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dlu.base import atomic
from dlu.base.errors import InputError
from dlu.base.registry import Entry, Registry
from experiments.analysis import pairing
from experiments.analysis.caveats import caveats, failures, pooling
from experiments.analysis.naming import Naming, Text, plain
from experiments.analysis.selection import names, select
from experiments.config.document import Document
from experiments.config.schema import FigureOutput, validate
from experiments.figures.panel import Panel, Shared, wrap
from experiments.figures.style import INCHES, parameters

# A kind draws one `Panel` and returns the numbers that it drew. Traits: `rows` narrows or reshapes the
# frame first; `by` is the default column of panels; `square` panels are small; `sketches` must be stored; one that
# `pairs` rows itself is also given the baseline's.
FIGURES: Registry[Any] = Registry("figure", leading=1)

_MOST_PANELS, _MOST_NAMED = 40, 4
_SPEEDUPS = ("scaling", "compare")
_UNDATED = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}
_OUTSIDE: dict[str, Any] = {
    "top": "outside upper center",
    "bottom": "outside lower center",
    "right": "outside right center",
}


class NothingToDraw(InputError):
    """No run has what the figure shows."""


class Sheet(Figure):
    """A figure that keeps its style whenever it is saved. `data` holds the numbers drawn, and `caption` the words."""

    data: pd.DataFrame
    caption: str
    settings: dict[Any, Any]

    def savefig(self, fname: Any, **options: Any) -> None:  # type: ignore[override]
        named = isinstance(fname, str | Path) and Path(fname).suffix and "format" not in options
        if named:
            options.setdefault("metadata", _UNDATED.get(Path(fname).suffix))
        with (
            mpl.rc_context(self.settings),
            warnings.catch_warnings(record=True) as caught,
            atomic.replacing(Path(fname)) if named else nullcontext(fname) as draft,
        ):
            warnings.simplefilter("always", UserWarning)
            super().savefig(draft, **options)
        messages = dict.fromkeys(str(each.message) for each in caught if each.category is UserWarning)
        lacking = {text: chr(int(found[1])) for text in messages if (found := re.match(r"Glyph (\d+) ", text))}
        if lacking:
            letters, advice = "".join(dict.fromkeys(lacking.values())), "install or name a font that has them"
            warnings.warn(f"the font has no glyph for {letters:.40}, which are drawn as boxes; {advice}", stacklevel=2)
        for message in messages.keys() - lacking.keys():
            warnings.warn(message, stacklevel=2)

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png", dpi=130)
        return picture.getvalue()


def figure_kind(name: str, **traits: Any) -> Callable[[Callable[..., pd.DataFrame]], Callable[..., Any]]:
    """Register a function that draws one panel, and return the public function for the kind."""

    def register(draw: Callable[..., pd.DataFrame]) -> Callable[..., Any]:
        defaults = {"rows": None, "by": None, "square": False, "sketches": False, "pairs": False}
        FIGURES.register(name, defaults | traits)(draw)

        def public(frame: pd.DataFrame, ax: Any = None, **options: Any) -> Any:
            given = {key: value for key, value in options.items() if value is not None}
            wanted = validate(FigureOutput, given | {"kind": name}, Document(None, f"figure {name}"))
            return draw_sheet(frame, wanted) if ax is None else _draw_on(ax, frame, wanted)

        functools.update_wrapper(public, draw, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
        del public.__wrapped__  # type: ignore[attr-defined]
        return public

    return register


def _shared(frame: pd.DataFrame, wanted: FigureOutput, options: dict[str, Any], alone: bool) -> Shared:
    entry, where, naming = FIGURES[wanted.kind], wanted.where, Naming(wanted.labels)
    chosen, baseline, partners = select(frame, where), None, None
    if chosen.empty:
        raise NothingToDraw(f"no run matches {dict(where)}" if where else "there are no runs")
    if wanted.speedup and (wanted.baseline is None or wanted.kind not in _SPEEDUPS):
        raise InputError(f"`speedup` needs a `baseline` and one of the kinds {', '.join(_SPEEDUPS)}")
    notes = failures(chosen, naming)
    notes += [] if entry.traits["pairs"] else pooling(chosen, [wanted.by, options.get("hue"), options.get("rows")])
    if wanted.baseline is not None:
        baseline = pairing.as_mapping(frame, wanted.baseline)
        chosen = partners = pairing.with_baseline(frame, where, baseline)
        notes += pairing.unpaired(chosen, baseline, naming)
        if not entry.traits["pairs"]:
            chosen = chosen.assign(partner=pairing.partners(chosen, baseline))[chosen["chosen_row"]]
    rows = entry.traits["rows"](chosen) if entry.traits["rows"] else chosen
    if rows.empty:
        raise NothingToDraw(f"no run has what this {entry.name} figure shows")
    by = None if alone else wanted.by or entry.traits["by"]
    rows = rows.reset_index(drop=True)
    return Shared(rows, naming, notes, wanted.order, wanted.highlight, alone, by, baseline, partners, wanted.speedup)


def _draw_on(ax: Any, frame: pd.DataFrame, wanted: FigureOutput) -> Any:
    entry = FIGURES[wanted.kind]
    options = entry.check(wanted.model_extra or {})
    shared = _shared(frame, wanted, options, alone=True)
    if (by := entry.traits["by"]) and entry.traits["square"]:
        shared.rows = shared.rows[shared.rows[by] == shared.rows[by].iloc[0]]
    with mpl.rc_context(parameters(wanted.style)) if wanted.style else nullcontext():
        entry.function(Panel(ax, shared.rows, shared), **options)
        _write_over(ax, wanted, wanted.title[0] if wanted.title else None)
    for caveat in caveats(shared.rows) if shared.timed else ():  # there is no caption to say it in
        warnings.warn(caveat, stacklevel=3)
    return ax


def _write_over(ax: Any, wanted: FigureOutput, title: str | None) -> None:
    for text, write in ((title, ax.set_title), (wanted.xlabel, ax.set_xlabel), (wanted.ylabel, ax.set_ylabel)):
        if text is not None:
            write(Text.authored(text).figure())


def draw_sheet(frame: pd.DataFrame, wanted: FigureOutput) -> Sheet:
    entry = FIGURES[wanted.kind]
    options = entry.check(wanted.model_extra or {})
    shared = _shared(frame, wanted, options, alone=False)
    rows, by, square = shared.rows, shared.by, entry.traits["square"]
    groups = list(rows.groupby(names(rows, by), sort=False)) if by else [("", rows)]
    if len(groups) > _MOST_PANELS:
        raise InputError(f"{len(groups)} panels are more than {_MOST_PANELS}; narrow the figure with `where`")
    if len(wanted.title) not in (0, 1, len(groups)):
        raise InputError(f"there are {len(wanted.title)} titles for {len(groups)} panels")
    width = wanted.width or ("one" if len(groups) == 1 else "two")
    across = {"one": 1, "two": entry.traits.get("across", 3)}[width] if not square else {"one": 2, "two": 4}[width]
    down = math.ceil(len(groups) / across)
    across, settings = math.ceil(len(groups) / down), parameters(wanted.style)
    with mpl.rc_context(settings):
        sheet = Sheet(figsize=(INCHES[width], 3), layout="compressed" if square else "constrained")
        sheet.settings, panels, drawn, each = settings, [], [], len(wanted.title) == len(groups)
        for index, (name, members) in enumerate(groups):
            panels.append(panel := Panel(sheet.add_subplot(down, across, index + 1), members, shared))
            data = entry.function(panel, **options)
            drawn.append(data.assign(panel=name) if by else data)
            heading = _heading(entry, shared, name).figure() if by and (len(groups) > 1 or square) else ""
            panel.ax.set_title("\n".join(filter(None, [wrap(heading, int(15 * INCHES[width] / across)), panel.title])))
            _write_over(panel.ax, wanted, wanted.title[index] if each else None)
        sheet.data = pd.concat(drawn, ignore_index=True)
        if sheet.data.empty and rows["status"].eq("ok").all():
            raise NothingToDraw(f"no run has what this {entry.name} figure shows")
        _drop_repeated_labels(panels, across)
        usual = INCHES[width] / across + 0.15 if square else 2.1 if across > 1 or width == "one" else 2.8
        height = max(panel.inches_wanted for panel in panels) + 0.25 * (len(groups) > 1)
        height = down * (max(height, 1.3) if panels[0].inches_wanted else min(usual, 3.6))
        if wanted.title and not each:
            sheet.suptitle(Text.authored(wanted.title[0]).figure())
        place = "bottom" if wanted.legend == "top" and sheet.get_suptitle() else wanted.legend
        sheet.set_figheight(height + 0.2 * bool(sheet.get_suptitle()) + _legend(sheet, panels, place))
    sheet.caption = " ".join([wanted.caption or shared.notes[0], _instances(shared), *shared.notes[1:]])
    return sheet


def _heading(entry: Entry, shared: Shared, name: str) -> Text:
    by = str(shared.by)
    if by in shared.rows and pd.api.types.is_bool_dtype(shared.rows[by]):
        return plain(f"{'with' if name == 'True' else 'without'} {by}")
    numeric = by in shared.rows and pd.api.types.is_numeric_dtype(shared.rows[by])
    return shared.naming.value(f"{by} = {name}" if numeric else name, by)


def _drop_repeated_labels(panels: list[Panel], across: int) -> None:
    for index, panel in enumerate(panels):
        if index % across and panel.ax.get_ylabel() == panels[index - index % across].ax.get_ylabel():
            panel.ax.set_ylabel("")


def _instances(shared: Shared) -> str:
    cases, instances = names(shared.rows, "case").unique(), shared.rows["instance"].nunique()
    count = f"{instances} instance{'s' * (instances > 1)}"
    if len(cases) > _MOST_NAMED:
        return f"{count} of {len(cases)} cases."
    return f"{count}: {'; '.join(str(shared.naming.value(case, 'case')) for case in cases)}."


def _legend(sheet: Sheet, panels: list[Panel], place: str) -> float:
    """Add it, and return the inches of height that it takes."""
    keys = {label: key for panel in reversed(panels) for label, key in panel.keys.items()}
    labels = sorted(keys, key=lambda label: keys[label][0])
    if not labels or place == "none":
        return 0.0
    handles, size = [keys[label][1] for label in labels], mpl.rcParams["font.size"] / 7.5
    if place not in _OUTSIDE:
        panels[0].ax.legend(handles, labels, loc=place)
        return 0.0
    columns = 1 if place == "right" else _legend_columns(labels, sheet.get_figwidth() / size)
    sheet.legend(handles, [wrap(x, int(15 * sheet.get_figwidth())) for x in labels], loc=_OUTSIDE[place], ncols=columns)
    return 0.0 if place == "right" else 0.1 + 0.145 * size * math.ceil(len(labels) / columns)


def _legend_columns(labels: list[str], inches: float) -> int:
    """The fewest columns that give the fewest rows which fit."""
    lengths = [len(label) for label in labels]
    for rows in range(1, len(labels)):
        columns = math.ceil(len(labels) / rows)
        if sum(0.45 + 0.056 * column.max() for column in np.array_split(lengths, columns)) <= inches:
            return columns
    return 1
