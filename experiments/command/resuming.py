"""Which of a folder's stored rows a study can keep, and why the others are out of date."""

import math
from collections import Counter

from dlu.kernels.cache import numba_settings
from experiments.command.matching import AS_CONFIGURED, runs_like
from experiments.command.recording import recorded_digest
from experiments.config.runs import Run
from experiments.config.sweep import Study
from experiments.runner.parent.together import by_instance
from experiments.store.columns import Row
from experiments.store.folder import MANIFEST, Folder


def finished_rows(study: Study, folder: Folder, *, retime: bool = False, local: bool = True) -> dict[str, Row]:
    """The stored rows that still answer the study's runs, by run id.

    `retime` leaves out the rows of instances that would not be timed together. If the runs are `local`, rows that
    were timed under other unusual Numba settings are left out too; the settings of a cluster are not known here.
    """
    earlier = folder.earlier_rows()
    rows = {run.id: earlier[run.id] for run in study.runs if run.id in earlier and _is_final(earlier[run.id], run)}
    for run_id in _under_other_lengths(study.runs, rows, folder):
        del rows[run_id]
    if local:
        rows = {run_id: row for run_id, row in rows.items() if _has_these_numba_settings(row)}
    if retime:
        for runs in by_instance(study.runs):
            for run_id in _timed_apart(runs, rows):
                rows.pop(run_id, None)
    return rows


def out_of_date(study: Study, folder: Folder, *, local: bool = True) -> list[str]:
    """A sentence for each reason why some of the folder's rows no longer answer the runs that they stood for."""
    if not (folder.path / MANIFEST).exists():
        return []
    before = folder.manifest().get("ingredients")
    earlier = folder.earlier_rows()
    run_ids = {run.id for run in study.runs}
    displaced = [row for row in folder.rows() if row["run_id"] not in run_ids]
    replacing = runs_like(displaced, study.runs, AS_CONFIGURED) if displaced else []
    reasons = Counter(_what_changed(run, before) for run in replacing if run.id not in earlier)
    for row in (earlier[run.id] for run in study.runs if run.id in earlier):
        if local and not _has_these_numba_settings(row):
            reasons[f"the timings were taken under {row['numba']}"] += 1
    reasons.update(
        "the sequence of lengths came out differently" for _ in _under_other_lengths(study.runs, earlier, folder)
    )
    return [f"{rows:,} {'row is' if rows == 1 else 'rows are'} out of date: {why}" for why, rows in reasons.items()]


def _what_changed(run: Run, before: dict[str, str] | None) -> str:
    """`before` has the values of the ingredients of the stored rows."""
    if before is None:
        return "the folder is from an earlier release of dlu"
    changes = [
        each.change.format(name=each.name, before=before[each.name], value=each.value)
        for each in run.ingredients()
        if before.get(each.name, each.value) != each.value
    ]
    return "; ".join(changes) or "the config has changed"


def _under_other_lengths(runs: list[Run], rows: dict[str, Row], folder: Folder) -> list[str]:
    """The ids of the rows whose sequence is not the one that the folder now keeps, as that was computed again."""
    found = []
    for same_instance in by_instance([run for run in runs if run.instance.records_costs and run.id in rows]):
        if digest := recorded_digest(same_instance[0].instance, folder):
            found += [run.id for run in same_instance if rows[run.id].get("costs_digest", digest) != digest]
    return found


def _has_these_numba_settings(row: Row) -> bool:
    return row.get("numba") in (None, numba_settings())


def _is_final(row: Row, run: Run) -> bool:
    """Whether running again could add nothing.

    An error is always tried again, and a run that met a limit once that limit is raised.
    """
    status = row["status"]
    if status == "timeout":
        return (run.timeout or math.inf) <= (row.get("timeout") or 0)
    if status == "out-of-memory":
        return (run.memory_limit or math.inf) <= (row.get("memory_limit") or 0)
    return status != "error"


def lacks_sketch(row: Row, run: Run) -> bool:
    """Whether a figure needs a sketch that the row could have, and has not."""
    has_order = row.get("i0") is not None
    return row["status"] == "ok" and has_order and any(row.get(column) is None for column in run.sketches)


def any_timed_apart(study: Study, rows: dict[str, Row]) -> bool:
    """Whether `retime` would mend anything, once every run has a row."""
    return any(_timed_apart(runs, rows) for runs in by_instance(study.runs))


def _timed_apart(runs: list[Run], rows: dict[str, Row]) -> list[str]:
    """The ids of an instance's timed and pending runs, unless they are all timed together, or all pending."""
    to_be_timed = [run.id for run in runs if not run.counts_only]
    run_ids = [run_id for run_id in to_be_timed if run_id not in rows or rows[run_id]["status"] == "ok"]
    marks = {rows.get(run_id, {}).get("heat") for run_id in run_ids}
    return run_ids if len(marks) > 1 else []
