"""The `dlu` command, from a checkout and from a wheel."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import COMMAND, ROOT, TINY, command, with_files_of_at_most, write_config

import dlu
import experiments
from experiments.analysis.escaping import file_name
from experiments.command import cli
from generators import generate

pytestmark = pytest.mark.slow


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "g.csv").write_text("from,to,km,minutes\nNew York,007,1,5\n007,NA,2,0.5\n")
    (tmp_path / "p.csv").write_text("New York,NA\nNA,007\n")
    (tmp_path / "cycle.csv").write_text("a,b,1\nb,a,-2\n")
    return tmp_path


def test_solve_prints_csv(folder):
    done = command(
        "solve", "g.csv", "--pairs", "p.csv", "--weight", "minutes", "--algorithm", "dlu2", "--paths", cwd=folder
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == 'source,target,distance,path\nNew York,NA,5.5,"""New York"" 007 NA"\nNA,007,inf,\n'


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("solve cycle.csv --pairs all --algorithm dlu2", 1, "negative cycle of length -1"),
        ("solve cycle.csv --pairs p.csv", 2, "p.csv, line 1: node 'New York' is not in the graph"),
        ("solve g.csv --pairs p.csv", 2, "weight="),
        ("solve g.csv --pairs p.csv --option path=x", 2, "unknown option 'path'"),
        ("solve gone.csv --pairs p.csv", 2, "gone.csv: cannot be read"),
        ("run quikstart", 2, "did you mean 'quickstart'"),
        ("report .", 2, "not a results folder"),
        ("generate grid rowz=3 --out g.gr", 2, "did you mean 'rows'"),
        ("list algoritms", 2, "did you mean 'algorithms'"),
    ],
)
def test_exit_status_and_message(folder, line, status, message, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    monkeypatch.setattr("sys.argv", ["dlu", *line.split()])
    with pytest.raises(SystemExit) as ending:  # any other exception would be a traceback
        cli.main()
    printed = capsys.readouterr()
    assert (ending.value.code, printed.out) == (status, "")
    assert message in printed.err


def test_generate_writes_the_seeded_graph(tmp_path):
    assert command("generate", "random", "n=20", "density=3e-1", "seed=4", "--out", tmp_path / "g.gr").returncode == 0
    assert dlu.read_graph(tmp_path / "g.gr").arcs == generate("random", 4, n=20, density=0.3).arcs


def test_list_shows_every_name_of_the_design():
    names = """dlu1 dlu2 carre floyd-warshall dlu-sparse dlu-dense auto dijkstra dijkstra-dial dijkstra-double-bucket
    dijkstra-radix dijkstra-bidirectional johnson bellman-ford pape two-queue threshold goldberg-radzik scipy-dijkstra
    scipy-floyd-warshall networkx igraph rustworkx routingkit natural random min-degree markowitz markowitz-static
    markowitz-tiebreak min-fill nested-dissection rcm topological od-raising grid complete layered-grid acyclic
    geometric hub matching all block high low tree demand quickstart strength=1.0"""
    assert set(names.split()) <= set(command("list").stdout.split())


def test_a_dry_run_predicts_memory_and_writes_nothing(tmp_path):
    config = write_config(tmp_path, graphs={"family": "grid", "rows": 1000}, algorithms=["dlu2", "dijkstra"])
    header, printed, search = command("run", config, "--dry-run", cwd=tmp_path).stdout.splitlines()
    assert "memory" in header
    assert not (tmp_path / "results").exists()
    matrix, lists = (float(line.split()[-3].replace(",", "")) for line in (printed, search))
    assert matrix > 8e12 / 2**20
    assert 50 < lists < 500


def test_a_bad_input_file_stops_the_sweep_before_any_run(folder):
    config = write_config(folder, graphs=[{"family": "grid", "rows": 3}, {"file": "g.csv"}], algorithms="dijkstra")
    done = command("run", config, "--out", folder / "out")
    assert done.returncode == 2
    assert "g.csv, line 1" in done.stderr
    assert not (folder / "out" / "runs.jsonl").exists()


def test_the_wheel_runs_the_quickstart_beside_the_users_own_modules(wheel, tmp_path):
    home = tmp_path / "home"
    (home / "experiments").mkdir(parents=True)
    for name in ("experiments/__init__.py", "generators.py"):
        (home / name).write_text("raise SystemExit('the user\\'s own module was imported')")
    # The source is the same, so the wheel can take the checkout's kernels. It is left to compile one of them.
    kernels, left_out = "dlu/__pycache__/kernels", "*._read_distances-*.nbc"
    if (ROOT / kernels).is_dir():
        shutil.copytree(ROOT / kernels, wheel / kernels, ignore=shutil.ignore_patterns(".*", left_out))
    done = command("run", "quickstart", cwd=home, env=os.environ | {"PYTHONPATH": str(wheel)})
    assert done.returncode == 0
    assert "dlu2, markowitz" in done.stdout
    assert experiments.load(home / "results" / "quickstart")["verified"].all()
    assert list((wheel / kernels).rglob(left_out)), "the worker compiled the wheel's code"


def test_a_full_disk_leaves_the_earlier_file(tmp_path):
    (tmp_path / "g.csv").write_text("from,to\n1,2\n")
    arguments = "generate", "grid", "rows=30", "--out", tmp_path / "g.csv"
    done = command(*arguments, preexec_fn=with_files_of_at_most(4096))
    assert done.returncode == 2
    assert os.listdir(tmp_path) == ["g.csv"]
    assert dlu.read_graph(tmp_path / "g.csv").m == 1


def test_a_study_says_how_its_files_were_read_and_what_was_guessed(tmp_path):
    pd.DataFrame({"u": [1, 2], "v": [2, 3], "key": np.zeros(2), "directed": [0, 1]}).to_csv(tmp_path / "g.csv")
    config = write_config(tmp_path, **TINY | {"graphs": {"file": "g.csv"}})
    for _ in ("run", "resume"):
        said = command("run", config, "--out", tmp_path / "out").stderr
        for text in (said, (tmp_path / "out" / "report.html").read_text().replace("&#39;", "'")):
            assert "csv; 'u' to 'v'; each length 1 (a guess); 1 of 2 links two-way; n = 3, m = 3" in text
            assert "g.csv, line 1: no column is a length" in text


def test_a_study_with_loads_says_when_it_uses_unit_demand(tmp_path, capsys):
    (tmp_path / "p.csv").write_text("from,to,Menge\n1,9,7\n")
    pairs = [{"file": "p.csv", "demand": "Menge"}, {"file": "p.csv", "demand": False}]
    parts = [{"pairs": pairs, "loads": True}, {"pairs": "all"}]
    frame = experiments.run(write_config(tmp_path, **TINY, parts=parts), tmp_path / "out")
    assert frame["unit_demand"].isin([True]).tolist() == [False, True, False]
    for text in (capsys.readouterr().err, (tmp_path / "out" / "report.html").read_text("utf-8")):
        assert "1 of 3 runs use unit demand" in text


def test_a_config_names_the_sheets_of_a_workbook(tmp_path):
    book = str(ROOT / "tests" / "cases" / "inputs-3" / "sheet-second.xlsx")
    keys = {"graphs": {"file": book, "sheet": "links"}, "pairs": {"file": book, "sheet": 1}}
    frame = experiments.run(write_config(tmp_path, **TINY | keys), tmp_path / "out")
    assert frame[["status", "m", "q"]].to_numpy().tolist() == [["ok", 2, 1]]


@pytest.mark.parametrize("rows", [2, 20])
def test_a_closed_pipe_ends_the_command_in_silence(tmp_path, rows):
    dlu.write_graph(generate("grid", rows=rows), tmp_path / "g.gr")
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    arguments = [COMMAND, "solve", tmp_path / "g.gr", "--pairs", "all", "--algorithm", "dijkstra"]
    done = subprocess.run(arguments, stdout=writing_end, stderr=subprocess.PIPE)
    os.close(writing_end)
    assert (done.returncode, done.stderr) == (1, b"")


@pytest.mark.parametrize(("system", "written"), [("linux", "Aux.v2"), ("win32", "Aux-1.v2")])
def test_the_name_of_a_device_gets_a_warning_and_on_windows_a_number(monkeypatch, system, written):
    monkeypatch.setattr(sys, "platform", system)
    with pytest.warns(UserWarning, match=r"there it is 'Aux-1\.v2'"):
        assert file_name("Aux.v2") == written
    assert file_name("auxiliary") == "auxiliary"
