"""Display names: what a paper would call the things that a frame names in config syntax.

A name is shown as a `Text` of pieces. Only in a piece that the author wrote does `$...$` mean mathematics.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from dlu.base.errors import InputError
from experiments.analysis import escaping
from experiments.analysis.selection import words

_METHODS = {
    "dlu1": "DLU1",
    "dlu2": "DLU2",
    "dlu-sparse": "Sparse DLU",
    "dlu-dense": "Dense DLU",
    "carre": "Carré",
    "floyd-warshall": "Floyd\u2013Warshall",
    "dijkstra": "Dijkstra",
    "dijkstra-dial": "Dial",
    "dijkstra-double-bucket": "Double buckets",
    "dijkstra-radix": "Radix heap",
    "dijkstra-bidirectional": "Bidirectional Dijkstra",
    "johnson": "Johnson",
    "bellman-ford": "Bellman\u2013Ford",
    "pape": "Pape",
    "two-queue": "Two queues",
    "threshold": "Threshold",
    "goldberg-radzik": "Goldberg\u2013Radzik",
    "gor1": "GOR1",
    "acyclic-scan": "Acyclic scan",
    "scipy-dijkstra": "SciPy Dijkstra",
    "scipy-floyd-warshall": "SciPy Floyd\u2013Warshall",
    "networkx": "NetworkX",
    "routingkit": "RoutingKit",
    "aequilibrae": "AequilibraE",
    "natural": "natural order",
    "random": "random order",
    "min-degree": "minimum degree",
    "amd": "AMD",
    "markowitz": "Markowitz",
    "markowitz-static": "static Markowitz",
    "markowitz-tiebreak": "Markowitz with tie-break",
    "min-fill": "minimum fill",
    "nested-dissection": "nested dissection",
    "rcm": "RCM",
    "od-raising": "OD-raising",
}
_GRAPHS = {
    **{name: f"{name} graph" for name in ("complete", "random", "acyclic", "geometric", "hub")},
    "layered-grid": "layered grid",
    "splib": "SPLIB",
    "grid-square": "square grid",
    "grid-wide": "wide grid",
    "grid-long": "long grid",
    "grid-square-source": "square grid with source",
    "grid-hard": "hard grid",
    "grid-hard-negative": "negative hard grid",
    "random-sparse": "sparse random",
    "random-dense": "dense random",
    "random-potential": "random with potentials",
    "acyclic-positive": "positive acyclic",
    "acyclic-negative": "negative acyclic",
    **{name: name.replace("-", " ").title() for name in ("sioux-falls", "eastern-massachusetts", "anaheim", "hessen")},
    **{name: name.replace("-", " ").title() for name in ("chicago-sketch", "chicago-regional", "berlin-center")},
    "asia-pacific-flights": "Asia-Pacific flights",
}
_PAIRS = {
    **{name: f"{name} pairs" for name in ("all", "random", "high", "low")},
    "zones": "all zone pairs",
    "demand": "its demand",
    "perturb": "perturbed lengths",
    "parametric": "parametric lengths",
}
_OPTIONS = {"n": "{} nodes", "threads": "{} threads", "rounds": "{} rounds", "scale": "lengths \u00d7 {}"}
_SETTINGS = {
    "directed=false": "undirected",
    "directed=true": "",
    "threads=1": "1 thread",
    "rounds=1": "1 round",
    "ordered=false": "unordered",
}
_CALL = re.compile(r"([^()]+?) ?\((\w+=.*)\)")
_MATHS = re.compile(r"((?<!\\)\$.+?(?<!\\)\$)")


class Text(NamedTuple):
    """Plain pieces and mathematics in turn, the first plain."""

    pieces: tuple[str, ...]

    @classmethod
    def authored(cls, text: str) -> "Text":
        return cls(tuple(each if i % 2 else each.replace(r"\$", "$") for i, each in enumerate(_MATHS.split(text))))

    def plus(self, *others: "Text | str") -> "Text":
        pieces = list(self.pieces)
        for other in others:
            first, *rest = other.pieces if isinstance(other, Text) else (other,)
            pieces[-1:] = pieces[-1] + first, *rest
        return Text(tuple(pieces))

    def _render(self, escape: Callable[[str], str]) -> str:
        return "".join(each if i % 2 else escape(each) for i, each in enumerate(self.pieces))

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


def joined(separator: str, texts: list[Any]) -> Text:
    return plain("").plus(*[each for text in texts if str(text) for each in (separator, text)][1:])


class Naming:
    """The author's `labels`, over our own."""

    def __init__(self, labels: Mapping[Any, str] | None = None) -> None:
        if not isinstance(labels, Mapping | None):
            raise InputError(f"labels should map names to text, not {labels!r:.60}")
        self._own = {str(name).replace(" (", "("): Text.authored(str(text)) for name, text in (labels or {}).items()}

    def column(self, name: str, unit: bool = True) -> Text:
        text = self._own.get(name) or plain(words(name))
        return text if unit else Text((*text.pieces[:-1], re.sub(r" \((s|MiB)\)$", "", text.pieces[-1])))

    def value(self, text: str, column: str = "algorithm") -> Text:
        """A value of a column, or of `case`; a method's label counts as one of `algorithm`."""
        if (whole := self._own.get(text.replace(" (", "("))) is not None:
            return whole
        pieces = re.split(r"; " if column in ("case", "graph") else r"(?:; |, )(?![^()]*\))", text)
        known = _GRAPHS if column in ("case", "graph", "family", "kind") else _METHODS
        known = _PAIRS if column in ("pairs", "pattern", "costs") else known
        others = _PAIRS if known is _GRAPHS and column != "family" else _METHODS
        return joined(", ", [self._piece(piece, others if place else known) for place, piece in enumerate(pieces)])

    def _piece(self, piece: str, known: Mapping[str, str]) -> Text | str:
        if (own := self._own.get(piece.replace(" (", "("))) is not None:
            return own
        if (setting := re.fullmatch(r"(\w+) ?= ?(.*)", piece)) is not None:
            return self._option(*setting.groups()) if setting[1] not in "qm" else piece
        if (call := _CALL.fullmatch(piece)) is None:
            return known.get(piece, piece)
        name, options = call[1], dict(re.findall(r"(\w+)=(.*?)(?=, \w+=|$)", call[2]))
        title: Text | str = self._own.get(name) or known.get(name, name)
        if name == "splib" and "kind" in options:
            title = self._piece(options.pop("kind"), known)
        elif known is _GRAPHS and name == "grid" and "rows" in options:
            rows = options.pop("rows")
            title = plain(f"{rows} \u00d7 {options.pop('cols', rows)} ").plus(title)
        elif known is _PAIRS and "count" in options and name in ("random", "high", "low") and name not in self._own:
            count = options.pop("count")
            title = f"{_number(count)} {'' if name == 'random' else name + ' '}pair{'s' * (count != '1')}"
        elif known is _PAIRS and name == "random" and "rounds" in options:
            title = "random lengths"
        settings = joined(", ", [self._option(key, value) for key, value in options.items()])
        if known is _METHODS and str(settings):
            return plain("").plus(title, " (", settings, ")")
        return joined(", ", [title, settings])

    def _option(self, key: str, value: str) -> Text | str:
        if key in self._own:
            return self._own[key].plus(" = ", _number(value))
        if (setting := _SETTINGS.get(f"{key}={value}")) is not None:
            return setting
        words_ = key.replace("_", " ")
        if value in ("true", "false"):
            return words_ if value == "true" else ""
        return _OPTIONS.get(key, words_ + " {}").format(_number(value))


def _number(text: str) -> str:
    return f"{int(text):,}" if text.isdecimal() and text[0] != "0" else text
