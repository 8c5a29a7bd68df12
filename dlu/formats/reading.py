"""Reading a file of any format."""

from dataclasses import replace
from os import PathLike
from typing import Any, Literal, Never

import numpy as np

from dlu.base.errors import InputError
from dlu.base.registry import Registry
from dlu.formats import tntp_nodes
from dlu.formats.delimited.parsing import DecimalMark, Delimiter
from dlu.formats.detection import detect_format
from dlu.formats.registry import GRAPH_READERS, PAIR_READERS
from dlu.formats.source import Source
from dlu.model.graph import Graph
from dlu.model.pairs import FileOrigin, Pairs, labelled, locate
from dlu.tabular.choices import Basis, Choice, Reading
from dlu.tabular.length_columns import UNIT_LENGTHS


def read_graph(
    path: str | PathLike[str],
    format: str | None = None,
    weight: str | int | None = None,
    directed: bool | None = None,
    *,
    encoding: str | int | None = None,
    sheet: str | int | None = None,
    unit_lengths: bool = False,
    source: str | int | None = None,
    target: str | int | None = None,
    delimiter: Delimiter = None,
    decimal: DecimalMark = None,
    header: bool | None = None,
    matrix: bool | None = None,
    through_centroids: bool | None = None,
    labels: str | None = None,
    **options: Never,
) -> Graph:
    """Read a graph from a file, which may be compressed.

    Whatever is left out is found from the file. A guess is a warning, which names the option that settles it.

    Parameters
    ----------
    path : str or path
        The file to read.
    format : str, optional
        "csv", "tsv", "edges", "xlsx", "parquet", "dimacs", "tntp", "matrix-market", "graphml", "gml", "gexf",
        "pajek", "metis" or "multicommodity". By default the file's name or its contents tell.
    weight : str or int, optional
        The column of lengths, by name or by number from 1. In GraphML, GML and GEXF, the edge attribute.
    directed : bool, optional
        If true no link runs both ways, and if false all do. By default the file decides.
    encoding : str or int, optional
        The code page of text that is not Unicode, such as "cp1250" or 1250.
    sheet : str or int, optional
        For workbooks: the sheet, by name or by number from 1. By default it is the first that holds anything.
    unit_lengths : bool, default False
        Make every length 1. It does not go with `weight`.
    source, target : str or int, optional
        For tables: the columns of the two ends, by name or by number from 1.
    delimiter : str, optional
        For tables of text: a comma, semicolon, tab, bar, space or colon.
    decimal : {".", ","}, optional
        For tables of text and workbooks: the decimal mark.
    header : bool, optional
        For tables of text and workbooks: whether the first row holds names.
    matrix : bool, optional
        For tables of text and workbooks: whether the table is a matrix of lengths, and not a list of links.
    through_centroids : bool, optional
        For TNTP: let paths pass through the nodes below `<FIRST THRU NODE>`, which by default they do not.
    labels : str, optional
        For GraphML: the node attribute that holds the labels. By default they are the ids.

    Returns
    -------
    Graph

    Raises
    ------
    InputError
        If the file is unreadable, malformed, ambiguous or too large, or if its format does not take an option.
        The message names the file, the line and the cause.

    Examples
    --------
    >>> import dlu, pathlib
    >>> _ = pathlib.Path("roads.csv").write_text("from,to,km,minutes\\na,b,4,6\\nb,c,2.5,3\\n")
    >>> dlu.read_graph("roads.csv", weight="km").arcs
    [('a', 'b', 4.0), ('b', 'c', 2.5)]
    >>> dlu.read_graph("roads.csv", directed=False, unit_lengths=True)
    Graph(n=3, m=2, directed=False)
    """
    graph, _ = graph_and_reading(
        path,
        format,
        weight=weight,
        directed=directed,
        encoding=encoding,
        sheet=sheet,
        unit_lengths=unit_lengths,
        source=source,
        target=target,
        delimiter=delimiter,
        decimal=decimal,
        header=header,
        matrix=matrix,
        through_centroids=through_centroids,
        labels=labels,
        **options,
    )
    return graph


