"""Where a method draws level, on made-up times that are powers of the number of pairs."""

import numpy as np
import pandas as pd
import pytest

import dlu
from experiments import figures, tables
from experiments.store.columns import to_frame

COUNTS = [4, 20, 100, 500, 2500]


def frame_of(curves, graph="g", paths=False, counts=COUNTS):
    """Per algorithm, its seconds as a function of the number of pairs. Set-up takes DLU2 270 and others nothing."""
    return to_frame(
        {"graph": graph, "family": "f", "pairs": f"random(count={q})", "q": q, "n": 9, "m": 9, "paths": paths}
        | {"instance": f"{graph}/{q}/{i}", "replicate": i, "algorithm": algorithm, "status": "ok"}
        | {"seconds": seconds(q), "seconds_total": seconds(q) + 270 * (algorithm == "dlu2")}
        for algorithm, seconds in curves.items()
        for q in counts
        for i in range(5)
    )


def against_a_search(seconds, **keys):
    return frame_of({"dlu2": seconds, "dijkstra": lambda q: q}, **keys)


@pytest.mark.parametrize("seed", range(5))
def test_two_power_laws_cross_where_their_equation_says(seed):
    generator = np.random.default_rng(seed)
    level, exponent = generator.uniform(5, 2000), generator.uniform(0, 0.9)
    frame = against_a_search(lambda q: level * (q / level) ** exponent).sample(frac=1, random_state=seed)
    assert tables.crossover(frame, "dijkstra").data["level"].item() == pytest.approx(level)


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (lambda q: 30, "30"),
        (lambda q: 2 * q, "none"),
        (lambda q: q / 2, "< 4"),
        (lambda q: 10 if q <= 100 else q**2 / 1000, "10 to 1,000"),
        (lambda q: q * (2 if q == 100 else 0.5), "< 4 to 45; 220"),
        (lambda q: 1e-5, "< 4\u2020"),
    ],
)
def test_a_cell_has_each_stretch_in_which_the_method_leads(seconds, text):
    assert tables.crossover(against_a_search(seconds), "dijkstra").cells["Solve time"].item() == text


def with_ratios(ratios, seconds=1.0, instances=5):
    """A ratio given as text has instances on both sides of 1, so its verdict is `unsure`."""
    ratio_at = dict(zip(COUNTS, ratios, strict=True))
    frame = frame_of({"dlu2": lambda q: seconds * q * float(ratio_at[q]), "dijkstra": lambda q: seconds * q})
    is_noisy = (frame["algorithm"] == "dlu2") & frame["q"].map(lambda q: isinstance(ratio_at[q], str))
    frame.loc[is_noisy, "seconds"] *= 2.0 ** (frame["replicate"] - 2)
    return frame[frame["replicate"] < instances]


@pytest.mark.parametrize(
    ("ratios", "options", "text"),
    [
        ([4, 3, 2, "0.9", 2], {}, "undecided"),
        ([4, 2, "0.5", 0.3, 0.2], {}, "45"),
        ([4, "2", "0.5", 0.3, 0.2], {}, "< 500"),
        ([4, 2, 0.5, 0.5, "2"], {}, "45 to ?"),
        ([2, "0.5", 2, 0.5, 0.5], {}, "220"),
        ([2, 0.5, 0.5, 0.5, 0.5], {"seconds": 1e-6}, "< 20\u2020"),
        ([4, 2, 0.5, 0.5, 0.5], {"seconds": 5e-6}, "45\u2020"),
        ([4, 2, 0.5, 0.5, 2], {"instances": 2}, "45? to 1,100?"),
    ],
)
def test_a_crossover_is_quoted_only_beside_a_decided_point_that_is_not_mostly_overhead(ratios, options, text):
    table = tables.crossover(with_ratios(ratios, **options), "dijkstra")
    assert table.cells["Solve time"].item() == text
    assert ("?" in table.note) == ("?" in text)


def test_a_crossover_that_is_not_quoted_stays_in_the_data():
    lead = tables.crossover(with_ratios([4, "2", "0.5", 0.3, 0.2]), "dijkstra").data.iloc[0]
    assert lead["level"] == pytest.approx(np.sqrt(20 * 100))
    assert not lead["quoted"]


