"""What a sweep would run, for `--dry-run`."""

from contextlib import suppress

import pandas as pd

from dlu.algorithms import ALGORITHMS
from dlu.base.errors import NotApplicableError
from dlu.model.graph import Graph
from dlu.model.request import Request
from experiments.analysis.selection import names
from experiments.command.study import finished_rows
from experiments.config.runs import Instance
from experiments.config.sweep import Study
from experiments.runner.instances import Builder
from experiments.store.columns import to_frame
from experiments.store.describing import describe_runs
from experiments.store.folder import Folder
from generators import make_pairs
from generators.families import size_of

_BYTES_PER_PAIR, _BYTES_PER_ARC = 24, 8


def preview(study: Study, folder: Folder, fresh: bool, retime: bool) -> pd.DataFrame:
    """A row of text per run. Generated graphs are sized, not built; nothing is written."""
    finished = {} if fresh else finished_rows(study, folder, retime)
    builder = Builder(quiet=False)
    sizes = {key: _size(instance, builder) for key, instance in {r.instance.id: r.instance for r in study.runs}.items()}
    planned = to_frame(describe_runs(study.runs).values())
    table = pd.DataFrame(
        {name: names(planned, name) for name in ("run_id", "case", "replicate", "ordering", "algorithm")}
    )
    memory = []
    for run in study.runs:
        size, predict = sizes[run.instance.id], ALGORITHMS[run.algorithm.name].traits.memory
        if size is None or predict is None or run.counts_only:
            memory.append("unknown")
        else:
            n, m, q = size
            memory.append(f"{(predict(n, m, q) + _BYTES_PER_ARC * m + _BYTES_PER_PAIR * q) / 2**20:,.1f}")
    table["memory (MiB)"] = memory
    table["state"] = ["finished" if run.id in finished else "to run" for run in study.runs]
    return table


def _size(instance: Instance, builder: Builder) -> tuple[int, int, int] | None:
    """Nodes, arcs and pairs; None for a user's family, or for pairs that the graph cannot give."""
    graph, pairs = instance.graph, instance.pairs
    with suppress(NotApplicableError):
        if graph.kind != "family":
            network = Request(builder.graph(instance)[0], []).network
            return network.n, network.m, len(builder.pairs(instance))
        if size := size_of(graph.name, **graph.options):
            n, m = size[0], size[1] * (1 if graph.options.get("directed", True) else 2)
            if pairs.name == "all":
                return n, m, n * (n - 1)
            if pairs.kind != "pattern":
                return n, m, len(builder.pairs(instance))
            return n, m, len(make_pairs(pairs.name, Graph(range(n), [], [], []), **pairs.options))
    return None
