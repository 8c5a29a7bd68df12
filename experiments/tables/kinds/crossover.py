"""The table `crossover`."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dlu.base.errors import InputError
from experiments.analysis import pairing, versus
from experiments.analysis.caveats import caveats
from experiments.analysis.coordinates import is_numeric, positions
from experiments.analysis.groups import Groups, with_groups
from experiments.analysis.labels import Label, as_text, combined
from experiments.analysis.naming import Naming
from experiments.analysis.selection import WORK, Columns, as_columns, headings, names, require
from experiments.analysis.verdicts import FEWEST, MARGIN
from experiments.store.columns import column_of
from experiments.tables.cells import heading_of
from experiments.tables.registry import TABLES, Labels, Where
from experiments.tables.table import Table

_CURVE = ["line", "method", "value", "work"]
_UNDECIDED = "undecided"
_NOTES = {
    _UNDECIDED: "Undecided is a ratio below 1 with no verdict of better.",
    "?": f"? marks what no verdict bears out; a verdict takes {FEWEST} instances.",
    versus.BRIEF_MARK: versus.BRIEF_NOTE,
}


class _Lead(NamedTuple):
    """A stretch of x over which the ratio is at most 1. Both ends are NaN if there is none."""

    level: float = np.nan
    until: float = np.nan  # NaN if the lead lasts to the last point
    from_first: bool = False  # it leads at the first point already, which is then its `level`
    brief: bool = False  # a point beside `level` is mostly Python's overhead
    quoted: bool = False  # the verdicts bear `level` out
    text: str = "none"


@TABLES.register("crossover")
def crossover(
    frame: pd.DataFrame,
    baseline: Mapping[str, Any] | str,
    *,
    x: str = "q",
    value: Columns = "seconds",
    rows: Columns = "graph",
    where: Where = None,
    labels: Labels = None,
    groups: Groups | None = None,
) -> Table:
    """Where each method draws level with a baseline as the pairs, or another number, grow.

    Parameters
    ----------
    frame : pandas.DataFrame
        The runs of a study.
    baseline : str or mapping
        As for `versus`.
    x : str, default "q"
        The column that grows. Its values must be positive.
    value : str or list of str, default "seconds"
        The columns to compare, of which less is better.
    rows : str or list of str, default "graph"
        The column or columns that stay the same as `x` grows.
    where : mapping, optional
        Keep the rows with these values; a list allows several.
    labels : mapping of str to str, optional
        Display names for methods, graphs, patterns, options and columns.
    groups : mapping of str to list, optional
        Lists of methods, each written like a baseline. In each case a group stands for its best member.

    Returns
    -------
    Table
        Its `.data` has a row per stretch of `x` in which a method leads, from `level` and `until` it falls behind
        again. `level` is missing if it never leads, and `from_first` is true if it leads from the least `x` on.
        `quoted` is true if the stretch has a verdict of `better`, and `level` lies beside a point that is decided and
        takes over 0.2 ms. The table prints a `level` without a mark only then.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> where = {"algorithm": "dlu2", "ordering": "markowitz"}
    >>> table = experiments.tables.crossover(frame, "natural", x="n", rows="family", value="fill_ins", where=where)
    >>> table.data[["level", "from_first"]]
       level  from_first
    0   64.0        True
    """
    naming = Naming(frame, labels, groups)
    values = as_columns(value)
    paired = {each: _paired(frame, baseline, each, where, groups) for each in values}
    points = pd.concat([_points(runs, wanted, each, x, rows) for each, (runs, wanted) in paired.items()])
    data = _leads(points, x)
    runs, wanted = paired[values[0]]
    rival = naming.show(pairing.baseline_label(runs, wanted))
    is_one_method = data["method"].nunique() == 1
    subject = naming.show(data["method"].iloc[0]) if is_one_method else "a method"
    notes = [
        f"{naming.column(x)} at which {subject} draws level with {rival}, and to which it leads if it falls behind "
        "again. Ratios are geometric means, joined by straight lines on logarithmic axes.",
        "With < it leads there, and the runs cannot tell how much sooner it draws level. With none it leads nowhere up "
        "to the most that was run.",
    ]
    cells = _cells(data, naming).rename(columns={"line": heading_of(frame, rows), "method": "Method"})
    printed = " ".join(data.groupby(_CURVE, sort=False)["text"].agg(_joined))
    notes += [note for mark, note in _NOTES.items() if mark in printed]
    if points["ratio"].isna().any():
        notes.append(f"Left out, for a failed run or for want of a ratio: {points['ratio'].isna().sum()} points.")
    if any(column_of(frame, each).noisy for each in values):
        notes += caveats(runs)
    return Table(
        data=as_text(data.drop(columns="text").rename(columns={"line": "; ".join(as_columns(rows))})),
        cells=cells.drop(columns="Method") if is_one_method else cells,
        name_columns=1 if is_one_method else 2,
        note=" ".join(notes),
        naming=naming,
    )


def _paired(
    frame: pd.DataFrame, baseline: Mapping[str, Any] | str, value: str, where: Where, groups: Groups | None
) -> tuple[pd.DataFrame, pairing.Baseline]:
    """The runs with their partners, and the baseline in full. A group's members depend on the value."""
    frame = with_groups(frame, groups, value, where, baseline)
    wanted = pairing.as_mapping(frame, baseline)
    return pairing.with_baseline(frame, where, wanted), wanted


