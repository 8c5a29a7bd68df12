"""What the figures of curves share."""

from typing import Any

import pandas as pd

from experiments.figures.panel import Panel


def spread(x: pd.Series, y: pd.Series) -> pd.DataFrame:
    """The median, least and greatest y at each x."""
    points = y.groupby(x.rename("x")).agg(median="median", low="min", high="max", runs="count")
    return points[points["runs"] > 0].reset_index()


def draw_curve(panel: Panel, points: pd.DataFrame, style: dict[str, Any]) -> Any:
    """The medians of a `spread` as a line, which is returned, and its ranges as a band."""
    panel.ax.fill_between(points["x"], points["low"], points["high"], color=style["color"], alpha=0.15, lw=0)
    if (points["high"] > points["low"]).any():
        panel.note("Lines are medians and bands are ranges.")
    return panel.ax.plot(points["x"], points["median"], **style)[0]


def stacked(curves: list[pd.DataFrame]) -> pd.DataFrame:
    """The points of all the curves, of which there may be none."""
    return pd.concat(curves, ignore_index=True) if curves else pd.DataFrame(columns=["x", "median", "low", "high"])
