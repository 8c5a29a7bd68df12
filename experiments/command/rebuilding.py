"""From a stored row back to what it ran on."""

import warnings
from collections.abc import Hashable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from dlu.base.errors import InputError
from dlu.model.graph import Graph
from dlu.model.pairs import Pairs, labelled
from experiments.config.document import Document
from experiments.config.plugins import Plugin, load_plugins
from experiments.config.runs import Parcel, Run
from experiments.config.sweep import read_study
from experiments.runner.instances import Builder
from experiments.store.columns import Row
from experiments.store.describing import describe_runs
from experiments.store.folder import MANIFEST, Folder

# A run's id changes with the code. These columns do not, and tell the runs of a config apart.
_SAME_RUN = ("instance", "part", "paths", "loads", "algorithm", "algorithm_options", "ordering", "ordering_options")


class Rebuilt(NamedTuple):
    """`order` lists the labels, first eliminated first; it is None if the algorithm was given none."""

    graph: Graph
    pairs: Pairs
    order: list[Hashable] | None


def instance(directory: str | PathLike[str], run_id: str) -> Rebuilt:
    """The graph, the pairs and the order that a row of a results folder ran on.

    They are built again from the stored config, which runs its plugins, and checked against the row.
    """
    return rebuild(*find_run(directory, run_id))


def rebuild(run: Run, row: Row) -> Rebuilt:
    built = Builder().build(run.instance)
    request, order = built.request, built.order(run)
    if built.remember(run, order) != row.get("fingerprint", built.remember(run, order)):
        raise InputError(
            f"run {row['run_id']} cannot be rebuilt: a plugin has changed, or draws at random without the seed"
        )
    labels = None if order is None else request.labelled_order(order)
    return Rebuilt(request.graph, labelled(request.graph, request.sources, request.targets, built.own_demand), labels)


def find_run(directory: str | PathLike[str], run_id: str) -> tuple[Run, Row]:
    """A row, by its id or the start of that, and the run of the stored config that made it."""
    folder = Folder(directory)
    manifest = folder.manifest()
    rows = [row for row in folder.rows() if row["run_id"].startswith(str(run_id))]
    if len(rows) != 1:
        raise InputError(f"{folder.path}: {len(rows) or 'no'} rows have a run_id that starts with {run_id!r}")
    stored = [(folder.path.resolve() / manifest["config_folder"]).resolve()] if "config_folder" in manifest else []
    parcels = {digest: Parcel(digest, folder.object(digest)) for digest in manifest.get("objects", [])}
    digests = {(kind, name): digest for kind, name, digest in manifest.get("functions", [])}
    load_plugins(tuple(Plugin(None, digest, content=parcels[digest].content) for digest in digests.values()))
    problems = []
    for home in [*stored, Path.cwd(), *folder.path.resolve().parents[:2]]:  # in case the folder has moved
        try:
            with warnings.catch_warnings(action="ignore"):
                document = Document(manifest.get("config"), str(folder.path / MANIFEST), home)
                runs = read_study(replace(document, parcels=parcels, digests=dict(digests))).runs
        except InputError as error:
            problems.append(str(error))
            continue
        for run, described in zip(runs, describe_runs(runs).values(), strict=True):
            if all(described.get(name) == rows[0].get(name) for name in _SAME_RUN):
                return run, rows[0]
        problems.append(f"{folder.path}: run {run_id} cannot be rebuilt: a file or plugin that it used has changed")
    raise InputError(problems[0])
