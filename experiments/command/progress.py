"""Showing how far a study is: what is being compiled, how many runs have finished, and the time left."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from experiments.command.forecast import Forecast
from experiments.command.terminal import say
from experiments.store.columns import Row

_MOST_LINES = 10
_FEWEST_RUNS_PER_LINE = 50
_SECONDS_BETWEEN_LINES = 60  # at most, while runs finish
_SECONDS_BETWEEN_FORECASTS = 0.5


class Display:
    """A terminal shows a bar. A log file gets a line now and then."""

    def __init__(self, bar: Progress, finished: int, total: int, forecast: Forecast) -> None:
        self._bar = bar
        self._task = bar.add_task("running", total=total, completed=finished, left="")
        self._finished = finished
        self._total = total
        self._forecast = forecast
        self._began: float | None = None  # when the first run did
        self._seconds_worked = 0.0  # by all the workers together
        self._lock = threading.Lock()  # workers report compiling from their own threads
        self._compiling: list[str] = []
        self._announced: set[str] = set()
        self._last_line = self._last_forecast = monotonic()

    def on_compile(self, name: str, begins: bool) -> None:
        """A worker begins, or has ceased, to compile for this algorithm or ordering."""
        with self._lock:
            if begins:
                self._compiling.append(name)
                self._announce(name)
            else:
                self._compiling.remove(name)
            names = ", ".join(dict.fromkeys(self._compiling))
            self._bar.update(self._task, description=f"compiling {names}" if names else "running")

    def _announce(self, name: str) -> None:
        if not self._announced:
            say("Compiling for this machine. That is not timed, and the built-in methods are then cached.")
        if name not in self._announced and not self._bar.console.is_interactive:
            say(f"compiling {name}")
        self._announced.add(name)

    def advance(self, rows: list[Row]) -> None:
        """These rows have just finished."""
        now = monotonic()
        for row in rows:
            self._forecast.finish(row)
        self._seconds_worked += sum(row.get("wall_seconds", 0.0) for row in rows)
        if self._began is None:
            self._began = now - self._seconds_worked
        runs_per_line = max(self._total // _MOST_LINES, _FEWEST_RUNS_PER_LINE)
        lines_before = self._finished // runs_per_line
        self._finished += len(rows)
        self._bar.advance(self._task, len(rows))
        if self._bar.console.is_interactive:
            if now - self._last_forecast > _SECONDS_BETWEEN_FORECASTS or self._finished == self._total:
                self._last_forecast = now
                self._bar.update(self._task, left=self._time_left())
        elif self._finished // runs_per_line > lines_before or now - self._last_line > _SECONDS_BETWEEN_LINES:
            self._last_line = now
            say(", ".join(filter(None, [f"{self._finished} of {self._total} runs finished", self._time_left()])))

    def _time_left(self) -> str:
        left = self._forecast.left()
        if left is None or self._began is None or not self._seconds_worked or self._finished == self._total:
            return ""
        workers = self._seconds_worked / (monotonic() - self._began)  # in effect, here or on a cluster
        return f"{left.shared_by(workers)} left"


@contextmanager
def showing_progress(finished: int, total: int, forecast: Forecast) -> Iterator[Display]:
    console = Console(stderr=True, force_jupyter=False, force_terminal=sys.stderr.isatty())
    title = TextColumn("{task.description}", markup=False)
    columns = title, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.fields[left]}")
    with Progress(*columns, console=console, refresh_per_second=2) as bar:
        yield Display(bar, finished, total, forecast)
