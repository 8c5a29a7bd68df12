"""The figure `rounds`."""

from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from experiments.analysis.selection import measured
from experiments.figures.curves import draw_curve, spread, stacked
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render
from experiments.store.rounds import is_per_round, per_round
from experiments.store.statuses import DECLINED

_MOST_MARKS = 20  # on a curve


def _with_costs(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[runs["costs"].notna() & ~runs["status"].isin(DECLINED)]


@figure_kind("rounds", Traits(by="case", has_rounds=True))
def rounds(
    frame: pd.DataFrame,
    ax: Canvas | None = None,
    *,
    y: str = "seconds",
    hue: str = "algorithm",
    **common: Unpack[FigureOptions],
) -> Canvas:
    """The time, or a count, in each round of a sequence of lengths.

    It takes the frame of runs or that of rounds. Its `.data` has each round's median and range over the instances.

    Parameters
    ----------
    y : str, default "seconds"
        A column of `load(per="round")`, such as `comparisons` or `arcs_changed`.
    hue : str, default "algorithm"
        The column that has a series per value. Different methods are never pooled.

    Examples
    --------
    >>> import experiments
    >>> costs = {"kind": "parametric", "rounds": 3}
    >>> config = {"graphs": {"family": "grid", "rows": 4}, "costs": costs, "algorithms": "dlu2", "figures": []}
    >>> frame = experiments.run(config, "results/three-rounds")
    >>> experiments.figures.rounds(frame, y="comparisons").data["round"].tolist()
    [1, 2, 3]
    """
    if is_per_round(frame):
        by_round = frame.assign(_run=pd.factorize(frame["run_id"])[0]).reset_index(drop=True)
    else:
        by_round = per_round(frame.assign(_run=np.arange(len(frame))))
    # Methods are paired and grouped as runs, each with its mean.
    values = measured(by_round, y)
    runs = by_round.assign(**{y: values.groupby(by_round["_run"]).transform("mean")}).drop_duplicates("_run")
    points = pd.DataFrame({"run": by_round["_run"], "round": by_round["round"], "value": values}).dropna()
    draw = partial(_draw, points=points, y=y, hue=hue)
    return render("rounds", draw, runs.drop(columns="round"), ax, common, y, apart=(hue,), rows=_with_costs)


def _draw(panel: Panel, points: pd.DataFrame, y: str, hue: str) -> pd.DataFrame:
    """`points` has the `value` of each `run` in each `round`."""
    panel.caption(panel.measure_words(y), " in each round.")
    curves = []
    for label, rows, look in panel.series(hue):
        panel.mark_failures("x", 1.0, rows, look)
        panel.note_pooling(rows, [rows["algorithm"]])
        own = _points_of(panel, rows, points)
        curve = spread(own["round"].astype(int), own["value"])
        if len(curve):
            style = look.line() | {"markevery": -(-len(curve) // _MOST_MARKS)}
            panel.key(label, draw_curve(panel, curve, style))
            curves.append(curve.assign(series=label))
    data = stacked(curves)
    panel.ax.set_xlabel("Round")
    panel.ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    panel.quantity("y", data[["low", "high"]], y, from_zero=panel.baseline is None)
    return data.rename(columns={"x": "round"})


def _points_of(panel: Panel, rows: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """Those of these runs; with a baseline, over its value in the same round."""
    runs = pd.DataFrame({"run": rows["_run"]})
    if panel.baseline is None:
        return runs.merge(points, on="run")
    runs["partner"] = panel.of_partners(rows, "_run")
    theirs = points.rename(columns={"run": "partner", "value": "theirs"}).astype({"partner": float})
    paired = runs.merge(points, on="run").merge(theirs, on=["partner", "round"])
    return paired.assign(value=panel.ratio(paired["value"], paired["theirs"]))
