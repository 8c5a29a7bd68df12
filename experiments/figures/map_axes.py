"""What the maps share: the axis across their cells."""

import math
from collections.abc import Sequence
from typing import Any

from experiments.analysis.labels import Label
from experiments.analysis.text import Text
from experiments.figures.panel import Panel, wrap
from experiments.figures.style import CHARACTERS_PER_INCH
from experiments.figures.ticks import plain_number

_MOST_COLUMNS_IN_ONE = 6  # cells across one column of a paper
_MOST_LINES = 3  # of a level label
_MOST_CHARACTERS_DOWN = 24  # in a line of a row's label
_SLANT = 45  # degrees


def label_columns(panel: Panel, places: Sequence[Any], column: str, rows: Sequence[Any]) -> None:
    """Write numbers or labels along the horizontal axis, at 0, 1 and so on, and take away the frame of the cells.

    They stand level if they fit, in a few lines if need be. The labels of the `rows` take some of the room.
    """
    ax = panel.ax
    texts, left_out = _texts(panel, places)
    panel.left_out += left_out
    level = _level(panel, texts, rows, panel.inches)
    panel.wants_page = level is None or len(places) > _MOST_COLUMNS_IN_ONE
    if panel.wants_page:
        level = _level(panel, texts, rows, panel.most_inches)
    if level is None:
        ax.set_xticks(range(len(texts)), texts, rotation=_SLANT, ha="right", rotation_mode="anchor")
        panel.inches_below = math.sin(math.radians(_SLANT)) * max(map(len, texts)) / CHARACTERS_PER_INCH
    else:
        ax.set_xticks(range(len(texts)), level)
        panel.inches_below = 0.125 * max((text.count("\n") for text in level), default=0)
    ax.set(xlim=(-0.5, max(len(texts), 1) - 0.5), xlabel=panel.words(column).figure())
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)


def is_better_turned(panel: Panel, across: Sequence[Any], down: Sequence[Any]) -> bool:
    """Whether the labels across would have to slant, and those down would not in their place."""

    def fits(columns: Sequence[Any], rows: Sequence[Any]) -> bool:
        return _level(panel, _texts(panel, columns)[0], rows, panel.most_inches) is not None

    return isinstance(across[0], Label) and not fits(across, down) and fits(down, across)


def _texts(panel: Panel, places: Sequence[Any]) -> tuple[list[str], list[Text]]:
    """Each place as text, and what all have in common."""
    if not any(isinstance(place, Label) for place in places):
        return list(map(plain_number, places)), []
    texts, left_out = panel.shared.naming.show_apart(places)
    return [text.figure() for text in texts], left_out


def _level(panel: Panel, texts: list[str], rows: Sequence[Any], inches: float) -> list[str] | None:
    """The texts in lines that fit side by side in a panel of this width; None if they do not."""
    beside = min(max(map(len, _texts(panel, rows)[0]), default=0), _MOST_CHARACTERS_DOWN) / panel.across
    characters = int((inches * CHARACTERS_PER_INCH - beside) / max(len(texts), 1))
    wrapped = [wrap(text, max(characters, 1)) for text in texts]
    lines = [text.split("\n") for text in wrapped if "$" not in text]
    return wrapped if all(len(own) <= _MOST_LINES and max(map(len, own)) <= characters for own in lines) else None
