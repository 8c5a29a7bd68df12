"""What may stand above a list that has no header: titles, and the sizes of the graph."""

from itertools import takewhile

from dlu.base.errors import InputError
from dlu.formats.delimited.cell_text import is_numeric
from dlu.formats.delimited.rows import Row, Rows
from dlu.formats.delimited.splitting import LOOKAHEAD
from dlu.formats.source import Source, is_whole_number, shorten
from dlu.tabular.choices import guess

_MOST_SIZES = 3  # nodes, arcs and commodities


def without_sizes(source: Source, rows: Rows) -> Rows:
    """The rows below any whole numbers that cannot be a row of the list, such as `NODES ARCS`."""
    count = _count_rows_of_sizes(rows)
    if count == 0:
        return rows
    line, data = rows[count - 1].line, rows.after(count)
    sizes = [cell for row in rows.first(count) for cell in row.cells]
    if len(sizes) == 2:
        announced = source.count(line, sizes[1], "arcs")
        if len(data) != 2 * announced:  # Each edge may be listed both ways.
            source.expect(len(data), announced, "arcs")
    elif len(sizes) > 2:
        numbers = [source.integer(line, size, "a size") for size in sizes]
        if _announces_commodities(numbers, len(data)):
            raise _multicommodity(source, line)
        if data.widths.min() < data.width or not could_be_sizes(data.below(Row(line, sizes))):
            return rows
        taken = f"{shorten(' '.join(sizes))} is passed over as the sizes of the graph"
        source.reading.record("sizes", guess(taken, "if it is data, set header=false"), rows[0].line)
    return data


def _count_rows_of_sizes(rows: Rows) -> int:
    """They are single numbers on their own lines, or one row that is not as wide as the next."""
    singles = list(takewhile(lambda row: len(row.cells) == 1 and _is_whole(row), rows.first(_MOST_SIZES + 1)))
    if singles:
        return len(singles) if len(singles) < min(len(rows), _MOST_SIZES + 1) else 0
    if len(rows) < 2 or not _is_whole(rows[0]):
        return 0
    return 0 if len(rows[1].cells) in (1, len(rows[0].cells)) else 1


def _is_whole(row: Row) -> bool:
    return all(map(is_whole_number, row.cells))


def _announces_commodities(sizes: list[int], row_count: int) -> bool:
    """Whether these are `NODES ARCS COMMODITIES`, above a row for each arc and each commodity."""
    return len(sizes) == _MOST_SIZES and min(sizes) > 0 and sizes[1] + sizes[2] == row_count


def _multicommodity(source: Source, line: int) -> InputError:
    cause = "this is a multicommodity flow instance, which dlu reads only as 'TAIL HEAD COST CAPACITY' between spaces"
    return source.error(line, f"{cause}; write it so, or write its arcs and its commodities as two CSV files")


def could_be_sizes(rows: Rows) -> bool:
    """Whether the first row holds the number of the others, and that of their nodes."""
    first, rest = rows[0], rows.after(1)
    if not rest or not _is_whole(first):
        return False
    numbers = [int(cell) for cell in first.cells]
    arc_counts = (len(rest), len(rest) / 2)  # Each edge may be listed both ways.
    nodes_may_come_first = _announces_commodities(numbers, len(rest)) or any(each in arc_counts for each in numbers[1:])
    arcs_may_come_first = numbers[0] in arc_counts
    highest_node = _highest_node(rest) if nodes_may_come_first or arcs_may_come_first else 0
    if highest_node == 0:
        return False
    if nodes_may_come_first and numbers[0] >= highest_node:
        return True
    return arcs_may_come_first and numbers[1] - highest_node in (0, 1)  # Nodes may count from 0.


def _highest_node(rows: Rows) -> int:
    """It is 0 unless all the ends are whole numbers."""
    ends = [Row(row.line, row.cells[:2]) for row in rows]
    return max(int(cell) for row in ends for cell in row.cells) if all(map(_is_whole, ends)) else 0


def without_titles(source: Source, rows: Rows) -> Rows:
    """The rows below any that begin with text, and are not as wide as the numbered links that follow."""
    titles = list(takewhile(lambda row: not is_numeric(row.cells[0]), rows.first(LOOKAHEAD)))
    data = rows.after(len(titles))
    is_numbered = all(len(row.cells) > 1 and all(map(is_numeric, row.cells[:2])) for row in data.first(LOOKAHEAD))
    if not titles or not data or not is_numbered:
        return rows
    if any(len(title.cells) == len(data[0].cells) for title in titles):
        if len(titles) == 1 and len(data) > 1:
            taken = "this row is read as data, though the others begin with numbers"
            remedy = "if it is a title or a header, set header=true"
            source.reading.record("header", guess(taken, remedy), titles[0].line)
        return rows
    taken = f"{shorten(' '.join(titles[-1].cells))} is passed over as a title"
    source.reading.record("title", guess(taken, "if it is a header, set header=true"), titles[-1].line)
    return data
