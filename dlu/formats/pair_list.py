"""Pairs in CSV, TSV, workbooks, Parquet and plain lists."""

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.binary import parquet_frame
from dlu.formats.matrices import Matrix, find_matrix
from dlu.formats.registry import PAIR_READERS, PairRows
from dlu.formats.sheet import Sheet
from dlu.formats.source import Source
from dlu.formats.spreadsheet import DecimalMark, Delimiter, read_rows, read_sheet
from dlu.tabular.columns import end_columns
from dlu.tabular.roles import DEMAND, Column, candidates
from dlu.tabular.table import FrameTable, Table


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
    sheet = read_sheet(rows, header=header, decimal=decimal)
    if source is None and _could_start_with_an_index(sheet):
        sheet.warn("column 1 is read as the source, but looks like an index; see source= and target=")
    return _pairs_of_table(sheet, source, target, lines=np.array([row.line for row in sheet.rows], np.int64))


@PAIR_READERS.register("parquet")
def read_parquet_pairs(file: Source, *, source: Column = None, target: Column = None) -> PairRows:
    """One pair per row."""
    table = FrameTable(parquet_frame(file.path, file.parquet), str(file.path), file.notes)
    return _pairs_of_table(table, source, target, lines=np.arange(1, len(table) + 1))


def _could_start_with_an_index(sheet: Sheet) -> bool:
    """Whether the first of three or more unnamed columns counts the rows, from 0 or from 1."""
    if any(sheet.names) or len(sheet.names) < 3 or len(sheet) < 2:
        return False
    numbers = [str(number) for number in range(len(sheet) + 1)]
    return sheet.texts(0) in (numbers[:-1], numbers[1:])


def _pairs_of_matrix(matrix: Matrix) -> PairRows:
    rows, columns = np.nonzero(matrix.values > 0)
    return PairRows(matrix.down[rows], matrix.across[columns], matrix.lines[rows], matrix.values[rows, columns])


def _pairs_of_table(table: Table, source: Column, target: Column, lines: Array) -> PairRows:
    ends = end_columns(table, source, target)
    sources, targets = table.labels(ends.source, ends.target)
    demand_columns = candidates(table.names, DEMAND)
    if len(demand_columns) != 1:
        return PairRows(sources, targets, lines)
    return PairRows(sources, targets, lines, table.numbers(demand_columns[0], "demand", optional=True))
