"""From a stored row back to what it ran on."""

import platform
import warnings
from collections.abc import Hashable, Iterator
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dlu.base.errors import InputError, NotApplicableError
from dlu.model.graph import Graph
from dlu.model.pairs import Pairs
from experiments.command.manifest import Manifest
from experiments.command.matching import runs_like
from experiments.command.recording import with_recording
from experiments.config.document import Document, FunctionName
from experiments.config.runs import Pickled, Plugin, Run
from experiments.config.sweep import read_study
from experiments.config.user_code.plugins import load_plugins, with_carried_modules
from experiments.runner.instance.building import Builder
from experiments.runner.instance.sequences import collected
from experiments.store.columns import Row
from experiments.store.folder import MANIFEST, Folder


class _Instance(NamedTuple):
    graph: Graph
    pairs: Pairs
    order: list[Hashable] | None


class Rebuilt(_Instance):
    """What a stored run ran on. It unpacks as `graph, pairs, order`.

    Attributes
    ----------
    graph : Graph
        With its own lengths, and not those of a round of `costs`.
    pairs : Pairs
        In the order in which they were asked, and with their demand if they have any.
    order : list of labels or None
        The nodes, first eliminated first; None if the algorithm was given no order.
    costs : ndarray of float or None
        The sequence of lengths, with a row per round and a length per input arc; None if the run solved none.
    """

    costs: NDArray[np.float64] | Any = None  # as with `Pairs.demand`, whoever knows the study need not test for None


def instance(directory: str | PathLike[str], run_id: str) -> Rebuilt:
    """The graph, the pairs, the order and the sequence of lengths that a row of a results folder ran on.

    They are built again from the stored config, which runs its plugins, and checked against the row's `fingerprint`.

    Parameters
    ----------
    directory : path
        A results folder.
    run_id : str
        A row's `run_id`, or enough of its start to tell it from the others.

    Returns
    -------
    Rebuilt
        A named tuple of `graph`, `pairs` and `order`. It also has the rounds of lengths, as `.costs`.

    Raises
    ------
    InputError
        If not exactly one row has such an id, or if the graph, the pairs or the order come out differently: a file or
        their plugin has changed, or draws at random without the seed. An algorithm's plugin is loaded as it now is.

    Examples
    --------
    >>> import dlu
    >>> import experiments
    >>> config = {"graphs": {"family": "grid", "rows": 4}, "algorithms": "dlu2", "measure": "counts", "figures": []}
    >>> row = experiments.run(config, "results/one-run").iloc[0]
    >>> graph, pairs, order = experiments.instance("results/one-run", row["run_id"])
    >>> graph.n, len(pairs), order[:4]
    (16, 100, [1, 2, 3, 4])
    >>> dlu.count(graph, pairs, "dlu2", order)["comparisons"] == int(row["comparisons"])
    True
    """
    run, row = find_run(directory, run_id)
    return rebuild(run, row)


def rebuild(run: Run, row: Row) -> Rebuilt:
    """Build a run's instance and order. They must match the fingerprint of its row, if that has one."""
    with with_carried_modules():
        built = Builder().build(run.instance)
        order = built.order(run)
        costs = None
        if "costs_digest" in row:
            costs = built.sequence
        elif run.instance.draws_costs:
            with suppress(NotApplicableError):  # the run was declined for that reason
                costs = collected(built.rounds())
    has_other_costs = "costs_digest" in row and row["costs_digest"] != built.costs_digest
    if has_other_costs or ("fingerprint" in row and row["fingerprint"] != built.fingerprint(order)):
        cause = "a plugin has changed, or draws at random without the seed"
        if run.reads_order:
            cause = f"the file of its order or {cause}"
        raise InputError(f"run {row['run_id']} cannot be rebuilt: {cause}")
    request = built.request
    rebuilt = Rebuilt(request.graph, built.pairs, None if order is None else request.labelled_order(order))
    rebuilt.costs = costs
    return rebuilt


def find_run(directory: str | PathLike[str], run_id: str) -> tuple[Run, Row]:
    """The run of the stored config that made the row whose id starts with `run_id`, and that row."""
    folder = Folder(directory)
    manifest = folder.manifest()
    row = _find_row(folder, run_id)
    of_other_configs = [part for part in manifest.get("merged", []) if "config" in part]
    problems = []
    for document in (each for own in (manifest, *of_other_configs) for each in stored_documents(folder, own)):
        try:
            run = _run_that_made(row, document)
        except InputError as error:
            problems.append(str(error))
            continue
        if run is not None:
            _refuse_other_bytecode(run, folder, manifest)
            return with_recording(run, folder), row
        problems.append(f"{folder.path}: run {run_id} cannot be rebuilt: a file or plugin that it used has changed")
    raise InputError(problems[0])


def _refuse_other_bytecode(run: Run, folder: Folder, manifest: Manifest) -> None:
    """A function of the running program was stored as bytecode, on which another version of Python may crash."""
    stored = str(manifest.get("versions", {}).get("python", "")).split(".")[:2]
    if stored in ([""], list(platform.python_version_tuple()[:2])):
        return
    instance = run.instance
    for choice in filter(None, (instance.graph, instance.pairs, instance.costs, *run.orderings)):
        if choice.users_function is not None and choice.users_function.file is None:
            cause = f"the {choice.kind} {choice.name!r} was stored by Python {'.'.join(stored)}"
            raise InputError(f"{folder.path}: {cause}, and only that version can run it")


def stored_documents(folder: Folder, manifest: Manifest) -> Iterator[Document]:
    """The stored config with its objects and functions, once for each folder in which its files may be."""
    objects = {digest: Pickled(digest, folder.object(digest)) for digest in manifest.get("objects", [])}
    functions = {FunctionName(kind, name): digest for kind, name, digest in manifest.get("functions", [])}
    load_plugins(tuple(Plugin(None, digest, content=objects[digest].content) for digest in functions.values()))
    for config_folder in _config_folders(folder, manifest):
        yield Document(
            manifest.get("config"),
            name=str(folder.path / MANIFEST),
            folder=config_folder,
            objects=objects,
            function_digests=dict(functions),
        )


def _find_row(folder: Folder, run_id: str) -> Row:
    rows = [row for row in folder.rows() if row["run_id"].startswith(str(run_id))]
    if len(rows) != 1:
        raise InputError(f"{folder.path}: {len(rows) or 'no'} rows have a run_id that starts with {run_id!r}")
    return rows[0]


def _config_folders(folder: Folder, manifest: Manifest) -> list[Path]:
    """Where the config's files may be: where the manifest says, or else, if the results have moved, near by."""
    results = folder.path.resolve()
    guesses = [Path.cwd(), *results.parents[:2]]
    if "config_folder" not in manifest:
        return guesses
    return [(results / manifest["config_folder"]).resolve(), *guesses]


def _run_that_made(row: Row, document: Document) -> Run | None:
    with warnings.catch_warnings(action="ignore"):  # they were given when the study ran
        runs = read_study(document).runs
    # A run's id changes with our code, and an instance's with a comment in its plugin.
    found = [run for run in runs if run.id == row["run_id"]] or runs_like([row], runs, instance_columns=("instance",))
    return found[0] if found else None
