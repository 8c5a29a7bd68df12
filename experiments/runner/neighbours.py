"""The other workers on this host, whoever started them: how many there are, and which core is ours."""

import os
from contextlib import suppress
from time import monotonic

import psutil

MARK = "experiments.runner.worker"
_SECONDS_BETWEEN_LOOKS = 0.5


class Neighbours:
    def __init__(self) -> None:
        self._cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
        self._own = {os.getpid(), os.getppid()}  # the parent may be a launcher with our command line
        self._found: list[int] = []
        self._looked = -_SECONDS_BETWEEN_LOOKS

    def others(self) -> list[int]:
        if monotonic() - self._looked >= _SECONDS_BETWEEN_LOOKS:
            self._found = [
                process.pid
                for process in psutil.process_iter(["cmdline"])
                if process.pid not in self._own and _is_worker(process.info["cmdline"] or [])
            ]
            self._looked = monotonic()
        return self._found

    def pin(self, wanted: bool) -> None:
        """Workers that can use the same cores take them in the order of their process ids, so none is shared early."""
        if not self._cores:
            return
        before = 0
        for pid in self.others() if wanted else ():
            with suppress(OSError):
                before += pid < os.getpid() and not os.sched_getaffinity(pid).isdisjoint(self._cores)
        with suppress(OSError):
            os.sched_setaffinity(0, [self._cores[before % len(self._cores)]] if wanted else self._cores)


def _is_worker(command: list[str]) -> bool:
    return command[1:3] == ["-P", "-c"] and MARK in "".join(command[3:4])
