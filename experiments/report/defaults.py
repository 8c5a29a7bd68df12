"""The figures and tables of a config that names none, and the sentences that open every report.

None of them pools cases, except a profile and the ranking of many methods.
A curve joins the cases that differ in nothing but the size of their graph.
"""

import math
from typing import Any

import pandas as pd

from experiments.analysis.naming import Naming
from experiments.analysis.selection import contests, has_sequences, judged_times, names, series
from experiments.analysis.standings import summing_up
from experiments.analysis.sweeps import fewest_sizes, sweeps

Entry = dict[str, Any]

_FEWEST_SIZES = 3  # of a curve
_MOST_PANELS = 12  # of a figure of curves
_MOST_BANDS = 16  # of a figure of dots
_MOST_SHEETS = 4  # for one quantity
_MOST_COLUMNS = 6  # of a table with its cases across
_FEWEST_RANKED = 12  # methods
_MOST_RUNS_JUDGED = 20_000


def with_sweeps(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with the columns that the default entries name."""
    return frame.assign(_sweep=sweeps(frame), _case=names(frame, "case"), _graph=names(frame, "graph"))


def default_figures(frame: pd.DataFrame) -> list[Entry]:
    """Comparisons, time and fill-ins; then whichever of phases, profile, rounds and break-even the runs allow."""
    if not (frame["status"] == "ok").any():
        return []
    cases, methods = frame["_case"].nunique(), series(frame, "algorithm").nunique()
    as_curves = fewest_sizes(frame) >= _FEWEST_SIZES
    time, _ = judged_times(frame)
    figures: list[Entry] = []
    for name, column in (("comparisons", "comparisons"), ("time", time)):
        if frame[column].isna().all():
            continue
        if as_curves:
            curves = {"kind": "scaling", "name": name, "y": column, "by": "_sweep"}
            figures += _on_sheets(curves, frame["_sweep"], _MOST_PANELS)
        else:
            dots = {"kind": "compare", "name": name, "value": column, "rows": "_case"}
            figures += _on_sheets(dots | {"width": "two" if methods > 4 else "one"}, frame["_case"], _MOST_BANDS)
    if frame["fill_ins"].notna().any():
        bands = "_case" if _fill_depends_on_pairs(frame) else "_graph"
        figures += _on_sheets({"kind": "fill-in", "rows": bands}, frame[bands][frame["fill_ins"].notna()], _MOST_BANDS)
    if frame["comparisons_g_lu"].notna().any() and cases <= 6:
        figures.append({"kind": "phases"})
    if methods > 1 and contests(frame).nunique() >= 5:
        figures.append({"kind": "profile", "value": time if frame["seconds"].notna().any() else "comparisons"})
    if has_sequences(frame) and cases <= _MOST_PANELS:
        figures.append({"kind": "rounds"})
    if frame["costs"].notna().any() and cases <= 9:
        figures.append({"kind": "break-even"})
    return figures


def _on_sheets(entry: Entry, labels: pd.Series, most: int) -> list[Entry]:
    """The entry, for at most so many of these labels at a time. Too many are left to the tables."""
    distinct = labels.unique()
    sheets = math.ceil(len(distinct) / most)
    if sheets > _MOST_SHEETS:
        return []
    each = math.ceil(len(distinct) / sheets)
    return [entry | {"where": {labels.name: list(distinct[at : at + each])}} for at in range(0, len(distinct), each)]


def _fill_depends_on_pairs(frame: pd.DataFrame) -> bool:
    one_order = [frame["_graph"], frame["replicate"], names(frame, "ordering"), frame["algorithm"]]
    return bool((frame["fill_ins"].groupby(one_order).nunique() > 1).any())


def default_tables(frame: pd.DataFrame) -> list[Entry]:
    if frame.empty:
        return []
    only_counted = frame["seconds"].isna().all() and frame["comparisons"].notna().any()
    time, _ = judged_times(frame)
    value = "comparisons" if only_counted else time
    cases_down = frame["_case"].nunique() > _MOST_COLUMNS
    tables: list[Entry] = [{"kind": "summary"}, {"kind": "relative-time", "value": value, "transpose": cases_down}]
    if series(frame, "algorithm").nunique() >= _FEWEST_RANKED and frame[value].notna().any():
        tables.insert(0, {"kind": "ranking", "value": value})
    return tables


def opening(frame: pd.DataFrame, config: dict[str, Any]) -> list[str]:
    if frame.empty or len(frame) > _MOST_RUNS_JUDGED:
        return []
    return summing_up(frame, Naming(frame, config.get("labels"), config.get("groups")))
