"""Files as people have them: the same graph, or an error with the file, the line and the cause."""

import gzip
import inspect
import random
import re
import warnings

import networkx as nx
import numpy as np
import pytest
from scipy import io as scipy_io
from scipy import sparse

import dlu
from dlu.base import limits
from dlu.formats.registry import GRAPH_READERS, PAIR_READERS
from dlu.formats.writing import write_graph
from generators import generate

ARCS = [(1, 2, 1.5), (2, 3, 1200.25), (3, 1, 0.0)]
CSV = "source,target,weight\n1,2,1.5\n2,3,1200.25\n3,1,0\n"
DIMACS = "c a triangle\np sp 3 3\na 1 2 1.5\na 2 3 1200.25\na 3 1 0\n"
MARKET = "%%MatrixMarket matrix coordinate real general\n% note\n3 3 3\n1 2 1.5\n2 3 1200.25\n3 1 0\n"
HEADER = "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;\n"
LINKS = "".join(f"\t{s}\t{t}\t900\t7\t{w}\t0.15\t4\t0\t0\t1\t;\n" for s, t, w in ARCS)
METADATA = "<NUMBER OF ZONES> 1\n<NUMBER OF NODES> 3\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 3\n<END OF METADATA>\n"
TNTP = METADATA + HEADER + LINKS
TRIPS = (
    "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 17.5\n<END OF METADATA>\nOrigin 1\n 1 : 0.0; 3 : 5.5;\nOrigin 2\n 1 : 12.0;\n"
)
P2P = "c pairs\np aux sp p2p 2\nq 1 3\nq 2 1\n"
GRAPHML = "\n".join(nx.generate_graphml(nx.DiGraph([(s, t, {"weight": w}) for s, t, w in ARCS])))
GRAPHS = {"g.csv": CSV, "g.gr": DIMACS, "g.mtx": MARKET, "g.tntp": TNTP, "g.graphml": GRAPHML}
PAIRS = {"p.tntp": TRIPS, "p.p2p": P2P, "p.csv": "origin,destination\n1,3\n2,1\n"}


@pytest.fixture
def file(tmp_path):
    def write(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


SAVED_AS = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "blank lines": lambda text: text.replace("\n", " \n\n").encode(),
}


@pytest.mark.parametrize("saved", SAVED_AS)
def test_every_format_however_it_is_saved(file, saved):
    for name, text in GRAPHS.items():
        for suffix in ("", ".gz", ".txt"):
            assert dlu.read_graph(file(name + suffix, SAVED_AS[saved](text))).arcs == ARCS, name
    for name, text in PAIRS.items():
        assert list(dlu.read_pairs(file(name, SAVED_AS[saved](text)))) == [(1, 3), (2, 1)], name


@pytest.mark.parametrize(
    "text",
    [
        "From;To;Cost\n1;2;1,5\n2;3;1200,25\n3;1;0\n",
        "sep=;\nu;v;LENGTH (km)\n1;2;1,5\n2;3;1.200,25\n3;1;0\n",
        'Roads, spring 2024,,\n,,\nOrigin,Destination,Time\n1,2,1.5\n,,\n2,3,"1,200.25"\n3,1,0\n,,\n',
        "Roads\n1,2,1.5\n2,3,1200.25\n3,1,0\n",
        '"1","2","1,5"\n"2","3","1200,25"\n"3","1","0"\n',
        "# an edge list\n1  2\t1.5\n 2 3 1200.25\n3 1 0\n",
        "u,v,w\n1.0,2,1.5\n2.0,3,1200.25\n3.0,1,0\n",
        "1, 2, 1.5\n2, 3, 1200.25\n3, 1, 0\n",
        "1\t2\t1,5\n2\t3\t1 200,25\n3\t1\t0\n",
        ",id,weight,target,source\n0,a,1.5,2,1\n1,b,1200.25,3,2\n2,c,0,1,3\n",
        ",,\n,a,b,minutes\n,1,2,15e-1\n,2,3,1200.25\n,3,1,0\n",
        "source target weight\n1 2 1.5\n2 3 1200.25\n3 1 0\n",
    ],
)
def test_csv_as_spreadsheets_save_it(file, text):
    assert dlu.read_graph(file("g.csv", text)).arcs == ARCS


@pytest.mark.parametrize("line", ["a  2 3 1200.25", " a 2 3 1200.25 ", "a\t2\t3 1200.25", "c é\na 2 3 1200.25"])
def test_one_oddly_spaced_arc_line_shifts_nothing(file, line):
    assert dlu.read_graph(file("g.gr", DIMACS.replace("a 2 3 1200.25", line))).arcs == ARCS


