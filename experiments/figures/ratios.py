"""The figure of the `versus` table."""

from typing import Any

import numpy as np
import pandas as pd

from dlu.errors import InputError
from experiments.analysis import versus as analysis
from experiments.analysis.verdicts import MARGIN
from experiments.figures.panel import Panel
from experiments.figures.sheet import figure_kind
from experiments.figures.style import looks
from experiments.tables.kinds import Margin


@figure_kind("versus", across=2, pairs=True)
def versus(panel: Panel, *, value: str = "seconds", columns: str = "case", margin: Margin = MARGIN) -> pd.DataFrame:
    """Each method over the baseline on the same instances, with its 95% interval. Left of 1 is better."""
    if panel.baseline is None:
        raise InputError("the figure versus needs a baseline, such as {ordering: markowitz}")
    ax, data = panel.ax, analysis.compare(panel.rows, panel.baseline, value, columns, margin)
    places = {name: place for place, name in enumerate(data["group"].unique())}
    named_by = "ordering" if data["algorithm"].nunique() == 1 and data["ordering"].nunique() > 0 else "algorithm"
    styles = looks(dict(zip(data["method"], data[named_by].fillna(""), strict=True)), fixed=True)
    for index, (label, rows) in enumerate(data.groupby("method", sort=False)):
        y, look = rows["group"].map(places) + 0.8 * ((index + 0.5) / len(styles) - 0.5), styles[label]
        ax.hlines(y, rows["low"], rows["high"], color=look.color, linewidth=0.9)
        ax.plot(rows["ratio"], y, **look.point())
        panel.mark_edge("y", y[rows["failed"] > 0], look)
        panel.key(label, **look.point())
    band: dict[str, Any] = {"color": "0.85", "linewidth": 0, "zorder": 0.5}
    panel.legend.add(f"within {100 * margin:g}%", ax.axvspan(1 / (1 + margin), 1 + margin, **band), last=True)
    # An interval of two instances can span decades; it runs off the axis rather than squeeze the others.
    ends = data[["ratio", "low", "high"]].clip(data["ratio"].min() / 3, data["ratio"].max() * 3).to_numpy()
    ends = np.r_[ends[np.isfinite(ends)], 1 / (1 + 2 * margin), 1 + 2 * margin]
    panel.quantity("x", ends, value)
    ax.set_xlim(ends.min() / (ends.max() / ends.min()) ** 0.04, ends.max() * (ends.max() / ends.min()) ** 0.04)
    panel.categories(list(places), 0.08 + 0.06 * len(styles))
    panel.note(analysis.method_note(margin).split("; p ")[0] + ".")
    return data
