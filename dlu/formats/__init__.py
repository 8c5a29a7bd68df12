"""File formats. Importing a module registers its readers."""

from dlu.formats import dimacs, edge_list, graphml, matrix_market, metis, networkx_files, pajek
from dlu.formats.reading import read_graph, read_nodes, read_pairs

__all__ = [
    "dimacs",
    "edge_list",
    "graphml",
    "matrix_market",
    "metis",
    "networkx_files",
    "pajek",
    "read_graph",
    "read_nodes",
    "read_pairs",
]
