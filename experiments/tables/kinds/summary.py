"""The table `summary`."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis.caveats import about_totals, caveats, pooling, unsolved
from experiments.analysis.groups import Groups, group_notes, with_groups
from experiments.analysis.labels import as_text
from experiments.analysis.naming import Naming
from experiments.analysis.selection import (
    Columns,
    as_columns,
    has_sequences,
    measured,
    names,
    numbers,
    select,
    series,
    time_or_work,
    with_orderings,
)
from experiments.analysis.text import Text
from experiments.store.columns import column_of, is_time, label_of
from experiments.tables.cells import heading_of, not_solved, short
from experiments.tables.registry import TABLES, Labels, Where
from experiments.tables.table import Table


class _Usual(NamedTuple):
    """What is shown unasked."""

    counts: tuple[str, ...]
    times: dict[str, str]  # with their headings
    note: str


_OF_ONE_SOLVE = _Usual(
    ("comparisons", "fill_ins"),
    {"seconds": "Solve (ms)", "seconds_total": "Total (ms)"},
    "Total is ordering, set-up and one solve.",
)
_OF_SEQUENCES = _Usual(
    ("comparisons", "fill_ins", "comparisons_per_round"),
    {"seconds": "Solve (ms)", "seconds_sequence": "All rounds (ms)", "seconds_in_all": "Total (ms)"},
    "Comparisons are the first round's, and then the mean. Total is ordering, set-up and all rounds.",
)


@TABLES.register("summary")
def summary(
    frame: pd.DataFrame,
    *,
    rows: Columns = "case",
    values: Columns | None = None,
    where: Where = None,
    labels: Labels = None,
    groups: Groups | None = None,
) -> Table:
    """Counts and times of each method: medians over replicates.

    Parameters
    ----------
    frame : pandas.DataFrame
        The runs of a study.
    rows : str or list of str, default "case"
        The column that has a group of rows per value; or several, for one per combination.
    values : str or list of str, optional
        The columns to show, in place of the usual counts and times. Metrics and any other numbers will do.
    where : mapping, optional
        Keep the rows with these values; a list allows several.
    labels : mapping of str to str, optional
        Display names for methods, graphs, patterns, options and columns.
    groups : mapping of str to list, optional
        Lists of methods, each written like a baseline. In each case a group stands for its best member.

    Returns
    -------
    Table
        Its `.data` has the medians of `comparisons`, `fill_ins`, `seconds` and `seconds_total`. With several rounds it
        also has those of `comparisons_per_round`, `seconds_sequence` and `seconds_in_all`.
        With `values` it has those instead.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> experiments.tables.summary(frame, where={"n": 64}).data.loc[0, ["case", "method"]].tolist()
    ['grid(rows=8)', 'dlu1, natural']
    """
    naming = Naming(frame, labels, groups)
    asked = list(dict.fromkeys(as_columns(values)))
    judged_by = time_or_work(frame)
    if asked and judged_by not in asked:
        judged_by = asked[0]
    frame = select(with_groups(frame, groups, judged_by, where), where)
    usual = _OF_SEQUENCES if has_sequences(frame) else _OF_ONE_SOLVE
    quantities = asked or [*usual.counts, *_OF_ONE_SOLVE.times | usual.times]
    methods = series(frame, "algorithm")
    runs = pd.DataFrame({name: measured(frame, name) for name in quantities})
    runs = runs.assign(failed=frame["status"], shown=with_orderings(frame, methods), ordering=frame["ordering"])
    lines = names(frame, rows)
    by_line = runs.groupby([lines.rename("line"), methods.rename("method")], sort=False)
    data = by_line[quantities].median().assign(failed=by_line["failed"].agg(not_solved))
    data = data.join(by_line[["ordering", "shown"]].first()).reset_index()

    cells = pd.DataFrame({heading_of(frame, rows): data["line"], "Method": data.pop("shown")})
    notes = []
    if asked:
        headings: dict[str, Text | str] = {name: _heading(frame, naming, name) for name in asked}
        notes.append("Medians over the instances.")
    else:
        headings = {name: label_of(frame, name) for name in usual.counts}
        if data["seconds"].notna().any():
            headings |= usual.times
            notes.append(usual.note)
    for name, heading in headings.items():
        cells[heading] = _texts(frame, name, data[name])
    has_times = any(column_of(frame, name).noisy for name in headings)
    if has_times:
        notes += about_totals(frame)
    if data["failed"].astype(bool).any():
        cells["Not solved"] = data["failed"]

    notes += [*group_notes(frame, naming), *unsolved(frame), *pooling(frame, [rows])]
    if has_times:
        notes += caveats(frame)
    most_pooled = names(frame, "case").groupby(lines).nunique().max()
    if most_pooled > 1:
        notes.append(f"A line is the median of up to {most_pooled} different graphs or sets of pairs.")
    data = data.rename(columns={"line": "; ".join(as_columns(rows))})
    data = data.loc[:, ~data.columns.duplicated()]  # if the lines are by ordering
    return Table(data=as_text(data), cells=cells, name_columns=2, note=" ".join(notes), naming=naming)


def _heading(frame: pd.DataFrame, naming: Naming, column: str) -> Text:
    return naming.column(column, unit=False).plus(" (ms)") if is_time(frame, column) else naming.column(column)


def _texts(frame: pd.DataFrame, column: str, medians: pd.Series) -> pd.Series:
    """Times in milliseconds, counts whole, and other numbers to three digits."""
    if is_time(frame, column):
        return (1000 * medians).map(short)
    if column in _OF_SEQUENCES.counts or (numbers(frame, column).dropna() % 1 == 0).all():
        return medians.map(lambda count: "" if np.isnan(count) else f"{count:,.0f}")
    return medians.map(short)
