"""Sequences of lengths in a study: where they come from, what is kept of them, and the way back."""

import shutil

import numpy as np
import pandas as pd
import pytest
from support import NO_OUTPUTS, ROOT, command, networkx_distances, write_config

import dlu
import experiments
from experiments import figures, tables
from experiments.command.study import prepare
from experiments.store.columns import to_frame
from experiments.store.rounds import per_round

RING = "from,to,length\n1,2,1\n2,3,1\n3,1,1\n1,3,5\n"
ROUNDS = np.array([[1, 1, 1, 5], [1, 9.5, 1, 5], [2, 9.5, 3, 5]])
GIVEN = {"graphs": {"file": "ring.csv"}, "pairs": "all", "algorithms": ["dlu2", "two-queue"], "repeats": 1}
PLUGIN = """
from pathlib import Path
import numpy as np
import generators

@generators.register_costs
def mine(graph, pairs, *, fault: str = ""):
    with Path(__file__).with_name("calls").open("a") as log:
        log.write("x")
    yield graph.weights
    yield graph.weights + len(Path(__file__).with_name("calls").read_text())
    if fault:
        yield graph.weights * {"nan": lambda: np.nan, "raises": lambda: 1 / 0}[fault]()
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ring.csv").write_text(RING)
    (tmp_path / "mine.py").write_text(PLUGIN)
    np.save(tmp_path / "duals.npy", ROUNDS)
    return tmp_path


def run_ids(costs):
    return [run.id for run in prepare(GIVEN | {"costs": costs}).runs]


def test_the_contents_of_a_sequence_are_part_of_a_runs_identity(folder):
    before = run_ids({"file": "duals.npy"})
    np.save("duals.npy", ROUNDS[::-1])
    assert run_ids({"file": "duals.npy"}) != before
    assert run_ids(ROUNDS) != run_ids(ROUNDS[::-1])
    for same in (ROUNDS.tolist(), list(ROUNDS), [ROUNDS], iter(ROUNDS), pd.DataFrame(ROUNDS)):
        assert run_ids(same) == run_ids(ROUNDS)
    assert len(run_ids([ROUNDS, ROUNDS[:2], "random"])) == 6


@pytest.mark.parametrize(
    "costs", [{"file": "duals.npy"}, "column-generation", "mine", {"kind": "parametric", "to": "b"}]
)
def test_a_fixed_sequence_has_no_replicates(folder, costs):
    with pytest.warns(UserWarning, match="and costs .* draws nothing"):
        assert len(prepare(GIVEN | {"costs": costs, "replicates": 5, "plugins": "mine.py"}).runs) == 2


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        (ROUNDS[:, :3], r"round 1: 3 lengths for 4 arcs, so arc 4 has none \(for the graph ring.csv\)"),
        ([[1, 1, 1, 1], [1, np.nan, 1, 1]], r"round 2: arc 2 \(2 -> 3\) has length nan"),
        (np.ones(4), "a row per round"),
        ({"file": "ring.csv"}, "ring.csv, line 2: round 1: 3 lengths"),
        ({"file": "duals.npy", "rounds": 2}, "unknown key 'rounds'"),
        ("duals.npy", "write {file: duals.npy}"),
        ({"kind": "mine", "fault": "nan"}, r"on ring.csv: mine\(\) in .*mine.py, line 6, round 3: arc 1"),
        ({"kind": "mine", "fault": "raises"}, "mine.py, line 13: ZeroDivisionError"),
        ({"kind": "parametric", "to": "toll"}, "unknown column of the graph 'toll'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_sequence_stops_the_study_before_any_run(folder, costs, message):
    with pytest.raises(dlu.InputError, match=message):
        experiments.run(GIVEN | {"costs": costs, "plugins": "mine.py"}, "out")
    assert not (folder / "out" / "runs.jsonl").exists()


@pytest.mark.slow
def test_each_round_is_counted_and_the_sequence_comes_back(folder):
    cycle = {"costs": [[1, 1, 1, 5], [1, 1, 1, -2]], "name": "cycle"}
    frame = experiments.run(GIVEN | NO_OUTPUTS | {"costs": [{"file": "duals.npy"}, ROUNDS, cycle]}, "out")
    assert frame["status"].tolist() == ["ok"] * 4 + ["negative-cycle"] * 2
    assert frame["message"][4:].str.startswith("in round 2, negative cycle of length -1").all()
    assert "3 given rounds" in tables.summary(frame).to_markdown()

    rounds = experiments.load("out", per="round")
    assert rounds["round"].fillna(0).tolist() == [1, 2, 3] * 4 + [0, 0]
    for run in frame[:4].itertuples():
        own = rounds[rounds["run_id"] == run.run_id]
        graph, pairs, order = rebuilt = experiments.instance("out", run.run_id)
        plan = dlu.Plan(graph, pairs, order, algorithm=run.algorithm)
        assert rebuilt.costs.tolist() == ROUNDS.tolist()
        assert own["comparisons"].tolist() == [plan.solve(each, count=True).counts["comparisons"] for each in ROUNDS]
        assert own["arcs_changed"].tolist() == [0, 1, 2]
        assert own["seconds"].sum() == pytest.approx(run.seconds_sequence, rel=1e-4)
        assert run.comparisons == own["comparisons"].iloc[0]

    assert command("export", "out", frame["run_id"][2], "--out", "copy").returncode == 0
    (exported,) = prepare("copy/config.yaml").runs
    assert np.load(exported.instance.costs.path).tolist() == ROUNDS.tolist()


@pytest.mark.slow
def test_a_function_is_called_once_and_no_row_outlives_its_sequence(folder, capsys):
    def run(*algorithms):
        return experiments.run(write_config(folder, **GIVEN | keys | {"algorithms": list(algorithms)}), "out")

    keys = {"plugins": "mine.py", "costs": "mine"}
    first = run("dlu2")
    joined = run("dlu2", "two-queue")
    assert experiments.instance("out", first["run_id"][0]).costs[1].tolist() == [2, 2, 2, 6]
    assert (folder / "calls").read_text() == "x"
    assert joined["heat"][0] == first["heat"][0]

    shutil.rmtree(folder / "out" / "sequences")
    with pytest.raises(dlu.InputError, match="cannot be rebuilt"):
        experiments.instance("out", first["run_id"][0])
    again = run("dlu2", "two-queue", "dijkstra")
    assert "2 rows are out of date: the sequence of lengths came out differently" in capsys.readouterr().err
    assert again["costs_digest"].nunique() == again["heat"].nunique() == 1


@pytest.mark.slow
def test_column_generation_on_a_file_shows_progress_and_says_if_the_demand_cannot_be_met(folder, capsys):
    pytest.importorskip("highspy")
    (folder / "tiny").write_text("3\n3\n1\n1 2 1 2\n2 3 1 2\n1 3 5 2\n1 3 3\n")
    costs = {"kind": "column-generation", "demand_factor": [1, 2], "rounds": 50}
    config = write_config(folder, graphs={"file": "tiny"}, pairs="demand", costs=costs, paths=True, algorithms="dlu2")
    with pytest.warns(UserWarning, match="on tiny: the demand cannot be met"):
        frame = experiments.run(config, "out")
    assert "3 rounds in" in capsys.readouterr().err
    assert frame["status"].tolist() == ["ok", "not-applicable"]
    graph, pairs, _ = rebuilt = experiments.instance("out", frame["run_id"][0])
    assert networkx_distances(graph.with_weights(rebuilt.costs[-1]), pairs) == [5]
    resumed = experiments.run(config, "out")
    assert "rounds in" not in capsys.readouterr().err
    assert resumed["rounds"][0] == 3


def test_an_earlier_releases_rows_have_rounds_too():
    stored = ROOT / "tests" / "cases" / "released" / "third" / "results"
    runs, rounds = experiments.load(stored), experiments.load(stored, per="round")
    assert rounds["round"].tolist() == [1, 2, 3] * len(runs)
    assert rounds["seconds"][-3:].tolist() == list(runs["turn_seconds"].iloc[-1])
    assert rounds["comparisons"].dropna().tolist() == runs["comparisons"].tolist()
    assert figures.rounds(runs).data["runs"].unique().tolist() == [5]


def fixed_sequences(sizes):
    """`spiky` is the faster in most rounds, and `steady` over the whole sequence."""
    times = {"spiky": [1.0, 1.0, 28.0], "steady": [2.0, 2.0, 2.0]}
    return to_frame(
        {
            **{"run_id": f"{name}{n}", "graph": f"g{n}", "family": "file", "pairs": "demand", "instance": str(n)},
            **{"n": n, "m": 4 * n, "q": n, "costs": "duals.npy", "costs_digest": str(n), "paths": False},
            **{"algorithm": name, "status": "ok", "rounds": 3, "by_round": {"seconds": seconds}},
            **{"seconds": np.mean(seconds), "seconds_per_round": np.mean(seconds), "seconds_total": np.mean(seconds)},
            **{"seconds_sequence": sum(seconds), "seconds_in_all": sum(seconds)},
        }
        for n in sizes
        for name, seconds in times.items()
    )


def test_a_fixed_sequence_gets_a_ratio_and_a_collection_a_verdict():
    frame = fixed_sequences([10, 20, 40, 80, 160])
    each = tables.versus(frame, "steady")
    assert each.data["verdict"].tolist() == ["unsure"] * 5
    assert "ratio 5.00" in each.verdicts[0]
    assert "to judge several together" in each.note
    together = tables.versus(frame, "steady", columns="costs").data
    assert together[["instances", "verdict"]].to_numpy().tolist() == [[5, "worse"]]


def test_rounds_are_drawn_and_summed_but_are_no_instances():
    frame = fixed_sequences([10])
    assert tables.summary(frame).data["seconds_sequence"].tolist() == [30, 6]
    for given in (frame, per_round(frame)):
        drawn = figures.rounds(given, baseline="steady", where={"algorithm": "spiky"})
        assert drawn.data["median"].tolist() == [0.5, 0.5, 14]
    with pytest.raises(dlu.InputError, match="rounds depend on each other"):
        tables.versus(per_round(frame), "steady")
