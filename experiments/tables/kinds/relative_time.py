"""The table `relative-time`."""

import numpy as np
import pandas as pd

from experiments.analysis.caveats import caveats, pooling
from experiments.analysis.labels import as_text
from experiments.analysis.naming import Naming
from experiments.analysis.selection import contests, measured, names, ratios_to_best, select, series
from experiments.analysis.verdicts import estimate, leaders
from experiments.store.columns import column_of
from experiments.tables.cells import interval, not_solved, short
from experiments.tables.registry import TABLES, Labels, Where
from experiments.tables.table import Table


@TABLES.register("relative-time")
def relative_time(
    frame: pd.DataFrame, *, columns: str = "case", value: str = "seconds", where: Where = None, labels: Labels = None
) -> Table:
    """Each method relative to the best on the same instance: geometric mean and Student's 95% interval.

    Parameters
    ----------
    frame : pandas.DataFrame
        The runs of a study.
    columns : str, default "case"
        The column of the frame that has a column of the table per value.
    value : str, default "seconds"
        The column to compare, of which less is better.
    where : mapping, optional
        Keep the rows with these values; a list allows several.
    labels : mapping of str to str, optional
        Display names for methods, graphs, patterns, options and columns.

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
    frame = select(frame, where)
    noisy = column_of(frame, value).noisy
    runs = pd.DataFrame(
        {
            "method": series(frame, "algorithm"),
            "group": names(frame, columns),
            "contest": contests(frame),
            "ratio": ratios_to_best(frame, value),
            "value": measured(frame, value),
            "status": frame["status"],
        }
    ).drop_duplicates(["method", "group", "contest"])
    data = _per_cell(runs, noisy)
    text = [
        "; ".join(filter(None, [f"{short(row.ratio)} {interval(row.low, row.high)}".strip(), row.failed]))
        for row in data.itertuples()
    ]
    naming = Naming(frame, labels)
    notes = [
        f"{naming.column(value, unit=False)} over the best per instance: the geometric mean over those that the method "
        "solved, with Student's 95% interval. In bold: the best, and whatever is not shown to be behind it.",
        *pooling(frame, [columns]),
        *(caveats(frame) if noisy else []),
    ]
    return Table(
        data=as_text(data),
        cells=_methods_by_groups(data.assign(text=text), "text").fillna(""),
        name_columns=1,
        note=" ".join(notes),
        naming=naming,
        across=columns,
        bold=_methods_by_groups(data, "best").eq(True).to_numpy(),
    )


def _per_cell(runs: pd.DataFrame, noisy: bool) -> pd.DataFrame:
    best = {
        group: leaders(rows.pivot(index="method", columns="contest", values="value"), noisy)
        for group, rows in runs.groupby("group")
    }
    records = []
    for (method, group), rows in runs.groupby(["method", "group"], sort=False):
        ratios = rows["ratio"].dropna().to_numpy()
        mean, low, high, _ = estimate(np.log(ratios))
        failed = not_solved(rows["status"])
        records.append((method, group, mean, low, high, len(ratios), len(rows), failed, method in best[group]))
    columns = ["method", "group", "ratio", "low", "high", "solved", "instances", "failed", "best"]
    return pd.DataFrame(records, columns=columns)


def _methods_by_groups(data: pd.DataFrame, column: str) -> pd.DataFrame:
    """Methods down and groups across, both in the order of the frame."""
    cells = data.pivot(index="method", columns="group", values=column)
    cells = cells.loc[data["method"].unique(), data["group"].unique()]
    return cells.rename_axis(index="Method", columns=None).reset_index()
