"""The figure `scatter`."""

from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from experiments.analysis import pairing
from experiments.analysis.selection import measured, series, with_orderings
from experiments.analysis.text import plain
from experiments.figures.looks import Look
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render
from experiments.store.statuses import FAILED

_BEYOND_THE_DATA = 1.04  # where failures stand, as a share of the axis
_MOST_INCHES_HIGH = 3.4


@figure_kind("scatter", Traits(needs_baseline=True))
def scatter(
    frame: pd.DataFrame,
    ax: Canvas | None = None,
    *,
    value: str = "seconds",
    hue: str = "algorithm",
    **common: Unpack[FigureOptions],
) -> Canvas:
    """Each method against the baseline, with a point per instance about the diagonal, and failures at the edge.

    It needs a `baseline`.

    Its `.data` has each point's `value` and `run_id`, and the baseline's as `rival_value` and `rival_run_id`.
    The value of a run that failed is missing.

    Parameters
    ----------
    value : str, default "seconds"
        The column to compare, of which less is better.
    hue : str, default "algorithm"
        The column that has a series per value. Different methods are never pooled.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> data = experiments.figures.scatter(frame, baseline="natural", value="fill_ins").data
    >>> data.loc[0, ["series", "value", "rival_value"]].astype(str).tolist()
    ['dlu1', '366.0', '686.0']
    """
    draw = partial(_draw, value=value, hue=hue)
    return render("scatter", draw, frame, ax, common, value, apart=(hue,), rows=pairing.against_baseline)


def _draw(panel: Panel, value: str, hue: str) -> pd.DataFrame:
    points = _points(panel, value)
    clouds = []
    for label, rows, look in panel.series(hue):
        own = points[points.index.isin(rows.index)]
        if len(own):
            solved = own.dropna(subset=["value", "rival_value"])
            panel.key(label, panel.ax.plot(solved["rival_value"], solved["value"], clip_on=False, **look.point(3.5))[0])
            _mark_failures(panel, own, look)
            clouds.append(own.assign(series=label))
    methods = with_orderings(panel.all_rows, series(panel.all_rows, "algorithm")).unique()
    subject = panel.shared.naming.show(methods[0]) if len(methods) == 1 else plain("each method")
    rival, quantity = panel.name_of_baseline(), panel.words(value, unit=False)
    unit = str(panel.words(value)).removeprefix(str(quantity))
    values = points[["value", "rival_value"]]  # of all the panels, which so have one range
    panel.scale("x", values, quantity.plus(" of ", rival, unit))
    panel.scale("y", values, quantity.plus(" of ", subject, unit) if len(methods) == 1 else quantity.plus(unit))
    panel.ax.plot([0, 1], [0, 1], transform=panel.ax.transAxes, color="0.3", linewidth=0.6, zorder=1)
    panel.inches_wanted = min(0.9 * panel.inches, _MOST_INCHES_HIGH)
    panel.caption(quantity, " of ", subject, " against ", rival, ", with a point per instance.")
    panel.note(f"Above the diagonal, {rival} is better.")
    if failures := points["instance"][points["rival_value"].isna()].nunique():
        panel.note(f"The baseline failed on {failures} of the instances.")
    panel.note_caveats(value)
    return pd.concat(clouds, ignore_index=True) if clouds else points.iloc[:0]


def _points(panel: Panel, value: str) -> pd.DataFrame:
    """A row per run of the whole figure, if it and its partner each have a value or have failed."""
    rows = panel.all_rows
    rivals = panel.shared.partners.loc[rows["partner"]].set_axis(rows.index)
    points = rows.reindex(columns=["instance", "replicate", "run_id"]).assign(
        value=measured(rows, value), rival_run_id=rivals["run_id"], rival_value=measured(rivals, value)
    )
    is_shown = points["value"].notna() | rows["status"].isin(FAILED)
    is_rival_shown = points["rival_value"].notna() | rivals["status"].isin(FAILED)
    return points[is_shown & is_rival_shown]


def _mark_failures(panel: Panel, points: pd.DataFrame, look: Look) -> None:
    """Above the axes if the method failed, to their right if the baseline did, and in the corner if both did."""
    ax = panel.ax
    x, y = points["rival_value"].to_numpy(), points["value"].to_numpy()
    edge = np.full(len(points), _BEYOND_THE_DATA)
    for is_there, across, up, transform in (
        (np.isnan(y) & ~np.isnan(x), x, edge, ax.get_xaxis_transform()),
        (np.isnan(x) & ~np.isnan(y), edge, y, ax.get_yaxis_transform()),
        (np.isnan(x) & np.isnan(y), edge, edge, ax.transAxes),
    ):
        if is_there.any():
            ax.plot(across[is_there], up[is_there], transform=transform, clip_on=False, **look.point(3.5))
            panel.note(
                "Runs that failed are beyond the dotted lines: a method's above, and the baseline's at the right."
            )
            frame = [0, 1, 1], [1, 1, 0]
            (border,) = ax.plot(
                *frame, transform=ax.transAxes, clip_on=False, color="0.3", linewidth=0.6, linestyle=":"
            )
            panel.key("failed, if beyond", border)
