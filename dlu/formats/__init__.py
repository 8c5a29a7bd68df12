"""File formats. Importing a module registers its readers."""

from dlu.formats import dimacs, edge_list, gexf, gml, graphml, matrix_market, metis, pair_list, pajek, tntp, tntp_trips
