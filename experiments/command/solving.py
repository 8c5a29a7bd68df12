"""The steps of `dlu solve` that the library does not have: plugins, an order in a file, and printing a result."""

import csv
import sys
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dlu.base.digests import file_digest
from dlu.base.errors import InputError, NegativeCycleError, NotApplicableError
from dlu.formats.orders import read_order
from dlu.model.graph import Graph
from dlu.orderings.registry import ORDERINGS, OrderingLike
from dlu.solving.result import Result
from experiments.command.terminal import FAILED, fail, say
from experiments.config.runs import Plugin
from experiments.config.user_code.plugins import describe, has_start, load_plugins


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


def ordering_of(name: str | None, options: dict[str, Any], graph: Graph) -> OrderingLike | None:
    """What `--ordering` and its options stand for. A name that is no ordering's may be a file's, as may a `start`."""
    if name is None:
        if options:
            raise InputError("--ordering-option needs --ordering")
        return None
    if name not in ORDERINGS and (Path(name).suffix or Path(name).is_file()):
        if options:
            raise InputError(f"{name}: an order from a file takes no --ordering-option")
        return read_order(name, graph)
    ordering = {**options, "name": name}
    if has_start(ordering):
        ordering["start"] = ordering_of(str(options["start"]), {}, graph)
    return ordering if options else name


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
