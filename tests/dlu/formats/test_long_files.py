"""pandas splits a long file, and a short one is split by line. Nothing but the time may tell the two apart."""

import random
import struct
import warnings
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import dlu
from dlu.formats import arc_lines
from dlu.formats.delimited import blocks, cells

HEADERS = [None, "from to length", "from to", "u v km oneway", "id source target cost reverse_cost", "A B zork"]
HEADERS += ["origin destination trips", "from to length note", "_ from to time", "A B zork km", "u v zork"]
ODD_CELLS = [
    *["", " ", "007", "+7", "-0", "-3", "7.0", "1e+02", "1e5", "1e", ".", "1_0", "9" * 19, "1" * 18, "1e999", "-1e999"],
    *["nan", "NA", "inf", "-inf", "Infinity", "True", "1,5", "1.234", "1,234", "1 234", "1.2.3", "\u22125", "\u221e"],
    *["#7", "# remark", "%", '"', '"a"', '"a""b"', '"a\nb"', 'a"b', '" 7 "', '"7" ', '"1,5"', "\t7", "7\v", "7\x1f"],
    *["7\u00a0", "K\u00f6ln", "\u0667", "\ufeff7", "x" * 16, "x" * 40, "y" * 300, "N1", "Total", "from", ";", "~", "<"],
]
ODD_LINES = ["", " ", "\t", ",,", ";", "# a remark", "~ a remark", "commodities:", "<NUMBER OF NODES> 9", "7", "1 2"]


def random_length(rng):
    any_bits = abs(struct.unpack("d", rng.randbytes(8))[0])
    halfway = "9007199254740993" + "0" * rng.randint(0, 9) + rng.choice(["", "1"])
    written = [rng.randint(0, 99), rng.random() * 100, f"{rng.uniform(1, 999):.3f}", f"{rng.random():.25e}", halfway]
    return [*map(str, written), str(any_bits if any_bits < np.inf else 1)]


def damaged(rng, rows, delimiter, frame=str):
    """The lines of these rows, with a few odd cells and lines, or with none."""
    for _ in range(rng.choice([0, 0, 1, 1, 2, 4])):
        row = rng.choice([*rows, *rows[-1:] * 9])
        at = rng.randrange(len(row) + 1)
        row[at : at + rng.choice([1, 1, 1, 0])] = [rng.choice(ODD_CELLS)] * rng.choice([1, 1, 1, 1, 0])
    lines = [frame(delimiter.join(row)) for row in rows]
    for _ in range(rng.choice([0, 0, 0, 1, 2])):
        lines.insert(rng.randint(0, len(lines)), rng.choice(ODD_LINES))
    return lines


def random_table(rng):
    header = rng.choice(HEADERS)
    delimiter = rng.choice([",", ",", ", ", ";", "\t", " ", "  ", "|"])
    label = rng.choice(["{}", "{}", "{}", "-1{}", "{}000000007", "{}.0", "n{}", '"Stop {}"', "a_long_name_of_{}"])
    style = rng.randrange(6)
    mark = "," if delimiter in ";\t" and rng.random() < 0.5 else "."

    def cell(name, number):
        if name in ("from", "to", "u", "v", "source", "target", "A", "B", "origin", "destination"):
            return label.format(rng.randint(1, 30))
        others = {"id": number, "_": number, "oneway": rng.choice(["yes", "no"]), "note": "z" * rng.randint(0, number)}
        return str(others.get(name, random_length(rng)[style].replace(".", mark)))

    names = (header or rng.choice(["from to", "from to length"])).split()
    rows = [[cell(name, number) for name in names] for number in range(rng.choice([49, 50, 51, 90, 150]))]
    above = [delimiter.join(name.strip("_") for name in names)] if header else rng.choice([[], [f"30 {len(rows)}"]])
    margin = rng.choice(["{}"] * 6 + [delimiter + "{}", "{}" + delimiter])
    return [*map(margin.format, above), *damaged(rng, rows, delimiter, margin.format)]


def random_tntp(rng):
    style = rng.randrange(6)
    lengths = (random_length(rng)[style] for _ in range(180))
    rows = [[str(rng.randint(1, 30)), str(rng.randint(1, 30)), "9", *(next(lengths) for _ in "ab")] for _ in range(90)]
    metadata = rng.choice([[], ["<NUMBER OF NODES> 40", "<NUMBER OF LINKS> 90", "<FIRST THRU NODE> 3"]])
    frame = rng.choice(["\t{}\t;", "{};", "{}"]).format
    return [*metadata, "~ init term capacity length fftt ;", *damaged(rng, rows, rng.choice("\t "), frame)]


