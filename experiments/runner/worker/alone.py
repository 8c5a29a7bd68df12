"""The worker's first task: one run alone, under its limits. It gives all of the row but the times of the solve."""

import importlib
from contextlib import suppress
from functools import partial

import numpy as np

from dlu.algorithms import ALGORITHMS
from dlu.base.arrays import Array
from dlu.base.errors import NegativeCycleError, NotApplicableError
from dlu.solving.insight import count_in_order, require_counted
from dlu.solving.result import Result
from dlu.solving.stages import Prepared
from experiments.config.runs import Run
from experiments.config.user_code.plugins import load_in_worker
from experiments.runner.instance.building import Builder, Built, require_unchanged
from experiments.runner.instance.columns import count_columns, ordering_columns, round_columns
from experiments.runner.worker import timing
from experiments.runner.worker.failures import failure_in_round, failure_row, require_right_answer
from experiments.runner.worker.watch import Watch
from experiments.store.columns import Row, named_at_run_time


def measure(run: Run, builder: Builder, watch: Watch, memory_mb: float) -> Row:
    """Carry out a run. Whatever happens to it becomes a status and a message."""
    try:
        for choice in run.choices:
            for path, digest in choice.users_function.depends if choice.users_function else ():
                require_unchanged(path, digest)
        load_in_worker(run.plugins)
        built = _build(run, builder, watch, memory_mb)
        if run.counts_only:
            return _count_without_solving(run, built, watch, memory_mb)
        return _Replay(run, built, watch, memory_mb).row()
    except Exception as error:
        return failure_row(error)
    finally:
        watch.disarm()


def _build(run: Run, builder: Builder, watch: Watch, memory_mb: float) -> Built:
    """Build the run's instance and report its size."""
    if run.instance.graph.is_users_function:
        watch.arm(run.timeout, memory_mb)  # a user's family may run away like a user's algorithm
    graph = builder.graph(run.instance)
    watch.disarm()
    watch.report({"n": graph.n, "m": graph.m, "directed": graph.directed})
    if run.instance.pairs.is_users_function:
        watch.arm(run.timeout, memory_mb)
    built = builder.build(run.instance)
    watch.disarm()
    watch.report({"q": built.request.q})
    if built.own_demand is None and (run.loads or run.instance.costs_route_demand):
        watch.report({"unit_demand": True})
    return built


