"""File formats. Importing a module registers its readers."""

from dlu.formats import (
    dimacs,
    edge_list,
    gexf,
    gml,
    graphml,
    matrix_market,
    metis,
    multicommodity,
    pair_list,
    pajek,
    sequences,
    tntp,
    tntp_trips,
)
