"""The glossary's terms, and how to tell a use of one in running text."""

import re
from functools import cache

from tools import ROOT

# These are verbs too, so they are the term only after a word that goes with a noun.
_ALSO_VERBS = {"group", "load", "plan", "round", "run", "sample", "scan", "search", "solve"}
_BEFORE_A_NOUN = r"\b(?:a|the|one|each|every|per|its|their|our|all|best|finished|of|for|five|\d+)\s+"


@cache
def terms() -> dict[str, re.Pattern[str]]:
    """By the anchor of its heading, a pattern whose group `term` finds each, in the singular or the plural."""
    headings = re.findall(r"(?m)^### (.+)$", (ROOT / "docs" / "glossary.md").read_text("utf-8").lower())
    return {heading.replace(" ", "-"): _pattern(heading) for heading in headings}


def _pattern(term: str) -> re.Pattern[str]:
    words = r"\s+".join(term.split())
    forms = f"{words[:-1]}(?:y|ies)" if term.endswith("y") else f"{words}(?:s|es)?"
    context = _BEFORE_A_NOUN if term in _ALSO_VERBS else r"(?<![\w-])"
    return re.compile(rf"{context}(?P<term>{forms})(?![\w-])", re.IGNORECASE)
