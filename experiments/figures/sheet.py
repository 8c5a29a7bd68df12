"""The figure that a user gets: it keeps its numbers, its caption and its style."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from dlu.base import atomic
from dlu.base.errors import InputError
from experiments.figures.palettes import paler

_UNDATED = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


class TexFailed(InputError):
    """Under `text.usetex`. The cause may be the machine's, and be gone next time."""


class Sheet(Figure):
    """A Matplotlib figure that is saved in the style that it was drawn in.

    Attributes
    ----------
    data : pandas.DataFrame
        The numbers that it shows.
    caption : str
        What the marks mean, and which runs failed.
    notes : str
        The sentences of the caption after the first, even if `notes=False` has kept them out of it.
    instances : pandas.DataFrame
        For `versus` and `ratio-map`, each instance's `ratio` with its `run_id`; otherwise empty.
    """

    data: pd.DataFrame
    caption: str
    notes: str
    instances: pd.DataFrame
    settings: dict[Any, Any]

    def savefig(self, fname: Any, **options: Any) -> None:  # type: ignore[override]
        """Like Matplotlib's. A named file is replaced only once it is whole, and holds no date."""
        named = isinstance(fname, str | Path) and Path(fname).suffix and "format" not in options
        if named:
            options.setdefault("metadata", _UNDATED.get(Path(fname).suffix))
        file_format = Path(fname).suffix[1:] if named else options.get("format") or ""
        with (
            mpl.rc_context(self.settings),
            _explaining_text_errors(),
            self._with_opaque_bands() if file_format.lower() in ("eps", "ps") else nullcontext(),
            warnings.catch_warnings(record=True) as caught,
            atomic.replacing(Path(fname)) if named else nullcontext(fname) as draft,
        ):
            warnings.simplefilter("always", UserWarning)
            super().savefig(draft, **options)
        for message in _condensed([str(each.message) for each in caught if each.category is UserWarning]):
            warnings.warn(message, stacklevel=2)

    @contextmanager
    def _with_opaque_bands(self) -> Iterator[None]:
        """PostScript would paint a transparent band in full colour, and hide its curve."""
        found: list[Any] = self.findobj(PolyCollection)
        bands = [(band, tuple(band.get_facecolor()[0][:3]), band.get_alpha()) for band in found if band.get_alpha()]
        for band, colour, alpha in bands:
            band.set(facecolor=paler(colour, alpha), alpha=1)
        try:
            yield
        finally:
            for band, colour, alpha in bands:
                band.set(facecolor=colour, alpha=alpha)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=130)
        return picture.getvalue()


@contextmanager
def _explaining_text_errors() -> Iterator[None]:
    """Text is set only when a figure is saved."""
    try:
        yield
    except (RuntimeError, LookupError) as error:
        if not mpl.rcParams["text.usetex"]:
            raise
        lines = str(error).strip().splitlines() or [repr(error)]
        cause = [*lines[:2], *(line.removeprefix("! ") for line in lines[2:] if line.startswith("! "))][:3]
        raise TexFailed(f"text.usetex failed: {' '.join(filter(None, cause)).rstrip('.')}") from None
    except ValueError as error:
        if "Parse" not in str(error):
            raise
        raise InputError(f"Matplotlib cannot set the mathematics of a label: {' '.join(str(error).split())}") from None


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
