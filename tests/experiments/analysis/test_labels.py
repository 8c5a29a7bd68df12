"""Methods and cases are structures: no value or name is cut where it holds a comma, a bracket or an equals sign."""

import io
import random

import networkx as nx
import pandas as pd
import pytest
from support import ROOT

import experiments
from dlu.algorithms import ALGORITHMS
from dlu.orderings import ORDERINGS
from experiments import figures, tables
from experiments.analysis.choices import choices
from experiments.analysis.naming import Naming
from experiments.analysis.selection import names, series
from experiments.config.sweep import read_study
from experiments.store.columns import to_frame
from experiments.store.describing import describe_runs

GRID = {"family": "grid", "rows": 3}


def mixed(graph, pairs, *, mix="", zest=0):
    return graph.nodes


def planned(**config):
    """The frame of a study that was not run, in which the k-th method of each instance took k seconds."""
    frame = to_frame(describe_runs(read_study({"graphs": GRID, "algorithms": "dlu2"} | config).runs).values())
    return frame.assign(status="ok", n=9, m=24, q=5, seconds=frame.groupby("instance").cumcount() + 1.0)


def shown(frame, column, labels=None):
    return [str(Naming(frame, labels).show(label)) for label in series(frame, column).unique()]


def through_csv(frame):
    return pd.read_csv(io.StringIO(frame.to_csv(index=False)))


def as_released(frame):
    return frame.drop(columns="option_values")


def text_alone(frame):
    return frame.drop(columns=["mix", "zest", "option_values"])


@pytest.mark.parametrize("stored", [lambda frame: frame, through_csv, as_released, text_alone])
def test_a_value_with_a_comma_finds_its_partner(stored):
    frame = planned(orderings={"name": mixed, "mix": ["a, b", "cc, d"], "zest": [1, 2]})
    baseline = {"ordering_options": ["mix=a, b, zest=1"]} if stored is text_alone else {"mix": "a, b"}
    data = tables.versus(stored(frame), baseline=baseline).data.set_index("method")["ratio"]
    assert data["dlu2, mixed (mix=cc, d, zest=1)"] == pytest.approx(3)
    assert data["dlu2, mixed (mix=cc, d, zest=2)"] == pytest.approx(4 if stored is text_alone else 2)
    assert shown(stored(frame), "ordering")[0] == "mixed (mix a, b, zest 1)"


def test_any_value_is_read_back_as_it_was_configured():
    rng = random.Random(0)
    pieces = ["a", ", ", "=", "(", ")", "; ", "zest=1", "mix=", " ", "2020", "true", "\n"]
    values = list(dict.fromkeys("x" + "".join(rng.choices(pieces, k=rng.randint(1, 6))) for _ in range(200)))
    values += [[1, "a, b"], {"k": 1, "zest": 2}, 2.5, 7]
    frame = planned(orderings={"name": mixed, "mix": values, "zest": 1})
    assert [[option.value for option in each.options] for each in choices(frame, "ordering")] == [
        [value, 1] for value in values
    ]
    assert len(tables.versus(frame, baseline={"mix": values[0]}).data) == len(values) - 1


def test_two_methods_that_are_written_alike_are_not_pooled():
    frame = planned(orderings=[{"name": mixed, "mix": "a", "zest": 1}, {"name": mixed, "mix": "a, zest=1"}])
    assert frame["ordering_options"].nunique() == 1
    assert tables.summary(frame).data["seconds"].tolist() == [1, 2]


@pytest.mark.parametrize("stored", [lambda frame: frame, through_csv])
@pytest.mark.parametrize("values", [["v2", "v2.0"], [1, "1"], [True, "true"], [2, "2.0"]], ids=str)
def test_values_that_differ_are_two_methods(values, stored):
    frame = stored(planned(orderings={"name": mixed, "mix": values}))
    found = [choice.options[0].value for choice in choices(frame, "ordering")]
    assert repr(found) == repr(values)
    assert series(frame, "ordering").nunique() == 2


def test_a_text_that_the_user_has_rewritten_goes_before_the_stored_options():
    frame = planned(orderings={"name": mixed, "mix": "a"}).assign(graph="my grid", ordering_options=None)
    assert [str(choices(frame, role)[0]) for role in ("graph", "ordering")] == ["my grid", "mixed"]


