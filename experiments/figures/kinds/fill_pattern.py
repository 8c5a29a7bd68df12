"""The figure `fill-pattern`."""

from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from experiments.figures.matrices import paint_matrix
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render
from experiments.figures.sketched import fill_ins_title, per_order
from experiments.runner.instance.sketches.matrix import FILL_IN, ORIGINAL, PAIR, read_sketch


@figure_kind("fill-pattern", Traits(by="panel", square=True, compressed=True, sketch="sketch"))
def fill_pattern(frame: pd.DataFrame, ax: Canvas | None = None, **common: Unpack[FigureOptions]) -> Canvas:
    """Original arcs, fill-ins and requested pairs in the matrix, per ordering, for the first instance.

    The study must have listed this figure, so that its runs stored a sketch of their matrix.

    Its `.data` has a row per cell that holds anything.

    Examples
    --------
    >>> import experiments
    >>> study = {"graphs": {"family": "grid", "rows": 3}, "algorithms": "dlu2", "measure": "counts"}
    >>> frame = experiments.run(study | {"figures": ["fill-pattern"]})
    >>> experiments.figures.fill_pattern(frame).data[["arc", "fill_in"]].sum().tolist()
    [24, 16]
    """
    return render("fill-pattern", _draw, frame, ax, common, "fill_ins", rows=partial(per_order, column="sketch"))


def _draw(panel: Panel) -> pd.DataFrame:
    panel.caption("Original arcs, fill-ins and requested pairs in the matrix, under each ordering.")
    row = panel.rows.iloc[0]
    n, bits = read_sketch(row["sketch"])
    is_arc, is_fill_in, is_pair = (bits & bit > 0 for bit in (ORIGINAL, FILL_IN, PAIR))
    layers = {"fill-in": (is_fill_in, panel.palette.light), "original arc": (is_arc, panel.palette.arcs)}
    paint_matrix(panel, n, layers, is_pair)
    panel.title = fill_ins_title(panel)
    if len(bits) < n:
        panel.note(f"A pixel covers {n / len(bits):.1f} nodes each way.")
    s, t = np.nonzero(bits)
    flags = {"arc": is_arc[s, t], "fill_in": is_fill_in[s, t], "pair": is_pair[s, t]}
    return pd.DataFrame({"row": s + 1, "column": t + 1, **flags}).astype(int)
