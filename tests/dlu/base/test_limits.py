"""How much memory a process may take, and what is said when that is too little."""

import re
import subprocess
import sys

import pytest
from support import linux_only

from dlu.base import limits

pytestmark = pytest.mark.slow


MIB = 2**20


@pytest.mark.parametrize(
    ("membership", "folder", "names"),
    [
        ("0::/slurm/job/step", "slurm/job", ("memory.max", "memory.current", "inactive_file")),
        (
            "5:cpu:/x\n4:memory:/slurm/job/step",
            "memory/slurm/job",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ),
    ],
)
def test_free_memory_is_what_the_tightest_group_has_left(tmp_path, monkeypatch, membership, folder, names):
    (tmp_path / folder / "step").mkdir(parents=True)
    files = {
        f"step/{names[0]}": "max",
        names[0]: 200 * MIB,
        names[1]: 150 * MIB,
        "memory.stat": f"{names[2]} {30 * MIB}",
    }
    for name, content in files.items():
        (tmp_path / folder / name).write_text(f"{content}\n")
    (tmp_path / "own").write_text(membership + "\n")
    monkeypatch.setattr(limits, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(limits, "_GROUPS", tmp_path)
    assert limits.available_memory() == 80 * MIB


@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
@linux_only
def test_under_ulimit_a_matrix_that_cannot_be_had_is_refused(limit):
    program = f"""if True:
        import resource, dlu, generators, psutil
        from dlu.base import limits
        limits.available_memory = lambda: 2**40
        graph = generators.generate("grid", rows=150)
        most = psutil.Process().memory_info().vms + 2**30
        resource.setrlimit(resource.{limit}, (most, most))
        dlu.solve(graph, [(1, 2)], "dlu2")
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert re.search("NotApplicableError: dlu2, .* GiB is free; use dlu-sparse", done.stderr), done.stderr
