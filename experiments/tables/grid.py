"""A table's text, and how it is cut to fit a page."""

import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np

from experiments.analysis.naming import Text, joined, plain

_HEADING_CHARACTERS = 17


@dataclass(frozen=True)
class Grid:
    """The first `names` columns name a row. `marked` has a flag per cell of the body."""

    head: list[Text]
    body: list[list[Text]]
    names: int
    marked: Any

    def transposed(self) -> "Grid":
        head = [self.head[0], *(joined(": ", row[: self.names]) for row in self.body)]
        body = [[self.head[i], *(row[i] for row in self.body)] for i in range(self.names, len(self.head))]
        return Grid(head, body, 1, np.c_[np.zeros(len(body), bool), self.marked[:, self.names :].T])

    def width(self, column: int) -> int:
        """In characters, with the space around it."""
        return 3 + max(
            len(str(text)) for text in [*heading_lines(self.head[column]), *(row[column] for row in self.body)]
        )

    def split(self, characters: int) -> list["Grid"]:
        """Grids of about equal width that fit, each with the naming columns and at least two more."""
        named = sum(map(self.width, range(self.names)))
        columns = np.arange(self.names, len(self.head))
        for pieces in range(1, max(len(columns) // 2, 1) + 1):
            groups = np.array_split(columns, pieces)
            if all(named + sum(map(self.width, group)) <= characters for group in groups):
                break
        return [self.only([*range(self.names), *group]) for group in groups]

    def only(self, columns: list[int], names: int | None = None) -> "Grid":
        body = [[row[i] for i in columns] for row in self.body]
        return Grid([self.head[i] for i in columns], body, names or self.names, self.marked[:, columns])


def heading_lines(heading: Text) -> list[Text]:
    if len(heading.pieces) > 1:  # mathematics is never broken
        return [heading]
    return [plain(line) for line in textwrap.wrap(str(heading), _HEADING_CHARACTERS, break_long_words=False) or [""]]
