"""File formats. Importing a module registers its readers."""

from dlu.formats import (
    dimacs,
    edge_list,
    gexf,
    gml,
    graphml,
    matrix_market,
    metis,
    pair_list,
    pajek,
    tntp,
    tntp_trips,
)
from dlu.formats.reading import read_graph, read_nodes, read_pairs

__all__ = [
    "dimacs",
    "edge_list",
    "gexf",
    "gml",
    "graphml",
    "matrix_market",
    "metis",
    "pair_list",
    "pajek",
    "read_graph",
    "read_nodes",
    "read_pairs",
    "tntp",
    "tntp_trips",
]
