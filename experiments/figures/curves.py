"""Figures of curves."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.naming import plain
from experiments.analysis.selection import contests, measured, numbers, ratios_to_best
from experiments.figures.panel import Panel
from experiments.figures.sheet import NothingToDraw, figure_kind


def _spread(x: pd.Series, y: pd.Series) -> pd.DataFrame:
    """The median, least and greatest y at each x."""
    points = y.groupby(x.rename("x")).agg(median="median", low="min", high="max", runs="count")
    return points[points["runs"] > 0].reset_index()


def _curve(panel: Panel, points: pd.DataFrame, style: dict[str, Any]) -> Any:
    panel.ax.fill_between(points["x"], points["low"], points["high"], color=style["color"], alpha=0.15, lw=0)
    if (points["high"] > points["low"]).any():
        panel.note("Lines are medians and bands are ranges.")
    return panel.ax.plot(points["x"], points["median"], **style)[0]


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=["x", "median", "low", "high"])


@figure_kind("scaling")
def scaling(
    panel: Panel, *, x: str = "n", y: str = "seconds", hue: str = "algorithm", fit: bool = True
) -> pd.DataFrame:
    """Growth of a quantity, with its spread and the exponent of a power law fitted to the medians."""
    panel.caption(panel.measure_words(y), " against ", str(panel.words(x)).lower(), ".")
    parts, exponents = [], []
    for label, rows, look in panel.series(hue):
        points = _spread(numbers(rows, x), panel.measured(rows, y))
        panel.mark_failures("x", numbers(rows, x), rows, look)
        panel.note_pooling(rows, [rows[x]])
        if points.empty:
            continue
        positive = points[(points["x"] > 0) & (points["median"] > 0)]
        exponent = np.polyfit(np.log(positive["x"]), np.log(positive["median"]), 1)[0] if len(positive) > 1 else np.nan
        shown = fit and not np.isnan(exponent) and not panel.shared.alone
        if shown and len(panel.rows) < len(panel.everything):
            exponents.append((exponent, look))
        panel.key(label, _curve(panel, points, look.line()), f", slope {exponent:.2f}" * (shown and not exponents))
        parts.append(points.assign(series=label, exponent=exponent))
    data = _joined(parts)
    panel.scale("x", numbers(panel.rows, x), panel.words(x), sizes=True)
    panel.quantity("y", data[["low", "high"]], y)
    if exponents:  # the legend is shared by all panels, so each lists its own beside it
        panel.note("Beside each panel: the exponents of power laws through the medians.")
        step = min(0.085, 1 / len(exponents))
        for place, (exponent, look) in enumerate(sorted(exponents, key=lambda item: -item[0])):
            at = {"transform": panel.ax.transAxes, "clip_on": False}
            panel.ax.plot(1.05, 0.96 - step * place, **look.point(), **at)
            panel.ax.text(1.09, 0.96 - step * place, f"{exponent:.1f}", va="center", fontsize="small", **at)
    return data.rename(columns={"x": x})


@figure_kind("profile")
def profile(panel: Panel, *, value: str = "seconds", hue: str = "algorithm") -> pd.DataFrame:
    """Dolan and Moré's performance profile: the share of instances within a factor of the best."""
    ratios, contest = panel.measured(panel.rows, value), contests(panel.rows)
    name = panel.measure_words(value) if panel.baseline else panel.words(value, unit=False).plus(" over the best")
    panel.caption(name, ": the share of instances on which each method is within that factor.")
    ratios = ratios if panel.baseline else ratios_to_best(panel.rows, value)
    finite, instances = ratios[np.isfinite(ratios) & (ratios > 0)], contest.nunique()
    panel.scale("x", [1, 2, *finite], name)
    start, end = panel.ax.get_xticks()[[0, -1]]
    everyone, parts = list(panel.series(hue)), []
    for place, (label, rows, look) in enumerate(everyone):
        own = ratios[rows.index].groupby(contest[rows.index]).min()
        if own.isna().all() and (rows["status"] == "ok").all():
            continue  # the quantity does not apply to this method
        steps = np.sort(own[np.isfinite(own)].to_numpy())
        at = np.unique([start, *steps, end])
        share = np.searchsorted(steps, at, side="right") / instances
        panel.key(label, panel.ax.step(at, share, where="post", markevery=[], **look.line())[0])
        marks = start * (end / start) ** ((np.arange(4) + (place + 0.5) / len(everyone)) / 4)
        panel.ax.plot(marks, np.searchsorted(steps, marks, side="right") / instances, **look.point())
        parts.append(pd.DataFrame({"series": label, "factor": at, "share": share}))
    panel.scale("y", [0, 0.5, 1], plain(f"Share of {instances} instances"), log=False)
    return _joined(parts)


