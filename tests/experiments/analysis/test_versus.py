"""The verdicts, on made-up frames whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dlu
from experiments import tables
from experiments.analysis.verdicts import judge
from experiments.store.columns import to_frame


def frame_of(*methods, **shared):
    """Each method is its columns and its seconds per instance; None is a time-out."""
    base = {"graph": "g", "family": "f", "pairs": "p", "paths": False, "n": 9, "m": 20, "q": 5} | shared
    return to_frame(
        base | {"instance": f"{base['graph']}{i}", "status": "ok" if s is not None else "timeout", "seconds": s} | own
        for own, seconds in methods
        for i, s in enumerate(seconds)
    )


def duel(ours, theirs):
    frame = frame_of(({"algorithm": "a"}, ours), ({"algorithm": "b"}, theirs))
    return tables.versus(frame, baseline={"algorithm": "b"}).data.iloc[0]


def test_ratio_interval_and_p_are_students_on_the_logarithms():
    rng = np.random.default_rng(1)
    theirs = rng.uniform(1, 100, 8)
    ours = theirs * rng.lognormal(-0.3, 0.1, 8)
    row, test = duel(ours, theirs), stats.ttest_rel(np.log(ours), np.log(theirs))
    expected = [stats.gmean(ours / theirs), *np.exp(test.confidence_interval()), test.pvalue]
    assert row[["ratio", "low", "high", "p"]].tolist() == pytest.approx(expected)
    assert row[["method", "wins", "ties", "losses", "verdict"]].tolist() == ["a", 8, 0, 0, "better"]


@pytest.mark.slow
@pytest.mark.parametrize("size", [2, 3, 10])
def test_the_interval_covers_the_truth_95_times_in_100(size):
    rows = judge(list(np.random.default_rng(size).normal(np.log(1.3), 0.2, (600, size))), noisy=True)
    assert 0.925 < ((rows["low"] < 1.3) & (rows["high"] > 1.3)).mean() < 0.975


@pytest.mark.slow
def test_error_rates_of_a_whole_table():
    rng = np.random.default_rng(0)

    def verdicts(mean, spread, methods):
        return [set(judge(list(rng.normal(mean, spread, (methods, 10))), True)["verdict"]) for _ in range(150)]

    assert np.mean([bool(found & {"better", "worse"}) for found in verdicts(0, 0.3, 8)]) < 0.09
    assert np.mean([found == {"worse"} for found in verdicts(np.log(1.1), 0.04, 1)]) > 0.9
    assert np.mean([found == {"better"} for found in verdicts(np.log(0.97), 0.03, 1)]) < 0.02
    assert np.mean([found == {"same"} for found in verdicts(np.log(1.051), 0.04, 1)]) < 0.06
    assert np.mean([found == {"same"} for found in verdicts(0, 0.02, 1)]) > 0.97


def test_too_few_instances_are_unsure_and_say_how_many_are_needed():
    assert duel([1], [2])[["verdict", "needed"]].tolist() == ["unsure", 5]
    assert duel([1, 1.01, 1], [2, 2, 2])[["verdict", "needed"]].tolist() == ["unsure", 5]
    noisy = [1.5, 0.8, 1.4, 0.9, 1.2]
    row = duel(noisy, [1] * 5)
    assert row["verdict"] == "unsure"
    assert duel(noisy * 8, [1] * 40)["verdict"] == "worse"
    assert 20 < row["needed"] < 50


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        ([1] * 9 + [None], [2] * 10, [9, 1, "unsure"]),
        ([1] + [None] * 9, [2] * 10, [1, 9, "worse"]),
        ([None] * 10, [2] * 10, [0, 10, "worse"]),
        ([3] * 7 + [None] * 3, [2] * 10, [0, 10, "worse"]),
        ([2] * 9 + [None], [2] * 10, [0, 1, "unsure"]),
        ([1] * 10, [None] * 10, [10, 0, "better"]),
        ([1] * 5, [10] * 4 + [None], [5, 0, "better"]),
        ([None] * 5, [None] * 5, [0, 0, "unsure"]),
    ],
)
def test_a_timeout_counts_against_its_method(ours, theirs, expected):
    assert duel(ours, theirs)[["wins", "losses", "verdict"]].tolist() == expected


def test_a_row_is_paired_with_the_baseline_that_agrees_in_the_rest():
    frame = frame_of(
        ({"algorithm": "dlu1", "ordering": "markowitz"}, [8]),
        ({"algorithm": "dlu2", "ordering": "markowitz"}, [2]),
        ({"algorithm": "dlu1", "ordering": "od-raising", "ordering_options": "strength=0", "strength": 0}, [6]),
        ({"algorithm": "dlu1", "ordering": "od-raising", "ordering_options": "strength=1", "strength": 1}, [3]),
        ({"algorithm": "dijkstra"}, [1]),
    )

    def ratios(baseline):
        return tables.versus(frame, baseline=baseline).data["ratio"].tolist()

    assert ratios({"ordering": "markowitz"}) == pytest.approx([6 / 8, 3 / 8])
    assert ratios({"strength": 0}) == pytest.approx([0.5])
    assert ratios("dijkstra") == pytest.approx([8, 2, 6, 3])
    assert ratios("dlu2") == pytest.approx([4, 0.5])
    with pytest.raises(dlu.InputError, match=r"could be dlu1, markowitz or .*name more"):
        ratios("dlu1")
    with pytest.raises(dlu.InputError, match=r"no run is the baseline pape .*dlu2"):
        ratios("pape")


def test_different_sizes_are_never_replicates():
    sides = ({"algorithm": "a"}, [1, 1.1, 1]), ({"algorithm": "b"}, [2, 2, 2])
    frame = pd.concat([frame_of(*sides, graph=f"g{n}", n=n) for n in (100, 110)])
    data = tables.versus(frame, baseline="b", columns="family").data
    assert data[["group", "verdict"]].to_numpy().tolist() == [["f; n = 100", "unsure"], ["f; n = 110", "unsure"]]


def test_two_sets_of_results_must_be_told_apart():
    before, after = (frame_of(({"algorithm": "a"}, [x] * 5), ({"algorithm": "b"}, [2] * 5)) for x in (4, 1))
    with pytest.raises(dlu.InputError, match="twice on one instance"):
        tables.versus(pd.concat([before, after]), baseline="b")
    both = pd.concat([before.assign(day=1), after.assign(day=2)])
    assert tables.versus(both, baseline={"day": 1}).data["verdict"].tolist() == ["better", "same"]
    assert tables.versus(both, baseline="b", columns="day").data["ratio"].tolist() == pytest.approx([2, 0.5])


def test_runs_without_a_partner_are_counted_and_a_list_widens_the_baseline():
    frame = frame_of(
        *(({"algorithm": name, "ordering": order}, [1] * 5) for name, order in (("a", "x"), ("b", "x"), ("c", "y")))
    )
    assert "no run of the baseline matches: c (5)." in tables.versus(frame, "a").note
    widened = tables.versus(frame, {"algorithm": "a", "ordering": ["x", "y"]})
    assert widened.data["method"].tolist() == ["b", "c"]
    assert "Left out" not in widened.note


def counted(ours, theirs, column="fill_ins"):
    frame = frame_of(({"algorithm": "a"}, [1] * len(ours)), ({"algorithm": "b"}, [1] * len(theirs)))
    return frame.assign(**{column: [*ours, *theirs]})


def test_a_rivals_failure_never_weakens_a_win():
    rng = np.random.default_rng(5)
    wins = 0
    for _ in range(40):
        logs = rng.normal(rng.uniform(-1, 0), rng.uniform(0.02, 0.5), rng.integers(5, 9))
        failed = np.where(rng.permutation(len(logs)) < rng.integers(1, 4), -np.inf, logs)
        before, after = (judge([each], noisy=True).iloc[0] for each in (logs, failed))
        if before["verdict"] == "better":
            wins += 1
            assert after["verdict"] == "better"
            assert after["p"] <= before["p"]
    assert wins > 15


def test_an_instance_that_neither_solved_is_in_no_ratio():
    assert duel([1] * 5 + [None], [10] * 5 + [None])[["ratio", "verdict"]].tolist() == [pytest.approx(0.1), "better"]


@pytest.mark.parametrize(("ratio", "expected"), [(0.97, "same"), (0.953, "unsure"), (0.9, "better"), (1.1, "worse")])
def test_a_lead_must_exceed_the_margin(ratio, expected):
    noise = np.random.default_rng(2).normal(0, 0.01, 10)
    row = duel(ratio * np.exp(noise - noise.mean()), [1] * 10)
    assert row["verdict"] == expected
    assert row["p"] < 0.001


@pytest.mark.parametrize(("ours", "theirs"), [(-16, -8), (-3, 4), (0, 7), (-5, 0)])
def test_less_is_better_whatever_the_signs(ours, theirs):
    sizes = np.random.default_rng(3).uniform(1, 2, 6)
    frame = counted(ours * sizes, theirs * sizes, "gain")
    for baseline, expected in (("b", [6, 0, "better"]), ("a", [0, 6, "worse"])):
        row = tables.versus(frame, baseline, value="gain").data.iloc[0]
        assert row[["wins", "losses", "verdict"]].tolist() == expected
        assert np.isnan(row["ratio"])
    assert tables.relative_time(frame, value="gain").data["best"].tolist() == [True, False]


def test_signs_that_differ_between_instances_are_judged_too():
    frame = counted([-9, -2, 1, 3, -1, 0], [-4, 2, 5, 9, 0, 6], "gain")
    assert tables.versus(frame, "b", value="gain").data["verdict"].tolist() == ["better"]


def test_where_the_best_has_no_fill_ins_the_others_show_their_excess():
    table = tables.relative_time(counted([0] * 5, [10, 12, 14, 12, 12]), value="fill_ins", intervals=False)
    assert table.to_markdown().splitlines()[2:4] == ["| a | **1.00** |", "| b | +12.0 |"]


@pytest.mark.parametrize(("replicates", "verdict"), [(2, "unsure"), (3, "better"), (10, "better")])
def test_replicates_that_cannot_differ_are_one_fact_without_a_p(replicates, verdict):
    row = tables.versus(counted([366] * replicates, [686] * replicates), "b", value="fill_ins").data.iloc[0]
    assert row["verdict"] == verdict
    assert row[["p", "low"]].isna().all()
    assert row["ratio"] == pytest.approx(366 / 686)
    varied = counted([366 + i for i in range(replicates)], [686] * replicates)
    assert tables.versus(varied, "b", value="fill_ins").data["p"].notna().all()
