"""How figures look. Series differ by marker and line as well as by colour, so they read in grey."""

import re
import zlib
from typing import Any, NamedTuple

from matplotlib import font_manager

from dlu.algorithms import ALGORITHMS

INCHES = {"one": 3.4, "two": 7.0}
FONT_SIZE = 7.5

# Installed fonts for the letters that DejaVu lacks.
_FALLBACKS = sorted(
    name
    for name in font_manager.get_font_names()
    if re.match(
        "Noto Sans CJK SC|Source Han Sans$|WenQuanYi Zen Hei$|Droid Sans Fallback|PingFang SC|Microsoft YaHei$", name
    )
)

PARAMETERS: dict[Any, Any] = {
    "font.family": ["DejaVu Sans", *_FALLBACKS],
    "font.size": FONT_SIZE,
    "axes.titlesize": FONT_SIZE,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7,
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
    "text.usetex": False,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,
    "svg.hashsalt": "dlu",
}

# Okabe and Ito's colours without their yellow, and four of Paul Tol's.
BLUE, VERMILION, GREEN, ORANGE, PINK, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
BLACK, INDIGO, WINE, OLIVE, GREY = "#000000", "#332288", "#882255", "#999933", "#777777"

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
    "scipy-dijkstra": (GREY, "v"),
    "scipy-floyd-warshall": (ORANGE, "X"),
    "networkx": (PINK, "H"),
    "igraph": (OLIVE, "4"),
    "rustworkx": (SKY, "s"),
    "routingkit": (VERMILION, "p"),
    "natural": (BLACK, "s"),
    "random": (GREY, "x"),
    "min-degree": (ORANGE, "v"),
    "markowitz": (BLUE, "o"),
    "markowitz-static": (SKY, "<"),
    "markowitz-tiebreak": (OLIVE, ">"),
    "min-fill": (PINK, "P"),
    "nested-dissection": (GREEN, "D"),
    "rcm": (WINE, "^"),
    "topological": (OLIVE, "+"),
    "od-raising": (VERMILION, "X"),
}
_COLOURS = (BLUE, VERMILION, GREEN, BLACK, ORANGE, PINK, SKY, INDIGO, WINE, OLIVE, GREY)
_MARKERS = "os^DvPX<>ph*d"
# For plugins: no marker of the series that they are most often drawn beside.
_SPARE = [(c, m) for c in _COLOURS for m in _MARKERS if (c, m) not in _KNOWN.values() and m not in "os^"]
_LINES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (8, 2)), (0, (3, 1, 1, 1, 1, 1)))
_FIRST_LINE = {"label-setting": 1, "label-correcting": 2, "peer": 3}
_STROKES = {"x": 1.15, "+": 1.5} | dict.fromkeys("1234", 1.8)
_FILLS = ("full", "none", "left", "top", "right", "bottom")


class Look(NamedTuple):
    color: str
    marker: str
    linestyle: Any
    fillstyle: str

    def line(self, size: float = 4) -> dict[str, Any]:
        """A marker of strokes has no area, and needs to be larger and bolder to weigh the same."""
        factor, edge = _STROKES.get(self.marker, 1), 1.2 if self.marker in _STROKES else 0.8
        return self._asdict() | {"markersize": size * factor, "markeredgewidth": edge}

    def point(self, size: float = 4) -> dict[str, Any]:
        return self.line(size) | {"linestyle": "none"}


def looks(bases: dict[str, str], fixed: bool) -> dict[str, Look]:
    """A look per series, given what each is a variant of. With `fixed`, a name looks the same in any figure."""
    found, variants = {}, dict.fromkeys(bases.values(), 0)
    for label, base in bases.items():
        if fixed:
            colour, marker = _KNOWN.get(base) or _SPARE[zlib.crc32(base.encode()) % len(_SPARE)]
        else:
            place = list(variants).index(base)
            colour, marker = _COLOURS[place % len(_COLOURS)], _MARKERS[place % len(_MARKERS)]
        variant = variants[base]
        variants[base] += 1
        first = _FIRST_LINE.get(ALGORITHMS[base].traits["group"], 0) if fixed and base in ALGORITHMS else 0
        line = _LINES[(first + variant + variant // len(_LINES)) % len(_LINES)]
        found[label] = Look(colour, marker, line, _FILLS[variant % len(_FILLS)])
    return found
