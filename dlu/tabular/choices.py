"""The choices made in reading an input, each with its basis. This is the one place that warns of a guess."""

import warnings
from enum import Enum
from typing import NamedTuple

from dlu.base.errors import InputError


class Basis(Enum):
    STATED = "the user or the file says so"
    USUAL = "a whole usual name, or the format's own rule"
    GUESSED = "anything else"


class Choice(NamedTuple):
    """`brief` is for the summary. A guess needs `taken`, which says it in full, and the `remedy` that settles it."""

    basis: Basis
    brief: str = ""
    taken: str = ""
    remedy: str = ""


def basis_of(*, stated: bool, doubted: bool) -> Basis:
    if stated:
        return Basis.STATED
    return Basis.GUESSED if doubted else Basis.USUAL


def guess(taken: str, remedy: str, brief: str = "") -> Choice:
    return Choice(Basis.GUESSED, brief, taken, remedy)


class Reading:
    """How one input is read. Messages call it `name`."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._choices: dict[str, Choice] = {}

    def record(self, topic: str, choice: Choice, line: int | None = None) -> None:
        """Note a choice, in place of any earlier one on that topic."""
        self._choices[topic] = choice
        if choice.basis is Basis.GUESSED:
            warnings.warn(f"{self._place(line)}: {choice.taken}; {choice.remedy}", stacklevel=2)

    def has(self, topic: str) -> bool:
        return topic in self._choices

    def summary(self) -> str:
        """Such as "csv; 'from' to 'to'; length 'zork' (a guess)"."""
        shown = [choice for choice in self._choices.values() if choice.brief]
        return "; ".join(each.brief + (" (a guess)" if each.basis is Basis.GUESSED else "") for each in shown)

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(f"{self._place(line)}: {cause}")

    def _place(self, line: int | None) -> str:
        return f"{self._name}, line {line}" if line else self._name
