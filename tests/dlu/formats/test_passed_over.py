"""What a reader passes over, or takes for something else, may change the answer. It says so, and names the cause."""

import math
import random
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import ROOT, read

import dlu
from dlu.formats.sequences import read_sequence

WORKBOOK = ROOT / "tests" / "cases" / "inputs-3" / "sheet-second.xlsx"


def brief(value):
    return value[:45] if isinstance(value, str) else ""


def assert_said(said, warning):
    assert re.search(warning, said) if warning else not said


@pytest.mark.parametrize(
    ("text", "options", "demand", "warning"),
    [
        *[(f"o,d,{name}\n1,2,7\n", {}, [7], f"'{name}' is taken as the demand.*demand=") for name in ("flows", "q")],
        ("from,to,hour,amount\n1,2,8,7\n", {}, [7], "'amount' is taken"),
        ("from,to,Menge\n1,2,7\n", {}, None, "could be column 'Menge', but none is read.*demand="),
        ("from,to,weight\n1,2,7\n", {}, None, "could be column 'weight'"),
        ("from,to,trips,volume\n1,2,7,8\n", {}, None, "'trips' or 'volume'.*demand="),
        ("from,to,pax\n1,2,7\n1,3,<5\n", {}, None, "could be column 'pax'"),
        ("origin,destination,2020\na,b,7\n", {"demand": "2020"}, [7], ""),
        ("origin,2,3\n1,5,6\n2,0,7\n", {"matrix": True}, [5, 6, 7], ""),
        ("4 2 7\n", {}, None, "could be column 3"),
        ("from,to,value\n" + "1,2,7\n" * 60 + "1,2,many\n", {}, None, "could be column 'value'"),
        ("from,to,Menge\n1,2,7\n", {"demand": "menge"}, [7], ""),
        ("4 2 7\n", {"demand": 3}, [7], ""),
        ("from,to,trips,volume\n1,2,7,8\n", {"demand": "volume"}, [8], ""),
        ("from,to,trips\n1,2,7\n", {"demand": False}, None, ""),
        ("from,to,trips,hour\n1,2,7,8\n", {}, [7], ""),
        ("id,from,to,distance,mode,note,from_lon,dest_y\n1,1,2,7,1,late,2.5,3\n", {}, None, ""),
    ],
    ids=brief,
)
def test_a_column_that_could_be_the_demand_is_a_guess(tmp_path, text, options, demand, warning):
    pairs, said = read(tmp_path, "p.csv", text, dlu.read_pairs, **options)
    assert (None if pairs.demand is None else pairs.demand.tolist()) == demand
    assert_said(said, warning)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"demand": "flow"}, "line 1: unknown demand column 'flow'; did you mean 'flows'"),
        ({"demand": "to"}, "both an end and the demand"),
        ({"demand": "note"}, "line 2: the demand should be a number"),
        ({"demand": True}, "demand"),
        ({"demand": 3, "matrix": True}, "does not go with"),
    ],
)
def test_a_wrong_choice_of_the_demand_is_an_error(tmp_path, options, message):
    with pytest.raises(dlu.InputError, match=message):
        read(tmp_path, "p.csv", "from,to,flows,note\n1,2,7,late\n", dlu.read_pairs, **options)


@pytest.mark.parametrize(
    ("name", "values", "is_suspect"),
    [
        *[(name, "10", True) for name in ("backward", "bidir", "two_way_flag", "is_reversible", "BA", "Einbahn")],
        ("usage", ["both", "forward"], True),
        ("code", "BFT", True),
        ("mode", "BFT", False),
        ("dir_flag", "10", True),
        ("direction_id", "10", False),
        ("time_back", "79", True),
        *[(name, "10", False) for name in ("toll", "bridge", "lanes_backward", "highway", "reversed", "railway")],
        ("backward", ["", ""], False),
    ],
)
def test_a_column_that_could_give_directions_is_a_guess(tmp_path, name, values, is_suspect):
    text = f"from,to,length,{name}\n" + "".join(f"1,2,5,{value}\n" for value in values)
    _, said = read(tmp_path, "g.csv", text)
    assert_said(said, f"'{name}' could say which ways.*directed=true" if is_suspect else "")
    assert read(tmp_path, "g.csv", text, directed=True)[1] == ""


