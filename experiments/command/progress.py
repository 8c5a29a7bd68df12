"""Showing how many of a study's runs have finished."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from experiments.command.terminal import say

_MOST_LINES = 10
_FEWEST_RUNS_PER_LINE = 50


@contextmanager
def showing_progress(finished: int, total: int) -> Iterator[Callable[[int], None]]:
    """Yield a function to be called with each number of newly finished runs.

    A terminal shows a bar. A log file gets a line now and then.
    """
    console = Console(stderr=True, force_jupyter=False, force_terminal=sys.stderr.isatty())
    title = TextColumn("[progress.description]{task.description}")
    columns = title, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    runs_per_line = max(total // _MOST_LINES, _FEWEST_RUNS_PER_LINE)
    with Progress(*columns, console=console, refresh_per_second=2) as bar:
        task = bar.add_task("running", total=total, completed=finished)

        def advance(count: int) -> None:
            nonlocal finished
            lines_before = finished // runs_per_line
            finished += count
            bar.advance(task, count)
            if not console.is_interactive and finished // runs_per_line > lines_before:
                say(f"{finished} of {total} runs finished")

        yield advance
