"""Fixtures for the tests of studies."""

import pytest
from support import TINY, counts_of, write_config, write_sweep

import experiments


@pytest.fixture(scope="session")
def uninterrupted(tmp_path_factory):
    """The counts of the study of `write_sweep`."""
    folder = tmp_path_factory.mktemp("whole")
    return counts_of(experiments.run(write_sweep(folder), folder / "out"))


@pytest.fixture
def executed(monkeypatch):
    """Replaces the workers: records which runs are sent to them, and answers with `outcome`."""

    class Log(list):
        def __init__(self):
            self.outcome = {"status": "ok", "seconds": 1.0, "machine": "here"}

        def new(self, folder, fresh=False, **keys):
            self.clear()
            self.frame = experiments.run(write_config(folder, **TINY | keys), folder / "out", fresh=fresh)
            return [run.algorithm.name for run in self]

    log = Log()

    def run_locally(runs, record, jobs, on_compile):
        log.extend(runs)
        for run in runs:
            record([(run, log.outcome)])

    monkeypatch.setattr("experiments.command.study.run_locally", run_locally)
    return log
