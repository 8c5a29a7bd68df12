"""How a built-in is named and marked in figures and tables. It is declared with the built-in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from dlu.base.errors import unknown

Colour = Literal["blue", "vermilion", "green", "black", "orange", "pink", "sky", "indigo", "wine", "olive", "grey"]
Mark = tuple[Colour, str]  # and one of Matplotlib's markers


@dataclass(frozen=True)
class Display:
    label: str
    """What a paper would call it."""

    mark: Mark | None = None
    """For an algorithm or an ordering. No two may share both colour and marker."""

    phrase: tuple[str, ...] = ()
    """Names that take in options, such as "{rows} x {cols} {label}". The first whose options are all set is used.

    `{s}` is the ending of a plural. A number gets its thousands separated, unless it is written as `{rows!s}`.
    """

    kinds: Mapping[str, str] = field(default_factory=dict)
    """Per value of the option `kind`, a label that takes the place of `label`."""

    def __post_init__(self) -> None:
        if self.mark is not None and self.mark[0] not in get_args(Colour):
            raise ValueError(unknown("colour", self.mark[0], get_args(Colour)))
