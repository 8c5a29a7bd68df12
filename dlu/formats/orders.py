"""Orders of a graph's nodes: METIS's ranks, or a list of labels."""

import csv
import re
from collections.abc import Iterator
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.detection import suffix_of
from dlu.formats.source import Source, is_number, shorten
from dlu.model.convert import as_graph
from dlu.model.graph import Graph, GraphLike, labels_of

_LINE = re.compile(r'(?m)^(?:[ \t]*+"(?P<quoted>(?:[^"]|"")*+)"[ \t]*+|.*)$')  # Quotes may hold a line feed, as in CSV.
_COMMENT = re.compile(r"[#%]|c(\s|$)")
_HEADINGS = ("node", "nodes", "node_id", "id", "label", "vertex", "order")


class _Item(NamedTuple):
    line: int
    text: str


def read_order(path: str | PathLike[str], graph: GraphLike) -> list[Any]:
    """Read an order of a graph's nodes from a file, which may be compressed.

    In a file that ends in `.iperm`, line i has the rank from 0 of the graph's i-th node, as METIS writes it. Any other
    file lists the labels, first eliminated first: one to a line, or all on one line. A centroid is listed once; if it
    is listed twice, as `steps` and `factor` give it, it takes its later place.

    Parameters
    ----------
    path : str or path
        The file to read.
    graph : Graph, NetworkX graph, SciPy sparse array or edge DataFrame
        The network whose nodes the file orders.

    Returns
    -------
    list
        The node labels, first eliminated first. Any function that takes an ordering takes this.

    Raises
    ------
    InputError
        If the file is unreadable, or a node is missing, repeated or unknown. The message names the line.

    Examples
    --------
    >>> import dlu, pathlib
    >>> graph = dlu.Graph.from_arcs([("a", "b", 4), ("b", "c", 1)])
    >>> _ = pathlib.Path("mine.txt").write_text("c\\na\\nb\\n")
    >>> _ = pathlib.Path("metis.iperm").write_text("1\\n2\\n0\\n")
    >>> dlu.read_order("mine.txt", graph), dlu.read_order("metis.iperm", graph)
    (['c', 'a', 'b'], ['c', 'a', 'b'])
    """
    graph = as_graph(graph)
    source = Source.read(path)
    read = _by_ranks if suffix_of(source.name) == ".iperm" else _by_labels
    return labels_of(graph).at(read(source, graph))


def _by_ranks(source: Source, graph: Graph) -> Array:
    lines = list(source.lines(comment_marks="#%"))
    if len(lines) != graph.n:
        at = lines[graph.n].number if len(lines) > graph.n else source.last_line
        raise source.error(at, f"the file has {len(lines):,} ranks, but the graph has {graph.n:,} nodes")
    order = [-1] * graph.n
    for node, line in enumerate(lines):
        rank = source.integer(line.number, line.text, "a rank")
        if not 0 <= rank < graph.n:
            advice = "METIS counts ranks from 0, and a list of labels needs a name that does not end in .iperm"
            raise source.error(line.number, f"rank {rank} is outside 0..{graph.n - 1}; {advice}")
        if order[rank] >= 0:
            raise source.error(line.number, f"rank {rank} is repeated from line {lines[order[rank]].number}")
        order[rank] = node
    return np.array(order, np.int64)


def _by_labels(source: Source, graph: Graph) -> Array:
    position_of = {str(label): position for position, label in enumerate(graph.nodes)}
    if len(position_of) < graph.n:
        raise source.error(None, "two nodes of the graph are written alike; give their ranks in a file named .iperm")
    may_repeat = set(map(str, graph.centroids))
    line_of: dict[str, int] = {}  # by label, in the order of the file
    for line, text in _items(source, position_of):
        label = text if text in position_of else _as_whole_number(text)
        if label not in position_of:
            raise source.error(line, f"{shorten(text)} is not a node of the graph{_advice(label)}")
        if label in line_of:
            if label not in may_repeat:
                raise source.error(line, f"node {shorten(text)} is repeated from line {line_of[label]}")
            may_repeat.remove(label)
            del line_of[label]
        line_of[label] = line
    if missing := [label for label in position_of if label not in line_of]:
        others = f", and so are {len(missing) - 1:,} more" if len(missing) > 1 else ""
        raise source.error(source.last_line, f"the order ends here, but node {shorten(missing[0])} is missing{others}")
    return np.array([position_of[label] for label in line_of], np.int64)


def _advice(unknown_label: str) -> str:
    if unknown_label == "0":
        return "; if METIS wrote this file, its name must end in .iperm"
    return "; an order has one label to a line, and no other columns" if re.search(r"[,;\s]", unknown_label) else ""


def _items(source: Source, labels: dict[str, int]) -> list[_Item]:
    """What should be labels. A line that is no label may be a comment, the heading, or the whole list."""
    items = [item for item in _unquoted_lines(source, labels) if item.text in labels or not _COMMENT.match(item.text)]
    if items and _is_heading(items[0].text, items[1:], labels):
        items = items[1:]
    if len(items) == 1 and items[0].text not in labels:
        line, text = items[0]
        delimiter = next((mark for mark in ",;\t" if mark in text), " ")
        try:
            [cells] = csv.reader([text], delimiter=delimiter, skipinitialspace=True)
        except csv.Error:  # a cell is too long to be a label
            return items
        return [_Item(line, cell.strip()) for cell in cells if cell]
    return items


def _is_heading(text: str, below: list[_Item], labels: dict[str, int]) -> bool:
    """A node may have a heading's name. It is then listed below too."""
    return text.lower() in _HEADINGS and (text not in labels or any(item.text == text for item in below))


def _unquoted_lines(source: Source, labels: dict[str, int]) -> Iterator[_Item]:
    number = 1
    for line in _LINE.finditer(source.text):
        text = line[0].strip()
        if line["quoted"] is not None and text not in labels:
            yield _Item(number, line["quoted"].replace('""', '"'))
        elif text:
            yield _Item(number, text)
        number += 1 + line[0].count("\n")


def _as_whole_number(text: str) -> str:
    """NumPy and spreadsheets write 7 as 7.0 or 7e+00."""
    return str(int(float(text))) if is_number(text) and float(text).is_integer() else text
