"""Other people's solvers: timed, not counted. Converting to and from their types is off the clock."""

from dlu.algorithms.peers import aequilibrae, graph_libraries, hierarchies
