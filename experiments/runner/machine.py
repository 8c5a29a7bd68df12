"""What kind of machine and software a run was timed on."""

import os
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import psutil

import dlu
from dlu.base.digests import digest_of
from experiments.config.runs import LIBRARIES, this_code, version_of

_ALSO_RECORDED = (
    "pandas",
    "matplotlib",
    "networkx",
    "igraph",
    "rustworkx",
    "routingkit_cch",
    "pyroutingkit",
    "highspy",
)


def usable_cores() -> list[int]:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


@cache
def cpu() -> str:
    """The name of the processor."""
    with suppress(OSError):
        if found := re.search(r"model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text()):
            return found[1].strip()
    return platform.processor() or platform.machine()


@cache
def machine() -> str:
    """A description that is equal on machines whose timings can be compared. It names no host."""
    from llvmlite.binding import get_host_cpu_name

    return f"{cpu()} ({get_host_cpu_name()}), {os.cpu_count()} cores, {platform.system()}"


def environment() -> dict[str, Any]:
    """What a manifest records of the software and the machine."""
    installed = {name: version_of(name) for name in (*LIBRARIES, *_ALSO_RECORDED) if version_of(name)}
    return {
        "versions": {"dlu": dlu.__version__, "python": platform.python_version(), **installed},
        "git_commit": _git_commit(),
        "code": digest_of(this_code().bare, this_code().versions)[:16],
        "cpu": cpu(),
        "machine": machine(),
        "memory_gib": round(psutil.virtual_memory().total / 2**30, 1),
    }


def _git_commit() -> str | None:
    """The checkout's commit, or the one that pip installed from; None otherwise."""
    root = Path(dlu.__file__).parent.parent
    if (root / ".git").exists():
        with suppress(OSError, subprocess.SubprocessError):
            command = ["git", "-C", str(root), "rev-parse", "HEAD"]
            return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    for record in root.glob("dlu-*.dist-info/direct_url.json"):
        if found := re.search(r'"commit_id":\s*"(\w+)"', record.read_text()):
            return found[1]
    return None
