"""Choosing and labelling rows of the frame, for figures and tables alike."""

from collections.abc import Container, Mapping, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np
import pandas as pd

from dlu.base.errors import InputError, unknown
from experiments.analysis.choices import choices
from experiments.analysis.distinct import per_distinct
from experiments.analysis.labels import Label, Part, Setting, Value, as_label, combined
from experiments.config.schema import as_list
from experiments.store.columns import STANDARD
from experiments.store.roles import METHOD_ROLES, ROLES

WORK = ("paths", "loads")  # what a run may be asked for beside distances

_MOST_LISTED = 12  # values, in a message

Columns = str | Sequence[str]  # one, or several whose values are taken together


def as_columns(columns: Columns | None) -> list[str]:
    if columns is None:
        return []
    if isinstance(columns, list | tuple) and not columns:
        raise InputError("a list of columns should name at least one")
    return list(columns) if isinstance(columns, list | tuple) else [str(columns)]


def require(frame: pd.DataFrame, *columns: Columns | None) -> None:
    """Refuse a name that is neither a column nor `case`."""
    for column in (name for each in columns for name in as_columns(each)):
        if column not in frame and column != "case":
            meant = (name for name, declared in STANDARD.items() if str(column).lower() in declared.also_called)
            raise InputError(unknown("column", column, frame.columns, next(meant, None)))


def numbers(frame: pd.DataFrame, column: str) -> pd.Series:
    """A column as floats, with NaN where it is missing."""
    if isinstance(column, list | tuple):
        raise InputError(f"one column is wanted here, not the list {list(column)!r:.60}; give each its own entry")
    require(frame, column)
    try:
        return frame[column].astype(float)
    except (TypeError, ValueError, KeyError):
        raise InputError(f"the column {column!r} does not hold numbers") from None


def measured(frame: pd.DataFrame, column: str) -> pd.Series:
    """Like `numbers`, and NaN also for every run that is not `ok`."""
    return numbers(frame, column).where(frame["status"] == "ok")


def has_sequences(frame: pd.DataFrame) -> bool:
    """Whether some run solved several rounds, and every timed run has their total. Older rows lack it."""
    if "seconds_sequence" not in frame:
        return False
    return bool((numbers(frame, "rounds") > 1).any() and frame["seconds_sequence"].count() == frame["seconds"].count())


def judged_times(frame: pd.DataFrame) -> tuple[str, str]:
    """The columns by which methods are judged unasked: the time of their solves, and that with ordering and set-up."""
    return ("seconds_sequence", "seconds_in_all") if has_sequences(frame) else ("seconds", "seconds_total")


def time_or_work(frame: pd.DataFrame) -> str:
    """The column by which one solve is judged unasked: its time, or its comparisons if nothing was timed."""
    return "seconds" if frame["seconds"].notna().any() else "comparisons"


def is_among(values: pd.Series, wanted: Any) -> pd.Series:
    """Whether each is the wanted value, or one of a list of them."""
    return values.isin(as_list(wanted)).astype(bool)


def select(frame: pd.DataFrame, where: Mapping[str, Any] | None) -> pd.DataFrame:
    """The rows with the given value, or one of the listed values, in each column.

    A condition on the ordering keeps the algorithms that use none.
    """
    for column, wanted in (where or {}).items():
        require(frame, column)
        values = names(frame, column).map(str) if column == "case" else frame[column]
        keep = is_among(values, wanted)
        if column == "run_id" and isinstance(wanted, str):  # its start will do
            keep = values.str.startswith(wanted, na=False)
        if column == "ordering":
            keep |= values.isna()
        frame = frame[keep]
    return frame.reset_index(drop=True)


def why_no_rows(frame: pd.DataFrame, where: Mapping[str, Any] | None) -> str:
    """A message for a `where` that keeps nothing, with the values that its first such column does have."""
    if not where or frame.empty:
        return "there are no runs"
    for column, wanted in where.items():
        if select(frame, {column: wanted}).empty:
            values = names(frame, column) if column == "case" else frame[column]
            present = "; ".join(map(str, values.dropna().unique()[:_MOST_LISTED]))
            return f"no run matches {where} (the runs have {column}: {present})"
    return f"no run matches {where}"


