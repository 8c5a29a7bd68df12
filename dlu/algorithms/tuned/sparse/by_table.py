"""The steps of a solve for a table: its distances first, and then paths or loads from a tree per root."""

from functools import cached_property

import numpy as np

from dlu.algorithms.interface import Job
from dlu.algorithms.tuned.sparse.by_labels import ByLabels
from dlu.algorithms.tuned.sparse.factor import AugmentedGraph, Factor
from dlu.algorithms.tuned.sparse.labels import Sweep, count_groups
from dlu.algorithms.tuned.sparse.paths import from_trees, new_tree_walk
from dlu.algorithms.tuned.sparse.table import arrange_table, substitute
from dlu.algorithms.tuned.sparse.trees import (
    IndexedTable,
    goes_unnoticed,
    index_table,
    length_floor,
    load_shortcuts,
    longest_and_shortest,
)
from dlu.algorithms.tuned.sparse.unpack import unpack_loads
from dlu.algorithms.tuned.sparse.workspace import PathWriter, Workspace
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.cycles import judge
from dlu.kernels.threads import share
from dlu.model.network import Lengths, arcs_of

# Loads are summed in parts, which threads fill separately. Each part is an array with a cell per shortcut.
_MOST_PARTS = 8
_FEWEST_GROUPS_PER_PART = 8
_MOST_CELLS_OF_PARTS = 2**23


class ByTable:
    """Answers pairs that share their ends. `direction` is UP if the roots are the sources, and else DOWN."""

    def __init__(self, graph: AugmentedGraph, pairs: DistinctPairs, direction: int) -> None:
        self._graph = graph
        self._pairs = pairs
        self._direction = direction
        self._roots, self._table = arrange_table(graph.tree, pairs, direction)
        self._groups = count_groups(self._roots)

    @cached_property
    def _by_labels(self) -> ByLabels:
        return ByLabels(self._graph, self._pairs)

    @cached_property
    def _indexed(self) -> IndexedTable:
        return index_table(self._graph.tree, self._graph.pattern.columns, self._direction, self._roots, self._table)

    def solve(self, workspace: Workspace, job: Job) -> None:
        """Fill in the job, given a workspace whose x is already factored.

        A job with paths takes its distances and counts from the labels, as scattered pairs do.
        """
        if job.paths:
            self._by_labels.solve_in_double_precision(workspace, job, job.counter, paths=False)
        else:
            self._substitute(workspace, job)
        if not job.paths and job.demand is None:
            return

        factor = self._factor_without_zero_cycles(workspace, job)
        if factor is None:  # trees could mislead a pair, so trace each path on its own
            job.ask_for_paths()
            self._by_labels.solve_in_double_precision(workspace, job, None, paths=True)
        elif job.paths:
            self._write_paths(factor, workspace, job)
        else:
            self._find_loads(factor, job)

    def _substitute(self, workspace: Workspace, job: Job) -> None:
        graph = self._graph
        sweep = Sweep(graph.tree, graph.pattern.columns, workspace.x, self._direction)
        arguments = sweep, self._roots, self._table, graph.pattern.height, job.output.distances
        share(substitute, min(graph.threads, self._groups), job.counter, *arguments)
        job.lap("reverse_lu")

    def _factor_without_zero_cycles(self, workspace: Workspace, job: Job) -> Factor | None:
        """The factor of positive lengths that have the job's shortest paths. This may overwrite the workspace's x.

        Return None, with x untouched, if the job's distances differ too much for any such lengths to be safe.
        """
        graph, network = self._graph, self._graph.network
        slots = self._pairs.slots
        lengths = job.lengths.values
        distances = job.output.distances
        if len(distances) > len(slots):  # the other slots are not filled in yet
            distances = distances[slots]
        longest, _ = longest_and_shortest(distances)
        if job.lengths.negative:  # reduce them by potentials, none of which is positive
            verdict = judge(arcs_of(network, job.lengths))
            lengths = lengths + verdict.difference(network.tails, network.heads)
            longest -= verdict.high.min()

        floor = length_floor(longest or 1.0)
        if job.lengths.negative or lengths.min(initial=floor) < floor:
            if not goes_unnoticed(floor, job.lengths, distances, network.n):
                return None
            lengths = np.maximum(lengths, floor)
            graph.factor(Lengths(lengths, negative=False), workspace.x, None)
        return Factor(graph.tree, graph.pattern, lengths, workspace.x)

    def _write_paths(self, factor: Factor, workspace: Workspace, job: Job) -> None:
        writer = PathWriter(workspace)
        walk = new_tree_walk(self._graph.network.n, self._indexed, factor.pattern.height)
        writer.write(from_trees, self._groups, factor, self._indexed, walk, job.output)
        job.arcs = writer.finish()
        job.lap("paths")

    def _find_loads(self, factor: Factor, job: Job) -> None:
        graph = self._graph
        parts_that_fit = _MOST_CELLS_OF_PARTS // max(graph.shortcuts, 1)
        parts = max(min(self._groups // _FEWEST_GROUPS_PER_PART, _MOST_PARTS, parts_that_fit), 1)
        partial_loads = np.zeros((parts, graph.shortcuts))
        arguments = factor, self._indexed, job.output.distances, job.demand, partial_loads
        share(load_shortcuts, min(graph.threads, parts), None, *arguments)
        job.loads = np.zeros(graph.network.m)
        unpack_loads(factor, partial_loads.sum(axis=0), job.loads)
        job.lap("paths")
