"""What a solver is given while it is timed. The solvers here note their calls, and report made-up times."""

import json
from itertools import groupby, pairwise

import numpy as np
import pytest
from support import write_config

import experiments
from experiments.report.defaults import default_tables, with_sweeps

pytestmark = pytest.mark.slow

PLUGINS = """
import hashlib, inspect, json, time, uuid
from pathlib import Path
import dlu, generators

def name_of(lengths):
    return hashlib.sha256(lengths.tobytes()).hexdigest()

@dlu.register_algorithm(staged=True, own_clock=True)
def twin(graph, pairs, *, keeps: str, pause: float = 0):
    plan, seen, set_up = dlu.Plan(graph, pairs, algorithm="dijkstra"), [], uuid.uuid4().hex

    def solve(lengths):
        timing = any(frame.function == "time_solves" for frame in inspect.stack(0))
        with Path(__file__).with_name("calls").open("a") as log:
            print(json.dumps([keeps, set_up, lengths[0], timing]), file=log)
        is_kept = name_of(lengths) in {"nothing": [], "last": seen[-1:], "all": seen}[keeps]
        seen.append(name_of(lengths))
        time.sleep(pause)
        work = 1 if is_kept else 1000
        return {"distances": plan.solve(lengths).distances, "seconds": work / 1000, "comparisons": work}

    return solve

last = []

@dlu.register_algorithm(own_clock=True)
def keeps_in_a_global(graph, pairs):
    is_kept = last[-1:] == [name_of(graph.weights)]
    last.append(name_of(graph.weights))
    return {"distances": dlu.solve(graph, pairs, "dijkstra").distances, "seconds": 0.001 if is_kept else 1}

@dlu.register_algorithm(staged=True)
def keeps_its_first_answer(graph, pairs):
    answers = []
    def solve(lengths):
        answers.append(dlu.solve(graph.with_weights(lengths), pairs, "dijkstra").distances)
        return answers[0]
    return solve

@dlu.register_algorithm
def takes_only_units(graph, pairs):
    assert (graph.weights == 1).all()
    return dlu.solve(graph, pairs, "dijkstra").distances

@generators.register_costs
def numbered(graph, pairs, *, each: int):
    for number in range(6):
        yield graph.weights * 0 + 1 + number // each
"""
TWINS = {"name": "twin", "keeps": ["nothing", "last", "all"]}


def run(folder, **keys):
    (folder / "mine.py").write_text(PLUGINS)
    config = write_config(folder, **{"plugins": "mine.py", "graphs": {"family": "grid", "rows": 4}} | keys)
    return experiments.run(config, folder / "out")


def calls(folder):
    """Each as its solver, its set-up, the first arc's length, and whether the runs were being timed."""
    return [json.loads(line) for line in (folder / "calls").read_text().splitlines()]


def test_keeping_answers_gains_nothing_where_no_lengths_repeat(tmp_path):
    units = {"family": "grid", "rows": 4, "max_weight": 1}
    parts = [{}, {"graphs": units}, {"costs": {"kind": "random", "rounds": [1, 2, 5]}}]
    frame = run(tmp_path, parts=parts, algorithms=[TWINS, "keeps-in-a-global"])
    assert len(frame) == 20
    assert frame["turn_seconds"].map(set).tolist() == [{1}] * 20
    assert frame["comparisons"].dropna().tolist() == [1000] * 15


def test_where_every_second_round_repeats_keeping_the_last_answer_halves_the_time(tmp_path):
    frame = run(tmp_path, algorithms=TWINS, costs={"kind": "numbered", "each": 2})
    assert frame["seconds"].tolist() == pytest.approx([1, 0.5005, 0.5005])
    assert frame["seconds_sequence"].tolist() == pytest.approx([6, 3.003, 3.003])
    assert frame["comparisons_per_round"].tolist() == [1000, 500.5, 500.5]
    assert default_tables(with_sweeps(frame))[1]["value"] == "seconds_sequence"
    assert "<li>Time over all rounds: " in (tmp_path / "out" / "report.html").read_text("utf-8")
    rounds = experiments.load(tmp_path / "out", per="round").query("keeps == 'last'")
    assert rounds["seconds"].tolist() == [1, 0.001] * 3
    assert rounds["comparisons"].tolist() == [1000, 1] * 3
    assert rounds["arcs_changed"].tolist()[1:] == [0, 48, 0, 48, 0]


def test_each_set_up_gets_the_rounds_in_order_and_slow_rivals_take_turns_round_by_round(tmp_path):
    twins = {"name": "twin", "keeps": ["nothing", "last"], "pause": 0.041}
    frame = run(tmp_path, algorithms=twins, costs={"kind": "numbered", "each": 1}, repeats=2)
    by_set_up = {}
    for _, set_up, length, _ in calls(tmp_path):
        by_set_up.setdefault(set_up, []).append(length)
    assert all(rounds == [1, 2, 3, 4, 5, 6][: len(rounds)] for rounds in by_set_up.values())
    assert (frame["samples"] % 6).tolist() == [0, 0]
    turns = [solver for solver, _ in groupby(solver for solver, _, _, timing in calls(tmp_path) if timing)]
    assert len(turns) >= 7  # one after the other, they would have two for each repetition


def test_without_costs_no_two_solves_of_a_set_up_have_the_same_lengths(tmp_path):
    graph = {"family": "grid", "rows": 12, "min_weight": 0.5}
    frame = run(tmp_path, graphs=graph, algorithms={"name": "twin", "keeps": "nothing"}, repeats=4)
    timed = [(set_up, length) for _, set_up, length, timing in calls(tmp_path) if timing]
    assert len(timed) == 2 * frame["samples"][0]
    assert not any(before == after for before, after in pairwise(timed))
    assert len(np.unique([length for _, length in timed[1::2]])) == 1


def test_a_solver_may_refuse_the_lengths_of_the_warm_up_but_not_answer_with_their_distances(tmp_path):
    parts = [
        {"algorithms": "takes-only-units", "graphs": {"family": "grid", "rows": 4, "max_weight": 1}},
        {"algorithms": "keeps-its-first-answer"},
    ]
    with pytest.warns(UserWarning, match="1 of 2 runs failed"):
        frame = run(tmp_path, parts=parts)
    assert frame["status"].tolist() == ["ok", "wrong"]
    assert frame["message"][1].startswith("after a warm-up under other lengths, pair")
