"""The order of the pages. Sphinx warns of a page that is not listed here."""

from pathlib import Path

from tools.site.pages import write_page

_TOP = [
    "tutorial",
    "recipes",
    "guide",
    "gallery",
    "findings",
    "reference/index",
    "glossary",
    "notebooks/index",
    "contributing",
]
_GUIDE = {
    "Studies": [
        "configs",
        "input",
        "re-solving",
        "running",
        "timing",
        "results",
        "figures",
        "papers",
        "extending",
        "systems",
    ],
    "Solvers": ["library", "example", "algorithms", "orderings", "performance"],
}


def write(sources: Path) -> None:
    with (sources / "index.md").open("a", encoding="utf-8") as start_page:
        start_page.write(toctree(_TOP, "hidden:"))
    chapters = [toctree(pages, f"caption: {caption}", "maxdepth: 2") for caption, pages in _GUIDE.items()]
    write_page(sources / "guide.md", f"# Guide\n{''.join(chapters)}")
    notebooks = toctree(["*"], "glob:", "maxdepth: 1")
    introduction = (
        "These are guided studies, with their output. Each page offers its notebook for download. "
        "They are also in the repository's folder `notebooks`. To run one, install the extra `notebooks`."
    )
    write_page(sources / "notebooks" / "index.md", f"# Notebooks\n\n{introduction}\n{notebooks}")


def toctree(pages: list[str], *options: str) -> str:
    return "\n".join(["", "```{toctree}", *(f":{option}" for option in options), "", *pages, "```", ""])
