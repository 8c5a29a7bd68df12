"""The figures, tables and verdicts of a config that names none."""

from contextlib import suppress
from typing import Any

import pandas as pd

from dlu.base.errors import InputError
from experiments.analysis.selection import contests, names, select, series
from experiments.store.roles import METHOD_ROLES
from experiments.tables import versus

_MOST_BANDS = 16  # of a figure of dots
_MOST_COLUMNS = 24  # of a table
_MOST_RUNS_JUDGED = 20_000


def default_figures(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Comparisons, time and fill-ins; then whichever of phases, profile and break-even the runs allow."""
    if not (frame["status"] == "ok").any():
        return []
    cases, methods = names(frame, "case").nunique(), series(frame, "algorithm").nunique()
    sizes = frame.groupby("family")["n"].nunique()
    growing = sizes.min() >= 3 and not frame["family"].isin(["dataset", "file"]).any()
    as_curves = cases > _MOST_BANDS or (growing and cases == sizes.sum())
    figures: list[dict[str, Any]] = []
    for name, column in (("comparisons", "comparisons"), ("time", "seconds")):
        if frame[column].notna().any():
            curves = {"kind": "scaling", "y": column, "by": "family"}
            dots = {"kind": "compare", "value": column, "width": "two" if methods > 4 else "one"}
            figures.append({"name": name, **(curves if as_curves else dots)})
    if frame["fill_ins"].notna().any():
        figures.append({"kind": "fill-in", "rows": "graph" if frame["graph"].nunique() <= _MOST_BANDS else "family"})
    if frame["comparisons_g_lu"].notna().any() and cases <= 6:
        figures.append({"kind": "phases"})
    if methods > 1 and contests(frame).nunique() >= 5:
        figures.append({"kind": "profile", "value": "seconds" if frame["seconds"].notna().any() else "comparisons"})
    if frame["costs"].notna().any() and cases <= 9:
        figures.append({"kind": "break-even"})
    return figures


def default_tables(frame: pd.DataFrame) -> list[dict[str, Any]]:
    if frame.empty:
        return []
    columns = "case" if names(frame, "case").nunique() <= _MOST_COLUMNS else "family"
    only_counted = frame["seconds"].isna().all() and frame["comparisons"].notna().any()
    value = "comparisons" if only_counted else "seconds"
    return [{"kind": "summary"}, {"kind": "relative-time", "columns": columns, "value": value}]


def default_verdicts(frame: pd.DataFrame, labels: Any) -> list[str]:
    """Each method against the study's first, in comparisons and in time."""
    solved = frame[frame["status"] == "ok"]
    if solved.empty or len(frame) > _MOST_RUNS_JUDGED:
        return []
    baseline = _first_method(solved)
    if not baseline:
        return []
    verdicts: list[str] = []
    for value in ("comparisons", "seconds"):
        with suppress(InputError):  # nothing can be paired
            verdicts += versus(frame, baseline, value=value, labels=labels).verdicts
    return verdicts


def _first_method(solved: pd.DataFrame) -> dict[str, Any]:
    """As a baseline that names only what tells it from the other methods."""
    first = solved.iloc[0]
    baseline = {role: first[role] for role in METHOD_ROLES if solved[role].nunique() > 1 and pd.notna(first[role])}
    variants = select(solved, baseline)
    for options in ("algorithm_options", "ordering_options"):
        if variants[options].nunique() > 1 and pd.notna(first[options]):
            baseline[options] = first[options]
    return baseline
