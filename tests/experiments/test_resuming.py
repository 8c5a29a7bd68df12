"""Real sweeps that are killed, starved of disk, changed or moved, and then resumed."""

import gzip
import json
import resource
import shutil
import signal
import subprocess
import sys
from functools import partial
from importlib.util import find_spec

import pandas as pd
import psutil
import pytest
from support import COMMAND, ROOT, command, counts_of, stored_lines, wait_until, write_config

import dlu
import experiments
from experiments.command.preview import outlook, preview
from experiments.command.study import prepare
from experiments.config.runs import Code
from experiments.store.folder import Folder

pytestmark = pytest.mark.slow

SWEEP = {
    "graphs": {"family": "grid", "rows": [4, 5]},
    "orderings": ["random"],
    "algorithms": ["dlu2", "dijkstra"],
    "replicates": 10,
    "repeats": 60,
}
TINY = {"graphs": {"family": "grid", "rows": 3}, "algorithms": ["dijkstra"], "repeats": 1}


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    return counts_of(experiments.run(write_config(folder, **SWEEP), folder / "out"))


def start(config, out, *options):
    arguments = [COMMAND, "run", config, "--out", out, *options]
    heeding = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell's background job ignores Ctrl-C
    return subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, preexec_fn=heeding)


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_sweep_killed_at_several_points_ends_as_an_uninterrupted_one(tmp_path, uninterrupted):
    config, out, seen = write_config(tmp_path, **SWEEP), tmp_path / "out", []
    for rows, how in ((1, signal.SIGKILL), (6, signal.SIGINT), (12, signal.SIGTERM), (18, signal.SIGKILL)):
        sweep = start(config, out)
        wait_until(lambda rows=rows: len(stored_lines(out)) >= max(rows, len(seen) + 1))
        workers = psutil.Process(sweep.pid).children(recursive=True)
        sweep.send_signal(how)
        errors = sweep.communicate()[1]
        assert sweep.returncode != 0 and "Traceback" not in errors and ("resumes" in errors) == (how == signal.SIGINT)
        assert workers
        wait_until(lambda workers=workers: all(map(gone, workers)), 10)
        now = [json.loads(line) for line in stored_lines(out)]
        assert all(row in now for row in seen) and len(now) < 40
        seen[:] = now
        with (out / "runs.jsonl").open("ab") as file:
            file.write(b'{"run_id": "torn')
        assert len(experiments.load(out)) == len(seen)
    assert command("run", config, "--out", out).returncode == 0
    final = [json.loads(line) for line in stored_lines(out)]
    assert len(final) == 40 and all(row in final for row in seen)
    assert counts_of(experiments.load(out)) == uninterrupted


def test_a_worker_in_a_compiled_loop_dies_with_its_parent(tmp_path):
    source = "import dlu, pathlib\n@dlu.register_algorithm\ndef stuck(graph, pairs):\n"
    (tmp_path / "p.py").write_text(
        f"{source}    pathlib.Path({str(tmp_path / 'began')!r}).touch()\n    sum(range(10**13))\n"
    )
    sweep = start(write_config(tmp_path, **TINY | {"plugins": "p.py", "algorithms": "stuck"}), tmp_path / "out")
    wait_until((tmp_path / "began").exists)
    (worker,) = psutil.Process(sweep.pid).children()
    second = command("run", tmp_path / "study.yaml", "--out", tmp_path / "out")
    sweep.kill()
    sweep.communicate()
    wait_until(lambda: gone(worker), 10)
    assert second.returncode == 2 and "another dlu is writing" in second.stderr


def test_a_full_disk_loses_nothing(tmp_path, uninterrupted):
    config, out = write_config(tmp_path, **SWEEP), tmp_path / "out"
    done = command(
        "run", config, "--out", out, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))
    )
    assert done.returncode == 1 and "Finished runs are kept" in done.stderr
    before = experiments.load(out)
    assert 0 < len(before) < 40 and not (out / "runs.jsonl").read_bytes().endswith(b"\n")
    after = experiments.run(config, out)
    assert counts_of(after) == uninterrupted and after["seconds"][: len(before)].equals(before["seconds"])


def test_two_jobs_give_the_same_counts(tmp_path, uninterrupted):
    frame = experiments.run(write_config(tmp_path, **SWEEP), tmp_path / "out", jobs=2)
    assert counts_of(frame) == uninterrupted and frame["jobs"].eq(2).all()


@pytest.mark.skipif(not find_spec("distributed"), reason="the cluster extra is not installed")
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_counts(tmp_path, uninterrupted):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    dask = [sys.executable, "-m", "dask"]
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "at.json",
    ]
    without_dlu = "import sys, dask.__main__ as m; sys.modules.update(dlu=None, experiments=None); m.main()"
    cluster = [subprocess.Popen([sys.executable, "-c", without_dlu, "scheduler", "--port", "0", *local], **quiet)]
    cluster += [subprocess.Popen([*dask, "worker", "--nthreads", "1", "--no-nanny", *local], **quiet) for _ in range(2)]
    try:
        wait_until(lambda: (tmp_path / "at.json").exists() and (tmp_path / "at.json").read_text().strip().endswith("}"))
        address, out = json.loads((tmp_path / "at.json").read_text())["address"], tmp_path / "out"
        sweep = start(write_config(tmp_path, **SWEEP), out, "--scheduler", address)
        wait_until(lambda: stored_lines(out) and any(psutil.Process(w.pid).children() for w in cluster[1:]))
        victim = next(worker for worker in cluster[1:] if psutil.Process(worker.pid).children())
        children = psutil.Process(victim.pid).children()
        victim.kill()
        assert len(stored_lines(out)) < 40
        errors = sweep.communicate(timeout=120)[1]
        assert sweep.returncode == 0, errors
        wait_until(lambda: all(map(gone, children)), 10)
        assert counts_of(experiments.load(out)) == uninterrupted and experiments.load(out)["cluster"].all()

        (tmp_path / "p.py").write_text(
            "import dlu\n@dlu.register_algorithm\ndef stuck(g, p):\n    sum(range(10**13))\n"
        )
        config = write_config(tmp_path, **TINY | {"plugins": "p.py", "algorithms": ["stuck", "dijkstra"], "timeout": 1})
        assert experiments.run(config, tmp_path / "limits", scheduler=address)["status"].tolist() == ["timeout", "ok"]
    finally:
        for process in cluster:
            process.kill()
            process.wait()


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


