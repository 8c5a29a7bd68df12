"""Running a study: what is left to do, doing it, and drawing the results."""

import warnings
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from dlu.base.errors import InputError
from experiments.analysis.escaping import file_name
from experiments.command.forecast import Forecast
from experiments.command.manifest import Manifest, describe_sources, describe_study, read_inputs
from experiments.command.progress import showing_progress
from experiments.command.recording import record_sequences, unrecorded, with_recording
from experiments.command.resuming import any_timed_apart, finished_rows, lacks_sketch, out_of_date
from experiments.command.terminal import say
from experiments.config.runs import Run
from experiments.config.shards import shard_of
from experiments.config.sweep import ConfigLike, Study, read_study
from experiments.report import drawing
from experiments.report.outputs import check_outputs
from experiments.runner.machine import machine, usable_cores
from experiments.runner.parent.cluster import run_on_cluster
from experiments.runner.parent.local import run_locally
from experiments.runner.parent.together import Finished, RunAndRow
from experiments.store.columns import Row, named_at_run_time, to_frame
from experiments.store.describing import describe_runs
from experiments.store.folder import Folder
from experiments.store.statuses import FAILED

if TYPE_CHECKING:
    import pandas as pd


def run(
    config: ConfigLike,
    out: str | PathLike[str] | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    fresh: bool = False,
    retime: bool = False,
) -> "pd.DataFrame":
    """Run what a results folder still lacks of a study, and draw its figures, tables and report.

    Parameters
    ----------
    config : path, str or mapping
        A YAML file, the name of a shipped study, or a mapping with the keys of such a file. A mapping may also hold
        functions, graphs, pairs and arrays of lengths.
    out : path, optional
        The results folder; by default `results/NAME`, where NAME is the study's.
    jobs : int, default 1
        How many instances run at once, on a core each. 1 gives the cleanest timings.
    scheduler : str, optional
        The address of a Dask scheduler, whose cluster then does the runs. It does not go with `jobs`.
    fresh : bool, default False
        Set the stored results aside, and run everything.
    retime : bool, default False
        Run again the instances whose rows were not timed together.

    Returns
    -------
    DataFrame
        A row for each run of the study, whether it was made now or earlier. A run that fails raises nothing: its row
        has a `status` and a `message`, and a warning says how many failed.

    Raises
    ------
    InputError
        If the config, a plugin or an input file is faulty, or the folder cannot be used.

    Examples
    --------
    >>> import experiments
    >>> config = {
    ...     "graphs": {"family": "grid", "rows": 4},
    ...     "pairs": "all",
    ...     "orderings": ["natural", "markowitz"],
    ...     "algorithms": "dlu2",
    ...     "measure": "counts",
    ...     "figures": [],
    ... }
    >>> frame = experiments.run(config, "results/small-grid")
    >>> frame[["ordering", "status", "fill_ins"]]
        ordering status  fill_ins
    0    natural     ok        54
    1  markowitz     ok        36
    """
    study = prepare(config)
    frame = carry_out(study, folder_for(study, out), jobs=jobs, scheduler=scheduler, fresh=fresh, retime=retime)
    failed = frame[frame["status"].isin(FAILED)]
    if len(failed):
        first = failed.iloc[0]
        method = ", ".join(first[["algorithm", "ordering"]].dropna())
        example = f"{method} on {first['graph']} ({first['status']}: {first['message']})"
        warning = f"{len(failed)} of {len(frame)} runs failed, such as {example}; see `message` and `traceback`"
        warnings.warn(warning, stacklevel=2)
    return frame


def prepare(config: ConfigLike, shard: str | None = None) -> Study:
    """Read a config, check its figures and tables, and mark the runs that must store sketches.

    A `shard` is checked and described as a whole, so that its rows are the same as in the whole study.
    """
    study = read_study(config)
    config_columns = describe_runs(study.runs)
    metric_columns = {metric.name.replace("-", "_"): None for run in study.runs for metric in run.metrics}
    planned = to_frame(config_columns.values()).assign(**metric_columns)
    # A user's algorithm or metric may add columns of any name.
    any_column = any(choice.is_users_function for run in study.runs for choice in (run.algorithm, *run.metrics))
    sketches = check_outputs(study.document, study.config, planned, any_column)
    runs = [replace(run, sketches=sketches[run.id]) if run.id in sketches else run for run in study.runs]
    study = replace(study, runs=runs, config_columns=config_columns)
    if shard is None:
        return study
    share = shard_of(runs, shard)
    return replace(study, runs=[run for run in runs if run.id in share.places], shard=share)


def folder_for(study: Study, out: str | PathLike[str] | None) -> Folder:
    """The study's results folder."""
    suffix = "" if study.shard is None else f"-{study.shard.number}-of-{study.shard.of}"
    return Folder(Path("results", file_name(str(study.config.name)) + suffix) if out is None else out)


