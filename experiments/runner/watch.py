"""The worker's side of the limits: it tells its parent when, and at what size, to kill it."""

import ctypes
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import perf_counter
from typing import Any

import psutil
from numba.core import event

MIB = 2**20
_C_LIBRARY = ctypes.CDLL(None) if sys.platform == "linux" else None


class Watch(event.Listener):
    """A time and a memory budget, both suspended while Numba compiles or loads a kernel."""

    def __init__(self, send: Callable[[str, Any], None]) -> None:
        self.report = lambda values: send("values", values)
        self._send = send
        self._process = psutil.Process()
        self._timeout: float | None = None
        self._allowance: float | None = None
        self._culprit: int | None = None
        self._began = self._paused_at = 0.0
        self._floor = self._size_at_pause = self._pauses = self._compilations = 0
        self._exact_peak = False
        event.register("numba:compiler_lock", self)

    def arm(self, timeout: float | None, memory_mb: float | None) -> None:
        """Start both budgets afresh; memory counts from what the process holds now."""
        if trim := getattr(_C_LIBRARY, "malloc_trim", None):
            trim(0)  # or this run could live unseen in what the last one freed
        self._exact_peak = False
        with suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")
            self._exact_peak = True
        self._allowance, self._floor = memory_mb and memory_mb * MIB, self._size()
        self.restart_clock(timeout)

    def restart_clock(self, timeout: float | None, culprit: int | None = None) -> None:
        """`culprit` is the run, of those that take turns, to be blamed if the worker now dies."""
        self._timeout, self._culprit, self._began = timeout, culprit, perf_counter()
        self._announce()

    def disarm(self) -> None:
        self._timeout = self._allowance = self._culprit = None
        self._announce()

    @property
    def loaded(self) -> tuple[int, int]:
        """Changes whenever code is compiled or imported: a measurement across a change is spoilt."""
        return self._compilations, len(sys.modules)

    def peak_mb(self) -> float | None:
        """The most memory held since `arm`, beyond what was held then; None where the system cannot say."""
        found = self._exact_peak and re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
        return max(1024 * int(found[1]) - self._floor, 0) / MIB if found else None

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock for work that is not the method's. Its memory still counts towards the limit."""
        timeout, left = self._timeout, self._began - perf_counter()
        self._timeout = None
        self._announce()
        try:
            yield
        finally:
            self._timeout, self._began = timeout, perf_counter() + left
            self._announce()

    def on_start(self, _: Any) -> None:
        self._compilations += 1
        self._pause()

    def on_end(self, _: Any) -> None:
        self._resume()

    def _pause(self) -> None:
        self._pauses += 1
        if self._pauses == 1:
            self._paused_at, self._size_at_pause = perf_counter(), self._size()
            self._send("limits", (None, None, self._culprit))

    def _resume(self) -> None:
        self._pauses -= 1
        if self._pauses == 0:
            self._began += perf_counter() - self._paused_at
            self._floor += max(self._size() - self._size_at_pause, 0)
            self._announce()

    def _announce(self) -> None:
        left = self._timeout and self._timeout - (perf_counter() - self._began)
        self._send("limits", (left, self._allowance and self._floor + self._allowance, self._culprit))

    def _size(self) -> int:
        return self._process.memory_info().rss
