"""In every format, arc i is the file's i-th link. New lengths, loads and `arc_paths` all rely on that."""

import io

import pandas as pd
import pytest
from support import read

import dlu
from dlu.formats.registry import GRAPH_READERS

# No sort by tail, head or length gives this order, and two of the links are parallel.
LINKS = [(3, 1, 5), (1, 2, 9), (4, 2, 1), (3, 1, 7), (2, 4, 3), (1, 3, 2)]
FRAME = pd.DataFrame(LINKS, columns=["from", "to", "length"])


def lines(template, first="", last=""):
    return first + "".join(template.format(*link) + "\n" for link in LINKS) + last


def nodes(template):
    return "".join(map(template.format, range(1, 5)))


def parquet():
    pytest.importorskip("pyarrow")
    return FRAME.to_parquet()


def workbook():
    FRAME.to_excel(buffer := io.BytesIO(), index=False)
    return buffer.getvalue()


GML = lines("edge [ source {} target {} weight {} ]", "graph [ DIRECTED " + nodes("node [ id {} ] "), "]")
GEXF = lines(
    '<edge source="{}" target="{}" weight="{}"/>',
    '<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="TYPE"><nodes>'
    + nodes('<node id="{}"/>')
    + "</nodes><edges>",
    "</edges></graph></gexf>",
)
GRAPHML = lines(
    '<edge source="{}" target="{}"><data key="weight">{}</data></edge>',
    '<graphml><graph edgedefault="TYPE">' + nodes('<node id="{}"/>'),
    "</graph></graphml>",
)
FILES = {
    "multicommodity": [lines("{} {} {} 9", "4\n6\n1\n", "1 2 5\n")],
    "csv": [lines("{},{},{}", "from,to,length\n")],
    "tsv": [lines("{}\t{}\t{}\tfalse", "from\tto\tlength\tdirected\n")],
    "edges": [lines("{} {} {}"), lines("{} {} {{'weight': {}}}")],
    "xlsx": [workbook],
    "parquet": [parquet],
    "dimacs": [
        lines("a {} {} {}", "p sp 4 6\n"),
        lines("a {} {} 0 9 {}", "p min 4 6\n"),
        lines("e {} {} {}", "p edge 4 6\n"),
    ],
    "tntp": [lines("{} {} {} ;", "~ tail head fftt ;\n")],
    "matrix-market": [lines("{} {} {}", "%%MatrixMarket matrix coordinate real general\n4 4 6\n")],
    "graphml": [GRAPHML.replace("TYPE", kind) for kind in ("directed", "undirected")],
    "gexf": [GEXF.replace("TYPE", kind) for kind in ("directed", "undirected")],
    "gml": [GML.replace("DIRECTED", flag) for flag in ("directed 1", "")],
    "pajek": [lines("{} {} {}", f"*Vertices 4\n*{section}\n") for section in ("Arcs", "Edges")],
}
# These formats fix the order of the links themselves.
IN_THEIR_OWN_ORDER = [
    ("metis", "3 3 1\n3 5 2 9\n1 9 3 1\n2 1 1 5\n", [(1, 3, 5), (1, 2, 9), (2, 3, 1)]),
    ("dimacs", "p tw 3 2\n3 1\n1 2\n", [(3, 1, 1), (1, 2, 1)]),
    ("csv", ",b,a\nb,,5\na,9,\n", [("b", "a", 5), ("a", "b", 9)]),
    ("matrix-market", "%%MatrixMarket matrix array real general\n2 2\n0\n5\n9\n0\n", [(2, 1, 5), (1, 2, 9)]),
    (
        "matrix-market",
        "%%MatrixMarket matrix array real symmetric\n3 3\n0\n5\ninf\n0\n9\n0\n",
        [(2, 1, 5), (3, 2, 9), (1, 2, 5), (2, 3, 9)],
    ),
]


@pytest.mark.parametrize("format", GRAPH_READERS)
def test_arc_i_is_the_files_link_i(tmp_path, format):
    cases = [(content() if callable(content) else content, LINKS) for content in FILES.get(format, [])]
    cases += [(content, links) for its_format, content, links in IN_THEIR_OWN_ORDER if its_format == format]
    assert cases
    for content, links in cases:
        assert read(tmp_path, "g", content, format=format)[0].arcs == links


def test_new_lengths_and_loads_follow_a_gml_file(tmp_path):
    graph, _ = read(tmp_path, "g.gml", FILES["gml"][0])
    result = dlu.Plan(graph, [(3, 2)], algorithm="dijkstra").solve([8, 1, 1, 2, 1, 1], paths=True, demand=[4])
    assert (result.arc_paths, result.loads.tolist()) == ([[3, 1]], [0, 4, 0, 4, 0, 0])
