"""Computing a study's sequences of lengths before its runs, and keeping them in its results folder."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from time import monotonic

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError, NotApplicableError
from experiments.command.terminal import say
from experiments.config.runs import Instance, Run
from experiments.config.user_code.plugins import describe
from experiments.runner.instance.building import Builder
from experiments.runner.instance.sequences import collected, digest_of_sequence, rounds_of_kind
from experiments.store.folder import Folder

_SECONDS_BETWEEN_LINES = 2


def with_recording(run: Run, folder: Folder) -> Run:
    """The run, told where the folder keeps its sequence."""
    if not run.instance.records_costs:
        return run
    return replace(run, instance=replace(run.instance, recording=folder.sequence_path(run.instance.id).absolute()))


def recorded_digest(instance: Instance, folder: Folder) -> str | None:
    """That of the sequence which the folder keeps for an instance. A damaged one counts as none."""
    try:
        return digest_of_sequence(np.load(folder.sequence_path(instance.id)))
    except (OSError, ValueError, EOFError):
        return None


def unrecorded(runs: list[Run], folder: Folder) -> list[Instance]:
    """The instances whose sequences these runs need, and the folder lacks."""
    needed = {run.instance.id: run.instance for run in runs if run.instance.records_costs and not run.counts_only}
    return [instance for instance in needed.values() if recorded_digest(instance, folder) is None]


def record_sequences(instances: list[Instance], folder: Folder) -> dict[str, str]:
    """Compute and keep their sequences. Returns, by id, why an instance has none."""
    builder = Builder()
    refusals = {}
    for instance in instances:
        assert instance.costs is not None
        title = f"{instance.costs.label} on {instance.graph.label}"
        try:
            sequence = collected(_telling_progress(instance, builder, title))
        except NotApplicableError as reason:
            warnings.warn(f"{title}: {reason}", stacklevel=1)
            refusals[instance.id] = str(reason)
        except InputError as error:
            raise InputError(f"{title}: {error}") from None
        except (Exception, SystemExit) as error:
            raise InputError(f"{title}: {describe(error)}") from None
        else:
            folder.keep_sequence(instance.id, sequence)
    return refusals


def _telling_progress(instance: Instance, builder: Builder, title: str) -> Iterator[Array]:
    """The rounds, with a line now and then, and one at the end."""
    with warnings.catch_warnings(action="ignore"):  # they were given when the inputs were read
        graph = builder.graph(instance)
        pairs = builder.pairs(instance)
    began = last_line = monotonic()
    reports: list[str] = []
    number = 0
    say(f"{title}: computing the rounds, off the clock")
    for number, lengths in enumerate(rounds_of_kind(instance, graph, pairs, reports.append), start=1):
        if monotonic() - last_line > _SECONDS_BETWEEN_LINES:
            last_line = monotonic()
            say("; ".join([f"  round {number:,} after {last_line - began:,.0f} s", *reports[-1:]]))
        yield lengths
    rounds = "1 round" if number == 1 else f"{number:,} rounds"
    say("; ".join([f"  {rounds} in {monotonic() - began:,.1f} s", *reports[-1:]]))
