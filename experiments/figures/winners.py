"""The map of the winner."""

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba
from matplotlib.patches import Rectangle

from experiments.analysis.selection import contests, numbers
from experiments.analysis.verdicts import is_noisy, leaders, log_ratios
from experiments.figures.panel import Panel
from experiments.figures.sheet import figure_kind
from experiments.figures.ticks import plain_number

_MOST_MARKS = 4


def _coordinate(rows: pd.DataFrame, column: str) -> pd.Series:
    """A numeric column. Where `density` was no parameter it is worked out from n and m."""
    if column != "density":
        return numbers(rows, column)
    n, arcs = numbers(rows, "n"), numbers(rows, "m") * np.where(rows["directed"].fillna(True), 1, 2)
    found = (arcs / (n * (n - 1))).groupby(rows["graph"]).transform("median").map(lambda x: float(f"{x:.2g}"))
    return numbers(rows, column).fillna(found) if column in rows else found


def _lead(table: pd.DataFrame, best: str, relative: bool) -> float:
    """The factor by which the best leads the baseline, or else the next."""
    rivals = [np.ones(table.shape[1])] if relative else table.dropna().drop(index=best).to_numpy()
    return min((float(np.exp(log_ratios(rival, table.loc[best]).mean())) for rival in rivals), default=np.nan)


@figure_kind("winner-map", across=2)
def winner_map(panel: Panel, *, x: str = "density", y: str = "q", value: str = "seconds") -> pd.DataFrame:
    """The best method in each cell, and the factor by which it leads; or the methods that tie."""
    ax, members = panel.ax, list(panel.series("algorithm"))
    runs = pd.DataFrame({"x": _coordinate(panel.rows, x), "y": _coordinate(panel.rows, y)})
    runs["contest"], runs["value"] = contests(panel.rows), panel.measured(panel.rows, value)
    runs["series"] = pd.concat([pd.Series(label, rows.index) for label, rows, _ in members])
    looks = {label: look for label, _, look in members}
    xs, ys = (sorted(runs[side].dropna().unique()) for side in "xy")
    records = []
    for (at_x, at_y), cell in runs.groupby(["x", "y"]):
        table = cell.groupby(["series", "contest"])["value"].first().unstack()
        best, column, row = leaders(table, is_noisy(value)), xs.index(at_x), ys.index(at_y)
        if not best:
            ax.text(column, row, "none", ha="center", va="center", fontsize="small")
            continue
        lead, tied, shown = _lead(table, best[0], panel.baseline is not None), len(best) > 1, best[:_MOST_MARKS]
        tint = "0.95" if tied else to_rgba(looks[best[0]].color, 0.25)
        ax.add_patch(Rectangle((column - 0.5, row - 0.5), 1, 1, facecolor=tint, edgecolor="white"))
        for place, name in enumerate(shown):
            at = column + 0.21 * (place - (len(shown) - 1) / 2), row + 0.17
            panel.key(name, ax.plot(*at, **looks[name].point(4.5))[0])
        factor = "" if np.isnan(lead) else f"{lead:.{int(lead < 9.95)}f}\u00d7"
        tie = "tie" if len(best) == len(shown) else f"{len(best)} tie"
        text = factor if not tied else f"{tie}, {factor}" if panel.baseline else tie
        ax.text(column, row - 0.22, text, ha="center", va="center", fontsize="small")
        records.append((at_x, at_y, "tie" if tied else best[0], lead, "; ".join(best)))
    ax.set_xticks(range(len(xs)), map(plain_number, xs), rotation=45 * (len(xs) > 7))
    ax.set_yticks(range(len(ys)), map(plain_number, ys))
    ax.set(xlim=(-0.5, max(len(xs), 1) - 0.5), ylim=(-0.5, max(len(ys), 1) - 0.5))
    ax.set(xlabel=panel.words(x).figure(), ylabel=panel.words(y).figure())
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    panel.inches_wanted = 0.6 + 0.32 * len(ys)
    rival = "baseline" if panel.baseline else "next"
    panel.caption(panel.words(value, unit=False), f": the winner and its lead over the {rival}, or those that tie.")
    return pd.DataFrame(records, columns=[x, y, "winner", "lead", "leaders"])
