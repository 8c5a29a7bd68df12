"""Which of a folder's stored rows a study can keep."""

import math

from dlu.kernels.cache import numba_settings
from experiments.config.runs import Run
from experiments.config.sweep import Study
from experiments.runner.heats import by_instance
from experiments.store.columns import Row
from experiments.store.folder import Folder


def finished_rows(study: Study, folder: Folder, *, retime: bool = False, local: bool = True) -> dict[str, Row]:
    """The stored rows that still answer the study's runs, by run id.

    `retime` leaves out the rows of instances that would not be timed in one heat. If the runs are `local`, rows that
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


def _is_final(row: Row, run: Run) -> bool:
    """Whether running again could add nothing.

    An error is always tried again, a run that met a limit once that limit is raised, and a run that lacks its
    sketch once a figure needs one.
    """
    status = row["status"]
    if status == "timeout":
        return (run.timeout or math.inf) <= row.get("timeout", 0)
    if status == "out-of-memory":
        return (run.memory_limit or math.inf) <= row.get("memory_limit", 0)
    if status == "ok" and run.sketch:
        has_order = "i0" in row
        return "sketch" in row or not has_order
    return status != "error"


def _timed_apart(runs: list[Run], rows: dict[str, Row]) -> list[str]:
    """The ids of an instance's successful and pending runs, unless they all share a heat.

    The pending runs have no heat yet, and so count as one of their own.
    """
    run_ids = [run.id for run in runs if run.id not in rows or rows[run.id]["status"] == "ok"]
    heats = {rows.get(run_id, {}).get("heat") for run_id in run_ids}
    return run_ids if len(heats) > 1 else []