def test_a_series_answers_to_a_value_with_a_comma():
    frame = planned(orderings={"name": mixed, "mix": ["a, b", "cc, d"]})
    legend = figures.compare(frame, hue="ordering", highlight="mix=cc, d").legends[0]
    assert [text.get_text() for text in legend.get_texts()] == ["mixed (mix cc, d)", "others"]


@pytest.mark.parametrize("name", ["roads (year=2020)", "roads(year=2020)", "a; b, c=1000", "grid(rows=4)", "random"])
def test_a_users_name_for_a_graph_is_shown_as_typed(name):
    graph = {"graph": nx.path_graph(3), "name": name}
    assert shown(planned(graphs=graph), "case") == [name]
    assert shown(planned(graphs=graph | {"scale": 1000}), "case") == [f"{name}, lengths \u00d7 1,000"]
    assert shown(planned(graphs=graph), "case", labels={name: "Mine"}) == ["Mine"]


def test_a_files_name_is_told_from_its_reading_options(tmp_path):
    path = tmp_path / "roads (year=2020).csv"
    path.write_text("from,to,km\n1,2,3\n")
    assert shown(planned(graphs={"file": path, "directed": False}), "graph") == [f"{path}, undirected"]


@pytest.mark.parametrize(
    ("config", "column", "expected"),
    [
        ({"pairs": {"pattern": "random", "count": [1, 4000]}}, "case", "3 \u00d7 3 grid, 1 pair"),
        ({"graphs": {"family": "splib", "kind": "grid-hard", "n": 1024}}, "graph", "hard grid, 1,024 nodes"),
        ({"graphs": {"dataset": "chicago-sketch"}}, "graph", "Chicago Sketch"),
        ({"orderings": ["markowitz", "amd"]}, "algorithm", "DLU2, Markowitz"),
        ({"algorithms": {"name": "dlu-sparse", "threads": [1, 2]}}, "algorithm", "Sparse DLU (1 thread)"),
        ({"costs": "random"}, "costs", "random lengths"),
    ],
)
def test_names_read_as_in_a_paper(config, column, expected):
    assert shown(planned(**config), column)[0] == expected


def test_an_object_without_a_name_is_shown_by_its_size_and_keeps_its_key():
    graphs = [nx.path_graph(4), nx.star_graph(3), nx.DiGraph([(0, 1), (1, 2)])]
    frame = planned(graphs=graphs, pairs=[(0, 1), (1, 2)])
    frame = frame.assign(n=[4, 4, 3], m=[3, 3, 2], directed=[False, False, True], q=2)
    path, star, _ = frame["graph"]
    assert path == "graph-6f03"
    assert shown(frame, "graph") == [
        "graph of 4 nodes and 3 edges (6f03)",
        f"graph of 4 nodes and 3 edges ({star[-4:]})",
        "graph of 3 nodes and 2 arcs",
    ]
    assert shown(frame, "pairs") == ["2 given pairs"]
    assert shown(frame, "graph", labels={path: "My path"})[0] == "My path"


def test_a_label_is_written_as_the_frame_has_it():
    frame = experiments.load(ROOT / "results" / "speed")
    for column in ("graph", "pairs", "costs"):
        assert names(frame, column).map(str).tolist() == frame[column].fillna("").tolist()


def test_every_built_in_method_declares_a_mark_of_its_own():
    entries = [entry for registry in (ALGORITHMS, ORDERINGS) for entry in registry.values() if entry.plugin is None]
    marks = {entry.name: entry.display.mark for entry in entries}
    clashes = {name: mark for name, mark in marks.items() if mark is None or list(marks.values()).count(mark) > 1}
    assert not clashes, f"missing or shared marks: {clashes}"


@pytest.mark.parametrize(
    ("column", "values", "ties"),
    [
        ("seconds", [1.0, 1.01], 1),
        ("peak_memory_mb", [1.0, 1.01], 1),
        ("unreachable", [1.0, 1.01], 0),
        ("seconds_in_my_lp", [1.0, 1.01], 1),
        ("seconds_allowed", [100, 101], 0),
        ("peak_degree", [1.0, 1.01], 0),
    ],
)
def test_only_a_noisy_column_ties_within_the_margin(column, values, ties):
    frame = planned(algorithms=["dlu1", "dlu2"]).assign(**{column: values})
    assert tables.versus(frame, "dlu1", value=column).data["ties"].tolist() == [ties]
