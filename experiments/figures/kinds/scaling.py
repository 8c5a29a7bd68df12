"""The figure `scaling`."""

from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from experiments.analysis.choices import choices, without_options
from experiments.analysis.labels import Label
from experiments.analysis.selection import numbers
from experiments.analysis.sweeps import sweeps
from experiments.figures.curves import draw_curve, spread, stacked
from experiments.figures.looks import GREYED, Look
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render
from experiments.store.roles import METHOD_ROLES


@figure_kind("scaling", Traits(has_speedup=True))
def scaling(
    frame: pd.DataFrame,
    ax: Canvas | None = None,
    *,
    x: str = "n",
    y: str = "seconds",
    hue: str = "algorithm",
    fit: bool = True,
    **common: Unpack[FigureOptions],
) -> Canvas:
    """Growth of a quantity, with its spread and the exponent of a power law fitted to the medians.

    Its `.data` has each point's median and range, and its series' `exponent`.

    Parameters
    ----------
    x : str, default "n"
        The column along the horizontal axis. It may be an option of a method, whose values then make one curve.
    y : str, default "seconds"
        The column that grows.
    hue : str, default "algorithm"
        The column that has a series per value. Different methods are never pooled.
    fit : bool, default True
        Show the exponents.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> figure = experiments.figures.scaling(frame, y="comparisons", where={"algorithm": "dlu2"})
    >>> figure.data["series"].unique().tolist()
    ['dlu2, natural', 'dlu2, markowitz']
    >>> figure.savefig("growth.pdf")
    """
    options = {role: option for role in METHOD_ROLES if (option := _option_along(frame, role, x))}
    draw = partial(_draw, x=x, y=y, hue=hue, fit=fit, is_option=bool(options))
    return render("scaling", draw, frame, ax, common, y, apart=(hue,), rows=partial(_joined, options=options))


def _joined(rows: pd.DataFrame, options: dict[str, str]) -> pd.DataFrame:
    """An option that runs along the axis tells no series apart. `options` has that of each role."""
    for role, option in options.items():
        rows = without_options(rows, role, {option})
    return rows


def _option_along(rows: pd.DataFrame, role: str, x: str) -> str | None:
    """The column of an option has its role in front if another role, or the frame itself, has one of that name."""
    option = x.removeprefix(f"{role}_")
    is_of_another_role = f"{role}_{x}" in rows
    has_it = any(each.name == option for choice in set(choices(rows, role)) if choice for each in choice.options)
    return option if has_it and not is_of_another_role else None


def _draw(panel: Panel, x: str, y: str, hue: str, fit: bool, is_option: bool) -> pd.DataFrame:
    panel.caption(panel.measure_words(y), " against ", str(panel.words(x)).lower(), ".")
    has_other_panels = len(panel.rows) < len(panel.all_rows)
    sweep = sweeps(panel.rows)
    curves, beside_panel = [], []
    for label, rows, look in panel.series(hue):
        values = panel.measured(rows, y)
        if is_option and rows[x].isna().all() and values.notna().any():
            curves.append(_draw_level(panel, label, values, look))
            continue
        points = spread(numbers(rows, x), values)
        panel.mark_failures("x", numbers(rows, x), rows, look)
        panel.note_pooling(rows, [rows[x]])
        if x == "n" and sweep[rows.index].nunique() > 1:
            panel.note("A line joins graphs or pairs that differ in more than size.")
        if points.empty:
            continue
        exponent, in_legend = _exponent(points), ""
        if fit and look != GREYED and not np.isnan(exponent) and not panel.shared.on_users_axes:
            if has_other_panels:  # they share the legend
                beside_panel.append((exponent, look))
            else:
                in_legend = f", slope {exponent:.2f}"
        panel.key(label, draw_curve(panel, points, look.line()), in_legend)
        curves.append(points.assign(series=label, exponent=exponent))
    data = stacked(curves)
    along = numbers(panel.rows, x)
    panel.scale("x", along, panel.words(x), sizes=True, log=not (is_option and along.eq(0).any()))
    panel.quantity("y", data[["low", "high"]], y)
    if beside_panel:
        _list_exponents(panel, beside_panel)
    return data.rename(columns={"x": x})


def _draw_level(panel: Panel, label: Label, values: pd.Series, look: Look) -> pd.DataFrame:
    """A method that lacks the option along the axis is a level line, and has no x."""
    median = values.median()
    panel.key(label, panel.ax.axhline(median, color=look.color, linestyle=look.linestyle, linewidth=0.8))
    panel.note("A level line is the median of a method that has no such option.")
    level = {"x": np.nan, "median": median, "low": median, "high": median, "runs": values.count(), "series": label}
    return pd.DataFrame([level])


def _exponent(points: pd.DataFrame) -> float:
    positive = points[(points["x"] > 0) & (points["median"] > 0)]
    if len(positive) < 2:
        return np.nan
    return np.polyfit(np.log(positive["x"]), np.log(positive["median"]), 1)[0]


def _list_exponents(panel: Panel, exponents: list[tuple[float, Look]]) -> None:
    panel.note("Beside each panel: the exponents of power laws through the medians.")
    step = min(0.085, 1 / len(exponents))
    outside = {"transform": panel.ax.transAxes, "clip_on": False}
    for place, (exponent, look) in enumerate(sorted(exponents, key=lambda item: -item[0])):
        height = 0.96 - step * place
        panel.ax.plot(1.05, height, **look.point(), **outside)
        panel.ax.text(1.09, height, f"{exponent:.1f}", va="center", fontsize="small", **outside)
