"""The table `summary`."""

import numpy as np
import pandas as pd

from experiments.analysis.caveats import caveats, pooling, unsolved
from experiments.analysis.labels import as_text
from experiments.analysis.naming import Naming
from experiments.analysis.selection import measured, names, select, series
from experiments.store.columns import label_of
from experiments.tables.cells import not_solved, short
from experiments.tables.registry import TABLES, Labels, Where
from experiments.tables.table import Table

_COUNTS = ("comparisons", "fill_ins")
_TIMES = {"seconds": "Solve (ms)", "seconds_total": "Total (ms)"}


@TABLES.register("summary")
def summary(frame: pd.DataFrame, *, rows: str = "case", where: Where = None, labels: Labels = None) -> Table:
    """Counts and times of each method: medians over replicates.

    Parameters
    ----------
    frame : pandas.DataFrame
        The runs of a study.
    rows : str, default "case"
        The column that has a group of rows per value.
    where : mapping, optional
        Keep the rows with these values; a list allows several.
    labels : mapping of str to str, optional
        Display names for methods, graphs, patterns, options and columns.

    Returns
    -------
    Table
        Its `.data` has the medians of `comparisons`, `fill_ins`, `seconds` and `seconds_total`.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> experiments.tables.summary(frame, where={"n": 64}).data.loc[0, ["case", "method"]].tolist()
    ['grid(rows=8)', 'dlu1, natural']
    """
    frame = select(frame, where)
    quantities = [*_COUNTS, *_TIMES]
    runs = pd.DataFrame({rows: names(frame, rows), "method": series(frame, "algorithm"), "failed": frame["status"]})
    groups = runs.assign(**{name: measured(frame, name) for name in quantities}).groupby([rows, "method"], sort=False)
    data = groups[quantities].median().assign(failed=groups["failed"].agg(not_solved)).reset_index()

    cells = pd.DataFrame({label_of(frame, rows): data[rows], "Method": data["method"]})
    notes = []
    for name in _COUNTS:
        cells[label_of(frame, name)] = data[name].map(lambda count: "" if np.isnan(count) else f"{count:,.0f}")
    if data["seconds"].notna().any():
        notes.append("Total is ordering, set-up and one solve.")
        for name, heading in _TIMES.items():
            cells[heading] = (1000 * data[name]).map(short)
    if data["failed"].astype(bool).any():
        cells["Not solved"] = data["failed"]

    notes += [*unsolved(frame), *pooling(frame, [rows]), *caveats(frame)]
    most_pooled = names(frame, "case").groupby(runs[rows]).nunique().max()
    if most_pooled > 1:
        notes.append(f"A line is the median of up to {most_pooled} different graphs or sets of pairs.")
    return Table(data=as_text(data), cells=cells, name_columns=2, note=" ".join(notes), naming=Naming(frame, labels))
