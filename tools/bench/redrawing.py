"""The wait for an earlier commit's race once its runs are finished, against the wait under that commit."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

import pandas as pd

from tools import ROOT
from tools.bench import earlier
from tools.bench.lines import DRAWS, Line, Times, no_slower

_EARLIER = "3b0bf2f"
_COMMAND = "from experiments.command.cli import main; main()"
# A run's id depends on the code. So that there is nothing to run, each side gives the stored rows its own ids.
_ADOPT_ROWS = """
import sys
from experiments.command.study import prepare
from experiments.store.folder import Folder
folder, runs = Folder(sys.argv[1]), prepare(sys.argv[2]).runs
folder.write_rows([row | {"run_id": run.id} for row, run in zip(folder.rows(), runs, strict=True)])
"""


def race(scratch: Path) -> Iterator[Line]:
    """Each side is a new process, with the config and the runs of the earlier commit."""
    work = f"redrawing the race, over commit {_EARLIER}"
    source = scratch / _EARLIER
    if not earlier.unpack(_EARLIER, source, "dlu", "generators", "experiments", "configs", "results/race"):
        yield Line(work, "", "at most 0.25", earlier.LACKING, None)
        return
    config = source / "configs" / "race.yaml"
    sides = {ROOT: scratch / "our-race", source: scratch / "their-race"}
    for code, folder in sides.items():
        shutil.copytree(source / "results" / "race", folder, ignore=shutil.ignore_patterns("figures", "tables"))
        _seconds(code, _ADOPT_ROWS, folder, config)
        _seconds(code, _COMMAND, "run", config, "--out", folder)
    redraws, idle_runs = [], []
    for _ in DRAWS:
        redraws.append(Times(*(_redraw(code, folder) for code, folder in sides.items())))
        idle_runs.append(Times(*(_seconds(code, _COMMAND, "run", config, "--out", out) for code, out in sides.items())))
    yield no_slower(work, "17,160 runs", redraws, most=0.25)
    ours, theirs = map(_numbers, sides.values())
    same = sum(name in ours and _has_the_data(ours[name], data) for name, data in theirs.items())
    yield Line(
        "its figures and tables with the same data", "", "all", f"{same} of {len(theirs)}", 0 < same == len(theirs)
    )
    yield no_slower(f"dlu run with nothing to do, over commit {_EARLIER}", "17,160 runs", idle_runs, most=None)


def _redraw(code: Path, folder: Path) -> float:
    (folder / "report.html").unlink()
    return _seconds(code, _COMMAND, "report", folder)


def _seconds(code: Path, program: str, *arguments: str | Path) -> float:
    began = perf_counter()
    subprocess.run([sys.executable, "-c", program, *arguments], cwd=code, capture_output=True, check=True)
    return perf_counter() - began


def _numbers(folder: Path) -> dict[Path, pd.DataFrame]:
    """The files of each instance are left out, as they hold the ids."""
    files = [path for path in folder.glob("*/*.csv") if not path.name.endswith(".instances.csv")]
    return {path.relative_to(folder): pd.read_csv(path) for path in files}


def _has_the_data(ours: pd.DataFrame, theirs: pd.DataFrame) -> bool:
    """To twelve digits. Ours may have more columns."""
    try:
        pd.testing.assert_frame_equal(ours.reindex(columns=theirs.columns), theirs, rtol=1e-12, atol=0)
    except AssertionError:
        return False
    return True
