"""A stored run as files that stand alone."""

import csv
import os
import warnings
from pathlib import Path
from typing import Any

import yaml

from dlu.base import atomic
from dlu.base.errors import InputError
from dlu.formats.writing import write_graph, write_graphml
from experiments.command.rebuilding import find_run, rebuild

_ORDERING = '''import csv
from pathlib import Path

import dlu


@dlu.register_ordering
def exported(graph, pairs):
    """The order in order.csv."""
    by_text = {str(node): node for node in graph.nodes}
    with Path(__file__).with_name("order.csv").open(encoding="utf-8", newline="") as file:
        return [by_text[row["node"]] for row in csv.DictReader(file)]
'''


def export(directory: Path, run_id: str, out: Path) -> Path:
    """Write the run's graph, pairs and order, and return the config that repeats it on them."""
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(f"{out}: is in use; name a new or empty folder")
    run, row = find_run(directory, run_id)
    graph, pairs, order = rebuild(run, row)
    out.mkdir(parents=True, exist_ok=True)
    numbered = graph.nodes == list(range(1, graph.n + 1)) and not graph.centroids
    name = "graph.gr" if numbered else "graph.graphml"
    (write_graph if numbered else write_graphml)(graph, out / name)
    if pairs.demand is None:
        _write_csv(out / "pairs.csv", ("source", "target"), pairs)
    else:
        rows = ((*pair, demand) for pair, demand in zip(pairs, pairs.demand.tolist(), strict=True))
        _write_csv(out / "pairs.csv", ("source", "target", "demand"), rows)
    files = [plugin.path for plugin in run.plugins if plugin.path and run.algorithm.digest]
    plugins = [os.path.relpath(path, out.resolve()) for path in files]
    if any(plugin.digest == run.algorithm.digest and not plugin.path for plugin in run.plugins):
        warnings.warn(f"{run.algorithm.name} was defined in a program; put it in a file under `plugins:`", stacklevel=1)
    config: dict[str, Any] = {
        "name": f"run-{row['run_id'][:8]}",
        "graphs": {"file": name},
        "pairs": {"file": "pairs.csv", "header": True},
        "algorithms": {"name": run.algorithm.name, **run.algorithm.given},
        "paths": run.paths,
        "loads": run.loads or None,
        "measure": "counts" if run.counts_only else None,
        "repeats": run.repeats,
        "timeout": run.timeout,
        "memory_limit": run.memory_limit,
    }
    if costs := run.instance.costs:
        config["costs"] = {"kind": costs.name, "seed": run.instance.seed_for(costs), **costs.options}
    if order is not None:
        _write_csv(out / "order.csv", ("node",), ([node] for node in order))
        atomic.write(out / "order.py", _ORDERING)
        config["orderings"], plugins = "exported", [*plugins, "order.py"]
    config = {key: value for key, value in (config | {"plugins": plugins or None}).items() if value is not None}
    atomic.write(out / "config.yaml", yaml.safe_dump(config, sort_keys=False, default_flow_style=None))
    return out / "config.yaml"


def _write_csv(path: Path, names: tuple[str, ...], rows: Any) -> None:
    with atomic.replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows([names, *rows])
