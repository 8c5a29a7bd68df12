"""Files and objects as other tools make them: the right distances, or a message. Never a silent wrong graph."""

import bz2
import csv
import io
import json
import lzma
import random
import re
import tarfile
import warnings
import zipfile
from collections.abc import Callable
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse
from support import ROOT, read
from typer.testing import CliRunner

import dlu
from dlu.base import limits
from experiments.command.cli import app

COLLECTED = [
    (folder, case)
    for folder in (ROOT / "tests" / "cases" / name for name in ("inputs", "more-inputs", "inputs-3"))
    for case in json.loads((folder / "expected.json").read_text("utf-8"))
]
SPLIB = ROOT.parent / "shared" / "cases" / "splib"
CLEAN = "from,to,length\n1,2,5\n2,3,7\n"


def distances(graph):
    frame = dlu.solve(graph, "all", "bellman-ford").to_frame()
    return {f"{s},{t}": d for s, t, d in frame.itertuples(index=False) if d < np.inf}


@pytest.mark.parametrize(("folder", "case"), COLLECTED, ids=[" ".join(case["command"]) for _, case in COLLECTED])
def test_the_collected_cases(folder, case, monkeypatch):
    monkeypatch.chdir(folder)
    with warnings.catch_warnings(record=True, action="always") as caught:
        done = CliRunner().invoke(app, [*case["command"], "--algorithm", "dijkstra"])
    messages = [str(warning.message) for warning in caught]
    if done.exception:
        messages.append(str(done.exception))
    # A message starts with the file's name, which could match by accident.
    said = [re.sub(r"^\S+", "", message) for message in messages]
    rows = list(csv.reader(io.StringIO(done.stdout)))[1:]
    found = {f"{source},{target}": float(distance) for source, target, distance in rows if distance != "inf"}
    if "or_a_message_matching" in case:
        assert found == case["finite_distances"] or re.search(case["or_a_message_matching"], " ".join(said))
    else:
        assert (found, said) == (case["finite_distances"], [])


@pytest.mark.skipif(not SPLIB.is_dir(), reason="../shared/cases/splib is absent")
def test_the_files_of_splib():
    for kind, known in json.loads((SPLIB / "reference.json").read_text()).items():
        graph = dlu.read_graph(SPLIB / f"{kind}.sp.gz")
        found = dlu.solve(graph, [(known["source"], node) for node in graph.nodes], "bellman-ford").distances
        assert (graph.n, graph.m, found.sum()) == (known["n"], known["m"], known["distance_sum"])


