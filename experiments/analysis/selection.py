"""Choosing and labelling rows of the frame, for figures and tables alike."""

from collections.abc import Container, Mapping
from typing import Any

import numpy as np
import pandas as pd

from dlu.base.errors import InputError, unknown
from experiments.analysis.choices import choices
from experiments.analysis.labels import Label, Part, Setting, Value, combined
from experiments.store.columns import STANDARD
from experiments.store.roles import METHOD_ROLES, ROLES

WORK = ("paths", "loads")  # what a run may be asked for beside distances


def require(frame: pd.DataFrame, *columns: str | None) -> None:
    """Refuse a name that is neither a column nor `case`."""
    for column in columns:
        if column is not None and column not in frame and column != "case":
            meant = (name for name, declared in STANDARD.items() if str(column).lower() in declared.also_called)
            raise InputError(unknown("column", column, frame.columns, next(meant, None)))


def numbers(frame: pd.DataFrame, column: str) -> pd.Series:
    """A column as floats, with NaN where it is missing."""
    require(frame, column)
    try:
        return frame[column].astype(float)
    except (TypeError, ValueError, KeyError):
        raise InputError(f"the column {column!r} does not hold numbers") from None


def measured(frame: pd.DataFrame, column: str) -> pd.Series:
    """Like `numbers`, and NaN also for every run that is not `ok`."""
    return numbers(frame, column).where(frame["status"] == "ok")


def is_among(values: pd.Series, wanted: Any) -> pd.Series:
    """Whether each is the wanted value, or one of a list of them."""
    return values.isin(wanted if isinstance(wanted, list | tuple) else [wanted]).astype(bool)


def select(frame: pd.DataFrame, where: Mapping[str, Any] | None) -> pd.DataFrame:
    """The rows with the given value, or one of the listed values, in each column.

    A condition on the ordering keeps the algorithms that use none.
    """
    for column, wanted in (where or {}).items():
        require(frame, column)
        values = names(frame, column).map(str) if column == "case" else frame[column]
        keep = is_among(values, wanted)
        if column == "ordering":
            keep |= values.isna()
        frame = frame[keep]
    return frame.reset_index(drop=True)


def names(frame: pd.DataFrame, column: str) -> pd.Series:
    """A `Label` per row, for its value in a column. `case` is the graph, with whatever else tells instances apart."""
    require(frame, column)
    if column == "case":
        return _cases(frame)
    if column in ROLES:
        return _labels(choices(frame, column), frame)
    return _labels([_part(column, value) for value in frame[column].tolist()], frame)


def settings(frame: pd.DataFrame, column: str, equals: str = " = ") -> pd.Series:
    """Like `names`, with the column's name before each value, which would say nothing alone."""
    require(frame, column)
    parts: list[Part] = []
    for value in frame[column].tolist():
        text = _text(value)
        if not text:
            parts.append(Value(column, f"no {column}"))
        else:  # a flag is spelt out, as it must show when it is off too
            parts.append(Setting(column, text if isinstance(value, bool) else value, text, equals))
    return _labels(parts, frame)


def _text(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    return f"{value:g}" if isinstance(value, float) else str(value)


def _part(column: str, value: Any) -> Part:
    return value if isinstance(value, Label) else Value(column, _text(value))


def _labels(parts: list[Any], frame: pd.DataFrame) -> pd.Series:
    labels = {part: Label() if part is None else Label().plus(part) for part in set(parts)}
    return pd.Series([labels[part] for part in parts], frame.index, object)


def _cases(frame: pd.DataFrame) -> pd.Series:
    label = names(frame, "graph")
    for column in ("pairs", "costs", *WORK):
        if column in frame and frame.groupby("graph")[column].nunique(dropna=False).max() > 1:
            if column in WORK:
                asked = frame[column].isin([True])
                extra = _labels([Value(column, f"with {column}") if yes else None for yes in asked], frame)
            else:
                extra = names(frame, column)
            label = combined(label, extra, "; ")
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


def contests(frame: pd.DataFrame, ignoring: Container[str] = ()) -> pd.Series:
    """Equal for the rows that solved the very same problem: one instance, with the same `WORK` asked for."""
    problem = frame["instance"].astype(str)
    for column in WORK:
        if column in frame and column not in ignoring:
            problem += np.where(frame[column].isin([True]), column, "")
    return problem


def ratios_to_best(frame: pd.DataFrame, column: str) -> pd.Series:
    """Each run's value over the least on its instance; NaN for a run that failed or has no value."""
    values = measured(frame, column)
    best = values.groupby(contests(frame)).transform("min")
    return (values / best).where(values != best, 1.0)