def test_a_legacy_code_page_is_read_with_a_warning_or_as_named(file):
    with pytest.warns(UserWarning, match="line 1.*cp1252.*encoding="):
        assert dlu.read_graph(file("g.csv", "Köln;Zürich;1\n".encode("cp1252"))).nodes == ["Köln", "Zürich"]
    assert dlu.read_graph(file("g.csv", "Łódź;x;1\n".encode("cp1250")), encoding="cp1250").nodes == ["Łódź", "x"]


def test_labels_stay_as_typed_and_match_between_files(file):
    with pytest.warns(UserWarning, match="'007' and '7' are two nodes"):
        graph = dlu.read_graph(file("g.csv", "from,to,cost\nNA,NAN,1\nNAN,007,2\n007,7,4\n7,8,8\n"))
    assert graph.nodes == ["NA", "NAN", "007", "7", "8"]
    with pytest.warns(UserWarning, match="are two nodes|'NA' is read as a node"):
        pairs = dlu.read_pairs(file("p.csv", "NA,007\nNA,7\n"))
    assert dlu.solve(graph, pairs).distances.tolist() == [3, 7]
    assert dlu.solve(graph, dlu.read_pairs(file("p.csv", "7,8\n"))).distances.tolist() == [8]


def test_a_first_row_that_may_be_a_header_in_other_words_is_warned_of(file):
    path = file("g.csv", "Von,Nach\nA,B\nB,C\n")
    with pytest.warns(UserWarning, match="line 1: taken as an arc.*header=true"):
        assert dlu.read_graph(path).m == 3
    with pytest.warns(UserWarning, match="'Von' and 'Nach' are taken as the ends"):
        assert dlu.read_graph(path, header=True, encoding=1252).arcs == [("A", "B", 1), ("B", "C", 1)]


def test_nodes_named_like_columns_are_data(file):
    assert dlu.read_graph(file("g.csv", "s,t,5\nu,v,1\n")).arcs == [("s", "t", 5), ("u", "v", 1)]