def carry_out(
    study: Study, folder: Folder, *, jobs: int, scheduler: str | None, fresh: bool, retime: bool
) -> "pd.DataFrame":
    """Do the runs that the folder lacks, draw the results, and return the frame. The keywords are those of `run`."""
    _check_jobs(jobs, scheduler)
    execution = _Execution(study, folder, jobs, scheduler)
    with folder.locked():
        finished = partial(finished_rows, study, folder, retime=retime, local=not scheduler)
        if not fresh:
            execution.keep(finished())
        pending = execution.pending()
        inputs = read_inputs(study) if pending else {}  # before the folder changes, as an input may be bad
        forecast = execution.forecast(pending) if pending else None  # while the folder still has its rows
        if fresh:
            _set_aside(folder)
        refusals = {}
        if instances := unrecorded(pending, folder):
            refusals = record_sequences(instances, folder)
            execution.keep(finished())  # a sequence may have come out differently than for the stored rows
        execution.begin(inputs)
        if forecast is not None:
            execution.do(execution.pending(), forecast, refusals)
            execution.sort_rows()
        frame = drawing.draw(folder)  # it warns of runs that were not timed together
        if not retime and any_timed_apart(study, execution.rows):
            say("To time them together, run again with --retime.")
        return frame


class _Execution:
    """One call of `carry_out`: the rows of a study as they accumulate, here and in its folder."""

    def __init__(self, study: Study, folder: Folder, jobs: int, scheduler: str | None) -> None:
        self._study = study
        self._folder = folder
        self._jobs = jobs
        self._scheduler = scheduler
        self.rows: dict[str, Row] = {}  # of the finished runs, by run id

    def keep(self, stored: dict[str, Row]) -> None:
        """Start from these stored rows. The columns from the config stand first, with their present values."""
        self.rows = {}
        for run_id, row in stored.items():
            config_columns = self._study.config_columns[run_id]
            self.rows[run_id] = config_columns | row | config_columns

    def pending(self) -> list[Run]:
        """The runs that have no row yet, and those whose row lacks only sketches."""
        return [
            replace(run, untimed=True) if run.id in self.rows else run
            for run in self._study.runs
            if run.id not in self.rows or lacks_sketch(self.rows[run.id], run)
        ]

    def forecast(self, pending: list[Run]) -> Forecast:
        return Forecast((self._study.config_columns[run.id] for run in pending), self._folder)

    def begin(self, inputs: Manifest) -> None:
        """Say where the study stands, and write its objects, its manifest and the rows that are kept."""
        study = self._study
        folder = self._folder
        will_run = len(self.rows) < len(study.runs)
        say(f"{study.config.name}: {len(self.rows)} of {len(study.runs)} runs already finished")
        for sentence in out_of_date(study, folder, local=not self._scheduler) if will_run else []:
            say(sentence)
        if will_run and not self._scheduler:
            _warn_of_other_machines(self.rows)
        threads = max(columns["threads"] for columns in self._study.config_columns.values())
        manifest = describe_study(study, folder, jobs=self._jobs, threads=threads, will_run=will_run)
        manifest |= inputs | describe_sources(study, folder)
        _tell_of_inputs(manifest)
        for pickled in study.document.objects.values():
            folder.keep_object(pickled.digest, pickled.content)
        folder.begin(manifest, list(self.rows.values()))

    def do(self, runs: list[Run], forecast: Forecast, refusals: dict[str, str]) -> None:
        """Do these runs, and append each row to the folder as soon as it is final.

        `refusals` says, by id, why some instances have no sequence of lengths.
        """
        total = len(self._study.runs)
        with showing_progress(total - len(runs), total, forecast) as display:

            def record(finished: Finished) -> None:
                self._folder.append([self._new_row(run, measured) for run, measured in finished if not run.untimed])
                for run, measured in finished:
                    if run.untimed and measured.get("fingerprint") == self.rows[run.id].get("fingerprint"):
                        self.rows[run.id] |= named_at_run_time({name: measured.get(name) for name in run.sketches})
                display.advance([self.rows[run.id] for run, _ in finished])

            refused = {run.id: run for run in runs if run.instance.id in refusals and not run.counts_only}
            for run in refused.values():
                record([RunAndRow(run, {"status": "not-applicable", "message": refusals[run.instance.id]})])
            runs = [with_recording(run, self._folder) for run in runs if run.id not in refused]
            if not runs:
                return
            if self._scheduler:
                run_on_cluster(runs, record, self._scheduler, say)
            else:
                run_locally(runs, record, self._jobs, display.on_compile)

    def _new_row(self, run: Run, measured: Row) -> Row:
        limits: Row = {"timeout": run.timeout, "memory_limit": run.memory_limit}
        self.rows[run.id] = self._study.config_columns[run.id] | measured | limits
        return self.rows[run.id]

    def sort_rows(self) -> None:
        """Write the rows again, in the order of the config."""
        self._folder.write_rows(self.rows[run.id] for run in self._study.runs)


def _check_jobs(jobs: int, scheduler: str | None) -> None:
    if jobs < 1:
        raise InputError("--jobs is a number from 1")
    if scheduler and jobs > 1:
        raise InputError("--jobs does not go with --scheduler")
    cores = len(usable_cores())
    if jobs > cores:
        say(f"warning: {jobs} jobs share {cores} cores, so timings will be too long")


def _set_aside(folder: Folder) -> None:
    if aside := folder.set_aside():
        say(f"Earlier results are now in {aside}")


def _warn_of_other_machines(rows: dict[str, Row]) -> None:
    others = {row.get("machine") for row in rows.values()} - {machine(), None}
    if others:
        say(f"warning: the stored timings are from another machine ({', '.join(map(str, others))}); see --fresh")


def _tell_of_inputs(manifest: Manifest) -> None:
    """Say how each file was read and repeat the warnings, even if the files were read by an earlier call."""
    for name, reading in manifest.get("inputs", {}).items():
        say(f"{name}: {reading}")
    for warning in manifest.get("input_warnings", []):
        warnings.warn(warning, stacklevel=1)