def test_only_what_is_new_is_run_and_stale_rows_are_put_away(tmp_path, executed):
    assert executed.new(tmp_path, algorithms=["dlu1", "dlu2"]) == ["dlu1", "dlu2"]
    assert executed.new(tmp_path, algorithms=["pape", "dlu2", "dlu1"], timeout=9) == ["pape"]
    assert executed.new(tmp_path, algorithms=["dlu2"]) == []
    assert executed.frame["algorithm"].tolist() == ["dlu2"] and len(stored_lines(tmp_path / "out")) == 1
    assert executed.new(tmp_path, algorithms=["dlu1", "pape"]) == []


def test_changed_files_plugins_or_code_are_new_runs(tmp_path, executed, monkeypatch):
    plugin = "import dlu\n@dlu.register_algorithm\ndef mine(graph, pairs): ...\n"
    keys = {"graphs": {"file": "g.csv"}, "plugins": "p.py", "algorithms": ["mine", "dlu2"]}
    for graph, comment, expected in (("1,2,3", "", 2), ("1,2,3", "", 0), ("1,2,4", "", 2), ("1,2,4", "#", 1)):
        (tmp_path / "g.csv").write_text(graph)
        (tmp_path / "p.py").write_text(plugin + comment)
        assert len(executed.new(tmp_path, **keys)) == expected
    monkeypatch.setattr("experiments.config.runs.this_code", lambda: Code("other", "code", []))
    assert len(executed.new(tmp_path, **keys)) == 2


@pytest.mark.parametrize(
    ("status", "limit"), [("timeout", "timeout"), ("out-of-memory", "memory_limit"), ("error", "timeout")]
)
def test_errors_are_retried_and_limits_once_they_are_raised(tmp_path, executed, status, limit):
    executed.outcome = {"status": status}
    assert [len(executed.new(tmp_path, **{limit: value})) for value in (5, 5, 6)] == [1, status == "error", 1]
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
    assert (aside / "runs.jsonl").read_bytes() == before and len(experiments.load(aside)) == 1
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


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(ROOT / "tests" / "cases" / "results-v1", tmp_path / "v1")


def test_format_version_1_opens_whole(stored):
    frame = experiments.load(stored)
    for (_, loaded), row in zip(frame.iterrows(), Folder(stored).rows(), strict=True):
        assert loaded.dropna().to_dict() == row | {"pairs_per_node": row["q"] / row["n"]}
    assert frame["comparisons"][frame["graph"].eq("complete(n=6)") & frame["algorithm"].eq("dlu2")].eq(120).all()
    assert set(frame["status"]) == {"ok", "not-applicable"}
    assert command("report", stored).returncode == 0
    assert {"cells.pdf", "scaling.svg"} <= {path.name for path in (stored / "figures").iterdir()}


@pytest.mark.parametrize("ending", [b"\r\n", b"\r"])
def test_a_record_with_other_line_endings_opens_whole(stored, ending):
    plain = experiments.load(stored)
    record = stored / "runs.jsonl"
    record.write_bytes(record.read_bytes().replace(b"\n", ending))
    pd.testing.assert_frame_equal(experiments.load(stored), plain)


def pack(folder):
    record = folder / "runs.jsonl"
    (folder / "runs.jsonl.gz").write_bytes(gzip.compress(record.read_bytes()))
    record.unlink()


def test_a_gzipped_record_opens_whole_and_a_cut_one_is_refused(stored):
    plain = experiments.load(stored)
    pack(stored)
    pd.testing.assert_frame_equal(experiments.load(stored), plain)
    packed = stored / "runs.jsonl.gz"
    packed.write_bytes(packed.read_bytes()[:-20])
    with pytest.raises(dlu.InputError, match=r"runs\.jsonl\.gz"):
        experiments.load(stored)


@pytest.mark.parametrize("fresh", [False, True])
def test_a_study_goes_on_from_a_gzipped_record_or_sets_it_aside(tmp_path, fresh):
    out = tmp_path / "out"
    before = experiments.run(write_config(tmp_path, **TINY), out)
    pack(out)
    after = experiments.run(write_config(tmp_path, **TINY, replicates=2), out, fresh=fresh)
    assert len(after) == 2 and (after["heat"][0] == before["heat"][0]) != fresh
    assert [path.parent.parent.name for path in out.rglob("*.gz")] == ["set-aside"] * fresh


def test_a_newer_format_or_a_damaged_row_is_refused(stored):
    (stored / "runs.jsonl").write_bytes(b"\n".join([stored_lines(stored)[0], b"{oops", b""]))
    with pytest.raises(dlu.InputError, match="line 2: this row is damaged"):
        experiments.load(stored)
    (stored / "manifest.json").write_text('{"format_version": 2}')
    for call in (experiments.load, experiments.report, lambda out: experiments.run(TINY, out)):
        with pytest.raises(dlu.InputError, match="version 2 is newer"):
            call(stored)
