"""Size limits, checked before anything of that size is allocated."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from dlu.base.errors import InputError, NotApplicableError

MAX_NODES = 100_000_000
MAX_ARCS = 1_000_000_000
MAX_PAIRS = 1_000_000_000
MAX_FILE_BYTES = 4 * 2**30
MAX_EXPANSION = 200  # Real compressed files expand about fivefold.
FREE_EXPANSION_BYTES = 64 * 2**20  # Contents up to this size may expand by any factor.

_ALWAYS_FITS = 64 * 2**20  # For fewer bytes than this, the free memory is not looked up.
_BYTES_PER_ITEM = 48  # This covers a node, an arc or a pair, and the first sort of them.

_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")
_ROOT_GROUPS = "0::/\n1:memory:/"  # These are assumed if `_OWN_GROUPS` cannot be read.
# A line of `_OWN_GROUPS` is `ID:CONTROLLERS:/GROUP`. Version 2 of control groups lists no controllers.
_MEMBERSHIP = re.compile(r"^\d+:(?P<controllers>[^:\n]*):/(?P<group>.*)$", re.MULTILINE)


class _GroupFiles(NamedTuple):
    """Where a version of control groups keeps the memory figures of a group."""

    subfolder: str
    limit: str
    usage: str
    stat_prefix: str


_VERSION_1 = _GroupFiles("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", stat_prefix="total_")
_VERSION_2 = _GroupFiles("", "memory.max", "memory.current", stat_prefix="")


def available_memory() -> int:
    """Bytes that can be allocated now, within the limit of every control group that this process is in."""
    least = min([psutil.virtual_memory().available, *_room_in_groups()])
    return max(least, 0)


def _room_in_groups() -> Iterator[int]:
    """The free bytes of this process's groups, and of those above them, where Slurm puts the limit of a job."""
    try:
        memberships = _OWN_GROUPS.read_text()
    except OSError:
        memberships = _ROOT_GROUPS
    for controllers, own_group in _MEMBERSHIP.findall(memberships):
        if controllers and "memory" not in controllers.split(","):
            continue
        files = _VERSION_1 if controllers else _VERSION_2
        for group in (Path(own_group), *Path(own_group).parents):
            room = _room_in_group(_GROUPS / files.subfolder / group, files)
            if room is not None:
                yield room


def _room_in_group(folder: Path, files: _GroupFiles) -> int | None:
    """The free bytes of one group, or None if it has no limit. The page cache can be dropped, so it counts as free."""
    try:
        room = int((folder / files.limit).read_text())
    except (OSError, ValueError):
        return None
    with suppress(OSError, ValueError):
        room -= int((folder / files.usage).read_text())
        statistics = (folder / "memory.stat").read_text()
        page_cache = re.findall(rf"(?m)^{files.stat_prefix}(?:active_file|inactive_file) (\d+)", statistics)
        room += sum(map(int, page_cache))
    return room


def _room_in_process() -> int:
    """The available memory, or less if `ulimit -v` or `ulimit -d` leaves this process less."""
    rooms = [available_memory()]
    if sys.platform == "linux":
        process = psutil.Process()
        used = process.memory_info()
        for resource, size in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            limit, _ = process.rlimit(resource)
            if limit != psutil.RLIM_INFINITY:
                rooms.append(max(limit - size, 0))
    return min(rooms)


def fits(size: float) -> bool:
    """Whether `size` bytes can be allocated with a tenth of the free memory to spare."""
    return size < _ALWAYS_FITS or size < 0.9 * _room_in_process()


def require_memory(size: float, purpose: str, instead: str) -> None:
    """Raise `NotApplicableError` unless `size` bytes fit."""
    if not fits(size):
        raise NotApplicableError(f"{purpose} {_shortage(size)}; use {instead}")


def check_size(
    where: str, *, nodes: int = 0, arcs: int = 0, pairs: int = 0, bytes_per_item: int = _BYTES_PER_ITEM
) -> None:
    """Raise `InputError` if an instance is past a stated limit or past this machine's memory."""
    sizes = (("nodes", nodes, MAX_NODES), ("arcs", arcs, MAX_ARCS), ("pairs", pairs, MAX_PAIRS))
    for what, size, limit in sizes:
        if size > limit:
            raise InputError(f"{where}: {size:,} {what} is past the limit of {limit:,}")
    needed = bytes_per_item * (nodes + arcs + pairs)
    if not fits(needed):
        raise InputError(f"{where}: an instance of this size {_shortage(needed)}")


def _shortage(size: float) -> str:
    return f"needs {size / 2**30:,.1f} GiB of memory and {_room_in_process() / 2**30:,.1f} GiB is free"
