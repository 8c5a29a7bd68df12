"""How a grid is laid out to fit a printed page: whole if that can be done, and otherwise in several tabulars."""

import textwrap
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from experiments.analysis.text import Text, plain
from experiments.tables.grid import Grid

# What fits, in \footnotesize, across one column of two, across a page of one column, and down a page.
COLUMN_CHARACTERS, _PAGE_CHARACTERS, _PAGE_LINES = 58, 96, 50
# A page of two columns is wider. A tight grid is fitted to that, in \footnotesize or else in \scriptsize.
_TIGHT_CHARACTERS, _SMALL_CHARACTERS = 107, 114
_CAPTION_CHARACTERS = 42  # that take the height of one of the table's lines, in one column of two
_LINES_BESIDE_A_FIGURE = 26
_MOST_ROWS_SPREAD = 36  # more may need a second page, where a name would have to be repeated
_NAME_CHARACTERS = 12  # of a line of a name that is spread over its rows


class Block(NamedTuple):
    """Rows that share their first name."""

    subheading: Text | None
    rows: range


class Tabular(NamedTuple):
    grid: Grid
    blocks: list[Block]
    small: bool = False


def tabulars(grid: Grid, caption: str) -> list[Tabular]:
    """The first of several naming columns is long and repeats. As a subheading it saves width, and takes lines.

    So it stays a column only in a table that spans the page anyway, and then fits it. Smaller type is a price worth
    paying for that only if the table would otherwise leave no room for a figure.
    """
    if grid.name_columns == 1:
        layouts = [Tabular(grid, [Block(None, range(len(grid.body)))])]
    else:
        layouts = [_under_subheadings(grid)]
        spread = _with_names_spread(grid)
        is_tall = len(grid.body) + len(spread.blocks) > _LINES_BESIDE_A_FIGURE
        spans_page = layouts[0].grid.width() > COLUMN_CHARACTERS
        if spans_page and len(grid.body) <= _MOST_ROWS_SPREAD and (is_tall or spread.grid.width() <= _PAGE_CHARACTERS):
            layouts.insert(0, spread)
    whole = next((fitted for layout in layouts for fitted in _sizes_that_fit(layout)), None)
    parts = [whole] if whole else [layouts[-1]._replace(grid=part) for part in layouts[-1].grid.split(_PAGE_CHARACTERS)]
    return [part._replace(blocks=page) for part in parts for page in _pages(part.blocks, caption)]


def _sizes_that_fit(layout: Tabular) -> Iterator[Tabular]:
    if layout.grid.width() <= _PAGE_CHARACTERS:
        yield layout
    tight = replace(layout.grid, tight=True)
    if tight.width() <= _SMALL_CHARACTERS:
        yield layout._replace(grid=tight, small=tight.width() > _TIGHT_CHARACTERS)


def _blocks(grid: Grid) -> Iterator[tuple[Text, range]]:
    for name, rows in groupby(range(len(grid.body)), key=lambda row: grid.body[row][0]):
        first, *rest = rows
        yield name, range(first, first + len(rest) + 1)


def _under_subheadings(grid: Grid) -> Tabular:
    narrower = grid.only(list(range(1, len(grid.head))), grid.name_columns - 1)
    return Tabular(narrower, [Block(name, rows) for name, rows in _blocks(grid)])


def _with_names_spread(grid: Grid) -> Tabular:
    """Each first name stands once, broken over the rows that it heads."""
    names: list[Text] = []
    for name, rows in _blocks(grid):
        lines = _in_lines(name, len(rows))
        names += [*lines, *[plain("")] * (len(rows) - len(lines))]
    body = [[name, *row[1:]] for name, row in zip(names, grid.body, strict=True)]
    return Tabular(replace(grid, body=body), [Block(None, rows) for _, rows in _blocks(grid)])


def _in_lines(name: Text, most: int) -> list[Text]:
    if len(name.pieces) == 1:  # mathematics is never broken
        for characters in range(_NAME_CHARACTERS, len(str(name))):
            lines = textwrap.wrap(str(name), characters, break_long_words=False, break_on_hyphens=False)
            if len(lines) <= most:
                return list(map(plain, lines))
    return [name]


def _pages(blocks: list[Block], caption: str) -> Iterator[list[Block]]:
    """A subheading takes a line and a half, and is repeated where a page breaks its block."""
    page: list[Block] = []
    room = max(_PAGE_LINES - len(caption) / _CAPTION_CHARACTERS, _PAGE_LINES / 2)
    for subheading, rows in blocks:
        above = 0.25 if subheading is None else 1.5
        while rows:
            if room < above + 1:
                yield page
                page, room = [], _PAGE_LINES
            taken = rows[: int(room - above)]
            page.append(Block(subheading, taken))
            room -= above + len(taken)
            rows = rows[len(taken) :]
    yield page
