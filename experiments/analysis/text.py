"""Text for a figure or a table. Only in what the author wrote does `$...$` mean mathematics."""

import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from experiments.analysis import escaping

# From a dollar sign to the next. It is looked for at every one, as the first may be a price.
_BETWEEN_DOLLARS = re.compile(r"(?<!\\)(?=(\$.+?(?<!\\)\$))")
_NOT_IN_MATHEMATICS = re.compile(r"(?<!\\)[%&#]")
_END_OF_SENTENCE = re.compile("[.!?:\u2026\u3002][)\"'\u2019\u201d]*$")


class Text(NamedTuple):
    """Plain pieces and mathematics in turn. The first and the last are plain."""

    pieces: tuple[str, ...]

    @classmethod
    def authored(cls, text: str) -> "Text":
        r"""
        >>> Text.authored("From $5 to $10 for $n^2$").pieces
        ('From $5 to $10 for ', '$n^2$', '')
        """
        pieces = []
        plain_from = 0
        for found in _BETWEEN_DOLLARS.finditer(text):
            start, stop = found.span(1)
            if start >= plain_from and _is_mathematics(text[start + 1 : stop - 1], after=text[stop : stop + 1]):
                pieces += [text[plain_from:start], text[start:stop]]
                plain_from = stop
        pieces.append(text[plain_from:])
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
        pieces = list(self.pieces)
        pieces[1::2] = map(escaping.latex_mathematics, pieces[1::2])
        return Text(tuple(pieces))._render(escaping.latex)

    def markdown(self) -> str:
        return self._render(escaping.markdown)

    def __str__(self) -> str:
        return "".join(self.pieces)


def _is_mathematics(inside: str, after: str) -> bool:
    """Not if LaTeX could not set it, nor if the first dollar sign belongs to a price."""
    unescaped = re.sub(r"\\[{}]", "", inside)
    if _NOT_IN_MATHEMATICS.search(inside) or unescaped.count("{") != unescaped.count("}") or "$" in inside[:1]:
        return False
    is_price = inside[0].isdigit() and (inside[-1].isspace() or after.isdigit())
    return not is_price


def plain(text: Any) -> Text:
    return Text((str(text),))


def followed_by(caption: str | None, notes: str) -> str:
    """An author's caption, ended as a sentence, and then ours.

    >>> followed_by("Times (ms)", "Lines are medians.")
    'Times (ms). Lines are medians.'
    """
    caption = (caption or "").strip()
    needs_stop = caption and notes and not _END_OF_SENTENCE.search(caption)
    return f"{caption}{'.' if needs_stop else ''} {notes}".strip()


def joined(separator: str, texts: Iterable[Text | str]) -> Text:
    """Empty texts are left out."""
    whole = plain("")
    for text in texts:
        if str(text):
            whole = whole.plus(separator if str(whole) else "", text)
    return whole