def names(frame: pd.DataFrame, column: Columns) -> pd.Series:
    """A `Label` per row, for its value in a column. `case` is the graph, with whatever else tells instances apart."""
    require(frame, column)
    if not isinstance(column, str):
        return reduce(partial(combined, separator="; "), [names_among(frame, each, column) for each in column])
    if column == "case":
        return extended(frame, names(frame, "graph"), within=frame["graph"])
    if column in ROLES:
        return per_distinct(as_label, choices(frame, column))
    return per_distinct(lambda value: as_label(_part(column, value)), frame[column])


def names_among(frame: pd.DataFrame, column: str, columns: Columns) -> pd.Series:
    """Like `names`. Beside other columns, a number or a flag says whose it is."""
    return names(frame, column) if len(as_columns(columns)) == 1 else headings(frame, column)


def headings(frame: pd.DataFrame, column: str) -> pd.Series:
    """Like `names`, in words that stand alone: "with paths" for a flag, and "n = 64" for a number."""
    if column in frame and pd.api.types.is_bool_dtype(frame[column]):
        return per_distinct(lambda is_on: as_label(flag(column, is_on)), frame[column])
    if column in frame and pd.api.types.is_numeric_dtype(frame[column]):
        return settings(frame, column)
    return names(frame, column)


def settings(frame: pd.DataFrame, column: str, equals: str = " = ") -> pd.Series:
    """Like `names`, with the column's name before each value, which would say nothing alone."""
    require(frame, column)

    def label(value: Any) -> Label:
        text = _text(value)
        if not text:
            return as_label(Value(column, f"no {column}"))
        # A flag is spelt out, as it must show when it is off too.
        return as_label(Setting(column, text if isinstance(value, bool) else value, text, equals))

    return per_distinct(label, frame[column])


def flag(column: str, is_on: bool | None) -> Value:
    return Value(column, f"with {column}" if is_on else f"without {column}")


def _text(value: Any) -> str:
    if value is None:
        return ""
    return f"{value:g}" if isinstance(value, float) else str(value)


def _part(column: str, value: Any) -> Part:
    return value if isinstance(value, Label) else Value(column, _text(value))


def extended(frame: pd.DataFrame, label: pd.Series, within: Any) -> pd.Series:
    """Each row's label, followed by those of its pairs, costs and `WORK` that vary in any group of `within`."""
    for column in ("pairs", "costs", *WORK):
        if column in frame and frame[column].groupby(within).nunique(dropna=False).max() > 1:
            if column in WORK:
                asked = frame[column].isin([True])
                label = combined(label, headings(asked.to_frame(), column).where(asked), "; ")
            else:
                label = combined(label, names(frame, column), "; ")
    return label


def series(frame: pd.DataFrame, hue: str, apart: tuple[str, ...] = (), first: pd.Series | None = None) -> pd.Series:
    """A `Label` per row: its `hue`, and its algorithm and ordering if pooling them would mix methods.

    `apart` are columns that the figure already tells apart. `first` stands in for the labels of `hue`.
    """
    label = names(frame, hue) if first is None else first
    for role in METHOD_ROLES:
        if role != hue and role not in apart:
            values = names(frame, role)
            within = [label, *(names(frame, column) for column in apart)]
            if (values.groupby(within).nunique() > 1).any():
                label = combined(label, values)
    return label


def with_orderings(frame: pd.DataFrame, methods: pd.Series) -> pd.Series:
    """The labels of `series`, each with its ordering even where that tells it from no other."""
    orderings = names(frame, "ordering")
    is_one = orderings.groupby(methods).transform("nunique") == 1
    lacking = is_one & ~per_distinct(_has_ordering, methods).astype(bool)
    return combined(methods, orderings.where(lacking))


def _has_ordering(method: Label) -> bool:
    return any(getattr(part, "role", "") == "ordering" for part in method.leaves())


def contests(frame: pd.DataFrame, ignoring: Container[str] = ()) -> pd.Series:
    """Equal for the rows that solved the very same problem: one instance, with the same `WORK` asked for."""
    problem = frame["instance"].astype(str)
    for column in WORK:
        if column in frame and column not in ignoring:
            problem += np.where(frame[column].isin([True]), column, "")
    return problem


def ratios_to_best(frame: pd.DataFrame, column: str) -> pd.Series:
    """Each run's value over the least on its instance; NaN for a run that failed or has no value.

    No factor reaches another value from a least one that is zero or negative, so that ratio is infinite.
    """
    values = measured(frame, column)
    best = values.groupby(contests(frame)).transform("min")
    return (values / best).mask((best <= 0) & values.notna(), np.inf).mask(values == best, 1.0)
