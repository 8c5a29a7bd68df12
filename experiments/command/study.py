"""Running a study: what is left to do, doing it, and drawing the results."""

import math
import os
import sys
import warnings
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

from dlu.base.errors import InputError
from dlu.kernels.cache import numba_settings
from experiments.analysis.escaping import file_name
from experiments.config.runs import Run
from experiments.config.sweep import Study, read_study
from experiments.report import drawing
from experiments.report.outputs import check_outputs
from experiments.runner.heats import Finished, by_instance
from experiments.runner.instances import Builder
from experiments.runner.machine import environment, machine, usable_cores
from experiments.runner.pools import run_locally, run_on_cluster
from experiments.store.columns import Row, to_frame
from experiments.store.describing import describe_runs
from experiments.store.folder import Folder, load

if TYPE_CHECKING:
    import pandas as pd

ConfigLike = str | PathLike[str] | Mapping[str, Any]


def run(
    config: ConfigLike,
    out: str | PathLike[str] | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    fresh: bool = False,
    retime: bool = False,
) -> "pd.DataFrame":
    """Run what a results folder still lacks of a study, draw its figures, and return its frame.

    `config` is a YAML file, the name of a shipped study, or a mapping, which may hold functions,
    graphs and pairs. `out` defaults to
    `results/NAME`. A run that fails is a row with its `status`, and a warning. `retime` runs again
    the instances whose rows were not timed together.
    """
    study = prepare(config)
    frame = carry_out(study, folder_for(study, out), jobs, scheduler, fresh, retime)
    if len(failed := frame[frame["status"].isin(["wrong", "error", "timeout", "out-of-memory"])]):
        first = failed.iloc[0]
        method = ", ".join(first[["algorithm", "ordering"]].dropna())
        cause = f"such as {method} on {first['graph']} ({first['status']}: {first['message']})"
        warnings.warn(
            f"{len(failed)} of {len(frame)} runs failed, {cause}; see `message` and `traceback`", stacklevel=2
        )
    return frame


def prepare(config: ConfigLike) -> Study:
    """Read a config, check its figures and tables, and mark the runs that must store a sketch."""
    study = read_study(config)
    described = to_frame(describe_runs(study.runs).values())
    own = {metric.name.replace("-", "_"): None for run in study.runs for metric in run.metrics}
    any_column = any(choice.digest for run in study.runs for choice in (run.algorithm, *run.metrics))
    sketched = check_outputs(study.document, study.config, described.assign(**own), any_column)
    return replace(study, runs=[replace(run, sketch=True) if run.id in sketched else run for run in study.runs])


def folder_for(study: Study, out: str | PathLike[str] | None) -> Folder:
    return Folder(Path("results", file_name(str(study.config.name))) if out is None else out)


def finished_rows(study: Study, folder: Folder, retime: bool = False, local: bool = True) -> dict[str, Row]:
    """The stored rows that still answer the study's runs."""
    earlier = folder.earlier_rows()
    rows = {run.id: earlier[run.id] for run in study.runs if run.id in earlier and _stands(earlier[run.id], run)}
    if local:  # a cluster's settings are not known here
        rows = {key: row for key, row in rows.items() if row.get("numba") in (None, numba_settings())}
    for runs in by_instance(study.runs) if retime else ():
        timed = [run.id for run in runs if run.id not in rows or rows[run.id]["status"] == "ok"]
        if len({rows.get(key, {}).get("heat") for key in timed}) > 1:
            for key in timed:
                rows.pop(key, None)
    return rows


def _stands(row: Row, run: Run) -> bool:
    """An error is always tried again, and a run that met a limit once that limit is raised."""
    if row["status"] == "timeout":
        return (run.timeout or math.inf) <= row.get("timeout", 0)
    if row["status"] == "out-of-memory":
        return (run.memory_limit or math.inf) <= row.get("memory_limit", 0)
    return row["status"] != "error" and not (
        run.sketch and row["status"] == "ok" and "sketch" not in row and "i0" in row
    )


