"""Which keys of an author's `labels` name anything in a frame."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

import pandas as pd

from experiments.analysis.choices import choices
from experiments.store.columns import STANDARD
from experiments.store.roles import ROLES

_NOT_IN_A_FRAME = (
    "case",
    "density",
    "seconds_in_all",
    "arcs_changed",
    "with paths",
    "without paths",
    "with loads",
    "without loads",
)
_SETTING = re.compile(r"(?:no (\w+))|(\w+) ?= ?[^,;]*")  # a column and its value
_SEPARATOR = re.compile(r"[,;] ")


def as_key(name: object) -> str:
    """An author may write a name with or without a space before its options."""
    return str(name).replace(" (", "(")


def unmatched(frame: pd.DataFrame, keys: Iterable[object], groups: Iterable[str]) -> dict[object, str]:
    """The keys that match nothing, each with a warning."""
    keys = list(keys)
    if not keys:
        return {}
    known = _vocabulary(frame) | set(groups)
    warnings = {}
    for key in keys:
        if not _is_made_of(as_key(key), known):
            nearest = get_close_matches(str(key).lower(), known, n=1)
            hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
            warnings[key] = f"labels: {key!r} matches no method, graph, pattern, option or column{hint}"
    return warnings


def _vocabulary(frame: pd.DataFrame) -> set[str]:
    words = {*_NOT_IN_A_FRAME, *map(str, frame.columns)}
    for role in ROLES:
        for choice in filter(None, set(choices(frame, role))):
            words.update([choice.name, choice.file_name, str(choice)])
            words.update(word for option in choice.options for word in (option.name, option.text))
    for column in frame.columns:
        if column not in STANDARD or STANDARD[column].in_csv:
            values = frame[column].dropna()
            words.update(map("{:g}".format, values.unique()) if values.dtype.kind == "f" else map(str, values))
    return set(map(as_key, words))


def _is_made_of(key: str, known: set[str]) -> bool:
    """A whole name, such as "dlu2, amd", is a list of known ones."""
    ends = [0]  # where the next name may start
    for boundary in [*_SEPARATOR.finditer(key), None]:
        stop = len(key) if boundary is None else boundary.start()
        if any(_is_known(key[start:stop], known) for start in ends):
            if boundary is None:
                return True
            ends.append(boundary.end())
    return False


def _is_known(name: str, known: set[str]) -> bool:
    setting = _SETTING.fullmatch(name)
    return name in known or (setting is not None and (setting[1] or setting[2]) in known)
