"""The worker's first task: one run alone, under its limits. It gives all of the row but the times of the solve."""

import importlib
from contextlib import nullcontext, suppress
from functools import partial

import numpy as np

from dlu.algorithms import ALGORITHMS
from dlu.base.arrays import Array
from dlu.base.errors import NegativeCycleError, NotApplicableError
from dlu.solving.insight import count_in_order, require_counted
from dlu.solving.stages import Prepared
from experiments.config.runs import Run
from experiments.config.user_code.plugins import load_in_worker
from experiments.runner.instance.building import Builder, Built, require_unchanged
from experiments.runner.instance.columns import count_columns, ordering_columns
from experiments.runner.worker import timing
from experiments.runner.worker.failures import failure_row, require_right_answer
from experiments.runner.worker.watch import Watch
from experiments.store.columns import Row, named_at_run_time

_FIRST_ROUND = 0


def measure(run: Run, builder: Builder, watch: Watch, memory_mb: float) -> Row:
    """Carry out a run. Whatever happens to it becomes a status and a message."""
    built = None
    weights = None
    try:
        for choice in run.choices:
            for path, digest in choice.users_function.depends if choice.users_function else ():
                require_unchanged(path, digest)
        load_in_worker(run.plugins)
        built = _build(run, builder, watch, memory_mb)
        if run.counts_only:
            return _count_without_solving(run, built, watch, memory_mb)
        weights = next(built.rounds())
        return _solve_and_count(run, built, weights, watch, memory_mb)
    except Exception as error:
        return failure_row(error, watch, built, weights)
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
    return built


def _solve_and_count(run: Run, built: Built, weights: Array, watch: Watch, memory_mb: float) -> Row:
    method = built.method(run)
    _import_outside_solver(run)
    for _ in range(2):  # once more if the first pass compiled or imported anything
        prepared = solved = None  # frees the first pass's memory before the second is measured
        code_before = watch.code_loaded
        watch.arm(run.timeout, memory_mb)
        order, ordering_time = timing.once(partial(method.order, built.request))
        built.keep_order(run, order)
        watch.report({"fingerprint": built.fingerprint(order)})
        prepared, setup_time = timing.once(partial(method.set_up, built.request, order))
        try:
            solved = built.solve(prepared, run, weights)
        except NegativeCycleError as error:
            return failure_row(error, watch, built, weights) | _count_until_cycle(run, prepared, weights, watch)
        if watch.code_loaded == code_before:
            break
    assert prepared is not None
    assert solved is not None
    peak_mb = _peak_within_limit(watch, memory_mb)
    require_right_answer(built, run, _FIRST_ROUND, weights, solved.result, watch)
    row: Row = {
        "status": "ok",
        "verified": True,
        "peak_memory_mb": peak_mb,
        "chosen": solved.result.chosen,
        "unreachable": float(np.isinf(solved.result.distances).mean()) if built.request.q else None,
        "seconds_ordering": ordering_time.total if run.ordering else None,
        "seconds_setup": setup_time.total,
    }
    del solved  # each later step has the memory limit to itself
    row |= _count(run, built, prepared, weights, watch)
    del prepared
    watch.restart_clock(run.timeout)
    return row | ordering_columns(run, built)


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


def _count(run: Run, built: Built, prepared: Prepared, weights: Array, watch: Watch) -> Row:
    """Take the counts in a solve of their own, so that no timed solve pays for them."""
    group = ALGORITHMS[run.algorithm.name].traits.group
    if group == "peer":
        return {}
    watch.restart_clock(run.timeout)
    # Counting slows our own solvers, which are known to end. Only a plugin stays under the timeout.
    with nullcontext() if group == "plugin" else watch.paused():
        result = built.solve(prepared, run, weights, count=True).result
    require_right_answer(built, run, _FIRST_ROUND, weights, result, watch)
    return count_columns(result.counts or {})


def _count_until_cycle(run: Run, prepared: Prepared, weights: Array, watch: Watch) -> Row:
    """The comparisons that the solver makes before it meets the negative cycle."""
    watch.restart_clock(run.timeout)
    try:
        prepared.solve(weights, count=True)
    except NegativeCycleError as error:
        counts = error.counts or {}
        return {"comparisons": counts.get("comparisons"), "comparisons_finite": counts.get("comparisons_finite")}
    return {}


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
