"""A graph, the pairs asked of it, and the simple digraph that algorithms see."""
