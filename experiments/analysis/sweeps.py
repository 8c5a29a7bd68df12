"""Which cases make one curve: those that differ in nothing but the size of their graph."""

from collections import defaultdict

import pandas as pd

from experiments.analysis.choices import choices
from experiments.analysis.labels import Label, Named
from experiments.analysis.selection import extended, numbers
from generators.families import FAMILIES

_SIZES = {"n", "rows", "cols", "layers", "width"}  # the options that set the size of a built-in family


def sweeps(frame: pd.DataFrame) -> pd.Series:
    """A `Label` per row: its case, less the swept size."""
    graphs = choices(frame, "graph")
    swept = _swept_sizes(frame, graphs)
    labels = {graph: Label((graph.without(swept[graph.name]),)) if graph else Label() for graph in set(graphs)}
    without_size = pd.Series([labels[graph] for graph in graphs], frame.index, object)
    return extended(frame, without_size, within=without_size)


def fewest_sizes(frame: pd.DataFrame) -> int:
    """The points of the shortest curve. It is 0 if a sweep also changes shape, as a cross of two sizes does."""
    graphs = pd.DataFrame({"sweep": sweeps(frame), "graph": choices(frame, "graph"), "n": numbers(frame, "n")})
    counts = []
    for _, sweep in graphs.dropna().drop_duplicates(["sweep", "graph"]).groupby("sweep"):
        ascending = sweep.sort_values("n")
        sizes = pd.DataFrame([{each.name: each.value for each in graph.options} for graph in ascending["graph"]])
        grows = all(sizes[name].is_monotonic_increasing for name in _SIZES & set(sizes))
        counts.append(len(sweep) if grows and ascending["n"].is_unique else 0)
    return min(counts, default=0)


def _swept_sizes(frame: pd.DataFrame, graphs: list[Named | None]) -> dict[str, set[str]]:
    """Per family, the options that vary and set its size. A user's has one of our names, or is its one swept number."""
    values: dict[str, dict[str, set[object]]] = defaultdict(lambda: defaultdict(set))
    for graph in filter(None, set(graphs)):
        for option in graph.options:
            if isinstance(option.value, int | float):
                values[graph.name][option.name].add(option.value)
    swept = defaultdict(set)
    for family, options in values.items():
        varying = {name for name, taken in options.items() if len(taken) > 1}
        is_users = family not in FAMILIES or FAMILIES[family].plugin is not None
        grows = frame["n"][frame["family"] == family].nunique() > 1
        swept[family] = varying if is_users and grows and len(varying) == 1 else varying & _SIZES
    return swept