def read_inputs(study: Study) -> dict[str, Any]:
    """Read each file and dataset once here, so that a bad one stops the sweep before it starts.

    Returns what the manifest keeps: how each file was read, and the warnings.
    """
    builder = Builder(quiet=False)
    instances = {run.instance.id: run.instance for run in study.runs if run.instance.replicate == 1}.values()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        for instance in sorted(instances, key=lambda instance: instance.graph_key):
            if instance.graph.kind != "family":
                builder.graph(instance)
            own_family = instance.graph.kind == "family" and instance.graph.digest
            if (instance.pairs.kind != "pattern" or instance.trips) and not own_family:
                builder.pairs(instance)
    here = f"{study.document.folder}{os.sep}"
    doubts = [str(each.message).replace(here, "") for each in caught if each.category is UserWarning]
    return {"inputs": builder.readings, "input_warnings": list(dict.fromkeys(doubts))}


def carry_out(
    study: Study, folder: Folder, jobs: int, scheduler: str | None, fresh: bool, retime: bool
) -> "pd.DataFrame":
    if jobs < 1 or (scheduler and jobs > 1):
        raise InputError("--jobs is a number from 1" if jobs < 1 else "--jobs does not go with --scheduler")
    if jobs > len(usable_cores()):
        _say(f"warning: {jobs} jobs share {len(usable_cores())} cores, so timings will be too long")
    described = describe_runs(study.runs)
    with folder.locked():
        rows = {} if fresh else finished_rows(study, folder, retime, local=not scheduler)
        pending = [run for run in study.runs if run.id not in rows]
        inputs = read_inputs(study) if pending else {}
        if fresh and (aside := folder.set_aside()):
            _say(f"Earlier results are now in {aside}")
        rows = {key: described[key] | row | described[key] for key, row in rows.items()}
        _say(f"{study.config.name}: {len(rows)} of {len(study.runs)} runs already finished")
        if pending and not scheduler and (others := {r.get("machine") for r in rows.values()} - {machine(), None}):
            _say(f"warning: the stored timings are from another machine ({', '.join(map(str, others))}); see --fresh")
        manifest = {"config": study.config.model_dump(), "runs": len(study.runs), **environment(), "jobs": jobs}
        manifest["threads"] = max(row["threads"] for row in described.values())
        if not pending and (folder.path / "manifest.json").exists():
            manifest = folder.manifest() | {key: manifest[key] for key in ("config", "runs")}
        manifest |= inputs
        for name, reading in manifest.get("inputs", {}).items():
            _say(f"{name}: {reading}")
        for doubt in manifest.get("input_warnings", []):
            warnings.warn(doubt, stacklevel=1)
        if any(run.plugins or run.instance.graph.path or run.instance.pairs.path for run in study.runs):
            manifest["config_folder"] = _relative(study.document.folder, folder.path)
        for parcel in study.document.parcels.values():
            folder.keep_object(*parcel)
        functions = [
            [*key, digest] for key, digest in study.document.digests.items() if digest in study.document.parcels
        ]
        manifest |= {"objects": list(study.document.parcels), "functions": functions} if study.document.parcels else {}
        folder.begin(manifest, list(rows.values()))
        if pending:
            drawing.remove(folder)

        columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
        console = Console(stderr=True, force_jupyter=False, force_terminal=sys.stderr.isatty())
        with Progress(*columns, console=console, refresh_per_second=2, disable=not pending) as progress:
            task = progress.add_task("running", total=len(study.runs), completed=len(rows))

            def record(finished: Finished) -> None:
                step, before = max(len(study.runs) // 10, 50), len(rows)
                for run, outcome in finished:
                    limits = {"timeout": run.timeout, "memory_limit": run.memory_limit}
                    rows[run.id] = described[run.id] | outcome | limits
                folder.append(rows[run.id] for run, _ in finished)
                progress.advance(task, len(finished))
                if not console.is_interactive and len(rows) // step > before // step:
                    _say(f"{len(rows)} of {len(study.runs)} runs finished")

            if pending and scheduler:
                run_on_cluster(pending, record, scheduler)
            elif pending:
                run_locally(pending, record, jobs)
        folder.write_rows(rows[run.id] for run in study.runs)
        if not retime and len(finished_rows(study, folder, retime=True)) < len(finished_rows(study, folder)):
            _say("warning: some instances have rows that were not timed together; --retime runs those again")
        drawing.draw(folder)
        return load(folder.path)


def _relative(path: Path, start: Path) -> str:
    try:
        return Path(os.path.relpath(path, start.resolve())).as_posix()
    except ValueError:  # another drive
        return str(path)


def _say(message: str) -> None:
    print(message, file=sys.stderr)
