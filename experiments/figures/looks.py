"""How each series looks. Series differ by marker and line as well as by colour, so they read in grey.

Colour and marker come from the algorithm or ordering. Its variants differ in line and in the fill of the marker.
Where two series of a figure would share a colour, the plainer keeps it and the other gets one that is free.
"""

import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from dlu.algorithms import ALGORITHMS
from dlu.base.display import Colour, Mark
from dlu.orderings import ORDERINGS
from experiments.analysis.choices import choices
from experiments.analysis.labels import Label, Setting
from experiments.analysis.selection import names
from experiments.figures.palettes import COLOURS
from experiments.store.roles import METHOD_ROLES, REGISTRIES

_STARS = ((4, 1, 0), (6, 1, 0), (3, 1, 0), (4, 1, 45), (8, 1, 0), (3, 1, 180), (6, 2, 0))  # no built-in has these
_LINES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (8, 2)), (0, (3, 1, 1, 1, 1, 1)))
_FILLS = ("full", "none", "left", "top", "right", "bottom")
# Last come those that are easily taken for the colours of DLU1 and DLU2.
_SPARE_COLOURS: list[Colour] = [
    "green",
    "pink",
    "olive",
    "wine",
    "black",
    "sky",
    "grey",
    "indigo",
    "orange",
    "vermilion",
    "blue",
]
_PALEST = "0.45"
_SHADES: dict[str, list[Colour]] = {
    "0": ["vermilion", "black", "indigo", "pink"],
    "0.3": ["green", "wine", "orange"],
    _PALEST: ["blue", "sky", "olive", "grey"],
}
_LINE_OF_GROUP = {"label-setting": 1, "label-correcting": 2, "peer": 3}
_VARIANT_OF_ORDERING = {"": 0, "markowitz": 0, "auto": 0, "natural": 1, "od-raising": 2, "nested-dissection": 3}

# A marker of strokes has no area, and must be larger and bolder to weigh the same. A star has little.
_SIZE_OF_STROKES = {"x": 1.15, "+": 1.5, "1": 1.8, "2": 1.8, "3": 1.8, "4": 1.8}
_SIZE_OF_STARS = dict.fromkeys((*_STARS, "*"), 1.6)


class Look(NamedTuple):
    color: str
    marker: Any
    linestyle: Any
    fillstyle: str
    zorder: float = 2

    def line(self, size: float = 4) -> dict[str, Any]:
        """The keywords of `plot` for a curve with markers."""
        return self._asdict() | {
            "markersize": size * _SIZE_OF_STROKES.get(self.marker, _SIZE_OF_STARS.get(self.marker, 1)),
            "markeredgewidth": 1.2 if self.marker in _SIZE_OF_STROKES else 0.8,
        }

    def point(self, size: float = 4) -> dict[str, Any]:
        """The keywords of `plot` for markers alone."""
        return self.line(size) | {"linestyle": "none"}


GREYED = Look("0.75", ".", "-", "full", 1.5)


class _Variant(NamedTuple):
    """A series: the name and the declared mark of its hue, and whatever else all its rows agree in."""

    name: str
    mark: Mark | None
    ordering: str
    options: tuple[Setting, ...]

    def number(self) -> int:
        """It picks the line and the fill. An option that is off counts as none, and a lone one that is on is hollow."""
        number = _VARIANT_OF_ORDERING.get(self.ordering, 4 + _checksum(self.ordering) % 2)
        on = [option for option in self.options if option.value is not False and str(option) != "threads=1"]
        if len(on) == 1 and (on[0].value is True or str(on[0]) == "threads=2"):
            return number + len(_FILLS) + 1
        if on:
            return number + len(_FILLS) + 2 + _checksum(str(list(map(str, on)))) % 27
        return number

    def precedence(self) -> tuple[int, int, str, str]:
        """Where two want the same look, the plainer keeps it."""
        text = ", ".join([self.ordering, *map(str, self.options)])
        return self.number(), len(text), self.name, text


def looks_of(labels: pd.Series, rows: pd.DataFrame, hue: str, wanted: list[Label]) -> dict[Label, Look]:
    """A look per wanted series. It depends on that series alone, unless two of one figure would look alike."""
    if hue == "algorithm" and rows["algorithm"].nunique() == 1 and rows["ordering"].nunique() > 1:
        hue = "ordering"  # which is what varies
    variants = {label: _variant(own, rows, hue) for label, own in rows.groupby(labels, sort=False) if label in wanted}
    found: dict[Label, Look] = {}
    for label, variant in sorted(variants.items(), key=lambda item: item[1].precedence()):
        candidates = list(_candidates(variant))
        free = (
            look
            for look in candidates
            if not any(_clash(variant, look, variants[other], taken) for other, taken in found.items())
        )
        markers = [taken.marker for taken in found.values()]
        found[label] = min(free, key=lambda look: markers.count(look.marker), default=candidates[-1])
    has_greyed = len(wanted) < labels.nunique()
    return _with_own_colours(found, variants, reserved=[COLOURS["grey"]] if has_greyed else [])


