"""A user's solver in a study: its set-up, its clock, and the files that it depends on."""

import re
import shutil
import subprocess

import pytest
from support import ROOT, block, write_config

import dlu
import experiments
from experiments.command.study import prepare

PLUGINS = """
import time
from pathlib import Path
import dlu, generators

@dlu.register_algorithm(staged=True, depends=["offset.txt"])
def staged(graph, pairs):
    time.sleep(0.05)
    offset = float(Path(__file__).with_name("offset.txt").read_text())
    plan = dlu.Plan(graph, pairs, algorithm="dijkstra")
    return lambda lengths: plan.solve(lengths).distances + offset

@dlu.register_algorithm(own_clock=True)
def clocked(graph, pairs):
    return {"distances": dlu.solve(graph, pairs, "dijkstra").distances, "seconds": 0.125}

@generators.register_pattern
def corners(graph, *, count: int):
    return [(graph.nodes[0], node) for node in graph.nodes[-count:]]
"""


@pytest.fixture
def config(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGINS)
    (tmp_path / "offset.txt").write_text("0")
    keys = {"graphs": {"family": "grid", "rows": 4}, "pairs": {"pattern": "corners", "count": "25%"}}
    return write_config(tmp_path, plugins="mine.py", **keys, costs="perturb", algorithms=["staged", "clocked"])


@pytest.mark.slow
def test_set_up_and_an_own_clock_are_in_their_columns_and_a_changed_file_is_a_new_run(config, tmp_path):
    frame = experiments.run(config, tmp_path / "out")
    staged, clocked = frame.itertuples()
    assert (staged.q, staged.pairs_per_node) == (4, 0.25)
    assert staged.seconds_setup >= 0.05
    assert staged.seconds_total == pytest.approx(staged.seconds + staged.seconds_setup, rel=1e-4)
    assert experiments.figures.break_even(frame).data["seconds"][0] >= 0.05
    assert (clocked.seconds, clocked.own_clock) == (0.125, True)
    assert "without the first touch" in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "clocked are from its own clock" in experiments.tables.summary(frame).note

    (tmp_path / "offset.txt").write_text("1")
    with pytest.warns(UserWarning, match="1 of 2 runs failed"):
        again = experiments.run(config, tmp_path / "out")
    assert again["status"].tolist() == ["wrong", "ok"]
    assert again["heat"][1] == clocked.heat


def test_a_missing_dependency_is_named_at_the_line_of_its_algorithm(config, tmp_path):
    (tmp_path / "offset.txt").unlink()
    with pytest.raises(ValueError, match=r"line 2: staged\(\) in .*mine.py, line 6: it depends on .*offset.txt"):
        prepare(config)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_manuals_shared_library_and_executable(tmp_path):
    page = "docs/extending.md"
    for source in re.findall(r"(?s)```c\n(.*?)```", (ROOT / page).read_text("utf-8")):
        name, command = re.match(r"// (\S+): (.*)", source).groups()
        (tmp_path / name).write_text(source)
        subprocess.run(command.split(), cwd=tmp_path, check=True)
    (tmp_path / "solvers.py").write_text(block(page, "python", "ctypes") + block(page, "python", "own_clock"))
    (tmp_path / "c.yaml").write_text(block(page, "yaml", "solvers.py") + "figures: []\ntables: []\n")
    assert experiments.run(tmp_path / "c.yaml", tmp_path / "out")["status"].tolist() == ["ok"] * 3


ASTRAY = """
import dlu

@dlu.register_ordering
def backwards(graph, pairs):
    return graph.nodes[::-1]

@dlu.register_algorithm(staged=True, uses_ordering=True)
def stale_lengths(graph, pairs):
    print("given", pairs.tolist())
    return lambda lengths: dlu.solve(graph, pairs, "dijkstra").distances
"""


@pytest.mark.slow
def test_a_wrong_answer_names_its_round_and_the_pair_as_the_solver_got_it(tmp_path, capsys):
    (tmp_path / "astray.py").write_text(ASTRAY)
    (tmp_path / "pairs.csv").write_text("source,target\n3,3\n2,8\n")
    keys = {"graphs": {"family": "grid", "rows": 3}, "pairs": {"file": "pairs.csv"}, "costs": "parametric"}
    config = write_config(tmp_path, plugins="astray.py", algorithms="stale-lengths", orderings="backwards", **keys)
    with pytest.warns(UserWarning, match="1 of 1 runs failed"):
        message = experiments.run(config, tmp_path / "out")["message"].item()
    assert "given [[7, 1]]" in capsys.readouterr().err
    assert message.startswith("in round 2, pair (2, 8), which the solver gets as (7, 1): distance")


def test_a_slip_in_the_name_of_a_listed_plugin_gets_no_advice_to_list_it(tmp_path):
    (tmp_path / "astray.py").write_text(ASTRAY)
    config = write_config(
        tmp_path, plugins="astray.py", graphs={"family": "grid", "rows": 3}, algorithms="stale_lengths"
    )
    with pytest.raises(dlu.InputError, match="did you mean 'stale-lengths'") as caught:
        experiments.run(config, tmp_path / "out")
    assert "plugins:" not in str(caught.value)
