"""One run, from its instance to the measured part of its row."""

import importlib
import math
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial
from itertools import islice
from time import perf_counter
from typing import Any

import numpy as np

from dlu.algorithms import ALGORITHMS
from dlu.algorithms.foreign import BrokenPath
from dlu.algorithms.problem import PHASES
from dlu.errors import NegativeCycleError, NotApplicableError
from dlu.kernels.jit import Array
from dlu.orderings import ORDERINGS, elimination_order
from dlu.plan import Plan
from dlu.result import Result
from experiments.runner import timing
from experiments.runner.instances import Builder, Built
from experiments.runner.plugins import describe, load_plugins
from experiments.runner.sketch import sketch_of
from experiments.runner.spec import Run
from experiments.runner.timing import Sample
from experiments.runner.watch import Watch

_PREPARATION_SAMPLES = 3
_BASELINE_ROUNDS = 3


class _Wrong(Exception):
    """The answer failed its check."""


def measure(run: Run, builder: Builder, watch: Watch, memory_mb: float) -> dict[str, Any]:
    """Carry out a run. Whatever happens to it becomes a status and a message."""
    try:
        load_plugins(run.plugins)
        if run.instance.graph.kind == "family" and run.instance.graph.digest:
            watch.arm(run.timeout, memory_mb)  # a user's family may run away like a user's algorithm
        graph = builder.graph(run.instance)[0]
        watch.disarm()
        watch.report({"n": graph.n, "m": graph.m, "directed": graph.directed})
        built = builder.build(run.instance)
        watch.report({"q": built.request.q})
        return _Measurement(run, built, watch, memory_mb).take()
    except (_Wrong, BrokenPath) as error:
        return {"status": "wrong", "verified": False, "message": str(error)}
    except NotApplicableError as error:
        return {"status": "not-applicable", "message": str(error)}
    except MemoryError as error:
        return {"status": "out-of-memory", "message": str(error) or "an allocation failed"}
    except Exception as error:
        return {"status": "error", "message": describe(error)}
    finally:
        watch.disarm()