def read_pairs(
    path: str | PathLike[str],
    format: str | None = None,
    graph: Graph | None = None,
    *,
    encoding: str | int | None = None,
    sheet: str | int | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    demand: str | int | Literal[False] | None = None,
    delimiter: Delimiter = None,
    decimal: DecimalMark = None,
    header: bool | None = None,
    matrix: bool | None = None,
    **options: Never,
) -> Pairs:
    """Read origin-destination pairs from a file, which may be compressed.

    A table has a pair per row. A matrix or a TNTP trip table gives the pairs with positive demand. A DIMACS `.p2p`
    file lists pairs, and a `.ss` file pairs each of its sources with every other node. A multicommodity flow instance
    gives its commodities.

    Parameters
    ----------
    path : str or path
        The file to read.
    format : str, optional
        "csv", "tsv", "edges", "xlsx", "parquet", "dimacs", "tntp" or "multicommodity". By default the file's name
        or its contents tell.
    graph : Graph, optional
        If it is given, the pairs are checked against it now, and come back in its labels. A matrix without labels
        then counts from 1 if the graph does.
    encoding : str or int, optional
        The code page of text that is not Unicode, such as "cp1250" or 1250.
    sheet : str or int, optional
        For workbooks: the sheet, by name or by number from 1. By default it is the first that holds anything.
    source, target : str or int, optional
        For tables: the columns of the two ends, by name or by number from 1.
    demand : str, int or False, optional
        For tables: the column of the demand, by name or by number from 1. False reads none.
    delimiter : str, optional
        For tables of text: a comma, semicolon, tab, bar, space or colon.
    decimal : {".", ","}, optional
        For tables of text and workbooks: the decimal mark.
    header : bool, optional
        For tables of text and workbooks: whether the first row holds names.
    matrix : bool, optional
        For tables of text and workbooks: whether the table is a matrix of demands, and not a list of pairs.

    Returns
    -------
    Pairs
        A sequence of `(source, target)`. Its `demand` has a number per pair, or is None if the file gives none.

    Raises
    ------
    InputError
        If the file is unreadable, malformed, ambiguous or too large, if its format does not take an option, or if
        a node is not in `graph`. The message names the file, the line and the cause.

    Examples
    --------
    >>> import dlu, pathlib
    >>> _ = pathlib.Path("trips.csv").write_text("origin,destination,trips\\n1,3,20\\n2,1,5\\n")
    >>> pairs = dlu.read_pairs("trips.csv")
    >>> list(pairs)
    [(1, 3), (2, 1)]
    >>> pairs.demand
    array([20.,  5.])
    """
    pairs, _ = pairs_and_reading(
        path,
        format,
        graph,
        encoding=encoding,
        sheet=sheet,
        source=source,
        target=target,
        demand=demand,
        delimiter=delimiter,
        decimal=decimal,
        header=header,
        matrix=matrix,
        **options,
    )
    return pairs


def read_nodes(path: str | PathLike[str]) -> dict[int, tuple[float, float]]:
    """Read the coordinates in a TNTP `_node` file, which may be compressed.

    Parameters
    ----------
    path : str or path
        The file to read.

    Returns
    -------
    dict of int to (float, float)
        The x and y of each node.

    Raises
    ------
    InputError
        If the file is unreadable, or a row is not `NODE X Y`.

    Examples
    --------
    >>> import dlu, pathlib
    >>> _ = pathlib.Path("town_node.tntp").write_text("Node X Y ;\\n1 0 0 ;\\n2 3.5 4 ;\\n")
    >>> dlu.read_nodes("town_node.tntp")
    {1: (0.0, 0.0), 2: (3.5, 4.0)}
    """
    return tntp_nodes.read_nodes(Source.read(path))


