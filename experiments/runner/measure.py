"""The worker's first task: one run alone, under its limits. It gives all of the row but the times."""

import importlib
from collections.abc import Mapping
from contextlib import nullcontext, suppress
from functools import partial
from typing import Any

import numpy as np

from dlu.algorithms import ALGORITHMS
from dlu.algorithms.foreign import BrokenPath
from dlu.algorithms.interface import Problem
from dlu.base.arrays import Array
from dlu.base.errors import InputError, NegativeCycleError, NotApplicableError
from dlu.kernels.counter import ALL_COUNTS, PHASES
from dlu.solving.insight import count_in_order, require_counted
from dlu.solving.metrics import METRICS
from dlu.solving.result import Result
from dlu.solving.stages import Prepared
from experiments.config.plugins import describe, load_plugins, traceback_of
from experiments.config.runs import Run
from experiments.runner import timing
from experiments.runner.instances import Builder, Built
from experiments.runner.sketch import sketch_of
from experiments.runner.watch import Watch
from experiments.store.columns import STANDARD

Row = dict[str, Any]


class _Wrong(Exception):
    """The answer failed its check."""


def measure(run: Run, builder: Builder, watch: Watch, memory_mb: float) -> Row:
    """Carry out a run. Whatever happens to it becomes a status and a message."""
    built = weights = None
    try:
        load_plugins(run.plugins)
        if run.instance.graph.kind == "family" and run.instance.graph.digest:
            watch.arm(run.timeout, memory_mb)  # a user's family may run away like a user's algorithm
        graph = builder.graph(run.instance)[0]
        watch.disarm()
        watch.report({"n": graph.n, "m": graph.m, "directed": graph.directed})
        built = builder.build(run.instance)
        watch.report({"q": built.request.q})
        if run.counts_only:
            return _count(run, built, watch, memory_mb)
        weights = next(built.rounds())
        return _measure(run, built, weights, watch, memory_mb)
    except Exception as error:
        return failure(error, built, weights, watch)
    finally:
        watch.disarm()


def failure(error: Exception, built: Built | None, weights: Array | None, watch: Watch) -> Row:
    """The row of a run that raised."""
    if isinstance(error, NegativeCycleError) and built is not None and weights is not None:
        with watch.paused():
            fault = built.oracle.check_cycle(weights, error.cycle)
        if not fault:
            return {"status": "negative-cycle", "verified": True, "message": str(error)}
        error = _Wrong(fault)
    if isinstance(error, _Wrong | BrokenPath):
        return {"status": "wrong", "verified": False, "message": str(error)}
    if isinstance(error, NotApplicableError):
        return {"status": "not-applicable", "message": str(error)}
    if isinstance(error, MemoryError):
        return {"status": "out-of-memory", "message": str(error) or "an allocation failed"}
    return {"status": "error", "message": describe(error), "traceback": traceback_of(error)}


def verify(built: Built, run: Run, round_: int, weights: Array, result: Result, watch: Watch) -> None:
    with watch.paused():
        if fault := built.check(run, round_, weights, result):
            raise _Wrong(fault)


