"""What the rules for columns and directions need of a table, and a DataFrame as such a table."""

from collections.abc import Container
from typing import TYPE_CHECKING, Protocol

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.tabular.choices import Choice, Reading
from dlu.tabular.lengths import as_lengths
from dlu.tabular.numbering import Ends, as_column, numbered, numbered_ends
from dlu.tabular.roles import Column, Role, find_column
from dlu.tabular.spellings import warn_of_spellings

if TYPE_CHECKING:
    import pandas as pd

_FIRST_ROWS = 50


class Table(Protocol):
    """Rows and columns, both numbered from 0."""

    @property
    def names(self) -> list[str]:
        """One name per column. Without a header they are all empty."""

    def __len__(self) -> int: ...

    def first_texts(self, column: int) -> list[str]:
        """The first few cells of a column as trimmed text, which is empty for a missing value."""

    def distinct_texts(self, column: int) -> tuple[list[str], Array]:
        """Such texts of all its cells, with few repeats, and per row the index of its own."""

    def numbers(self, column: int, what: str, *, optional: bool = False) -> Array:
        """The cells of a column as floats. A missing value is NaN if `optional`, and otherwise an error."""

    def labels(self, first: int, second: int) -> Ends:
        """The node labels in two columns, neither of which may lack a value."""

    def error(self, cause: str, row: int | None = None) -> InputError:
        """An error to raise, which names the row or else the table."""

    def record(self, topic: str, choice: Choice) -> None:
        """Note a choice about the whole table in its `Reading`."""

    def has(self, topic: str) -> bool:
        """Whether there is a choice on that topic."""


def title(table: Table, column: int) -> str:
    """What a message calls a column: its name, or else its number from 1."""
    return repr(table.names[column]) if table.names[column] else str(column + 1)


def column_of(table: Table, role: Role, chosen: Column, among: Container[int] = ()) -> int | None:
    """The column that the user chose, or else the one `among` these whose name fits the role."""
    names = table.names
    if chosen is None:
        names = [name if column in among else "" for column, name in enumerate(names)]
    try:
        return find_column(names, role, chosen)
    except InputError as error:
        raise table.error(str(error)) from None


class FrameTable:
    """A DataFrame as a `Table`."""

    def __init__(self, frame: "pd.DataFrame", reading: Reading) -> None:
        self._frame = frame
        self._reading = reading
        numbered_by_pandas = list(frame.columns) == list(range(frame.shape[1]))
        self.names = ["" if numbered_by_pandas else str(name) for name in frame.columns]

    def __len__(self) -> int:
        return len(self._frame)

    def first_texts(self, column: int) -> list[str]:
        return _texts(self._frame.iloc[:_FIRST_ROWS, column])

    def distinct_texts(self, column: int) -> tuple[list[str], Array]:
        values = self._frame.iloc[:, column]
        if values.dtype == object:  # It may hold lists, or both 1 and True.
            return numbered(_texts(values))
        indices, found = values.factorize(use_na_sentinel=False)
        return _texts(found), indices

    def numbers(self, column: int, what: str, *, optional: bool = False) -> Array:
        values = self._frame.iloc[:, column] if optional else self._complete(column)
        present = values.notna().to_numpy()
        numbers = np.full(len(values), np.nan)
        try:
            numbers[present] = as_lengths(values[present].to_numpy())
        except InputError as error:
            raise self.error(f"column {values.name!r}: {error}") from None
        return numbers

    def labels(self, first: int, second: int) -> Ends:
        import pandas as pd

        tails, heads = self._complete(first), self._complete(second)
        if all(pd.api.types.infer_dtype(column) == "string" for column in (tails, heads)):
            indices, found = pd.concat([tails, heads]).factorize()
            ends = Ends.of(as_column(found.to_numpy()), indices)
        else:
            ends = numbered_ends(tails.to_numpy(), heads.to_numpy())
        if ends.labels.dtype == object:
            warn_of_spellings(ends.labels.tolist(), self._reading)
        return ends

    def _complete(self, column: int) -> "pd.Series":
        """A column that must have a value in every row."""
        values = self._frame.iloc[:, column]
        empty_rows = values.index[values.isna().to_numpy()]
        if len(empty_rows):
            raise self.error(f"column {values.name!r} has no value in row {next(iter(empty_rows))}")
        return values

    def error(self, cause: str, row: int | None = None) -> InputError:
        return self._reading.error(None, cause if row is None else f"row {self._frame.index[row]}: {cause}")

    def record(self, topic: str, choice: Choice) -> None:
        self._reading.record(topic, choice)

    def has(self, topic: str) -> bool:
        return self._reading.has(topic)


def _texts(values: "pd.Series | pd.Index") -> list[str]:
    cells = zip(values.tolist(), values.isna(), strict=True)
    return ["" if missing else str(value).strip() for value, missing in cells]
