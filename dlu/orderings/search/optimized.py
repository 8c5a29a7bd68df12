"""A search for the order with the least work. Every candidate is judged by its exact count."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Interval

from dlu.base.arrays import Array, inverse
from dlu.base.errors import InputError, NotApplicableError
from dlu.kernels.bits import random_state
from dlu.kernels.jit import NONE, kernel
from dlu.model.network import Network
from dlu.model.request import Request
from dlu.orderings.registry import ORDERINGS, Traits, positions
from dlu.orderings.search import recounting, rotations
from dlu.structure.counts import Census
from dlu.structure.pattern import undirected
from dlu.structure.tree import elimination_tree, roots_below

# What `effort=1` buys, in list entries and words read.
_ROTATING, _RECOUNTING = 2.2e9, 4e9
_MOST_RECOUNTED = 2048
_MOST_MELTED = 1500  # nodes; a larger tree has too few moves per node to recover from the full heat
_MOST_FOR_SLOW_RULES = 50_000
_MOST_FOR_MIN_FILL = 2e6  # comparisons of G_LU
_HEAT, _HEAT_FOR_MANY_ENDS, _MANY_ENDS = 2.2, 4.4, 30  # DLU1's ends have higher barriers to cross


def objective_for(request: Request, objective: str | None, name: str) -> str:
    if objective != "fill" and not request.has_pairs:
        raise InputError(f"ordering {name!r} needs pairs=, or objective='fill'")
    return objective or "dlu2"


@ORDERINGS.register("optimized", Traits(has_objective=True), mark=("vermilion", "*"))
def optimized(
    request: Request,
    *,
    objective: Literal["dlu1", "dlu2", "carre", "fill"] | None = None,
    effort: Annotated[float, Interval(ge=0, le=1e6)] = 1.0,
    seed: Annotated[int, Ge(0)] = 1,
) -> Array:
    """The best of the other rules, improved by annealing. `effort` 1 is about five seconds' worth of moves."""
    search = _Search(request, objective_for(request, objective, "optimized"))
    n, random = request.graph.n, random_state(seed)
    if n < 2:
        return np.arange(n)
    for order in search.starts():
        search.offer(order)
    small = request.network.n <= _MOST_RECOUNTED
    recounted = 0.0 if not small else 0.04 if search.census.two_way else 0.7
    search.rotate(effort * (1 - recounted) * min(_ROTATING, 3e4 * n**2), random)
    if small:
        sets = recounting.sets_of(search.census, request.network, search.objective)
        for _ in range(restarts := 1 if n > 40 else 8):
            work = effort * min(recounted * _RECOUNTING, 1e5 * n**3) / restarts
            search.offer(recounting.anneal(sets, search.best, work, random))
    return search.best


