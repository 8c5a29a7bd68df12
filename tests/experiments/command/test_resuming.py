"""Real sweeps that are killed, starved of disk, changed or moved, and then resumed."""

import json
import os
from contextlib import ExitStack, contextmanager
from pathlib import Path
from subprocess import Popen
from types import SimpleNamespace

import pandas as pd
import psutil
import pytest
from support import (
    TINY,
    WINDOWS,
    command,
    counts_of,
    gone,
    hold_at,
    kill_command,
    send_ctrl_c,
    start,
    stored_lines,
    wait_until,
    with_files_of_at_most,
    write_config,
    write_sweep,
)

import experiments
from dlu.base import atomic
from experiments.command import study as running
from experiments.command.preview import outlook, preview
from experiments.command.study import prepare
from experiments.report import drawing
from experiments.store.folder import Folder

pytestmark = pytest.mark.slow


def test_a_sweep_killed_at_several_points_ends_as_an_uninterrupted_one(tmp_path, uninterrupted):
    config, out, seen = write_sweep(tmp_path), tmp_path / "out", []
    for rows, stop in ((1, kill_command), (9, send_ctrl_c), (18, kill_command if WINDOWS else Popen.terminate)):
        enough = max(rows, len(seen) + 1)
        hold_at(tmp_path, rows=enough + 2)
        sweep = start(config, out)
        wait_until(lambda enough=enough: len(stored_lines(out)) >= enough)
        workers = psutil.Process(sweep.pid).children(recursive=True)
        stop(sweep)
        errors = sweep.communicate()[1]
        assert sweep.returncode != 0
        assert "Traceback" not in errors
        assert ("resumes" in errors) == (stop is send_ctrl_c)
        assert workers
        wait_until(lambda workers=workers: all(map(gone, workers)))
        now = [json.loads(line) for line in stored_lines(out)]
        assert all(row in now for row in seen)
        assert len(now) < 40
        assert {row["status"] for row in now} == {"ok"}
        seen[:] = now
        with (out / "runs.jsonl").open("ab") as file:
            file.write(b'{"run_id": "torn')
        assert len(experiments.load(out)) == len(seen)
    hold_at(tmp_path, rows=None)
    assert command("run", config, "--out", out).returncode == 0
    final = [json.loads(line) for line in stored_lines(out)]
    assert len(final) == 40
    assert all(row in final for row in seen)
    assert counts_of(experiments.load(out)) == uninterrupted


def test_a_full_disk_loses_nothing(tmp_path, uninterrupted):
    config, out = write_sweep(tmp_path), tmp_path / "out"
    done = command("run", config, "--out", out, preexec_fn=with_files_of_at_most(9000))
    assert done.returncode == 1
    assert "Finished runs are kept" in done.stderr
    before = experiments.load(out)
    assert 0 < len(before) < 40
    assert not (out / "runs.jsonl").read_bytes().endswith(b"\n")
    after = experiments.run(config, out)
    assert counts_of(after) == uninterrupted
    assert after["seconds"][: len(before)].equals(before["seconds"])


def test_two_jobs_give_the_same_counts(tmp_path, uninterrupted):
    frame = experiments.run(write_sweep(tmp_path), tmp_path / "out", jobs=2)
    assert counts_of(frame) == uninterrupted
    assert frame["jobs"].eq(2).all()


def test_only_what_is_new_is_run_and_stale_rows_are_put_away(tmp_path, executed):
    assert executed.new(tmp_path, algorithms=["dlu1", "dlu2"]) == ["dlu1", "dlu2"]
    assert executed.new(tmp_path, algorithms=["pape", "dlu2", "dlu1"], timeout=9) == ["pape"]
    assert executed.new(tmp_path, algorithms=["dlu2"]) == []
    assert executed.frame["algorithm"].tolist() == ["dlu2"]
    assert len(stored_lines(tmp_path / "out")) == 1
    assert executed.new(tmp_path, algorithms=["dlu1", "pape"]) == []


@pytest.mark.parametrize(
    ("status", "limit"), [("timeout", "timeout"), ("out-of-memory", "memory_limit"), ("error", "timeout")]
)
def test_errors_are_retried_and_limits_once_they_are_raised(tmp_path, executed, status, limit):
    executed.outcome = {"status": status}
    with pytest.warns(UserWarning, match="1 of 1 runs failed"):
        repeated = [len(executed.new(tmp_path, **{limit: value})) for value in (5, 5, 6)]
    assert repeated == [1, status == "error", 1]
    assert len(executed.frame) == 1


def test_a_failed_run_is_not_taken_for_one_that_was_timed_apart(tmp_path, executed, capsys):
    executed.outcome |= {"heat": "h"}
    executed.new(tmp_path, algorithms="dlu1")
    executed.outcome = {"status": "error", "message": "slip"}
    with pytest.warns(UserWarning, match="1 of 2 runs failed"):
        executed.new(tmp_path, algorithms=["dlu1", "dlu2"])
    assert "timed together" not in capsys.readouterr().err


def test_a_dry_run_estimates_the_time_from_like_rows(tmp_path, executed):
    executed.outcome |= {"wall_seconds": 60.0}
    executed.new(tmp_path, algorithms="dlu1")
    executed.outcome |= {"wall_seconds": 600.0}
    executed.new(tmp_path, algorithms=["dlu1", "dlu2"])

    def said(**keys):
        study, folder = prepare(write_config(tmp_path, **TINY | keys)), Folder(tmp_path / "out")
        return outlook(study, folder, preview(study, folder, fresh=False, retime=False)["state"], jobs=1)

    assert said(algorithms=["dlu1", "dlu2"], replicates=3) == "6 runs, 4 to run, in about 22 min"
    assert said(algorithms="pape").startswith("1 runs, 1 to run, in roughly 6 min; 1 of them are of a case or method")


