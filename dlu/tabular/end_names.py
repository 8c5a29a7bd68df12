"""How surely a column's name says that it holds the sources, or the targets.

A *word*, such as `from`, says so alone. A *stem*, such as the f of `fnode`, says so only beside its partner, `tnode`.
All names here are in the form that `plain` gives them.
"""

import re
from enum import IntEnum
from itertools import product

from dlu.tabular.roles import SOURCE, TARGET, Role

_WORDS = {SOURCE: "source|from|origin|orig|src|tail", TARGET: "target|to|destination|dest|dst|tgt|head"}
_STEM_PAIRS = [
    *[("a", "b"), ("f", "t"), ("o", "d"), ("u", "v"), ("i", "j"), ("s", "t"), ("s", "d"), ("1", "2")],
    *[("start", "end"), ("begin", "end"), ("init", "term")],
]

_PLACES = ("node", "vertex", "zone", "taz", "bus", "stop", "station", "airport")
_KEYS = ("id", "idx", "index", "no", "name", "code")
_PLACE = f"({'|'.join(_PLACES)})"
_KEY = f"({'|'.join(_KEYS)})"

# In a template, {} stands for the stem.
_WITH_A_PLACE = [
    form for place in _PLACES for key in ("", *_KEYS) for form in (f"{{}}{place}{key}", f"{place}{{}}{key}")
]
_WITHOUT_A_PLACE = ["{}", *(f"{{}}{key}" for key in _KEYS), *(f"{letters}{{}}" for letters in ("v", "n", "x", "id"))]


class Fit(IntEnum):
    """The surest comes first."""

    BARE = 0  # from; or u beside v
    ID = 1  # from_node_id; or o_zone_id beside d_zone_id
    PLACE = 2  # from_stop; or fnode beside tnode
    LETTER = 3  # a beside b, or fid beside tid, which could well be something else
    LONE = 4  # a stem without its partner


def _partners(templates: list[str]) -> list[tuple[str, str]]:
    return [(form.format(source), form.format(target)) for form, (source, target) in product(templates, _STEM_PAIRS)]


_FIT_OF_PARTNERS = {
    **dict.fromkeys([*_partners(_WITHOUT_A_PLACE), ("row", "col"), ("row", "column")], Fit.LETTER),
    **{pair: Fit.ID if pair[0].endswith("id") else Fit.PLACE for pair in _partners(_WITH_A_PLACE)},
    **dict.fromkeys([("u", "v"), ("initnode", "termnode")], Fit.BARE),
}
_BY_WORD = {role: re.compile(f"({words})({_PLACE}?{_KEY}?)|({_PLACE}|id)({words})") for role, words in _WORDS.items()}
_BY_STEM = {
    SOURCE: re.compile(f"[osu]|(start|init|begin|[afou]){_PLACE}{_KEY}?|(start|init|begin){_KEY}|nodestart"),
    TARGET: re.compile(f"[dtv]|(end|term|[btdv]){_PLACE}{_KEY}?|(end|term){_KEY}|nodeend"),
}


def names_an_end(name: str, role: Role) -> bool:
    """Whether a name could be that of this end, whatever stands beside it."""
    return bool(_BY_WORD[role].fullmatch(name) or _BY_STEM[role].fullmatch(name))


def are_partners(source: str, target: str) -> bool:
    return (source, target) in _FIT_OF_PARTNERS


def fits(names: list[str], role: Role) -> dict[int, Fit]:
    """For each column whose name could be that of this end, how well it fits."""
    found = {column: _fit(name, names, role) for column, name in enumerate(names)}
    return {column: fit for column, fit in found.items() if fit is not None}


def _fit(name: str, names: list[str], role: Role) -> Fit | None:
    if _BY_WORD[role].fullmatch(name):
        if name in role.usual_names:
            return Fit.BARE
        return Fit.ID if name.endswith("id") else Fit.PLACE
    pairs = ((name, other) if role is SOURCE else (other, name) for other in names) if name else ()
    lone = Fit.LONE if _BY_STEM[role].fullmatch(name) else None
    return min((_FIT_OF_PARTNERS[pair] for pair in pairs if pair in _FIT_OF_PARTNERS), default=lone)