class _Search:
    """`best` is an order of the graph's nodes. Trees are of the network's, with directions ignored."""

    def __init__(self, request: Request, objective: str) -> None:
        self.request, self.objective, self.census = request, objective, Census(request)
        census, self.network, self.n, self.ends = self.census, request.network, request.network.n, request.pairs[:2]
        self.pattern = undirected(Network(self.n, census.tails, census.heads, True, np.empty(0, int)))
        self.least, self.side, self.best = math.inf, 0, np.arange(request.graph.n)

    def _counts(self, order: Array) -> dict[str, int]:
        return self.census.counts(self.objective, self.network.expand(order))

    def offer(self, order: Array) -> None:
        """Keep the order, or a better one with the same tree."""
        name = "fill_ins" if self.objective == "fill" else "comparisons"
        raised = [(side, self.network.collapse(each)) for side, each in self._raised(self.network.expand(order))]
        for side, version in [*raised, (0, order)]:
            if (cost := self._counts(version)[name]) < self.least:
                self.least, self.side, self.best = cost, side, version

    def starts(self) -> Iterator[Array]:
        few = self.n <= _MOST_FOR_SLOW_RULES
        rules: list[Any] = ["markowitz", "amd", "nested-dissection", *["min-degree", "natural", "topological"] * few]
        if self.objective in ("dlu1", "dlu2"):
            rules += [{"name": "od-raising", "base": base} for base in ("markowitz", "amd", "nested-dissection")]
            rules += [{"name": "od-raising", "strength": x} for x in (0.5, 0.75, 0.9, 0.97) * few]
        for rule in rules:
            with suppress(NotApplicableError):
                if rule != "natural" or self.n <= _MOST_RECOUNTED:
                    yield positions(self.request, rule)
        if self._counts(self.best)["comparisons_g_lu"] < _MOST_FOR_MIN_FILL:
            yield from (positions(self.request, rule) for rule in ("min-fill", "markowitz-tiebreak"))

    def _raised(self, order: Array) -> Iterator[tuple[int, Array]]:
        """Any order that keeps children below their parents has the same fill, so ends can be raised for free.

        For DLU1 either side of the pairs can be the one on top.
        """
        if self.objective not in ("dlu1", "dlu2"):
            return
        tree = elimination_tree(self.pattern, order)
        ends = [tree.place[each] for each in self.ends]
        if self.objective == "dlu2":
            nearest = np.argsort(np.minimum(*(tree.depth[each] for each in ends)), kind="stable")
            yield 0, inverse(tree.place)[_one_end_each(tree.parent, ends[0][nearest], ends[1][nearest])]
            return
        above = [roots_below(tree, each)[tree.place] > 0 for each in ends]
        for side in (0, 1):
            yield side, order[np.argsort(((above[0] | above[1]) + 1 * above[side])[order], kind="stable")]

    def _prices(self, side: int) -> rotations.Prices:
        is_end = np.zeros((2, self.n), np.int64)
        is_end[0, self.ends[0]] = is_end[1, self.ends[1]] = 1
        nothing = np.zeros(self.n, np.int64)
        return {
            "dlu1": rotations.Prices(1.0, 0.0, nothing, is_end[side], is_end[0] | is_end[1]),
            "dlu2": rotations.Prices(1.0, 0.0, is_end.sum(axis=0), nothing, nothing),
            "carre": rotations.Prices(1.0, float(is_end[1].sum()), is_end[1], nothing, nothing),
            "fill": rotations.Prices(0.0, 2.0, nothing, nothing, nothing),
        }[self.objective]

    def rotate(self, work: float, random: Array) -> None:
        """A hot run that can find other separators, then a cool one that is sure to keep what is good."""
        many = self.objective == "dlu1" and len(np.union1d(*self.ends)) >= _MANY_ENDS
        heat = (_HEAT_FOR_MANY_ENDS if many else _HEAT) * min(1.0, _MOST_MELTED / self.n) ** 0.5
        for its_heat, share in ((heat, 0.85), (heat / 4, 0.15)) if work else ():
            order, prices = self.network.expand(self.best), self._prices(self.side)
            self.offer(
                self.network.collapse(rotations.anneal(self.pattern, order, prices, its_heat, share * work, random))
            )


@kernel
def _one_end_each(parent: Array, sources: Array, targets: Array) -> Array:
    """Min_add tries the nodes above a pair's higher end. So from the top, place the nearer end of each pair in turn."""
    n = len(parent)
    order, placed, top = np.empty(n, np.int64), np.zeros(n, np.bool_), n
    for pair in range(len(sources)):
        s, t, size = sources[pair], targets[pair], 0
        while s != NONE and t != NONE and not placed[s] and not placed[t]:
            s, t, size = parent[s], parent[t], size + 1
        k, top = sources[pair] if s == NONE or placed[s] else targets[pair], top - size
        for at in range(top, top + size):
            order[at], placed[k], k = k, True, parent[k]
    top = 0
    for k in range(n):
        if not placed[k]:
            order[top] = k
            top += 1
    return order
