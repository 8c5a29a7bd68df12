"""Reading large files, against pandas alone and against an earlier commit."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import dlu
import generators
from tools import ROOT
from tools.bench import earlier
from tools.bench.lines import DRAWS, Line, Times, at_most, no_slower
from tools.bench.measuring import interleaved, peak_bytes

_EARLIER = "a15fecf"  # the last that read a table cell by cell
_ARCS = 1_000_000
_TNTP_HEADER = "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;\n"
# What reading adds to the resident memory of a new process, in KiB. Loading pandas is part of that.
_ADDED_MEMORY = """
import re, sys, dlu
def kibibytes(key): return int(re.search(key + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
before = kibibytes("VmRSS")
dlu.read_graph(sys.argv[1])
print(kibibytes("VmHWM") - before)
"""


class _Table(NamedTuple):
    """A kind of file, with the options under which pandas reads it and the columns in which it finds the ends."""

    name: str
    suffix: str
    options: dict[str, Any]
    ends: tuple[int, int] = (0, 1)


_TABLES = (
    _Table("CSV", ".csv", {}),
    _Table("an edge list", ".txt", {"sep": " ", "header": None}),
    _Table("TNTP", ".tntp", {"sep": "\t", "header": None, "skiprows": 1}, ends=(1, 2)),
)


def _one_thread() -> AbstractContextManager[None]:
    has_threads = hasattr(pd.options.mode, "max_threads")  # from pandas 3.1 on
    return pd.option_context("mode.max_threads", 1) if has_threads else nullcontext()


def dimacs(folder: Path) -> Iterator[Line]:
    path = folder / "large.gr"
    read = partial(dlu.read_graph, path)
    read_by_pandas = partial(pd.read_csv, path, sep=" ", skiprows=1, header=None)

    def read_by_one_thread() -> None:
        with _one_thread():
            read_by_pandas()

    def write(arcs: int, seed: int) -> None:
        dlu.write_graph(generators.generate("random", seed, n=arcs // 4, degree=4), path)

    write(500_000, seed=1)
    small = peak_bytes(read) / 500_000
    against_all_cores, against_one = [], []
    for seed in DRAWS:
        write(5_000_000, seed)
        read()  # The first read of a new file is slower, whoever makes it.
        ours, on_all_cores, on_one = interleaved([read, read_by_pandas, read_by_one_thread], repetitions=3)
        against_all_cores.append(Times(ours, on_all_cores))
        against_one.append(Times(ours, on_one))
    large = peak_bytes(read) / 5_000_000
    measured = f"{small:.0f} and {large:.0f} bytes per arc"
    yield Line("peak allocation to read DIMACS", "500,000 and 5,000,000 arcs", "linear", measured, large < 1.2 * small)
    for threads, draws in (("one thread", against_one), ("all cores, its default", against_all_cores)):
        yield no_slower(f"reading DIMACS, over pandas.read_csv on {threads}", "5,000,000 arcs", draws, most=2.5)


def tables(folder: Path) -> Iterator[Line]:
    has_earlier = earlier.unpack(_EARLIER, folder / "earlier-readers", "dlu")
    for table in _TABLES:
        for labels in ("number",) if table.name == "TNTP" else ("number", "text"):
            large, small = (folder / f"{size}{table.suffix}" for size in ("large", "small"))
            against_pandas, growths = [], []
            for seed in DRAWS:
                _write(_arcs(_ARCS, labels, seed), large)
                _write(_arcs(_ARCS // 10, labels, seed), small)
                read, read_a_tenth = (partial(dlu.read_graph, path) for path in (large, small))
                read()  # The first read of a new file is slower, whoever makes it.
                by_pandas = partial(_by_pandas, table, large)
                ours, theirs, of_a_tenth = interleaved([read, by_pandas, read_a_tenth], repetitions=5)
                against_pandas.append(Times(ours, theirs))
                growths.append(ours / of_a_tenth)
            instance = f"{table.name}, {labels} labels"
            work = "reading a million arcs, over pandas' reading and factorizing on one thread"
            yield no_slower(work, instance, against_pandas, most=5)
            yield at_most("reading ten times the rows", instance, growths, 15)
            yield _memory(instance, large, folder / "earlier-readers" if has_earlier else None)


def frames() -> Iterator[Line]:
    for labels in ("number", "text"):
        growths = []
        for seed in DRAWS:
            calls = [partial(dlu.Graph.from_frame, _arcs(size, labels, seed)) for size in (_ARCS, _ARCS // 10)]
            whole, of_a_tenth = interleaved(calls, repetitions=5)
            growths.append(whole / of_a_tenth)
        yield at_most("reading ten times the rows", f"a frame, {labels} labels", growths, 15)


def _arcs(count: int, labels: str, seed: int) -> pd.DataFrame:
    """Arcs in no order, among a quarter as many nodes, with lengths of three decimals."""
    rng = np.random.default_rng(seed)
    ends = pd.DataFrame(rng.integers(1, count // 4, (count, 2)), columns=["from", "to"])
    return (ends if labels == "number" else "n" + ends.astype(str)).assign(length=rng.uniform(0, 100, count).round(3))


def _write(arcs: pd.DataFrame, path: Path) -> None:
    if path.suffix == ".tntp":
        rows = (
            f"\t{tail}\t{head}\t900\t{time}\t{time}\t0.15\t4\t0\t0\t1\t;\n"
            for tail, head, time in arcs.itertuples(index=False)
        )
        path.write_text(_TNTP_HEADER + "".join(rows))
    else:
        is_csv = path.suffix == ".csv"
        arcs.to_csv(path, index=False, header=is_csv, sep="," if is_csv else " ")


def _by_pandas(table: _Table, path: Path) -> None:
    with _one_thread():
        frame = pd.read_csv(path, **table.options)
    pd.concat([frame.iloc[:, column] for column in table.ends]).factorize()


def _memory(instance: str, path: Path, earlier_code: Path | None) -> Line:
    work = f"memory to read a million arcs, over commit {_EARLIER}"
    if earlier_code is None:
        return Line(work, instance, "at most 0.5", earlier.LACKING, None)
    ours, theirs = (
        int(subprocess.check_output([sys.executable, "-c", _ADDED_MEMORY, path], cwd=code)) / 1024
        for code in (ROOT, earlier_code)
    )
    measured = f"{ours / theirs:.2f}; {ours:,.0f} against {theirs:,.0f} MiB"
    return Line(work, instance, "at most 0.5", measured, ours <= 0.5 * theirs, [ours / theirs])
