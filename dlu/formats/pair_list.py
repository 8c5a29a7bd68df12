"""Pairs in CSV, TSV, workbooks, Parquet and plain lists."""

import numpy as np

from dlu.base.arrays import Array
from dlu.formats.delimited.faults import explaining_faults
from dlu.formats.delimited.matrices import Matrix, find_matrix
from dlu.formats.delimited.parsing import DecimalMark, Delimiter, read_rows, read_table
from dlu.formats.opening.parquet import parquet_frame
from dlu.formats.registry import PAIR_READERS, PairRows
from dlu.formats.source import Source
from dlu.formats.zones import placed_on_nodes
from dlu.tabular.demand_columns import DemandColumn, read_demand
from dlu.tabular.ends import end_columns
from dlu.tabular.roles import Column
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
    demand: DemandColumn = None,
    delimiter: Delimiter = None,
    decimal: DecimalMark = None,
    header: bool | None = None,
    matrix: bool | None = None,
) -> PairRows:
    """One pair per row, perhaps with its demand; or the positive cells of a matrix."""
    rows = read_rows(file, delimiter, chosen_columns=(source, target, demand))
    if matrix and demand:
        raise file.error(None, "demand= names a column of a list, and does not go with matrix=true")
    nothing_said = not demand and all(option is None for option in (matrix, source, target, header))
    if matrix or nothing_said:
        found = find_matrix(rows, decimal, forced=bool(matrix), of_trips=True, header=header)
        if found is not None:
            pairs = _pairs_of_matrix(found)
            return pairs._replace(demand=None) if demand is False else pairs
    with explaining_faults(rows, could_be_matrix=nothing_said):
        table = read_table(rows, header=header, decimal=decimal)
        if source is None and not any(table.names) and len(table.names) > 2:
            table.warn_of_index()
        return _pairs_of_table(file, table, source, target, demand, table.rows.lines)


@PAIR_READERS.register("parquet")
def read_parquet_pairs(
    file: Source, *, source: Column = None, target: Column = None, demand: DemandColumn = None
) -> PairRows:
    """One pair per row."""
    table = FrameTable(parquet_frame(file.path, file.parquet), file.reading)
    return _pairs_of_table(file, table, source, target, demand, lines=np.arange(1, len(table) + 1))


def _pairs_of_matrix(matrix: Matrix) -> PairRows:
    rows, columns = np.nonzero(matrix.values > 0)
    return PairRows(matrix.down[rows], matrix.across[columns], matrix.lines[rows], matrix.values[rows, columns])


def _pairs_of_table(
    file: Source, table: Table, source: Column, target: Column, demand: DemandColumn, lines: Array
) -> PairRows:
    ends = end_columns(table, source, target)
    sources, targets = table.labels(*ends).by_label()
    pairs = PairRows(sources, targets, lines, read_demand(table, ends, demand))
    return placed_on_nodes(file, pairs, [table.names[column] for column in ends])
