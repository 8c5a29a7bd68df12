"""The network, flow, trip and node files of Transportation Networks for Research."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.formats.registry import GRAPH_READERS, PAIR_READERS, PairRows
from dlu.formats.source import Source, is_number, shorten
from dlu.model.graph import Graph, from_columns
from dlu.tabular.columns import SOURCE, TARGET, WEIGHT, find_column, plain

STANDARD = "init_node term_node capacity length free_flow_time b power speed toll link_type".split()  # noqa: SIM905
_SYNONYMS = {
    **dict.fromkeys((*SOURCE.aliases, "tailnode", "init"), "init_node"),
    **dict.fromkeys((*TARGET.aliases, "headnode", "term"), "term_node"),
    **dict.fromkeys(("fftt", "fft", "ftime", "freeflow"), "free_flow_time"),
    **{plain(name): name for name in STANDARD},
    "speedlimit": "speed",
    "type": "link_type",
}
_PHRASES = re.compile(r"(?i)\b(free flow time|speed limit|link type|(init|term|tail|head|from|to) node)\b")
_TRIP = re.compile(r"([^\s:;]+)\s*:\s*([^\s:;]+)")


class _Parts(NamedTuple):
    """Metadata by key with its line; the comments or titles before the data; the data lines."""

    metadata: dict[str, tuple[int, str]]
    headings: list[tuple[int, str]]
    rows: list[tuple[int, str]]


def _split(source: Source) -> _Parts:
    parts = _Parts({}, [], [])
    for number, line, _ in source.lines():
        if tag := re.match(r"<([^>]*)>([^~]*)", line):
            if (value := tag[2].strip(" \t;")) != "-1":  # which stands for "unknown"
                parts.metadata[" ".join(tag[1].upper().split())] = number, value
        elif not parts.rows and (line[0] == "~" or re.match(r"(?i)(?!origin\s*\d)[a-z]\D*$", line)):
            parts.headings.append((number, line.lstrip("~").partition("~")[0]))
        elif content := line.partition("~")[0].strip():
            parts.rows.append((number, content))
    return parts


def _announced(source: Source, parts: _Parts, key: str, what: str) -> int | None:
    return source.count(*parts.metadata[key], what) if key in parts.metadata else None


def _cells(source: Source, rows: list[tuple[int, str]], names: list[str]) -> list[list[str]]:
    """Split the rows into equally many cells. Tabs keep an empty cell only if the header has room for it."""
    table = [line.replace(";", " ").split() for _, line in rows]
    width = len(names) or max(map(len, table), default=0)
    for row, (_, line) in enumerate(rows):
        if len(table[row]) < width:
            by_tab = [cell.strip() for cell in line.removesuffix(";").split("\t")]
            if len(by_tab) >= width and not any(by_tab[width:]) and (len(by_tab) > width or by_tab[-1]):
                table[row] = by_tab[:width]
    for (number, _), cells in zip(rows, table, strict=True):
        if len(cells) != len(table[0]):
            cause = "; the file may be truncated" if number == rows[-1][0] else ""
            raise source.error(number, f"{len(cells)} columns here, {len(table[0])} on line {rows[0][0]}{cause}")
    return table


def _header(parts: _Parts) -> tuple[int, list[str]]:
    """The line and the standardized names of the last heading that names both ends of a link."""
    for number, line in reversed(parts.headings):
        line = _PHRASES.sub(lambda phrase: plain(phrase[0]), re.sub(r"\(.*?\)|;", "", line)).strip()
        for cells in (line.split("\t"), line.split()):
            names = [_SYNONYMS.get(plain(cell), cell.strip().lower()) for cell in cells if cell.strip()]
            if {"init_node", "term_node"} <= set(names):
                return number, names
    return 0, []


def _columns(source: Source, line: int, names: list[str], width: int, weight: str | int | None) -> list[int]:
    """Where the tail, the head and the length are. A header that does not fit the rows is not trusted."""
    numbered = str(weight).isdecimal()
    if not names and width != len(STANDARD) and not numbered:
        problem = f"there is no header, and {width} columns rather than the standard {len(STANDARD)}"
    elif names and len(names) != width and not numbered and (len(names) > width or names != STANDARD[: len(names)]):
        problem = f"the header has {len(names)} names but the rows have {width} columns"
    else:
        names = [*names, *STANDARD[len(names) :], *[""] * width][:width]
        if weight is None and "free_flow_time" in names:
            weight = "free_flow_time"
        try:
            column = find_column(names, WEIGHT, weight if weight is None else _SYNONYMS.get(plain(weight), weight))
        except InputError as error:
            raise source.error(line, str(error)) from None
        if column is not None and {"init_node", "term_node"} <= set(names):
            return [names.index("init_node"), names.index("term_node"), column]
        problem = "no column holds a free-flow time or a cost"
    raise source.error(line, f"{problem}; give the length's column number with the option weight=")


@GRAPH_READERS.register("tntp")
def read_graph(
    source: Source,
    *,
    weight: str | int | None = None,
    directed: bool | None = None,
    unit_lengths: bool = False,
    through_centroids: bool = False,
) -> Graph:
    """A `_net` file (free-flow times by default) or a `_flow` file (costs)."""
    parts = _split(source)
    first_line, first_row = parts.rows[0] if parts.rows else (source.last_line, "")
    if first_row.lower().startswith("origin") or "TOTAL OD FLOW" in parts.metadata:
        raise source.error(first_line, "this is a trip table, not a network; are the two files swapped?")
    if any(plain(line) == "nodexy" for _, line in parts.headings):
        raise source.error(parts.headings[-1][0], "this file holds coordinates, not links; see dlu.read_nodes")
    announced = _announced(source, parts, "NUMBER OF LINKS", "arcs")
    header_line, names = _header(parts)
    table = _cells(source, parts.rows, names)
    if announced is not None:
        source.expect(len(table), announced, "links")
    elif not table:
        raise source.error(first_line, "the file has no links; it may be truncated")
    if len(table) > 1 and not parts.rows[-1][1].endswith(";") and all(r.endswith(";") for _, r in parts.rows[:-1]):
        raise source.error(parts.rows[-1][0], "the last link lacks its ';'; the file may be truncated")
    weight = 1 if unit_lengths else weight  # any column will do
    u, v, w = _columns(source, header_line or first_line, names, len(table[0]), weight) if table else (0, 0, 0)
    named = [*names, *STANDARD[len(names) :]]
    source.notes["columns"] = f"length {named[w]!r}" if w < len(named) else f"length {w + 1}"
    rows = [(number, cells) for (number, _), cells in zip(parts.rows, table, strict=True)]
    tails, heads = (np.array([source.integer(n, cells[i], "a node") for n, cells in rows], np.int64) for i in (u, v))
    for number in (number for number, cells in rows if not cells[w]):
        raise source.error(number, f"column {w + 1}, the length, is empty; name another with the option weight=")
    lengths = [source.number(number, cells[w]) for number, cells in rows]
    columns = {
        name: np.array(_reals(cells))
        for place, (name, cells) in enumerate(zip(named, zip(*table, strict=True), strict=False))
        if place not in (u, v) and (len(names) == len(table[0]) or names == STANDARD[: len(names)])
    }
    if "volume" in names and "FIRST THRU NODE" not in parts.metadata and not through_centroids:
        source, parts = _network_beside(source, parts)
    nodes, zones, first_thru = _nodes(source, parts, np.union1d(tails, heads))
    centroids = nodes[:0] if through_centroids or first_thru <= 1 else nodes[nodes < first_thru]
    return from_columns(
        tails, heads, lengths, nodes, directed=directed is not False, centroids=centroids, zones=zones, columns=columns
    )


def _reals(cells: tuple[str, ...]) -> list[float]:
    try:
        return list(map(float, cells))
    except ValueError:
        return [float(cell) if is_number(cell) else math.nan for cell in cells]


def _network_beside(flows: Source, parts: _Parts) -> tuple[Source, _Parts]:
    """A flow file does not say which nodes are centroids, so its network file is asked."""
    path = flows.path.with_name(flows.path.name.replace("_flow", "_net"))
    if path != flows.path and path.is_file():
        network = Source.read(path)
        flows.notes["columns"] += f"; centroids from {path.name}"
        return network, _split(network)
    flows.warn(None, "with no _net file beside it, paths may pass through centroids")
    return flows, parts


def _nodes(source: Source, parts: _Parts, used: Array) -> tuple[Array, Array, int]:
    """The nodes (1..n unless the links use other numbers), the zones and the first thru node."""
    n = _announced(source, parts, "NUMBER OF NODES", "nodes") or 0
    zones = _announced(source, parts, "NUMBER OF ZONES", "nodes") or 0
    consecutive = not len(used) or (used[0] >= 1 and used[-1] <= n)
    nodes = np.arange(1, n + 1) if consecutive else used
    line, first_thru = parts.metadata.get("FIRST THRU NODE", (0, "1"))
    return nodes, nodes[:zones], source.integer(line, first_thru, "<FIRST THRU NODE>")


@PAIR_READERS.register("tntp")
def read_pairs(source: Source) -> PairRows:
    """A `_trips` file: the pairs with positive demand, in file order."""
    parts = _split(source)
    if "NUMBER OF LINKS" in parts.metadata or _header(parts)[1]:
        first = parts.rows[0][0] if parts.rows else 1
        raise source.error(first, "this is a network, not a trip table; are the two files swapped?")
    origin, rows, demand = None, [], []
    for number, line in parts.rows:
        if start := re.match(r"(?i)origin\s*(\S+)", line):
            origin, line = source.integer(number, start[1], "the origin"), line[start.end() :]
        if origin is None or _TRIP.sub("", line).strip("; \t"):
            expected = "'Origin N'" if origin is None else "'DESTINATION : DEMAND;'"
            cause = "; the file may be truncated" if number == parts.rows[-1][0] else ""
            raise source.error(number, f"expected {expected}, not {shorten(line)}{cause}")
        for destination, token in _TRIP.findall(line):
            trips = source.number(number, token, "demand")
            if not 0 <= trips < math.inf:
                raise source.error(number, f"the demand cannot be {token}")
            if trips > 0:
                rows.append((number, origin, source.integer(number, destination, "a destination")))
                demand.append(trips)
    if origin is None:
        raise source.error(source.last_line, "there is no 'Origin' line; the file may be truncated")
    _check_total(source, parts, sum(demand))
    table = np.array(rows, np.int64).reshape(-1, 3)
    return PairRows(table[:, 1], table[:, 2], table[:, 0], np.array(demand))


def _check_total(source: Source, parts: _Parts, total: float) -> None:
    line, stated = parts.metadata.get("TOTAL OD FLOW", (0, ""))
    if is_number(stated) and len(stated) < 40 and 0 < float(stated) < math.inf:
        last_digit = 10.0 ** int(Decimal(stated).as_tuple().exponent)
        if total < float(stated) - max(last_digit, 1e-5 * total):
            cause = f"the demands sum to {total:.10g}, but line {line} announces {stated}"
            raise source.error(source.last_line, f"{cause}; the file is truncated, or that total is wrong")


def read_nodes(source: Source) -> dict[int, tuple[float, float]]:
    """A `_node` file: node, x, y."""
    parts = _split(source)
    places = {}
    for (number, line), cells in zip(parts.rows, _cells(source, parts.rows, []), strict=True):
        if len(cells) != 3:
            raise source.error(number, f"expected 'NODE X Y', not {shorten(line)}")
        x, y = (source.number(number, cell, "coordinate") for cell in cells[1:])
        places[source.integer(number, cells[0], "a node")] = x, y
    return places
