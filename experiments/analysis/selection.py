"""Choosing and naming rows of the frame, for figures and tables alike."""

from collections.abc import Container, Mapping
from typing import Any

import numpy as np
import pandas as pd

from dlu.base.errors import InputError, unknown

WORK = ("paths", "loads")  # what a run may be asked for beside distances

_WORDS = {
    "n": "Nodes",
    "m": "Arcs",
    "q": "Requested pairs",
    "count": "Requested pairs",
    "density": "Arc density",
    "degree": "Arcs per node",
    "strength": "OD-raising strength",
    "fill_ins": "Fill-ins",
    "scans": "Node scans",
    "comparisons_finite": "Comparisons of finite values",
    "unreachable": "Share of pairs unreachable",
    "comparisons_g_lu": "Comparisons in G_LU",
    "seconds": "Solve time (s)",
    "seconds_total": "Time with ordering and set-up (s)",
    "seconds_in_all": "Total time (s)",
    "seconds_ordering": "Ordering time (s)",
    "seconds_setup": "Set-up time (s)",
    "seconds_per_round": "Time per re-solve (s)",
    "peak_memory_mb": "Peak memory (MiB)",
}

_MEANT = {
    **dict.fromkeys(("time", "runtime", "solve_time", "duration", "ms"), "seconds"),
    **dict.fromkeys(("memory", "ram"), "peak_memory_mb"),
    **dict.fromkeys(("nodes", "size"), "n"),
    **dict.fromkeys(("arcs", "edges"), "m"),
    "total_time": "seconds_total",
    "fill": "fill_ins",
    "work": "comparisons",
}


def words(column: str) -> str:
    """A column's name for an axis or a heading, with its unit."""
    if column.startswith("seconds_") and column not in _WORDS:
        return f"Time in {column.removeprefix('seconds_').replace('_', ' ')} (s)"
    return _WORDS.get(column, column.replace("_", " ").capitalize())


def require(frame: pd.DataFrame, *columns: str | None) -> None:
    for column in columns:
        if column is not None and column not in frame and column != "case":
            raise InputError(unknown("column", column, frame.columns, _MEANT.get(str(column).lower())))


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


def select(frame: pd.DataFrame, where: Mapping[str, Any] | None) -> pd.DataFrame:
    """The rows with the given value, or one of the listed values, in each column.

    A condition on the ordering keeps the algorithms that use none.
    """
    for column, wanted in (where or {}).items():
        require(frame, column)
        values = names(frame, column) if column == "case" else frame[column]
        keep = values.isin(wanted if isinstance(wanted, list | tuple) else [wanted])
        frame = frame[(keep | values.isna() if column == "ordering" else keep).astype(bool)]
    return frame.reset_index(drop=True)


def _text(values: pd.Series) -> pd.Series:
    return values.astype(object).map(lambda x: "" if pd.isna(x) else f"{x:g}" if isinstance(x, float) else str(x))


def _joined(first: pd.Series, second: pd.Series, template: str) -> pd.Series:
    pairs = zip(first, second, strict=True)
    return pd.Series([template.format(a, b) if a and b else a or b for a, b in pairs], first.index, object)


def names(frame: pd.DataFrame, column: str) -> pd.Series:
    """A column as text. An algorithm or ordering comes with its options; `case` is the graph with whatever
    else tells instances apart.
    """
    require(frame, column)
    if column == "case":
        label = _text(frame["graph"])
        for other in ("pairs", "costs", "paths", "loads"):
            if other in frame and frame.groupby("graph")[other].nunique(dropna=False).max() > 1:
                extra = frame[other].map({True: f"with {other}", False: ""}) if other in WORK else frame[other]
                label = _joined(label, _text(extra), "{}; {}")
        return label
    if column in ("algorithm", "ordering"):
        return _joined(_text(frame[column]), _text(frame[f"{column}_options"]), "{} ({})")
    return _text(frame[column])


def series(frame: pd.DataFrame, hue: str, apart: tuple[str, ...] = ()) -> pd.Series:
    """A label per row: its `hue`, and its algorithm and ordering if pooling them would mix methods.

    `apart` are columns that the figure already tells apart.
    """
    label = names(frame, hue)
    for other in ("algorithm", "ordering"):
        if other != hue and other not in apart:
            values = names(frame, other)
            within = [label, *(names(frame, column) for column in apart)]
            if (values.groupby(within).nunique() > 1).any():
                label = _joined(label, values, "{}, {}")
    return label


def contests(frame: pd.DataFrame, ignoring: Container[str] = ()) -> pd.Series:
    """Equal for the rows that solved the very same problem."""
    problem = frame["instance"].astype(str)
    for column in (column for column in WORK if column in frame and column not in ignoring):
        problem += np.where(frame[column].isin([True]), column, "")
    return problem


def ratios_to_best(frame: pd.DataFrame, column: str) -> pd.Series:
    """Each run's value over the least on its instance; NaN for a run that failed or has no value."""
    values = measured(frame, column)
    best = values.groupby(contests(frame)).transform("min")
    return (values / best).where(values != best, 1.0)
