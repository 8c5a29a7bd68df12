"""The figure `cells`."""

from typing import Unpack

import numpy as np
import pandas as pd

from dlu.base.arrays import Array
from experiments.analysis.choices import choices
from experiments.analysis.groups import as_members
from experiments.figures.matrices import paint_matrix
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, NothingToDraw, render
from experiments.figures.sketched import first_sketched_instance, share_of_baseline
from experiments.runner.instance.sketches.matrix import ORIGINAL, PAIR, read_sketch
from experiments.store.columns import PHASE_NAMES

_MOST_NODES = 64
_MOST_NODES_WITH_GRID = 32
_PHASES_OF = {
    "dlu1": ("g_lu", "acyclic_l", "acyclic_u", "reverse_lu"),
    "dlu2": ("g_lu", "acyclic_l", "acyclic_u", "min_add"),
}


def _per_phase(frame: pd.DataFrame) -> pd.DataFrame:
    """A row for each phase of the first run of each algorithm that can be drawn."""
    frame = as_members(frame)
    symmetric = [each is not None and each.is_on("symmetric") for each in choices(frame, "algorithm")]
    small = frame["sketch"].map(lambda text: isinstance(text, str) and read_sketch(text)[0] <= _MOST_NODES)
    drawable = frame["algorithm"].isin(list(_PHASES_OF)) & ~np.array(symmetric) & small
    if not drawable.any():
        raise NothingToDraw(f"it needs dlu1 or dlu2 on at most {_MOST_NODES} nodes, with this figure in the config")
    rows = first_sketched_instance(frame[drawable], "sketch").drop_duplicates("algorithm")
    rows = rows.assign(phase=rows["algorithm"].map(_PHASES_OF)).explode("phase")
    return rows.assign(panel=rows["algorithm"].str.upper() + ": " + rows["phase"].map(PHASE_NAMES))


@figure_kind("cells", Traits(by="panel", square=True, compressed=True, sketch="sketch"))
def cells(frame: pd.DataFrame, ax: Canvas | None = None, **common: Unpack[FigureOptions]) -> Canvas:
    """The cells of x that each phase of DLU1 and DLU2 compares on a small graph, without paths.

    The study must have listed this figure, so that its runs stored a sketch of their matrix.

    Its `.data` has the `comparisons` of each cell.

    Examples
    --------
    >>> import experiments
    >>> study = {"graphs": {"family": "grid", "rows": 3}, "algorithms": "dlu2", "measure": "counts"}
    >>> frame = experiments.run(study | {"figures": ["cells"]})
    >>> experiments.figures.cells(frame).data["panel"].unique().tolist()
    ['DLU2: G_LU', 'DLU2: Acyclic_L', 'DLU2: Acyclic_U', 'DLU2: Min_add']
    """
    return render("cells", _draw, frame, ax, common, "comparisons", rows=_per_phase)


def _draw(panel: Panel) -> pd.DataFrame:
    panel.caption("The cells of the matrix that each phase compares, without paths.")
    row = panel.rows.iloc[0]
    n, bits = read_sketch(row["sketch"])
    is_arc, is_pair = bits & ORIGINAL > 0, bits & PAIR > 0
    times = touched_cells(row["algorithm"], is_arc, is_pair)[row["phase"]]
    palette = panel.palette
    layers = {"compared once": (times == 1, palette.light), "compared more often": (times > 1, palette.strong)}
    paint_matrix(panel, n, layers, is_pair)
    if n <= _MOST_NODES_WITH_GRID:
        for line in np.arange(1.5, n):
            panel.ax.axhline(line, color="0.85", linewidth=0.3, zorder=1)
            panel.ax.axvline(line, color="0.85", linewidth=0.3, zorder=1)
    share = share_of_baseline(panel, f"comparisons_{row['phase']}", over="comparisons")
    panel.title = f"{times.sum():,} comparisons{share}"
    s, t = np.nonzero(times)
    return pd.DataFrame({"row": s + 1, "column": t + 1, "comparisons": times[s, t]})


def touched_cells(algorithm: str, arcs: Array, pairs: Array) -> dict[str, Array]:
    """Per phase, how often each cell of x is compared when no paths are wanted. Structure alone decides."""
    n = len(arcs)
    touched = {phase: np.zeros((n, n), int) for phase in _PHASES_OF[algorithm]}
    index, finite, off_diagonal = np.arange(n), arcs.copy(), ~np.eye(n, dtype=bool)
    sources, targets = np.nonzero(pairs)
    i0, j0, k0 = (ends.min(initial=n) for ends in (sources, targets, np.maximum(sources, targets)))

    def through(phase: str, into: Array, out_of: Array) -> None:
        block = np.outer(into, out_of) & off_diagonal
        touched[phase] += block
        finite[block] = True

    for k in range(n):
        through("g_lu", finite[:, k] & (index > k), finite[k] & (index > k))
    augmented = finite.copy()
    rows, columns = (index >= i0, index >= j0) if algorithm == "dlu1" else (pairs.any(axis=1), pairs.any(axis=0))
    for k in range(n):
        through("acyclic_l", augmented[:, k] & (index > k), finite[k] & columns & (index < k))
        through("acyclic_u", finite[:, k] & rows & (index < k), augmented[k] & (index > k))
    if algorithm == "dlu1":
        for k in range(n - 1, k0, -1):
            through("reverse_lu", finite[:, k] & rows & (index < k), finite[k] & columns & (index < k))
    else:
        touched["min_add"][sources, targets] = n - 1 - np.maximum(sources, targets)
    return touched
