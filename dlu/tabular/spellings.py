"""Labels stay as typed, so `7` and `07` are two nodes. This warns of labels that were probably meant as one."""

import unicodedata
from collections.abc import Iterable

from dlu.tabular.choices import Reading, guess

Label = str | int | float

_LONGEST_NUMBER = 29  # Longer text is not compared as a number.


def warn_of_spellings(labels: Iterable[object], reading: Reading) -> None:
    """Record it as a guess that the first two labels which look like one node are two."""
    distinct = dict.fromkeys(label for label in labels if isinstance(label, Label))
    first_spellings: dict[Label, Label] = {}
    for label in distinct:
        meaning = _meaning(label)
        if meaning in first_spellings:
            taken = f"{first_spellings[meaning]!a} and {label!a} are two nodes"
            reading.record("spellings", guess(taken, "if they are one, spell them alike"))
            return
        first_spellings[meaning] = label


def _meaning(label: Label) -> Label:
    """The number that a label spells, or else its text in one case, one spacing and one Unicode form."""
    if not isinstance(label, str):
        return label
    text = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
    # Python would read `1_2` as the number 12.
    if len(text) > _LONGEST_NUMBER or not text[:1].isdigit() or "_" in text:
        return text
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        return text
