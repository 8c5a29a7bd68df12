"""How figures look. Series differ by marker and line as well as by colour, so they read in grey."""

import re
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib import style as styles

from dlu.algorithms import ALGORITHMS
from dlu.base.errors import InputError, unknown

INCHES = {"one": 3.4, "two": 7.0}

# Installed fonts for the letters that DejaVu lacks.
_CJK = "Noto Sans CJK SC|Source Han Sans$|WenQuanYi Zen Hei$|Droid Sans Fallback|PingFang SC|Microsoft YaHei$"
_FALLBACKS = sorted(name for name in font_manager.get_font_names() if re.match(_CJK, name))

_PARAMETERS: dict[Any, Any] = {
    "font.family": ["sans-serif", *_FALLBACKS],
    "font.size": 7.5,
    "axes.titlesize": "medium",
    "figure.titlesize": "medium",
    "legend.frameon": False,
    "legend.handlelength": 2.4,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.3,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "hatch.linewidth": 0.4,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,
    "svg.hashsalt": "dlu",
}


def parameters(style: Any = None) -> dict[Any, Any]:
    """Our settings; over them, those that the user has changed; and over those, the `style`."""
    own = {key: mpl.rcParams[key] for key in mpl.rcParamsDefault if key.startswith(("font.", "mathtext.", "text."))}
    unchanged = {key: value for key, value in _PARAMETERS.items() if mpl.rcParams[key] == mpl.rcParamsDefault[key]}
    return own | {key: mpl.rcParams[key] for key in _PARAMETERS} | unchanged | settings_of(style, Path())


def settings_of(style: Any, folder: Path) -> dict[str, Any]:
    """The settings of a style's name or file, of a mapping, or of a list of those."""
    if isinstance(style, list | tuple):
        return {key: value for each in style for key, value in settings_of(each, folder).items()}
    if style is None or isinstance(style, Mapping):
        for key, value in (style or {}).items():
            if key not in mpl.rcParamsDefault:
                raise InputError(unknown("setting of Matplotlib", key, mpl.rcParamsDefault).partition(" (valid")[0])
            try:
                mpl.RcParams({key: value})
            except ValueError as error:
                raise InputError(f"style: {error}") from None
        return dict(style or {})
    if (folder / style).is_file():
        return {str(k): v for k, v in mpl.rc_params_from_file(folder / style, use_default_template=False).items()}
    if style != "default" and style not in styles.library:
        raise InputError(f"there is no such file, and {unknown('style', style, styles.available)}")
    return {str(key): value for key, value in styles.library.get(style, {}).items()}


# Okabe and Ito's colours without their yellow, and four of Paul Tol's.
BLUE, VERMILION, GREEN, ORANGE, PINK, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
BLACK, INDIGO, WINE, OLIVE, GREY = "#000000", "#332288", "#882255", "#999933", "#777777"

