"""The steps of a solve for a table: its distances first, and then paths or loads from a tree per root."""

from functools import cached_property

import numpy as np

from dlu.algorithms.interface import Job, Wanted
from dlu.algorithms.tuned.sparse.by_labels import ByLabels, wanted_by
from dlu.algorithms.tuned.sparse.factor import AugmentedGraph, Factor
from dlu.algorithms.tuned.sparse.labels import count_groups, sweep_of
from dlu.algorithms.tuned.sparse.paths import from_trees, new_tree_walk
from dlu.algorithms.tuned.sparse.table import arrange_table, new_scratch, substitute
from dlu.algorithms.tuned.sparse.trees import (
    IndexedTable,
    extremes,
    goes_unnoticed,
    index_table,
    length_floor,
    load_shortcuts,
    new_load_scratch,
)
from dlu.algorithms.tuned.sparse.unpack import unpack_loads
from dlu.algorithms.tuned.sparse.workspace import PathWriter, Workspace
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.cycles import judge
from dlu.kernels.threads import Scratch, share
from dlu.model.network import Lengths, arcs_of

FEWEST_PAIRS_FOR_TREES = 64  # The paths of fewer share too little, and come from the labels.

# Loads are summed in parts, which threads fill separately. Each part is an array with a cell per shortcut.
_MOST_PARTS = 8
_FEWEST_GROUPS_PER_PART = 8
_MOST_CELLS_OF_PARTS = 2**23


class ByTable:
    """Answers pairs that share their ends. `direction` is UP if the roots are the sources, and else DOWN."""

    def __init__(self, graph: AugmentedGraph, pairs: DistinctPairs, direction: int, expected: Wanted) -> None:
        self._graph = graph
        self._pairs = pairs
        self._direction = direction
        self._roots, self._table = arrange_table(graph.tree, pairs, direction)
        self._groups = count_groups(self._roots)
        if self._needs_trees(expected):
            self._indexed = self._index()
        if expected == "paths" or (expected == "loads" and not self._needs_trees(expected)):
            self._by_labels = ByLabels(graph, pairs)

    def _needs_trees(self, wanted: Wanted) -> bool:
        return wanted != "distances" and len(self._pairs.slots) >= FEWEST_PAIRS_FOR_TREES

    @cached_property
    def _by_labels(self) -> ByLabels:
        return ByLabels(self._graph, self._pairs)

    @cached_property
    def _indexed(self) -> IndexedTable:
        return self._index()

    def _index(self) -> IndexedTable:
        return index_table(self._graph.tree, self._graph.pattern.columns, self._direction, self._roots, self._table)

    def solve(self, workspace: Workspace, job: Job) -> None:
        """Fill in the job. One with paths takes its distances and counts from the labels, as scattered pairs do."""
        factor = self._graph.factor(job.lengths, workspace.double, job.counter)
        job.lap("g_lu")
        wanted = wanted_by(job)
        needs_trees = self._needs_trees(wanted)
        if wanted != "paths":
            self._substitute(factor, workspace, job)
        elif needs_trees:
            self._by_labels.sweep(factor, workspace, job, job.counter, "distances")
        else:
            self._by_labels.answer(factor, workspace, job, job.counter)
            return
        if wanted == "distances":
            return

        for_trees = self._without_zero_cycles(factor, workspace, job) if needs_trees else None
        if for_trees is None:
            self._by_labels.answer(factor, workspace, job, None)
        elif wanted == "paths":
            self._write_paths(self._graph.for_tracing(for_trees), workspace, job)
        else:
            self._find_loads(self._graph.for_tracing(for_trees), job)

    def _substitute(self, factor: Factor, workspace: Workspace, job: Job) -> None:
        arguments = sweep_of(factor, self._direction), self._roots, self._table, job.output.distances
        scratch = workspace.kept("table", Scratch, new_scratch, workspace.height, self._table)
        share(substitute, min(self._graph.threads, self._groups), job.counter, *arguments, scratch=scratch)
        job.lap("reverse_lu")

    def _without_zero_cycles(self, factor: Factor, workspace: Workspace, job: Job) -> Factor | None:
        """The factor of positive lengths that have the job's shortest paths. This may overwrite the given one.

        Return None, with that untouched, if the job's distances differ too much for any such lengths to be safe.
        """
        graph, network = self._graph, self._graph.network
        lengths = job.lengths.values
        distances = extremes(job.output.distances, self._pairs.slots)
        longest = distances.longest
        if job.lengths.negative:  # reduce them by potentials, none of which is positive
            verdict = judge(arcs_of(network, job.lengths))
            lengths = lengths + verdict.difference(network.tails, network.heads)
            longest -= verdict.high.min()

        floor = length_floor(longest or 1.0)
        if job.lengths.negative or lengths.min(initial=floor) < floor:
            if not goes_unnoticed(floor, job.lengths, distances, network.n):
                return None
            return graph.factor(Lengths(np.maximum(lengths, floor), negative=False), workspace.double, None)
        return factor

    def _write_paths(self, factor: Factor, workspace: Workspace, job: Job) -> None:
        writer = PathWriter(workspace)
        walk = new_tree_walk(factor, self._indexed)
        writer.write(from_trees, self._groups, factor, self._indexed, walk, job.output)
        job.arcs = writer.finish()
        job.lap("paths")

    def _find_loads(self, factor: Factor, job: Job) -> None:
        graph = self._graph
        parts_that_fit = _MOST_CELLS_OF_PARTS // max(graph.shortcuts, 1)
        parts = max(min(self._groups // _FEWEST_GROUPS_PER_PART, _MOST_PARTS, parts_that_fit), 1)
        partial_loads = np.zeros((parts, graph.shortcuts))
        arguments = factor, self._indexed, job.output.distances, job.demand, partial_loads
        scratch = Scratch(new_load_scratch, factor, self._indexed)
        share(load_shortcuts, min(graph.threads, parts), None, *arguments, scratch=scratch)
        job.loads = np.zeros(graph.network.m)
        unpack_loads(factor, partial_loads.sum(axis=0), job.loads)
        job.lap("paths")