def _points(runs: pd.DataFrame, baseline: pairing.Baseline, value: str, x: str, rows: Columns) -> pd.DataFrame:
    """A row per method and case, with its curve, its x and its ratio."""
    if not is_numeric(runs, x):
        require(runs, x)
        raise InputError(f"the column {x!r} does not hold numbers")
    judged = versus.compare(runs, baseline, value, "case", MARGIN).data
    work = pd.Series([Label()] * len(runs), runs.index)
    for column in WORK:
        if runs[column].nunique() > 1:
            work = combined(work, headings(runs, column))
    points = judged.assign(line=names(runs, rows), value=value, work=work, x=positions(runs, x, names(runs, "case")))
    points["ratio"] = points["ratio"].where(points["failed"] == 0)
    return points.dropna(subset="x")


def _leads(points: pd.DataFrame, x: str) -> pd.DataFrame:
    if points.empty or (points["x"] <= 0).any():
        raise InputError(f"a crossover needs positive values of {x}")
    records = []
    for key, curve in points.groupby(_CURVE, sort=False):
        if curve["x"].duplicated().any():
            first, second, *_ = curve["group"][curve["x"] == curve["x"][curve["x"].duplicated()].iloc[0]]
            raise InputError(f"{first} and {second} have the same {x}; tell them apart with `rows` or `where`")
        leads = list(_stretches(curve.dropna(subset="ratio").sort_values("x"))) or [_Lead()]
        records += [(*key, *lead) for lead in leads]
    return pd.DataFrame(records, columns=[*_CURVE, *_Lead._fields])


def _stretches(curve: pd.DataFrame) -> Iterator[_Lead]:
    """Each run of neighbouring points with a ratio of at most 1."""
    points: list[Any] = list(curve.itertuples())
    for leads, neighbours in groupby(range(len(points)), key=lambda place: points[place].ratio <= 1):
        if leads:
            places = list(neighbours)
            yield _lead(points[: places[0]], points[places[0] : places[-1] + 1], points[places[-1] + 1 :])


def _lead(before: list[Any], within: list[Any], after: list[Any]) -> _Lead:
    """From the points of a curve, split round one stretch. Its text has a bare number only where that is borne out."""
    at_start = before[-1:] + within[:1]
    at_end = within[-1:] + after[:1]
    level = _crossing(*at_start) if before else float(within[0].x)
    until = _crossing(*at_end) if after else np.nan
    brief = any(point.brief for point in at_start)
    wins = [point for point in within if point.verdict == "better"]
    quoted = bool(wins and before) and any(map(_is_firm, at_start))
    if wins:
        start = _marked(_two_digits(level), brief) if quoted else _marked(f"< {wins[0].x:,g}", wins[0].brief)
        falls_behind = any(point.verdict == "worse" for point in after) and any(map(_is_firm, at_end))
        end = _two_digits(until) if falls_behind else "?"
    elif any(point.instances < FEWEST for point in within):
        start = _marked(f"{_two_digits(level)}?" if before else f"< {level:,g}?", brief)
        end = f"{_two_digits(until)}?"
    else:
        return _Lead(level, until, not before, brief, quoted, _UNDECIDED)
    return _Lead(level, until, not before, brief, quoted, f"{start} to {end}" if after else start)


def _is_firm(point: Any) -> bool:
    return point.verdict in ("better", "worse") and not point.brief


def _crossing(left: Any, right: Any) -> float:
    """The x between two points at which the ratio is 1."""
    share = np.log(left.ratio) / np.log(left.ratio / right.ratio)
    return float(left.x * (right.x / left.x) ** share)


def _marked(text: str, brief: bool) -> str:
    return text + versus.BRIEF_MARK if brief else text


def _cells(data: pd.DataFrame, naming: Naming) -> pd.DataFrame:
    """Lines and methods down, and a column per value and kind of work."""
    columns = [
        ", ".join(filter(None, [str(naming.column(row.value, unit=False)), str(naming.show(row.work))]))
        for row in data.itertuples()
    ]
    texts = data.assign(column=columns).groupby(["line", "method", "column"], sort=False)["text"].agg(_joined)
    # `unstack(sort=False)` would keep the order, but under pandas 2.2 it puts values in the wrong cells.
    cells = texts.unstack("column", fill_value="")
    cells = cells.reindex(index=texts.index.droplevel("column").unique(), columns=texts.index.unique("column"))
    return cells.rename_axis(columns=None).reset_index()


def _joined(texts: pd.Series) -> str:
    """The stretches of one curve. Beside one with a win, an undecided one says nothing."""
    return "; ".join(texts[texts != _UNDECIDED]) or _UNDECIDED


def _two_digits(number: float) -> str:
    return f"{float(f'{number:.2g}'):,.10g}"
