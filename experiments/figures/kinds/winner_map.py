"""The figure `winner-map`."""

from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd
from matplotlib.patches import Rectangle

from experiments.analysis.coordinates import are_labels, in_order, positions
from experiments.analysis.labels import Label
from experiments.analysis.selection import contests
from experiments.analysis.text import plain
from experiments.analysis.verdicts import Correction, correction_note, factor_between, leaders
from experiments.figures.looks import Look
from experiments.figures.map_axes import label_columns
from experiments.figures.palettes import paler
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render
from experiments.figures.ticks import plain_number
from experiments.store.columns import column_of

_MOST_MARKS = 4  # in a cell
_ROW_INCHES = 0.32


@figure_kind("winner-map", Traits(panels_across=2))
def winner_map(
    frame: pd.DataFrame,
    ax: Canvas | None = None,
    *,
    x: str = "density",
    y: str = "q",
    value: str = "seconds",
    correction: Correction = "holm",
    **common: Unpack[FigureOptions],
) -> Canvas:
    """The best method in each cell, and the factor by which it leads; or the methods that tie.

    Its `.data` has each cell's `winner`, `lead` and `leaders`.

    Parameters
    ----------
    x : str, default "density"
        The column across.
    y : str, default "q"
        The column whose numbers go upward, or whose names go down.
    value : str, default "seconds"
        The column to compare, of which less is better.
    correction : {"holm", "none"}, default "holm"
        "holm" makes the tests stricter the more there are. "none" is for a test that you planned before the runs.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> experiments.figures.winner_map(frame, x="n", value="comparisons").data["n"].tolist()
    [64.0, 256.0, 576.0]
    """
    return render("winner-map", partial(_draw, x=x, y=y, value=value, correction=correction), frame, ax, common, value)


def _draw(panel: Panel, x: str, y: str, value: str, correction: Correction) -> pd.DataFrame:
    ax, methods = panel.ax, list(panel.series("algorithm", all_in_colour=True))
    looks = {each.label: each.look for each in methods}
    runs = pd.DataFrame({"x": positions(panel.rows, x), "y": positions(panel.rows, y)})
    runs["contest"] = contests(panel.rows)
    runs["value"] = panel.measured(panel.rows, value)
    runs["method"] = pd.concat([pd.Series(each.label, each.rows.index) for each in methods])
    xs, ys = (in_order(runs[axis].dropna()) for axis in "xy")
    up = -1 if are_labels(runs["y"]) else 1
    records = []
    for (at_x, at_y), cell in runs.groupby(["x", "y"]):
        values = cell.groupby(["method", "contest"])["value"].first().unstack()
        best = leaders(values, column_of(panel.rows, value).noisy, correction)
        centre = xs.index(at_x), ys.index(at_y)
        if not best:
            ax.text(*centre, "none", ha="center", va="center", fontsize="small")
            continue
        lead = _lead(values, best[0], over_baseline=panel.baseline is not None)
        _draw_cell(panel, centre, {method: looks[method] for method in best}, lead, up)
        records.append((at_x, at_y, "tie" if len(best) > 1 else str(best[0]), lead, "; ".join(map(str, best))))
    if are_labels(runs["y"]):
        panel.categories(ys, inches_each=_ROW_INCHES, striped=False)
    else:
        ax.set_yticks(range(len(ys)), map(plain_number, ys))
        ax.set(ylim=(-0.5, max(len(ys), 1) - 0.5), ylabel=panel.words(y).figure())
        panel.inches_wanted = 0.6 + _ROW_INCHES * len(ys)
    label_columns(panel, xs, x, ys)
    rival = "baseline" if panel.baseline else "next"
    panel.caption(panel.words(value, unit=False), f": the winner and its lead over the {rival}, or those that tie.")
    panel.note(correction_note(correction))
    return pd.DataFrame(records, columns=[x, y, "winner", "lead", "leaders"])


def _lead(values: pd.DataFrame, best: Label, over_baseline: bool) -> float:
    """The factor by which the best leads the baseline, over which the values already are, or else the next."""
    rivals = [np.ones(values.shape[1])] if over_baseline else values.dropna().drop(index=[best]).to_numpy()
    factors = [factor_between(rival, values.loc[best]) for rival in rivals]
    return float(np.min(factors)) if factors else np.nan


def _draw_cell(panel: Panel, centre: tuple[int, int], best: dict[Label, Look], lead: float, up: int) -> None:
    """The marks of the leaders above, and their lead or the word "tie" below. `up` is the sign of a step upward."""
    x, y = centre
    marked = list(best)[:_MOST_MARKS]
    tint = "0.95" if len(best) > 1 else paler(best[marked[0]].color, 0.25)
    panel.ax.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=tint, edgecolor="white"))
    for place, method in enumerate(marked):
        offset = 0.21 * (place - (len(marked) - 1) / 2)
        panel.key(method, panel.ax.plot(x + offset, y + 0.17 * up, **best[method].point(4.5))[0])
    decimals = 1 if lead < 9.95 else 0
    text = "" if np.isnan(lead) else f"{lead:.{decimals}f}\u00d7"
    if len(best) > 1:
        tie = "tie" if len(best) == len(marked) else f"{len(best)} tie"
        text = f"{tie}, {text}" if panel.baseline else tie
    panel.ax.text(x, y - 0.22 * up, plain(text).figure(), ha="center", va="center", fontsize="small")
