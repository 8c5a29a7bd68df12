"""Multicommodity flow instances, and files of rounds of lengths."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from support import read

import dlu
from dlu.formats.sequences import read_sequence

INSTANCE = "3\n2\n1\n1 2 5 9\n2 3 7.5 8\n1 3 4\n"
GRAPH = dlu.Graph.from_arcs([("a", "b", 1), ("b", "c", 1), ("a", "c", 1)])
ROUNDS = np.array([[5, 2.5, 1e6], [5, -1, np.inf]])


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("planar3", INSTANCE),
        ("g.txt", INSTANCE.replace("3\n2\n1\n", "# sizes\n3 2 1\n\n").replace("\n", "\r\n")),
        ("g.csv", INSTANCE.replace(" ", "\t")),
        ("planar3.gz", gzip.compress(INSTANCE.encode())),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_an_instance_is_a_graph_and_its_pairs(tmp_path, name, content):
    graph, warned = read(tmp_path, name, content)
    pairs = dlu.read_pairs(tmp_path / name)
    assert graph.arcs == [(1, 2, 5), (2, 3, 7.5)]
    assert graph.columns["capacity"].tolist() == [9, 8]
    assert list(pairs) == [(1, 3)]
    assert pairs.demand.tolist() == [4]
    assert warned == ""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 3 4", "1 3", "line 6: .*'ORIGIN DESTINATION DEMAND'.*truncated"),
        ("1 3 4", "1 4 4", "line 6: node 4 is outside 1..3"),
        ("1 3 4", "1 3 -4", "line 6: the demand cannot be -4"),
        ("7.5 8", "7.5 -8", "line 5: the capacity cannot be -8"),
        ("7.5 8", "nan 8", "line 5: the cost is nan"),
        ("3\n2\n1", "9\n2\n5", "announces 5 commodities but has 1"),
        ("3\n2\n1", "9\n7\n5", "line 6: .*'TAIL HEAD COST CAPACITY'"),
    ],
)
def test_a_fault_of_an_instance_has_its_line(tmp_path, old, new, message):
    with pytest.raises(dlu.InputError, match=message):
        read(tmp_path, "planar3", INSTANCE.replace(old, new))


def test_lists_of_edges_and_metis_graphs_below_three_sizes_stay_what_they_were(tmp_path):
    edges, _ = read(tmp_path, "g.txt", "3\n2\n1\n1 2 5 9\n2 3 7 9\n", weight=4)
    metis, _ = read(tmp_path, "g.graph", "4 3 1\n2 5 3 7\n1 5 4 2\n1 7\n2 2\n")
    assert edges.weights.tolist() == [9, 9]
    assert metis.weights.tolist() == [5, 7, 2]


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


NAMED = pd.DataFrame(ROUNDS, pd.Index([1, 2], name="round"), ["ab", "bc", "ac"])
FILES = {
    "d.npy": lambda file: np.save(file, ROUNDS),
    "fortran.npy": lambda file: np.save(file, np.asfortranarray(ROUNDS, ">f4")),
    "d.npz": lambda file: np.savez_compressed(file, duals=ROUNDS),
    "savetxt.txt": lambda file: np.savetxt(file, ROUNDS, header="duals"),
    "bare.csv": lambda file: pd.DataFrame(ROUNDS).to_csv(file, header=False, index=False),
    "pandas.csv": pd.DataFrame(ROUNDS).to_csv,
    "named.csv": NAMED.to_csv,
    "german.csv": lambda file: NAMED.to_csv(file, sep=";", decimal=","),
    "d.csv.gz": lambda file: NAMED.to_csv(file, compression="gzip"),
    "d.xlsx": NAMED.to_excel,
    "d.parquet": NAMED.to_parquet,
}


@pytest.mark.parametrize("name", FILES)
def test_rounds_are_read_as_numpy_and_pandas_write_them(tmp_path, name):
    if name.endswith("parquet"):
        pytest.importorskip("pyarrow")
    rounds, warned = read(tmp_path, name, written(FILES[name]), read_sequence, graph=GRAPH)
    assert rounds.tolist() == ROUNDS.tolist()
    assert warned == ""


@pytest.mark.parametrize(
    ("content", "guess"),
    [
        ("ab,ac,bc\n7,8,9\n4,5,6\n", "'ac' is read as arc 2"),
        (",2,0,1\nx,7,8,9\ny,4,5,6\n", "'2' is read as arc 1"),
        ("0,1,2\n7,8,9\n4,5,6\n", "number the arcs"),
        ("1,7,8,9\n2,4,5,6\n", "number the rounds"),
    ],
)
def test_a_doubtful_header_or_index_is_a_guess(tmp_path, content, guess):
    rounds, warned = read(tmp_path, "d.csv", content, read_sequence, graph=GRAPH)
    assert rounds.tolist() == [[7, 8, 9], [4, 5, 6]]
    assert guess in warned


def test_a_first_arc_that_counts_up_may_be_an_index_beside_a_missing_column(tmp_path):
    _, warned = read(tmp_path, "d.csv", "1,8,9\n2,5,6\n3,5,6\n", read_sequence, graph=GRAPH)
    assert "a column is missing" in warned


def test_the_option_header_keeps_a_round_that_counts_up(tmp_path):
    rounds, _ = read(tmp_path, "d.csv", "1,2,3\n4,5,6\n", read_sequence, graph=GRAPH, header=False)
    assert rounds.tolist() == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"7,8,9\n4,5\n", "line 2: round 2: 2 lengths for 3 arcs, so arc 3 has none"),
        (b"7,8,9,9\n4,5,6,6\n", "line 1: round 1: 4 lengths for 3 arcs, so there is no arc 4"),
        (b"7,8\n4,5\n9,9\n", "transpose"),
        (b",0,1\n0,7,8\n1,4,5\n2,9,9\n", "transpose"),
        (b"ab,bc,ac\n7,8,9\n4,nan,6\n", "line 3: round 2: arc 2 has length 'nan'"),
        (b"7,,9\n", "line 1: round 1: arc 2 has no length"),
        (b"7,8,9\n4,5,1_0\n", "line 2: round 2: arc 3 has length '1_0'"),
        (b"round,a,b\n1,8,9\n2,5,6\n", "line 2: round 1: 2 lengths for 3 arcs"),
        (b",0,1\n0,8,9\n1,5,6\n", "line 2: round 1: 2 lengths for 3 arcs"),
        (b"ab,bc,ac\n", "there is no round"),
        (written(lambda file: np.save(file, [[1, 2, 3], [4, 5, np.nan]])), r"round 2: arc 3 \('a' -> 'c'\)"),
        (written(lambda file: np.save(file, np.ones((2, 3, 1)))), r"shape \(2, 3, 1\)"),
        (written(lambda file: np.save(file, np.array([[print]]))), "does not hold numbers"),
        (written(lambda file: np.save(file, ROUNDS))[:-9], "damaged"),
        (written(lambda file: np.savez(file, ROUNDS, ROUNDS)), "holds 2 files"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_of_a_sequence_has_its_file_round_and_arc(tmp_path, content, message):
    with pytest.raises(dlu.InputError, match=f"duals.*{message}"):
        read(tmp_path, "duals", content, read_sequence, graph=GRAPH)
