"""The figures that a config without `figures` gets."""

from typing import Any

import pandas as pd

from experiments.analysis.selection import contests, names, series

_MOST_CASES = 16


def default_figures(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Comparisons, time and fill-ins; then whichever of phases, profile and break-even the runs allow."""
    if not (frame["status"] == "ok").any():
        return []
    cases, methods = names(frame, "case").nunique(), series(frame, "algorithm").nunique()
    sizes = frame.groupby("family")["n"].nunique()
    growing = sizes.min() >= 3 and frame["family"].isin(["dataset", "file"]).sum() == 0
    as_curves = cases > _MOST_CASES or (growing and cases == sizes.sum())
    figures: list[dict[str, Any]] = []
    for name, column in (("comparisons", "comparisons"), ("time", "seconds")):
        if frame[column].notna().any():
            curves = {"kind": "scaling", "y": column, "by": "family"}
            dots = {"kind": "compare", "value": column, "width": "two" if methods > 4 else "one"}
            figures.append({"name": name, **(curves if as_curves else dots)})
    if frame["fill_ins"].notna().any():
        figures.append({"kind": "fill-in", "rows": "graph" if frame["graph"].nunique() <= _MOST_CASES else "family"})
    if frame["comparisons_g_lu"].notna().any() and cases <= 6:
        figures.append({"kind": "phases"})
    if methods > 1 and contests(frame).nunique() >= 5:
        figures.append({"kind": "profile", "value": "seconds" if frame["seconds"].notna().any() else "comparisons"})
    if frame["costs"].notna().any() and cases <= 9:
        figures.append({"kind": "break-even"})
    return figures