def test_a_figure_of_any_replicate_gets_its_sketch_and_the_rows_keep_their_times(tmp_path):
    keys = {"graphs": {"family": "random", "n": 12, "degree": 3}, "algorithms": ["dlu2", "dijkstra"], "replicates": 2}
    before = experiments.run(write_config(tmp_path, **keys), tmp_path / "out")
    figure = {"kind": "fill-pattern", "where": {"replicate": 2}}
    after = experiments.run(write_config(tmp_path, **keys, figures=[figure]), tmp_path / "out")
    assert after.drop(columns="sketch").equals(before.drop(columns="sketch"))
    drawn = pd.read_csv(tmp_path / "out" / "figures" / "fill-pattern.csv")
    assert drawn["fill_in"].sum() == after["fill_ins"][2] != after["fill_ins"][0]


def test_fresh_sets_results_aside_and_deletes_nothing(tmp_path, executed):
    executed.new(tmp_path)
    before = (tmp_path / "out" / "runs.jsonl").read_bytes()
    (tmp_path / "out" / "notes.txt").write_text("mine")
    assert executed.new(tmp_path, fresh=True) == ["dijkstra"]
    (aside,) = (tmp_path / "out" / "set-aside").iterdir()
    assert (aside / "runs.jsonl").read_bytes() == before
    assert len(experiments.load(aside)) == 1
    assert (tmp_path / "out" / "notes.txt").exists()


def test_stale_figures_go_and_mixed_machines_are_flagged(tmp_path, executed, capsys):
    executed.new(tmp_path, figures=[{"kind": "compare", "name": "old"}])
    (tmp_path / "out" / "figures" / "by-hand.pdf").touch()
    executed.outcome |= {"machine": "there"}
    executed.new(tmp_path, algorithms=["dijkstra", "dlu2"], figures=["compare"], tables=["summary"])
    assert {path.stem for path in (tmp_path / "out" / "figures").iterdir()} == {"by-hand", "compare"}
    assert "another machine" in capsys.readouterr().err
    for name in ("report.html", "figures/compare.txt", "tables/summary.md", "tables/summary.tex"):
        assert "2 different machines" in (tmp_path / "out" / name).read_text()


@contextmanager
def open_in_a_viewer(path, monkeypatch):
    """Windows locks an open file, and its folder too. Other systems are made to, and wine the folder."""

    def guarded(change):
        def unless_locked(*paths, **options):
            if any(path.is_relative_to(each) for each in map(Path, paths) if each.is_absolute()):
                raise PermissionError(13, "Access is denied", str(path))
            return change(*paths, **options)

        return unless_locked

    with path.open("rb"), monkeypatch.context() as patch:
        for name in ("rename",) if WINDOWS else ("replace", "rename", "unlink"):
            patch.setattr(os, name, guarded(getattr(os, name)))
        yield


@pytest.mark.parametrize("fresh", [False, True])
@pytest.mark.parametrize("name", ["old", "new"])
def test_a_locked_output_is_passed_over_and_drawn_the_next_time(tmp_path, executed, capsys, monkeypatch, fresh, name):
    executed.new(tmp_path, figures=[{"kind": "compare", "name": "old"}])
    pdf = tmp_path / "out" / "figures" / "old.pdf"
    before = pdf.read_bytes()
    keys = {"algorithms": ["dijkstra", "dlu2"], "figures": [{"kind": "compare", "name": name}]}
    with open_in_a_viewer(pdf, monkeypatch):
        executed.new(tmp_path, fresh=fresh, **keys)
    assert "old.pdf is locked" in capsys.readouterr().err
    assert pdf.read_bytes() == before
    assert "dlu2" in (pdf.parent / f"{name}.csv").read_text()
    assert "dlu2" in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert executed.new(tmp_path, **keys) == []
    assert {path.stem for path in pdf.parent.iterdir()} == {name}
    assert (pdf.parent / f"{name}.pdf").read_bytes() != before


def test_a_study_waits_for_a_program_that_reads_its_record(tmp_path, executed, monkeypatch):
    executed.new(tmp_path)
    with ExitStack() as reader:
        reader.enter_context(open_in_a_viewer(tmp_path / "out" / "runs.jsonl", monkeypatch))
        monkeypatch.setattr(atomic, "time", SimpleNamespace(sleep=lambda _: reader.close()))
        assert executed.new(tmp_path, algorithms=["dijkstra", "dlu2"]) == ["dlu2"]


@pytest.mark.parametrize(("module", "step"), [(running, "run_locally"), (drawing, "write_page")])
def test_the_old_outputs_stay_until_the_new_ones_are_whole(tmp_path, executed, monkeypatch, module, step):
    def interrupt(*_):
        raise KeyboardInterrupt

    executed.new(tmp_path, figures=["compare"])
    outputs = [tmp_path / "out" / name for name in ("report.html", "runs.csv", "figures/compare.pdf")]
    before = [path.read_bytes() for path in outputs]
    monkeypatch.setattr(module, step, interrupt)
    with pytest.raises(KeyboardInterrupt):
        executed.new(tmp_path, algorithms=["dijkstra", "dlu2"], figures=["compare"])
    assert [path.read_bytes() for path in outputs] == before