@pytest.mark.parametrize(
    ("text", "options", "arcs", "directed", "warning"),
    [
        (CLEAN, {}, [(1, 2, 5), (2, 3, 7)], True, ""),
        ("# Undirected graph: x\n# FromNodeId\tToNodeId\n1\t2\n", {}, [(1, 2, 1)], False, ""),
        ("# Undirected graph: x\n1\t2\n", {"directed": True}, [(1, 2, 1)], True, ""),
        ("# made symmetric by hand\n1 2\n", {}, [(1, 2, 1)], True, "directed="),
        ("% sym unweighted\n1 2 3 1200000000\n", {}, [(1, 2, 1)], False, ""),
        ("% asym posweighted\n1 2 3 1200000000\n", {}, [(1, 2, 3)], True, ""),
        ("# to,from,length\n1.000e+00,2.000e+00,5.000e+00\n", {}, [(2, 1, 5)], True, ""),
        ('"to" "from" "cost"\n"1" 1 2 5\n"2" 2 3 7\n', {}, [(2, 1, 5), (3, 2, 7)], True, ""),
        ('"V1" "V2" "V3"\n"1" 4 2 5\n', {}, [(4, 2, 5)], True, "'V3' is taken as the length"),
        (",0,1,2\n0,4,5,6\n1,5,6,7\n", {}, [(4, 5, 6), (5, 6, 7)], True, ""),
        ("index,p,q\n0,4,5\n", {}, [(4, 5, 1)], True, "'p' and 'q' .* by position"),
        ("from,to,zork\n1,2,5\n", {}, [(1, 2, 5)], True, "'zork' is taken as the length"),
        ("from_id,from_lon,to_id,d,time\n1,9,2,5,3\n", {}, [(1, 2, 3)], True, "'time', not 'd'"),
        ("1 2 1200000000\n", {}, [(1, 2, 1.2e9)], True, "timestamp"),
        ("3 3 2\n1 2 5\n2 3 7\n", {"header": True}, [(1, 2, 5), (2, 3, 7)], True, ""),
        ("a_node,b_node,direction,distance\n1,2,0,5\n2,3,-1,7\n", {}, [(1, 2, 5), (3, 2, 7), (2, 1, 5)], True, ""),
        (
            "a_node,b_node,direction,time_ab,time_ba\n1,2,0,5,6\n2,3,1,7,\n",
            {},
            [(1, 2, 5), (2, 3, 7), (2, 1, 6)],
            True,
            "",
        ),
        ("source,target,cost,reverse_cost\n1,2,-1,6\n2,3,-1,-1\n", {}, [(2, 1, 6), (2, 3, np.inf)], True, ""),
        (
            "u,v,oneway,length\n1,2,False,5\n2,1,False,5\n2,3,no,7\n",
            {},
            [(1, 2, 5), (2, 1, 5), (2, 3, 7), (3, 2, 7)],
            True,
            "",
        ),
        ("from,to,directed,length\n1,2,0,5\n2,3,1,7\n", {"directed": False}, [(1, 2, 5), (2, 3, 7)], False, ""),
        ("from,to,type,length\n1,2,road,5\n", {}, [(1, 2, 5)], True, ""),
        (
            "from,to,w\nK\u00f6ln,x,1\nx,Ko\u0308ln,1\n",
            {},
            [("K\u00f6ln", "x", 1), ("x", "Ko\u0308ln", 1)],
            True,
            "two nodes",
        ),
        (",a,b\nb,4,0\na,0,\n", {}, [("b", "a", 4)], True, ""),
        (",5,9\n5,,7\n9,7,\n", {}, [(5, 9, 7), (9, 5, 7)], True, "taken for labels"),
        ("0 1 0\n0 0 2\n0 0 0\n", {}, [(0, 1, 1), (1, 2, 2)], True, "matrix=false.*no arc"),
        ("0 1 0\n0 0 2\n0 0 0\n", {"matrix": False}, [(0, 1, 0), (0, 0, 2), (0, 0, 0)], True, ""),
        ("% weights\n3 2 1\n2 5\n1 5 3 7\n2 7\n", {}, [(1, 2, 5), (2, 3, 7)], False, "METIS"),
        ("*Vertices 3\n*Arcs\n1 2 5\n*Edges\n2 3 7\n", {}, [(1, 2, 5), (2, 3, 7), (3, 2, 7)], True, ""),
        ("p sp 2 1\na 1 2 5\nn 1\n", {"unit_lengths": True}, [(1, 2, 1)], True, ""),
        (
            "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 5\n1 2 1\n",
            {},
            [(1, 2, 5), (1, 2, 1)],
            True,
            "sums",
        ),
    ],
)
def test_what_a_file_says_is_read_and_a_guess_is_told(tmp_path, text, options, arcs, directed, warning):
    graph, said = read(tmp_path, "g.txt", text, **options)
    assert (graph.arcs, graph.directed) == (arcs, directed)
    if warning:
        assert re.search(warning, said)
    else:
        assert not said


