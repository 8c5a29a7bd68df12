"""Running a kernel on several threads. Kernels release the interpreter lock, so plain threads serve."""

import os
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import Any

import numpy as np

from dlu.kernels.jit import Compiled, Counter


@cache
def _pool(size: int, process: int) -> ThreadPoolExecutor:
    """Threads do not survive a fork, so each process has its own."""
    return ThreadPoolExecutor(size, thread_name_prefix="dlu")


def in_parts(kernel: Compiled, parts: int, counter: Counter, *arguments: Any) -> list[Any]:
    """Call `kernel(*arguments, part, parts, counter)` for each part at once, and add up their counts.

    The parts write to different places and read nothing that another writes, so what they compute
    does not depend on how many there are.
    """
    if parts <= 1:
        return [kernel(*arguments, 0, 1, counter)]
    own = [None if counter is None else np.zeros_like(counter) for _ in range(parts)]
    pool = _pool(parts - 1, os.getpid())
    others = [pool.submit(kernel, *arguments, part, parts, own[part]) for part in range(1, parts)]
    try:
        first = kernel(*arguments, 0, parts, own[0])
    finally:
        wait(others)
    if counter is not None:
        counter += np.sum(np.array(own), axis=0)
    return [first, *(other.result() for other in others)]