@pytest.mark.parametrize(
    ("values", "arcs", "warning"),
    [
        ("B F T", [(1, 2), (2, 3), (4, 3), (2, 1)], ""),
        ("_ FT TF", [(1, 2), (2, 3), (4, 3), (2, 1)], ""),
        ("NA yes -1", [(1, 2), (2, 3), (4, 3), (2, 1)], ""),
        ("N FT B", [(2, 3), (3, 4), (4, 3)], "N closes a link"),
        ("N Y Y", [(1, 2), (2, 3), (3, 4), (2, 1)], ""),
    ],
)
def test_the_values_of_oneway_are_read_in_one_vocabulary(tmp_path, values, arcs, warning):
    rows = (f"{tail},{tail + 1},5,{value.strip('_')}\n" for tail, value in enumerate(values.split(), start=1))
    graph, said = read(tmp_path, "g.csv", "from,to,km,oneway\n" + "".join(rows))
    assert [(tail, head) for tail, head, length in graph.arcs if length < math.inf] == arcs
    assert_said(said, warning)


def test_every_two_way_street_keeps_its_way_back():
    for seed in range(100):
        rng = random.Random(seed)
        streets = [(*rng.sample(range(4), 2), rng.randint(1, 4), rng.random() < 0.5) for _ in range(8)]
        streets.append((0, 9, 1, False))  # It has no row back, so the table does not list both ways.
        expected = nx.MultiDiGraph()
        expected.add_weighted_edges_from(street[:3] for street in streets)
        expected.add_weighted_edges_from((head, tail, km) for tail, head, km, oneway in streets if not oneway)
        found = dlu.Graph.from_frame(pd.DataFrame(streets, columns=["u", "v", "km", "oneway"]))
        assert set(found.arcs) == set(expected.edges(data="weight"))


@pytest.mark.parametrize(
    ("text", "arcs", "warning"),
    [
        ("u,v,oneway,km\n1,2,no,0.3\n2,1,no,0.30000000000000004\n", [(1, 2, 0.3), (2, 1, 0.1 + 0.2)], ""),
        ("u,v,oneway,km\n1,2,yes,1.7976931348623157e308\n", [(1, 2, np.finfo(float).max)], ""),
        ("u,v,oneway,km\n1,2,no,5\n2,1,no,9\n", [(1, 2, 5), (2, 1, 9)], "as one street; give each way"),
        ("u,v,osmid,oneway,km\n1,2,7,no,5\n2,1,8,no,9\n2,3,9,no,1\n", [(1, 2, 5), (2, 1, 9), (2, 3, 1)], "as two"),
        ("u,v,osmid,oneway,km\n1,2,7,no,5\n2,1,7,no,9\n", [(1, 2, 5), (2, 1, 9)], ""),
    ],
    ids=brief,
)
def test_opposite_two_way_rows_are_one_street_if_the_table_lists_both_ways(tmp_path, text, arcs, warning):
    graph, said = read(tmp_path, "g.csv", text)
    assert graph.arcs == arcs
    assert graph.directed == (warning != "as two")
    assert_said(said, warning)


@pytest.mark.parametrize(
    ("costs", "options", "arcs", "warning"),
    [
        ("0.1,1000000", {"weight": "km"}, [(1, 2, 3)], "reverse_cost such as 1000000 is taken to close"),
        ("50000,1000000", {"weight": "km"}, [(1, 2, 3)], "1000000"),
        ("99999,2", {"weight": "km"}, [(2, 1, 3)], "a cost such as 99999"),
        ("0.1,1000000", {"unit_lengths": True}, [(1, 2, 1)], "1000000"),
        ("0.1,Infinity", {"weight": "km"}, [(1, 2, 3)], ""),
        ("2000000,1000000", {"weight": "km"}, [(1, 2, 3), (2, 1, 3)], ""),
        ("0.1,1000000", {"weight": "cost"}, [(1, 2, 0.1), (2, 1, 1e6)], ""),
    ],
)
def test_a_huge_cost_bars_its_way_whatever_the_length(tmp_path, costs, options, arcs, warning):
    graph, said = read(tmp_path, "g.csv", f"source,target,km,cost,reverse_cost\n1,2,3,{costs}\n", **options)
    assert list(graph.to_networkx().to_directed().edges(data="weight")) == arcs
    assert_said(said, warning)


