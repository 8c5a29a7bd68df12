"""The exceptions that the library raises on purpose."""

from collections.abc import Hashable, Iterable
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """A file, argument or config is malformed. The message names the place and the cause."""


class NotApplicableError(Exception):
    """The algorithm or ordering cannot take this instance. The message names one that can."""


class NegativeCycleError(Exception):
    """The graph has a cycle of negative length.

    Attributes
    ----------
    cycle : list
        Its nodes in arc order, each once: the last node leads back to the first.
    length : float
        The sum of its arcs' lengths.
    counts : mapping or None
        Those of the work that met it, if counts were asked for.
    """

    counts: Any = None

    def __init__(self, cycle: list[Hashable], length: float) -> None:
        shown = cycle if len(cycle) <= 20 else [*cycle[:20], "..."]
        super().__init__(f"negative cycle of length {length:g}: {' -> '.join(map(str, [*shown, cycle[0]]))}")
        self.cycle = cycle
        self.length = length

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cycle, self.length)


def unknown(what: str, name: object, valid: Iterable[object], meant: str | None = None) -> str:
    """Word the complaint about a name that is not among the valid ones.

    >>> unknown("ordering", "markovitz", ["natural", "markowitz"])
    "unknown ordering 'markovitz'; did you mean 'markowitz'? (valid: natural, markowitz)"
    """
    names = [str(each) for each in valid]
    nearest = [meant] if meant else get_close_matches(str(name).lower(), names, n=1, cutoff=0.4)
    hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
    return f"unknown {what} {name!r}{hint} (valid: {', '.join(names) or 'none'})"
