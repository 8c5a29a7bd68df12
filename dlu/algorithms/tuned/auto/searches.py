"""The searches as options. Their counts are guessed from the shape, or taken from trials where those cost little.

No option may blow up. So two-queue and threshold get a limit, at which Johnson's algorithm takes over, and so does
Bellman-Ford as it finds the potentials, at which GOR1 does. Dial's buckets, which can be nearly all empty, are
left out.
"""

import math
from functools import cached_property, partial

from dlu.algorithms.interface import Problem, Solver
from dlu.algorithms.registry import ALGORITHMS
from dlu.algorithms.searches.bidirectional import from_both_ends
from dlu.algorithms.searches.reweighting import FindPotentials, reweighted
from dlu.algorithms.searches.search import Star
from dlu.algorithms.searches.topological import scan_in_order
from dlu.algorithms.tuned.auto import costs
from dlu.algorithms.tuned.auto.costs import Option, fastest, price
from dlu.algorithms.tuned.auto.limited import any_potentials, easy_potentials, limited
from dlu.algorithms.tuned.auto.shape import Shape
from dlu.algorithms.tuned.auto.trials import try_bidirectional, try_correcting
from dlu.model.network import Lengths
from dlu.structure.topological import upward_order

_BUCKET_CODES = ("dijkstra-double-bucket", "dijkstra-radix")
# In a tangled network whose paths follow a few short arcs, buckets take half their usual time, which nothing here can
# foresee. Pricing them in between makes the worst error least.
_TANGLED_BUCKETS = 0.7
_READING_PER_ARC = 4  # the nanoseconds that it takes to see whether the lengths suit buckets

_WORTH_SORTING = 2.5  # how much slower than its guessed rival a scan in topological order may seem

_SHARE_FOR_TRIALS = 0.05  # of the best time so far, for each kind of trial
_MOST_TRIAL_TREES = 4
_CALL_OF_A_TRIAL = 5e4  # nanoseconds
_NEARLY_ALL = 0.9
_USUAL_FLAT_REACH = 0.85  # before any trial. It is 1 on roads, and a half where arcs lead on from layer to layer.
_FEWEST_TRIAL_PAIRS, _MOST_TRIAL_PAIRS = 3, 24
_MOST_ERROR_OF_A_GUESS = 8  # Bidirectional search is tried unless it seems this many times slower than the best.

# The scans of a search from both ends: a share of n, or else a multiple of sqrt(n), which falls with the degree.
_FLAT_SHARE_SCANNED = 0.36
_TANGLED_SCANS, _FEWEST_TANGLED_SCANS = 12, 1.5

_EASY_SCANS = 1.3  # per node of one tree, by two-queue where it wins and by Bellman-Ford where it finds the potentials

_HIGHEST_EASY_DEGREE, _HIGHEST_EASY_DEGREE_WITH_HUBS = 6, 12  # Label-correcting searches are weighed only up to it.
# Without a trial, two-queue is trusted only on so few nodes, or where potentials would run the same risk.
_MOST_EASY_NODES = 4200
_FEWEST_ROOTS_FOR_POTENTIALS = 3  # if GOR1 must find them; for fewer it answers the pairs itself


