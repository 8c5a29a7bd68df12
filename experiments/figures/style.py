"""Matplotlib's settings for our figures: widths, fonts and colours."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib import style as styles

from dlu.base.display import Colour
from dlu.base.errors import InputError, unknown

INCHES = {"one": 3.4, "two": 7.0}
FONT_SIZE = 7.5
CHARACTERS_PER_INCH = 15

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

# Installed fonts for the letters that DejaVu lacks.
_CJK = "Noto Sans CJK SC|Source Han Sans$|WenQuanYi Zen Hei$|Droid Sans Fallback|PingFang SC|Microsoft YaHei$"
_FALLBACKS = sorted(name for name in font_manager.get_font_names() if re.match(_CJK, name))

_PARAMETERS: dict[Any, Any] = {
    "font.family": ["sans-serif", *_FALLBACKS],
    "font.size": FONT_SIZE,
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
    fonts = {key: mpl.rcParams[key] for key in mpl.rcParamsDefault if key.startswith(("font.", "mathtext.", "text."))}
    changed = {key: mpl.rcParams[key] for key in _PARAMETERS if mpl.rcParams[key] != mpl.rcParamsDefault[key]}
    return fonts | _PARAMETERS | changed | settings_of(style, Path())


def settings_of(style: Any, folder: Path) -> dict[str, Any]:
    """The settings of a style's name or file, of a mapping, or of a list of those."""
    if style is None:
        return {}
    if isinstance(style, list | tuple):
        return {key: value for each in style for key, value in settings_of(each, folder).items()}
    if isinstance(style, Mapping):
        for key, value in style.items():
            _check_setting(key, value)
        return dict(style)
    if (folder / style).is_file():
        settings = mpl.rc_params_from_file(folder / style, use_default_template=False)
    elif style == "default" or style in styles.library:
        settings = styles.library.get(style, mpl.RcParams())
    else:
        raise InputError(f"there is no such file, and {unknown('style', style, styles.available)}")
    return {str(key): value for key, value in settings.items()}


def _check_setting(key: Any, value: Any) -> None:
    if key not in mpl.rcParamsDefault:
        complaint = unknown("setting of Matplotlib", key, mpl.rcParamsDefault)
        raise InputError(complaint.partition(" (valid")[0])  # there are hundreds
    try:
        mpl.RcParams({key: value})
    except ValueError as error:
        raise InputError(f"style: {error}") from None
