"""Pictures of the ordered matrix, drawn from the sketches stored in rows."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from dlu.base.arrays import Array
from experiments.analysis.selection import names, words
from experiments.figures import style
from experiments.figures.panel import Panel
from experiments.figures.points import PHASE_NAMES
from experiments.figures.sheet import NothingToDraw, figure_kind
from experiments.runner.sketch import FILL_IN, ORIGINAL, PAIR, read_sketch

_MOST_NODES = 64
_LIGHT = "#A9D3EE"
_PHASES_OF = {
    "dlu1": ("g_lu", "acyclic_l", "acyclic_u", "reverse_lu"),
    "dlu2": ("g_lu", "acyclic_l", "acyclic_u", "min_add"),
}


def _sketched(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows with a sketch, of the first instance that has one."""
    rows = frame[frame["sketch"].notna()]
    if rows.empty:
        raise NothingToDraw("no run stored a sketch; list this figure in the config and run it again")
    return rows[rows["instance"] == rows["instance"].iloc[0]]


def _paint(panel: Panel, n: int, layers: dict[str, tuple[Array, str]], pairs: Array) -> None:
    """Colour the cells of each layer in turn, and ring the requested pairs."""
    ax, side = panel.ax, len(pairs)
    for label, (mask, colour) in layers.items():
        # Runs of cells as polygons: a viewer would blur an image.
        row, edge = np.nonzero(np.diff(mask.astype(np.int8), prepend=0, append=0))
        corners = [
            (edge[0::2], row[0::2]),
            (edge[1::2], row[0::2]),
            (edge[1::2], row[0::2] + 1),
            (edge[0::2], row[0::2] + 1),
        ]
        outline = Path.make_compound_path_from_polys(np.transpose(corners, (2, 0, 1)) * n / side + 0.5)
        ax.add_artist(patch := PathPatch(outline, facecolor=colour, linewidth=0))
        panel.key(label, patch)
    ax.set(xlim=(0.5, n + 0.5), ylim=(n + 0.5, 0.5), aspect=1)
    ax.plot([0.5, n + 0.5], [0.5, n + 0.5], color="0.6", linewidth=0.4)
    s, t = ((index + 0.5) * n / side + 0.5 for index in np.nonzero(pairs))
    inside = "white" if side <= 16 else "none"  # a ring may not hide its cell
    ring: dict[str, Any] = {"marker": "o", "linestyle": "none", "color": style.VERMILION, "markerfacecolor": inside}
    size = 3.2 if len(s) < 100 else 1.2
    ax.plot(t, s, markersize=size, markeredgewidth=size / 4, clip_on=False, **ring)
    panel.sample("requested pair", **ring)
    ticks = range(1, n + 1) if n <= 9 else [1, n]
    ax.set(xticks=ticks, yticks=ticks, xlabel="Head, by rank", ylabel="Tail, by rank")
    ax.spines[:].set_visible(True)
    ax.tick_params(length=0)
    ax.label_outer()


def _factor(panel: Panel, column: str, over: str) -> str:
    """A title's share of the baseline's count."""
    if panel.baseline is None or pd.isna(factor := panel.measured(panel.rows, column, over).iloc[0]):
        return ""
    panel.note(f"In brackets: over the {words(over).lower()} of {panel.name_of_baseline()}.")
    return f" ({factor:.2f})"


def _per_ordering(frame: pd.DataFrame) -> pd.DataFrame:
    rows = _sketched(frame)
    return rows.assign(panel=names(rows, "ordering")).drop_duplicates("panel")


@figure_kind("fill-pattern", rows=_per_ordering, by="panel", square=True, sketches=True)
def fill_pattern(panel: Panel) -> pd.DataFrame:
    """Original arcs, fill-ins and requested pairs in the matrix, per ordering, for the first instance."""
    panel.caption("Original arcs, fill-ins and requested pairs in the matrix, under each ordering.")
    row = panel.rows.iloc[0]
    n, bits = read_sketch(row["sketch"])
    layers = {"fill-in": (bits & FILL_IN > 0, _LIGHT), "original arc": (bits & ORIGINAL > 0, "#111111")}
    _paint(panel, n, layers, bits & PAIR > 0)
    if pd.notna(row["fill_ins"]):
        panel.title = f"{row['fill_ins']:,} fill-ins{_factor(panel, 'fill_ins', 'fill_ins')}"
    if len(bits) < n:
        panel.note(f"A pixel covers {n / len(bits):.1f} nodes each way.")
    s, t = np.nonzero(bits)
    flags = {
        name: (bits[s, t] & bit > 0).astype(int)
        for name, bit in (("arc", ORIGINAL), ("fill_in", FILL_IN), ("pair", PAIR))
    }
    return pd.DataFrame({"row": s + 1, "column": t + 1, **flags})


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


def _per_phase(frame: pd.DataFrame) -> pd.DataFrame:
    plain = frame["algorithm"].isin(list(_PHASES_OF)) & (frame["algorithm_options"] != "symmetric=true")
    small = frame["sketch"].map(lambda text: isinstance(text, str) and read_sketch(text)[0] <= _MOST_NODES)
    if not (plain & small).any():
        raise NothingToDraw(f"it needs dlu1 or dlu2 on at most {_MOST_NODES} nodes, with this figure in the config")
    rows = _sketched(frame[plain & small]).drop_duplicates("algorithm")
    rows = rows.assign(phase=rows["algorithm"].map(_PHASES_OF)).explode("phase")
    return rows.assign(panel=rows["algorithm"].str.upper() + ": " + rows["phase"].map(PHASE_NAMES))


@figure_kind("cells", rows=_per_phase, by="panel", square=True, sketches=True)
def cells(panel: Panel) -> pd.DataFrame:
    """The cells of x that each phase of DLU1 and DLU2 compares on a small graph, without paths."""
    panel.caption("The cells of the matrix that each phase compares, without paths.")
    row = panel.rows.iloc[0]
    n, bits = read_sketch(row["sketch"])
    times = touched_cells(row["algorithm"], bits & ORIGINAL > 0, bits & PAIR > 0)[row["phase"]]
    layers = {"compared once": (times == 1, _LIGHT), "compared more often": (times > 1, style.BLUE)}
    _paint(panel, n, layers, bits & PAIR > 0)
    if n <= 32:
        for line in np.arange(1.5, n):
            panel.ax.axhline(line, color="0.85", linewidth=0.3, zorder=1)
            panel.ax.axvline(line, color="0.85", linewidth=0.3, zorder=1)
    panel.title = f"{times.sum():,} comparisons{_factor(panel, 'comparisons_' + row['phase'], 'comparisons')}"
    s, t = np.nonzero(times)
    return pd.DataFrame({"row": s + 1, "column": t + 1, "comparisons": times[s, t]})
