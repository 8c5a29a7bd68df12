"""The demand of GMNS runs between zones, which the table of nodes beside it places on nodes."""

import re
from pathlib import Path

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.delimited.cell_text import is_blank, typed_labels
from dlu.formats.delimited.parsing import read_rows, read_table
from dlu.formats.delimited.text_table import TextTable
from dlu.formats.opening.containers import COMPRESSED_SUFFIXES
from dlu.formats.registry import PairRows
from dlu.formats.source import Source
from dlu.tabular.choices import Basis, Choice, guess
from dlu.tabular.numbering import as_column
from dlu.tabular.roles import plain

_NODE_FILES = [f"{stem}.csv{suffix}" for stem in ("node", "nodes", "Node") for suffix in ("", *COMPRESSED_SUFFIXES)]
_NAMES_A_ZONE = re.compile("zone|taz")
_OF_GMNS = ["ozoneid", "dzoneid"]
_CENTROID_COLUMNS = {"nodetype": ("centroid",), "iscentroid": ("1", "1.0", "true")}
_RENAME = "to choose the nodes yourself, list them under `origin` and `destination`"


def node_file_beside(path: Path) -> Path | None:
    return next((path.with_name(name) for name in _NODE_FILES if path.with_name(name).is_file()), None)


def placed_on_nodes(file: Source, pairs: PairRows, end_names: list[str]) -> PairRows:
    """The pairs by node, if the names of their two columns say that they are by zone and a table maps those."""
    names = [plain(name) for name in end_names]
    if pairs.targets is None or not all(map(_NAMES_A_ZONE.search, names)):
        return pairs
    path = node_file_beside(file.path)
    nodes_of = {} if path is None else _nodes_by_zone(path)
    if path is None or not nodes_of:
        if names == _OF_GMNS:
            taken = "with no node.csv beside it that has a zone_id, each zone is taken as the node of its number"
            file.reading.record("zones", guess(taken, _RENAME))
        return pairs

    zones = dict.fromkeys(map(str, np.column_stack([pairs.sources, pairs.targets]).ravel().tolist()))
    for zone in zones:
        if zone not in nodes_of:
            is_its_row = (pairs.sources.astype(str) == zone) | (pairs.targets.astype(str) == zone)
            raise file.error(int(pairs.lines[is_its_row][0]), f"zone {zone} has no node in {path.name}; {_RENAME}")
    node_of = {zone: _node_for(zone, nodes_of[zone]) for zone in zones}
    file.reading.record("zones", _choice(path, node_of, nodes_of))

    def nodes(ends: Array) -> Array:
        return as_column(node_of[str(zone)] for zone in ends.tolist())

    return pairs._replace(sources=nodes(pairs.sources), targets=nodes(pairs.targets))


def _nodes_by_zone(path: Path) -> dict[str, list[int | str]]:
    """Per zone, the nodes that are marked as its centroids, or else all its nodes. Empty if the table has no zones."""
    table = read_table(read_rows(Source.read(path), None, chosen_columns=["node_id"]), header=True, decimal=None)
    names = [plain(name) for name in table.names]
    if "nodeid" not in names or "zoneid" not in names:
        return {}
    node_texts, zone_texts = (table.rows.column(names.index(name)).texts() for name in ("nodeid", "zoneid"))
    rows = [row for row, zone in enumerate(zone_texts) if not is_blank(zone)]
    [nodes] = typed_labels([node_texts[row] for row in rows])
    [zones] = typed_labels([zone_texts[row] for row in rows])
    centroid_rows = _centroid_rows(table, names)
    members: dict[str, list[int | str]] = {}
    centroids: dict[str, list[int | str]] = {}
    for row, node, zone in zip(rows, nodes.tolist(), zones.tolist(), strict=True):
        (centroids if row in centroid_rows else members).setdefault(str(zone), []).append(node)
    return members | centroids


def _centroid_rows(table: TextTable, names: list[str]) -> set[int]:
    return {
        row
        for name, marks in _CENTROID_COLUMNS.items()
        if name in names
        for row, text in enumerate(table.rows.column(names.index(name)))
        if text.lower() in marks
    }


def _node_for(zone: str, nodes: list[int | str]) -> int | str:
    """The node that has the zone's own number, or else the first."""
    return next((node for node in nodes if str(node) == zone), nodes[0])


def _choice(path: Path, node_of: dict[str, int | str], nodes_of: dict[str, list[int | str]]) -> Choice:
    """Nothing states that the two files belong together, so it is a guess wherever the table changes a number."""
    brief = f"zones from {path.name}"
    crowded = [zone for zone in node_of if len(nodes_of[zone]) > 1]
    moved = [zone for zone, node in node_of.items() if str(node) != zone]
    if not crowded and not moved:
        return Choice(Basis.USUAL, brief)
    zone = (crowded or moved)[0]
    taken = f"each zone is taken as its node in {path.name}, such as zone {zone} as node {node_of[zone]}"
    if crowded:
        taken += f", though {len(crowded):,} of {len(node_of):,} zones have several nodes"
        return guess(taken, f"give one node of each the node_type centroid, or, {_RENAME}", brief)
    return guess(taken, _RENAME, brief)