# No two algorithms or orderings share both colour and marker.
_KNOWN = {
    "dlu1": (VERMILION, "s"),
    "dlu2": (BLUE, "o"),
    "carre": (PINK, "v"),
    "floyd-warshall": (OLIVE, "X"),
    "dlu-sparse": (GREEN, "D"),
    "dlu-dense": (WINE, "P"),
    "auto": (INDIGO, "*"),
    "dijkstra": (BLACK, "^"),
    "dijkstra-dial": (ORANGE, "<"),
    "dijkstra-double-bucket": (SKY, ">"),
    "dijkstra-radix": (GREY, "d"),
    "dijkstra-bidirectional": (INDIGO, "p"),
    "johnson": (ORANGE, "h"),
    "bellman-ford": (VERMILION, "x"),
    "pape": (PINK, "+"),
    "two-queue": (OLIVE, "1"),
    "threshold": (SKY, "2"),
    "goldberg-radzik": (WINE, "3"),
    "gor1": (WINE, ">"),
    "acyclic-scan": (SKY, "H"),
    "scipy-dijkstra": (GREY, "v"),
    "scipy-floyd-warshall": (ORANGE, "X"),
    "networkx": (PINK, "H"),
    "igraph": (OLIVE, "4"),
    "rustworkx": (SKY, "s"),
    "routingkit": (VERMILION, "p"),
    "aequilibrae": (PINK, "<"),
    "natural": (BLACK, "s"),
    "random": (GREY, "x"),
    "min-degree": (ORANGE, "v"),
    "amd": (INDIGO, "d"),
    "markowitz": (BLUE, "h"),
    "markowitz-static": (SKY, "<"),
    "markowitz-tiebreak": (OLIVE, ">"),
    "min-fill": (PINK, "P"),
    "nested-dissection": (GREEN, "p"),
    "rcm": (WINE, "^"),
    "topological": (OLIVE, "+"),
    "od-raising": (VERMILION, "X"),
    "optimized": (VERMILION, "*"),
    "optimal": (BLACK, "*"),
}
_COLOURS = (BLUE, VERMILION, GREEN, BLACK, ORANGE, PINK, SKY, INDIGO, WINE, OLIVE, GREY)
_STARS = ((4, 1, 0), (6, 1, 0), (3, 1, 0), (4, 1, 45), (8, 1, 0), (3, 1, 180), (6, 2, 0))  # no built-in has these
_LINES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (8, 2)), (0, (3, 1, 1, 1, 1, 1)))
_FIRST_LINE = {"label-setting": 1, "label-correcting": 2, "peer": 3}
_STROKES = {"x": 1.15, "+": 1.5} | dict.fromkeys("1234", 1.8)
_FILLS = ("full", "none", "left", "top", "right", "bottom")
_VARIANTS = dict.fromkeys(("", "markowitz", "auto"), 0) | {"natural": 1, "od-raising": 2, "nested-dissection": 3}


class Look(NamedTuple):
    color: str
    marker: Any
    linestyle: Any
    fillstyle: str
    zorder: float = 2

    def line(self, size: float = 4) -> dict[str, Any]:
        """A marker of strokes has no area, and needs to be larger and bolder to weigh the same."""
        factor = _STROKES.get(self.marker, 1.6 if self.marker in (*_STARS, "*") else 1)
        return self._asdict() | {
            "markersize": size * factor,
            "markeredgewidth": 1.2 if self.marker in _STROKES else 0.8,
        }

    def point(self, size: float = 4) -> dict[str, Any]:
        return self.line(size) | {"linestyle": "none"}


GREYED = Look("0.75", ".", "-", "full", 1.5)


def looks(series: Mapping[str, tuple[str, str]]) -> dict[str, Look]:
    """A look per series, from its name and what variant of that it is.

    It depends on those alone, unless two series of one figure would look the same.
    """
    found: dict[str, Look] = {}
    for label, (name, variant) in sorted(
        series.items(), key=lambda item: (_variant(item[1][1]), len(item[1][1]), item[1])
    ):
        code, number = zlib.crc32(name.encode()), _variant(variant)
        first = _FIRST_LINE.get(ALGORITHMS[name].traits.group, 0) if name in ALGORITHMS else 0
        for step in range(len(_LINES) * len(_FILLS)):
            spare = _COLOURS[(code + step) % len(_COLOURS)], _STARS[(code // 11 + step) % len(_STARS)]
            at = number + step * (name in _KNOWN)
            line = _LINES[(first + at + at // len(_LINES)) % len(_LINES)]
            colour, marker = _KNOWN.get(name, spare)
            look = Look(colour, marker, line, _FILLS[at % len(_FILLS)])
            rivals = [found[key] for key in found if series[key][0] == name or not {name, series[key][0]} & {*_KNOWN}]
            if not any(o.fillstyle == look.fillstyle if name in _KNOWN else o.color == look.color for o in rivals):
                break
        found[label] = look
    return {label: found[label] for label in series}


def _variant(variant: str) -> int:
    """A variant is an ordering and options. Options that are off count as none, and one that is on as hollow."""
    ordering, *options = (word for word in variant.split(", ") if not word.endswith(("=false", "threads=1")))
    number = _VARIANTS.get(ordering, 4 + zlib.crc32(ordering.encode()) % 2)
    if options := list(filter(None, options)):
        flag = len(options) == 1 and options[0].endswith(("=true", "threads=2"))
        number += 7 if flag else 8 + zlib.crc32(str(options).encode()) % 27
    return number
