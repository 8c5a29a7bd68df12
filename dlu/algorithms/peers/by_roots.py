"""Running a library's single-source search like our own: from each root on the side with fewer distinct ends."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from dlu.algorithms.foreign import converting, store_paths
from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.searches.search import Search
from dlu.base.arrays import Array
from dlu.model.network import Network

NodePath = Sequence[int] | None  # None or empty where there is no path


class Queries(NamedTuple):
    """A graph of n nodes without its closed arcs, and per root the ends that it must reach."""

    n: int
    tails: Array
    heads: Array
    lengths: Array
    roots: list[int]
    ends: list[list[int]]


class Answers(NamedTuple):
    """Per root, the distance to each of its ends and, if paths are wanted, the nodes from the root to each."""

    distances: list[Sequence[float] | Array]
    paths: list[Sequence[NodePath]]


# It appends to the answers, root by root.
LibrarySearch = Callable[[Queries, Answers, Job], None]


def solver_by_roots(name: str, library_search: LibrarySearch, problem: Problem) -> Solver:
    return partial(_solve, name, library_search, problem.network, Search(problem))


def _solve(name: str, library_search: LibrarySearch, network: Network, search: Search, job: Job) -> None:
    job.require_nonnegative(name)
    with converting(job):
        queries = _queries(search, job.lengths.values)
        answers = Answers([], [])
    if queries.roots:
        library_search(queries, answers, job)
    with converting(job):
        slots = search.roots.slots
        if queries.roots:
            job.output.distances[slots] = np.concatenate(answers.distances)
        if job.paths:
            store_paths(network, job, slots, _from_sources(answers, backward=search.backward))
        # Free the answers here, off the library's clock.
        answers.distances.clear()
        answers.paths.clear()


def _queries(search: Search, lengths: Array) -> Queries:
    arcs = search.star.arcs(lengths)
    is_open = arcs.lengths < np.inf
    roots = search.roots
    return Queries(
        n=search.n,
        tails=arcs.tails[is_open],
        heads=arcs.heads[is_open],
        lengths=arcs.lengths[is_open],
        roots=roots.nodes.tolist(),
        ends=[roots.ends[first:last].tolist() for first, last in pairwise(roots.offsets)],
    )


def _from_sources(answers: Answers, *, backward: bool) -> Iterator[list[int]]:
    """Each pair's path, from its source to its target."""
    for path in chain.from_iterable(answers.paths):
        nodes = list(path or ())
        yield nodes[::-1] if backward else nodes
