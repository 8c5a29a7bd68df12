"""Which of a folder's stored rows a study can keep."""

import math

from dlu.kernels.cache import numba_settings
from experiments.config.document import FunctionName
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
    if local:
        rows = {run_id: row for run_id, row in rows.items() if row.get("numba") in (None, numba_settings())}
    if retime:
        for runs in by_instance(study.runs):
            for run_id in _timed_apart(runs, rows):
                rows.pop(run_id, None)
    return rows


def changed_functions(study: Study, folder: Folder) -> list[FunctionName]:
    """The functions of the running program that the folder's last study had too, with another identity."""
    stored = folder.manifest().get("functions", []) if (folder.path / MANIFEST).exists() else []
    digests = study.document.function_digests
    before = {FunctionName(kind, name): digest for kind, name, digest in stored}
    return [function for function, digest in before.items() if digests.get(function, digest) != digest]


def _is_final(row: Row, run: Run) -> bool:
    """Whether running again could add nothing.

    An error is always tried again, and a run that met a limit once that limit is raised.
    """
    status = row["status"]
    if status == "timeout":
        return (run.timeout or math.inf) <= row.get("timeout", 0)
    if status == "out-of-memory":
        return (run.memory_limit or math.inf) <= row.get("memory_limit", 0)
    return status != "error"


def lacks_sketch(row: Row, run: Run) -> bool:
    """Whether a figure needs a sketch that the row could have, and has not."""
    has_order = row.get("i0") is not None
    return run.sketch and row["status"] == "ok" and has_order and row.get("sketch") is None


def any_timed_apart(study: Study, rows: dict[str, Row]) -> bool:
    """Whether `retime` would mend anything, once every run has a row."""
    return any(_timed_apart(runs, rows) for runs in by_instance(study.runs))


def _timed_apart(runs: list[Run], rows: dict[str, Row]) -> list[str]:
    """The ids of an instance's timed and pending runs, unless they are all timed together, or all pending."""
    to_be_timed = [run.id for run in runs if not run.counts_only]
    run_ids = [run_id for run_id in to_be_timed if run_id not in rows or rows[run_id]["status"] == "ok"]
    marks = {rows.get(run_id, {}).get("heat") for run_id in run_ids}
    return run_ids if len(marks) > 1 else []
