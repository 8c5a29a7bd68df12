"""The answer to one solve."""

from collections.abc import Hashable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.problem import Job, distinct
from dlu.graph import Graph
from dlu.kernels import jit
from dlu.kernels.jit import Array

_PARTS = {
    "comparisons_g_lu": jit.G_LU,
    "comparisons_acyclic_l": jit.ACYCLIC_L,
    "comparisons_acyclic_u": jit.ACYCLIC_U,
    "comparisons_reverse_lu": jit.REVERSE_LU,
    "comparisons_min_add": jit.MIN_ADD,
}


class FlatPaths(NamedTuple):
    """All paths end to end. Pair i takes the steps `offsets[i]:offsets[i + 1]`.

    Per step, `arcs` has the input arc and `nodes` the position in `graph.nodes` of the node reached.
    """

    offsets: Array
    arcs: Array
    nodes: Array


class Result:
    """Distances, and paths and counts if they were asked for. Nothing changes it once returned.

    `distances` has one float64 per requested pair, in the order given; `inf` if unreachable. `loads` has,
    per input arc, the demand whose path uses it.
    """

    def __init__(self, graph: Graph, pairs: tuple[Array, Array], job: Job, inputs: Array | None) -> None:
        self.distances = job.output.distances
        self.loads = job.loads
        self.counts = _named(job.counter, job.counts) | job.extras if job.counter is not None else None
        self._graph, self._pairs = graph, pairs
        self._steps = None if inputs is None else (job.output.start, job.output.stop, job.arcs, inputs)

    @cached_property
    def flat_paths(self) -> FlatPaths | None:
        """The paths as three arrays; None unless `paths=True`."""
        return None if self._steps is None else self._flat(slice(None))

    def path_batches(self, steps: int) -> Iterator[tuple[slice, FlatPaths]]:
        """The paths of consecutive pairs, about so many steps at a time, for readers that must spare memory."""
        if self._steps is not None:
            batch = np.cumsum(self._steps[1] - self._steps[0] + 1) // steps
            for first, last in pairwise([0, *(np.flatnonzero(np.diff(batch)) + 1).tolist(), len(batch)]):
                yield slice(first, last), self._flat(slice(first, last))

    def _flat(self, pairs: slice) -> FlatPaths:
        assert self._steps is not None
        start, stop, arcs, inputs = self._steps
        start, stop = start[pairs], stop[pairs]
        offsets = np.concatenate([[0], np.cumsum(stop - start)])
        steps = arcs[np.repeat(start - offsets[:-1], stop - start) + np.arange(offsets[-1])]
        network = self._graph._network
        return FlatPaths(offsets, inputs[steps], network.owner[network.heads[steps]])

    @cached_property
    def arc_paths(self) -> list[list[int] | None] | None:
        """Per pair, the indices of the input arcs on its path, or None if unreachable."""
        return None if self.flat_paths is None else self._split(self.flat_paths, self.flat_paths.arcs.tolist())

    @cached_property
    def paths(self) -> list[list[Hashable] | None] | None:
        """Per pair, the labels of the nodes on a simple shortest path, or None if unreachable."""
        if self.flat_paths is None:
            return None
        labels = self._graph._labels
        rests = self._split(self.flat_paths, labels.at(self.flat_paths.nodes))
        sources = labels.at(self._pairs[0])
        return [None if rest is None else [s, *rest] for s, rest in zip(sources, rests, strict=True)]

    def _split(self, flat: FlatPaths, steps: list[Any]) -> list[Any]:
        ranges = zip(pairwise(flat.offsets.tolist()), np.isfinite(self.distances).tolist(), strict=True)
        return [steps[start:stop] if reachable else None for (start, stop), reachable in ranges]

    def to_frame(self) -> Any:
        """A DataFrame of `source`, `target`, `distance` and, if traced, `path`."""
        import pandas as pd

        sources, targets = (self._graph._labels.column[ends] for ends in self._pairs)
        frame = pd.DataFrame({"source": sources, "target": targets, "distance": self.distances})
        if self.paths is not None:
            frame["path"] = pd.Series(self.paths, dtype=object)
        return frame

    def to_matrix(self) -> Any:
        """The distances as a DataFrame, sources down and targets across; NaN where a pair was not asked for."""
        import pandas as pd

        (down, rows), (across, columns) = (distinct(ends, self._graph.n) for ends in self._pairs)
        cells = np.where(down[:, None] == across[None, :], 0.0, np.nan)
        cells[rows, columns] = self.distances
        sides = (("source", down), ("target", across))
        return pd.DataFrame(
            cells, *(pd.Index(self._graph._labels.at(at), name=name, tupleize_cols=False) for name, at in sides)
        )

    def __repr__(self) -> str:
        return f"Result({len(self.distances)} pairs, distances={self.distances})"


def _named(counter: Array, names: tuple[str, ...]) -> dict[str, Any]:
    counts = {name: counter[slot] for name, slot in _PARTS.items()}
    counts["comparisons"] = counter[jit.COMPARISONS] + sum(counts.values())
    counts["comparisons_finite"] = counts["comparisons"] - counter[jit.INFINITE]
    counts |= {"fill_ins": counter[jit.FILL_INS], "scans": counter[jit.SCANS]}
    return {name: int(counts[name]) for name in names}