def _measure(run: Run, built: Built, weights: Array, watch: Watch, memory_mb: float) -> Row:
    traits, method = ALGORITHMS[run.algorithm.name].traits, built.method(run)
    for module in traits.modules:
        with suppress(ImportError):
            importlib.import_module(module)
    for _ in range(2):  # once more if the first pass compiled or imported anything
        prepared = solved = None
        loaded = watch.loaded
        watch.arm(run.timeout, memory_mb)
        order, ordering_time = timing.once(partial(method.order, built.request))
        watch.report({"fingerprint": built.remember(run, order)})
        prepared, setup_time = timing.once(partial(method.set_up, built.request, order))
        try:
            solved = built.solve(prepared, run, weights)
        except NegativeCycleError as error:
            return failure(error, built, weights, watch) | _until_the_cycle(prepared, weights, run, watch)
        if watch.loaded == loaded:
            break
    assert prepared is not None and solved is not None
    row: Row = {"status": "ok", "verified": True, "peak_memory_mb": watch.peak_mb(), "chosen": prepared.chosen}
    if (row["peak_memory_mb"] or 0) > memory_mb:
        raise MemoryError(f"used more than the memory limit of {memory_mb:,.0f} MiB")
    verify(built, run, 0, weights, solved.result, watch)
    row["unreachable"] = float(np.isinf(solved.result.distances).mean()) if built.request.q else None
    row |= {"seconds_ordering": ordering_time[""] if run.ordering else None, "seconds_setup": setup_time[""]}
    del solved

    if traits.group != "peer":  # the counts have a solve of their own, so that no timed one pays for them
        watch.restart_clock(run.timeout)
        with watch.paused() if traits.group != "plugin" else nullcontext():
            result = built.solve(prepared, run, weights, count=True).result
        verify(built, run, 0, weights, result, watch)
        row |= _columns("algorithm", result.counts or {}, ALL_COUNTS)
    row |= {f"seconds_{phase}": 0.0 for phase in PHASES if row.get(f"comparisons_{phase}") == 0}
    del prepared
    watch.restart_clock(run.timeout)
    return row | of_the_order(run, built)


def _until_the_cycle(prepared: Prepared, weights: Array, run: Run, watch: Watch) -> Row:
    watch.restart_clock(run.timeout)
    try:
        prepared.solve(weights, count=True)
    except NegativeCycleError as error:
        return {"comparisons": (error.counts or {}).get("comparisons")}
    return {}


def _count(run: Run, built: Built, watch: Watch, memory_mb: float) -> Row:
    method = built.method(run)
    if run.paths or run.loads:
        raise NotApplicableError("with paths or loads the counts depend on the lengths; use measure: all")
    require_counted(method, built.request)
    watch.arm(run.timeout, memory_mb)
    order = built.order(run)
    row = {"status": "ok", "message": "counted from structure; no distances were computed"}
    counts = count_in_order(method, built.request, order)
    return row | {"fingerprint": built.remember(run, order)} | counts | of_the_order(run, built)


def of_the_order(run: Run, built: Built) -> Row:
    """Where the pairs landed, the sketch, and the metrics."""
    request, order = built.request, built.order(run)
    if order is None:
        return {}
    problem = Problem(request.network, request.pairs, order, request.own_lengths)
    corner = zip(("i0", "j0", "k0"), problem.corner, strict=True) if problem.pairs.slots.size else ()
    row: Row = {name: index + 1 for name, index in corner} | {"sketch": sketch_of(problem) if run.sketch else None}
    for metric in run.metrics:
        value = METRICS[metric.name].function(
            request.graph, request.labelled_pairs, request.labelled_order(order), **metric.options
        )
        values = value if isinstance(value, Mapping) else {metric.name.replace("-", "_"): value}
        if not all(map(_is_scalar, values.values())):
            raise InputError(
                f"the metric {metric.name} should give a number or a mapping of numbers, not {value!r:.60}"
            )
        settings = f"({metric.settings})" if metric.options else ""
        row |= _columns("metric", {f"{name}{settings}": each for name, each in values.items()})
    return row


def _is_scalar(value: Any) -> bool:
    return value is None or isinstance(value, int | float | str | np.number | np.bool_)


def _columns(owner: str, values: Mapping[str, Any], allowed: tuple[str, ...] = ()) -> Row:
    """A user's values, with a prefix where they would take the name of a column that means something else."""
    row = {}
    for name, value in values.items():
        if not _is_scalar(value):
            print(f"{name!r} is no number or text, so it gets no column")
        else:
            plain = value.item() if isinstance(value, np.generic) else value
            row[f"{owner}_{name}" if name in STANDARD and name not in allowed else name] = plain
    return row
