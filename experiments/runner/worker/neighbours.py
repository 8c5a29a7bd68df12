"""The other workers on this host, whoever started them: how many there are, and which core is ours."""

import os
from contextlib import suppress
from time import monotonic

import psutil

from experiments.runner.messages import WORKER_MODULE

_SECONDS_BETWEEN_LOOKS = 0.5


class Neighbours:
    """A worker's view of the others."""

    def __init__(self) -> None:
        # Empty on a system that cannot pin a process.
        self._cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
        self._others: list[int] = []
        self._looked_at = -_SECONDS_BETWEEN_LOOKS

    def others(self) -> list[int]:
        """Their process ids. Listing all processes is slow, so a recent answer is used again."""
        if monotonic() - self._looked_at >= _SECONDS_BETWEEN_LOOKS:
            parent_of = _workers()
            # On Windows a virtual environment starts each worker through a launcher, which has its command line.
            self._others = [pid for pid in parent_of if pid != os.getpid() and pid not in parent_of.values()]
            self._looked_at = monotonic()
        return self._others

    def pin(self) -> None:
        """Keep this process to one core.

        Workers that can use the same cores take them in the order of their process ids. So two share a core only
        if there are more workers than cores.
        """
        if self._cores:
            ahead = [pid for pid in self.others() if pid < os.getpid() and self._shares_cores_with(pid)]
            _run_on([self._cores[len(ahead) % len(self._cores)]])

    def unpin(self) -> None:
        """Let this process use all the cores that it started with."""
        if self._cores:
            _run_on(self._cores)

    def _shares_cores_with(self, pid: int) -> bool:
        try:
            return not os.sched_getaffinity(pid).isdisjoint(self._cores)
        except OSError:
            return False


def _run_on(cores: list[int]) -> None:
    with suppress(OSError):
        os.sched_setaffinity(0, cores)


def _workers() -> dict[int, int]:
    """The id of each process with the command line of a worker, and that of its parent."""
    found = {}
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):  # It is another user's, or is just ending.
            if _is_worker(process.cmdline()):
                found[process.pid] = process.ppid()
    return found


def _is_worker(command: list[str]) -> bool:
    """Whether this is the command line with which a supervisor starts a worker."""
    match command:
        case [_, "-P", "-c", program, *_]:
            return WORKER_MODULE in program
    return False
