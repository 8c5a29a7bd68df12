"""Only a whole usual name is taken in silence. Every other choice of a reader is a warning that names its remedy."""

import random
import re
import warnings

import pandas as pd
import pytest
from support import read

import dlu
from experiments.config.sweep import read_study

ARCS = [(11, 12, 5), (12, 13, 7), (13, 11, 2)]
USUAL_ENDS = [
    *[("from", "to"), ("Source", "Target"), ("u", "v"), ("from_node_id", "to_node_id"), ("FNODE", "TNODE")],
    *[("a_node", "b_node"), ("NodeA", "NodeB"), ("orig_taz", "dest_taz"), ("A", "B"), ("i", "j"), ("o", "d")],
]
USUAL_LENGTHS = ["length", "Cost", "km", "time (min)"]
# None of these is a usual name of an end or of the length, though many begin or end like one.
OTHER_NAMES = [
    "FID",
    "OID",
    "TID",
    "DID",
    "AID",
    "BID",
    "UID",
    "VID",
    "FCODE",
    "TCODE",
    "fname",
    "tname",
    "id",
    "OBJECTID",
    "name",
    "ba",
    "ab",
    "tf",
    "ft",
    "x",
    "y",
    "z",
    "n",
    "capacity",
    "lanes",
    "start_time",
    "end_time",
    "from_lon",
    "to_lat",
    "total",
    "top",
    "order",
    "source_url",
    "head_count",
    "von",
    "nach",
    "zork",
    "Laenge",
]
LONE_STEMS = ["t", "start", "b_zone"]  # Their partners are not among the other names.


def random_table(rng):
    """The true columns under usual or other names, among further ones, in any order."""
    others = rng.sample(OTHER_NAMES + LONE_STEMS, 7)
    usual = [*rng.choice(USUAL_ENDS), rng.choice(USUAL_LENGTHS)]
    names = [others.pop() if rng.random() < 0.3 else name for name in usual]
    columns = dict(zip(names, zip(*ARCS, strict=True), strict=True))
    columns |= {name: rng.sample(range(1, 9), 3) for name in others[: rng.randint(0, 4)]}
    return pd.DataFrame({name: columns[name] for name in rng.sample(list(columns), len(columns))})


def test_renamed_reordered_and_added_columns_give_the_same_graph_or_a_message(tmp_path):
    outcomes = {"same": 0, "warning": 0, "error": 0}
    for seed in range(600):
        frame = random_table(random.Random(seed))
        try:
            if seed % 2:
                graph, said = read(tmp_path, "g.csv", frame.to_csv(index=False))
            else:
                with warnings.catch_warnings(record=True, action="always") as caught:
                    graph = dlu.Graph.from_frame(frame)
                said = " ".join(str(each.message) for each in caught)
        except dlu.InputError as error:
            assert re.search(r"\w=", str(error)), list(frame)
            outcomes["error"] += 1
            continue
        assert re.search(r"'\w+'.*(source|weight)=", said) if said else graph.arcs == ARCS, list(frame)
        outcomes["warning" if said else "same"] += 1
    assert min(outcomes.values()) > 50


@pytest.mark.parametrize("ends", USUAL_ENDS, ids=",".join)
def test_usual_names_are_taken_in_silence_in_any_order(tmp_path, ends):
    graph, said = read(tmp_path, "g.csv", f"FID,length,{ends[1]},{ends[0]}\n0,5,12,11\n1,7,13,12\n2,2,11,13\n")
    assert (graph.arcs, said) == (ARCS, "")
    pairs, said = read(tmp_path, "p.csv", f"{ends[0]},{ends[1]}\n1,2\n", dlu.read_pairs)
    assert (list(pairs), said) == ([(1, 2)], "")


ONE_WAY = [(1, 2, 5), (2, 3, 7)]
EACH_WAY = [(1, 2, 5), (2, 3, 7), (2, 1, 6)]


