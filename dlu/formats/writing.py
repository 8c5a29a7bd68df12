"""Writing graphs."""

import bz2
import gzip
import lzma
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np

from dlu.base import atomic
from dlu.base.errors import InputError
from dlu.formats.dimacs import UNDIRECTED
from dlu.formats.graphml import CENTROID
from dlu.formats.reading import format_of
from dlu.model.graph import Graph

_OPENERS = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


def write_graph(graph: Graph, path: Path) -> None:
    """Write DIMACS, CSV or Matrix Market, compressed if the name says so. Nodes are numbered from 1."""
    n, format = graph.n, None if path.suffix.lower() == ".zip" else format_of(path)
    tails, heads, lengths = graph.tails + 1, graph.heads + 1, graph.weights
    if format == "dimacs":
        if not graph.directed:
            tails, heads = np.column_stack([tails, heads]).ravel(), np.column_stack([heads, tails]).ravel()
            lengths = np.repeat(lengths, 2)
        line, top = "a {} {} {}\n", [UNDIRECTED] * (not graph.directed) + [f"p sp {n} {len(tails)}"]
    elif format == "matrix-market":
        if not graph.directed:
            tails, heads = np.maximum(tails, heads), np.minimum(tails, heads)
        banner = f"%%MatrixMarket matrix coordinate real {'general' if graph.directed else 'symmetric'}"
        line, top = "{} {} {}\n", [banner, f"{n} {n} {graph.m}"]
    elif format == "csv":
        isolated = len(np.union1d(tails, heads)) < n
        notes = ["# undirected"] * (not graph.directed) + [f"# nodes: 1..{n}"] * isolated
        line, top = "{},{},{}\n", [*notes, "source,target,weight"]
    else:
        raise InputError(f"{path}: the name should end in .gr, .csv or .mtx, perhaps followed by .gz")
    numbers = (repr(length).removesuffix(".0") for length in lengths.tolist())
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        opener: Any = _OPENERS.get(path.suffix.lower(), open)
        with atomic.replacing(path) as draft, opener(draft, "wt") as file:
            file.write("\n".join(top) + "\n")
            file.writelines(map(line.format, tails.tolist(), heads.tolist(), numbers))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def write_graphml(graph: Graph, path: Path) -> None:
    """The one format that keeps labels, as text, with the order of the nodes and their centroids."""
    names, closed = [quoteattr(str(node)) for node in graph.nodes], set(graph.centroids)
    marks = ['<data key="c">true</data>' if node in closed else "" for node in graph.nodes]
    arcs = zip(graph.tails.tolist(), graph.heads.tolist(), graph.weights.tolist(), strict=True)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        f'<key id="c" for="node" attr.name="{CENTROID}" attr.type="boolean"/>',
        '<key id="w" for="edge" attr.name="weight" attr.type="double"/>',
        f'<graph edgedefault="{"directed" if graph.directed else "undirected"}">',
        *(f"<node id={name}>{mark}</node>" for name, mark in zip(names, marks, strict=True)),
        *(f'<edge source={names[u]} target={names[v]}><data key="w">{w!r}</data></edge>' for u, v, w in arcs),
        "</graph></graphml>\n",
    ]
    atomic.write(path, "\n".join(lines))
