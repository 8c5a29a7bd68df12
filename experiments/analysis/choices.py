"""What each row's config chose, read from the frame as structures. No other module takes a name apart."""

import json
from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis import old_options
from experiments.analysis.labels import Named, Setting
from experiments.config import unnamed
from experiments.config.runs import option_text, settings_text
from experiments.store.roles import METHOD_ROLES

_KIND_COLUMN = {"graph": "family", "pairs": "pattern"}  # it says `file` or `object` for the user's own input
_SIZE_COLUMNS = {"graph": ["n", "m", "directed"], "pairs": ["q"], "costs": ["rounds"]}
_TITLES: dict[str, Any] = {"graph": unnamed.graph_title, "pairs": unnamed.pairs_title, "costs": unnamed.costs_title}


def choices(frame: pd.DataFrame, role: str) -> list[Named | None]:
    """Per row, its algorithm, ordering, graph, pairs or costs; None if it has none."""
    names = _cells(frame, role)
    settings = _cells(frame, f"{role}_options") if role in METHOD_ROLES else [None] * len(frame)
    kinds = _cells(frame, _KIND_COLUMN.get(role, ""))
    stored = _cells(frame, "option_values")
    columns = [column for column in old_options.option_columns(role, {*names, *settings}) if column in frame]
    read: dict[str, Named | None] = {}
    found = []
    for row in zip(names, settings, kinds, stored, *(_cells(frame, column) for column in columns), strict=True):
        key = repr(row)  # a value may be a mapping, which has no hash
        if key not in read:
            name, setting, kind, option_values, *values = row
            read[key] = _choice(role, name, setting, kind, option_values, dict(zip(columns, values, strict=True)))
        found.append(read[key])
    return _with_unnamed_titled(found, frame)


def without_options(frame: pd.DataFrame, role: str, names: Container[str]) -> pd.DataFrame:
    """The frame, with algorithms or orderings that differ only in these options made one."""
    kept = [choice.without(names) if choice else Named(role, "") for choice in choices(frame, role)]
    values = [{role: {option.name: option.value for option in choice.options}} for choice in kept]
    stored = zip(_cells(frame, "option_values"), values, strict=True)
    option_values = [text and json.dumps(json.loads(text) | own, default=str) for text, own in stored]
    return frame.assign(**{f"{role}_options": [choice.settings for choice in kept], "option_values": option_values})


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


def _choice(
    role: str, name: Any, settings: Any, kind: Any, stored: str | None, cells: Mapping[str, Any]
) -> Named | None:
    if name is None or name == "":
        return None
    name = str(name)
    settings = str(settings or "")
    stem, options = _as_stored(role, name, settings, stored) or old_options.parse(role, name, settings, kind, cells)
    is_users_own = kind in ("file", "object") or (role == "costs" and unnamed.is_key(stem))
    title = stem if is_users_own else None
    return Named(role, stem, tuple(Setting(key, value, option_text(value)) for key, value in options.items()), title)


def _as_stored(role: str, name: str, settings: str, stored: str | None) -> tuple[str, dict[str, Any]] | None:
    """A choice's name and options. None if the row has no `option_values`, or the user has rewritten its text."""
    if stored is None:
        return None
    options = dict(sorted(json.loads(stored).get(role, {}).items()))
    written = settings_text(options)
    if role in METHOD_ROLES:
        return (name, options) if settings == written else None
    brackets = f"({written})" if options else ""
    return (name.removesuffix(brackets), options) if name.endswith(brackets) else None


def _with_unnamed_titled(found: list[Named | None], frame: pd.DataFrame) -> list[Named | None]:
    """Show an object that has no name by its size, and by its key's digits too if another has the same size."""
    titles: dict[str, str] = {}
    for choice in set(found):
        if choice is not None and choice.title is not None and unnamed.is_key(choice.name):
            sizes = frame[[each == choice for each in found]].reindex(columns=_SIZE_COLUMNS[choice.role]).dropna()
            if len(sizes):
                titles[choice.name] = _TITLES[choice.role](*map(int, sizes.iloc[0]))
    uses = Counter(titles.values())
    titles = {key: title if uses[title] == 1 else f"{title} ({key[-4:]})" for key, title in titles.items()}
    return [replace(each, title=titles[each.name]) if each and each.name in titles else each for each in found]
