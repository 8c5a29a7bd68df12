"""The wait for the shipped race once its runs are finished, against that under an earlier commit."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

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
folder = Folder(sys.argv[1])
folder.write_rows([row | {"run_id": run.id} for row, run in zip(folder.rows(), prepare("race").runs, strict=True)])
"""


def race(scratch: Path) -> Iterator[Line]:
    """Each side is a new process, with the config of its own commit."""
    work = f"redrawing the race, over commit {_EARLIER}"
    source = scratch / _EARLIER
    if not earlier.unpack(_EARLIER, source, "dlu", "generators", "experiments", "configs"):
        yield Line(work, "", "at most 0.25", earlier.LACKING, None)
        return
    sides = {ROOT: scratch / "our-race", source: scratch / "their-race"}
    for code, folder in sides.items():
        shutil.copytree(ROOT / "results" / "race", folder, ignore=shutil.ignore_patterns("figures", "tables"))
        _seconds(code, _ADOPT_ROWS, folder)
        _seconds(code, _COMMAND, "run", "race", "--out", folder)
    redraws, idle_runs = [], []
    for _ in DRAWS:
        redraws.append(Times(*(_redraw(code, folder) for code, folder in sides.items())))
        idle_runs.append(Times(*(_seconds(code, _COMMAND, "run", "race", "--out", out) for code, out in sides.items())))
    yield no_slower(work, "17,160 runs", redraws, most=0.25)
    ours, theirs = map(_numbers, sides.values())
    same = sum(ours.get(name) == content for name, content in theirs.items())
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


def _numbers(folder: Path) -> dict[Path, bytes]:
    """The files of each instance are left out, as they hold the ids."""
    files = [path for path in folder.glob("*/*.csv") if not path.name.endswith(".instances.csv")]
    return {path.relative_to(folder): path.read_bytes() for path in files}
