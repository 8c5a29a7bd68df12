"""What each row's config chose, read from the frame as structures. No other module takes a name apart."""

import json
from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis import old_options
from experiments.analysis.distinct import per_distinct
from experiments.analysis.labels import Named, Setting
from experiments.config import unnamed
from experiments.config.runs import option_text, settings_text
from experiments.store.roles import METHOD_ROLES, REGISTRIES_OF

_KIND_COLUMN = {"graph": "family", "pairs": "pattern"}  # it says `file` or `object` for the user's own input
_SIZE_COLUMNS = {"graph": ["n", "m", "directed"], "pairs": ["q"], "costs": ["rounds"]}
_TITLES: dict[str, Any] = {"graph": unnamed.graph_title, "pairs": unnamed.pairs_title, "costs": unnamed.costs_title}


def choices(frame: pd.DataFrame, role: str) -> pd.Series:
    """Per row, its algorithm, ordering, graph, pairs or costs as a `Named`; None if it has none."""
    names = _column(frame, role)
    settings = _column(frame, f"{role}_options" if role in METHOD_ROLES else "")
    kinds = _column(frame, _KIND_COLUMN.get(role, ""))
    described = [names, settings, kinds]
    found = per_distinct(partial(_as_stored, role), *described, _column(frame, "option_values"))
    if (is_old := (found.isna() & names.notna()).to_numpy()).any():
        found[is_old] = _as_written(role, frame[is_old], [column[is_old] for column in described]).to_numpy()
    return _with_unnamed_titled(found, frame, role)


def without_options(frame: pd.DataFrame, role: str, names: Container[str]) -> pd.DataFrame:
    """The frame, with algorithms or orderings that differ only in these options made one."""
    kept = [choice.without(names) if choice else Named(role, "") for choice in choices(frame, role)]
    values = [{role: {option.name: option.value for option in choice.options}} for choice in kept]
    stored = zip(_column(frame, "option_values"), values, strict=True)
    option_values = [
        json.dumps(json.loads(text) | own, default=str) if isinstance(text, str) else None for text, own in stored
    ]
    return frame.assign(**{f"{role}_options": [choice.settings for choice in kept], "option_values": option_values})


def without_defaults(choice: Named | None) -> Named | None:
    """A frame spells a default out where it is one of the values of a sweep, and another frame may not."""
    if choice is None or choice.title is not None:
        return choice
    registry = next((registry for registry in REGISTRIES_OF[choice.role] if choice.name in registry), None)
    declared = {} if registry is None else registry[choice.name].options
    defaults = {name: option_text(option.default) for name, option in declared.items()}
    return choice.without({option.name for option in choice.options if option.text == defaults.get(option.name)})


def _column(frame: pd.DataFrame, name: str) -> pd.Series:
    return frame[name] if name in frame else pd.Series(np.nan, frame.index)


@lru_cache(maxsize=2**14)
def _as_stored(role: str, name: Any, settings: Any, kind: Any, stored: str | None) -> Named | None:
    """None if the row has no `option_values`, or the user has rewritten its text."""
    if not name or stored is None:
        return None
    options = dict(sorted(json.loads(stored).get(role, {}).items()))
    written = settings_text(options)
    if role in METHOD_ROLES:
        return _named(role, str(name), kind, options) if str(settings or "") == written else None
    brackets = f"({written})" if options else ""
    return _named(role, str(name).removesuffix(brackets), kind, options) if str(name).endswith(brackets) else None


def _as_written(role: str, rows: pd.DataFrame, described: list[pd.Series]) -> pd.Series:
    """The choices of such rows, from their names, settings and kinds."""
    texts = {text for column in described for text in column.unique()}
    columns = sorted({column for column in old_options.option_columns(role, texts) if column in rows})

    def parse(name: Any, settings: Any, kind: Any, *values: Any) -> Named | None:
        if name == "":
            return None
        cells = {
            column: list(each) if isinstance(each, tuple) else each
            for column, each in zip(columns, values, strict=True)
        }
        stem, options = old_options.parse(role, str(name), str(settings or ""), kind, cells)
        return _named(role, stem, kind, options)

    return per_distinct(parse, *described, *(rows[column] for column in columns))


def _named(role: str, stem: str, kind: Any, options: Mapping[str, Any]) -> Named:
    is_users_own = kind in ("file", "object") or (role == "costs" and unnamed.is_key(stem))
    title = stem if is_users_own else None
    return Named(role, stem, tuple(Setting(key, value, option_text(value)) for key, value in options.items()), title)


def _with_unnamed_titled(found: pd.Series, frame: pd.DataFrame, role: str) -> pd.Series:
    """Show an object that has no name by its size, and by its key's digits too if another has the same size."""
    titles: dict[str, str] = {}
    for choice in found.dropna().unique() if role in _TITLES else ():
        if choice.title is not None and unnamed.is_key(choice.name):
            sizes = frame[found.isin([choice])].reindex(columns=_SIZE_COLUMNS[role]).dropna()
            if len(sizes):
                titles[choice.name] = _TITLES[role](*map(int, sizes.iloc[0]))
    if not titles:
        return found
    uses = Counter(titles.values())
    titles = {key: title if uses[title] == 1 else f"{title} ({key[-4:]})" for key, title in titles.items()}
    return per_distinct(lambda each: each and replace(each, title=titles.get(each.name, each.title)), found)
