"""The table `relative-time`."""

from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.caveats import caveats, pooling
from experiments.analysis.groups import Groups, group_notes, with_groups
from experiments.analysis.labels import as_text
from experiments.analysis.naming import Naming
from experiments.analysis.selection import (
    Columns,
    as_columns,
    contests,
    measured,
    names,
    names_among,
    ratios_to_best,
    select,
    series,
    with_orderings,
)
from experiments.analysis.verdicts import Estimate, estimate, leaders
from experiments.store.columns import column_of
from experiments.tables.cells import interval, not_solved, short
from experiments.tables.registry import TABLES, Labels, Where
from experiments.tables.table import Table


@TABLES.register("relative-time")
def relative_time(
    frame: pd.DataFrame,
    *,
    columns: Columns = "case",
    value: str = "seconds",
    intervals: bool = True,
    where: Where = None,
    labels: Labels = None,
    groups: Groups | None = None,
) -> Table:
    """Each method relative to the best on the same instance: geometric mean and Student's 95% interval.

    Parameters
    ----------
    frame : pandas.DataFrame
        The runs of a study.
    columns : str or list of str, default "case"
        The column of the frame that has a column of the table per value; or several, for one per combination.
    value : str, default "seconds"
        The column to compare, of which less is better.
    intervals : bool, default True
        Show the intervals. `.data` has them either way.
    where : mapping, optional
        Keep the rows with these values; a list allows several.
    labels : mapping of str to str, optional
        Display names for methods, graphs, patterns, options and columns.
    groups : mapping of str to list, optional
        Lists of methods, each written like a baseline. In each case a group stands for its best member.

    Returns
    -------
    Table
        Its `.data` has a row per cell: `ratio`, `low`, `high`, and whether the method is `best` or ties with it.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> table = experiments.tables.relative_time(frame, value="fill_ins", where={"algorithm": "dlu2", "n": 64})
    >>> table.data[["method", "best"]]
                method   best
    0    dlu2, natural  False
    1  dlu2, markowitz   True
    """
    naming = Naming(frame, labels, groups)
    frame = select(with_groups(frame, groups, value, where), where)
    runs = _runs(frame, columns, value)
    noisy = column_of(frame, value).noisy
    data = _per_cell(runs, noisy)
    firsts = runs.loc[data.index]
    shown = data.assign(method=firsts["shown"], text=[_text(row, intervals) for row in data.itertuples()])
    parts = pd.DataFrame({column: names_among(frame, column, columns) for column in as_columns(columns)})
    across = _in_order(parts.loc[firsts.index].set_axis(firsts["group"]))
    notes = [
        f"{naming.column(value, unit=False)} over the best per instance: the geometric mean over those that the method "
        + ("solved, with Student's 95% interval." if intervals else "solved."),
        "In bold: the best, and whatever is not shown to be behind it.",
    ]
    if data["excess"].notna().any():
        notes.append("Where the best is zero or negative there is no ratio, and + marks the mean difference.")
    notes += [*group_notes(frame, naming), *pooling(frame, [columns]), *(caveats(frame) if noisy else [])]
    return Table(
        data=as_text(data.assign(ordering=frame["ordering"])).reset_index(drop=True),
        cells=_methods_by_groups(shown, across.index, "text").fillna(""),
        name_columns=1,
        note=" ".join(notes),
        naming=naming,
        across=across,
        bold=_methods_by_groups(shown, across.index, "best").eq(True).to_numpy(),
    )


def _runs(frame: pd.DataFrame, columns: Columns, value: str) -> pd.DataFrame:
    values = measured(frame, value)
    methods = series(frame, "algorithm")
    return pd.DataFrame(
        {
            "method": methods,
            "shown": with_orderings(frame, methods),
            "group": names(frame, columns),
            "contest": contests(frame),
            "ratio": ratios_to_best(frame, value),
            "excess": values - values.groupby(contests(frame)).transform("min"),
            "value": values,
            "status": frame["status"],
        }
    ).drop_duplicates(["method", "group", "contest"])


def _per_cell(runs: pd.DataFrame, noisy: bool) -> pd.DataFrame:
    """A row per method and group, indexed by the first of its runs."""
    best = {
        group: leaders(rows.pivot(index="method", columns="contest", values="value"), noisy)
        for group, rows in runs.groupby("group")
    }
    records = {}
    for (method, group), rows in runs.groupby(["method", "group"], sort=False):
        ratios = rows["ratio"].dropna().to_numpy()
        has_ratio = np.isfinite(ratios).all()
        found = estimate(np.log(ratios)) if has_ratio else Estimate(np.nan)
        excess = np.nan if has_ratio else rows["excess"].mean()
        counts = len(ratios), len(rows), not_solved(rows["status"])
        records[rows.index[0]] = method, group, *found, *counts, method in best[group], excess
    columns = ["method", "group", "ratio", "low", "high", "solved", "instances", "failed", "best", "excess"]
    return pd.DataFrame(records.values(), list(records), columns)


def _text(cell: Any, intervals: bool) -> str:
    number = short(cell.ratio) if np.isnan(cell.excess) else f"+{short(cell.excess)}"
    if intervals:
        number = f"{number} {interval(cell.low, cell.high)}".strip()
    failed = "n/a" if cell.failed == f"{cell.instances} n/a" else cell.failed
    return "; ".join(filter(None, [number, failed]))


def _in_order(parts: pd.DataFrame) -> pd.DataFrame:
    """Each group once, sorted by its first part, then its second, and so on, each in the order of the frame."""
    parts = parts[~parts.index.duplicated()]
    places = [pd.factorize(parts[column])[0] for column in reversed(parts.columns)]
    return parts.iloc[np.lexsort(places)]


def _methods_by_groups(data: pd.DataFrame, groups: pd.Index, column: str) -> pd.DataFrame:
    """Methods down, in the order of the frame, and these groups across."""
    cells = data.pivot(index="method", columns="group", values=column).loc[data["method"].unique(), groups]
    return cells.rename_axis(index="Method", columns=None).reset_index()
