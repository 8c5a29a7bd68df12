"""Groups, and what shows one method against a rival, on made-up frames whose truth is known."""

import numpy as np
import pandas as pd
import pytest

import dlu
from experiments import figures, tables
from experiments.report.defaults import default_figures, default_tables, opening, with_sweeps
from experiments.store.columns import to_frame

SEARCHES = {"searches": ["dijkstra", "pape"]}
BOTH = SEARCHES | {"ours": ["dlu2"]}


def frame_of(cases):
    """Per graph and share of pairs, each method's seconds per instance. None is a time-out."""
    return to_frame(
        {"graph": graph, "family": "f", "pairs": f"random(count={share:.0%})", "pairs_per_node": share, "n": 9, "m": 9}
        | {"q": 9, "paths": False, "replicate": i, "instance": f"{graph}{share}/{i}", "seconds": seconds}
        | {"run_id": f"{graph}{share}/{i}/{method}", "status": "timeout" if seconds is None else "ok"}
        | dict(zip(["algorithm", "ordering"], method.split(), strict=False))
        for (graph, share), methods in cases.items()
        for method, times in methods.items()
        for i, seconds in enumerate(times)
    )


# On `a`, Pape has the least time of all and the least arithmetic mean, and Dijkstra the least geometric mean.
RACE = frame_of(
    {
        ("a", 0.5): {"dlu2 amd": [1] * 5, "dlu2 rcm": [3] * 5, "dijkstra": [2, 2, 2, 2, 32], "pape": [1, 6, 6, 6, 6]},
        ("a", 1.0): {"dlu2 amd": [9] * 5, "dlu2 rcm": [2] * 5, "dijkstra": [2] * 5, "pape": [1, 1, 1, 1, None]},
        ("b", 0.5): {"dlu2 amd": [8] * 5, "dlu2 rcm": [9] * 5, "dijkstra": [4] * 5, "pape": [2] * 5},
    }
)


def test_a_group_is_one_member_per_case_on_either_side():
    table = tables.versus(RACE, "searches", where={"algorithm": "ours"}, groups=BOTH)
    assert table.data[["method", "member", "rival", "verdict"]].to_numpy().tolist() == [
        ["ours", "dlu2, amd", "dijkstra", "unsure"],
        ["ours", "dlu2, rcm", "dijkstra", "same"],
        ["ours", "dlu2, amd", "pape", "worse"],
    ]
    assert table.data["ratio"].tolist() == pytest.approx([2 ** (-9 / 5), 1, 4])
    assert "By number of cases, searches stands for Dijkstra (2); Pape (1)." in table.note


def test_a_caption_counts_only_the_cases_that_where_keeps():
    frame = pd.concat([RACE, RACE.assign(paths=True, run_id=RACE["run_id"] + "+")], ignore_index=True)
    options = {"baseline": "searches", "where": {"algorithm": "ours", "paths": False}, "groups": BOTH}
    notes = [tables.versus(frame, **options).note, figures.ratio_map(frame, **options).caption]
    assert all("searches stands for Dijkstra (2); Pape (1)." in note for note in notes)


def test_the_instances_lead_back_to_the_runs():
    instances = tables.versus(RACE, "searches", where={"graph": "a"}, groups=SEARCHES).instances
    seconds = RACE.set_index("run_id")["seconds"]
    ratios = seconds[instances["run_id"]].to_numpy() / seconds[instances["rival_run_id"]].to_numpy()
    assert instances["ratio"].tolist() == pytest.approx(ratios)
    assert len(instances) == 20


def test_one_replicate_keeps_the_member_of_its_whole_case():
    where = {"replicate": 0, "graph": "a", "pairs_per_node": 0.5}
    data = tables.summary(RACE, where=where | {"algorithm": "searches"}, groups=SEARCHES).data
    assert data[["method", "seconds"]].to_numpy().tolist() == [["searches", 2]]


def test_a_group_takes_the_place_of_its_members_unless_where_names_them():
    def methods(**options):
        return tables.relative_time(RACE, groups=BOTH, **options).data["method"].unique().tolist()

    assert methods() == ["ours", "searches"]
    assert methods(where={"algorithm": ["searches", "pape"]}) == ["searches", "pape"]


def test_a_group_of_orderings_has_a_member_per_algorithm():
    other = RACE[RACE["algorithm"] == "dlu2"].assign(algorithm="dlu1", seconds=lambda rows: 10 - rows["seconds"])
    frame = pd.concat([RACE, other])
    data = tables.versus(frame, "good", where={"ordering": "amd", "graph": "b"}, groups={"good": ["amd", "rcm"]}).data
    assert data[["rival", "ratio"]].to_numpy().tolist()[:2] == [["dlu2, amd", 1], ["dlu1, rcm", pytest.approx(2)]]


def test_a_member_that_never_ran_is_refused():
    with pytest.raises(dlu.InputError, match="group 'searches': no run is the member papa"):
        figures.compare(RACE, groups={"searches": ["dijkstra", "papa"]})


def test_a_ratio_map_marks_ties_and_gaps():
    figure = figures.ratio_map(RACE, baseline="searches", where={"algorithm": "ours"}, groups=BOTH)
    (ax,) = figure.axes
    assert {text.get_position(): text.get_text() for text in ax.texts} == {
        (0, 0): "0.29?",
        (1, 0): "\u22481.00",
        (0, 1): "4.0",
    }
    assert [tuple(cell.get_xy()) for cell in ax.patches if cell.get_hatch()] == [(0.5, 0.5)]
    assert figure.data[["graph", "pairs_per_node", "rival"]].to_numpy().tolist()[2] == ["b", 0.5, "pape"]


