"""Matplotlib's settings for our figures: fonts and lines."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib import style as styles

from dlu.base.errors import InputError, unknown

FONT_SIZE = 7.5
CHARACTERS_PER_INCH = 15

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
    "ps.fonttype": 42,
    "svg.hashsalt": "dlu",
}

# In inches. With Matplotlib's own margins, a compressed layout pushes the outer labels off the sheet.
_COMPRESSED_MARGINS: dict[Any, Any] = {"figure.constrained_layout.h_pad": 0.08, "figure.constrained_layout.w_pad": 0.08}

# Settings that have no effect on our figures, by what takes their place.
_OVERRIDDEN = {
    "colours come from `palette`, as in `palette: grey`": r"axes\.prop_cycle|image\.cmap|lines\.color|patch\.facecolor",
    "the size comes from `width` and `height`": r"figure\.(figsize|autolayout|subplot\..*|constrained_layout\.use)",
    "each method has its own marks": r"lines\.(marker|markersize|markeredgewidth|linestyle)|markers\.fillstyle",
    "the legend's place comes from `legend`": r"legend\.loc",
    "axes are fitted to the data": r"axes\.([xy]margin|autolimit_mode|formatter\..*)|[xy]tick\.minor\.visible",
}


def sheet_parameters(style: Any, has_exact_size: bool, is_compressed: bool) -> dict[Any, Any]:
    """The `parameters` of a figure of our own, with a warning for the settings of its `style` that we override."""
    asked = settings_of(style, Path())
    overridden = {reason: [key for key in asked if re.fullmatch(keys, key)] for reason, keys in _OVERRIDDEN.items()}
    checked: Mapping[Any, Any] = mpl.RcParams(asked)
    if not checked.get("axes.grid", True):
        overridden["an axis of numbers has a grid, which `grid.alpha: 0` hides"] = ["axes.grid"]
    if has_exact_size and checked.get("savefig.bbox") == "tight":
        overridden["it would change the `width` or `height` that was asked for"] = ["savefig.bbox"]
    for reason, keys in overridden.items():
        if keys:
            warnings.warn(f"style: no effect of {', '.join(keys)}; {reason}", stacklevel=1)
    return parameters(style, is_compressed) | ({"savefig.bbox": "standard"} if has_exact_size else {})


def parameters(style: Any = None, is_compressed: bool = False) -> dict[Any, Any]:
    """Our settings; over them, those that the user has changed; and over those, the `style`."""
    fonts = {key: mpl.rcParams[key] for key in mpl.rcParamsDefault if key.startswith(("font.", "mathtext.", "text."))}
    ours = _PARAMETERS | (_COMPRESSED_MARGINS if is_compressed else {})
    changed = {key: mpl.rcParams[key] for key in ours if mpl.rcParams[key] != mpl.rcParamsDefault[key]}
    return fonts | ours | changed | settings_of(style, Path())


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
