"""Finding the run that does what a stored row did, although its id has changed with the code or a file."""

from experiments.analysis.choices import choices
from experiments.config.runs import Run
from experiments.store.columns import Row, to_frame
from experiments.store.describing import describe_runs
from experiments.store.roles import METHOD_ROLES, ROLES

AS_CONFIGURED = ("graph", "pairs", "costs", "replicate")
"""The columns that tell an instance by the words of its config, whatever its files and plugins now hold."""


def runs_like(rows: list[Row], runs: list[Run], instance_columns: tuple[str, ...]) -> list[Run]:
    """The runs that do what one of these rows did, on an instance that agrees with it in these columns."""
    columns = (*instance_columns, "part", "paths", "loads", "measure", *METHOD_ROLES)
    stored = set(_keys(rows, columns))
    planned = _keys(list(describe_runs(runs).values()), columns)
    return [run for run, key in zip(runs, planned, strict=True) if key in stored]


def _keys(rows: list[Row], columns: tuple[str, ...]) -> list[tuple[object, ...]]:
    frame = to_frame(rows)
    values = [choices(frame, name) if name in ROLES else [row.get(name) for row in rows] for name in columns]
    return list(zip(*values, strict=True))
