"""The table `summary`."""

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
    select,
    series,
    with_orderings,
)
from experiments.store.columns import label_of
from experiments.tables.cells import heading_of, not_solved, short
from experiments.tables.registry import TABLES, Labels, Where
from experiments.tables.table import Table

_COUNTS = ("comparisons", "fill_ins")
_TIMES = {"seconds": "Solve (ms)", "seconds_total": "Total (ms)"}
_TIMES_OF_SEQUENCES = {"seconds": "Solve (ms)", "seconds_sequence": "All rounds (ms)", "seconds_in_all": "Total (ms)"}
_NOTE = "Total is ordering, set-up and one solve."
_NOTE_ON_SEQUENCES = "Comparisons are the first round's, and then the mean. Total is ordering, set-up and all rounds."


@TABLES.register("summary")
def summary(
    frame: pd.DataFrame,
    *,
    rows: Columns = "case",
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

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> experiments.tables.summary(frame, where={"n": 64}).data.loc[0, ["case", "method"]].tolist()
    ['grid(rows=8)', 'dlu1, natural']
    """
    naming = Naming(frame, labels, groups)
    judged_by = "seconds" if frame["seconds"].notna().any() else "comparisons"
    frame = select(with_groups(frame, groups, judged_by, where), where)
    times, note = (_TIMES_OF_SEQUENCES, _NOTE_ON_SEQUENCES) if has_sequences(frame) else (_TIMES, _NOTE)
    counts = [*_COUNTS, "comparisons_per_round"] if has_sequences(frame) else [*_COUNTS]
    quantities = [*counts, *_TIMES | times]
    methods = series(frame, "algorithm")
    runs = pd.DataFrame({name: measured(frame, name) for name in quantities})
    runs = runs.assign(failed=frame["status"], shown=with_orderings(frame, methods), ordering=frame["ordering"])
    lines = names(frame, rows)
    by_line = runs.groupby([lines.rename("line"), methods.rename("method")], sort=False)
    data = by_line[quantities].median().assign(failed=by_line["failed"].agg(not_solved))
    data = data.join(by_line[["ordering", "shown"]].first()).reset_index()

    cells = pd.DataFrame({heading_of(frame, rows): data["line"], "Method": data.pop("shown")})
    notes = []
    for name in counts:
        cells[label_of(frame, name)] = data[name].map(lambda count: "" if np.isnan(count) else f"{count:,.0f}")
    if data["seconds"].notna().any():
        notes += [note, *about_totals(frame)]
        for name, heading in times.items():
            cells[heading] = (1000 * data[name]).map(short)
    if data["failed"].astype(bool).any():
        cells["Not solved"] = data["failed"]

    notes += [*group_notes(frame, naming), *unsolved(frame), *pooling(frame, [rows]), *caveats(frame)]
    most_pooled = names(frame, "case").groupby(lines).nunique().max()
    if most_pooled > 1:
        notes.append(f"A line is the median of up to {most_pooled} different graphs or sets of pairs.")
    data = data.rename(columns={"line": "; ".join(as_columns(rows))})
    data = data.loc[:, ~data.columns.duplicated()]  # if the lines are by ordering
    return Table(data=as_text(data), cells=cells, name_columns=2, note=" ".join(notes), naming=naming)