TRIPS = {(1, 3): 20, (1, 4): 2, (2, 4): 15, (3, 1): 5}


@pytest.mark.parametrize("margins", [False, True])
@pytest.mark.parametrize("values", ["trips", ["trips"]], ids=str)
def test_a_pivot_table_of_pandas_gives_its_trips(tmp_path, margins, values):
    frame = pd.DataFrame([(*pair, trips) for pair, trips in TRIPS.items()], columns=["origin", "destination", "trips"])
    pivot = frame.pivot_table(values, "origin", "destination", aggfunc="sum", margins=margins)
    pairs, said = read(tmp_path, "p.csv", pivot.to_csv(), dlu.read_pairs)
    assert dict(zip(pairs, pairs.demand, strict=True)) == TRIPS
    assert ("'All' is passed over as totals" in said) == margins


@pytest.mark.parametrize(
    "text",
    [
        "Sum of trips,Column Labels,,,\nRow Labels,1,3,4,Grand Total\n1,,20,2,22\n2,,,15,15\n3,5,,,5\n"
        "Grand Total,5,20,17,42\n",
        "Sum - trips,destination\norigin,1,3,4\n1,,20,2\n2,,,15\n3,5,,\nTotal Result,5,20,17\n",
        "mode,car\n\nSum of trips,Column Labels\nRow Labels,1,3,4,Grand Total\n1,,20,2,22\n2,,,15,15\n3,5,,,5\n",
        "zone,Total,1,3,4\n1,22,0,20,2\n2,15,0,0,15\n3,5,5,0,0\n",
        "1 2 3 4 Sum\n1 0 0 20 2 22\n2 0 0 0 15 15\n3 5 0 0 0 5\n4 0 0 0 0 0\nSum 5 0 20 17 42\n",
    ],
    ids=brief,
)
def test_totals_are_no_zone(tmp_path, text):
    pairs, said = read(tmp_path, "p.csv", text, dlu.read_pairs)
    assert dict(zip(pairs, pairs.demand, strict=True)) == TRIPS
    assert "passed over as totals" in said


PATH = [("a", "b", 5), ("b", "a", 5), ("b", "c", 7), ("c", "b", 7)]
NUMBERED = "0,11,12,13\n11,0,5,inf\n12,5,0,7\n13,inf,7,0\n"


