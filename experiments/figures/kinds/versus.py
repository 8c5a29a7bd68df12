"""The figure of the `versus` table."""

from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from experiments.analysis import versus as analysis
from experiments.analysis.selection import Columns
from experiments.analysis.verdicts import MARGIN, Correction, Margin, correction_note
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render
from experiments.store.roles import METHOD_COLUMNS

# An interval of two instances can span decades. Beyond this factor it runs off the axis, and squeezes no other.
_FARTHEST_END = 3


@figure_kind("versus", Traits(panels_across=2, pairs_rows=True, needs_baseline=True))
def versus(
    frame: pd.DataFrame,
    ax: Canvas | None = None,
    *,
    value: str = "seconds",
    columns: Columns = "case",
    margin: Margin = MARGIN,
    correction: Correction = "holm",
    **common: Unpack[FigureOptions],
) -> Canvas:
    """Each method over the baseline on the same instances, with its 95% interval. Left of 1 is better.

    It needs a `baseline`.

    Its `.data` and `.instances` are those of the table `versus`.

    Parameters
    ----------
    value : str, default "seconds"
        The column to compare, of which less is better.
    columns : str or list of str, default "case"
        The column or columns that group the instances.
    margin : float, default 0.05
        The share within which two methods count as the same.
    correction : {"holm", "none"}, default "holm"
        "holm" makes the tests stricter the more there are. "none" is for a test that you planned before the runs.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> figure = experiments.figures.versus(frame, baseline={"ordering": "natural"}, value="comparisons")
    >>> figure.data["method"].unique().tolist()
    ['dlu1, markowitz', 'dlu2, markowitz']
    """
    draw = partial(_draw, value=value, columns=columns, margin=margin, correction=correction)
    return render("versus", draw, frame, ax, common, value)


def _draw(panel: Panel, value: str, columns: Columns, margin: float, correction: Correction) -> pd.DataFrame:
    data, instances = analysis.compare(panel.rows, panel.baseline or {}, value, columns, margin, correction)
    panel.shared.instances.append(instances)
    first_runs = panel.rows.loc[data.index]
    looks = panel.looks(data["method"], first_runs, "algorithm")
    places = {group: place for place, group in enumerate(data["group"].unique())}
    for index, (label, look) in enumerate(looks.items()):
        rows = data[data["method"] == label]
        y = rows["group"].map(places) + 0.8 * ((index + 0.5) / len(looks) - 0.5)
        panel.ax.hlines(y, rows["low"], rows["high"], color=look.color, linewidth=0.9)
        panel.key(label, panel.ax.plot(rows["ratio"], y, **look.point())[0])
        panel.mark_edge("y", y[rows["failed"] > 0], look)
    band = panel.ax.axvspan(1 / (1 + margin), 1 + margin, color="0.85", linewidth=0, zorder=0.5)
    panel.key(f"within {100 * margin:g}%", band)
    reach = data["ratio"].min() / _FARTHEST_END, data["ratio"].max() * _FARTHEST_END
    ends = data[["ratio", "low", "high"]].clip(*reach).to_numpy()
    panel.quantity("x", [*ends[np.isfinite(ends)], 1 / (1 + 2 * margin), 1 + 2 * margin], value)
    panel.categories(places, inches_each=0.08 + 0.06 * len(looks))
    panel.caption(panel.measure_words(value), ": geometric means over paired instances, with Student's 95% intervals.")
    panel.note(correction_note(correction))
    return data.join(first_runs[list(METHOD_COLUMNS)])