def in_grey(looks: dict[Label, Look]) -> dict[Label, Look]:
    """Each keeps its marker, and its line unless another has that. Its shade follows from its colour.

    Small markers of like shape differ too little in shade, so those of the palest are hollow.
    """
    shades = {COLOURS[name]: shade for shade, names in _SHADES.items() for name in names}
    greyed: dict[Label, Look] = {}
    for label, look in looks.items():
        taken = [other.linestyle for other in greyed.values()]
        line = min([look.linestyle, *_LINES], key=taken.count)
        shade = shades[look.color]
        is_alone = sum(other.marker == look.marker for other in looks.values()) == 1
        fill = "none" if shade == _PALEST and is_alone else look.fillstyle
        greyed[label] = look._replace(color=shade, linestyle=line, fillstyle=fill)
    return greyed


def _with_own_colours(
    looks: dict[Label, Look], variants: dict[Label, _Variant], reserved: list[str]
) -> dict[Label, Look]:
    """Give each series a colour of its own while there are any: if it can, that of its ordering."""
    owners = dict.fromkeys(reserved, Label())
    for label in sorted(looks, key=lambda label: variants[label].mark is None):  # built-ins first
        owners.setdefault(looks[label].color, label)
    recoloured = dict(looks)
    for label in looks:
        if owners[looks[label].color] == label:
            continue
        ordering = variants[label].ordering
        mark = ORDERINGS[ordering].display.mark if ordering in ORDERINGS else None
        preferred = [mark[0], *_SPARE_COLOURS] if mark else _SPARE_COLOURS
        if free := [COLOURS[name] for name in preferred if COLOURS[name] not in owners]:
            owners[free[0]] = label
            recoloured[label] = looks[label]._replace(color=free[0])
    return recoloured


def _variant(own: pd.DataFrame, rows: pd.DataFrame, hue: str) -> _Variant:
    algorithms, orderings = (choices(own, role) for role in METHOD_ROLES)
    ordering = _agreed([each.name if each else "" for each in orderings], "")
    options = _agreed([each.options if each else () for each in orderings], ())
    if hue == "algorithm":
        options = _agreed([each.options if each else () for each in algorithms], ()) + options
    else:
        ordering = ""
    if hue not in METHOD_ROLES:
        return _Variant(f"{hue}={names(rows, hue)[own.index[0]]}", None, ordering, options)
    name = own[hue].fillna("").iloc[0]
    mark = REGISTRIES[hue][name].display.mark if name in REGISTRIES[hue] else None
    return _Variant(name, mark, ordering, options)


def _agreed(values: list[Any], otherwise: Any) -> Any:
    return values[0] if len(set(values)) == 1 else otherwise


def _candidates(variant: _Variant) -> Iterator[Look]:
    """In order of preference. With a declared mark they differ in line and fill, and otherwise in colour and star."""
    first_line = _LINE_OF_GROUP.get(ALGORITHMS[variant.name].traits.group, 0) if variant.name in ALGORITHMS else 0
    colours, checksum = list(COLOURS.values()), _checksum(variant.name)
    for step in range(len(_LINES) * len(_FILLS)):
        number = variant.number()
        marker: Any
        if variant.mark is None:
            colour = colours[(checksum + step) % len(colours)]
            marker = _STARS[(checksum // len(colours) + step) % len(_STARS)]
        else:
            colour, marker = COLOURS[variant.mark[0]], variant.mark[1]
            number += step
        line = _LINES[(first_line + number + number // len(_LINES)) % len(_LINES)]
        yield Look(colour, marker, line, _FILLS[number % len(_FILLS)])


def _clash(variant: _Variant, look: Look, other: _Variant, its_look: Look) -> bool:
    """Variants of one built-in must differ in fill, and series without a declared mark in colour."""
    if variant.mark is not None:
        return other.name == variant.name and look.fillstyle == its_look.fillstyle
    return other.mark is None and look.color == its_look.color


def _checksum(text: str) -> int:
    """Unlike `hash`, the same in every process."""
    return zlib.crc32(text.encode())
