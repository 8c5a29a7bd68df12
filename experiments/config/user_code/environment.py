"""The environment variables that a user's code may read."""

import os
import re
from collections.abc import Set

_WAYS_TO_READ = {"environ", "getenv"}


def variables_named(words: Set[str]) -> dict[str, str]:
    """Those that are set and that the code names. `words` are all its names and strings, wherever they are kept.

    The start of a name will do, as in `f"{PREFIX}_SCALE"`. A shell sets `_` to each command that it runs.
    """
    if words.isdisjoint(_WAYS_TO_READ):
        return {}
    variables = sorted(os.environ.items())
    return {name: value for name, value in variables if name != "_" and not words.isdisjoint(_starts_of(name))}


def _starts_of(name: str) -> list[str]:
    """The name up to each underscore, with it and without, and the whole name.

    >>> _starts_of("MY_SCALE")
    ['MY', 'MY_', 'MY_SCALE']
    """
    return [name[:end] for gap in re.finditer("(?<=[^_])_", name) for end in gap.span()] + [name]