@pytest.mark.parametrize(
    ("text", "options", "arcs", "warning"),
    [
        ("from,to,length\n1,2,5\n2,3,7\n", {}, ONE_WAY, ""),
        ("source,from_node_id,to_node_id,km\n9,1,2,5\n9,2,3,7\n", {}, ONE_WAY, "and not 'source'; .*source="),
        ("A,B,zork,km\n1,2,0,5\n2,3,0,7\n", {}, ONE_WAY, "'A' and 'B' .*source="),
        ("A,B,zork,km\n1,2,0,5\n2,3,0,7\n", {"source": "A", "target": "B"}, ONE_WAY, ""),
        ("from,to,km,ba\n1,2,5,9\n2,3,7,9\n", {}, ONE_WAY, ""),
        ("a_node,b_node,direction,ab_time,ba_time\n1,2,0,5,6\n2,3,1,7,\n", {}, EACH_WAY, ""),
        ("u,v,AB_Time,BA_Time,km\n1,2,5,6,0\n2,3,7,,0\n", {"weight": "time"}, EACH_WAY, ""),
        ("u,v,FT_Minutes,TF_Minutes\n1,2,5,6\n2,3,7,\n", {}, EACH_WAY, ""),
        ("1,1,2,5\n2,2,3,7\n", {"weight": 4}, [(1, 1, 5), (2, 2, 7)], "looks like an index"),
        ("3\n2\n1 2 5\n2 3 7\n", {}, ONE_WAY, ""),
        ("3 2 1\n1 2 5\n2 3 7\n", {}, [(3, 2, 1), *ONE_WAY], "sizes, set header=true"),
        ("2 3 1\n1 2 5\n2 3 7\n", {}, [(2, 3, 1), *ONE_WAY], "sizes, set header=true"),
        ("3 2 1 3\n1 2 5\n2 3 7\n", {}, ONE_WAY, "passed over as the sizes"),
        ("#roads, the north side\n%and; the south\n1 2 5\n2 3 7\n", {}, ONE_WAY, ""),
        ("#roads, the north side\n1,2,5\n2,3,7\n", {}, ONE_WAY, ""),
        ("Roads, the north side\n1 2 5\n2 3 7\n", {}, ONE_WAY, "passed over as a title"),
        ("#roads,north,2024\na,b,5\n", {}, [("#roads", "north", 2024), ("a", "b", 5)], "if it is a comment"),
        ("#a,#b,5\n#b,#c,7\n", {}, [("#a", "#b", 5), ("#b", "#c", 7)], ""),
        ("u,v,w\nNew  York,b,5\nb,new york,7\n", {}, [("New  York", "b", 5), ("b", "new york", 7)], "two nodes"),
        (
            "east,b,1\nb,end,2\nend,east,\n",
            {"unit_lengths": True},
            [("east", "b", 1), ("b", "end", 1), ("end", "east", 1)],
            "",
        ),
        (",a,Total\na,0,4\nTotal,4,0\n", {}, [("a", "Total", 4), ("Total", "a", 4)], "holds totals"),
        ("c " + "long " * 2000 + "\np edge 3 2\ne 1 2 5\ne 2 3 7\n", {}, ONE_WAY, ""),
        ("# undirected: false\n1 2 5\n2 3 7\n", {}, ONE_WAY, ""),
        ("# Undirected edges became two arcs\n1 2 5\n2 3 7\n", {}, ONE_WAY, "as an edge; see directed="),
        ("Sioux Falls 2020\n1 2 5\n2 3 7\n", {}, [("Sioux", "Falls", 2020), ("1", "2", 5), ("2", "3", 7)], "a title"),
        ("u,v,FT_Minutes,TF_Minutes\n1,2,5,6\n2,3,7,-1\n", {}, EACH_WAY, ""),
        ("u,v,cost,rcost\n1,2,5,6\n2,3,7,-1\n", {}, EACH_WAY, ""),
        ("u,v,is_bidirectional,km\n1,2,1,5\n2,3,0,7\n", {}, [*ONE_WAY, (2, 1, 5)], ""),
        ("u,v,oneway,km\n1,2,F,5\n2,3,T,7\n", {}, [*ONE_WAY, (2, 1, 5)], "F is read as false"),
        (",1,2,3\n1,,5,\n2,,,7\n3,,\n", {}, ONE_WAY, "line 4: this row has 3 of 4 cells"),
        ("3\n0 5 inf\ninf 0 7\ninf inf 0\n", {}, [(0, 1, 5), (1, 2, 7)], "read as a matrix"),
        (",a,All\na,0,4\nAll,4,0\n", {}, [("a", "All", 4), ("All", "a", 4)], "holds totals"),
        (
            "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 w 5 graphics [ w 1 ] ]"
            " edge [ source 2 target 3 w 7 directed 1 ] ]",
            {},
            [*ONE_WAY, (2, 1, 5)],
            "",
        ),
        ("p tdp 3 1\n1 2\n", {}, [(1, 2, 1)], ""),
        ("p min 3 2\nn 1 4\na 1 2 0 9 5\nc\na 2 3 0 9 7\n", {}, ONE_WAY, ""),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_a_list_in_the_manner_of_other_tools(tmp_path, text, options, arcs, warning):
    graph, said = read(tmp_path, "g.txt", text, **options)
    assert graph.arcs == arcs
    assert graph.directed or "as an edge" in warning or text.startswith(("c ", "p tdp"))
    assert re.search(warning, said) if warning else not said


@pytest.mark.parametrize(("first", "pairs"), [(0, [(0, 1), (3, 0)]), (1, [(1, 2), (4, 1)])])
def test_a_bare_trip_matrix_counts_as_its_graph_does(tmp_path, first, pairs):
    graph = dlu.Graph.from_arcs([], nodes=range(first, first + 4))
    found, said = read(tmp_path, "p.csv", "0,9,0,0\n0,0,0,0\n0,0,0,0\n4,0,0,0\n", dlu.read_pairs, graph=graph)
    assert list(found) == pairs
    assert f"{first} to {first + 3}" in said


DEMAND = "o_zone_id,d_zone_id,volume\n1,2,40\n2,1,5\n"


@pytest.mark.parametrize(
    ("nodes", "pairs", "warning"),
    [
        ("node_id,zone_id\n1,1\n2,2\n3,\n", [(1, 2), (2, 1)], ""),
        ("node_id,zone_id\n1,\n2,\n7,1.0\n8,2.0\n", [(7, 8), (8, 7)], "zone 1 as node 7"),
        ("node_id;zone_id\n6;2\n7;1\n8;2\n", [(7, 6), (6, 7)], "zone 2 as node 6, though 1 of 2 zones have several"),
        ("node_id,zone_id,node_type\n6,2,\n1,1,centroid\n2,2,centroid\n", [(1, 2), (2, 1)], ""),
        ("node_id,x_coord\n1,0\n", [(1, 2), (2, 1)], "each zone is taken as the node of its number"),
    ],
)
def test_demand_between_zones_goes_to_their_nodes(tmp_path, nodes, pairs, warning):
    (tmp_path / "node.csv").write_text(nodes)
    found, said = read(tmp_path, "demand.csv", DEMAND, dlu.read_pairs)
    assert (list(found), found.demand.tolist()) == (pairs, [40, 5])
    assert re.search(warning, said) if warning else not said


def test_a_zone_without_a_node_is_an_error_and_a_new_map_is_a_new_run(tmp_path):
    (tmp_path / "node.csv").write_text("node_id,zone_id\n7,1\n")
    with pytest.raises(dlu.InputError, match=r"demand.csv, line 2: zone 2 has no node in node.csv"):
        read(tmp_path, "demand.csv", DEMAND, dlu.read_pairs)
    config = {"graphs": {"family": "grid", "rows": 3}, "pairs": {"file": tmp_path / "demand.csv"}, "algorithms": "dlu2"}
    before = read_study(config).runs[0].id
    (tmp_path / "node.csv").write_text("node_id,zone_id\n7,1\n8,2\n")
    assert read_study(config).runs[0].id != before
