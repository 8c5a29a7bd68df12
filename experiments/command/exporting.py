"""A stored run as files that stand alone."""

import csv
import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from dlu.base import atomic
from dlu.formats.writing import write_graph, write_graphml
from dlu.model.graph import Graph
from dlu.model.pairs import Pairs
from experiments.command.new_folder import new_folder
from experiments.command.rebuilding import find_run, rebuild
from experiments.config.document import as_yaml
from experiments.config.runs import Run
from experiments.store.columns import Row


def export(directory: Path, run_id: str, out: Path) -> Path:
    """Write the run's graph, pairs, order and lengths, and return the config that repeats it on them."""
    with new_folder(out) as draft:
        _write_files(*find_run(directory, run_id), draft)
    return out / "config.yaml"


def _write_files(run: Run, row: Row, out: Path) -> None:
    rebuilt = rebuild(run, row)
    graph, pairs, order = rebuilt
    graph_file = _write_graph(graph, out)
    _write_pairs(pairs, out / "pairs.csv")
    config: dict[str, Any] = {
        "name": f"run-{row['run_id'][:8]}",
        "graphs": {"file": graph_file},
        "pairs": {"file": "pairs.csv", "header": True},
        **_settings(run),
    }
    if rebuilt.costs is not None:
        with atomic.replacing(out / "costs.npy") as draft:
            np.save(draft, rebuilt.costs)
        config.setdefault("costs", {"file": "costs.npy"})
    if order is not None:
        _write_csv(out / "order.csv", ("node",), ([node] for node in order))
        config["orderings"] = {"file": "order.csv"}
    if plugins := _plugins_of_algorithm(run, out):
        config["plugins"] = plugins
    atomic.write(out / "config.yaml", as_yaml(config))


def _write_graph(graph: Graph, out: Path) -> str:
    """Write DIMACS, or GraphML if the graph has labels or centroids. Returns the file's name."""
    if graph.nodes == list(range(1, graph.n + 1)) and not graph.centroids:
        write_graph(graph, out / "graph.gr")
        return "graph.gr"
    write_graphml(graph, out / "graph.graphml")
    return "graph.graphml"


def _write_pairs(pairs: Pairs, path: Path) -> None:
    if pairs.demand is None:
        _write_csv(path, ("source", "target"), pairs)
    else:
        rows = ((*pair, demand) for pair, demand in zip(pairs, pairs.demand.tolist(), strict=True))
        _write_csv(path, ("source", "target", "demand"), rows)


def _write_csv(path: Path, header: tuple[str, ...], rows: Iterable[Iterable[object]]) -> None:
    with atomic.replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows([header, *rows])


def _plugins_of_algorithm(run: Run, out: Path) -> list[str]:
    """The study's plugin files, relative to `out`, if the algorithm is the user's. Nothing else needs them."""
    function = run.algorithm.users_function
    if function is None:
        return []
    if function.file is None:
        warnings.warn(f"{run.algorithm.name} was defined in a program; put it in a file under `plugins:`", stacklevel=1)
    return [os.path.relpath(plugin.path, out.resolve()) for plugin in run.plugins if plugin.path is not None]


def _settings(run: Run) -> dict[str, Any]:
    """The keys of a config that say what to run on the instance, and how."""
    settings = {
        "algorithms": {"name": run.algorithm.name, **run.algorithm.given},
        "paths": run.paths,
        "loads": run.loads or None,
        "measure": "counts" if run.counts_only else None,
        "repeats": run.repeats,
        "timeout": run.timeout,
        "memory_limit": run.memory_limit,
    }
    costs = run.instance.costs
    if costs is not None and run.instance.draws_costs:
        settings["costs"] = {"kind": costs.name, "seed": run.instance.seed_for(costs), **costs.options}
    return {key: value for key, value in settings.items() if value is not None}
