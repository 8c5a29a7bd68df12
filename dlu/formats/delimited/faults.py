"""Why rows could not be read as a list. The first cell that fails is often only a symptom of the file's layout."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby, pairwise

from dlu.base.errors import InputError
from dlu.formats.delimited.cell_text import is_blank, is_numeric, is_total
from dlu.formats.delimited.header import find_header, names_both_ends
from dlu.formats.delimited.rows import Row, width_of
from dlu.formats.delimited.splitting import LOOKAHEAD, DelimitedFile, split_rows
from dlu.formats.source import shorten
from dlu.tabular.choices import guess

_ONE_TABLE = "dlu reads one table from a file, so put each section in a file of its own"
_OF_PAIRS = "commodit|demand|pairs|quer(y|ies)|trips"
_SECTION_NAME = re.compile(rf"[\[<*].*|.*:|\W*(\w+\W+){{0,2}}({_OF_PAIRS}|nodes|vertices|arcs|edges|links).*", re.I)
_SECTION_COMMENT = re.compile(rf"\n[ \t]*(?P<text>[#%][^\w\n]*(\w+[^\w\n]+){{0,2}}({_OF_PAIRS}).*)", re.IGNORECASE)
_MOST_SECTIONS = 4
_MOST_LINES_OF_LABELS = 2  # A matrix has at most so many more rows than columns, or the reverse.


@contextmanager
def explaining_faults(file: DelimitedFile, *, could_be_matrix: bool) -> Iterator[None]:
    """If the block raises `InputError`, look for a cause in the layout. `could_be_matrix` is false if the user said."""
    try:
        yield
    except InputError as error:
        rows = list(split_rows(file.source, file.delimiter))
        rows = rows[find_header(rows[:LOOKAHEAD], file.chosen_names) or 0 :]
        for find in (_second_section, _row_of_units, _indented_rows):
            if found := find(file, rows):
                raise found from None
        hint = (_hint_of_matrix(rows) if could_be_matrix else None) or _hint_of_sections(rows)
        raise InputError(f"{error}. {hint}") if hint else error from None
    _warn_of_section_comment(file)


def _has_number(row: Row) -> bool:
    return any(map(is_numeric, row.cells))


def _has_word(row: Row) -> bool:
    return any(character.isalpha() for cell in row.cells for character in cell)


def _second_section(file: DelimitedFile, rows: list[Row]) -> InputError | None:
    """A heading or a header between rows of data. In a list of named nodes, a single word may be a row cut short."""
    first_data = next((index for index, row in enumerate(rows) if _has_number(row)), len(rows))
    for above, row in pairwise(rows[first_data:]):
        if is_numeric(row.cells[0]) or any(map(is_total, row.cells)) or not _has_word(row):
            continue
        is_short = len(row.cells) < max(len(above.cells), 2)
        among_numbers = all(map(is_numeric, above.cells[:2])) and not any(map(is_blank, row.cells))
        is_heading = is_short and _SECTION_NAME.fullmatch(" ".join(row.cells))
        if is_heading or (not _has_number(row) and (among_numbers or names_both_ends(row.cells))):
            cause = (
                "is no row of the table; delete it"
                if row is rows[-1]
                else f"seems to begin another section; {_ONE_TABLE}"
            )
            return file.source.error(row.line, f"{shorten(file.delimiter.join(row.cells))} {cause}")
    return None


def _row_of_units(file: DelimitedFile, rows: list[Row]) -> InputError | None:
    """A second row of text, or of dashes, which has one where all the rows below it have a number."""
    if len(rows) < 3 or _has_number(rows[0]) or _has_number(rows[1]):
        return None
    below = [row.padded(len(rows[1].cells)).cells for row in rows[2:LOOKAHEAD]]
    has_no_value = all(map(is_blank, rows[1].cells))
    for column, cell in enumerate(rows[1].cells[: len(rows[0].cells)]):
        could_be_unit = bool(cell) if has_no_value else not is_blank(cell)
        if could_be_unit and all(is_numeric(cells[column]) for cells in below):
            cause = f"{shorten(cell)} is no number; if this row holds units, or is a second header, delete it"
            return file.source.error(rows[1].line, cause)
    return None


def _indented_rows(file: DelimitedFile, rows: list[Row]) -> InputError | None:
    """Rows that would be equally wide, but that some begin with a tab."""
    indented = [row for row in rows if not row.cells[0]]
    if file.delimiter != "\t" or file.source.name == ".xlsx" or len(indented) in (0, len(rows)):
        return None
    filled = [[cell for cell in row.cells if cell and cell != ";"] for row in rows]
    if len(set(map(len, filled))) > 1:
        return None
    cause = "this line begins with a tab and others do not, which shifts its columns"
    return file.source.error(indented[0].line, f"{cause}; delete those tabs, or, if this is TNTP, set format=tntp")


def _hint_of_matrix(rows: list[Row]) -> str | None:
    if len(rows) < 3 or names_both_ends(rows[0].cells):
        return None
    steps = {sum(map(bool, below.cells)) - sum(map(bool, row.cells)) for row, below in pairwise(rows[1:])}
    if steps in ({1}, {-1}):
        return "If these rows are a triangle of a matrix, write the whole square, and leave its other cells empty"
    is_square = abs(len(rows) - width_of(rows)) <= _MOST_LINES_OF_LABELS
    has_labels_across = len(rows[0].cells) > 3 and all(map(is_numeric, rows[0].cells[1:]))
    if (is_square and width_of(rows) > 3) or (has_labels_across and not is_numeric(rows[0].cells[0])):
        return "If this is a matrix, set matrix=true"
    return None


def _hint_of_sections(rows: list[Row]) -> str | None:
    """Sections without headings may have a count or a rule between them, or differ in width."""
    inner = pairwise(rows[:-1])
    starts = [row for above, row in inner if above.written > row.written == 1 and not _has_word(row)]
    runs = [list(run) for width, run in groupby(rows, key=lambda row: row.written) if width > 1]
    long_runs = [run for run in runs if len(run) > 1]
    if len(runs) <= _MOST_SECTIONS and len({run[0].written for run in long_runs}) > 1:
        starts.append(long_runs[1][0])
    return f"If another section begins at line {starts[0].line}: {_ONE_TABLE}" if starts else None


def _warn_of_section_comment(file: DelimitedFile) -> None:
    """Sections of one width read as one list, if only a comment stands between them."""
    source = file.source
    start = source.offset_of(next(filter(_has_number, file.rows.first(LOOKAHEAD)), file.rows[0]).line)
    comment = _SECTION_COMMENT.search(source.text, start) if source.holds_any("#%", start) else None
    if comment and (line := source.line_at(comment.end())) < file.rows[-1].line:
        taken = f"the rows below {shorten(comment['text'])} are read like those above it"
        source.reading.record("sections", guess(taken, _ONE_TABLE), line)
