"""Keeping a library's solver in a copy of this process, where its calls are too long for Ctrl-C to wait."""

from collections.abc import Callable
from functools import partial

from dlu.algorithms.foreign import CONVERSION, converting
from dlu.algorithms.interface import Job, Solver
from dlu.base.arrays import Array
from dlu.base.forking import Forked, forking_helps
from dlu.model.network import Lengths, Network

_LARGE_NETWORK = 500_000  # nodes and arcs, which a library takes about half a second to build its graph of


def is_large(network: Network) -> bool:
    return network.n + network.m > _LARGE_NETWORK


def interruptible(build: Callable[[], Solver], is_long: Callable[[], bool]) -> Solver:
    """The solver that `build` returns. In a study nothing forks, and `is_long` is not even asked."""
    if forking_helps() and is_long():
        return partial(_solve_there, Forked(lambda: partial(_solve_anew, build())))
    return build()


def _solve_there(solve: Forked, job: Job) -> None:
    with converting(job):
        done = solve(job.lengths, len(job.output.distances), job.paths, job.demand)
        job.output = done.output
        job.arcs = done.arcs
        job.loads = done.loads
    # Of that wait, this much was the library's own time.
    job.seconds["search"] += done.seconds["search"]
    job.seconds[CONVERSION] -= done.seconds["search"]


def _solve_anew(solver: Solver, lengths: Lengths, q: int, paths: bool, demand: Array | None) -> Job:
    """Only what is filled in travels between the processes."""
    job = Job.blank(lengths, q)
    job.demand = demand
    if paths:
        job.ask_for_paths()
    solver(job)
    job.lap("search")
    del job.lengths, job.demand
    return job
