"""What a results folder's manifest says of a study: its config, its environment and its inputs."""

import os
import warnings
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dlu.base.errors import InputError
from dlu.model.graph import Graph
from experiments.config.runs import Choice, Instance
from experiments.config.sweep import Study
from experiments.runner.instance.building import Builder, given_order, given_sequence
from experiments.runner.machine import environment
from experiments.store.folder import MANIFEST, Folder

Manifest = dict[str, Any]


def read_inputs(study: Study) -> Manifest:
    """Read each file and dataset once, so that a bad one stops the sweep before it starts.

    Returns what the manifest keeps of that: how each file was read, and the warnings.
    """
    builder = Builder(quiet=False)
    instances: dict[str, Instance] = {}  # one of each case
    for run in study.runs:
        instances.setdefault(run.instance.case, run.instance)
    order_files = _order_files(study)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        for instance in sorted(instances.values(), key=lambda instance: instance.graph_key):
            if instance.graph.kind != "family":
                builder.graph(instance)
            has_given_pairs = instance.pairs.kind != "pattern" or instance.trips
            # Only a worker can limit a user's family or pattern.
            runs_users_code = instance.graph.is_users_function or instance.pairs.is_users_function
            if has_given_pairs and not runs_users_code:
                builder.pairs(instance)
            if instance.costs and instance.costs.kind in ("file", "object") and not runs_users_code:
                _check_fit(given_sequence, instance.costs, instance, builder)
            for file in order_files.pop(instance.graph_key, {}).values():
                _check_fit(given_order, file, instance, builder)
    config_folder = f"{study.document.folder}{os.sep}"
    messages = [str(each.message).replace(config_folder, "") for each in caught if each.category is UserWarning]
    return {"inputs": builder.readings, "input_warnings": list(dict.fromkeys(messages))}


def _order_files(study: Study) -> dict[str, dict[str, Choice]]:
    """By the key of each graph that can be built here, the files of its orders by name."""
    files: dict[str, dict[str, Choice]] = defaultdict(dict)
    for run in study.runs:
        for ordering in run.orderings:
            if ordering.kind == "file" and not run.instance.graph.is_users_function:
                files[run.instance.graph_key][ordering.name] = ordering
    return files


def _check_fit(read: Callable[[Choice, Graph], object], given: Choice, instance: Instance, builder: Builder) -> None:
    """Whether a sequence or an order fits depends on the graph, which the error therefore names."""
    try:
        read(given, builder.graph(instance))
    except InputError as error:
        raise InputError(f"{error} (for the graph {instance.graph.label})") from None


def describe_study(study: Study, folder: Folder, *, jobs: int, threads: int, will_run: bool) -> Manifest:
    """The config, and the environment of the runs. If none `will_run`, the stored environment stays."""
    ingredients = {each.name: each.value for run in study.runs for each in run.ingredients()}
    manifest = {"config": study.config.model_dump(), "runs": len(study.runs), "ingredients": ingredients}
    if study.shard is not None:
        manifest["shard"] = study.shard._asdict()
    if not will_run and (folder.path / MANIFEST).exists():
        return {key: value for key, value in folder.manifest().items() if key != "shard"} | manifest
    return manifest | environment() | {"jobs": jobs, "threads": threads}


def describe_sources(study: Study, folder: Folder) -> Manifest:
    """Where `experiments.instance` will find the study's files, objects and functions."""
    document = study.document
    manifest: Manifest = {}
    if any(run.plugins or any(choice.path for choice in run.choices) for run in study.runs):
        manifest["config_folder"] = relative_path(document.folder, start=folder.path)
    if document.objects:
        functions = document.pickled_functions()
        manifest["objects"] = list(document.objects)
        manifest["functions"] = [[kind, name, pickled.digest] for (kind, name), pickled in functions.items()]
    return manifest


def relative_path(path: Path, start: Path) -> str:
    try:
        return Path(os.path.relpath(path, start.resolve())).as_posix()
    except ValueError:  # they are on different drives
        return str(path)
