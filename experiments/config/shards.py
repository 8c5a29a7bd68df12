"""Sharing a study out among machines. The runs of an instance stay together, so that rivals are timed together."""

import re
from collections import defaultdict
from typing import NamedTuple

from dlu.base.errors import InputError
from experiments.config.runs import Run


class Shard(NamedTuple):
    """One of several shares of a study's instances."""

    number: int  # from 1
    of: int
    places: dict[str, int]  # of its runs among all those of the study, by id
    runs_in_all: int


def shard_of(runs: list[Run], written: str) -> Shard:
    """The share that is written as `I/N`. Instances are dealt out case by case, so that shards take like times."""
    found = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", str(written).strip())
    if found is None or not 1 <= int(found[1]) <= int(found[2]):
        raise InputError(f"--shard is I/N with I from 1 to N, such as 2/8, not {written!r}")
    number, of = int(found[1]), int(found[2])
    by_case: dict[str, dict[str, None]] = defaultdict(dict)
    for run in runs:
        by_case[run.instance.case][run.instance.id] = None
    instances = [instance for replicates in by_case.values() for instance in replicates]
    own = set(instances[number - 1 :: of])
    return Shard(number, of, {run.id: place for place, run in enumerate(runs) if run.instance.id in own}, len(runs))
