"""One run in this process, where tracebacks and breakpoints work."""

from typing import Any

from dlu.base.errors import InputError
from dlu.solving.insight import count_in_order, require_counted
from experiments.config.runs import Run
from experiments.config.sweep import Study
from experiments.runner.instances import Builder
from experiments.runner.measure import of_the_order
from experiments.store.describing import describe_runs
from experiments.store.folder import Folder

# A run's id changes with its plugin, which is being edited. These columns do not.
_METHOD = ("algorithm", "algorithm_options", "ordering", "ordering_options")
_NAMING = ("part", "graph", "pairs", "costs", "replicate", "paths", "loads", *_METHOD)


def find(study: Study, folder: Folder, run_id: str) -> Run:
    """By the start of its id, or of the id that it had when it was stored."""
    found = [run for run in study.runs if run.id.startswith(run_id)]
    if not found:
        stored = [row for key, row in folder.earlier_rows().items() if key.startswith(run_id)]
        described = describe_runs(study.runs)
        found = [r for r in study.runs for row in stored if all(described[r.id].get(x) == row.get(x) for x in _NAMING)]
    if len(found) != 1:
        raise InputError(f"{len(found) or 'no'} runs have an id that starts with {run_id!r}; --dry-run lists them")
    return found[0]


def run_here(run: Run) -> dict[str, Any]:
    """Its status, counts and metrics. Whatever the run raises is raised."""
    built = Builder(quiet=False).build(run.instance)
    method, request = built.method(run), built.request
    if run.counts_only:
        require_counted(method, request)
        row = {"status": "ok", **count_in_order(method, request, built.order(run))}
    else:
        prepared, row = method.set_up(request, built.order(run)), {"status": "ok"}
        for round_, weights in enumerate(built.rounds()):
            result = built.solve(prepared, run, weights, count=True).result
            row = row | dict(result.counts or {}) if round_ == 0 else row
            if fault := built.check(run, round_, weights, result):
                return {"status": "wrong", "message": fault}
    return row | of_the_order(run, built)