def zipped(*members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members:
            archive.writestr(name, content)
    return data.getvalue()


def tarred():
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:bz2") as archive:
        archive.addfile(tarfile.TarInfo("g.csv"))
    return data.getvalue()


@pytest.mark.parametrize("pack", [bz2.compress, lzma.compress, lambda data: zipped(("in/g.csv", data))])
def test_compressed_files_are_read_within_the_limits(tmp_path, pack, monkeypatch):
    assert read(tmp_path, "g", pack(CLEAN.encode()))[0].m == 2
    with pytest.raises(dlu.InputError, match="truncated or damaged"):
        read(tmp_path, "g", pack(CLEAN.encode())[:-12])
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 500)
    with pytest.raises(dlu.InputError, match="past the limit"):
        read(tmp_path, "g", pack(CLEAN.encode() * 50))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.zip", zipped(("a.csv", CLEAN), ("b.csv", CLEAN)), "holds 2 files"),
        ("g.npz", zipped(("data.npy", "x")), "SciPy archive"),
        ("g.tar.bz2", tarred(), "tar archive"),
        ("g.bin", bytes(range(256)), "binary file"),
        ("g.omx", b"\x89HDF\r\n", "HDF5"),
        ("g.txt", '{"nodes": []}', "JSON"),
        ("g.txt", "digraph {\n a -> b;\n}", "Graphviz"),
        ("g.adjlist", "1 2 3\n2 3 1\n", "adjacency list"),
        ("g.txt", "% bip unweighted\n1 1\n", "bipartite"),
        ("g.txt", "4 3\n1 2 5\n", "announces 3 arcs"),
        ("g.csv", "from,to,directed\n1,2,maybe\n", "line 2: 'maybe' .* directed="),
        ("g.metis", "999999999999 1\n", "past the limit"),
        ("g.net", "*Vertices 999999999999\n", "past the limit"),
        ("g.mtx", "%%MatrixMarket matrix array real general\n90000 90000\n1\n", "truncated"),
        ("g.gml", "graph [ node [", "not valid GML"),
        ("g.gml", "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 3: node '2' is not declared"),
        ("g.txt", "NODES (\n P\n)\nLINKS (\n)", "SNDlib"),
        ("g.xml", '<?xml version="1.0"?><network xmlns="http://sndlib.zib.de/network">', "SNDlib"),
        ("g.rb", "title\n 3 1 1 1\npsa  3  3  2  0\n(16I5)  (16I5)\n 1 2 3 3\n 2 3\n", "Rutherford-Boeing"),
        ("g.dow", "MULTIGEN.DAT:\n 3 2 1\n 1 2 5 9 1 1 1\n", "multicommodity"),
        ("planar3", "3\n2\n1\n1,2,5,9\n2,3,7,9\n1,3,4\n", "line 3: .*multicommodity"),
        ("g.dat", "3 2 1\n1 2 5 9 1\n2 3 7 9 1\n1 3 4\n", "multicommodity"),
        ("node.csv", "node_id,x_coord,y_coord\n1,0,0\n", "coordinates"),
        ("g.gr", "p aux sp co 1\nv 1 10 20\n", "coordinates"),
        ("g.mtx", "%%MatrixMarket matrix array real general\n3 2\n1\n", "coordinates"),
        ("g.max", "p max 2 1\na 1 2 5\n", "maximum flow"),
        ("g.gr", "SECTION Graph\nNodes 2\n", "SteinLib"),
        ("g.mtx", "version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        ("g.csv", ",a,b\na,0,1\nb,l2,0\n", "line 3: the entry should be a number, not 'l2'"),
        ("g.csv", "0,1,2\n1,#REF!,2\n1,2,0\n", "line 2: .*#REF!"),
        ("g.net", '*Vertices 99000000\n1 "a"\n', "needs .* GiB of memory"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named_for_what_it_is(tmp_path, name, content, message, monkeypatch):
    monkeypatch.setattr(limits, "available_memory", lambda: 16 * 2**30)
    with pytest.raises(dlu.InputError, match=f"{name}.*{message}"):
        read(tmp_path, name, content)


def igraph_writer(format):
    def write(network, path):
        graph = pytest.importorskip("igraph").Graph.from_networkx(network)
        del graph.vs["_nx_name"]
        graph.vs["name"] = graph.vs["id"] = [str(node) for node in network]
        if format == "gml":
            del graph.vs["id"]
        graph.write(str(path), format=format)

    return write


def edges(network):
    return nx.to_pandas_edgelist(network)


def to_parquet(network, path):
    pytest.importorskip("pyarrow")
    edges(network).to_parquet(path)


class Writer(NamedTuple):
    """`first_node` is the label that node 0 has in the file, and `options` are those needed to read it."""

    write: Callable
    states_direction: bool
    first_node: int = 0
    options: dict | None = None


WRITERS = {
    "nx.edgelist": Writer(nx.write_edgelist, states_direction=False),
    "nx-weighted.txt": Writer(nx.write_weighted_edgelist, states_direction=False),
    "nx.graphml": Writer(nx.write_graphml, states_direction=True),
    "nx.gml": Writer(nx.write_gml, states_direction=True),
    "nx.gexf": Writer(nx.write_gexf, states_direction=True),
    "nx.net": Writer(nx.write_pajek, states_direction=True),
    "sparse.mtx": Writer(
        lambda g, path: scipy_io.mmwrite(path, nx.to_scipy_sparse_array(g)), states_direction=True, first_node=1
    ),
    "dense.mtx": Writer(
        lambda g, path: scipy_io.mmwrite(path, nx.to_numpy_array(g)), states_direction=True, first_node=1
    ),
    "savetxt.txt": Writer(lambda g, path: np.savetxt(path, edges(g).to_numpy()), states_direction=False),
    "savetxt-matrix.txt": Writer(
        lambda g, path: np.savetxt(path, nx.to_numpy_array(g, nonedge=np.inf)), states_direction=True
    ),
    "pandas.csv": Writer(lambda g, path: edges(g).to_csv(path), states_direction=False),
    "pandas-shuffled.tsv.xz": Writer(
        lambda g, path: edges(g).iloc[:, ::-1].to_csv(path, sep="\t"), states_direction=False
    ),
    "pandas-matrix.csv": Writer(lambda g, path: nx.to_pandas_adjacency(g).to_csv(path), states_direction=True),
    "pandas.xlsx": Writer(lambda g, path: edges(g).to_excel(path), states_direction=False),
    "pandas.parquet": Writer(to_parquet, states_direction=False),
    "igraph.graphml": Writer(igraph_writer("graphml"), states_direction=True, options={"labels": "name"}),
    "igraph.gml": Writer(igraph_writer("gml"), states_direction=True),
    "igraph.net": Writer(igraph_writer("pajek"), states_direction=True),
    "igraph.ncol": Writer(igraph_writer("ncol"), states_direction=False),
}


def random_network(seed):
    """Every second one is directed, and every third has only whole lengths."""
    rng = random.Random(seed)
    n = rng.randint(4, 9)
    network = nx.gnm_random_graph(n, rng.randint(4, n + 2), seed, directed=seed % 2 == 1)
    for *_, data in network.edges(data=True):
        whole = rng.randint(1, 9)
        data["weight"] = whole if seed % 3 == 0 else rng.choice([whole, rng.randint(1, 99) / 8])
    return network


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", WRITERS)
def test_random_graphs_come_back_from_every_writer(tmp_path, name):
    writer = WRITERS[name]
    shift = writer.first_node
    for seed in range(12):
        network = random_network(seed)
        writer.write(network, tmp_path / name)
        directed = None if writer.states_direction else network.is_directed()
        graph = dlu.read_graph(tmp_path / name, directed=directed, **(writer.options or {}))
        expected = dict(nx.all_pairs_dijkstra_path_length(network))
        assert distances(graph) == {
            f"{s + shift},{t + shift}": d for s in expected for t, d in expected[s].items() if s != t
        }


def test_gexf_may_mix_directions(tmp_path):
    text = "\n".join(nx.generate_gexf(nx.DiGraph([(1, 2), (2, 3)]))).replace('id="0"', 'id="0" type="undirected"')
    assert read(tmp_path, "g.gexf", text)[0].arcs == [(1, 2, 1), (2, 3, 1), (2, 1, 1)]


def test_an_origin_destination_matrix_gives_its_positive_cells(tmp_path):
    pairs, said = read(tmp_path, "p.csv", "zone,7,8,9\n1,0,2,\n2,3,0,0\n", dlu.read_pairs)
    assert (list(pairs), pairs.demand.tolist()) == ([(1, 8), (2, 7)], [2, 3])
    assert "matrix" in said


def test_networkx_lengths_under_another_name():
    network = nx.MultiDiGraph([(1, 2, {"length": 5.0}), (2, 3, {"length": 7.0})])
    with pytest.warns(UserWarning, match="'length'.*from_networkx"):
        assert dlu.solve(network, [(1, 3)]).distances.tolist() == [2]
    assert dlu.Graph.from_networkx(network, weight="length").arcs == [(1, 2, 5), (2, 3, 7)]
    assert dlu.Graph.from_networkx(network, weight=None).weights.tolist() == [1, 1]
    with pytest.raises(dlu.InputError, match=r"no 'lenght'.*\['length'\]"):
        dlu.Graph.from_networkx(network, weight="lenght")
    network.graph["edge_default"] = {"weight": 4}
    assert dlu.Graph.from_networkx(network).weights.tolist() == [4, 4]


def test_frames_follow_the_rules_of_files():
    frame = pd.DataFrame({"to_id": [2, 3], "from_id": [1, 2], "km": [5, 7]})
    assert dlu.Graph.from_frame(frame).arcs == [(1, 2, 5), (2, 3, 7)]
    turned = dlu.Graph.from_frame(frame, source="to_id", target="from_id", weight="km", directed=False)
    assert (turned.arcs, turned.directed) == ([(2, 1, 5), (3, 2, 7)], False)
    assert dlu.solve(frame, frame.iloc[:, :2]).distances.tolist() == [5, 7]
    with pytest.warns(UserWarning, match="no column is a length .*'key'"):
        assert dlu.Graph.from_frame(frame.rename(columns={"km": "key"})).weights.tolist() == [1, 1]
    with pytest.warns(UserWarning, match="timedelta.*'s'"):
        assert dlu.Graph.from_frame(frame.assign(km=np.array([5, 7], "m8[s]"))).weights.tolist() == [5, 7]


def test_what_numpy_and_scipy_would_read_otherwise_is_told():
    plan = dlu.Plan(dlu.Graph.from_arcs([(1, 2, 1), (1, 2, 5)]), [(1, 2)], algorithm="dijkstra")
    with pytest.warns(UserWarning, match="masked"):
        assert plan.solve(np.ma.array([1, 5], mask=[True, False])).distances.tolist() == [5]
    with pytest.warns(UserWarning, match="SciPy sums"):
        assert dlu.solve(sparse.coo_array(([1, 5], ([0, 0], [1, 1])), (2, 2)), [(0, 1)]).distances.tolist() == [1]
