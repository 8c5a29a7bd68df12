"""Size limits, checked before anything of that size is allocated."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from dlu.base.errors import InputError, NotApplicableError

MAX_NODES = 100_000_000
MAX_ARCS = 1_000_000_000
MAX_PAIRS = 1_000_000_000
MAX_FILE_BYTES = 4 * 2**30
MAX_EXPANSION = 200  # of a compressed file, once past 64 MiB; real ones expand about fivefold

_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_ALWAYS_FITS = 2**26
_BYTES_PER_ITEM = 48  # an arc or a pair, with the sort that first touches it


def available_memory() -> int:
    """Bytes that can be allocated now, within the limit of every control group that this process is in."""
    return max(min([psutil.virtual_memory().available, *_room_in_groups()]), 0)


def _room_in_groups() -> Iterator[int]:
    """A Slurm job's limit is on a group above the process's own. Files in the page cache can be dropped."""
    memberships = "0::/\n1:memory:/"
    with suppress(OSError):
        memberships = _OWN_GROUPS.read_text()
    for controllers, group in re.findall(r"(?m)^\d+:(|(?:[^:\n]*,)?memory(?:,[^:\n]*)?):/(.*)$", memberships):
        root, limit, used, prefix = (
            (_GROUPS / "memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_")
            if controllers
            else (_GROUPS, "memory.max", "memory.current", "")
        )
        for folder in (root / each for each in (Path(group), *Path(group).parents)):
            with suppress(OSError, ValueError):
                room = int((folder / limit).read_text())
                with suppress(OSError, ValueError):
                    room -= int((folder / used).read_text())
                    cached = re.findall(rf"(?m)^{prefix}(?:in)?active_file (\d+)", (folder / "memory.stat").read_text())
                    room += sum(map(int, cached))
                yield room


def fits(size: float) -> bool:
    """Whether `size` bytes can be allocated with a tenth of the free memory to spare."""
    return size < _ALWAYS_FITS or size < 0.9 * available_memory()


def require_memory(size: float, purpose: str, instead: str) -> None:
    """Raise `NotApplicableError` unless `size` bytes fit."""
    if not fits(size):
        raise NotApplicableError(f"{purpose} {_shortage(size)}; use {instead}")


def check_size(where: str, *, nodes: int = 0, arcs: int = 0, pairs: int = 0) -> None:
    """Raise `InputError` if an instance is past a stated limit or past this machine's memory."""
    sizes = (("nodes", nodes, MAX_NODES), ("arcs", arcs, MAX_ARCS), ("pairs", pairs, MAX_PAIRS))
    for what, size, limit in sizes:
        if size > limit:
            raise InputError(f"{where}: {size:,} {what} is past the limit of {limit:,}")
    needed = _BYTES_PER_ITEM * (nodes + arcs + pairs)
    if not fits(needed):
        raise InputError(f"{where}: an instance of this size {_shortage(needed)}")


def _shortage(size: float) -> str:
    return f"needs {size / 2**30:,.1f} GiB of memory and {available_memory() / 2**30:,.1f} GiB is free"
