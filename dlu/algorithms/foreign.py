"""What solvers written by others need: time off the clock for conversion, and their paths as arcs."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import chain

import numpy as np

from dlu.algorithms.interface import CycleSuspected, Job
from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.kernels.cycles import judge
from dlu.model.network import Network, arcs_of

CONVERSION = "conversion"  # the phase of a job's time that is off the solver's clock


class BrokenPath(Exception):
    """A solver returned a path that is no walk in the graph."""


@contextmanager
def converting(job: Job) -> Iterator[None]:
    """Work that only translates between our arrays and theirs. Experiments take it off the solver's time."""
    job.lap("search")
    yield
    job.lap(CONVERSION)


def require(*modules: str, extra: str = "peers") -> None:
    """Refuse to run unless these modules, which come with that extra of dlu, are installed."""
    for module in modules:
        if find_spec(module) is None:
            raise NotApplicableError(
                f"{module} is not installed; install dlu with the extra {extra!r}, or use dijkstra"
            )


def rule_out_negative_cycles(network: Network, job: Job) -> None:
    """For a solver that cannot be relied on to notice a negative cycle."""
    if not job.lengths.negative:
        return
    verdict = judge(arcs_of(network, job.lengths))
    if len(verdict.cycle):
        raise CycleSuspected


def store_paths(network: Network, job: Job, slots: Array, paths: Iterable[Sequence[int] | Array | None]) -> None:
    """Record one list of nodes per slot; None or an empty list where there is no path."""
    node_lists = [() if path is None else path for path in paths]
    sizes = np.array([len(path) for path in node_lists], np.int64)
    nodes = np.fromiter(chain.from_iterable(node_lists), np.int64, sizes.sum())
    # Every node but the last of its path is the tail of an arc, whose head is the next node.
    last_positions = np.cumsum(sizes)[sizes > 0] - 1
    is_tail = np.ones(len(nodes), np.bool_)
    is_tail[last_positions] = False
    tail_positions = np.flatnonzero(is_tail)
    job.arcs = network.find_arcs(nodes[tail_positions], nodes[tail_positions + 1])
    if len(node_lists) != len(slots) or np.any(job.arcs < 0):
        raise BrokenPath("a path is missing, or uses an arc that the graph does not have")
    hops = np.maximum(sizes - 1, 0)
    stops = np.cumsum(hops)
    job.output.start[slots] = stops - hops
    job.output.stop[slots] = stops