class _Replay:
    """One run's way through its instance's rounds, in order and on one plan. Each answer is checked and counted."""

    def __init__(self, run: Run, built: Built, watch: Watch, memory_mb: float) -> None:
        self._run = run
        self._built = built
        self._watch = watch
        self._memory_mb = memory_mb
        self._group = ALGORITHMS[run.algorithm.name].traits.group
        self._prepared: Prepared | None = None
        self._row: Row = {"status": "ok", "verified": True}

    def row(self) -> Row:
        """Its counts are those of the first round. With `costs`, `by_round` has those of all."""
        run, built, watch = self._run, self._built, self._watch
        if built.costs_digest is not None:
            watch.report({"costs_digest": built.costs_digest})
        arcs_changed = built.arcs_changed if run.instance.costs else None
        answers = []
        for round_, weights in enumerate(built.rounds()):
            try:
                answers.append(self._answer(round_, weights))
            except Exception as error:
                if self._prepared is None:  # the ordering or the set-up has failed
                    raise
                return self._failure(error, round_, weights)
        self._prepared = None  # each later step has the memory limit to itself
        watch.restart_clock(run.timeout)
        row = self._row | answers[0] | ordering_columns(run, built)
        return row if arcs_changed is None else row | round_columns(answers, arcs_changed)

    def _answer(self, round_: int, weights: Array) -> Row:
        """The columns of a round, once its answer has passed the check."""
        result = self._first_solve(weights) if round_ == 0 else self._later_solve(weights)
        require_right_answer(self._built, self._run, round_, weights, result, self._watch)
        unreachable = float(np.isinf(result.distances).mean()) if len(result.distances) else None
        columns: Row = {"chosen": result.chosen, "unreachable": unreachable}
        if self._group not in ("peer", "plugin"):
            del result
            result = self._counted_solve(weights)
            require_right_answer(self._built, self._run, round_, weights, result, self._watch)
        return columns | count_columns(result.counts or {})

    def _first_solve(self, weights: Array) -> Result:
        """Order, set up and solve, and note the peak memory and the cold times."""
        run, built, watch = self._run, self._built, self._watch
        method = built.method(run)
        _import_outside_solver(run)
        for _ in range(2):  # once more if the first pass compiled or imported anything
            self._prepared = result = None  # frees the first pass's memory before the second is measured
            code_before = watch.code_loaded
            watch.arm(run.timeout, self._memory_mb)
            order, ordering_time = timing.once(partial(method.order, built.request))
            built.keep_order(run, order)
            watch.report({"fingerprint": built.fingerprint(order)})
            self._prepared, setup_time = timing.once(partial(method.set_up, built.request, order))
            result = self._solve(weights, count=self._group == "plugin")
            if watch.code_loaded == code_before:
                break
        assert result is not None
        self._row |= {
            "peak_memory_mb": _peak_within_limit(watch, self._memory_mb),
            "seconds_ordering": ordering_time.total if run.ordering and not run.reads_order else None,
            "seconds_setup": setup_time.total,
        }
        return result

    def _later_solve(self, weights: Array) -> Result:
        """A plugin gives its counts with its one answer, as it might keep that for a second solve."""
        self._watch.restart_clock(self._run.timeout)
        return self._solve(weights, count=self._group == "plugin")

    def _counted_solve(self, weights: Array) -> Result:
        """Counting slows our own solvers, which are known to end. So it has a solve of its own, without a timeout."""
        with self._watch.paused():
            return self._solve(weights, count=True)

    def _solve(self, weights: Array, count: bool) -> Result:
        assert self._prepared is not None
        return self._built.solve(self._prepared, self._run, weights, count).result

    def _failure(self, error: Exception, round_: int, weights: Array) -> Row:
        """At a negative cycle, the row has the comparisons that the solver made in that round until it saw it."""
        row = failure_in_round(error, self._watch, self._built, round_, weights)
        if isinstance(error, NegativeCycleError):
            self._watch.restart_clock(self._run.timeout)
            try:
                self._solve(weights, count=True)
            except NegativeCycleError as counted:
                counts = counted.counts or {}
                row |= {
                    "comparisons": counts.get("comparisons"),
                    "comparisons_finite": counts.get("comparisons_finite"),
                }
        return row


def _import_outside_solver(run: Run) -> None:
    """Import what the algorithm needs before its limits apply. If a module is missing, its set-up will say so."""
    for module in ALGORITHMS[run.algorithm.name].traits.modules:
        with suppress(ImportError):
            importlib.import_module(module)


def _peak_within_limit(watch: Watch, memory_mb: float) -> float | None:
    """The run's peak memory. The supervisor only polls, so it may have missed a brief excess."""
    peak_mb = watch.peak_mb()
    if peak_mb is not None and peak_mb > memory_mb:
        raise MemoryError(f"used more than the memory limit of {memory_mb:,.0f} MiB")
    return peak_mb


def _count_without_solving(run: Run, built: Built, watch: Watch, memory_mb: float) -> Row:
    method = built.method(run)
    if run.paths or run.loads:
        raise NotApplicableError("with paths or loads the counts depend on the lengths; use measure: all")
    require_counted(method, built.request)
    watch.arm(run.timeout, memory_mb)
    order = built.order(run)
    counts = count_in_order(method, built.request, order)
    return {
        "status": "ok",
        "message": "counted from structure; no distances were computed",
        "fingerprint": built.fingerprint(order),
        **named_at_run_time(counts),
        **ordering_columns(run, built),
    }
