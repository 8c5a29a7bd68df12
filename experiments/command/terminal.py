"""Messages, tables and exit statuses for the terminal."""

import sys
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    import pandas as pd

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130  # exit statuses
_WIDTH_WITHOUT_TERMINAL = 200


def say(message: object) -> None:
    """Print a message on standard error."""
    print(message, file=sys.stderr)


def fail(message: object, status: int) -> NoReturn:
    """Print an error and exit."""
    say(f"error: {message}")
    sys.exit(status)


def print_table(cells: "pd.DataFrame", text_columns: int, title: str | None = None) -> None:
    """Print a frame of strings. The first `text_columns` are aligned left, and the others right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for index, name in enumerate(cells.columns):
        table.add_column(name, justify="left" if index < text_columns else "right", overflow="fold")
    for row in cells.to_numpy():
        table.add_row(*map(Text, row))
    Console(width=None if sys.stdout.isatty() else _WIDTH_WITHOUT_TERMINAL).print(table)
