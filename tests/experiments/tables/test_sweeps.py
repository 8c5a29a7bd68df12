"""Comparing many methods: `ranking`, `summary` with `values`, `correction`, and a large sweep of options."""

import itertools

import numpy as np
import pytest
from scipy import stats

import dlu
from experiments import figures, tables
from experiments.report.defaults import default_tables, opening, with_sweeps
from experiments.store.columns import to_frame


def frame_of(values, column="comparisons"):
    """`values` has a list per algorithm. Text stands for a status."""
    return to_frame(
        {"graph": "g", "n": 9, "m": 9, "q": 1, "instance": str(instance), "algorithm": name}
        | ({"status": value} if isinstance(value, str) else {"status": "ok", column: value})
        for name, own in values.items()
        for instance, value in enumerate(own)
    )


def test_a_ranking_is_by_geometric_mean_and_a_failure_never_helps():
    values = {"a": [4, 9, 5], "b": [2, 36, 5], "c": [2, 9, "timeout"], "d": [4, 9, 5], "e": [1, 90, 50]}
    table = tables.ranking(frame_of(values))
    data = table.data.set_index("method")
    assert data["rank"].to_dict() == {"a": 1, "d": 1, "b": 3, "e": 4, "c": 5}
    assert data["ratio"].tolist() == pytest.approx([4 ** (1 / 3), 4 ** (1 / 3), 2, 100 ** (1 / 3), 2**0.5])
    assert data["worst"].tolist() == [4, 4, 4, 10, 2]
    assert data["wins"].tolist() == [0, 0, 0, 1, 0]
    assert data["ties"].tolist() == [2, 2, 1, 0, 1]
    assert data["failures"].tolist() == [0, 0, 0, 0, 1]
    assert "solved fewer" in table.note


def test_times_within_the_margin_tie_and_a_zero_has_no_ratio():
    data = tables.ranking(frame_of({"a": [1.0, 1.0], "b": [1.04, 1.2]}, "seconds")).data
    assert data[["wins", "ties"]].to_numpy().tolist() == [[1, 1], [0, 1]]
    data = tables.ranking(frame_of({"a": [0, 2], "b": [3, 6]}), value="comparisons").data
    assert data["ratio"].tolist() == pytest.approx([1, 3])
    assert data["wins"].tolist() == [2, 0]
    with pytest.raises(dlu.InputError, match="no run has seconds"):
        tables.ranking(frame_of({"a": [1]}), value="seconds")


def test_a_summary_shows_the_values_that_are_asked_for():
    frame = frame_of({"a": [1000, 3000, 8000]}).assign(tree_height=[3, 4, 9], share=0.125, seconds_ordering=0.5)
    table = tables.summary(
        frame, values=["tree_height", "share", "comparisons", "seconds_ordering"], labels={"share": "$s$"}
    )
    head, _, line = table.to_markdown().splitlines()[:3]
    assert head == "| Case | Method | Tree height | $s$ | Comparisons | Ordering time (ms) |"
    assert line == "| g | a | 4 | 0.125 | 3,000 | 500 |"
    assert table.data["seconds_ordering"].tolist() == [0.5]


NEAR_THE_LINE = [108, 130, 150, 170, 105]
THREE_RIVALS = frame_of({"base": [100] * 5, **dict.fromkeys("abc", NEAR_THE_LINE)})


@pytest.mark.parametrize(("correction", "tests", "verdict"), [("holm", 3, "unsure"), ("none", 1, "worse")])
def test_a_planned_comparison_needs_no_correction_and_says_so(correction, tests, verdict):
    options = {"value": "comparisons", "correction": correction}
    table = tables.versus(THREE_RIVALS, "base", **options)
    alone = stats.ttest_1samp(np.log(NEAR_THE_LINE) - np.log(100), 0).pvalue
    assert table.data["p"].tolist() == pytest.approx([tests * alone] * 3)
    sheets = [draw(THREE_RIVALS, baseline="base", **options) for draw in (figures.versus, figures.ratio_map)]
    for data in (table.data, *(sheet.data for sheet in sheets)):
        assert set(data["verdict"]) == {verdict}
    winners = figures.winner_map(THREE_RIVALS, x="n", **options)
    assert winners.data["winner"].tolist() == ["tie" if verdict == "unsure" else "base"]
    for words in (table.note, winners.caption, *(sheet.caption for sheet in sheets)):
        assert ("Holm's correction" if correction == "holm" else "no correction") in words


