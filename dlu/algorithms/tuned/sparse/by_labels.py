"""The steps of a solve for scattered pairs, which are those of DLU2: a label for each end, then Min_add."""

import numpy as np

from dlu.algorithms.interface import Job
from dlu.algorithms.tuned.sparse.batches import label_batches
from dlu.algorithms.tuned.sparse.factor import AugmentedGraph, Factor
from dlu.algorithms.tuned.sparse.labels import (
    SINGLE_PRECISION_LIMIT,
    Sweep,
    count_groups,
    get_labels,
    min_add,
    to_single_precision,
)
from dlu.algorithms.tuned.sparse.paths import LabelledBatch, cut_cycles, from_labels
from dlu.algorithms.tuned.sparse.trees import longest_and_shortest
from dlu.algorithms.tuned.sparse.workspace import PathWriter, Workspace
from dlu.base.arrays import Array
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.counter import Counter
from dlu.kernels.threads import BATCH, share
from dlu.model.network import arcs_of
from dlu.structure.fill import DOWN, UP


class ByLabels:
    """Answers pairs from their two labels. Its methods take a workspace whose x is already factored."""

    def __init__(self, graph: AugmentedGraph, pairs: DistinctPairs) -> None:
        self._graph = graph
        self._slots = pairs.slots
        self._batches = label_batches(graph.tree, graph.pattern.height, pairs)

    def solve(self, workspace: Workspace, job: Job) -> None:
        """Fill in the job. Whole lengths are swept in single precision, which is faster, unless that proves inexact."""
        if job.demand is not None:
            job.ask_for_paths()  # the caller adds up the loads
        try_single = job.counter is None and not workspace.needs_double_precision
        if try_single and to_single_precision(job.lengths.values, workspace.x, workspace.single_x):
            if self._solve_batches(workspace, job, None, single=True, paths=job.paths):
                return
            workspace.needs_double_precision = True
        self.solve_in_double_precision(workspace, job, job.counter, paths=job.paths)

    def solve_in_double_precision(self, workspace: Workspace, job: Job, counter: Counter, *, paths: bool) -> None:
        """Fill in the job's distances, and its paths too if `paths`."""
        self._solve_batches(workspace, job, counter, single=False, paths=paths)
        if paths:
            network = self._graph.network
            hop_into = np.zeros(network.n, np.uint32)
            cut_cycles(arcs_of(network, job.lengths), self._slots, job.output, job.arcs, hop_into)
            job.lap("paths")

    def _solve_batches(self, workspace: Workspace, job: Job, counter: Counter, *, single: bool, paths: bool) -> bool:
        """Return False, with the job unfinished, if a distance is too long for `single` precision."""
        graph = self._graph
        x = workspace.single_x if single else workspace.x
        factor = Factor(graph.tree, graph.pattern, job.lengths.values, workspace.x)
        shortcuts = np.empty(2 * graph.pattern.height, np.int64)
        writer = PathWriter(workspace) if paths else None
        for targets, source_batches in self._batches:
            target_labels = self._get_labels(workspace, x, DOWN, targets, counter)
            job.lap("acyclic_l")
            for sources, pairs in source_batches:
                source_labels = self._get_labels(workspace, x, UP, sources, counter)
                job.lap("acyclic_u")
                batch = LabelledBatch(pairs, (sources, targets), (source_labels, target_labels), shortcuts)
                self._min_add(batch, job.output.distances, counter)
                if single and not _exact_in_single_precision(job.output.distances[pairs.slots]):
                    return False
                job.lap("min_add")
                if writer is not None:
                    writer.write(from_labels, len(pairs.slots), factor, batch, job.output)
                    job.lap("paths")
        if writer is not None:
            job.arcs = writer.finish()
            job.lap("paths")
        return True

    def _get_labels(self, workspace: Workspace, x: Array, side: int, roots: Array, counter: Counter) -> Array:
        graph = self._graph
        labels = workspace.labels(side, len(roots))
        threads = min(graph.threads, count_groups(roots))
        share(get_labels, threads, counter, Sweep(graph.tree, graph.pattern.columns, x, side), roots, labels)
        return labels

    def _min_add(self, batch: LabelledBatch, distances: Array, counter: Counter) -> None:
        graph = self._graph
        root_depths = graph.tree.depth[batch.roots[UP]], graph.tree.depth[batch.roots[DOWN]]
        flat_labels = batch.labels[UP].ravel(), batch.labels[DOWN].ravel()
        threads = graph.threads if len(batch.pairs.slots) > BATCH else 1
        share(min_add, threads, counter, root_depths, flat_labels, graph.pattern.height, batch.pairs, distances)


def _exact_in_single_precision(distances: Array) -> bool:
    longest, _ = longest_and_shortest(distances)
    return longest < SINGLE_PRECISION_LIMIT