class _Measurement:
    def __init__(self, run: Run, built: Built, watch: Watch, memory_mb: float) -> None:
        self.run, self.built, self.watch, self.memory_mb = run, built, watch, memory_mb
        self.entry = ALGORITHMS[run.algorithm.name]
        self.rounds = built.rounds()
        self.weights = next(self.rounds)
        self.options = dict(run.algorithm.options)
        if run.instance.costs and self.entry.traits.get("amortizes"):
            self.options.setdefault("rounds", sum(1 for _ in built.rounds()))
        self.ordering = None
        if run.ordering:
            seed = ORDERINGS[run.ordering.name].accepted(seed=run.instance.seed)
            self.ordering = {"name": run.ordering.name, **seed, **run.ordering.given}
        for module in self.entry.traits["needs"]:
            with suppress(ImportError):
                importlib.import_module(module)

    def take(self) -> dict[str, Any]:
        try:
            return self._take()
        except NegativeCycleError as error:
            self.watch.disarm()
            if fault := self.built.oracle.check_cycle(self.weights, error.cycle):
                raise _Wrong(fault) from None
            return {"status": "negative-cycle", "verified": True, "message": str(error)}

    def _take(self) -> dict[str, Any]:
        run, watch = self.run, self.watch
        order_nodes = partial(elimination_order, self.built.request, self.ordering, self.entry)
        for _ in range(2):  # once more if the first pass compiled or imported anything
            plan = result = None
            loaded = watch.loaded
            watch.arm(run.timeout, self.memory_mb)
            order, ordering_time = timing.once(order_nodes)
            set_up = partial(Plan._of, self.built.request, order, run.algorithm.name, self.options)
            plan, setup_time = timing.once(set_up)
            result, first = timing.once(partial(plan.solve, self.weights, run.paths))
            if watch.loaded == loaded:
                break
        assert plan is not None and result is not None
        row: dict[str, Any] = {"status": "ok", "verified": True, "peak_memory_mb": watch.peak_mb()}
        if (row["peak_memory_mb"] or 0) > self.memory_mb:
            raise MemoryError(f"used more than the memory limit of {self.memory_mb:,.0f} MiB")
        self._verify(0, result)
        del result

        row |= self._solve_times(plan, first) | self._counts(plan)
        for phase in PHASES:
            if row.get(f"comparisons_{phase}") == 0:
                row.setdefault(f"seconds_{phase}", 0.0)
        if order is not None and plan._problem.demand.slots.size:
            row |= {name: index + 1 for name, index in zip(("i0", "j0", "k0"), plan._problem.corner, strict=True)}
        with watch.paused():
            row["sketch"] = sketch_of(plan._problem) if run.sketch and order is not None else None
        row["chosen"] = getattr(plan._solver, "chosen", None)
        del plan
        row["seconds_ordering"] = self._preparation_time(order_nodes, ordering_time) if run.ordering else None
        row["seconds_setup"] = self._preparation_time(set_up, setup_time)
        preparation = (row["seconds_ordering"] or 0.0) + row["seconds_setup"]
        row["seconds_total"] = preparation + row["seconds"]
        watch.disarm()
        return row | self._break_even(preparation, row) if run.instance.costs else row

    def _verify(self, round_: int, result: Result) -> None:
        with self.watch.paused():
            if fault := self.built.oracle.check(round_, self.weights, result, self.run.paths):
                raise _Wrong(fault)

    def _sample(self, call: Callable[[], Any]) -> Sample:
        self.watch.restart_clock()
        return timing.sample(call)

    def _solve_times(self, plan: Plan, first: Sample) -> dict[str, Any]:
        """One sample per round if the lengths change; otherwise `repeats`, or as many as fit the timeout."""
        solve = partial(plan.solve, self.weights, self.run.paths)
        samples = [first if first[""] > timing.LONG_ENOUGH else self._sample(solve)]
        if self.run.instance.costs:
            initial = self.weights
            for round_, self.weights in enumerate(self.rounds, start=1):  # noqa: B020
                solve = partial(plan.solve, self.weights, self.run.paths)
                self.watch.restart_clock()
                result, first = timing.once(solve)
                samples.append(first if first[""] > timing.LONG_ENOUGH else self._sample(solve))
                self._verify(round_, result)
            self.weights = initial
        else:
            end = perf_counter() + (self.run.timeout or math.inf) - first[""]
            while len(samples) < self.run.repeats and perf_counter() + first[""] < end:
                samples.append(self._sample(solve))
        totals = [each[""] for each in samples]
        low, high = np.percentile(totals, [25, 75])
        row = {f"seconds_{phase}": timing.middle(samples, phase) for phase in samples[0] if phase}
        if self.run.instance.costs:
            row |= {"rounds": len(samples), "seconds_per_round": sum(totals) / len(totals)}
        spread = {"seconds_min": min(totals), "seconds_iqr": float(high - low), "samples": len(samples)}
        return {"seconds": timing.middle(samples), **spread, **row}

    def _counts(self, plan: Plan) -> dict[str, int]:
        """From a solve of its own, so that no timed one pays for counting."""
        if self.entry.traits["group"] == "peer":
            return {}
        self.watch.restart_clock()
        with self.watch.paused() if "plugin" not in self.entry.traits else nullcontext():
            result = plan.solve(self.weights, self.run.paths, count=True)
        self._verify(0, result)
        return dict(result.counts or {})

    def _preparation_time(self, call: Callable[[], Any], first: Sample) -> float:
        if first[""] > timing.LONG_ENOUGH:
            return first[""]
        return timing.middle([self._sample(call) for _ in range(min(self.run.repeats, _PREPARATION_SAMPLES))])

    def _break_even(self, preparation: float, row: dict[str, Any]) -> dict[str, Any]:
        """The first round by which this run has cost no more than repeated Dijkstra, if there is one."""
        built, paths = self.built, self.run.paths
        if self.run.algorithm.name in ("dijkstra", "johnson"):
            return {}
        if paths not in built.baseline:
            set_up = partial(Plan._of, built.request, None, "johnson", {})
            plan = set_up()
            plan.solve(self.weights, paths)
            rounds: list[Array] = list(islice(built.rounds(), _BASELINE_ROUNDS))
            solves = [timing.sample(partial(plan.solve, weights, paths)) for weights in rounds]
            built.baseline[paths] = timing.sample(set_up)[""], timing.middle(solves)
        baseline_setup, baseline = built.baseline[paths]
        saving = baseline - row["seconds_per_round"]
        paid_off = max(math.ceil((preparation - baseline_setup) / saving), 1) if saving > 0 else None
        return {"seconds_baseline": baseline, "break_even_round": paid_off}
