"""What each row's config chose, read from the frame as structures. No other module takes a name apart.

A frame has each option twice: in a column of its own, and in a text such as `grid(cols=8, rows=4)`. The text says
which options tell the row's choice apart, and the columns give their values, which may hold commas or brackets.
A row that has only the text is split wherever a comma comes before `name=`.
"""

import re
from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.labels import Named, Setting
from experiments.config import unnamed
from experiments.config.document import scalar
from experiments.config.runs import option_text
from experiments.store.roles import METHOD_ROLES, REGISTRIES_OF

_OPTION_NAME = re.compile(r"(\w+)=")
_END_OF_VALUE = re.compile(r", (?=\w+=)|\Z")
_KIND_COLUMN = {"graph": "family", "pairs": "pattern"}  # it says `file` or `object` for the user's own input
_SIZE_COLUMNS = {"graph": ["n", "m", "directed"], "pairs": ["q"]}


def choices(frame: pd.DataFrame, role: str) -> list[Named | None]:
    """Per row, its algorithm, ordering, graph, pairs or costs; None if it has none."""
    names = _cells(frame, role)
    settings = _cells(frame, f"{role}_options") if role in METHOD_ROLES else [None] * len(frame)
    kinds = _cells(frame, _KIND_COLUMN.get(role, ""))
    options = {option for text in {*names, *settings} for option in _OPTION_NAME.findall(str(text))}
    columns = [column for option in options for column in (option, f"{role}_{option}") if column in frame]
    read: dict[str, Named | None] = {}
    found = []
    for row in zip(names, settings, kinds, *(_cells(frame, column) for column in columns), strict=True):
        key = repr(row)  # a value may be a mapping, which has no hash
        if key not in read:
            name, setting, kind, *values = row
            read[key] = _choice(role, name, setting, kind, dict(zip(columns, values, strict=True)))
        found.append(read[key])
    return _with_unnamed_titled(found, frame)


def without_options(frame: pd.DataFrame, role: str, names: Container[str]) -> pd.DataFrame:
    """The frame, with algorithms or orderings that differ only in these options made one."""
    settings = [choice and choice.without(names).settings for choice in choices(frame, role)]
    return frame.assign(**{f"{role}_options": settings})


def _cells(frame: pd.DataFrame, column: str) -> list[Any]:
    """Python's own values, and None where there is none."""
    if column not in frame:
        return [None] * len(frame)
    values = zip(frame[column].tolist(), frame[column].isna().tolist(), strict=True)
    return [None if missing else _as_configured(value) for value, missing in values]


def _as_configured(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    return list(value) if isinstance(value, tuple) else value


def _choice(role: str, name: Any, settings: Any, kind: Any, cells: Mapping[str, Any]) -> Named | None:
    if name is None or name == "":
        return None
    text = str(name)
    if role in METHOD_ROLES:
        return Named(role, text, _options(str(settings or ""), role, cells, guess=True) or ())
    is_own_input = kind in ("file", "object")
    for bracket in re.finditer(r"\((?=\w+=.*\)\Z)", text, re.DOTALL):
        stem = text[: bracket.start()]
        # Only the brackets after a registered name must hold options. Others may be part of what the user called it.
        registered = role == "costs" or stem == kind or any(stem in registry for registry in REGISTRIES_OF[role])
        options = _options(text[bracket.end() : -1], role, cells, guess=registered and not is_own_input)
        if options is not None:
            return Named(role, stem, options, stem if is_own_input else None)
    return Named(role, text, (), text if is_own_input else None)


def _options(text: str, role: str, cells: Mapping[str, Any], guess: bool) -> tuple[Setting, ...] | None:
    """The options that a text lists. Without `guess`, None unless the row's columns bear out every one."""
    options = []
    while text:
        name, _, rest = text.partition("=")
        for value in (cells.get(f"{role}_{name}"), cells.get(name)):
            written = option_text(value)
            if rest.startswith(written) and _END_OF_VALUE.match(rest, len(written)):
                break
        else:
            if not guess:
                return None
            written = _END_OF_VALUE.split(rest, maxsplit=1)[0]
            value = scalar(written)
        options.append(Setting(name, value, written))
        text = rest[len(written) :].removeprefix(", ")
    return tuple(options)


def _with_unnamed_titled(found: list[Named | None], frame: pd.DataFrame) -> list[Named | None]:
    """Show an object that has no name by its size, and by its key's digits too if another has the same size."""
    titles: dict[str, str] = {}
    for choice in set(found):
        if choice is not None and choice.title is not None and unnamed.is_key(choice.name):
            sizes = frame[[each == choice for each in found]].reindex(columns=_SIZE_COLUMNS[choice.role]).dropna()
            if len(sizes):
                describe: Any = unnamed.graph_title if choice.role == "graph" else unnamed.pairs_title
                titles[choice.name] = describe(*map(int, sizes.iloc[0]))
    uses = Counter(titles.values())
    titles = {key: title if uses[title] == 1 else f"{title} ({key[-4:]})" for key, title in titles.items()}
    return [replace(each, title=titles[each.name]) if each and each.name in titles else each for each in found]