def test_a_cell_of_a_ratio_map_is_one_method_on_one_case():
    both = pd.concat([RACE, RACE.assign(paths=True)])
    figure = figures.ratio_map(both, baseline="dijkstra", y="family", where={"algorithm": "dlu2"})
    assert len(figure.data) == len(figure.axes[0].texts) == 12
    assert len(figure.axes[0].get_yticks()) == 8


@pytest.mark.parametrize(("options", "ring"), [({}, (10, 40)), ({"baseline": "searches"}, (30, 1))])
def test_the_ring_of_break_even_is_where_the_lines_cross(options, ring):
    frame = frame_of({("a", 1.0): {"dlu2": [1], "dijkstra": [4], "pape": [2]}})
    frame = frame.assign(seconds_total=frame["seconds"] + [30, 0, 0], break_even_round=3)
    figure = figures.break_even(frame, groups=SEARCHES if options else None, **options)
    rings = [line.get_xydata() for line in figure.axes[0].lines if line.get_markersize() == 9 and len(line.get_xdata())]
    assert np.concatenate(rings).tolist() == [pytest.approx(ring)]
    assert figure.data.query(f"rounds == {ring[0]} and series != 'pape'")["seconds"].tolist() == [ring[1]] * 2


def test_the_classic_table_is_one_float_that_names_each_ordering():
    codes = ["dlu1 od-raising", "dlu2 markowitz", "carre nested-dissection", "dijkstra-bidirectional", "two-queue"]
    codes += ["dijkstra-double-bucket", "dijkstra-radix", "goldberg-radzik"]
    times = {code: [place + 1.0] for place, code in enumerate(codes)}
    frame = frame_of({(f"road network {i}", share): times for share in (0.25, 0.5, 0.75, 1.0) for i in range(7)})
    text = tables.relative_time(frame, columns=["graph", "pairs"], intervals=False).to_latex("Times.", transpose=True)
    assert text.count(r"\begin{table") == 1
    assert text.count(r"\textbf{1}") == 28
    assert "(" not in text.split("midrule")[1]
    assert "OD-raising" in text
    assert text.index(r"100\% of n") < text.index(r"50\% of n", text.index("1 &"))


def test_a_report_opens_with_who_wins_where_and_by_how_much():
    first, *_ = opening(RACE[RACE["graph"] == "b"].assign(seconds_total=np.nan), {})
    assert first == (
        "Solve time: Pape wins on b, by a factor of 2.0 over Dijkstra. "
        "Furthest behind is DLU2 (RCM), by a factor of 4.5 on b."
    )


def test_a_report_calls_no_undecided_case_a_tie():
    frame = frame_of({("b", 0.5): {"dijkstra": [1, 3, 1, 3, 1, 3], "pape": [3, 1, 3, 1, 3, 1]}})
    [sentence] = opening(frame.assign(seconds_total=np.nan), {})
    assert sentence == "Solve time: Dijkstra and Pape are not told apart on b."


@pytest.mark.parametrize(
    ("graphs", "kind", "groups"),
    [
        ([f"splib(kind={kind}, n={n})" for kind in ("grid-hard", "grid-wide") for n in (64, 128, 256)], "scaling", 2),
        ([f"random(degree={degree}, n={n})" for degree in (2, 8) for n in (9, 18, 27)], "scaling", 2),
        ([f"splib(kind=k{i}, n={64 + i})" for i in range(30)], "compare", 30),
        ([f"grid(cols={cols}, rows={rows})" for cols in (5, 11) for rows in (4, 8)], "compare", 4),
    ],
)
def test_what_is_drawn_unasked_pools_nothing_but_sizes(graphs, kind, groups):
    frame = frame_of({(graph, 1.0): {"dijkstra": [1]} for graph in graphs})
    sizes = frame["graph"].str.findall(r"(?:n|rows|cols)=(\d+)").map(lambda found: np.prod(list(map(int, found))))
    frame = with_sweeps(frame.assign(family=frame["graph"].str.partition("(")[0], n=sizes))
    drawn = [entry for entry in default_figures(frame) if entry.get("name") == "time"]
    assert {entry["kind"] for entry in drawn} == {kind}
    assert sum(len(labels) for entry in drawn for labels in entry["where"].values()) == groups
    assert all(entry.get("columns", "case") == "case" for entry in default_tables(frame))


def test_files_of_one_folder_are_shown_and_labelled_without_it():
    frame = RACE.assign(graph="nets/" + RACE["graph"] + ".gr", family="file")
    table = tables.relative_time(frame, columns="graph")
    assert table.to_markdown().startswith("| Method | a.gr | b.gr |")
    assert "files in nets/" in table.note
    assert "| Ours |" in tables.relative_time(frame, columns="graph", labels={"a.gr": "Ours"}).to_markdown()


def test_a_figure_tells_of_its_rivals_clock_though_where_drops_the_rival():
    frame = RACE.assign(own_clock=RACE["algorithm"] == "pape")
    assert "pape are from its own clock" in figures.compare(frame, baseline="pape", where={"algorithm": "dlu2"}).caption


def test_the_start_of_a_run_id_selects_it():
    assert len(tables.summary(RACE, where={"run_id": "b0.5/3/pa"}).data) == 1
