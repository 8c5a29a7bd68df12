"""The reference's page of the names that a config can use."""

from experiments.command.catalogue import catalogue
from experiments.tables.markdown import markdown_table

# Per kind of name in a config, the pages that explain its options.
PAGES = {
    "algorithms": ["algorithms", "library"],
    "orderings": ["orderings"],
    "metrics": ["orderings"],
    "families": ["configs"],
    "patterns": ["configs"],
    "costs": ["re-solving"],
    "datasets": ["input"],
    "figures": ["figures"],
    "tables": ["figures"],
    "studies": ["findings"],
}


def names_page() -> str:
    sections = ["# Names in a config", "What `dlu list` prints: every built-in, with its options and their defaults."]
    for kind, listings in catalogue().items():
        rows = [(f"`{each.name}`", each.summary, each.options) for each in listings]
        table = markdown_table(["Name", "What it is", "Options"], rows, left_aligned=3)
        pages = " and ".join(f"{{doc}}`/{page}`" for page in PAGES[kind])
        sections += [f"## {kind.capitalize()}", f"These are explained in {pages}.", table]
    return "\n\n".join(sections)
