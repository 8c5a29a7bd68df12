"""Orders from files, the graphs that we write for the tools that find them, and coordinates."""

import gzip
import pickle
import random
from functools import partial

import numpy as np
import pytest
from support import ROOT, random_graph, read

import dlu
from generators import generate

METIS = ROOT / "tests" / "cases" / "metis"
NUMBERED = dlu.Graph.from_arcs([(1, 2, 1), (2, 3, 1)], centroids=[2])
NAMED = dlu.Graph.from_arcs([("c", "New York", 1), ("New York", 'the "end"', 1), ("node", "two\nlines", 1)])


def order_in(folder, name, content, graph=NUMBERED):
    order, warnings = read(folder, name, content, partial(dlu.read_order, graph=graph))
    assert not warnings
    return order


def test_the_order_of_the_real_ndmetis_has_the_fill_that_it_reports(tmp_path):
    """ndmetis 5.1 wrote the `.iperm` for the `.graph`, and printed "Nonzeros: 3.040e+02" for the triangle."""
    graph = generate("grid", rows=7, cols=9)
    dlu.write_graph(graph, tmp_path / "g.graph")
    assert (tmp_path / "g.graph").read_text() == (METIS / "grid-7x9.graph").read_text()
    order = dlu.read_order(METIS / "grid-7x9.graph.iperm", graph)
    assert dlu.count(graph, [], "dlu2", order)["fill_ins"] == 2 * 304 - graph.m


def test_metis_and_pace_files_hold_each_pair_of_neighbours_once(tmp_path):
    for seed in range(20):
        graph = random_graph(random.Random(seed), directed=seed % 2, centroids=True)
        edges = {frozenset((s + 1, t + 1)) for s, t in zip(graph.tails, graph.heads, strict=True) if s != t}
        dlu.write_graph(graph, tmp_path / "g.txt", format="metis")
        again = dlu.read_graph(tmp_path / "g.txt", format="metis")
        assert (again.n, again.m) == (graph.n, len(edges))
        assert {frozenset(arc[:2]) for arc in again.arcs} == edges
        dlu.write_graph(graph, tmp_path / "g.gr", format="pace")
        first, *lines = (tmp_path / "g.gr").read_text().splitlines()
        assert first == f"p tw {graph.n} {len(lines)}"
        assert {frozenset(map(int, line.split())) for line in lines} == edges


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(dlu.InputError, match="did you mean 'metis'"):
        dlu.write_graph(NUMBERED, tmp_path / "g.txt", format="metiss")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("o.iperm", "1\n2\n0\n"),
        ("o.IPERM.gz", gzip.compress(b"% ranks\r\n1\r\n2\r\n0", mtime=0)),
        ("o.txt", "3\n1\n2\n"),
        ("o.txt", "# by hand\nc as in PACE\n\n 3\n1\n2"),
        ("o.csv", '"node"\n3\n1\n2\n'),
        ("o.txt", "3 1  2\n"),
        ("o.csv", "3, 1, 2\n"),
        ("o.txt", "3.000000000000000000e+00\n1.0\n2.0\n"),
        ("o.txt", "2\n3\n1\n2\n"),  # a centroid takes its later place
    ],
)
def test_an_order_is_read(tmp_path, name, content):
    assert order_in(tmp_path, name, content) == [3, 1, 2]


def test_a_label_may_look_like_a_comment_or_a_heading(tmp_path):
    rest = 'c\nNew York\n"the ""end"""\n"two\nlines"\n'
    expected = ["node", "c", "New York", 'the "end"', "two\nlines"]
    assert order_in(tmp_path, "o.txt", f"node\n{rest}", NAMED) == expected
    assert order_in(tmp_path, "o.txt", f"node\nnode\n{rest}", NAMED) == expected


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("o.txt", "3\n\n1\n", "line 3: .* node '2' is missing"),
        ("o.txt", "3\n1\n\n3\n2\n", "line 4: node '3' is repeated from line 1"),
        ("o.txt", "2\n2\n2\n1\n3\n", "line 3: node '2' is repeated from line 2"),
        ("o.txt", "3\n1\n7\n", "line 3: '7' is not a node"),
        ("o.txt", "1\n2\n0\n", r"line 3: '0' is not a node .* must end in \.iperm"),
        ("o.iperm", "3\n1\n2\n", r"line 1: rank 3 is outside 0\.\.2"),
        ("o.iperm", "1\n0\n1\n", "line 3: rank 1 is repeated from line 1"),
        ("o.iperm", "1\n0\n", "line 2: the file has 2 ranks, but the graph has 3 nodes"),
        ("o.iperm", "1\n0\n2\n3\n4\n", "line 4: the file has 5 ranks"),
        ("o.iperm", "1\nx\n0\n", "line 2: a rank should be a whole number"),
    ],
)
def test_a_faulty_order_is_refused_with_its_line(tmp_path, name, content, message):
    with pytest.raises(dlu.InputError, match=f"{name}, {message}"):
        order_in(tmp_path, name, content)


NETWORK = "~ init_node term_node free_flow_time\n1 2 6 ;\n"


def test_a_tntp_network_takes_the_coordinates_beside_it(tmp_path):
    (tmp_path / "x_node.tntp").write_text("Node X Y ;\n2 3.5 4 ;\n1 0 -1 ;\n")
    graph, warnings = read(tmp_path, "x_net.tntp", NETWORK)
    assert graph.coordinates.tolist() == [[0, -1], [3.5, 4]]
    assert not warnings
    assert read(tmp_path, "y_net.tntp", NETWORK)[0].coordinates is None


@pytest.mark.parametrize(("nodes", "cause"), [("1 0 0 ;\n", "node 2 is missing"), ("1 0 0 ;\n2 x 0 ;\n", "line 2")])
def test_a_faulty_node_file_costs_just_the_coordinates(tmp_path, nodes, cause):
    (tmp_path / "x_node.tntp").write_text(nodes)
    graph, warnings = read(tmp_path, "x_net.tntp", NETWORK)
    assert graph.coordinates is None
    assert cause in warnings


@pytest.mark.parametrize("family", ["geometric", "hub"])
def test_lengths_are_the_distances_between_the_coordinates(family):
    graph = generate(family, n=40)
    distances = np.linalg.norm(graph.coordinates[graph.tails] - graph.coordinates[graph.heads], axis=1)
    assert np.ceil(distances).tolist() == graph.weights.tolist()


def test_coordinates_stay_with_a_graph_and_are_checked():
    graph = generate("grid", rows=2, cols=3)
    copy = pickle.loads(pickle.dumps(graph.with_weights(np.ones(graph.m))))
    assert copy.coordinates.tolist() == [[0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1]]
    with pytest.raises(dlu.InputError, match="x and y for each of the 2 nodes"):
        dlu.Graph("ab", [0], [1], [1], coordinates=[(0, 0), (1, np.nan)])
