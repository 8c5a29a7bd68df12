"""The algorithm `auto`: it chooses, and holds a second solver in reserve."""

from functools import cached_property, partial
from typing import Annotated

from annotated_types import Ge

from dlu.algorithms.interface import GaveUp, Job, Problem, Solver, Threads
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.algorithms.searches.search import search_bytes
from dlu.algorithms.tuned.auto.algebraic import Algebraic
from dlu.algorithms.tuned.auto.costs import Option, fastest
from dlu.algorithms.tuned.auto.searches import Searches
from dlu.algorithms.tuned.auto.shape import shape_of
from dlu.base.errors import NotApplicableError

# So few searches over so few nodes and arcs in all are over before an estimate could pay.
_FEW_SEARCHES = 4
_LITTLE_SEARCHING = 20_000
_HOPELESS = 5  # The searches get no trials if they seem so many times slower than a tuned solver.
_WORTH_WEIGHING = 1e6  # nanoseconds; a quicker search is taken on a guess


@ALGORITHMS.register(
    "auto",
    Traits(group="algebraic", default_ordering="auto", finds_auto_order=True, plans_ahead=True, memory=search_bytes),
    mark=("indigo", "*"),
)
def auto(problem: Problem, *, threads: Threads = 1, rounds: Annotated[int, Ge(1)] = 1, tracing: bool = False) -> Solver:
    """A tuned solver or a repeated search, whichever should finish set-up and `rounds` solves first.

    `tracing` says that they will ask for paths or loads.
    """
    return _ChosenSolver(problem, _choose(problem, threads, rounds, tracing))


def _choose(problem: Problem, threads: int, rounds: int, tracing: bool) -> Option:
    network = problem.network
    searches_at_most = rounds * len(problem.pairs.slots)
    is_little = searches_at_most <= _FEW_SEARCHES and searches_at_most * (network.n + network.m) <= _LITTLE_SEARCHING
    if searches_at_most == 0 or (is_little and not problem.negative):
        return Option(0.0, "johnson", partial(ALGORITHMS["johnson"].function, problem))

    shape = shape_of(problem, tracing=tracing)
    searches = Searches(problem, shape, rounds)
    guess = searches.by_guess()
    if guess.nanoseconds < _WORTH_WEIGHING:
        return guess
    algebraic = Algebraic(problem, shape, rounds, threads)
    dense = algebraic.dense(guess.nanoseconds)
    rival = fastest(guess, dense).nanoseconds
    if shape.seems_separable:
        rival = min(rival, algebraic.sparse_if_flat)
    best = fastest(searches.by_trial(guess, rival) if guess.nanoseconds < _HOPELESS * rival else guess, dense)
    return fastest(best, algebraic.sparse(best.nanoseconds))


class _ChosenSolver:
    """The solver named `chosen`. If it gives up, or cannot take a job's lengths, the reserve starts afresh."""

    def __init__(self, problem: Problem, option: Option) -> None:
        self.chosen = option.name
        self._problem = problem
        self._solver = option.build()
        self._reserve_name = option.reserve

    def __call__(self, job: Job) -> None:
        lengths = job.lengths
        try:
            _solve(self.chosen, self._solver, job)
            return
        except GaveUp:
            pass
        except NotApplicableError:  # These lengths are negative or fractional, unlike the graph's own.
            pass
        job.lengths = lengths
        if job.counter is not None:
            job.counter[:] = 0
        _solve(self._reserve_name, self._reserve, job)

    @cached_property
    def _reserve(self) -> Solver:
        return ALGORITHMS[self._reserve_name].function(self._problem)


def _solve(name: str, solver: Solver, job: Job) -> None:
    job.chosen = name
    job.counts = ALGORITHMS[name].traits.counts
    solver(job)
