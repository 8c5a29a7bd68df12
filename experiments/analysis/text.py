"""Text for a figure or a table. Only in what the author wrote does `$...$` mean mathematics."""

import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from experiments.analysis import escaping

_MATHEMATICS = re.compile(r"((?<!\\)\$.+?(?<!\\)\$)")


class Text(NamedTuple):
    """Plain pieces and mathematics in turn. The first and the last are plain."""

    pieces: tuple[str, ...]

    @classmethod
    def authored(cls, text: str) -> "Text":
        pieces = _MATHEMATICS.split(text)
        pieces[::2] = [piece.replace(r"\$", "$") for piece in pieces[::2]]
        return cls(tuple(pieces))

    def plus(self, *others: "Text | str") -> "Text":
        pieces = list(self.pieces)
        for other in others:
            first, *rest = other.pieces if isinstance(other, Text) else (other,)
            pieces[-1] += first
            pieces += rest
        return Text(tuple(pieces))

    def _render(self, escape: Callable[[str], str]) -> str:
        pieces = list(self.pieces)
        pieces[::2] = map(escape, pieces[::2])
        return "".join(pieces)

    def figure(self) -> str:
        return self._render(escaping.figure_text)

    def latex(self) -> str:
        return self._render(escaping.latex)

    def markdown(self) -> str:
        return self._render(escaping.markdown)

    def __str__(self) -> str:
        return "".join(self.pieces)


def plain(text: Any) -> Text:
    return Text((str(text),))


def joined(separator: str, texts: Iterable[Text | str]) -> Text:
    """Empty texts are left out."""
    whole = plain("")
    for text in texts:
        if str(text):
            whole = whole.plus(separator if str(whole) else "", text)
    return whole
