"""Finding the run that does what a stored row did, although its id has changed with the code or a file."""

from experiments.analysis.choices import choices, without_defaults
from experiments.analysis.distinct import per_distinct
from experiments.config.runs import Run
from experiments.store.columns import Row, to_frame
from experiments.store.describing import describe_runs
from experiments.store.roles import METHOD_ROLES, ROLES

AS_CONFIGURED = ("graph", "pairs", "costs", "replicate")
"""The columns that tell an instance by the words of its config, whatever its files and plugins now hold."""


def runs_like(rows: list[Row], runs: list[Run], instance_columns: tuple[str, ...]) -> list[Run]:
    """The runs that do what one of these rows did, on an instance that agrees with it in these columns."""
    stored = set(work_of(rows, instance_columns))
    planned = work_of(list(describe_runs(runs).values()), instance_columns)
    return [run for run, work in zip(runs, planned, strict=True) if work in stored]


def work_of(rows: list[Row], instance_columns: tuple[str, ...]) -> list[tuple[object, ...]]:
    """Per row, what is equal for rows that did the same, on instances that agree in these columns."""
    frame = to_frame(rows)
    values = [
        per_distinct(without_defaults, choices(frame, name)) if name in ROLES else [row.get(name) for row in rows]
        for name in (*instance_columns, "part", "paths", "loads", "measure", *METHOD_ROLES)
    ]
    return list(zip(*values, strict=True))
