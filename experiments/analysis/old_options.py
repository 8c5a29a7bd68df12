"""The options of a row that has no `option_values`, as an earlier release stored it.

Such a row has each option twice: in a column of its own, and in a text such as `grid(cols=8, rows=4)`. The text says
which options tell the row's choice apart, and the columns give their values, which may hold commas or brackets.
A row that has only the text is split wherever a comma comes before `name=`.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from experiments.config.document import scalar
from experiments.config.runs import option_text
from experiments.store.roles import METHOD_ROLES, REGISTRIES_OF

_OPTION_NAME = re.compile(r"(\w+)=")
_END_OF_VALUE = re.compile(r", (?=\w+=)|\Z")


def option_columns(role: str, texts: Iterable[object]) -> list[str]:
    """The columns that may hold the values of the options in these texts."""
    options = {option for text in texts for option in _OPTION_NAME.findall(str(text))}
    return [column for option in options for column in (option, f"{role}_{option}")]


def parse(role: str, text: str, settings: str, kind: Any, cells: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """A choice's name and options. Those of an algorithm or an ordering are in `settings`, and others in `text`."""
    if role in METHOD_ROLES:
        return text, _options(settings, role, cells, guess=True) or {}
    for bracket in re.finditer(r"\((?=\w+=.*\)\Z)", text, re.DOTALL):
        stem = text[: bracket.start()]
        # Only the brackets after a registered name must hold options. Others may be part of what the user called it.
        registered = role == "costs" or stem == kind or any(stem in registry for registry in REGISTRIES_OF[role])
        options = _options(text[bracket.end() : -1], role, cells, guess=registered and kind not in ("file", "object"))
        if options is not None:
            return stem, options
    return text, {}


def _options(text: str, role: str, cells: Mapping[str, Any], guess: bool) -> dict[str, Any] | None:
    """The options that a text lists. Without `guess`, None unless the row's columns bear out every one."""
    options = {}
    while text:
        name, _, rest = text.partition("=")
        for value in (cells.get(f"{role}_{name}"), cells.get(name)):
            written = option_text(value).removesuffix(".0")  # These releases cut that from any value.
            if rest.startswith(written) and _END_OF_VALUE.match(rest, len(written)):
                break
        else:
            if not guess:
                return None
            written = _END_OF_VALUE.split(rest, maxsplit=1)[0]
            value = scalar(written)
        options[name] = value
        text = rest[len(written) :].removeprefix(", ")
    return options
