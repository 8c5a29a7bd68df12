"""Measure every target, and print them: python -m tools.bench WORK RESULTS.

Each finished section is kept in the folder WORK, so a stopped benchmark goes on from there unless the code has
changed. Only when all are there does WORK replace the folder RESULTS.
"""

import json
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from time import perf_counter

from dlu.base import atomic
from dlu.base.digests import source_digest
from dlu.base.errors import InputError
from experiments.runner.worker import allocator
from experiments.tables.markdown import markdown_table
from tools import ROOT
from tools.bench import (
    choosing,
    first_calls,
    loads,
    orderings,
    paths,
    pricing,
    reading,
    redrawing,
    runner,
    sequences,
    solvers,
    study,
)
from tools.bench.lines import Line

Section = Callable[[], Iterator[Line]]

_MEASURED_CODE = ("dlu", "generators", "experiments", "tools/bench", "configs/speed.yaml", "configs/pricing.yaml")
_HEAD = ("Work", "Instance", "Target", "Median (range)", "")
_VERDICTS = {True: "met", False: "**missed**", None: ""}


def _sections(work: Path, scratch: Path) -> dict[str, Section]:
    return {
        "study": partial(study.speed_study, work),
        "fractional lengths": solvers.fractional_lengths,
        "tables": solvers.tables,
        "scattered loads": loads.scattered,
        "loads of tables": loads.tables,
        "AequilibraE": loads.against_aequilibrae,
        "dense": solvers.dense,
        "a million nodes": solvers.million_nodes,
        "auto": partial(choosing.auto, work),
        "first calls": partial(first_calls.first_calls, scratch / "earlier"),
        "printed": solvers.printed,
        "printed with paths": paths.printed,
        "dlu2 with paths": paths.against_searches,
        "pricing": pricing.jobs,
        "four nodes": paths.four_nodes,
        "planning": solvers.planning,
        "counting": orderings.counting,
        "stepping": orderings.stepping,
        "ordering": orderings.ordering,
        "dissecting": orderings.dissecting,
        "searching": orderings.searching,
        "reading": partial(reading.dimacs, scratch),
        "reading tables": partial(reading.tables, scratch),
        "reading frames": reading.frames,
        "overhead": partial(runner.overhead, scratch),
        "redrawing": partial(redrawing.race, scratch),
        "twins": partial(runner.twins, scratch),
        "kept answers": partial(sequences.kept_answers, scratch),
        "plain loop": partial(sequences.plain_loop, scratch),
        "verdicts": partial(runner.verdicts, scratch),
        "set-ups": partial(runner.set_ups, scratch),
    }


def measure(sections: Mapping[str, Section], record: Path, code: str | None) -> list[Line]:
    """The lines of all the sections. Those that `record` holds for this `code` are not measured again."""
    stored = json.loads(record.read_text()) if record.exists() else {}
    finished = stored["sections"] if stored.get("code") == code else {}
    for name, section in sections.items():
        if name not in finished:
            began = perf_counter()
            lines = [line._asdict() for line in section()]
            finished[name] = {"seconds": round(perf_counter() - began), "lines": lines}
            text = json.dumps({"code": code, "sections": finished}, indent=1, default=lambda scalar: scalar.item())
            atomic.write(record, text.encode() + b"\n")
        print(f"{name}: measured in {finished[name]['seconds']} s", file=sys.stderr)
    return [Line(**line) for name in sections for line in finished[name]["lines"]]


def main(work: Path, results: Path) -> None:
    allocator.settle()
    code = source_digest(*(ROOT / path for path in _MEASURED_CODE))
    with tempfile.TemporaryDirectory() as scratch:
        lines = measure(_sections(work, Path(scratch)), work / "targets.json", code)
    rows = [[line.work, line.instance, line.target, line.measured, _VERDICTS[line.met]] for line in lines]
    table = markdown_table(_HEAD, rows, left_aligned=len(_HEAD))
    (work / "targets.md").write_text(table)
    shutil.rmtree(results, ignore_errors=True)
    shutil.move(work, results)
    print(table)


if __name__ == "__main__":
    try:
        main(*map(Path, sys.argv[1:]))
    except InputError as error:
        sys.exit(str(error))
