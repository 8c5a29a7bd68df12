"""Figures of points and bars."""

from typing import Any

import numpy as np
import pandas as pd

from dlu.kernels.counter import PHASES
from experiments.analysis.selection import measured, names, series
from experiments.figures import style
from experiments.figures.panel import Panel
from experiments.figures.sheet import figure_kind

PHASE_NAMES = dict(zip(PHASES, ("G_LU", "Acyclic_L", "Acyclic_U", "Reverse_LU", "Min_add"), strict=True))
_PHASE_LOOKS = (
    (style.INDIGO, ""),
    (style.SKY, "/////"),
    ("#DDEEF8", "\\\\\\\\\\"),
    (style.VERMILION, "xxxx"),
    ("#F0E442", "...."),
    ("0.75", ""),
)


def _dots(panel: Panel, value: str, rows_by: str, hue: str, apart: tuple[str, ...]) -> pd.DataFrame:
    """A band per category, and in it a dot per series at the median, with a line over the range."""
    panel.caption(panel.measure_words(value), f" by {hue}.")
    category = names(panel.everything, rows_by)[panel.rows.index]
    places = {name: place for place, name in enumerate(category.unique())}
    shown = [
        s for s in panel.series(hue, apart) if measured(s[1], value).notna().any() or (s[1]["status"] != "ok").any()
    ]
    parts = [pd.DataFrame(columns=["category", "median", "low", "high", "series"])]
    for index, (label, rows, look) in enumerate(shown):
        offset = 0.8 * ((index + 0.5) / len(shown) - 0.5)
        own = category[rows.index].rename("category")
        points = (
            panel.measured(rows, value).groupby(own, sort=False).agg(median="median", low="min", high="max").dropna()
        )
        y = np.array([places[name] for name in points.index]) + offset
        panel.ax.hlines(y, points["low"], points["high"], color=look.color, linewidth=0.8)
        (dots,) = panel.ax.plot(points["median"], y, clip_on=False, **look.point())
        panel.mark_failures("y", own.map(places).to_numpy() + offset, rows, look)
        panel.note_pooling(rows, [own])
        if len(shown) > 1 or rows_by != hue:
            panel.key(label, dots)
        parts.append(points.reset_index().assign(series=label))
    data = pd.concat(parts[1:] or parts, ignore_index=True)
    if (data["high"] > data["low"]).any():
        panel.note("Marks are medians and lines are ranges.")
    panel.quantity("x", data[["low", "high"]], value)
    if panel.ax.get_xscale() == "linear":  # from zero, so that a small difference looks small
        panel.scale("x", [0], panel.measure_words(value), log=False)
    panel.categories(places, rows_by, 0.08 + 0.05 * len(shown))
    return data


@figure_kind("compare", across=2)
def compare(panel: Panel, *, value: str = "seconds", rows: str = "case", hue: str = "algorithm") -> pd.DataFrame:
    """One quantity, side by side for each method."""
    return _dots(panel, value, rows, hue, (rows,))


def _with_fill(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[frame["ordering"].notna() & (frame["fill_ins"].notna() | (frame["status"] != "ok"))]


@figure_kind("fill-in", rows=_with_fill, across=2)
def fill_in(panel: Panel, *, rows: str = "graph") -> pd.DataFrame:
    """The arcs that G_LU adds under each ordering."""
    # Fill-in belongs to the ordering: every algorithm that reports it reports the same.
    return _dots(panel, "fill_ins", rows, "ordering", (rows, "algorithm"))


def _with_phases(frame: pd.DataFrame) -> pd.DataFrame:
    """Every algorithm that counts, provided that one of them has phases."""
    counting = frame["algorithm"][frame["comparisons"].notna()]
    return frame[frame["algorithm"].isin(counting) & frame["comparisons_g_lu"].notna().any()]


@figure_kind("phases", rows=_with_phases, by="case", across=2)
def phases(panel: Panel) -> pd.DataFrame:
    """Comparisons stacked by phase: means over replicates, so that the parts sum to the whole."""
    panel.caption(panel.measure_words("comparisons"), " by phase, as means over the instances.")
    method = series(panel.everything, "algorithm", (panel.shared.by,) if panel.shared.by else ())[panel.rows.index]
    parts = {name: f"comparisons_{phase}" for phase, name in PHASE_NAMES.items()}
    anywhere = pd.DataFrame(
        {name: panel.measured(panel.everything, part, "comparisons") for name, part in parts.items()}
    )
    anywhere["no phases"] = panel.measured(panel.everything, "comparisons").where(anywhere.isna().all(axis=1))
    data = anywhere.loc[panel.rows.index].groupby(method.rename("series"), sort=False).mean()
    panel.note_pooling(panel.rows, [method])
    left = np.zeros(len(data))
    for name, (colour, hatch) in zip(data.columns, _PHASE_LOOKS, strict=True):
        sizes = data[name].fillna(0).to_numpy()
        paint: dict[str, Any] = {"facecolor": colour, "hatch": hatch, "edgecolor": "black", "linewidth": 0.4}
        bars = panel.ax.barh(np.flatnonzero(sizes), sizes[sizes > 0], 0.7, left[sizes > 0], **paint)
        if anywhere[name].fillna(0).any():
            panel.key(name, bars if len(bars) else panel.ax.fill([], [], **paint)[0])
        left += sizes
    for place, (label, total) in enumerate(zip(data.index, left, strict=True)):
        statuses = panel.rows["status"][method == label]
        number = f"{total:.3g}" if panel.baseline else f"{total:,.0f}"
        text = number if (statuses == "ok").any() else statuses.iloc[0]
        panel.ax.annotate(text, (total, place), (2, 0), textcoords="offset points", va="center", fontsize="small")
    panel.quantity("x", [0, 1.35 * max(left.max(), 1)], "comparisons", log=False)
    panel.categories(list(data.index), "algorithm", 0.17)
    return data.reset_index()


@figure_kind("comparisons-time")
def comparisons_time(panel: Panel, *, hue: str = "algorithm") -> pd.DataFrame:
    """Solve time against comparisons, a point per run; the diagonals are constant times per comparison."""
    panel.caption(panel.measure_words("seconds"), " against comparisons, a point per run.")
    parts = [pd.DataFrame({"comparisons": [], "seconds": []})]
    for label, rows, look in panel.series(hue):
        points = pd.DataFrame({name: panel.measured(rows, name) for name in ("comparisons", "seconds")}).dropna()
        if len(points):
            panel.key(label, panel.ax.plot(points["comparisons"], points["seconds"], alpha=0.8, **look.point(3))[0])
            parts.append(points.assign(series=label))
    data = pd.concat(parts[1:] or parts, ignore_index=True)
    panel.quantity("x", data["comparisons"], "comparisons")
    panel.quantity("y", data["seconds"], "seconds")
    if panel.baseline:
        return data
    (low, high), (bottom, top) = panel.ax.get_xlim(), panel.ax.get_ylim()
    along = np.geomspace(max(low, 1), max(high, 2), 50)
    for nanoseconds in (0.1, 1, 10):
        panel.ax.plot(along, along * nanoseconds * 1e-9, color="0.6", linewidth=0.6, linestyle="--", zorder=1)
    panel.sample("0.1, 1 and 10 ns each", color="0.6", linewidth=0.6, linestyle="--")
    panel.ax.set(xlim=(low, high), ylim=(bottom, top))
    return data
