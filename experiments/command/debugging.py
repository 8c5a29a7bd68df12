"""One run in this process, where tracebacks and breakpoints work."""

from dlu.base.errors import InputError
from dlu.solving.insight import count_in_order, require_counted
from experiments.command.matching import AS_CONFIGURED, runs_like
from experiments.command.recording import with_recording
from experiments.config.runs import Run
from experiments.config.sweep import Study
from experiments.runner.instance.building import Builder, Built
from experiments.runner.instance.columns import ordering_columns
from experiments.store.columns import Row, named_at_run_time
from experiments.store.folder import Folder


def find(study: Study, folder: Folder, run_id: str) -> Run:
    """The run whose id starts with `run_id`, or else did when its row was stored."""
    found = [run for run in study.runs if run.id.startswith(run_id)]
    if not found:
        stored = [row for stored_id, row in folder.earlier_rows().items() if stored_id.startswith(run_id)]
        found = runs_like(stored, study.runs, AS_CONFIGURED)
    if len(found) != 1:
        raise InputError(f"{len(found) or 'no'} runs have an id that starts with {run_id!r}; --dry-run lists them")
    return with_recording(found[0], folder)


def run_here(run: Run) -> Row:
    """The run's status, counts and metrics. Whatever the run raises is raised."""
    built = Builder(quiet=False).build(run.instance)
    method = built.method(run)
    if run.counts_only:
        require_counted(method, built.request)
        counts = count_in_order(method, built.request, built.order(run))
        return {"status": "ok", **named_at_run_time(counts), **ordering_columns(run, built)}
    return _solve_every_round(run, built)


def _solve_every_round(run: Run, built: Built) -> Row:
    """Check the answer of each round. The counts are those of the first."""
    prepared = built.method(run).set_up(built.request, built.order(run))
    row: Row = {"status": "ok"}
    for round_, weights in enumerate(built.rounds()):
        result = built.solve(prepared, run, weights, count=True).result
        if fault := built.check(run, round_, weights, result):
            return {"status": "wrong", "message": built.in_round(round_, fault)}
        if round_ == 0:
            row |= named_at_run_time(result.counts or {})
    return row | ordering_columns(run, built)