@pytest.mark.parametrize(
    ("text", "message", "options", "arcs"),
    [
        ("u;v;w\n1;2;1.234\n", "line 2.*decimal=", {"decimal": ","}, [(1, 2, 1234)]),
        ('u,v,w\n1,2,"1,234"\n', "line 2.*decimal=", {"decimal": ","}, [(1, 2, 1.234)]),
        ("u,v,length,time\n1,2,3,4\n", "line 1.*'length' or 'time'.*weight=", {"weight": "time"}, [(1, 2, 4)]),
        ("1,2,3,4\n", "weight=", {"weight": 4}, [(1, 2, 4)]),
        ("p,q,r,w\n1,2,3,4\n", "source= and target=", {"source": "r", "target": "p"}, [(3, 1, 4)]),
        ("s,t\nt,x\n", "header=", {"header": False}, [("s", "t", 1), ("t", "x", 1)]),
        ("o,d,trips\n1,2,3\n", "swapped", {"weight": "trips"}, [(1, 2, 3)]),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(file, text, message, options, arcs):
    with pytest.raises(dlu.InputError, match=message):
        dlu.read_graph(file("g.csv", text))
    assert dlu.read_graph(file("g.csv", text), **options).arcs == arcs


@pytest.mark.parametrize(
    "text",
    [
        TNTP.replace("\t;", ""),
        TNTP.replace("\t;", ";").replace("\t", "  "),
        HEADER + LINKS,
        METADATA + LINKS,
        METADATA + "~ Init node Term node Capacity (veh/h) Length Free Flow Time (min) B Power\n" + LINKS,
        METADATA + "~\tfftt\ttail\thead\n" + "".join(f"{w} {s} {t};\n" for s, t, w in ARCS),
        METADATA + HEADER + LINKS.replace("\t7\t", "\t\t"),
        TNTP.replace("\t;\n", "\t; ~ a remark\n"),
    ],
)
def test_tntp_in_the_wild(file, text):
    assert dlu.read_graph(file("g.tntp", text)).arcs == ARCS


def test_tntp_options_and_odd_node_numbers(file):
    text = TNTP.replace("\t3\t", "\t300\t").replace("THRU NODE> 1", "THRU NODE> 2")
    graph = dlu.read_graph(file("g.tntp", text), weight="Length")
    assert (graph.nodes, graph.centroids, graph.zones, graph.weights.tolist()) == ([1, 2, 300], [1], [1], [7] * 3)
    assert dlu.solve(graph, [(300, 2), (300, 1), (1, 1)]).distances.tolist() == [np.inf, 7, 0]
    assert dlu.read_graph(file("g.tntp", text), through_centroids=True).centroids == []


def test_a_source_list_pairs_each_source_with_every_other_node(file):
    graph = dlu.Graph.from_arcs(ARCS)
    path = file("p.ss", "p aux sp ss 1\ns 2\n")
    assert list(dlu.read_pairs(path, graph=graph)) == [(2, 1), (2, 3)]
    assert dlu.solve(graph, dlu.read_pairs(path)).distances.tolist() == [1200.25, 1200.25]


BAD_GRAPHS = [
    ("g.csv", CSV.replace("1200.25", "nan"), "line 3: the length is nan"),
    ("g.csv", CSV.replace("1200.25", ""), "line 3: the length is missing"),
    ("g.csv", CSV.replace("1200.25", "1200,25"), "line 3: 4 columns here, 3 on line 1"),
    ("g.csv", CSV.replace("2,3", '"2,3'), "line 3: the (length|target) is missing"),
    ("g.csv", "", "empty"),
    ("g.csv", "target,weight\na,1\n", "line 1: which columns"),
    ("g.csv", "Köln,a,1\n".encode() + b"\xe9,b,2\n", "line 2: .*encoding="),
    ("g.gr", DIMACS.replace("1.5", "-inf"), "line 3: the length is -inf"),
    ("g.gr", DIMACS.replace("1.5", "NaN"), "line 3: the length is NaN"),
    ("g.gr", DIMACS.replace("a 2 3", "a 2 4"), r"line 4: node 4 is outside 1\.\.3"),
    ("g.gr", DIMACS[:-8], "line 4: .* announces 3 arcs but has 2.*truncated"),
    ("g.gr", DIMACS[:-3], "line 5: .*truncated"),
    ("g.gr", "p sp 99999999999 1\n", "line 1: .*past the limit"),
    ("g.gr", P2P, "line 2: .*swapped"),
    ("g.gr.gz", gzip.compress(DIMACS.encode())[:-9], "gzip data is truncated"),
    ("g.gr.gz", gzip.compress(bytes(2**26 + 1)), "200 times"),
    ("g.mtx", MARKET.replace("3 3 3", "3 4 3"), "line 3: .*square"),
    ("g.mtx", MARKET.replace("real", "complex"), "line 1"),
    ("g.tntp", TRIPS, "line 4: .*swapped"),
    ("g.tntp", TNTP.replace("\t7\t1200", "\t1200"), "line 8: 9 columns here, 10 on line 7"),
    ("g.tntp", TNTP.replace("\t7\t", "\t"), "line 6: the header has 10 names but the rows have 9.*weight="),
    ("g.tntp", TNTP.replace("1200.25", "nan"), "line 8: the length is nan"),
    ("g.tntp", TNTP[:-2], "line 9: .*truncated"),
    ("g.graphml", GRAPHML[:-30], r"line \d+: .*truncated"),
    ("g.graphml", GRAPHML.replace("1.5", "NaN"), "line 7: the length is NaN"),
    ("g.graphml", '<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "line 1: entity"),
    ("g.csv", b"\xd0\xcf\x11\xe0", "save it as CSV"),
]


@pytest.mark.parametrize(("name", "content", "message"), BAD_GRAPHS, ids=[case[2] for case in BAD_GRAPHS])
def test_a_bad_graph_gives_file_line_and_cause(file, name, content, message):
    with pytest.raises(dlu.InputError, match=f"{name}.*{message}"):
        dlu.read_graph(file(name, content))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("p.csv", "o,d\n1,2\n\n1,9\n", "line 4: node 9 is not in the graph"),
        ("p.tntp", TRIPS.replace("3 : 5", "4 : 5"), "line 5: node 4 is not in the graph"),
        ("p.tntp", TRIPS[: TRIPS.index("Origin 2")], "line 5: .*truncated"),
        ("p.tntp", TNTP, "line 7: .*swapped"),
        ("p.gr", DIMACS, "line 2: .*swapped"),
        ("p.mtx", MARKET, "line 1: .*swapped"),
        ("p.p2p", P2P[:-6], "line 3: .*truncated"),
    ],
)
def test_bad_pairs_give_file_line_and_cause(file, name, content, message):
    with pytest.raises(dlu.InputError, match=f"{name}, {message}"):
        dlu.solve(dlu.Graph.from_arcs(ARCS), dlu.read_pairs(file(name, content)))


def test_a_file_past_the_size_limit_is_refused(file, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 200)
    for content in (CSV * 9, gzip.compress(CSV.encode() * 9)):
        with pytest.raises(dlu.InputError, match="past the limit"):
            dlu.read_graph(file("g.csv", content))


@pytest.mark.parametrize(
    ("read", "readers", "not_for_readers"),
    [
        (dlu.read_graph, GRAPH_READERS, {"path", "format", "encoding", "sheet", "options"}),
        (dlu.read_pairs, PAIR_READERS, {"path", "format", "encoding", "sheet", "options", "graph"}),
    ],
    ids=["graph", "pairs"],
)
def test_the_signature_has_the_options_of_the_readers_and_passes_each_on(file, read, readers, not_for_readers):
    options = {option for reader in readers.values() for option in reader.options}
    assert set(inspect.signature(read).parameters) == options | not_for_readers
    for option in options:
        with pytest.raises(dlu.InputError, match=option):
            read(file("g.csv", CSV), **{option: ["no option takes a list"]})


@pytest.mark.parametrize("read", [dlu.read_graph, dlu.read_pairs])
def test_a_misspelt_option_is_an_input_error(file, read):
    with pytest.raises(dlu.InputError, match="unknown option 'delimeter'; did you mean 'delimiter'"):
        read(file("g.csv", CSV), delimeter=",")


JUNK = [*(bytes([byte]) for byte in b'\n\r\t ,;:"-.e09~<>#%c\0\xff'), b"nan", b"inf", b"9" * 25, b"1e999"]


def mutate(rng, data):
    at = rng.randrange(len(data) + 1)
    size = rng.randint(1, 6)
    junk = rng.choice(JUNK)
    lines = data.splitlines(keepends=True)
    truncated = data[:at]
    with_a_gap = data[:at] + data[at + size :]
    with_junk_inserted = data[:at] + junk + data[at:]
    with_a_byte_replaced = data[:at] + junk + data[at + 1 :]
    with_lines_resampled = b"".join(rng.choices(lines, k=len(lines)))
    return rng.choice([truncated, with_a_gap, with_junk_inserted, with_a_byte_replaced, with_lines_resampled])


def arcs_listed_in(text, *, has_size_line):
    """The last three fields of each line that starts with `a` or with a number."""
    lines = text.replace("\r", "\n").split("\n")
    rows = [line.split()[-3:] for line in lines if re.match(r"\s*[a\d+]", line)]
    if has_size_line:
        rows = rows[1:]
    return [(int(tail), int(head), float(length)) for tail, head, length in rows]


@pytest.mark.slow
@pytest.mark.parametrize("name", [*GRAPHS, *PAIRS])
def test_a_mutated_file_gives_a_sound_result_or_an_input_error(file, name):
    read = dlu.read_graph if name in GRAPHS else dlu.read_pairs
    accepted = 0
    for seed in range(500):
        rng = random.Random(seed)
        data = (GRAPHS | PAIRS)[name].encode()
        for _ in range(rng.randint(1, 3)):
            data = mutate(rng, data)
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                found = read(file(name, data))
        except dlu.InputError as error:
            assert name in str(error)
            continue
        accepted += 1
        text = data.decode("cp1252", errors="replace")
        if name in ("g.gr", "g.mtx"):
            assert found.arcs == arcs_listed_in(text, has_size_line=name == "g.mtx")
        for row in found.arcs if name in GRAPHS else found:
            assert all(str(label).replace('"', "") in text.replace('"', "") for label in row[:2])
            assert all(length > -np.inf for length in row[2:])
    assert 0 < accepted < 500


@pytest.mark.parametrize("suffix", [".gr", ".csv", ".mtx", ".gr.gz", ".csv.gz"])
@pytest.mark.parametrize(
    "options",
    [
        {"potential": 500},
        {"min_weight": 0.1},
        {"directed": False},
        {"connected": False, "degree": 0.5},
        {"connected": False, "degree": 0},
    ],
)
def test_written_graphs_read_back_equal(tmp_path, suffix, options):
    graph = generate("random", **{"n": 30, "degree": 3} | options)
    write_graph(graph, tmp_path / f"g{suffix}")
    back = dlu.read_graph(tmp_path / f"g{suffix}")
    assert (back.nodes, back.m, back.directed) == (graph.nodes, graph.m, graph.directed)
    assert nx.utils.graphs_equal(back.to_networkx(), graph.to_networkx())


@pytest.mark.parametrize("directed", [True, False])
def test_scipy_and_we_agree_on_matrix_market(tmp_path, directed):
    graph = generate("random", n=20, degree=3, directed=directed)
    expected = nx.to_scipy_sparse_array(graph.to_networkx())
    write_graph(graph, tmp_path / "ours.mtx")
    assert (sparse.csr_array(scipy_io.mmread(tmp_path / "ours.mtx", spmatrix=False)) != expected).nnz == 0
    scipy_io.mmwrite(tmp_path / "theirs.mtx", expected)
    assert nx.utils.graphs_equal(dlu.read_graph(tmp_path / "theirs.mtx").to_networkx(), graph.to_networkx())
