"""The figure `fill-pattern`."""

from typing import Unpack

import numpy as np
import pandas as pd

from experiments.analysis.groups import as_members
from experiments.analysis.selection import names
from experiments.figures.matrices import LIGHT_BLUE, first_sketched_instance, paint_matrix, share_of_baseline
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render
from experiments.runner.instance.sketch import FILL_IN, ORIGINAL, PAIR, read_sketch


def _per_ordering(frame: pd.DataFrame) -> pd.DataFrame:
    rows = first_sketched_instance(as_members(frame))
    return rows.assign(panel=names(rows, "ordering")).drop_duplicates("panel")


@figure_kind("fill-pattern", Traits(rows=_per_ordering, by="panel", square=True, needs_sketches=True))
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
    return render("fill-pattern", _draw, frame, ax, common, "fill_ins")


def _draw(panel: Panel) -> pd.DataFrame:
    panel.caption("Original arcs, fill-ins and requested pairs in the matrix, under each ordering.")
    row = panel.rows.iloc[0]
    n, bits = read_sketch(row["sketch"])
    is_arc, is_fill_in, is_pair = (bits & bit > 0 for bit in (ORIGINAL, FILL_IN, PAIR))
    paint_matrix(panel, n, {"fill-in": (is_fill_in, LIGHT_BLUE), "original arc": (is_arc, "#111111")}, is_pair)
    if pd.notna(row["fill_ins"]):
        panel.title = f"{row['fill_ins']:,} fill-ins{share_of_baseline(panel, 'fill_ins', over='fill_ins')}"
    if len(bits) < n:
        panel.note(f"A pixel covers {n / len(bits):.1f} nodes each way.")
    s, t = np.nonzero(bits)
    flags = {"arc": is_arc[s, t], "fill_in": is_fill_in[s, t], "pair": is_pair[s, t]}
    return pd.DataFrame({"row": s + 1, "column": t + 1, **flags}).astype(int)
