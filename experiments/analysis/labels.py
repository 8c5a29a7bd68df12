"""Methods, cases and other groups of rows, as structures.

Rows are grouped and paired by these, and never by their text. `str` gives the text in the frame's own names,
for a `.data` and for messages; `Naming` gives what a paper would print.
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from experiments.analysis.distinct import per_distinct
from experiments.store.roles import METHOD_ROLES


@dataclass(frozen=True)
class Setting:
    """An option or a column, and its value. Two are equal if they are written alike, but 1 is not "1"."""

    name: str
    value: Any = field(compare=False)
    text: str
    equals: str = field(default="=", compare=False)
    is_text: bool = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "is_text", isinstance(self.value, str))

    def __str__(self) -> str:
        return f"{self.name}{self.equals}{self.text}"


@dataclass(frozen=True)
class Named:
    """An algorithm, ordering, graph, set of pairs or cost sequence, with the options that tell it apart."""

    role: str
    name: str
    options: tuple[Setting, ...] = ()
    title: str | None = field(default=None, compare=False)  # what to show, for a file or an object

    @property
    def settings(self) -> str:
        return ", ".join(map(str, self.options))

    @property
    def file_name(self) -> str:
        """Its name without any folder."""
        return self.name.rpartition("/")[2]

    def is_on(self, flag: str) -> bool:
        return any(option.name == flag and option.value is True for option in self.options)

    def without(self, names: Container[str]) -> "Named":
        return replace(self, options=tuple(option for option in self.options if option.name not in names))

    @cached_property
    def _text(self) -> str:
        if not self.options:
            return self.name
        space = " " if self.role in METHOD_ROLES else ""
        return f"{self.name}{space}({self.settings})"

    def __str__(self) -> str:
        return self._text

    def __hash__(self) -> int:
        return hash(self._text)


@dataclass(frozen=True)
class Value:
    """A value of any other column."""

    column: str
    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Label:
    """What a group of rows has in common. It has no parts where a column is empty.

    >>> symmetric = Setting("symmetric", True, "true")
    >>> print(Label((Named("algorithm", "dlu2", (symmetric,)), Named("ordering", "amd"))))
    dlu2 (symmetric=true), amd
    """

    parts: tuple["Part", ...] = ()
    separator: str = field(default=", ", compare=False)

    def plus(self, other: "Part", separator: str = ", ") -> "Label":
        if not str(other):
            return self
        if not self.parts and isinstance(other, Label):
            return other
        return Label((self, other) if self.parts else (other,), separator)

    def leaves(self) -> Iterator[Setting | Named | Value]:
        for part in self.parts:
            yield from part.leaves() if isinstance(part, Label) else [part]

    @cached_property
    def _text(self) -> str:
        return self.separator.join(map(str, self.parts))

    def __str__(self) -> str:
        return self._text

    def __hash__(self) -> int:
        return hash(self._text)

    def __lt__(self, other: "Label") -> bool:
        """pandas sorts the keys of groups."""
        return self._text < str(other)


Part = Setting | Named | Value | Label


def as_label(part: Part | None) -> Label:
    return Label() if part is None else Label().plus(part)


def combined(first: pd.Series, second: pd.Series, separator: str = ", ") -> pd.Series:
    """Row by row, the first label followed by the second, where there is one."""
    return per_distinct(lambda left, right: left if right is None else left.plus(right, separator), first, second)


def as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with text in place of each label, as a user gets it."""
    frame = frame.rename(columns=str)
    for place in range(frame.shape[1]):
        values = frame.iloc[:, place]
        if values.dtype == object and any(isinstance(value, Label) for value in values):
            frame.isetitem(place, values.map(str, na_action="ignore"))
    return frame
