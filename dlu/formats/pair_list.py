"""Pairs in CSV, TSV, workbooks, Parquet and plain lists."""

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.delimited.matrices import Matrix, find_matrix
from dlu.formats.delimited.parsing import DecimalMark, Delimiter, read_rows, read_table
from dlu.formats.opening.parquet import parquet_frame
from dlu.formats.registry import PAIR_READERS, PairRows
from dlu.formats.source import Source
from dlu.formats.zones import placed_on_nodes
from dlu.tabular.choices import Basis, Choice, guess
from dlu.tabular.ends import end_columns
from dlu.tabular.roles import DEMAND, Column, candidates
from dlu.tabular.table import FrameTable, Table, title


@PAIR_READERS.register("csv")
@PAIR_READERS.register("tsv")
@PAIR_READERS.register("edges")
@PAIR_READERS.register("xlsx")
def read_pairs(
    file: Source,
    *,
    source: Column = None,
    target: Column = None,
    delimiter: Delimiter = None,
    decimal: DecimalMark = None,
    header: bool | None = None,
    matrix: bool | None = None,
) -> PairRows:
    """One pair per row, with its demand if a column is so named; or the positive cells of a matrix."""
    rows = read_rows(file, delimiter, chosen_columns=(source, target))
    nothing_said = all(option is None for option in (matrix, source, target, header))
    if matrix or nothing_said:
        found = find_matrix(rows, decimal, forced=bool(matrix), of_trips=True)
        if found is not None:
            return _pairs_of_matrix(found)
    table = read_table(rows, header=header, decimal=decimal)
    if source is None and not any(table.names) and len(table.names) > 2:
        table.warn_of_index()
    return _pairs_of_table(file, table, source, target, table.rows.lines)


@PAIR_READERS.register("parquet")
def read_parquet_pairs(file: Source, *, source: Column = None, target: Column = None) -> PairRows:
    """One pair per row."""
    table = FrameTable(parquet_frame(file.path, file.parquet), file.reading)
    return _pairs_of_table(file, table, source, target, lines=np.arange(1, len(table) + 1))


def _pairs_of_matrix(matrix: Matrix) -> PairRows:
    rows, columns = np.nonzero(matrix.values > 0)
    return PairRows(matrix.down[rows], matrix.across[columns], matrix.lines[rows], matrix.values[rows, columns])


def _pairs_of_table(file: Source, table: Table, source: Column, target: Column, lines: Array) -> PairRows:
    ends = end_columns(table, source, target)
    sources, targets = table.labels(*ends).by_label()
    pairs = PairRows(sources, targets, lines, _demand(table))
    return placed_on_nodes(file, pairs, [table.names[column] for column in ends])


def _demand(table: Table) -> Array | None:
    columns = candidates(table.names, DEMAND)
    if len(columns) == 1:
        table.record("demand", Choice(Basis.USUAL, f"demand {title(table, columns[0])}"))
        return table.numbers(columns[0], "demand", optional=True)
    if columns:
        taken = f"the demand could be column {' or '.join(title(table, each) for each in columns)}, so none is read"
        table.record("demand", guess(taken, "rename all but one"))
    return None
