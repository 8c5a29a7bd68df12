"""Labels stay as typed, so `7` and `07` are two nodes. This warns of labels that were probably meant as one."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import chain

import numpy as np

from dlu.tabular.choices import Reading, guess

Label = str | int | float

_LABELS_AT_ONCE = 4096
_NUMBER = re.compile(r"(?=.{1,29}$)\d+(\.\d*)?(e[+-]?\d+)?")  # Longer text is not compared as a number.


def warn_of_spellings(distinct_labels: Iterable[object], reading: Reading) -> None:
    """Record it as a guess that the first two labels which look like one node are two."""
    labels = [label for label in distinct_labels if isinstance(label, Label)]
    # Their hashes show that none are alike, with less time and memory than a set of all meanings would.
    batches = (labels[start : start + _LABELS_AT_ONCE] for start in range(0, len(labels), _LABELS_AT_ONCE))
    hashes = np.sort(np.fromiter(map(hash, chain.from_iterable(map(_meanings, batches))), np.int64, len(labels)))
    if np.all(hashes[1:] != hashes[:-1]):
        return
    first_spellings: dict[Label, Label] = {}
    for label, meaning in zip(labels, _meanings(labels), strict=True):
        if meaning in first_spellings:
            taken = f"{first_spellings[meaning]!a} and {label!a} are two nodes"
            reading.record("spellings", guess(taken, "if they are one, spell them alike"))
            return
        first_spellings[meaning] = label


def _meanings(labels: list[Label]) -> list[Label]:
    """Per label, the number that it spells, or else its text in one case, one spacing and one Unicode form."""
    texts = [label for label in labels if isinstance(label, str)]
    meanings = [_as_number(text) if text[:1].isdigit() else text for text in _folded(texts)]
    if len(texts) == len(labels):
        return meanings
    of_texts = iter(meanings)
    return [next(of_texts) if isinstance(label, str) else label for label in labels]


def _folded(texts: list[str]) -> list[str]:
    """They are folded as one string, which is several times as fast."""
    together = "\0".join(texts)
    if together.count("\0") >= len(texts):
        return [_folded([text.replace("\0", "\1")])[0] for text in texts]
    folded = " ".join(unicodedata.normalize("NFKC", together).casefold().split())
    return folded.replace(" \0", "\0").replace("\0 ", "\0").split("\0")


def _as_number(text: str) -> Label:
    if not _NUMBER.fullmatch(text):
        return text
    return int(text) if text.isdecimal() else float(text)
