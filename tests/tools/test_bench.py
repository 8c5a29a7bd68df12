"""The benchmark resumes, and judges nothing on too little."""

import numba
import pytest
from support import NO_OUTPUTS

import dlu
import experiments
from tools.bench import measuring, pricing
from tools.bench.__main__ import measure
from tools.bench.lines import Times, at_most, faster
from tools.bench.study import require_whole


def test_a_ratio_is_the_median_of_at_least_three_and_shows_its_range():
    draws = [Times(1.0, 12.0), Times(2.0, 18.0), Times(1.0, 11.0)]
    line = faster("work", "graph", draws, least=10)
    assert (line.measured, line.met) == ("11 (9 to 12); 1,000.0 against 12,000.0 ms", True)
    assert faster("work", "graph", draws, least=11.5).met is False
    with pytest.raises(ValueError, match="needs 3 instances"):
        faster("work", "graph", draws[:2], least=10)


def test_a_call_that_compiles_is_not_taken_for_a_long_one(monkeypatch):
    monkeypatch.setattr(measuring, "_LONG_SECONDS", 0.0)
    kernel = numba.njit(lambda: 1)
    was_compiled = []

    def call():
        was_compiled.append(bool(kernel.signatures))
        kernel()

    measuring.interleaved([call], repetitions=5)
    assert was_compiled == [False, True]


def test_the_rest_of_a_job_is_its_time_outside_the_plan(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(pricing, "perf_counter", lambda: clock[0])
    monkeypatch.setattr(dlu.Plan, "solve", lambda plan: clock.__setitem__(0, clock[0] + 100))

    def sequence(rounds=3):
        plan = dlu.Plan(dlu.Graph.from_arcs([(1, 2, 1)]), [(1, 2)], algorithm="dijkstra")
        for number in range(rounds):
            plan.solve()
            clock[0] += 1
            yield number

    assert pricing.rounds_and_other_seconds(sequence) == ([0, 1, 2], 3)


def test_a_stopped_benchmark_goes_on_unless_the_code_has_changed(tmp_path):
    calls = []

    def first():
        calls.append("first")
        yield at_most("first", "graph", [1, 2, 3], 2)

    def stopped():
        raise KeyboardInterrupt

    record = tmp_path / "targets.json"
    with pytest.raises(KeyboardInterrupt):
        measure({"first": first, "second": stopped}, record, "code")
    assert measure({"first": first, "second": list}, record, "code") == [at_most("first", "graph", [1, 2, 3], 2)]
    assert calls == ["first"]
    measure({"first": first}, record, "other code")
    assert calls == ["first", "first"]


@pytest.mark.slow
def test_a_partial_study_is_not_judged(tmp_path):
    config = {"graphs": {"family": "grid", "rows": 3}, "algorithms": "dijkstra", "replicates": 3} | NO_OUTPUTS
    frame = experiments.run(config, tmp_path)
    require_whole(frame, config)
    for partial in (frame[1:], frame.assign(status=["ok", "timeout", "ok"])):
        with pytest.raises(dlu.InputError, match="1 of the study's 3 runs"):
            require_whole(partial, config)
