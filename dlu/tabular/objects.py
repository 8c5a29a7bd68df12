"""The arcs of a NetworkX graph or of a DataFrame."""

import re
import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np

from dlu.base.errors import InputError
from dlu.tabular.columns import WEIGHT, plain
from dlu.tabular.links import ArcColumns, arcs_of_links, read_links
from dlu.tabular.table import FrameTable, warn_of_spellings


def networkx_arcs(network: Any, weight: Any) -> list[tuple[Hashable, Hashable, Any]]:
    """`weight` is an attribute that every edge must have, None for lengths of 1, or ... for `weight` or else 1."""
    if not hasattr(network, "is_multigraph"):
        raise InputError(f"expected a NetworkX graph, not {type(network).__name__}")
    name, edges = "weight" if weight is ... else weight, list(network.edges(data=True))
    defaults = network.graph.get("edge_default")  # where NetworkX keeps the defaults of GraphML and GEXF
    default = defaults.get(name) if isinstance(defaults, dict) else None
    lengths = [1.0 if name is None else data.get(name, default) for _, _, data in edges]
    if lacking := [edge for edge, length in zip(edges, lengths, strict=True) if length is None]:
        present = list(dict.fromkeys(key for _, _, data in lacking for key in data))
        cause = f"{len(lacking):,} of {len(edges):,} edges have no {name!r}, such as {lacking[0][:2]}"
        if weight is not ...:
            raise InputError(f"{cause}; their attributes are {present}")
        numeric = [key for key in present if any(_is_length(key, data.get(key)) for _, _, data in lacking[:99])]
        if numeric or len(lacking) < len(edges):
            advice = f"; to use one of {numeric}, call dlu.Graph.from_networkx(G, weight=)" if numeric else ""
            warnings.warn(f"{cause}, so their length is 1{advice}", stacklevel=2)
    warn_of_spellings(network.nodes, lambda cause: warnings.warn(cause, stacklevel=2))
    return [(u, v, 1.0 if length is None else length) for (u, v, _), length in zip(edges, lengths, strict=True)]


def _is_length(name: Any, value: Any) -> bool:
    usual = plain(name) in WEIGHT.aliases or re.fullmatch(WEIGHT.others, plain(name))
    return bool(usual) or (isinstance(value, int | float | np.number) and not isinstance(value, bool))


def frame_arcs(frame: Any, source: Any, target: Any, weight: Any, directed: bool | None) -> ArcColumns:
    if not hasattr(frame, "iloc") or frame.ndim != 2:
        raise InputError(f"expected a DataFrame, not {type(frame).__name__}")
    table, labels = FrameTable(frame, "graph"), list(frame.columns)
    # A column's own label wins over its number, and one named for its role over the other usual names.
    chosen = [
        labels.index(given) + 1 if given in labels else role if given is None and role in labels else given
        for given, role in ((source, "source"), (target, "target"), (weight, "weight"))
    ]
    if chosen == [None] * 3 and len(labels) > 1 and list(frame.index) == labels and not np.diag(frame).any():
        table.warn("this looks like an adjacency matrix, but each row is read as an arc; pass a SciPy sparse array")
    return arcs_of_links(read_links(table, chosen[0], chosen[1], chosen[2], False, directed), directed, table.notes)
