"""Whether delimited text has a header, and which row it is."""

from dataclasses import replace
from typing import NamedTuple

from dlu.formats.delimited.cell_text import counts_from, is_numeric
from dlu.formats.delimited.preamble import without_sizes, without_titles
from dlu.formats.delimited.rows import Row, Rows
from dlu.formats.delimited.splitting import LOOKAHEAD, DelimitedFile, split_rows
from dlu.formats.source import Source, shorten
from dlu.tabular.choices import guess
from dlu.tabular.end_names import are_partners, names_an_end
from dlu.tabular.roles import SOURCE, TARGET, WEIGHT, Role, candidates, plain


class TableRows(NamedTuple):
    """The rows of a table. If it has a header, that is the first of them."""

    rows: Rows
    has_header: bool


def locate_table(file: DelimitedFile, *, header: bool | None) -> TableRows:
    """The table below any titles and sizes. `header` is the user's option."""
    if header is False:
        return TableRows(file.table_rows(), has_header=False)
    start = find_header(file.rows.first(LOOKAHEAD), file.chosen_names)
    rows = file.table_rows(start)
    if start is None:
        rows = without_sizes(file.source, rows)
    if start is None and header is None:
        names = _names_in_comment(file, width=len(rows[0].cells))
        if names is not None:
            rows = rows.below(Row(rows[0].line, names))
            header = True
    if _has_row_names(file, rows):
        rows = rows.after(1).below(Row(rows[0].line, ["", *rows[0].cells]))
        header = True
    if header is None:
        header = _first_row_is_header(file.source, rows, found_by_names=start is not None)
        if not header:
            rows = without_titles(file.source, rows)
    return TableRows(rows, has_header=header)


def names_both_ends(cells: list[str]) -> bool:
    return bool(_end_names(cells, SOURCE) and _end_names(cells, TARGET))


def _end_names(cells: list[str], role: Role) -> list[str]:
    return [cell for cell in cells if names_an_end(plain(cell), role)]


def find_header(rows: list[Row], chosen_names: list[str]) -> int | None:
    """The index of the first row that names the columns, if no row of data comes before it."""
    for index, row in enumerate(rows):
        if _names_the_columns(row.cells, chosen_names):
            return index
        if _looks_like_data(row.cells):
            break
    return None


def _names_the_columns(cells: list[str], chosen_names: list[str]) -> bool:
    """Whether the cells name both ends, or hold all the names that the user chose."""
    if len(cells) == 3 and is_numeric(cells[-1]):
        return False  # A row such as `s,t,5` is an arc.
    if names_both_ends(cells):
        return True
    return bool(chosen_names) and set(map(plain, chosen_names)) <= set(map(plain, cells))


def _looks_like_data(cells: list[str]) -> bool:
    """Whether the cells could be two ends and a number, and not a title with a year far to its right."""
    return len(cells) > 2 and cells[1] != "" and is_numeric(cells[-1])


def _names_in_comment(file: DelimitedFile, width: int) -> list[str] | None:
    """The names in the last comment above the data, where NumPy and SNAP put them."""
    comments = file.source.leading_comments()
    if not comments:
        return None
    comment = replace(file.source, text=comments[-1].lstrip("#% "))
    for row in split_rows(comment, file.delimiter):
        if len(row.cells) == width and _names_the_columns(row.cells, file.chosen_names):
            return row.cells
    return None


def _has_row_names(file: DelimitedFile, rows: Rows) -> bool:
    """R's `write.table` starts each row with its name, quoted or its number, and has no name for that column."""
    first, rest = rows[0], rows.after(1)
    if not rest or any(map(is_numeric, first.cells)) or rest.width != len(first.cells) + 1:
        return False
    row_names = rest.column(0)
    text = file.source.text
    all_quoted = text.startswith('"') + text.count('\n"') >= len(rows)
    if all_quoted and len(row_names.numbered()[0]) == len(row_names):
        return True
    return counts_from(1, row_names) and file.delimiter in (" ", "\t")


def _first_row_is_header(source: Source, rows: Rows, *, found_by_names: bool) -> bool:
    """Decide by the first row's names, or else by how it differs from the rows below it."""
    first, rest = rows[0], rows.after(1)
    if found_by_names or _has_a_usual_name(first.cells):
        _refuse_if_names_are_labels(source, first, rest)
        return True

    if _is_header_with_a_number(first, rest):
        return True

    sample = [row for row in rest.first(LOOKAHEAD - 1) if len(row.cells) == len(first.cells)]
    if _is_text_above_numbers(first, sample):
        _refuse_if_names_are_labels(source, first, rest)
        if len(first.cells) == 2 and not are_partners(*map(plain, first.cells)):
            source.reading.record("header", guess("taken as a header", "if it is data, set header=false"), first.line)
        return True

    # pandas numbers the columns that have no names, and leaves the cell above its index empty.
    column_numbers = [str(column) for column in range(len(first.cells))]
    if first.cells == ["", *column_numbers[:-1]]:
        return True
    if first.cells == column_numbers and sample and source.name.lower().endswith((".csv", ".tsv", ".xlsx")):
        remedy = "if it is pandas' header of column numbers, set header=true"
        source.reading.record("header", guess("read as data", remedy), first.line)
    return False


def _has_a_usual_name(cells: list[str]) -> bool:
    """Whether a row without numbers names an end or the length. One letter is too likely to be a label to count."""
    if any(map(is_numeric, cells)):
        return False
    names = _end_names(cells, SOURCE) + _end_names(cells, TARGET) + [cells[each] for each in candidates(cells, WEIGHT)]
    return any(len(name) > 1 for name in names)


def _is_header_with_a_number(first: Row, rest: Rows) -> bool:
    """pandas calls an unnamed column 0, as in `source,target,0`. Nodes of those names would recur further down."""
    names = first.cells[:2]
    are_whole_names = len(names) == 2 and min(map(len, names)) > 1 and names_both_ends(names)
    return bool(rest) and are_whole_names and not _recur_as_ends(names, rest)


def _recur_as_ends(names: list[str], rest: Rows) -> bool:
    return any(rest.column(column).equal(name).any() for column in (0, 1) for name in names if name)


def _is_text_above_numbers(first: Row, sample: list[Row]) -> bool:
    """Whether a row has no numbers, though the rows below it have them in both ends or in some later column."""
    if not sample or any(map(is_numeric, first.cells)):
        return False
    columns = zip(*(row.cells for row in sample), strict=True)
    numeric = [all(map(is_numeric, column)) for column in columns]
    return all(numeric[:2]) or any(numeric[2:])


def _refuse_if_names_are_labels(source: Source, first: Row, rest: Rows) -> None:
    """If the first two names recur as ends further down, and no name is a length's, only the user can decide."""
    if candidates(first.cells, WEIGHT):
        return
    if _recur_as_ends(first.cells[:2], rest):
        cause = f"{shorten(', '.join(first.cells))} could be a header or data; set the option header="
        raise source.error(first.line, cause)
