"""A sequence of lengths, with a row per round and a length per input arc: its check, and its files."""

import io
import math
from collections.abc import Iterable, Iterator, Sized
from pathlib import Path
from typing import Any

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.formats.delimited.cell_text import counts_from, is_blank, is_numeric
from dlu.formats.delimited.parsing import DecimalMark, Delimiter, read_rows
from dlu.formats.delimited.rows import Row, Rows
from dlu.formats.delimited.text_table import TextTable
from dlu.formats.opening.containers import NUMPY_SIGNATURE, read_contents
from dlu.formats.opening.parquet import parquet_frame
from dlu.formats.opening.xlsx import Sheet
from dlu.formats.registry import SEQUENCE_READERS
from dlu.formats.source import Source, shorten
from dlu.model.graph import Graph, checked_weights
from dlu.tabular.choices import guess
from dlu.tabular.lengths import as_lengths
from dlu.tabular.roles import plain

_LAYOUT = "a row per round and a length per arc"
_NAMES_OF_AN_INDEX = ("round", "iteration", "iter", "step", "index")
_FEWEST_FOR_DOUBT = 3  # rows in which a length counts up


def as_rounds(given: Any, name: str) -> Iterable[Any]:
    """An array, a DataFrame or an iterable as something that yields its rounds. An error starts with `name`."""
    rounds = given.to_numpy() if hasattr(given, "to_numpy") else given
    if isinstance(rounds, np.ndarray) and rounds.ndim != 2:
        raise InputError(f"{name}: expected {_LAYOUT}, not an array of shape {rounds.shape}")
    if not isinstance(rounds, Iterable):
        raise InputError(f"{name}: expected {_LAYOUT}, not {rounds!r:.60}")
    return rounds


def checked_rounds(graph: Graph, given: Any, name: str) -> Iterator[Array]:
    """A copy of each round that `as_rounds` finds, once it is clear that it has a length for each arc."""
    rounds = as_rounds(given, name)
    number = 0
    for number, lengths in enumerate(rounds, start=1):
        try:
            values = as_lengths(lengths)
            if values.ndim == 1 and len(values) != graph.m:
                raise InputError(_miscount(len(values), graph.m, len(rounds) if isinstance(rounds, Sized) else None))
            weights, _ = checked_weights(graph, values)
        except InputError as error:
            raise InputError(f"{name}, round {number}: {error}") from None
        yield weights.copy()
    if number == 0:
        raise InputError(f"{name}: there is no round")


def _miscount(lengths: int, arcs: int, rows: int | None) -> str:
    place = f"arc {lengths + 1} has none" if lengths < arcs else f"there is no arc {arcs + 1}"
    hint = "; there is a row per arc, so transpose it" if rows == arcs else ""
    return f"{lengths:,} lengths for {arcs:,} arcs, so {place}{hint}"


@SEQUENCE_READERS.register("table")
def read_sequence(
    path: Path,
    graph: Graph,
    *,
    encoding: str | int | None = None,
    sheet: Sheet = None,
    delimiter: Delimiter = None,
    decimal: DecimalMark = None,
    header: bool | None = None,
) -> Array:
    """The rounds in a NumPy file or a table. A table may have a header, and a first column that numbers the rounds."""
    contents = read_contents(path, may_be_array=True)
    if contents.data.startswith(NUMPY_SIGNATURE):
        rounds = _array(path, contents.data)
    else:
        source = Source.of(path, contents, encoding, sheet)
        if source.parquet:
            rounds = parquet_frame(path, source.parquet).to_numpy()
        else:
            rounds = _table(source, graph, delimiter, decimal, header)
    return np.array(list(checked_rounds(graph, rounds, str(path))))


def _array(path: Path, data: bytes) -> Array:
    try:
        return np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # A damaged header can fail in any way.
        raise InputError(f"{path}: the NumPy array is damaged, or does not hold numbers ({error!s:.200})") from None


