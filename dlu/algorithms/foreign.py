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

CONVERSION = "conversion"


class BrokenPath(Exception):
    """A solver returned a path that is no walk in the graph."""


@contextmanager
def converting(job: Job) -> Iterator[None]:
    """Work that only translates between our arrays and theirs. Experiments take it off the solver's time."""
    job.lap("search")
    yield
    job.lap(CONVERSION)


def require(*modules: str, extra: str = "peers") -> None:
    for module in modules:
        if find_spec(module) is None:
            raise NotApplicableError(
                f"{module} is not installed; install dlu with the extra {extra!r}, or use dijkstra"
            )


def rule_out_negative_cycles(network: Network, job: Job) -> None:
    if job.lengths.negative and len(judge(arcs_of(network, job.lengths)).cycle):
        raise CycleSuspected


def store_paths(network: Network, job: Job, slots: Array, paths: Iterable[Sequence[int] | Array | None]) -> None:
    """Record one list of nodes per slot; None or an empty list where there is no path."""
    lists = [() if path is None else path for path in paths]
    sizes = np.array([len(path) for path in lists], np.int64)
    nodes = np.fromiter(chain.from_iterable(lists), np.int64, sizes.sum())
    steps = np.ones(len(nodes), np.bool_)
    steps[(np.cumsum(sizes) - 1)[sizes > 0]] = False
    at = np.flatnonzero(steps)
    job.arcs = network.find_arcs(nodes[at], nodes[at + 1])
    if len(lists) != len(slots) or np.any(job.arcs < 0):
        raise BrokenPath("a path is missing, or uses an arc that the graph does not have")
    hops = np.maximum(sizes - 1, 0)
    job.output.stop[slots] = np.cumsum(hops)
    job.output.start[slots] = np.cumsum(hops) - hops
