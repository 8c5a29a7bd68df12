"""Labels stay as typed, so `7` and `07` are two nodes. This warns of labels that were probably meant as one."""

import unicodedata
from collections.abc import Callable, Iterable

Label = str | int | float

_LONGEST_NUMBER = 29  # Longer text is not compared as a number.


def warn_of_spellings(labels: Iterable[object], warn: Callable[[str], None]) -> None:
    """Call `warn` for the first two labels that look like one node."""
    distinct = dict.fromkeys(label for label in labels if isinstance(label, Label))
    first_spellings: dict[Label, Label] = {}
    for label in distinct:
        meaning = _meaning(label)
        if meaning in first_spellings:
            warn(f"{first_spellings[meaning]!a} and {label!a} are two nodes; if they are one, spell them alike")
            return
        first_spellings[meaning] = label


def _meaning(label: Label) -> Label:
    """The number that a label spells, or else its trimmed text in one Unicode form."""
    if not isinstance(label, str):
        return label
    text = unicodedata.normalize("NFKC", label).strip()
    # Python would read `1_2` as the number 12.
    if len(text) > _LONGEST_NUMBER or not text[:1].isdigit() or "_" in text:
        return text
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        return text