@pytest.mark.parametrize(
    ("text", "options", "arcs", "warning"),
    [
        (",a,b,c,Total\na,0,5,,5\nb,5,0,7,12\nc,,7,0,7\n", {}, PATH, "'Total' is passed over"),
        (",a,b,S\na,0,5,5\nb,5,0,5\nS,5,5,10\n", {}, None, "the last column, 'S', .*holds totals"),
        ("Sum of km,Column Labels\nRow Labels,b,c,Grand Total\na,5,,5\nb,,7,7\n", {}, PATH[::2], "as totals"),
        (",S,a,b\nS,201,101,101\na,101,0,100\nb,101,100,0\n", {}, None, "the first column, 'S', .*holds totals"),
        ("source,target,0\na,b,5\nb,c,7\n", {"weight": 3}, PATH[::2], ""),
        ("0,a,b,c\na,0,5,\nb,5,0,7\nc,,7,0\n", {}, PATH, ""),
        (NUMBERED, {}, None, "could be labels.*header=true"),
        (NUMBERED, {"matrix": True}, None, "could be labels"),
        (NUMBERED, {"matrix": True, "header": False}, None, ""),
        (NUMBERED, {"matrix": True, "header": True}, [(11, 12, 5), (12, 11, 5), (12, 13, 7), (13, 12, 7)], ""),
        ("a,b,c\n0,5,inf\n5,0,7\ninf,7,0\n", {"matrix": True}, PATH, ""),
        (",a,b,c\na,\u221e,5,\u221e\nb,5,\u221e,7\nc,+\u221e,7,\u221e\n", {}, PATH, ""),
        ("\u221e 5 \u221e\n5 \u221e 7\n\u221e 7 \u221e\n", {}, [(0, 1, 5), (1, 0, 5), (1, 2, 7), (2, 1, 7)], "0 to 2"),
        ("0.5,2,9\n2,0.7,3\n9,3,0.2\n", {}, None, "read as an arc; if this is a matrix"),
        ("999,2,9\n4,999,3\n9,3,999\n", {}, None, "read as an arc; if this is a matrix"),
        (
            "Count of Flanders,b\nb,c\nc,d\n",
            {"header": False},
            [("Count of Flanders", "b", 1), ("b", "c", 1), ("c", "d", 1)],
            "",
        ),
        (",a,b,c\na,0,1.7e308,1.7e308\nb,1.7e308,0,1.7e308\nc,5,1.7e308,0\n", {}, None, ""),
        (NUMBERED.replace("11", "1".zfill(5000)), {"matrix": True}, None, ""),
        ("1,2,3\n2,3,4\n3,4,5\n", {}, [(1, 2, 3), (2, 3, 4), (3, 4, 5)], ""),
        ("1,2,1\n2,1,1\n2,3,1\n", {}, [(1, 2, 1), (2, 1, 1), (2, 3, 1)], ""),
        (",a,b,c\na,,5,\nb,,,7\nc,,,\n", {}, PATH[::2], "triangle above.*directed=false"),
        (",a,b,c\na,0,0,0\nb,5,0,0\nc,0,7,0\n", {}, PATH[1::2], "triangle below"),
        (",a,b,c\na,,5,\nb,,,7\nc,,,\n", {"directed": True}, PATH[::2], ""),
    ],
    ids=brief,
)
def test_a_matrix_in_the_manner_of_a_spreadsheet(tmp_path, text, options, arcs, warning):
    graph, said = read(tmp_path, "g.csv", text, **options)
    assert arcs in (None, graph.arcs)
    assert_said(said, warning)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3\n1 2 5\n2 3 7\ncommodities:\n1 3 4\n", "line 4: 'commodities:' seems to begin another section"),
        ("from,to,km\na,b,5\n\norigin,destination,trips\na,b,4\n", "line 4: .*another section"),
        ("id,x,y\n1,0,0\n2,1,1\n\nfrom,to,km\n1,2,5\n", "line 5: .*another section"),
        ("[nodes]\n1\n2\n[arcs]\n1 2 5\n2 1 5\n", "line 4: .*another section"),
        ("ARCS\na b 5\nb c 7\nDEMANDS 1\na c 4\n", "line 4: .*another section"),
        ("1 a\n2 b\n#\n1 2 5\n2 1 7\n", "3 columns here.*If another section begins at line 4"),
        ("3 2\n1 2 5\n2 3 7\n1\n1 3 4\n", "If another section begins at line 4"),
        ("1 2 5\n2 3 7\nEOF\n", "line 3: 'EOF' is no row of the table"),
        ("From\tTo\tCost\n\t1\t2\t5\t;\n\t2\t3\t7\t;\n", "line 2: this line begins with a tab"),
        ("a\tb\t5\n\tb\tc\t7\n", "line 2: this line begins with a tab"),
        ("from,to,length\n,,km\n1,2,5\n", "line 2: 'km' is no number; if this row holds units"),
        ("from,to,length\n-,-,-\n1,2,5\n", "line 2: '-' is no number; if this row holds units"),
        ("from,to,length\na,b,-\nb,c,5\n", "line 2: the length should be a number, not '-'$"),
        ("Roads\nfrom;to;time\n[-];[-];[min]\na;b;5\n", r"line 3: '\[min\]' .*units"),
        ("5,2,9,9\n3,6,3,9\n9,3,7,1\n9,9,1,8\n", "If this is a matrix, set matrix=true"),
        ("zone,1,2,3\n7,1,2,3\n8,4,5,6\n9,4,5,6\n", "If this is a matrix"),
        ("0 5 8 9\n0 4 6\n0 3\n0\n", "triangle of a matrix"),
        (",a,b,c\na,0,x,x\nb,5,0,x\nc,x,7,0\n", "line 2: the entry should be a number, not 'x'"),
        ("from,to,km,oneway\n1,2,5,no\n2,3,7,reversible\n", "line 3: 'reversible' .*write yes or no"),
        ("from,to,km\na,b,5\nb\nc,d,7\n", "line 3: the target is missing$"),
        ("from,to,km\n1,2,5\n2,3,far\n3,4,7\n", "line 3: the length should be a number, not 'far'$"),
    ],
    ids=brief,
)
def test_a_file_is_refused_for_its_true_cause(tmp_path, text, message):
    with pytest.raises(dlu.InputError, match=f"g.txt, .*{message}"):
        read(tmp_path, "g.txt", text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("# arcs\n1 2 5\n2 3 7\n# commodities\n1 3 4\n", "line 4: the rows below '# commodities' are read like"),
        ("from,to\n1,2\n2,3\norigin,destination\n1,3\n", "line 4: .*another section"),
        ("1 2 5\n2 3 7\nOD pairs 1\n1 3 4\n", "line 3: .*another section"),
        ("from,to\nid,id\n1,2\n2,3\n", "line 2: .*units"),
        ("# the arcs and no demands\n1 2 5\n# the north\n2 3 7\n# demands are elsewhere\n", ""),
    ],
    ids=brief,
)
def test_a_section_that_reads_like_the_first_gets_a_warning(tmp_path, text, warning):
    assert_said(read(tmp_path, "g.txt", text)[1], warning)


