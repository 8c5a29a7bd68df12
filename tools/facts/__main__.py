"""Write each fact between its marks, `<!--name-->` and `<!---->`. With --check, only say which are out of date.

A fact is one of the `numbers` of a shipped study's config, or else is worked out here because no table has it.
"""

import re
import sys

from tools import ROOT
from tools.facts import advice, claims, model, orderings, pricing, race, speed
from tools.facts.results import Refuted

_PAGES = ("README.md", "docs/findings.md", "docs/orderings.md", "docs/performance.md")
_STUDIES = (advice, claims, model, orderings, pricing, race, speed)
_MARKED = re.compile(r"<!--(?P<name>[\w-]+)-->(.*?)<!---->", re.DOTALL)
_MACRO = re.compile(r"\\newcommand\{\\(\w+)\}\{(.*)\}")


def main(*, check: bool) -> str | None:
    """What is wrong, or None if nothing is."""
    try:
        facts = {name: text for module in _STUDIES for name, text in module.facts()}
    except Refuted as sentence:
        return f"The results no longer show that {sentence}. Rewrite the manual and tools/facts."
    facts |= _numbers_of_studies()
    faults = []
    used = set()
    for page in _PAGES:
        text = (ROOT / page).read_text("utf-8")
        for name, written in _MARKED.findall(text):
            used.add(name)
            if check and written != facts[name]:
                faults.append(f"{page}: {name} is {facts[name]!r}, not {written!r}; run `make docs`")
        if not check:
            (ROOT / page).write_text(_with_facts(text, facts), "utf-8")
    faults += [f"no page uses {name}" for name in facts.keys() - used]
    return "\n".join(faults) if faults else None


def _numbers_of_studies() -> dict[str, str]:
    macros = "".join(path.read_text("utf-8") for path in ROOT.glob("results/*/numbers.tex"))
    return dict(_MACRO.findall(macros.replace(r"\%", "%")))


def _with_facts(text: str, facts: dict[str, str]) -> str:
    return _MARKED.sub(lambda match: f"<!--{match['name']}-->{facts[match['name']]}<!---->", text)


if __name__ == "__main__":
    sys.exit(main(check="--check" in sys.argv))
