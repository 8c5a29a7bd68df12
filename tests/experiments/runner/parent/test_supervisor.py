"""A worker is stopped at its limits, and ends with its parent."""

import sys

import psutil
import pytest
from support import TINY, command, gone, kill_command, needs_sh, start, wait_until, write_config

import experiments

pytestmark = pytest.mark.slow


def test_the_check_runs_within_the_memory_limit(tmp_path):
    (tmp_path / "p.py").write_text(
        "import time, numpy\nfrom experiments.runner.instance.verify import Oracle\n"
        "Oracle.check = lambda *_: (numpy.ones(2**25), time.sleep(9999))[1]\n"
    )
    done = command("run", write_config(tmp_path, **TINY, plugins="p.py", memory_limit=100), cwd=tmp_path)
    assert "out-of-memory" in done.stderr


@needs_sh
def test_a_worker_behind_a_launcher_is_the_one_watched(tmp_path, monkeypatch):
    (launcher := tmp_path / "python").write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    (tmp_path / "p.py").write_text(
        "import time, numpy, dlu\n@dlu.register_algorithm\ndef big(g, p): numpy.ones(2**25), time.sleep(9999)\n"
    )
    config = write_config(tmp_path, **TINY | {"algorithms": "big"}, plugins="p.py", memory_limit=100)
    with pytest.warns(UserWarning, match="1 of 1 runs failed"):
        frame = experiments.run(config, tmp_path / "out")
    assert frame["message"][0].startswith("stopped at the memory limit")


@pytest.mark.skipif(sys.platform == "darwin", reason="there a thread watches the parent, and needs the interpreter")
def test_a_worker_in_a_compiled_loop_dies_with_its_parent(tmp_path):
    source = "import dlu, pathlib\n@dlu.register_algorithm\ndef stuck(graph, pairs):\n"
    (tmp_path / "p.py").write_text(
        f"{source}    pathlib.Path({str(tmp_path / 'began')!r}).touch()\n    sum(range(10**13))\n"
    )
    sweep = start(write_config(tmp_path, **TINY | {"plugins": "p.py", "algorithms": "stuck"}), tmp_path / "out")
    wait_until((tmp_path / "began").exists)
    *_, worker = psutil.Process(sweep.pid).children(recursive=True)  # On Windows, launchers come before it.
    second = command("run", tmp_path / "study.yaml", "--out", tmp_path / "out")
    kill_command(sweep)
    sweep.communicate()
    wait_until(lambda: gone(worker))
    assert second.returncode == 2
    assert "another dlu is writing" in second.stderr
