"""The map of the winner."""

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba
from matplotlib.patches import Rectangle

from experiments.analysis.escaping import figure_text
from experiments.analysis.selection import contests, numbers, ratios_to_best, words
from experiments.figures.panel import Panel, plain_number
from experiments.figures.sheet import figure_kind


def _coordinate(rows: pd.DataFrame, column: str) -> pd.Series:
    """A numeric column. Where `density` was no parameter it is worked out from n and m."""
    if column != "density":
        return numbers(rows, column)
    n, arcs = numbers(rows, "n"), numbers(rows, "m") * np.where(rows["directed"].fillna(True), 1, 2)
    found = (arcs / (n * (n - 1))).groupby(rows["graph"]).transform("median").map(lambda x: float(f"{x:.2g}"))
    return numbers(rows, column).fillna(found) if column in rows else found


@figure_kind("winner-map", across=2)
def winner_map(panel: Panel, *, x: str = "density", y: str = "q", value: str = "seconds") -> pd.DataFrame:
    """The best method in each cell, and the factor by which it leads the next."""
    ax, members = panel.ax, list(panel.series("algorithm"))
    runs = pd.DataFrame({"x": _coordinate(panel.rows, x), "y": _coordinate(panel.rows, y)})
    runs["contest"], runs["log"] = contests(panel.rows), np.log(ratios_to_best(panel.rows, value))
    runs["series"] = pd.concat([pd.Series(label, rows.index) for label, rows, _ in members])
    looks = {label: look for label, _, look in members}
    xs, ys = (sorted(runs[side].dropna().unique()) for side in "xy")
    records = []
    for (at_x, at_y), cell in runs.groupby(["x", "y"]):
        # Only a method that solved every instance of the cell can win it.
        table = cell.groupby(["series", "contest"])["log"].min().unstack()
        ranking = table.dropna().mean(axis=1).sort_values()
        column, row = xs.index(at_x), ys.index(at_y)
        if ranking.empty:
            ax.text(column, row, "none", ha="center", va="center", fontsize=6.5)
            continue
        winner, lead = (ranking.index[0], np.exp(ranking.iloc[1] - ranking.iloc[0]) if len(ranking) > 1 else np.nan)
        tint = to_rgba(looks[winner].color, 0.22)
        ax.add_patch(Rectangle((column - 0.5, row - 0.5), 1, 1, facecolor=tint, edgecolor="white"))
        ax.plot(column, row + 0.17, **looks[winner].point(5))
        if not np.isnan(lead):
            text = f"{lead:.1f}" if lead < 9.95 else f"{lead:.0f}"
            ax.text(column, row - 0.22, text + "\u00d7", ha="center", va="center", fontsize=6.5)
        panel.key(winner, **looks[winner].point())
        records.append((at_x, at_y, winner, lead))
    ax.set_xticks(range(len(xs)), map(plain_number, xs), rotation=45 * (len(xs) > 7))
    ax.set_yticks(range(len(ys)), map(plain_number, ys))
    ax.set(xlim=(-0.5, max(len(xs), 1) - 0.5), ylim=(-0.5, max(len(ys), 1) - 0.5))
    ax.set(xlabel=figure_text(words(x)), ylabel=figure_text(words(y)))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    panel.inches_wanted = 0.6 + 0.32 * len(ys)
    panel.note(f"{words(value).removesuffix(' (s)')}: the winner and its lead over the next.")
    return pd.DataFrame(records, columns=[x, y, "winner", "lead"])
