"""Other people's solvers: timed, not counted. Converting to and from their types is off the clock."""

from dlu.algorithms.peers import aequilibrae, libraries, routingkit

__all__ = ["aequilibrae", "libraries", "routingkit"]
