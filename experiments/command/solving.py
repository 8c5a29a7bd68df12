"""The steps of `dlu solve` that the library does not have: loading plugins, and printing a result."""

import csv
import sys
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path

from dlu.base.digests import file_digest
from dlu.base.errors import InputError, NegativeCycleError, NotApplicableError
from dlu.solving.result import Result
from experiments.command.terminal import FAILED, fail, say
from experiments.config.runs import Plugin
from experiments.config.user_code.plugins import describe, load_plugins


@contextmanager
def using_plugins(files: list[Path]) -> Iterator[None]:
    """Load plugins, and report what they raise within the block by its place and cause."""
    load_plugins(tuple(Plugin(path.resolve(), file_digest(path)) for path in files))
    try:
        yield
    except (InputError, NotApplicableError, NegativeCycleError):
        raise
    except Exception as error:
        if not files:
            raise
        fail(describe(error), FAILED)


def print_result(result: Result, *, paths: bool) -> None:
    """Print a line of CSV for each pair, and any counts on standard error."""
    frame = result.to_frame()
    for name, value in (result.counts or {}).items():
        say(f"{name}: {value}")
    if paths:
        frame["path"] = frame["path"].map(_path_text)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(frame.columns)
    writer.writerows(frame.itertuples(index=False))


def _path_text(nodes: list[Hashable] | None) -> str:
    return " ".join(map(_label_text, nodes or []))


def _label_text(label: Hashable) -> str:
    """A label, quoted as in CSV if it holds a space or a quotation mark."""
    text = str(label)
    if " " not in text and '"' not in text:
        return text
    escaped = text.replace('"', '""')
    return f'"{escaped}"'
