"""Which changes make a study run again, and what it says of them."""

import json
import shutil
import subprocess
import sys

import pytest
from support import NO_OUTPUTS, ROOT, TINY, command, write_config

import experiments
from experiments.config import runs

pytestmark = pytest.mark.slow

PLUGIN = """
import os
from pathlib import Path
import dlu, generators

KEY = "DLU_TEST_STEP"

@dlu.register_ordering
def mine(graph, pairs):
    return graph.nodes[:: int(os.environ.get(KEY, 1))]

@generators.register_family
def path():
    return dlu.Graph.from_arcs([(1, 2, 1)])
"""
MINE = {"plugins": "p.py", "algorithms": ["dlu2", "dijkstra"], "orderings": "mine"}


def reasons(capsys):
    return [line for line in capsys.readouterr().err.splitlines() if "out of date" in line]


def test_a_comment_in_any_of_our_files_reruns_nothing_and_a_real_change_does(tmp_path):
    for package in ("dlu", "generators", "experiments"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))

    def run_id():
        program = f"from experiments.config.sweep import read_study; print(read_study({TINY}).runs[0].id)"
        return subprocess.check_output([sys.executable, "-B", "-c", program], cwd=tmp_path)

    seen = [run_id()]
    for path in tmp_path.rglob("*.py"):
        path.write_text("# A comment.\n" + path.read_text("utf-8").replace('"""', '"""More words. ', 1), "utf-8")
    assert run_id() == seen[0]
    for name in ("dlu/formats/gexf.py", "generators/costs/varied.py", "experiments/runner/machine.py"):
        with (tmp_path / name).open("a") as file:
            file.write("LIMIT = 1\n")
        seen.append(run_id())
    assert len(set(seen)) == 4


def test_a_comment_in_a_plugin_reruns_nothing_and_its_rows_are_still_rebuilt(tmp_path, executed):
    keys = MINE | {"graphs": {"family": "path"}}
    (tmp_path / "p.py").write_text(PLUGIN)
    assert executed.new(tmp_path, **keys) == ["dlu2", "dijkstra"]
    (tmp_path / "p.py").write_text(f"'A docstring.'\n{PLUGIN}# A comment.")
    assert experiments.instance(tmp_path / "out", executed.frame["run_id"][0]).order == [1, 2]
    assert executed.new(tmp_path, **keys) == []


def test_a_changed_plugin_or_file_reruns_what_uses_it_and_is_named(tmp_path, executed, capsys):
    keys = MINE | {"graphs": {"file": "g.csv"}}
    (tmp_path / "p.py").write_text(PLUGIN)
    (tmp_path / "g.csv").write_text("1,2,3")
    executed.new(tmp_path, **keys)
    (tmp_path / "p.py").write_text(PLUGIN + "LIMIT = 1")
    assert executed.new(tmp_path, **keys) == ["dlu2"]
    (tmp_path / "g.csv").write_text("1,2,4")
    assert executed.new(tmp_path, **keys) == ["dlu2", "dijkstra"]
    assert reasons(capsys) == [
        "1 row is out of date: ordering mine may have changed, in its code or a value that it uses",
        "2 rows are out of date: file g.csv has changed",
    ]


def test_a_variable_that_a_plugin_file_names_counts_and_no_other(tmp_path, executed, monkeypatch):
    (tmp_path / "p.py").write_text(PLUGIN)
    executed.new(tmp_path, **MINE)
    monkeypatch.setenv("DLU_TEST_OTHER", "1")
    assert executed.new(tmp_path, **MINE) == []
    monkeypatch.setenv("DLU_TEST_STEP", "-1")
    assert executed.new(tmp_path, **MINE) == ["dlu2"]


READING = """
from pathlib import Path
import dlu, generators

def number(name):
    return int(Path(__file__).with_name(name).read_text())

@generators.register_family(depends="nodes.txt")
def ring():
    n = number("nodes.txt")
    return dlu.Graph.from_arcs([(v, (v + 1) % n, 1) for v in range(n)])

@generators.register_pattern(depends="pairs.txt")
def first(graph):
    return [(0, v + 1) for v in range(number("pairs.txt"))]
"""


def test_a_family_and_a_pattern_depend_on_their_files(tmp_path, capsys):
    (tmp_path / "p.py").write_text(READING)
    config = write_config(tmp_path, **TINY | {"graphs": "ring", "pairs": "first", "plugins": "p.py"})
    for n, q in ((5, 1), (6, 1), (6, 2)):
        (tmp_path / "nodes.txt").write_text(str(n))
        (tmp_path / "pairs.txt").write_text(str(q))
        assert experiments.run(config, tmp_path / "out")[["n", "q"]].to_numpy().tolist() == [[n, q]]
    assert reasons(capsys) == [
        "1 row is out of date: nodes.txt, on which family ring depends, has changed",
        "1 row is out of date: pairs.txt, on which pattern first depends, has changed",
    ]


def test_another_version_of_a_library_is_named_in_a_dry_run_too(tmp_path, executed, monkeypatch, capsys):
    version_of = runs.version_of
    with monkeypatch.context() as patch:
        patch.setattr(runs, "version_of", lambda name: "0.9" if name == "scipy" else version_of(name))
        executed.new(tmp_path, replicates=3)
    sentence = f"3 rows are out of date: SciPy 0.9 is now {version_of('scipy')}"
    assert sentence in command("run", tmp_path / "study.yaml", "--out", tmp_path / "out", "--dry-run").stderr
    assert len(executed.new(tmp_path, replicates=4)) == 4
    assert reasons(capsys) == [sentence]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"repeats": 2, "seed": 7}, ["1 row is out of date: seed 1 is now 7; repeats 1 is now 2"]),
        ({"metrics": "tree-height"}, ["1 row is out of date: the list of metrics has changed"]),
        ({"algorithms": "pape"}, []),
        ({"replicates": 2}, []),
        ({"fresh": True, "repeats": 2}, []),
    ],
)
def test_a_row_is_out_of_date_only_if_its_run_is_still_wanted(tmp_path, executed, capsys, keys, said):
    executed.new(tmp_path)
    executed.new(tmp_path, **keys)
    assert reasons(capsys) == said


def test_timings_under_other_settings_of_numba_are_out_of_date(tmp_path, executed, capsys):
    executed.outcome |= {"numba": "NUMBA_OPT=0"}
    for _ in range(2):
        assert executed.new(tmp_path) == ["dijkstra"]
    assert reasons(capsys) == ["1 row is out of date: the timings were taken under NUMBA_OPT=0"]


def test_the_rows_of_an_earlier_release_are_called_that(tmp_path, executed, capsys):
    folder = shutil.copytree(ROOT / "tests" / "cases" / "results-v1", tmp_path / "v1")
    rows = len(experiments.load(folder))
    experiments.run(json.loads((folder / "manifest.json").read_text())["config"] | NO_OUTPUTS, folder)
    assert reasons(capsys) == [f"{rows} rows are out of date: the folder is from an earlier release of dlu"]
