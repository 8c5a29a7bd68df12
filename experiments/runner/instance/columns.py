"""The columns of a row that hold a solver's counts and describe its order."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.kernels.counter import ALL_COUNTS, PHASES
from dlu.model.request import Request
from dlu.solving.metrics import METRICS
from experiments.config.runs import Choice, Run
from experiments.runner.instance.building import Built
from experiments.runner.instance.sketches import sketches_of
from experiments.runner.instance.sketches.subject import Subject
from experiments.store.columns import STANDARD, Row, named_at_run_time


def count_columns(counts: Mapping[str, Any]) -> Row:
    """A solver's counts and any further values of a plugin. A phase without comparisons gets a time of 0."""
    row = _as_columns(counts, prefix="algorithm", may_fill=ALL_COUNTS)
    return row | named_at_run_time(
        {f"seconds_{phase}": 0.0 for phase in PHASES if row.get(f"comparisons_{phase}") == 0}
    )


def round_columns(answers: list[Row], arcs_changed: list[int]) -> Row:
    """What a row keeps of the columns that each round's answer gave."""
    names = dict.fromkeys(name for answer in answers for name, value in answer.items() if value is not None)
    by_round: dict[str, list[Any]] = {name: [answer.get(name) for answer in answers] for name in names}
    row: Row = {"by_round": by_round | {"arcs_changed": arcs_changed}}
    if None not in by_round.get("comparisons", [None]):
        row["comparisons_per_round"] = sum(by_round["comparisons"]) / len(answers)
    return row


def ordering_columns(run: Run, built: Built) -> Row:
    """The ranks i0, j0 and k0, the sketches and the metrics of a run's order, if it has one."""
    request = built.request
    order = built.order(run)
    if order is None:
        return {}
    subject = Subject(built.method(run), request, order)
    problem = subject.problem
    row = sketches_of(subject, run.sketches)
    if problem.pairs.slots.size:
        i0, j0, k0 = problem.corner
        row |= {"i0": i0 + 1, "j0": j0 + 1, "k0": k0 + 1}  # a row counts ranks from 1
    for metric in run.metrics:
        row |= _metric_columns(metric, request, order)
    return row


def _metric_columns(metric: Choice, request: Request, order: Array) -> Row:
    function = METRICS[metric.name].function
    returned = function(request.graph, request.labelled_pairs, request.labelled_order(order), **metric.options)
    values = returned if isinstance(returned, Mapping) else {metric.name.replace("-", "_"): returned}
    if not all(map(_is_scalar, values.values())):
        raise InputError(f"the metric {metric.name} should give a number or a mapping of numbers, not {returned!r:.60}")
    settings = f"({metric.settings})" if metric.options else ""
    return _as_columns({f"{name}{settings}": value for name, value in values.items()}, prefix="metric")


def _is_scalar(value: object) -> bool:
    return value is None or isinstance(value, int | float | str | np.number | np.bool_)


def _as_columns(values: Mapping[str, Any], prefix: str, may_fill: tuple[str, ...] = ()) -> Row:
    """A user's values as columns. The name of a standard column gets the prefix, unless it is in `may_fill`."""
    row = {}
    for name, value in values.items():
        if not _is_scalar(value):
            print(f"{name!r} is no number or text, so it gets no column")
            continue
        clashes = name in STANDARD and name not in may_fill
        column = f"{prefix}_{name}" if clashes else name
        row[column] = value.item() if isinstance(value, np.generic) else value
    return named_at_run_time(row)
