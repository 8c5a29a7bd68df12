"""The paints of a figure, in colour and in grey. A kind takes from here whatever is not grey in both."""

from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, LinearSegmentedColormap, ListedColormap, to_hex, to_rgb

from dlu.base.display import Colour

# Okabe and Ito's colours without their yellow, and four of Paul Tol's.
COLOURS: dict[Colour, str] = {
    "blue": "#0072B2",
    "vermilion": "#D55E00",
    "green": "#009E73",
    "black": "#000000",
    "orange": "#E69F00",
    "pink": "#CC79A7",
    "sky": "#56B4E9",
    "indigo": "#332288",
    "wine": "#882255",
    "olive": "#999933",
    "grey": "#777777",
}


class Palette(NamedTuple):
    is_grey: bool
    painted: str  # the word for it in a caption
    light: str  # fill-ins, and cells that are compared once
    strong: str  # cells that are compared more often
    arcs: str  # in a matrix
    ring: str  # about a requested pair
    phases: tuple[str, ...]  # the five, and then an algorithm that has none
    pale_to_dark: Colormap
    better: Colormap  # from the slightest lead to the greatest
    worse: Colormap
    tie: str
    between_cells: str


def _between(*colours: str) -> Colormap:
    return LinearSegmentedColormap.from_list("", list(colours), N=128)


_IN_COLOUR = Palette(
    is_grey=False,
    painted="coloured",
    light="#A9D3EE",
    strong=COLOURS["blue"],
    arcs="#111111",
    ring=COLOURS["vermilion"],
    phases=(COLOURS["indigo"], COLOURS["sky"], "#DDEEF8", COLOURS["vermilion"], "#F0E442", "0.75"),
    pale_to_dark=ListedColormap(colormaps["magma_r"](np.linspace(0.07, 0.95, 256))),
    better=_between("#FFFFFF", "#6BAED6", "#08519C"),
    worse=_between("#FFFFFF", "#F5A05A", "#B33C00"),
    tie="0.88",
    between_cells="white",
)
# Grey has one direction. So in a map darker is better, with a step on either side of a tie.
_IN_GREY = Palette(
    is_grey=True,
    painted="shaded",
    light="0.82",
    strong="0.5",
    arcs="0.3",
    ring="black",
    phases=("0.2", "0.65", "0.95", "0.8", "1", "0.5"),
    pale_to_dark=_between("0.82", "0"),
    better=_between("0.48", "0.05"),
    worse=_between("0.92", "1"),
    tie="0.75",
    between_cells="0.6",
)
PALETTES = {"colour": _IN_COLOUR, "color": _IN_COLOUR, "grey": _IN_GREY, "gray": _IN_GREY}


def paler(colour: str | tuple[float, ...], share: float) -> str:
    """This share of a colour, on white. PostScript has no transparency."""
    return to_hex(tuple(1 - share * (1 - np.array(to_rgb(colour)))))  # type: ignore[arg-type]
