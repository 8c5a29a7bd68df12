"""The figure `elimination`."""

from functools import partial
from typing import Literal, Unpack

import numpy as np
import pandas as pd
from matplotlib.transforms import Bbox, TransformedBbox

from dlu.base.arrays import Array
from experiments.analysis.selection import names
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render
from experiments.figures.sketched import per_method, whose_work
from experiments.runner.instance.sketches.subject import unpacked

_SKETCH = "sketch_steps"
_QUANTITIES = ("comparisons", "fill_ins")
_LINEAR_UP_TO = 10  # the greatest total over the least
_DECADES_BELOW = 2  # the least total, on a logarithmic axis
_MARKS_APART = 0.25  # along a curve, as a share of the axes' diagonal
_STRIP_HEIGHT = 0.04  # of the marks of one ordering's ends, as a share of the axes
_MOST_FOR_STRIPS = 0.3


def rows_to_draw(frame: pd.DataFrame, quantities: tuple[str, ...] = _QUANTITIES) -> pd.DataFrame:
    """A panel per algorithm and `quantity`."""
    rows = per_method(frame, _SKETCH)
    rows = rows.assign(quantity=[quantities] * len(rows)).explode("quantity", ignore_index=True)
    return rows.assign(panel=list(names(rows, ["algorithm", "quantity"])))


@figure_kind("elimination", Traits(by="panel", panels_across=2, sketch=_SKETCH, has_own_titles=True))
def elimination(
    frame: pd.DataFrame,
    ax: Canvas | None = None,
    *,
    y: Literal["comparisons", "fill_ins"] | None = None,
    **common: Unpack[FigureOptions],
) -> Canvas:
    """Comparisons and fill-ins as they add up along each order, with the pairs' ends marked, for the first instance.

    The study must have listed this figure, so that its runs stored a sketch of their steps.

    Its `.data` has the `total` of each `quantity` up to a `rank`. A graph of over 1,000 nodes has some of its ranks.

    Parameters
    ----------
    y : {"comparisons", "fill_ins"}, optional
        Draw just this one.

    Examples
    --------
    >>> import experiments
    >>> study = {"graphs": {"family": "grid", "rows": 3}, "algorithms": "dlu2", "measure": "counts"}
    >>> frame = experiments.run(study | {"figures": ["elimination"]})
    >>> experiments.figures.elimination(frame, y="fill_ins").data["total"].tolist()
    [2.0, 6.0, 8.0, 12.0, 14.0, 16.0, 16.0, 16.0, 16.0]
    """
    rows = partial(rows_to_draw, quantities=_QUANTITIES if y is None else (y,))
    return render("elimination", draw, frame, ax, common, y or "comparisons", rows=rows)


def draw(panel: Panel) -> pd.DataFrame:
    panel.caption(f"The work {whose_work(panel)} as it adds up along each order, from its first node to its last.")
    panel.note("A comparison counts at the node that it tries as a way through. The strips mark the ends of the pairs.")
    quantity = panel.rows["quantity"].iloc[0]
    if panel.all_rows["algorithm"].nunique() > 1:
        panel.title = panel.shared.naming.show(names(panel.rows, "algorithm").iloc[0]).figure()
    all_series = list(panel.series("ordering", apart=("algorithm",)))
    strip = min(_STRIP_HEIGHT, _MOST_FOR_STRIPS / len(all_series))
    curves = []
    for place, (label, rows, look) in enumerate(all_series):
        steps = unpacked(rows[_SKETCH].iloc[0])
        left = steps["rank"][-1] + 1 - steps["rank"]
        total = steps[quantity]
        if panel.baseline is not None:
            total = total / (panel.of_partners(rows, quantity).iloc[0] or np.nan)
        panel.key(
            label, panel.ax.plot(left, total, markevery=(0.03 * place % _MARKS_APART, _MARKS_APART), **look.line())[0]
        )
        height = strip * (len(all_series) - place - 0.5)
        on_strip = panel.ax.get_xaxis_transform()
        ends = left[steps["is_end"]]
        panel.ax.vlines(ends, height - 0.4 * strip, height + 0.4 * strip, look.color, lw=0.5, transform=on_strip)
        if panel.palette.is_grey:  # a shade alone does not tell whose strip it is
            panel.ax.plot(1.015, height, transform=panel.ax.transAxes, clip_on=False, **look.point(3))
        columns = {"rank": steps["rank"], "nodes_left": left, "is_end": steps["is_end"], "total": total}
        curves.append(pd.DataFrame(columns).assign(quantity=quantity, series=label))
    panel.sample("ends of the pairs", color="black", marker="|", linestyle="none")
    data = pd.concat(curves, ignore_index=True)
    _scale_nodes_left(panel, n=data["nodes_left"].max())
    _scale_totals(panel, np.array([curve["total"].iloc[-1] for curve in curves]), quantity)
    _make_room_below(panel, strip * len(all_series))
    return data


def _scale_nodes_left(panel: Panel, n: int) -> None:
    """The axis is logarithmic, since a good order does most of its work at its last few nodes."""
    panel.scale("x", [1, n], "Nodes left")
    if panel.ax.get_xscale() == "log" and n >= 100:
        panel.ax.set_xticks(10 ** np.arange(np.log10(n + 0.5)))
    panel.ax.xaxis.set_major_formatter("{x:,.10g}")
    panel.ax.set_xlim(sorted(panel.ax.get_xlim(), reverse=True))


def _scale_totals(panel: Panel, totals: Array, quantity: str) -> None:
    """The axis is linear from 0, unless that would hide the least total."""
    totals = totals[totals > 0]
    is_wide = len(totals) > 0 and totals.max() > _LINEAR_UP_TO * totals.min()
    lowest = totals.min() / 10**_DECADES_BELOW if is_wide else 0
    panel.scale("y", [lowest, *totals], panel.measure_words(quantity).plus(" so far"), log=is_wide)


def _make_room_below(panel: Panel, share: float) -> None:
    """Lengthen the vertical axis by this share at its foot, and keep the curves out of that."""
    ax = panel.ax
    scale = ax.yaxis.get_transform()
    low, high = scale.transform(np.array(ax.get_ylim()))
    ax.set_ylim(scale.inverted().transform(np.array([low - (high - low) * share / (1 - share), high])))
    above_strips = TransformedBbox(Bbox.from_extents(0, share, 1, 1), ax.transAxes)
    for line in ax.lines:
        line.set_clip_box(above_strips)
