"""The targets for a first call with nothing cached, against the same call under an earlier commit."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tools import ROOT
from tools.bench import earlier
from tools.bench.lines import DRAWS, Line, Times, no_slower

_EARLIER = "73b9fcf"
_PROGRAM = """
import time, dlu
began = time.perf_counter()
graph = dlu.Graph.from_arcs([("a", "b", 4), ("b", "c", -1), ("a", "c", 5)])
{call}
print(time.perf_counter() - began)
"""
_CALLS = {
    "the README's example": "plan = dlu.Plan(graph, [('a', 'c')]); plan.solve(paths=True); plan.solve([9, -1, 5])",
    "dlu2 under markowitz": "dlu.solve(graph, [('a', 'c')], 'dlu2', 'markowitz')",
}


def first_calls(source: Path) -> Iterator[Line]:
    """The earlier commit is unpacked into the folder `source`."""
    work = f"a first call, over that of commit {_EARLIER}"
    if not earlier.unpack(_EARLIER, source, "dlu"):
        yield Line(work, "", "at most 0.5", earlier.LACKING, None)
        return
    for name, call in _CALLS.items():
        draws = [Times(_seconds(call, ROOT), _seconds(call, source)) for _ in DRAWS]
        yield no_slower(work, name, draws, most=0.5)


def _seconds(call: str, source: Path) -> float:
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"NUMBA_CACHE_DIR": empty, "XDG_CACHE_HOME": empty}
        command = [sys.executable, "-c", _PROGRAM.format(call=call)]
        return float(subprocess.run(command, cwd=source, env=environment, capture_output=True, check=True).stdout)
