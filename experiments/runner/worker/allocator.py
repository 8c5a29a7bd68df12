"""Whether the C library keeps freed memory or hands it back to the system. Only glibc can be told.

The first touch of new memory is the system's work and not the method's. It costs nothing if the allocator happens to
have pages left, about 0.15 ms per MiB if the kernel has, and ten times that in a virtual machine whose host has taken
idle pages back. So a set-up that allocates a matrix has no one time, unless its memory is kept.
"""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_C_LIBRARY = ctypes.CDLL(None) if sys.platform == "linux" else None
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_MMAP_MAX = -1, -3, -4  # the parameters of mallopt(3)

_KEEPING = {_M_MMAP_MAX: 0, _M_TRIM_THRESHOLD: -1}
# Left alone, glibc raises its thresholds to these values as large blocks are freed.
_USUAL = {_M_MMAP_MAX: 65536, _M_MMAP_THRESHOLD: 32 * 2**20, _M_TRIM_THRESHOLD: 64 * 2**20}


def settle() -> None:
    """Put the allocator in the state of a long-running process, so that the first run meets what later ones do."""
    _set(_USUAL)


@contextmanager
def keeping_freed_memory() -> Iterator[None]:
    """Within the block, a call that is repeated gets the pages that it touched before."""
    _set(_KEEPING)
    try:
        yield
    finally:
        settle()
        release_freed_memory()


def release_freed_memory() -> None:
    """Hand freed memory back to the system. Otherwise a run could reuse it and seem to need none."""
    if trim := getattr(_C_LIBRARY, "malloc_trim", None):
        trim(0)


def _set(parameters: dict[int, int]) -> None:
    if mallopt := getattr(_C_LIBRARY, "mallopt", None):
        for parameter, value in parameters.items():
            mallopt(parameter, value)
