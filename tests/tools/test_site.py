"""What the website needs of the manual's pages, and what it does to them. `make site` checks the rest."""

import json
import re
from itertools import pairwise

import pytest
from markdown_it import MarkdownIt
from support import ROOT

from experiments import figures, tables
from experiments.command.catalogue import catalogue
from experiments.runner.worker import timing
from tools.site import names, pages
from tools.site.glossary import terms

GLOSSARY = ROOT / "docs" / "glossary.md"


def markdown_of(page):
    text = page.read_text("utf-8")
    if page.suffix != ".ipynb":
        return text
    cells = json.loads(text)["cells"]
    return "\n\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")


def passages(markdown):
    """The running text, each piece with the address that it links to. Headings, of tables too, are left out."""
    tokens = MarkdownIt().enable("table").parse(markdown)
    for opening, token in pairwise(tokens):
        if token.type == "inline" and opening.type not in ("heading_open", "th_open"):
            address = None
            for child in token.children:
                if child.type in ("link_open", "link_close"):
                    address = child.attrGet("href")
                elif child.type == "text":
                    yield child.content, address


def unlinked_terms(markdown):
    """The terms that are used, other than in a link, before any link to their entry."""
    linked, unlinked = set(), set()
    for text, address in passages(markdown):
        if address:
            linked.add(address.partition("glossary.md#")[2])
        else:
            unlinked |= {anchor for anchor, pattern in terms().items() if pattern.search(text)} - linked
    return unlinked


def test_a_term_is_found_in_running_text_alone():
    assert unlinked_terms("# Case\n\n`case`, [a case](x.md), lower-case. Run it.") == set()
    assert unlinked_terms("Two studies, and each run.") == {"study", "run"}
    assert unlinked_terms("A [case](glossary.md#case), cases; a worker, [worker](glossary.md#worker).") == {"worker"}


@pytest.mark.parametrize("page", sorted(set(pages.manual()) - {GLOSSARY}), ids=lambda page: page.stem)
def test_the_first_use_of_a_term_links_to_the_glossary(page):
    assert unlinked_terms(markdown_of(page)) == set()


def test_the_worked_example_of_timing_is_what_the_runner_computes():
    lines = re.findall(r"(?m)^\| (Samples|Drift|. over).*? \|(.*)\|(.*)\|$", GLOSSARY.read_text("utf-8"))
    a, b, drift, a_corrected, b_corrected = ([float(cell) for cell in re.findall(r"\d+", line[1])] for line in lines)
    estimated = timing.drift([a, b])
    assert estimated == pytest.approx(drift)
    assert [*a / estimated, *b / estimated[: len(b)]] == pytest.approx(a_corrected + b_corrected)
    seconds = [float(median.strip(" *")) for *_, median in lines[-2:]]
    assert [timing.typical(a, estimated), timing.typical(b, estimated)] == pytest.approx(seconds)


def test_the_gallery_has_every_kind_under_its_name():
    text = (ROOT / "docs" / "gallery.md").read_text("utf-8")
    shown = re.findall(r"(?ms)^### ([\w-]+).*?^\w+ = (figures|tables)\.(\w+)\(", text)
    kinds = [(kind, "figures") for kind in figures.FIGURES] + [(kind, "tables") for kind in tables.TABLES]
    assert sorted(shown) == sorted((kind, module, kind.replace("-", "_")) for kind, module in kinds)


def test_a_gallery_entry_names_its_function_and_ends_by_showing_its_result():
    entries = (ROOT / "docs" / "gallery.md").read_text("utf-8").split("\n### ")[1:]
    for entry in entries:
        words, _, code = entry.partition("```python\n")
        made, function = re.search(r"(?m)^(figure|table) = ([\w.]+)\(", code).groups()
        assert f"`{function}`" in words
        assert re.search(rf"\n({made}\.savefig\(.+\)|print\({made}\))\n```", code)


@pytest.mark.parametrize("kind", sorted(set(names.PAGES) - {"studies"}))
def test_each_option_in_the_list_of_names_is_explained_on_the_page_that_it_links_to(kind):
    pages_text = "".join((ROOT / "docs" / f"{page}.md").read_text("utf-8") for page in names.PAGES[kind])
    in_code = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", pages_text))))
    options = {option for listing in catalogue()[kind] for option in re.findall(r"(?:^|, )(\w+)", listing.options)}
    assert options - in_code == set()


def test_the_links_of_a_copied_page_lead_to_pages_of_the_site(tmp_path):
    pages.copy_manual(tmp_path)
    copies = [*tmp_path.glob("*.md"), *tmp_path.glob("notebooks/*.ipynb")]
    links = [(copy.parent, address) for copy in copies for _, address in passages(markdown_of(copy)) if address]
    targets = {(folder / address.partition("#")[0]).resolve() for folder, address in links if address[0] != "#"}
    assert len(copies) == len(pages.manual())
    assert {target.suffix for target in targets} == {".md", ".ipynb"}
    assert [target for target in targets if not target.exists()] == [tmp_path / "notebooks" / "index.md"]  # made later
    assert "<!--" not in (tmp_path / "findings.md").read_text("utf-8")