def graph_and_reading(path: str | PathLike[str], format: str | None = None, **options: Any) -> tuple[Graph, str]:
    """Like `read_graph`, with a line that says how the file was read."""
    unit_lengths = options.get("unit_lengths")
    if unit_lengths and (unit_lengths is not True or options.get("weight") is not None):
        raise InputError(f"{path}: unit_lengths is true or false, and does not go with weight=")
    graph, reading = _read(GRAPH_READERS, path, format, options)
    if unit_lengths:
        graph = graph.with_weights(np.where(graph.weights < np.inf, 1.0, np.inf))
        reading.record("length", Choice(Basis.STATED, UNIT_LENGTHS))
    if not reading.has("direction"):
        basis = Basis.USUAL if options.get("directed") is None else Basis.STATED
        reading.record("direction", Choice(basis, "directed" if graph.directed else "undirected"))
    return graph, f"{reading.summary()}; n = {graph.n:,}, m = {graph.m:,}"


def pairs_and_reading(
    path: str | PathLike[str], format: str | None = None, graph: Graph | None = None, **options: Any
) -> tuple[Pairs, str]:
    """Like `read_pairs`, with a line that says how the file was read."""
    rows, reading = _read(PAIR_READERS, path, format, options, graph)
    pairs = Pairs(rows.sources, rows.targets, rows.demand, FileOrigin(str(path), rows.lines))
    if graph is not None:
        sources, targets = locate(graph, pairs)
        pairs = labelled(graph, sources, targets, rows.demand)
    noun = "sources" if rows.targets is None else "pairs"
    return pairs, f"{reading.summary()}; {len(rows.sources):,} {noun}"


def pairs_within(path: str | PathLike[str], graph: Graph, options: dict[str, Any]) -> Pairs | None:
    """The pairs that a graph's own file holds beside it, if its format has any. `options` are those of the graph."""
    encoding = options.get("encoding")
    source = Source.read(path, encoding, options.get("sheet"))
    if (options.get("format") or detect_format(source, of_graph=True).brief) != "multicommodity":
        return None
    return read_pairs(path, "multicommodity", graph, encoding=encoding)


def _read(
    readers: Registry,
    path: str | PathLike[str],
    format: str | None,
    options: dict[str, Any],
    graph: Graph | None = None,
) -> tuple[Any, Reading]:
    """What the format's reader returns, and its choices. An option that is None counts as not given."""
    given = {name: value for name, value in options.items() if value is not None}
    try:
        source = replace(Source.read(path, given.pop("encoding", None), given.pop("sheet", None)), graph=graph)
        return _read_source(readers, source, format, given)
    except MemoryError:
        raise InputError(f"{path}: an instance of this size needs more memory than this process may have") from None


def _read_source(readers: Registry, source: Source, format: str | None, given: dict[str, Any]) -> tuple[Any, Reading]:
    of_graph = readers is GRAPH_READERS
    choice = Choice(Basis.STATED, format) if format else detect_format(source, of_graph=of_graph)
    source.reading.record("format", choice, line=1)
    format = choice.brief
    _refuse_wrong_format(source, format, readers)
    try:
        reader = readers.find(format)
        if of_graph and "unit_lengths" not in reader.options:
            given.pop("unit_lengths", None)  # `graph_and_reading` applies it to every format.
        checked = reader.check(given)
    except InputError as error:
        raise source.error(None, str(error)) from None
    return reader.function(source, **checked), source.reading


def _refuse_wrong_format(source: Source, format: str, readers: Registry) -> None:
    if str(format) in GRAPH_READERS and format not in readers:
        raise source.error(1, "this is a graph, not a file of pairs; are the two files swapped?")
    if source.parquet and format != "parquet" and format in readers:
        raise source.error(None, "this is a Parquet file; leave out format=")
    if not source.parquet and format == "parquet":
        raise source.error(None, "this is no Parquet file; leave out format=")
