"""METIS graphs: `NODES EDGES [FORMAT [WEIGHTS]]`, then line i lists the neighbours of node i."""

import re
from contextlib import suppress

import numpy as np

from dlu.base.errors import InputError
from dlu.formats.registry import GRAPH_READERS
from dlu.formats.source import Source, shorten
from dlu.model.graph import Graph

_SIZES = re.compile(r"(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,4}))?)?")


def is_metis(source: Source) -> bool:
    """Whether the text is a sound METIS graph, which a list of edges is only by a rare chance."""
    sizes = _SIZES.fullmatch(next((line for _, line, _ in source.lines() if line[0] != "%"), ""))
    if sizes and int(sizes[2]) and -1 <= source.text.count("\n") - int(sizes[1]) <= source.text.count("%") + 3:
        with suppress(InputError):
            return bool(read_graph(source))
    return False


@GRAPH_READERS.register("metis")
def read_graph(source: Source, *, directed: bool | None = None) -> Graph:
    """An undirected graph, whose edges are listed from both ends. Weights of nodes are passed over."""
    lines = [
        (at, line.strip()) for at, line in enumerate(source.text.split("\n"), 1) if not line.lstrip().startswith("%")
    ]
    first = next((place for place, (_, line) in enumerate(lines) if line), 0)
    at, line = lines[first] if lines else (1, "")
    if not (sizes := _SIZES.fullmatch(line)):
        raise source.error(at, f"expected 'NODES EDGES [FORMAT]' of METIS, not {shorten(line)}; see format=")
    n, m = source.count(at, sizes[1], "nodes"), source.count(at, sizes[2], "arcs")
    has_size, has_weights, has_lengths = map(int, (sizes[3] or "").zfill(3))
    skip, tails, heads, lengths = has_size + has_weights * int(sizes[4] or 1), [], [], []
    for node, (at, line) in enumerate(lines[first + 1 :]):
        words = line.split()[skip:]
        if len(words) % (1 + has_lengths) or (line and node >= n):
            raise source.error(at, f"{shorten(line)} does not fit the sizes and the format on the first line")
        for place in range(0, len(words), 1 + has_lengths):
            if not 1 <= (head := source.integer(at, words[place], "a node")) <= n:
                raise source.error(at, f"node {head} is outside 1..{n}")
            tails.append(node)
            heads.append(head - 1)
            lengths.append(source.number(at, words[place + 1]) if has_lengths else 1.0)
    source.expect(len(tails), 2 * m, "ends of edges")
    u, v, w = np.array(tails, np.int64), np.array(heads, np.int64), np.array(lengths)
    there, back = np.lexsort((w, v, u)), np.lexsort((w, u, v))
    for arc in there[(u[there] != v[back]) | (v[there] != u[back]) | (w[there] != w[back])][:1]:
        raise source.error(lines[first + 1 + u[arc]][0], "an edge is not listed alike from both its ends")
    kept = np.full(len(u), True) if directed else u <= v
    return Graph(range(1, n + 1), u[kept], v[kept], w[kept], directed=bool(directed))