class Searches:
    """Weighs the searches for one problem, over all its `rounds`."""

    def __init__(self, problem: Problem, shape: Shape, rounds: int) -> None:
        self._problem = problem
        self._shape = shape
        self._rounds = rounds
        self._reach = _USUAL_FLAT_REACH if shape.is_flat else 1.0  # the share of the nodes that a root reaches
        highest_easy_degree = _HIGHEST_EASY_DEGREE_WITH_HUBS if shape.has_hubs else _HIGHEST_EASY_DEGREE
        self._may_be_easy = shape.m <= highest_easy_degree * shape.n
        self._set_up_time = price("search set-up", costs.search_set_up(shape, reversing=shape.backward))
        self._potentials_time = self._time("bellman-ford", _EASY_SCANS * shape.n) if problem.negative else 0.0

    def by_guess(self) -> Option:
        """The best search, as far as that can be told without trials."""
        shape = self._shape
        best = fastest(self._heap(), self._bidirectional(self._guessed_scans_per_pair()))
        is_trusted = shape.n <= _MOST_EASY_NODES or self._problem.negative
        if self._may_be_easy and shape.seems_separable and is_trusted:
            best = fastest(best, self._correcting("two-queue", _EASY_SCANS))
        return self._acyclic(best) or best

    def by_trial(self, guess: Option, rival: float) -> Option:
        """The best search, after such trials as cost little beside the `rival` time. The likelier winner goes first."""
        if guess.name == "acyclic-scan":
            return guess
        if self._shape.seems_separable:
            correcting = self._tried("two-queue", guess, rival)
            if correcting is None and self._shape.is_flat:
                correcting = self._tried("threshold", guess, rival)
            best = self._or_queue(correcting)
            return fastest(best, self._tried_bidirectional(min(rival, best.nanoseconds)))
        bidirectional = self._tried_bidirectional(rival)
        best = self._or_queue(bidirectional)
        return fastest(best, self._tried("two-queue", guess, min(rival, best.nanoseconds)))

    def _time(self, name: str, scans: float, *, per_scan: float | None = None, highest: float = 0.0) -> float:
        """The time of all the solves, if each makes so many scans, with so many comparisons `per_scan`."""
        shape = self._shape
        one_scan = price(name, costs.scan(shape, shape.m / shape.n if per_scan is None else per_scan))
        return self._rounds * (price(name, costs.search(shape, highest)) + scans * one_scan)

    @cached_property
    def _lengths(self) -> Lengths:
        return self._problem.lengths()

    @cached_property
    def _stars(self) -> tuple[Star, Star]:
        return Star(self._problem.network, backward=False), Star(self._problem.network, backward=True)

    def _label_setting(self, name: str, nanoseconds: float) -> Option:
        """Under negative lengths it needs the potentials first."""
        if not self._problem.negative:
            return Option(nanoseconds, name, partial(self._plain, name))
        nanoseconds += self._potentials_time
        if self._shape.roots < _FEWEST_ROOTS_FOR_POTENTIALS:
            return Option(nanoseconds, name, partial(self._reweighted, name, easy_potentials), reserve="gor1")
        return Option(nanoseconds, name, partial(self._reweighted, name, any_potentials))

    def _plain(self, name: str) -> Solver:
        if name == "dijkstra-bidirectional":
            return partial(from_both_ends, *self._stars, self._problem.pairs)
        return ALGORITHMS["dijkstra" if name == "johnson" else name].function(self._problem)

    def _reweighted(self, name: str, find_potentials: FindPotentials) -> Solver:
        return reweighted(self._plain(name), self._problem, find_potentials)

    def _dijkstra_scans(self) -> float:
        """A search stops at the last of its k ends, about k / (k + 1) of the way out, unless one is out of reach."""
        shape = self._shape
        k = shape.q / shape.roots
        return shape.roots * shape.n * self._reach * (1 - self._reach**k / (k + 1))

    def _heap(self) -> Option:
        return self._label_setting("johnson", self._set_up_time + self._time("dijkstra", self._dijkstra_scans()))

    def _or_queue(self, other: Option | None) -> Option:
        """The fastest of another option, the heap, and buckets if the lengths are whole."""
        best = without_buckets = fastest(self._heap(), other)
        scans = self._dijkstra_scans() * (1 if self._shape.is_flat else _TANGLED_BUCKETS)
        for name in _BUCKET_CODES:
            at_best = self._set_up_time + self._potentials_time + self._time(name, scans)
            if at_best + _READING_PER_ARC * self._shape.m < without_buckets.nanoseconds and self._lengths.whole:
                solves = self._time(name, scans, highest=self._lengths.highest)
                best = fastest(best, self._label_setting(name, self._set_up_time + solves))
        return best

    def _guessed_scans_per_pair(self) -> float:
        n = self._shape.n
        in_flat = _FLAT_SHARE_SCANNED * math.sqrt(self._reach) * n
        in_tangled = math.sqrt(n) * max(_TANGLED_SCANS / math.sqrt(1 + self._shape.m / n), _FEWEST_TANGLED_SCANS)
        return in_flat if self._shape.is_flat else min(in_flat, in_tangled)

    def _bidirectional(self, scans_per_pair: float, per_scan: float | None = None) -> Option:
        set_up = price("search set-up", costs.search_set_up(self._shape, reversing=True))
        solves = self._time("dijkstra-bidirectional", self._shape.q * scans_per_pair, per_scan=per_scan)
        return self._label_setting("dijkstra-bidirectional", set_up + solves)

    def _tried_bidirectional(self, rival: float) -> Option:
        """Its trial shows how far a search goes, and how many pairs have a path."""
        shape = self._shape
        guess = self._bidirectional(self._guessed_scans_per_pair())
        if guess.nanoseconds > _MOST_ERROR_OF_A_GUESS * rival:
            return guess
        preparing = self._bidirectional(0.0).nanoseconds / self._rounds
        per_pair = (guess.nanoseconds / self._rounds - preparing) / shape.q
        count = min(int((_SHARE_FOR_TRIALS * rival - preparing) / per_pair), _MOST_TRIAL_PAIRS, shape.q)
        if count < _FEWEST_TRIAL_PAIRS:
            # Where pairs share their roots, a guess that is too low could cost many times the best.
            if shape.q < _FEWEST_TRIAL_PAIRS * shape.roots or guess.nanoseconds > rival:
                return guess
            count = _FEWEST_TRIAL_PAIRS
        trial = try_bidirectional(self._problem, self._lengths, self._stars, count)
        if trial is None:
            return guess
        self._note_reach(trial.reached, count)
        return self._bidirectional(trial.scans / count, per_scan=trial.comparisons / trial.scans)

    def _correcting(self, name: str, scans_per_node: float) -> Option:
        shape = self._shape
        solves = self._time(name, scans_per_node * self._reach * shape.n * shape.roots)
        return Option(self._set_up_time + solves, name, partial(limited, name, self._problem))

    def _tried(self, name: str, guess: Option, rival: float) -> Option | None:
        """A label-correcting search wins where it scans each node about once. Its trial also shows the roots' reach."""
        shape = self._shape
        if not self._may_be_easy:
            return None
        one_tree = _EASY_SCANS * shape.n * price(name, costs.scan(shape, shape.m / shape.n)) + _CALL_OF_A_TRIAL
        affordable = _SHARE_FOR_TRIALS * rival / one_tree
        could_be_missed = shape.seems_separable and guess.name != name
        count = min(round(affordable) if could_be_missed else int(affordable), _MOST_TRIAL_TREES)
        if count == 0:
            return guess if guess.name == name else None
        trial = try_correcting(name, self._problem, self._lengths, count)
        if trial is None:
            return None
        self._note_reach(trial.reached / shape.n, count)
        return self._correcting(name, trial.scans / trial.reached)

    def _note_reach(self, reached: float, tries: int) -> None:
        """So few tries may be unusual. Unless they reached nearly all, a half is added as one more."""
        self._reach = (reached + 0.5) / (tries + 1) if reached < _NEARLY_ALL * tries else 1.0

    def _acyclic(self, rival: Option) -> Option | None:
        """A scan runs from the root to the last of its k ends in topological order, if that comes later.

        Under negative lengths it is taken whatever its estimate, as it needs no potentials.
        """
        shape, network = self._shape, self._problem.network
        if not (network.offsets[1:] == network.offsets[:-1]).any():  # An acyclic network has a sink.
            return None
        k = shape.q / shape.roots
        scans = shape.roots * shape.n * k / (k + 2) / 2
        nanoseconds = price("acyclic-scan set-up", costs.acyclic_set_up(shape)) + self._time("acyclic-scan", scans)
        if nanoseconds > _WORTH_SORTING * rival.nanoseconds and not self._problem.negative:
            return None
        order = upward_order(network)
        return (
            None if order is None else Option(nanoseconds, "acyclic-scan", partial(scan_in_order, self._problem, order))
        )