@pytest.mark.parametrize("sheet", ["links", "Links", 2, "2"])
def test_a_sheet_is_chosen_by_name_or_number(sheet):
    assert dlu.read_graph(WORKBOOK, sheet=sheet).arcs == [(1, 2, 5), (2, 3, 7)]


def test_pairs_and_lengths_come_from_their_sheets_and_a_name_wins_over_a_number(tmp_path):
    with pd.ExcelWriter(tmp_path / "b.xlsx") as book:
        pd.DataFrame([[4, 6]]).to_excel(book, sheet_name="2", header=False, index=False)
        pd.DataFrame({"o": [1], "d": [3]}).to_excel(book, sheet_name="trips", index=False)
        pd.DataFrame().to_excel(book, sheet_name="blank")
    assert list(dlu.read_pairs(tmp_path / "b.xlsx", sheet="trips")) == [(1, 3)]
    assert np.array_equal(read_sequence(tmp_path / "b.xlsx", dlu.read_graph(WORKBOOK, sheet=2), sheet=2), [[4, 6]])
    with pytest.raises(dlu.InputError, match="the sheet 'blank' is empty"):
        dlu.read_pairs(tmp_path / "b.xlsx", sheet=3)


def test_a_wrong_sheet_is_an_error_and_an_open_choice_a_guess(tmp_path):
    for sheet in ("link", 0, 3):
        with pytest.raises(dlu.InputError, match=r"unknown sheet .*\(valid: trips, links\)"):
            dlu.read_graph(WORKBOOK, sheet=sheet)
    with pytest.raises(dlu.InputError, match="no workbook"):
        read(tmp_path, "g.csv", "1,2\n", sheet=1)
    with pytest.warns(UserWarning, match=r"'trips' is read.*'links'.*sheet="):
        dlu.read_pairs(WORKBOOK)


@pytest.mark.parametrize(
    ("vertices", "nodes", "warning"),
    [
        ('1 "a"\n2 "b"\n3 "a"', [1, 2, 3], "2 vertices have the label 'a', so the nodes are the numbers"),
        ('1 "d\\"e" 0.1\n2 "f \\"g\\" h"\n3 "i&#34;j"', ['d"e', 'f "g" h', 'i"j'], ""),
        ('1 "C:\\" 0.1 0.2 ic "red"\n2 "a\\b"\n3 d"e', ["C:\\", "a\\b", 'd"e'], ""),
    ],
)
def test_the_labels_of_pajek(tmp_path, vertices, nodes, warning):
    graph, said = read(tmp_path, "g.net", f"*Vertices 3\n{vertices}\n*Arcs\n1 2 5\n2 3 7\n")
    assert graph.arcs == [(*nodes[:2], 5), (*nodes[1:], 7)]
    assert_said(said, warning)
