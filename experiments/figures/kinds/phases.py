"""The figure `phases`."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from experiments.analysis.selection import series
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render
from experiments.store.columns import PHASE_NAMES

_HATCHES = ("", "/////", "\\\\\\\\\\", "xxxx", "....", "")  # of each phase, and then of an algorithm that has none


def _with_phases(frame: pd.DataFrame) -> pd.DataFrame:
    """Every algorithm that counts, provided that one of them has phases."""
    counting = frame["algorithm"][frame["comparisons"].notna()]
    return frame[frame["algorithm"].isin(counting) & frame["comparisons_g_lu"].notna().any()]


@figure_kind("phases", Traits(by="case", panels_across=2))
def phases(frame: pd.DataFrame, ax: Canvas | None = None, **common: Unpack[FigureOptions]) -> Canvas:
    """Comparisons stacked by phase: means over replicates, so that the parts sum to the whole.

    Its `.data` has a row per bar and a column per phase.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> experiments.figures.phases(frame, where={"n": 64}).data.columns.tolist()[1:6]
    ['G_LU', 'Acyclic_L', 'Acyclic_U', 'Reverse_LU', 'Min_add']
    """
    return render("phases", _draw, frame, ax, common, "comparisons", rows=_with_phases)


def _draw(panel: Panel) -> pd.DataFrame:
    panel.caption(panel.measure_words("comparisons"), " by phase, as means over the instances.")
    by = panel.shared.by
    method = series(panel.all_rows, "algorithm", (by,) if by else ())[panel.rows.index]
    in_all_panels = _by_phase(panel)
    data = in_all_panels.loc[panel.rows.index].groupby(method.rename("series"), sort=False).mean()
    panel.note_pooling(panel.rows, [method])
    totals = np.zeros(len(data))
    for phase, colour, hatch in zip(data.columns, panel.palette.phases, _HATCHES, strict=True):
        sizes = data[phase].fillna(0).to_numpy()
        paint: dict[str, Any] = {"facecolor": colour, "hatch": hatch, "edgecolor": "black", "linewidth": 0.4}
        bars = panel.ax.barh(np.flatnonzero(sizes), sizes[sizes > 0], 0.7, totals[sizes > 0], **paint)
        if in_all_panels[phase].fillna(0).any():
            panel.key(phase, bars if len(bars) else panel.ax.fill([], [], **paint)[0])
        totals += sizes
    for place, (label, total) in enumerate(zip(data.index, totals, strict=True)):
        statuses = panel.rows["status"][method == label]
        number = f"{total:.3g}" if panel.baseline else f"{total:,.0f}"
        text = number if (statuses == "ok").any() else statuses.iloc[0]
        panel.ax.annotate(text, (total, place), (2, 0), textcoords="offset points", va="center", fontsize="small")
    panel.quantity("x", [0, 1.35 * max(totals.max(), 1)], "comparisons", log=False)  # with room for the numbers
    panel.categories(data.index, inches_each=0.17)
    return data.reset_index()


def _by_phase(panel: Panel) -> pd.DataFrame:
    """A row per run of the whole figure, and a column per phase."""
    rows = panel.all_rows
    parts = pd.DataFrame(
        {name: panel.measured(rows, f"comparisons_{phase}", over="comparisons") for phase, name in PHASE_NAMES.items()}
    )
    parts["no phases"] = panel.measured(rows, "comparisons").where(parts.isna().all(axis=1))
    return parts
