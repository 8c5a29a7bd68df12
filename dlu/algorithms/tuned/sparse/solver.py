"""`dlu-sparse`: analyse once; then for each set of lengths, factor and answer the pairs by labels or as a table."""

from functools import partial

import numpy as np

from dlu.algorithms.interface import Problem, Solver, Threads
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.algorithms.tuned.sparse.batches import LABEL_CELLS
from dlu.algorithms.tuned.sparse.by_labels import ByLabels
from dlu.algorithms.tuned.sparse.by_table import ByTable
from dlu.algorithms.tuned.sparse.factor import AugmentedGraph
from dlu.algorithms.tuned.sparse.symbolic import analyse, higher_ends
from dlu.algorithms.tuned.sparse.workspace import Workspace
from dlu.algorithms.workspaces import Workspaces
from dlu.base.arrays import Array, inverse
from dlu.base.errors import NotApplicableError
from dlu.base.limits import require_memory
from dlu.kernels.counter import DLU_COUNTS
from dlu.model.network import Lengths
from dlu.structure.fill import DOWN, UP
from dlu.structure.tree import Tree, Work, predicted_work

_BYTES_PER_ENTRY = 16 + 8 + 8 + 12  # two lengths, its ends, its own arcs, and a share of the runs and triangles
_BYTES_PER_LABEL_CELL = 16  # a float on each side
_BYTES_PER_NODE = 100.0
_BYTES_PER_ARC = 40.0
_BYTES_PER_PAIR = 24.0
MOST_ENTRIES = 2**30  # shortcuts are numbered in 32 bits
_COST_OF_MIN_ADD = 2  # per comparison, against one in a sweep: its labels come from memory


def factor_bytes(work: Work) -> float:
    return _BYTES_PER_ENTRY * work.entries


def _guess_bytes(n: int, m: int, q: int) -> float:
    """The memory before any analysis, supposing a nearly planar graph that is ordered by nested dissection."""
    planar_entries = 2.0 * n * np.log2(n + 1)
    entries = min(max(m, planar_entries), n * n / 2)
    planar_height = 3 * n**0.5
    height = min(n, max(planar_height, m / max(n, 1)))
    label_cells = min(min(q, n) * height, LABEL_CELLS)
    return (
        _BYTES_PER_ENTRY * entries
        + _BYTES_PER_LABEL_CELL * label_cells
        + _BYTES_PER_NODE * n
        + _BYTES_PER_ARC * m
        + _BYTES_PER_PAIR * q
    )


_TRAITS = Traits(group="algebraic", default_ordering="auto", counts=DLU_COUNTS, memory=_guess_bytes, finds_loads=True)


@ALGORITHMS.register("dlu-sparse", _TRAITS, label="Sparse DLU", mark=("green", "D"))
def dlu_sparse(problem: Problem, *, threads: Threads = 1) -> Solver:
    """DLU on the elimination tree, vectorized; memory follows the fill. The solver for re-solving."""
    tree = problem.tree
    return sparse_solver(problem, tree, predicted_work(tree, problem.pairs), threads)


def sparse_solver(problem: Problem, tree: Tree, work: Work, threads: int) -> Solver:
    """`tree` is the elimination tree of the problem's order, and `work` is what it predicts for the pairs."""
    graph = _augmented_graph(problem, tree, work, threads)
    direction = direction_for(work)
    if direction is None:
        solve = ByLabels(graph, problem.pairs).solve
    else:
        solve = ByTable(graph, problem.pairs, direction, problem.expected).solve
    return Workspaces(partial(Workspace, graph), solve)


def direction_for(work: Work) -> int | None:
    """The cheapest way to answer: by labels (None), or as a table from the sources (UP) or targets (DOWN)."""
    costs = {
        None: work.from_sources + work.from_targets + _COST_OF_MIN_ADD * work.min_add,
        UP: work.from_sources + work.down_to_targets,
        DOWN: work.from_targets + work.down_to_sources,
    }
    return min(costs, key=lambda direction: costs[direction])


def augmented_arcs(problem: Problem, lengths: Lengths) -> tuple[Array, Array, Array]:
    """The tails, heads and lengths of the graph after G_LU: the open arcs and the fill-ins."""
    tree = problem.tree
    graph = _augmented_graph(problem, tree, predicted_work(tree, problem.pairs), threads=1)
    x = graph.factor(lengths, graph.new_memory(), None).x

    columns = graph.pattern.columns
    node_at = inverse(tree.place)
    lower, higher = np.repeat(node_at, tree.column_size), node_at[higher_ends(tree, columns)]
    by_entry = x[: graph.shortcuts].reshape(-1, 2)
    tails = np.concatenate([lower, higher])
    heads = np.concatenate([higher, lower])
    values = np.concatenate([by_entry[:, UP], by_entry[:, DOWN]])
    finite = values < np.inf
    return tails[finite], heads[finite], values[finite]


def _augmented_graph(problem: Problem, tree: Tree, work: Work, threads: int) -> AugmentedGraph:
    """Analyse the network, unless its factor would be too large."""
    purpose = f"dlu-sparse, with {2 * work.entries:,.0f} arcs after fill-in,"
    if work.entries >= MOST_ENTRIES:
        raise NotApplicableError(f"{purpose} is past its limit of {2 * MOST_ENTRIES:,}; use dijkstra or johnson")
    require_memory(factor_bytes(work), purpose, "dijkstra or johnson")
    pattern = problem.once("pattern", partial(analyse, problem.network, tree))
    return AugmentedGraph(problem.network, tree, pattern, threads, traces=problem.expected != "distances")
