"""GML, GEXF, Pajek and workbooks: values arrive as the file has them."""

import io
import zipfile

import openpyxl
import pytest
from support import read

import dlu
from dlu.formats import pajek
from dlu.formats.delimited import rows


def test_gml_keeps_labels_and_numbers_as_typed(tmp_path):
    labels = ["Via Inf", "graph [ x", "multigraph 1", "a 1e-05 #b", "K&ouml;ln &amp; R&D"]
    nodes = "".join(f'node[id {number} label "{label}"]\n' for number, label in enumerate(labels))
    edges = "edge [ source 0 target 01 weight 1e-05]edge [ weight Inf target 3 source 2 ] # edge [\n"
    graph, said = read(tmp_path, "g.gml", f'Creator "x"\ngraph\n[ directed 1\n{nodes}{edges}]')
    assert graph.nodes == [*labels[:4], "Köln & R&D"]
    assert (graph.weights.tolist(), graph.tails.tolist(), said) == ([1e-05, float("inf")], [0, 2], "")


@pytest.mark.parametrize(
    ("label", "length", "warning"), [("5", 5, "taken as its length"), ("5 km", 1, "each length is 1"), ("road", 1, "")]
)
def test_an_edges_numeric_label_is_a_guess(tmp_path, label, length, warning):
    for name, text in {
        "g.gml": f'graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 label "{label}" ] ]',
        "g.gexf": f'<gexf><graph><edges><edge source="1" target="2" label="{label}"/></edges></graph></gexf>',
    }.items():
        graph, said = read(tmp_path, name, text)
        assert graph.arcs == [(1, 2, length)]
        assert warning in said
        assert bool(said) == bool(warning)


def test_gexf_keeps_its_ids_and_takes_defaults(tmp_path):
    text = """<gexf xmlns="http://gexf.net/1.3"><graph><attributes class="edge">
        <attribute id="7" title="km"><default>4</default></attribute></attributes>
        <nodes><node id="gexf.net/1.3"/><node id="b"><attvalues><attvalue for="7" value="0"/></attvalues></node></nodes>
        <edges><edge source="gexf.net/1.3" target="b"/>
        <edge source="b" target="b"><attvalues><attvalue for="7" value="1e-05"/></attvalues></edge>
        </edges></graph></gexf>"""
    assert read(tmp_path, "g.gexf", text)[0].arcs == [("gexf.net/1.3", "b", 4), ("b", "b", 1e-05)]


def test_pajek_makes_no_text_of_vertices_without_labels(tmp_path, monkeypatch):
    monkeypatch.setattr(pajek, "_BYTES_PER_LABEL", 2**60)
    graph, _ = read(tmp_path, "g.net", '*Vertices 5000000\n1 "1"\n*Arcs\n1 5000000\n')
    assert (graph.n, graph.arcs) == (5_000_000, [(1, 5_000_000, 1)])


def test_a_reader_that_runs_out_of_memory_names_the_file(tmp_path, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(pajek, "build_graph", exhausted)
    with pytest.raises(dlu.InputError, match=r"g.net: .*more memory"):
        read(tmp_path, "g.net", "*Vertices 99000000\n")


def workbook(table, first_column=1, stored=None):
    """`stored` is the XML of the type and the value that each formula is to have."""
    book, data = openpyxl.Workbook(), io.BytesIO()
    for line, row in enumerate(table, start=1):
        for column, value in enumerate(row, start=first_column):
            book.active.cell(line, column, value)
    book.save(data)
    if stored is None:
        return data.getvalue()
    changed = io.BytesIO()
    with zipfile.ZipFile(data) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode().replace("<v />", "<v/>").replace("<v></v>", "<v/>")
            new.writestr(name, text.replace("><f>", f" {stored[0]}><f>").replace("</f><v/>", f"</f><v>{stored[1]}</v>"))
    return changed.getvalue()


HEAD = ("from", "to", "length")


@pytest.mark.parametrize("options", [{}, {"decimal": ","}])
def test_a_workbooks_numbers_owe_nothing_to_its_text(tmp_path, options):
    graph, said = read(tmp_path, "g.xlsx", workbook([HEAD, (1, 2, 1.234), (2, 3, "2,5"), (3, 4, "1.200,5")]), **options)
    assert (graph.weights.tolist(), said) == ([1.234, 2.5, 1200.5], "")


@pytest.mark.parametrize(
    "table",
    [
        [HEAD, (1, 2, 3), (2, 3, "=1+1")],
        [HEAD, (1, 2, 3), ("=B2", 3, 1)],
        [(None, "a", "b"), ("a", 0, 1), ("b", "=1+1", 0)],
    ],
)
def test_a_formula_without_a_value_is_an_error_where_it_is_used(tmp_path, table):
    with pytest.raises(dlu.InputError, match="line 3: a formula has no stored value"):
        read(tmp_path, "g.xlsx", workbook(table))


def test_a_formula_is_its_stored_value(tmp_path):
    matrix = [(None, "a", "b"), ("a", None, 1), ("b", "=1+1", None)]
    assert read(tmp_path, "g.xlsx", workbook(matrix, stored=("", 2)))[0].weights.tolist() == [1, 2]
    assert read(tmp_path, "g.xlsx", workbook(matrix, stored=('t="str"', "")))[0].weights.tolist() == [1]
    assert "stored value, 0" in read(tmp_path, "g.xlsx", workbook([HEAD, (1, 2, "=1+1")], stored=("", 0)))[1]
    assert read(tmp_path, "g.xlsx", workbook([(*HEAD, "name"), (1, 2, 3, "=A2")]))[0].arcs == [(1, 2, 3)]


def test_a_table_in_the_last_columns_is_moved_left_at_once(tmp_path, monkeypatch):
    table = [(node, node + 1) for node in range(1, 201)]
    monkeypatch.setattr(rows.Row, "without_first_cell", lambda row: pytest.fail("a cell at a time"))
    for name, content in {
        "g.xlsx": workbook([("from", "to"), *table], first_column=16_383),
        "g.csv": "".join("," * 900 + f"{tail},{head}\n" for tail, head in [("from", "to"), *table]),
    }.items():
        assert [arc[:2] for arc in read(tmp_path, name, content)[0].arcs] == table
