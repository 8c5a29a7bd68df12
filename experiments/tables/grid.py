"""A table's text, and how it is cut to fit a page."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dlu.base.arrays import Array
from experiments.analysis.text import Text, joined, plain

_HEADING_CHARACTERS = 17
_GAP = 3  # characters between two columns


@dataclass(frozen=True)
class Grid:
    head: list[Text]
    body: list[list[Text]]
    name_columns: int  # how many columns, from the left, name a row
    bold: Array  # a flag per cell of the body

    def written(self, write: Callable[[Text], str], bold: str) -> list[list[str]]:
        """The body in some format. `bold` is the template of a bold cell, such as "**{}**"."""
        return [
            [bold.format(write(cell)) if is_bold else write(cell) for cell, is_bold in zip(row, flags, strict=True)]
            for row, flags in zip(self.body, self.bold, strict=True)
        ]

    def transposed(self, corner: Text) -> "Grid":
        head = [corner, *(joined(": ", row[: self.name_columns]) for row in self.body)]
        columns = range(self.name_columns, len(self.head))
        body = [[self.head[column], *(row[column] for row in self.body)] for column in columns]
        bold = np.column_stack([np.zeros(len(body), bool), self.bold[:, self.name_columns :].T])
        return Grid(head, body, 1, bold)

    def width(self, column: int) -> int:
        """In characters, with the space around it."""
        texts = [*heading_lines(self.head[column]), *(row[column] for row in self.body)]
        return _GAP + max(len(str(text)) for text in texts)

    def split(self, characters: int) -> list["Grid"]:
        """Grids of about equal width that fit, each with the naming columns and at least two more."""
        naming_width = sum(map(self.width, range(self.name_columns)))
        columns = np.arange(self.name_columns, len(self.head))
        most_pieces = max(len(columns) // 2, 1)
        for pieces in range(1, most_pieces + 1):
            groups = np.array_split(columns, pieces)
            if all(naming_width + sum(map(self.width, group)) <= characters for group in groups):
                break
        return [self.only([*range(self.name_columns), *group], self.name_columns) for group in groups]

    def only(self, columns: list[int], name_columns: int) -> "Grid":
        head = [self.head[column] for column in columns]
        body = [[row[column] for column in columns] for row in self.body]
        return Grid(head, body, name_columns, self.bold[:, columns])


def heading_lines(heading: Text) -> list[Text]:
    if len(heading.pieces) > 1:  # mathematics is never broken
        return [heading]
    lines = textwrap.wrap(str(heading), _HEADING_CHARACTERS, break_long_words=False)
    return [plain(line) for line in lines or [""]]
