"""The `_node` files of Transportation Networks for Research, which hold coordinates."""

import re
from pathlib import Path

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.formats.source import Source, shorten
from dlu.formats.tntp_text import split_cells, split_sections
from dlu.tabular.choices import guess


def read_nodes(source: Source) -> dict[int, tuple[float, float]]:
    """A `_node` file, whose rows are `NODE X Y`."""
    lines = split_sections(source).data
    coordinates = {}
    for line, row in zip(lines, split_cells(source, lines, names=[]), strict=True):
        if len(row.cells) != 3:
            raise source.error(row.line, f"expected 'NODE X Y', not {shorten(line.text)}")
        node, x, y = row.cells
        point = (source.number(row.line, x, "coordinate"), source.number(row.line, y, "coordinate"))
        coordinates[source.integer(row.line, node, "a node")] = point
    return coordinates


def coordinates_in(source: Source, nodes: list[int]) -> Array:
    """A row for each of these nodes."""
    points = read_nodes(source)
    for node in nodes:
        if node not in points:
            raise source.error(None, f"node {node} is missing")
        if np.inf in points[node]:
            raise source.error(None, f"node {node} has an infinite coordinate")
    coordinates = np.array([points[node] for node in nodes], np.float64).reshape(-1, 2)
    coordinates.flags.writeable = False
    return coordinates


def coordinates_file(links: Path) -> Path:
    """`X_node.tntp` for `X_net.tntp` or `X_flow.tntp`, and the file itself for any other."""
    return links.with_name(re.sub(r"_(net|flow)(?=\.)", "_node", links.name))


def coordinates_beside(links: Source, nodes: list[int]) -> Array | None:
    """Those in their `coordinates_file`. The links need none, so a fault is only a warning."""
    path = coordinates_file(links.path)
    if path == links.path or not path.is_file():
        return None
    try:
        return coordinates_in(Source.read(path), nodes)
    except InputError as error:
        taken = f"it is read without coordinates ({error})"
        links.reading.record("coordinates", guess(taken, "mend or move that file"))
        return None
