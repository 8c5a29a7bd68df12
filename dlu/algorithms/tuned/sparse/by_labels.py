"""The steps of a solve for scattered pairs, which are those of DLU2: a label for each end, then Min_add."""

from typing import NamedTuple

import numpy as np

from dlu.algorithms.interface import Job, Wanted
from dlu.algorithms.tuned.sparse.batches import label_batches, most_lanes
from dlu.algorithms.tuned.sparse.factor import AugmentedGraph, Factor
from dlu.algorithms.tuned.sparse.labels import Labels, Sweep, count_groups, get_labels, group_width, new_lanes, sweep_of
from dlu.algorithms.tuned.sparse.loads import Flows, load_labels
from dlu.algorithms.tuned.sparse.min_add import WINDOW, min_add
from dlu.algorithms.tuned.sparse.paths import LabelledBatch, cut_cycles, from_labels
from dlu.algorithms.tuned.sparse.ties import ties_for
from dlu.algorithms.tuned.sparse.unpack import unpack_loads
from dlu.algorithms.tuned.sparse.workspace import PathWriter, Workspace
from dlu.base.arrays import Array
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.counter import Counter
from dlu.kernels.grouping import pick
from dlu.kernels.min_plus import aligned
from dlu.kernels.pinned import pinned
from dlu.kernels.threads import BATCH, Scratch, share
from dlu.model.network import Lengths, arcs_of
from dlu.structure.fill import DOWN, UP

# Whole numbers below this are exact in float32, and rounding never brings a larger sum below it.
_SINGLE_PRECISION_LIMIT = 2**24


def wanted_by(job: Job) -> Wanted:
    """With paths, the caller adds up the loads."""
    if job.paths:
        return "paths"
    return "distances" if job.demand is None else "loads"


def _suits_single_precision(lengths: Lengths) -> bool:
    return not lengths.negative and lengths.whole and lengths.highest < _SINGLE_PRECISION_LIMIT


class _Arranged(NamedTuple):
    """What the sweep from one batch of roots needs in every solve."""

    sweep: Sweep
    labels: Labels
    threads: int
    lanes: Scratch


class ByLabels:
    """Answers pairs from their two labels."""

    def __init__(self, graph: AugmentedGraph, pairs: DistinctPairs) -> None:
        self._graph = graph
        self._slots = pairs.slots
        self._batches = label_batches(graph.tree, graph.pattern.height, pairs)
        self._most_lanes = most_lanes(self._batches)

    def solve(self, workspace: Workspace, job: Job) -> None:
        """Fill in the job. Whole lengths are taken in single precision, which is faster, unless that proves inexact."""
        if job.counter is None and not workspace.needs_double_precision and _suits_single_precision(job.lengths):
            factor = self._graph.factor(job.lengths, workspace.single, None)
            job.lap("g_lu")
            longest = self.sweep(factor, workspace, job, None, wanted_by(job))
            if longest < _SINGLE_PRECISION_LIMIT:
                return
            workspace.needs_double_precision = True
        factor = self._graph.factor(job.lengths, workspace.double, job.counter)
        job.lap("g_lu")
        self.answer(factor, workspace, job, job.counter)

    def answer(self, factor: Factor, workspace: Workspace, job: Job, counter: Counter) -> None:
        """Fill in the job from its factor in double precision. See `ties` for how the paths are kept simple."""
        network = self._graph.network
        wanted = wanted_by(job)
        ties = factor.ties if wanted == "distances" else ties_for(job.lengths, network.n, factor.pattern.height)
        if ties is not None:
            self.sweep(factor._replace(ties=ties), workspace, job, counter, wanted)
            if not ties.doubt[0]:
                return
            counter = None
        job.loads = None
        job.ask_for_paths()
        self.sweep(factor, workspace, job, counter, "paths")
        hop_into = np.zeros(network.n, np.uint32)
        cut_cycles(arcs_of(network, job.lengths), self._slots, job.output, job.arcs, hop_into)
        job.lap("paths")

    def sweep(self, factor: Factor, workspace: Workspace, job: Job, counter: Counter, wanted: Wanted) -> float:
        """Fill in the job's distances and what else is wanted. Return the longest finite distance."""
        height = factor.pattern.height
        tracing = wanted != "distances"
        if tracing:
            factor = self._graph.for_tracing(factor)
        writer = PathWriter(workspace) if wanted == "paths" else None
        flows = None
        longest = 0.0
        for targets, source_batches in self._batches:
            target_labels = self._get_labels(factor, workspace, DOWN, targets, counter, tracing=tracing)
            job.lap("acyclic_l")
            for batch in source_batches:
                source_labels = self._get_labels(factor, workspace, UP, batch.sources, counter, tracing=tracing)
                job.lap("acyclic_u")
                summits = np.empty(len(batch.pairs.slots) if tracing else 0, np.uint32)
                labelled = LabelledBatch(batch.pairs, (source_labels, target_labels), summits)
                longest = max(longest, self._min_add(factor, labelled, job.output.distances, counter))
                job.lap("min_add")
                if writer is not None:
                    shortcuts = np.empty(2 * height, np.int64)
                    writer.write(from_labels, len(summits), factor, labelled, shortcuts, job.output)
                    job.lap("paths")
                if wanted == "loads" and job.demand is not None:
                    if flows is None:
                        flows = Flows(np.zeros(height * group_width(factor.x.dtype)), workspace.no_loads())
                    demand = pick(job.demand, batch.pairs.slots)
                    for labels, by_root in zip(labelled.labels, batch.by_root, strict=True):
                        load_labels(factor, labels, by_root, summits, demand, flows)
                    job.lap("paths")
        if writer is not None:
            job.arcs = writer.finish()
            job.lap("paths")
        if wanted == "loads":
            job.loads = np.zeros(len(factor.lengths))
        if flows is not None:
            unpack_loads(factor, flows.shortcut_loads, job.loads)
            job.lap("paths")
        return longest

    def _get_labels(
        self, factor: Factor, workspace: Workspace, side: int, roots: Array, counter: Counter, *, tracing: bool
    ) -> Labels:
        key = id(roots), factor.x.dtype, factor.ties.loose, tracing
        sweep, labels, threads, lanes = workspace.kept(key, self._arrange, factor, workspace, side, roots, tracing)
        arguments = sweep, roots, labels.values, labels.predecessors if tracing else None
        share(get_labels, threads, counter, *arguments, scratch=lanes)
        return labels

    def _arrange(self, factor: Factor, workspace: Workspace, side: int, roots: Array, tracing: bool) -> _Arranged:
        """All the batches of a side take turns in the same memory."""
        height, precision = workspace.height, factor.x.dtype
        cells = self._most_lanes[side] * height
        memory = workspace.kept(("labels", side), np.empty, cells + WINDOW).view(precision)
        predecessors = workspace.kept(("predecessors", side, tracing), aligned, cells if tracing else 0, np.uint32)
        groups = count_groups(roots, precision)
        values = memory[: groups * group_width(precision) * height].reshape(-1, height)
        labels = Labels(side, factor.tree.depth.take(roots), values, predecessors)
        lanes = workspace.kept(("lanes", precision), Scratch, new_lanes, height, precision)
        return _Arranged(pinned(sweep_of(factor, side)), labels, min(self._graph.threads, groups), lanes)

    def _min_add(self, factor: Factor, batch: LabelledBatch, distances: Array, counter: Counter) -> float:
        threads = self._graph.threads if len(batch.pairs.slots) > BATCH else 1
        summits = batch.summits if len(batch.summits) else None
        return max(share(min_add, threads, counter, *batch.labels, batch.pairs, factor.ties, distances, summits))
