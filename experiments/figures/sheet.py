"""The figure that a user gets: it keeps its numbers, its caption and its style."""

import io
import re
import warnings
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure

from dlu.base import atomic

_UNDATED = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


class Sheet(Figure):
    """A Matplotlib figure that is saved in the style that it was drawn in.

    Attributes
    ----------
    data : pandas.DataFrame
        The numbers that it shows.
    caption : str
        What the marks mean, and which runs failed.
    instances : pandas.DataFrame
        For `versus` and `ratio-map`, each instance's `ratio` with its `run_id`; otherwise empty.
    """

    data: pd.DataFrame
    caption: str
    instances: pd.DataFrame
    settings: dict[Any, Any]

    def savefig(self, fname: Any, **options: Any) -> None:  # type: ignore[override]
        """Like Matplotlib's. A named file is replaced only once it is whole, and holds no date."""
        named = isinstance(fname, str | Path) and Path(fname).suffix and "format" not in options
        if named:
            options.setdefault("metadata", _UNDATED.get(Path(fname).suffix))
        with (
            mpl.rc_context(self.settings),
            warnings.catch_warnings(record=True) as caught,
            atomic.replacing(Path(fname)) if named else nullcontext(fname) as draft,
        ):
            warnings.simplefilter("always", UserWarning)
            super().savefig(draft, **options)
        for message in _condensed([str(each.message) for each in caught if each.category is UserWarning]):
            warnings.warn(message, stacklevel=2)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=130)
        return picture.getvalue()


def _condensed(messages: list[str]) -> list[str]:
    """Each warning once, with one for all the letters that the font lacks."""
    letters, others = [], []
    for message in dict.fromkeys(messages):
        if glyph := re.match(r"Glyph (\d+) ", message):
            letters.append(chr(int(glyph[1])))
        else:
            others.append(message)
    if not letters:
        return others
    lacking = "".join(dict.fromkeys(letters))
    advice = "install or name a font that has them"
    return [f"the font has no glyph for {lacking:.40}, which are drawn as boxes; {advice}", *others]
