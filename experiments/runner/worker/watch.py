"""The worker's side of the limits: it tells its supervisor when, and at what size, to kill it."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter

import psutil
from numba.core import event

from experiments.runner.messages import Columns, Compiling, Limits, Message
from experiments.runner.worker.allocator import release_freed_memory
from experiments.store.columns import Row

MIB = 2**20
_RESET_PEAK = "5"  # what /proc/self/clear_refs takes as the order to forget the peak resident size


class Watch(event.Listener):
    """A time and a memory budget, both suspended while Numba compiles or loads a kernel."""

    def __init__(self, send: Callable[[Message], None]) -> None:
        self._send = send
        self._process = psutil.Process()
        self._position: int | None = None

        self._timeout: float | None = None
        self._began = 0.0  # moved forward by any time that is not charged

        self._allowed_bytes: float | None = None
        self._uncharged_bytes = 0  # what the process held when armed, and what compiling has added since
        self._knows_peak = False

        self.seconds_compiling = 0.0  # in all, with the loading of kernels
        self._compilations = 0
        self._compiler_depth = 0  # compiling a kernel compiles those that it calls
        self._compiling_since = 0.0
        self._bytes_before_compiling = 0
        self.has_told_of_compiling = False
        event.register("numba:compiler_lock", self)
        event.register("numba:compile", self)

    def report(self, values: Row) -> None:
        """Send columns of the row now, so that they survive if the worker is killed."""
        self._send(Columns(values))

    def arm(self, timeout: float | None, memory_mb: float) -> None:
        """Start both budgets afresh. Memory counts from what the process holds now."""
        release_freed_memory()
        self._knows_peak = _reset_peak()
        self._allowed_bytes = memory_mb * MIB
        self._uncharged_bytes = self.resident_bytes()
        self.restart_clock(timeout)

    def restart_clock(self, timeout: float | None, position: int | None = None) -> None:
        """Start the time budget afresh. `position` says which of several runs it is for."""
        self._timeout = timeout
        self._position = position
        self._began = perf_counter()
        self._send_limits()

    def disarm(self) -> None:
        """Lift both limits."""
        self._timeout = None
        self._allowed_bytes = None
        self._position = None
        self._send_limits()

    @property
    def code_loaded(self) -> tuple[int, int]:
        """A value that changes whenever code is compiled or imported. A measurement across a change is spoilt."""
        return self._compilations, len(sys.modules)

    def peak_mb(self) -> float | None:
        """The most memory held since `arm`, beyond what was held then; None where the system cannot say."""
        if not self._knows_peak:
            return None
        peak_kib = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
        if peak_kib is None:
            return None
        return max(1024 * int(peak_kib[1]) - self._uncharged_bytes, 0) / MIB

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock for work that is not the method's. Its memory still counts towards the limit."""
        timeout = self._timeout
        elapsed = perf_counter() - self._began
        self._timeout = None
        self._send_limits()
        try:
            yield
        finally:
            self._timeout = timeout
            self._began = perf_counter() - elapsed
            self._send_limits()

    def on_start(self, happening: event.Event) -> None:
        """Numba calls this as it takes its compiler lock, and again if it then finds a function in no cache."""
        if happening.kind == "numba:compile" and not self.has_told_of_compiling:
            self.has_told_of_compiling = True
            self._send(Compiling())
        self._compilations += 1
        self._compiler_depth += 1
        if self._compiler_depth == 1:
            self._compiling_since = perf_counter()
            self._bytes_before_compiling = self.resident_bytes()
            self._send(Limits(position=self._position))

    def on_end(self, _: event.Event) -> None:
        """Numba calls this once for each `on_start`."""
        self._compiler_depth -= 1
        if self._compiler_depth == 0:
            seconds = perf_counter() - self._compiling_since
            self._began += seconds
            self.seconds_compiling += seconds
            self._uncharged_bytes += max(self.resident_bytes() - self._bytes_before_compiling, 0)
            self._send_limits()

    def _send_limits(self) -> None:
        elapsed = perf_counter() - self._began
        seconds_left = None if self._timeout is None else self._timeout - elapsed
        resident_bytes = None if self._allowed_bytes is None else self._uncharged_bytes + self._allowed_bytes
        self._send(Limits(seconds_left, resident_bytes, self._position))

    def resident_bytes(self) -> int:
        return self._process.memory_info().rss


def _reset_peak() -> bool:
    """Make the system forget this process's peak memory. Returns False if it cannot."""
    try:
        Path("/proc/self/clear_refs").write_text(_RESET_PEAK)
    except OSError:
        return False
    return True
