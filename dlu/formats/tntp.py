"""The network and flow files of Transportation Networks for Research."""

import math
from typing import Literal, NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.formats.delimited.cells import Cells
from dlu.formats.delimited.rows import Rows
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.source import Source, is_number
from dlu.formats.tntp_nodes import coordinates_beside
from dlu.formats.tntp_text import (
    STANDARD_COLUMNS,
    STANDARD_NAMES,
    Header,
    Sections,
    find_link_header,
    split_cells,
    split_in_bulk,
    split_sections,
)
from dlu.model.graph import Graph, graph_of
from dlu.tabular.choices import Basis, Choice, guess
from dlu.tabular.links import ArcColumns
from dlu.tabular.numbering import numbered_ends
from dlu.tabular.roles import WEIGHT, Column, find_column, plain


class _LinkColumns(NamedTuple):
    tail: int
    head: int
    length: int


class _Nodes(NamedTuple):
    labels: Array
    zones: Array
    centroids: Array


@GRAPH_READERS.register("tntp")
def read_graph(
    source: Source,
    *,
    weight: Column = None,
    directed: bool | None = None,
    unit_lengths: bool = False,
    through_centroids: bool = False,
) -> Graph:
    """A `_net` file (free-flow times by default) or a `_flow` file (costs)."""
    sections = split_sections(source, all_data=False)
    first_line = source.next_line(iter(sections.data))
    if first_line.text.lower().startswith("origin") or "TOTAL OD FLOW" in sections.metadata:
        raise source.error(first_line.number, "this is a trip table, not a network; are the two files swapped?")
    if any(plain(heading.text) == "nodexy" for heading in sections.headings):
        raise source.error(sections.headings[-1].number, "this file holds coordinates, not links; see dlu.read_nodes")
    header = find_link_header(sections) or Header(first_line.number, names=[])
    rows = _link_rows(source, sections, header)

    if unit_lengths:
        weight = 1  # Any column will do, because the caller replaces the lengths.
    columns = _link_columns(source, header, len(rows[0].cells), weight) if rows else _LinkColumns(0, 0, 0)
    basis = Basis.USUAL if weight is None else Basis.STATED
    source.reading.record("length", Choice(basis, f"length {_title(header, columns.length)}"))
    ends = numbered_ends(_node_numbers(source, rows, columns.tail), _node_numbers(source, rows, columns.head))
    lengths = _lengths(source, rows, columns.length)

    is_flow_file = "volume" in header.names
    lacks_centroids = is_flow_file and "FIRST THRU NODE" not in sections.metadata and not through_centroids
    network_file = _network_beside(source, sections) if lacks_centroids else (source, sections)
    nodes = _nodes(*network_file, used=ends.labels)
    return graph_of(
        ArcColumns(ends, lengths, directed=directed is not False),
        nodes.labels if len(nodes.labels) > len(ends.labels) else None,
        centroids=() if through_centroids else nodes.centroids,
        zones=nodes.zones,
        columns=_values_by_name(header, rows, columns),
        coordinates=coordinates_beside(source, nodes.labels.tolist()),
    )


def _announced(source: Source, sections: Sections, key: str, what: Literal["nodes", "arcs"]) -> int | None:
    entry = sections.metadata.get(key)
    return None if entry is None else source.count(entry.number, entry.text, what)


def _link_rows(source: Source, sections: Sections, header: Header) -> Rows:
    """The cells of each link, once it is clear that the file is whole."""
    announced = _announced(source, sections, "NUMBER OF LINKS", "arcs")
    block = split_in_bulk(source, sections.data[0], header.names) if sections.data else None
    lines = split_sections(source).data if block is None else []
    rows = Rows(split_cells(source, lines, header.names)) if block is None else Rows([], block)
    if announced is not None:
        source.expect(len(rows), announced, "links")
    elif not rows:
        raise source.error(source.last_line, "the file has no links; it may be truncated")
    if len(lines) > 1:
        *others, last = lines
        if not last.text.endswith(";") and all(line.text.endswith(";") for line in others):
            raise source.error(last.number, "the last link lacks its ';'; the file may be truncated")
    return rows


def _completed_names(header: Header) -> list[str]:
    """The header's names, and after them the standard ones."""
    return header.names + STANDARD_COLUMNS[len(header.names) :]


def _starts_as_standard(header: Header) -> bool:
    return header.names == STANDARD_COLUMNS[: len(header.names)]


def _title(header: Header, column: int) -> str:
    names = _completed_names(header)
    return repr(names[column]) if column < len(names) else str(column + 1)


