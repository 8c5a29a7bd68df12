"""A graph, a list of pairs or a sequence of lengths that a program gave without a name.

In the frame it has a key made from its digest, which is the same in every study. Readers are shown its size.
"""

import re


def key_for(kind: str, digest: str) -> str:
    """`kind` is "graph", "pairs" or "costs". The key is part of an instance's identity, so it must never change."""
    return f"{kind}-{digest[:4]}"


def is_key(name: str) -> bool:
    return re.fullmatch(r"(graph|pairs|costs)-[0-9a-f]{4}", name) is not None


def graph_title(n: int, m: int, directed: bool) -> str:
    return f"graph of {n:,} nodes and {m:,} {'arcs' if directed else 'edges'}"


def pairs_title(q: int) -> str:
    return "1 given pair" if q == 1 else f"{q:,} given pairs"


def costs_title(rounds: int) -> str:
    return "1 given round" if rounds == 1 else f"{rounds:,} given rounds"