def test_each_value_and_kind_of_work_has_a_column_and_each_graph_a_line():
    parts = [
        against_a_search(lambda q, seconds=seconds: seconds, graph=graph, paths=paths)
        for graph, paths, seconds in [("z", False, 30), ("z", True, 130), ("a", False, 730), ("a", True, 9730)]
    ]
    table = tables.crossover(pd.concat(parts), "dijkstra", value=["seconds", "seconds_total"])
    assert table.cells.to_numpy().tolist() == [["z", "30", "130", "300", "400"], ["a", "730", "none", "1,000", "none"]]
    assert table.cells.columns[2] == "Solve time, with paths"


def test_the_best_search_is_chosen_anew_at_each_point():
    frame = frame_of({"dlu2": lambda q: 60, "dijkstra": lambda q: q, "pape": lambda q: 50})
    assert tables.crossover(frame, "dijkstra", where={"algorithm": "dlu2"}).data["level"].item() == pytest.approx(60)
    table = tables.crossover(frame, "searches", groups={"searches": ["dijkstra", "pape"]})
    assert table.data["level"].isna().item()


def test_a_point_with_a_failed_run_is_left_out_and_said_to_be():
    frame = against_a_search(lambda q: 1000)
    frame.loc[(frame["instance"] == "g/2500/0") & (frame["algorithm"] == "dlu2"), "status"] = "timeout"
    table = tables.crossover(frame, "dijkstra")
    assert table.data["level"].isna().item()
    assert "1 points" in table.note


@pytest.mark.parametrize(
    ("options", "complaint"),
    [({"x": "n"}, "have the same n"), ({"x": "graph"}, "does not hold numbers"), ({"x": "qq"}, "unknown column")],
)
def test_an_axis_that_makes_no_curve_is_refused(options, complaint):
    with pytest.raises(dlu.InputError, match=complaint):
        tables.crossover(against_a_search(lambda q: 30), "dijkstra", **options)


@pytest.mark.parametrize(("value", "marked"), [("seconds", 2), ("seconds_total", 2), ("comparisons", 0)])
def test_a_map_marks_the_cells_in_which_either_time_is_mostly_overhead(value, marked):
    frame = frame_of({"dlu2": lambda q: 1e-3, "dijkstra": lambda q: 5e-6 * q})
    figure = figures.ratio_map(frame.assign(comparisons=frame["seconds"]), baseline="dijkstra", x="q", value=value)
    assert figure.data["brief"].tolist() == [True] * marked + [False] * (5 - marked)
    assert sum(text.get_text().endswith("\u2020") for text in figure.axes[0].texts) == marked
    assert ("overhead" in figure.caption) == (marked > 0)


def test_a_winner_map_takes_names_on_both_axes():
    frame = pd.concat([against_a_search(lambda q: 30, graph="z"), against_a_search(lambda q: 300, graph="a")])
    figure = figures.winner_map(frame, x="pairs", y="graph")
    winners = figure.data.set_index(["graph", "pairs"])["winner"]
    assert [winners[graph, "random(count=100)"] for graph in "za"] == ["dlu2", "dijkstra"]
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == ["z", "a"]
    assert [label.get_text() for label in figure.axes[0].get_xticklabels()][:2] == ["4 pairs", "20 pairs"]


@pytest.mark.parametrize(("ratio", "colour"), [(0.1, "white"), (0.5, "black"), (2, "black"), (30, "white")])
def test_a_map_writes_in_white_on_its_dark_cells(ratio, colour):
    figure = figures.ratio_map(against_a_search(lambda q: ratio * q), baseline="dijkstra", x="q")
    assert {text.get_color() for text in figure.axes[0].texts} == {colour}


def test_a_long_name_that_the_panels_share_keeps_to_one_line():
    name = "a network with a rather long name"
    frame = pd.concat(
        against_a_search(lambda q: 30, graph=graph, paths=paths) for graph in (name, "g") for paths in (False, True)
    )
    figure = figures.ratio_map(frame, baseline="dijkstra", x="q", by="paths")
    assert name in [label.get_text() for label in figure.axes[0].get_yticklabels()]
