"""The figure of the `versus` table."""

from typing import Any

import numpy as np
import pandas as pd

from dlu.base.errors import InputError
from experiments.analysis import versus as analysis
from experiments.analysis.verdicts import MARGIN
from experiments.figures.panel import Panel
from experiments.figures.sheet import figure_kind
from experiments.tables.kinds import Margin


@figure_kind("versus", across=2, pairs=True)
def versus(panel: Panel, *, value: str = "seconds", columns: str = "case", margin: Margin = MARGIN) -> pd.DataFrame:
    """Each method over the baseline on the same instances, with its 95% interval. Left of 1 is better."""
    if panel.baseline is None:
        raise InputError("the figure versus needs a baseline, such as {ordering: markowitz}")
    ax, data = panel.ax, analysis.compare(panel.rows, panel.baseline, value, columns, margin)
    places = {name: place for place, name in enumerate(data["group"].unique())}
    named_by = "ordering" if data["algorithm"].nunique() == 1 and data["ordering"].nunique() > 0 else "algorithm"
    styles = panel.looks(data["method"], data, named_by)
    for index, (label, look) in enumerate(styles.items()):
        rows = data[data["method"] == label]
        y = rows["group"].map(places) + 0.8 * ((index + 0.5) / len(styles) - 0.5)
        ax.hlines(y, rows["low"], rows["high"], color=look.color, linewidth=0.9)
        panel.key(label, ax.plot(rows["ratio"], y, **look.point())[0])
        panel.mark_edge("y", y[rows["failed"] > 0], look)
    band: dict[str, Any] = {"color": "0.85", "linewidth": 0, "zorder": 0.5}
    panel.key(f"within {100 * margin:g}%", ax.axvspan(1 / (1 + margin), 1 + margin, **band))
    # An interval of two instances can span decades; it runs off the axis rather than squeeze the others.
    ends = data[["ratio", "low", "high"]].clip(data["ratio"].min() / 3, data["ratio"].max() * 3).to_numpy()
    ends = np.r_[ends[np.isfinite(ends)], 1 / (1 + 2 * margin), 1 + 2 * margin]
    panel.quantity("x", ends, value)
    panel.categories(places, columns, 0.08 + 0.06 * len(styles))
    panel.caption(panel.measure_words(value), ": geometric means over paired instances, with Student's 95% intervals.")
    return data
