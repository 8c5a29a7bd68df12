"""A table's text, and how it is cut to fit a page."""

import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dlu.base.arrays import Array
from experiments.analysis.text import Text, joined, plain

_HEADING_CHARACTERS = 17
_GAP, _TIGHT_GAP = 3, 1.5  # characters between two columns
_WIDTHS = dict.fromkeys(" .,;:ijlfI", 0.6) | dict.fromkeys("()rst-", 0.8) | dict.fromkeys("mwMW%\u00d7", 1.7)


@dataclass(frozen=True)
class Grid:
    head: list[Text]
    body: list[list[Text]]
    name_columns: int  # how many columns, from the left, name a row
    bold: Array  # a flag per cell of the body
    tight: bool = False  # with narrow headings and half the space between columns

    def written(self, write: Callable[[Text], str], bold: str) -> list[list[str]]:
        """The body in some format. `bold` is the template of a bold cell, such as "**{}**"."""
        return [
            [bold.format(write(cell)) if is_bold else write(cell) for cell, is_bold in zip(row, flags, strict=True)]
            for row, flags in zip(self.body, self.bold, strict=True)
        ]

    def transposed(self, corner: list[Text], names: list[list[Text]]) -> "Grid":
        """`names` has the naming cells of each new row, and `corner` their headings."""
        head = [*corner, *(joined(": ", row[: self.name_columns]) for row in self.body)]
        columns = enumerate(names, start=self.name_columns)
        body = [[*own, *(row[column] for row in self.body)] for column, own in columns]
        bold = np.column_stack([np.zeros((len(body), len(corner)), bool), self.bold[:, self.name_columns :].T])
        return Grid(head, body, len(corner), bold)

    def heading(self, column: int) -> list[Text]:
        """Its lines. In a tight grid they are no wider than the column's cells, or than its longest word."""
        heading = self.head[column]
        if len(heading.pieces) > 1:  # mathematics is never broken
            return [heading]
        characters = _HEADING_CHARACTERS
        if self.tight:
            characters = max(map(len, [*str(heading).split(), *(str(row[column]) for row in self.body)]), default=1)
        lines = textwrap.wrap(str(heading), max(characters, 1), break_long_words=False, break_on_hyphens=False)
        return [plain(line) for line in lines or [""]]

    def width(self, columns: Iterable[int] | None = None) -> float:
        """Of these columns or of all, in the widths of a digit, with the space around each."""
        widths = self._widths
        return sum(widths if columns is None else (widths[column] for column in columns))

    @cached_property
    def _widths(self) -> list[float]:
        gap = _TIGHT_GAP if self.tight else _GAP
        texts = ([*self.heading(column), *(row[column] for row in self.body)] for column in range(len(self.head)))
        return [gap + max(_printed_width(str(text)) for text in column) for column in texts]

    def split(self, characters: int) -> list["Grid"]:
        """Grids of about equal width that fit, each with the naming columns and at least two more."""
        naming_width = self.width(range(self.name_columns))
        columns = np.arange(self.name_columns, len(self.head))
        most_pieces = max(len(columns) // 2, 1)
        for pieces in range(1, most_pieces + 1):
            groups = np.array_split(columns, pieces)
            if all(naming_width + self.width(group) <= characters for group in groups):
                break
        return [self.only([*range(self.name_columns), *group], self.name_columns) for group in groups]

    def only(self, columns: list[int], name_columns: int) -> "Grid":
        head = [self.head[column] for column in columns]
        body = [[row[column] for column in columns] for row in self.body]
        return Grid(head, body, name_columns, self.bold[:, columns], self.tight)


def _printed_width(text: str) -> float:
    """In the widths of a digit, roughly as Computer Modern sets it."""
    return sum(_WIDTHS.get(character, 1.45 if character.isupper() else 1.0) for character in text)
