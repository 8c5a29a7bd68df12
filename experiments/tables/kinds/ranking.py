"""The table `ranking`."""

import numpy as np
import pandas as pd

from dlu.base.errors import InputError
from experiments.analysis.caveats import caveats, pooling
from experiments.analysis.groups import Groups, group_notes, with_groups
from experiments.analysis.labels import as_text
from experiments.analysis.naming import Naming
from experiments.analysis.ranking import ranked, values_by_instance
from experiments.analysis.selection import names, select, series, time_or_work, with_orderings
from experiments.analysis.verdicts import MARGIN, leaders
from experiments.store.columns import column_of
from experiments.store.statuses import FAILED
from experiments.tables.cells import short
from experiments.tables.registry import TABLES, Labels, Where
from experiments.tables.table import Table


@TABLES.register("ranking")
def ranking(
    frame: pd.DataFrame,
    *,
    value: str | None = None,
    where: Where = None,
    labels: Labels = None,
    groups: Groups | None = None,
) -> Table:
    """The methods in order over all cases, by their geometric mean ratio to the best, with their wins and failures.

    Parameters
    ----------
    frame : pandas.DataFrame
        The runs of a study.
    value : str, optional
        The column to compare, of which less is better; by default `seconds`, or `comparisons` if nothing was timed.
    where : mapping, optional
        Keep the rows with these values; a list allows several.
    labels : mapping of str to str, optional
        Display names for methods, graphs, patterns, options and columns.
    groups : mapping of str to list, optional
        Lists of methods, each written like a baseline. In each case a group stands for its best member.

    Returns
    -------
    Table
        Its `.data` has a row per method, the best first: `rank`, `ratio`, the `worst` ratio, and its numbers of `wins`,
        `ties` for the best, `solved` instances and `failures`. `best` says that it is not shown to be behind the first.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> table = experiments.tables.ranking(frame, value="fill_ins", where={"algorithm": "dlu2"})
    >>> table.data[["method", "rank", "wins"]]
                method  rank  wins
    0  dlu2, markowitz     1    15
    1    dlu2, natural     2     0
    """
    naming = Naming(frame, labels, groups)
    value = value or time_or_work(frame)
    frame = select(with_groups(frame, groups, value, where), where)
    methods = series(frame, "algorithm")
    values = values_by_instance(frame, methods, value)
    if values.empty:
        raise InputError(f"no run has {value}; name another column with `value`")
    noisy = column_of(frame, value).noisy
    data = ranked(values, noisy).assign(failures=frame["status"].isin(FAILED).groupby(methods).sum())
    is_unranked = (data["solved"] == 0) & (data["failures"] == 0)  # it has no such value
    unranked, data = data.index[is_unranked], data[~is_unranked]
    data = data.assign(best=data.index.isin(leaders(values, noisy)))

    instances, cases = values.shape[1], names(frame, "case").nunique()
    notes = [
        f"{naming.column(value, unit=False)} over the best on the same instance: the geometric mean and the worst, "
        f"over {_so_many(instances, 'instance')} of {_so_many(cases, 'case')}.",
        f"A tie is a shared first place{f', within {MARGIN:.0%}' if noisy else ''}.",
        "In bold: the first, and whatever is not shown to be behind it.",
    ]
    cells = _cells(data, with_orderings(frame, methods).groupby(methods).first())
    if (data["solved"] < instances).any():
        cells["Solved"] = data["solved"].astype(str).to_numpy()
        notes.append("A method that solved fewer instances comes later, and its ratios cover just those.")
    if (values.min() <= 0).any():
        notes.append("An instance whose best is zero or negative has no ratios.")
    if len(unranked):
        notes.append(f"Without this value: {'; '.join(str(naming.show(method)) for method in unranked)}.")
    notes += [*group_notes(frame, naming), *pooling(frame), *(caveats(frame) if noisy else [])]
    return Table(
        data=as_text(data.rename_axis("method").reset_index()),
        cells=cells,
        name_columns=1,
        note=" ".join(notes),
        naming=naming,
        bold=np.outer(data["best"], cells.columns == "Ratio"),
        lines_are="methods",
    )


def _so_many(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def _cells(data: pd.DataFrame, shown: pd.Series) -> pd.DataFrame:
    """`shown` has the label to show for each method."""
    cells = {
        "Method": shown[data.index],
        "Rank": data["rank"].astype(str),
        "Ratio": data["ratio"].map(short),
        "Worst": data["worst"].map(short),
        **{name.capitalize(): data[name].astype(str) for name in ("wins", "ties", "failures")},
    }
    return pd.DataFrame(cells).reset_index(drop=True)
