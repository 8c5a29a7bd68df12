"""What the rules for columns and directions need of a table, and a DataFrame as one."""

import unicodedata
import warnings
from collections.abc import Callable, Iterable
from typing import Any, Protocol

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.tabular.lengths import as_lengths


class Table(Protocol):
    """Columns are numbered from 0. Without a header the `names` are empty. `notes` say how it was read."""

    @property
    def names(self) -> list[str]: ...

    @property
    def notes(self) -> dict[str, str]: ...

    def __len__(self) -> int: ...

    def texts(self, column: int) -> list[str]:
        """Empty where a cell is."""

    def numbers(self, column: int, what: str, optional: bool = False) -> Array:
        """NaN for an empty cell if `optional`, and otherwise an error."""

    def labels(self, first: int, second: int) -> list[Array]: ...

    def error(self, cause: str, row: int | None = None) -> InputError: ...

    def warn(self, cause: str) -> None: ...


class FrameTable:
    def __init__(self, frame: Any, what: str, notes: dict[str, str] | None = None) -> None:
        self._frame, self._what, self.notes = frame, what, {} if notes is None else notes
        numbered = list(frame.columns) == list(range(frame.shape[1]))
        self.names = ["" if numbered else str(name) for name in frame.columns]

    def __len__(self) -> int:
        return len(self._frame)

    def texts(self, column: int) -> list[str]:
        values = self._frame.iloc[:, column]
        return ["" if absent else str(x).strip() for x, absent in zip(values.tolist(), values.isna(), strict=True)]

    def numbers(self, column: int, what: str, optional: bool = False) -> Array:
        values = self._frame.iloc[:, column] if optional else self._complete(column)
        found, present = np.full(len(values), np.nan), values.notna().to_numpy()
        try:
            found[present] = as_lengths(values[present].to_numpy())
        except InputError as error:
            raise self.error(f"column {values.name!r}: {error}") from None
        return found

    def labels(self, first: int, second: int) -> list[Array]:
        columns = [self._complete(column).to_numpy() for column in (first, second)]
        if any(column.dtype == object for column in columns):
            warn_of_spellings((label for column in columns for label in column.tolist()), self.warn)
        return columns

    def _complete(self, column: int) -> Any:
        values = self._frame.iloc[:, column]
        for row in values.index[values.isna().to_numpy()][:1]:
            raise self.error(f"column {values.name!r} has no value in row {row}")
        return values

    def error(self, cause: str, row: int | None = None) -> InputError:
        return InputError(f"{self._what}{'' if row is None else f', row {self._frame.index[row]}'}: {cause}")

    def warn(self, cause: str) -> None:
        warnings.warn(f"{self._what}: {cause}", stacklevel=2)


def warn_of_spellings(labels: Iterable[Any], warn: Callable[[str], None]) -> None:
    """Labels stay as typed, so say if two of them look like one node."""
    seen: dict[Any, Any] = {}
    for label in dict.fromkeys(label for label in labels if isinstance(label, str | int | float)):
        key: Any = unicodedata.normalize("NFKC", label).strip() if isinstance(label, str) else label
        if isinstance(key, str) and len(key) < 30 and key[:1].isdigit() and "_" not in key:
            try:
                key = int(key) if key.isdecimal() else float(key)
            except ValueError:
                key = str(key)
        if (first := seen.setdefault(key, label)) is not label:
            return warn(f"{first!a} and {label!a} are two nodes; if they are one, spell them alike")
