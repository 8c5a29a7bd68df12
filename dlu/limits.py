"""Size limits, checked before anything of that size is allocated."""

from pathlib import Path

import psutil

from dlu.errors import InputError, NotApplicableError

MAX_NODES = 100_000_000
MAX_ARCS = 1_000_000_000
MAX_PAIRS = 1_000_000_000
MAX_FILE_BYTES = 4 * 2**30
MAX_EXPANSION = 200  # of a gzipped file, once past 64 MiB; real ones expand about fivefold

_ALWAYS_FITS = 2**26
_BYTES_PER_ITEM = 48  # an arc or a pair, with the sort that first touches it


def available_memory() -> int:
    """Bytes that can be allocated now, within the container's limit if there is one."""
    available = psutil.virtual_memory().available
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        try:
            limit = int(Path("/sys/fs/cgroup", name).read_text())
        except (OSError, ValueError):
            continue
        available = min(available, limit - psutil.Process().memory_info().rss)
    return available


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
