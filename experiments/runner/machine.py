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
from experiments.runner.spec import LIBRARIES, code_digest, version_of

_ALSO_RECORDED = ("pandas", "matplotlib", "networkx", "igraph", "rustworkx", "routingkit_cch", "pyroutingkit")
_NUMBA_DEFAULTS = {
    "DISABLE_JIT": 0,
    "OPT": 3,
    "BOUNDSCHECK": 0,
    "LOOP_VECTORIZE": 1,
    "SLP_VECTORIZE": 0,
    "DEBUGINFO_DEFAULT": 0,
    "CPU_NAME": None,
    "CPU_FEATURES": None,
}


def usable_cores() -> list[int]:
    return sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else list(range(os.cpu_count() or 1))


@cache
def cpu() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text()):
            return found[1].strip()
    return platform.processor() or platform.machine()


@cache
def machine() -> str:
    """Equal on machines whose timings can be compared. It names no host."""
    from llvmlite.binding import get_host_cpu_name

    return f"{cpu()} ({get_host_cpu_name()}), {os.cpu_count()} cores, {platform.system()}"


@cache
def numba_settings() -> str | None:
    """Those of Numba's settings that change the machine code and are not at their defaults."""
    from numba import config

    changed = {name: getattr(config, name, None) for name in _NUMBA_DEFAULTS}
    changed = {name: value for name, value in changed.items() if value not in (None, _NUMBA_DEFAULTS[name])}
    if "NUMBA_ENABLE_AVX" in os.environ:  # its default depends on the CPU
        changed["ENABLE_AVX"] = config.ENABLE_AVX
    shown = {name: int(value) if isinstance(value, int) else value for name, value in changed.items()}
    return ", ".join(f"NUMBA_{name}={value}" for name, value in shown.items()) or None


def environment() -> dict[str, Any]:
    versions = {name: version for name in (*LIBRARIES, *_ALSO_RECORDED) if (version := version_of(name))}
    return {
        "versions": {"dlu": dlu.__version__, "python": platform.python_version(), **versions},
        "git_commit": _git_commit(),
        "code": code_digest(),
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
