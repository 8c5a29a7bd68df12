"""What a sweep would run, for `--dry-run`."""

from typing import NamedTuple

import pandas as pd

from dlu.algorithms import ALGORITHMS
from dlu.base.errors import NotApplicableError
from dlu.model.graph import Graph
from dlu.model.request import Request
from experiments.analysis.selection import names
from experiments.command.forecast import Forecast
from experiments.command.resuming import finished_rows
from experiments.config.runs import Instance, Run
from experiments.config.sweep import Study
from experiments.runner.instance.building import Builder
from experiments.store.columns import to_frame
from experiments.store.folder import Folder
from generators import make_pairs
from generators.families import size_of

_BYTES_PER_PAIR = 24
_BYTES_PER_ARC = 8
_NAMING_COLUMNS = ("run_id", "case", "replicate", "ordering", "algorithm")


class _Size(NamedTuple):
    """The numbers of nodes, arcs and pairs."""

    n: int
    m: int
    q: int


def preview(study: Study, folder: Folder, *, fresh: bool, retime: bool) -> pd.DataFrame:
    """A row of text per run. Generated graphs are sized, not built; nothing is written."""
    finished = {} if fresh else finished_rows(study, folder, retime=retime)
    builder = Builder(quiet=False)
    instances = {run.instance.id: run.instance for run in study.runs}
    sizes = {instance.id: _size(instance, builder) for instance in instances.values()}
    planned = to_frame(study.config_columns[run.id] for run in study.runs)
    table = pd.DataFrame({column: names(planned, column) for column in _NAMING_COLUMNS})
    table["memory (MiB)"] = [_predicted_memory(run, sizes[run.instance.id]) for run in study.runs]
    table["state"] = ["finished" if run.id in finished else "to run" for run in study.runs]
    return table


def outlook(study: Study, folder: Folder, states: pd.Series, jobs: int) -> str:
    """How many runs there are, and how long those "to run" may take if the folder has rows to tell."""
    pending = [run for run, state in zip(study.runs, states, strict=True) if state == "to run"]
    sentence = f"{len(study.runs)} runs, {len(pending)} to run"
    left = Forecast((study.config_columns[run.id] for run in pending), folder).left()
    if left is None or not pending:
        return sentence
    sentence += f", in {left.shared_by(max(jobs, 1))}"
    if left.guessed:
        sentence += f"; {left.guessed} of them are of a case or method that has not run, and may take far longer"
    return sentence


def _predicted_memory(run: Run, size: _Size | None) -> str:
    predict = ALGORITHMS[run.algorithm.name].traits.memory
    if size is None or predict is None or run.counts_only:
        return "unknown"
    total = predict(size.n, size.m, size.q) + _BYTES_PER_ARC * size.m + _BYTES_PER_PAIR * size.q
    return f"{total / 2**20:,.1f}"


def _size(instance: Instance, builder: Builder) -> _Size | None:
    """None for a user's family or pattern, or for pairs that the graph cannot give."""
    if instance.pairs.is_users_function:
        return None
    try:
        if instance.graph.kind == "family":
            return _generated_size(instance, builder)
        network = Request(builder.graph(instance), []).network
        return _Size(network.n, network.m, len(builder.pairs(instance)))
    except NotApplicableError:
        return None


def _generated_size(instance: Instance, builder: Builder) -> _Size | None:
    family = instance.graph
    size = size_of(family.name, **family.options)
    if size is None:
        return None
    n, m = size
    if not family.options.get("directed", True):
        m *= 2  # an edge is two arcs
    pairs = instance.pairs
    if pairs.name == "all":
        return _Size(n, m, n * (n - 1))
    if pairs.kind != "pattern":
        return _Size(n, m, len(builder.pairs(instance)))
    without_arcs = Graph(range(n), [], [], [])
    return _Size(n, m, len(make_pairs(pairs.name, without_arcs, **pairs.options)))
