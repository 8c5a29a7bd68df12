"""What to call a graph, or a list of pairs, that a program gave without a name."""

import re

# Release 0.1 called them by the start of their digest, and its results and configs still do.
DIGEST_NAME = re.compile(r"(?:graph|pairs)-([0-9a-f]{4})")


def graph_name(n: int, m: int, directed: bool) -> str:
    return f"graph of {n:,} nodes and {m:,} {'arcs' if directed else 'edges'}"


def pairs_name(q: int) -> str:
    return "1 given pair" if q == 1 else f"{q:,} given pairs"