def outcome(read, path, **options):
    """All that a user could see. Floats are given by their bits."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            found = read(path, **options)
        except dlu.InputError as error:
            seen = str(error)
        else:
            if isinstance(found, dlu.Graph):
                floats = {name: values.tobytes() for name, values in (found.columns | {"": found.weights}).items()}
                seen = repr((found.nodes, found.arcs, found.directed, found.centroids)), floats
            else:
                seen = repr(list(found)), found.demand is not None and found.demand.tobytes()
    return seen, [str(each.message) for each in caught]


@pytest.fixture
def blocks_read(monkeypatch):
    """Whether each attempt to read a block succeeded. Pieces are short, so that a small file has several."""
    attempts = []
    read_block = blocks.read_block

    def watched(*arguments, **options):
        block = read_block(*arguments, **options)
        attempts.append(block is not None)
        return block

    monkeypatch.setattr(blocks, "read_block", watched)
    monkeypatch.setattr(blocks, "_PIECE_CHARACTERS", 1500)
    monkeypatch.setattr(cells, "_CELLS_AT_ONCE", 128)
    return attempts


def compare(tmp_path, monkeypatch, blocks_read, kind, seeds):
    tally = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        path = tmp_path / ("g.tntp" if kind == "tntp" else "g.txt")
        lines = random_tntp(rng) if kind == "tntp" else random_table(rng)
        line_end = rng.choice(["\n", "\r\n"])
        path.write_bytes((line_end.join(lines) + line_end * rng.randrange(3)).encode())
        read = dlu.read_pairs if kind == "pairs" else dlu.read_graph
        options = {} if kind == "tntp" else rng.choice([{}] * 5 + [{"decimal": ","}, {"header": True}])
        blocks_read.clear()
        monkeypatch.setattr(blocks, "_SHORTEST_TEXT", np.inf)
        careful = outcome(read, path, **options)
        assert not blocks_read
        monkeypatch.setattr(blocks, "_SHORTEST_TEXT", 0)
        assert outcome(read, path, **options) == careful, seed
        seen, said = careful
        tally[any(blocks_read), "error" if isinstance(seen, str) else "warning" if said else "silent"] += 1
    return tally


@pytest.mark.parametrize("kind", ["graph", "pairs", "tntp"])
def test_fast_and_careful_reading_give_the_same_result_warnings_and_errors(tmp_path, monkeypatch, blocks_read, kind):
    tally = compare(tmp_path, monkeypatch, blocks_read, kind, range(200))
    assert tally[True, "silent"] > 30
    assert tally[True, "error"] > 3
    assert tally[True, "warning"] > 5 or kind == "tntp"
    assert tally[False, "error"] > 5


@pytest.mark.parametrize("cell", ODD_CELLS, ids=lambda cell: ascii(cell[:20]))
def test_each_odd_cell_is_read_alike_as_a_label_and_as_a_length(tmp_path, monkeypatch, cell):
    for last in (f"1,{cell},5", f"1,2,{cell}"):
        (tmp_path / "g.csv").write_bytes(("from,to,length\n" + "1,2,0.5\n" * 60 + last).encode())
        monkeypatch.setattr(blocks, "_SHORTEST_TEXT", np.inf)
        careful = outcome(dlu.read_graph, tmp_path / "g.csv")
        monkeypatch.setattr(blocks, "_SHORTEST_TEXT", 0)
        assert outcome(dlu.read_graph, tmp_path / "g.csv") == careful


@pytest.mark.parametrize("label", ["{}", "node number {}"])
@pytest.mark.parametrize("delimiter", ",; ")
def test_a_long_clean_file_is_read_in_bulk_and_to_the_last_bit(tmp_path, monkeypatch, label, delimiter):
    rng = np.random.default_rng(0)
    tails, heads = ([label.format(node) for node in rng.integers(0, 999, 9000)] for _ in range(2))
    frame = pd.DataFrame({"from": tails, "to": heads, "km": rng.random(9000)})
    frame.to_csv(tmp_path / "g.csv", index=False, sep=delimiter, decimal="," if delimiter == ";" else ".")
    monkeypatch.setattr(cells.ListedCells, "plain_numbers", lambda *_: pytest.fail("cell by cell"))
    arcs = dlu.read_graph(tmp_path / "g.csv").arcs
    assert [(str(tail), str(head), km) for tail, head, km in arcs] == list(frame.itertuples(index=False))


def test_labels_that_share_a_digest_stay_apart(monkeypatch):
    monkeypatch.setattr(cells, "_SCRAMBLER", np.uint64(0))
    found, indices = cells.packed_if_short(["a long label", "a long lapel", "a long label"]).numbered()
    assert found.texts() == ["a long label", "a long lapel"]
    assert indices.tolist() == [0, 1, 0]


def test_a_cell_past_the_limit_of_one_is_refused_in_a_long_file_too(tmp_path):
    (tmp_path / "g.csv").write_text("from,to,km,note\n" + "1,2,5,a\n" * 20_000 + "1,2,5," + "x" * 140_000)
    with pytest.raises(dlu.InputError, match="line 20002: field larger"):
        dlu.read_graph(tmp_path / "g.csv")


def test_a_surplus_field_is_found_at_the_start_of_any_piece(tmp_path, monkeypatch):
    monkeypatch.setattr(arc_lines, "_PIECE_CHARACTERS", 20)
    for line in range(2, 10):
        lines = ["p sp 2 8", *["a 1 2 5"] * 8]
        lines[line - 1] += " 9"
        (tmp_path / "g.gr").write_text("\n".join(lines))
        with pytest.raises(dlu.InputError, match=f"line {line}: expected"):
            dlu.read_graph(tmp_path / "g.gr")


@pytest.mark.parametrize("seed", range(20))
def test_comments_and_blanks_may_fall_anywhere_in_a_piece_of_dimacs(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(arc_lines, "_PIECE_CHARACTERS", 12)
    monkeypatch.delattr(arc_lines, "_read_by_line")
    rng = np.random.default_rng(seed)
    tails, heads = rng.integers(9, size=(2, 15))
    lengths = rng.integers(20, size=15) / 2
    lines = ["p sp 9 15"]
    for tail, head, length in zip(tails, heads, lengths, strict=True):
        lines += rng.choice(["", "  ", "\t", "c a remark of some length"], rng.integers(3)).tolist()
        lines.append(rng.choice(["{}", "{}", " {}", "{} "]).format(f"a {tail + 1} {head + 1} {length:g}"))
    (tmp_path / "g.gr").write_text("\n".join(lines))
    graph = dlu.read_graph(tmp_path / "g.gr")
    assert graph.tails.tolist() == tails.tolist()
    assert graph.heads.tolist() == heads.tolist()
    assert graph.weights.tolist() == lengths.tolist()