def _table(source: Source, graph: Graph, delimiter: str | None, decimal: DecimalMark, header: bool | None) -> Array:
    m = graph.m
    file = read_rows(source, delimiter, chosen_columns=())
    rows = list(file.table_rows())
    has_header = _is_header(source, rows, m) if header is None else header
    names = rows.pop(0).cells if has_header else []
    if _has_index(source, names, rows, m):
        rows = [row.without_first_cell() for row in rows]
    for number, row in enumerate(rows, start=1):
        if len(row.cells) != m:
            raise source.error(row.line, f"round {number}: {_miscount(len(row.cells), m, len(rows))}")
    if names and header is None:
        _warn_of_other_order(source, names[-m:], graph)
    has_plain_numbers = decimal != "," and file.delimiter != ";" and not any("_" in "".join(row.cells) for row in rows)
    if has_plain_numbers and (lengths := _plain_numbers(rows)) is not None:
        return lengths.reshape(len(rows), m)
    _require_numbers(source, rows)
    # As one column, so that the whole table has one decimal mark.
    column = [Row(row.line, [cell]) for row in rows for cell in row.cells]
    return TextTable(source, file.delimiter, 1, [""], Rows(column), decimal).numbers(0, "length").reshape(len(rows), m)


def _is_header(source: Source, rows: list[Row], m: int) -> bool:
    """Whether the first row names the arcs or numbers them, perhaps after a cell above the numbers of the rounds."""
    cells = rows[0].cells
    if len(rows) > 1 and _names_an_index(cells[0]):
        return True
    if not any(map(is_numeric, cells[-m:])):
        return not all(map(is_blank, cells))
    if len(cells) > 1 and _counts_up(cells):
        taken = "this row is passed over, as it seems to number the arcs"
        source.reading.record("header", guess(taken, "set header=true, or header=false if it is a round"), rows[0].line)
        return True
    return False


def _names_an_index(name: str) -> bool:
    return not name or plain(name) in _NAMES_OF_AN_INDEX  # pandas leaves its index unnamed


def _warn_of_other_order(source: Source, names: list[str], graph: Graph) -> None:
    """Warn unless the names number the arcs in order, or each holds the two ends of its arc."""
    if _counts_up(["".join(filter(str.isdecimal, name)) for name in names]):
        return
    for number, (name, (tail, head, _)) in enumerate(zip(names, graph.arcs, strict=False), start=1):
        if str(tail) not in name or str(head) not in name:
            taken = f"the column {shorten(name)} is read as arc {number} ({tail!r} -> {head!r})"
            remedy = "put the columns in the order of the arcs; if they are, set header=true"
            source.reading.record("order", guess(taken, remedy))
            return


def _has_index(source: Source, names: list[str], rows: list[Row], m: int) -> bool:
    """Whether the first column numbers the rounds. Its name decides, and failing that its numbers and the width."""
    if names and _names_an_index(names[0]):
        return True
    if not _counts_up([row.cells[0] for row in rows]):
        return False
    is_spare = any(len(row.cells) > m for row in rows)
    if is_spare:
        choice = guess("column 1 is passed over, as it seems to number the rounds", "to say so, name it 'round'")
        source.reading.record("index", choice, rows[0].line)
    elif len(rows) >= _FEWEST_FOR_DOUBT:
        choice = guess("column 1 is read as arc 1, but seems to number the rounds", "if it does, a column is missing")
        source.reading.record("index", choice, rows[0].line)
    return is_spare


def _counts_up(cells: list[str]) -> bool:
    """Whether these are 0, 1, 2 and so on, or the same from 1."""
    return counts_from(0, cells) or counts_from(1, cells)


def _plain_numbers(rows: list[Row]) -> Array | None:
    """The cells, if Python reads them all as lengths. That is many times as fast as a `TextTable`."""
    try:
        lengths = np.array([row.cells for row in rows], float)
    except ValueError:
        return None
    return lengths if lengths.min(initial=0.0) > -math.inf else None


def _require_numbers(source: Source, rows: list[Row]) -> None:
    for number, row in enumerate(rows, start=1):
        for arc, cell in enumerate(row.cells, start=1):
            if is_blank(cell) or not is_numeric(cell) or cell.lower().startswith("-inf"):
                found = f"has length {shorten(cell)}" if cell else "has no length"
                raise source.error(row.line, f"round {number}: arc {arc} {found}")