def _link_columns(source: Source, header: Header, width: int, weight: Column) -> _LinkColumns:
    """Where the tail, the head and the length are, in rows of `width` cells."""
    advice = "give the length's column number with the option weight="
    misfit = _misfit(header, width)
    if misfit and not str(weight).isdecimal():
        raise source.error(header.line, f"{misfit}; {advice}")
    names = _completed_names(header)[:width]
    names += [""] * (width - len(names))
    if weight is not None:
        weight = STANDARD_NAMES.get(plain(weight), weight)
    elif "free_flow_time" in names:
        weight = "free_flow_time"
    try:
        length = find_column(names, WEIGHT, weight)
    except InputError as error:
        raise source.error(header.line, str(error)) from None
    if length is None or "init_node" not in names or "term_node" not in names:
        raise source.error(header.line, f"no column holds a free-flow time or a cost; {advice}")
    return _LinkColumns(names.index("init_node"), names.index("term_node"), length)


def _misfit(header: Header, width: int) -> str | None:
    """Why the names cannot be trusted for rows of this width, or None if they can."""
    if not header.names:
        if width == len(STANDARD_COLUMNS):
            return None
        return f"there is no header, and {width} columns rather than the standard {len(STANDARD_COLUMNS)}"
    only_stops_early = len(header.names) < width and _starts_as_standard(header)
    if len(header.names) == width or only_stops_early:
        return None
    return f"the header has {len(header.names)} names but the rows have {width} columns"


def _node_numbers(source: Source, rows: Rows, column: int) -> Array:
    nodes = rows.column(column).plain_integers()
    if nodes is None:
        return np.array([source.integer(row.line, row.cells[column], "a node") for row in rows], np.int64)
    return nodes


def _lengths(source: Source, rows: Rows, column: int) -> Array:
    lengths = rows.column(column).plain_numbers(".")
    if lengths is not None:
        return lengths
    for row in rows:
        if not row.cells[column]:
            cause = f"column {column + 1}, the length, is empty; name another with the option weight="
            raise source.error(row.line, cause)
    return np.array([source.number(row.line, row.cells[column]) for row in rows])


def _values_by_name(header: Header, rows: Rows, columns: _LinkColumns) -> dict[str, Array]:
    """Every named column except the two ends, or none if the names are in doubt."""
    if not rows:
        return {}
    width = len(rows[0].cells)
    if len(header.names) != width and not _starts_as_standard(header):
        return {}
    return {
        name: _reals(rows.column(column))
        for column, name in enumerate(_completed_names(header)[:width])
        if column not in (columns.tail, columns.head)
    }


def _reals(cells: Cells) -> Array:
    """The cells as numbers, with NaN for those that are none."""
    numbers = cells.plain_numbers(".")
    if numbers is not None:
        return numbers
    try:
        return np.array(list(map(float, cells)))
    except ValueError:
        return np.array([float(cell) if is_number(cell) else math.nan for cell in cells])


def _network_beside(flows: Source, sections: Sections) -> tuple[Source, Sections]:
    """The network file that says which nodes of a flow file are centroids. Without one, the flow file itself."""
    path = flows.path.with_name(flows.path.name.replace("_flow", "_net"))
    if path == flows.path or not path.is_file():
        taken = "with no _net file beside it, paths may pass through centroids"
        flows.reading.record("centroids", guess(taken, "put that file there, or set through_centroids=true"))
        return flows, sections
    network = Source.read(path)
    flows.reading.record("centroids", Choice(Basis.STATED, f"centroids from {path.name}"))
    return network, split_sections(network, all_data=False)


def _nodes(source: Source, sections: Sections, used: Array) -> _Nodes:
    """The nodes are 1..n, unless the links use other numbers. The zones and the centroids are the lowest of them."""
    n = _announced(source, sections, "NUMBER OF NODES", "nodes") or 0
    zone_count = _announced(source, sections, "NUMBER OF ZONES", "nodes") or 0
    all_in_range = np.all((used >= 1) & (used <= n))
    labels = np.arange(1, n + 1) if all_in_range else used
    entry = sections.metadata.get("FIRST THRU NODE")
    first_thru = 1 if entry is None else source.integer(entry.number, entry.text, "<FIRST THRU NODE>")
    centroids = labels[labels < first_thru] if first_thru > 1 else np.empty(0, np.int64)
    return _Nodes(labels, zones=labels[:zone_count], centroids=centroids)