def _raised(frame: pd.DataFrame) -> pd.DataFrame:
    rows = frame[frame["ordering"] == "od-raising"]
    if rows.empty or "strength" not in rows:
        raise NothingToDraw("it needs the ordering od-raising with a swept strength")
    others = rows["ordering_options"].fillna("").str.replace(r"(, )?strength=[^,]*", "", regex=True)
    return rows.assign(ordering_options=others)


@figure_kind("od-raising", rows=_raised)
def od_raising(panel: Panel, *, y: str = "comparisons") -> pd.DataFrame:
    """What raising the origins and destinations saves, and the fill-in that it costs, against no raising."""
    weakest = f"strength {numbers(panel.rows, 'strength').min():g}"
    against = panel.name_of_baseline() if panel.baseline else plain(weakest)
    panel.caption(panel.words(y, unit=False), " and fill-ins as the ends are raised, over those of ", against, ".")
    parts = []
    for label, rows, look in panel.series("algorithm"):
        strength = numbers(rows, "strength")
        panel.mark_failures("x", strength, rows, look)
        panel.note_pooling(rows, [strength])
        fill: dict[str, Any] = {"color": "0.45", "linestyle": ":", "marker": "_"}
        for column, name, style in ((y, label, look.line()), ("fill_ins", "fill-ins", fill)):
            values = panel.measured(rows, column)
            start = values.where(strength == strength.min()).groupby(contests(rows)).transform("median")
            points = _spread(strength, values if panel.baseline else values / start.where(start > 0))
            if len(points):
                panel.key(name, _curve(panel, points, style))
                parts.append(points.assign(series=label, quantity=column))
    data = _joined(parts)
    panel.ax.axhline(1, color="0.3", linewidth=0.6, zorder=1)
    panel.scale("x", numbers(panel.rows, "strength"), panel.words("strength"), log=False)
    panel.scale("y", data[["low", "high"]], plain("Ratio to ").plus(against))
    return data.rename(columns={"x": "strength"})


def _total(values: Callable[[str], pd.Series], rounds: Any) -> Any:
    """The median seconds of ordering and set-up, and of so many solves."""
    each = values("seconds_per_round").fillna(values("seconds")).median()
    return (values("seconds_total") - values("seconds")).median() + each * rounds


@figure_kind("break-even", by="case")
def break_even(panel: Panel) -> pd.DataFrame:
    """Ordering, set-up and a number of re-solves, from the time per round; a ring marks overtaking Dijkstra."""
    panel.caption(panel.measure_words("seconds_in_all"), " of ordering, set-up and so many solves, from medians.")
    paid_off = measured(panel.everything, "break_even_round")
    rounds = np.geomspace(1, 10 ** np.ceil(np.log10(max(3 * paid_off.max(), 100) if paid_off.any() else 100)), 25)
    parts: list[pd.DataFrame] = []
    for label, rows, look in panel.series("algorithm"):
        total = partial(_total, partial(measured, rows))
        theirs = partial(_total, partial(panel.of_partners, rows)) if panel.baseline else lambda _: 1.0
        panel.mark_failures("x", 1.0, rows, look)
        if np.isnan(total(1) / theirs(1)):
            continue
        (line,) = panel.ax.plot(rounds, total(rounds) / theirs(rounds), markevery=(len(parts) % 6, 6), **look.line())
        panel.key(label, line)
        at = paid_off[rows.index].fillna(np.inf).median()
        if 1 < at < np.inf:
            ring = {"marker": "o", "markersize": 9, "fillstyle": "none", "linestyle": "none"}
            panel.ax.plot(at, total(at) / theirs(at), color=look.color, **ring)
            panel.sample("overtakes Dijkstra", color="black", **ring)
        parts.append(pd.DataFrame({"series": label, "rounds": rounds, "seconds": total(rounds) / theirs(rounds)}))
    data = _joined(parts)
    panel.scale("x", rounds, "Solves")
    panel.quantity("y", data.get("seconds", []), "seconds_in_all")
    return data