def test_an_unknown_correction_is_refused():
    with pytest.raises(dlu.InputError, match="correction should be 'holm' or 'none'"):
        tables.versus(THREE_RIVALS, "base", value="comparisons", correction="bonferroni")


def test_groups_that_are_split_by_size_are_not_headed_by_the_column():
    frame = frame_of({"a": [1, 2], "b": [3, 4]})
    assert tables.versus(frame, "a", value="comparisons", columns="algorithm").cells.columns[0] == "Algorithm"
    frame = frame.assign(n=[64, 256] * 2, graph=["small", "large"] * 2)
    assert tables.versus(frame, "a", value="comparisons", columns="algorithm").cells.columns[0] == "Case"


@pytest.mark.parametrize("groups", [None, {"best": ["a", "b"]}])
def test_a_list_as_the_one_value_is_explained(groups):
    options = {"value": ["comparisons", "fill_ins"], "groups": groups}
    with pytest.raises(dlu.InputError, match="one column"):
        tables.versus(THREE_RIVALS, "base", **options)
    for table in (tables.relative_time, tables.ranking):
        with pytest.raises(dlu.InputError, match="one column"):
            table(THREE_RIVALS, **options)


def sweep():
    """Two algorithms under Markowitz and 4 x 4 settings of one ordering, which noise keeps from being told apart."""
    rng = np.random.default_rng(0)
    settings = [None, *({"a": a, "b": b} for a, b in itertools.product(range(1, 5), repeat=2))]
    rows = []
    for instance, algorithm, options in itertools.product(range(5), ("dlu1", "dlu2"), settings):
        row = {"graph": "g", "n": 9, "instance": str(instance), "algorithm": algorithm, "ordering": "markowitz"}
        if options:
            written = f"a={options['a']}, b={options['b']}"
            row |= {"ordering": "mine", "ordering_options": written, "option_values": {"ordering": options}, **options}
        rows.append(row | {"status": "ok", "comparisons": int(rng.integers(100, 200))})
    return to_frame(rows)


def test_a_large_sweep_has_a_short_opening_a_ranking_and_a_short_legend():
    frame = sweep()
    assert len(" ".join(opening(frame, {}))) < 400
    assert default_tables(with_sweeps(frame))[0]["kind"] == "ranking"
    [legend] = figures.compare(frame, value="comparisons").legends
    keys = [text.get_text() for text in legend.get_texts()]
    assert len(keys) == 2 * (1 + 3) + 1
    best = tables.ranking(frame, value="comparisons").grid().body[0][0]
    assert str(best) in keys
    [legend] = figures.compare(frame, value="comparisons", highlight="mine").legends
    assert len(legend.get_texts()) == 2 * 16 + 1


def test_scaling_joins_the_values_of_an_option_and_keeps_a_method_without_it():
    data = figures.scaling(sweep(), x="a", y="comparisons", where={"algorithm": "dlu2"}).data
    curves = {f"dlu2, mine (b={b})": 4 for b in range(1, 5)}
    assert data["series"].value_counts().to_dict() == curves | {"dlu2, markowitz": 1}


def test_a_map_of_two_options_shows_the_baselines_own_cell():
    frame = sweep().query("algorithm == 'dlu2' and ordering == 'mine'")
    sheet = figures.ratio_map(frame, x="a", y="b", value="comparisons", baseline={"a": 1, "b": 1})
    assert len(sheet.axes[0].texts) == 16
    assert "not run" not in [text.get_text() for text in sheet.legends[0].get_texts()]


def test_a_label_reaches_into_a_start():
    start = {"ordering_options": "start=orders/a.iperm", "option_values": '{"ordering": {"start": "orders/a.iperm"}}'}
    frame = frame_of({"dlu2": [1]}).assign(ordering="optimized", **start)
    assert "optimized (start METIS)" in str(tables.summary(frame, labels={"orders/a.iperm": "METIS"}))
