"""A Sphinx extension for the links that plain Markdown and docstrings cannot hold.

Code that names a public function leads to its entry. In the reference, the first use of a term leads to the glossary,
and a plain word in a type leads nowhere.
"""

import re
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from tools.site.glossary import terms

_PUBLIC_NAME = re.compile(r"(?:(?:dlu|generators|experiments|figures|tables)(?:\.\w+)+|Graph|Plan)(?=$|\()")
_NO_LINK_WITHIN = (
    nodes.reference,
    addnodes.pending_xref,
    nodes.title,
    nodes.literal,
    nodes.strong,
    nodes.emphasis,
    nodes.Special,
    nodes.Invisible,
)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", _link_names)
    app.connect("doctree-read", _link_terms)
    app.connect("doctree-read", _unlink_plain_words)
    return {"parallel_read_safe": True}


def _link_names(app: Sphinx, page: nodes.document) -> None:
    """Sphinx leaves a name that has no entry as it was."""
    for code in list(page.findall(nodes.literal)):
        name = _PUBLIC_NAME.match(code.astext())
        if name and _is_in_prose(code):
            link = addnodes.pending_xref("", code.deepcopy(), refdomain="py", reftype="obj", reftarget=name[0])
            link["refspecific"] = True  # the end of a name will do
            code.replace_self(link)


def _link_terms(app: Sphinx, page: nodes.document) -> None:
    if not app.env.docname.startswith("reference/"):
        return
    for anchor, pattern in terms().items():
        for text in page.findall(nodes.Text):
            use = pattern.search(text)
            if use and _is_in_prose(text):
                start, end = use.span("term")
                link = nodes.reference("", use["term"], refuri=f"../glossary.html#{anchor}", internal=True)
                text.parent.replace(text, [nodes.Text(text[:start]), link, nodes.Text(text[end:])])
                break


def _unlink_plain_words(app: Sphinx, page: nodes.document) -> None:
    """In a type such as "list of paths", Sphinx would take a word for any attribute of that name."""
    for link in list(page.findall(addnodes.pending_xref)):
        if link["reftype"] == "class" and link["reftarget"].islower():
            link.replace_self(link.children)


def _is_in_prose(node: nodes.Node) -> bool:
    """Whether it stands in a paragraph with no link, code or parameter's name around it."""
    parent = node.parent
    while parent is not None and not isinstance(parent, nodes.paragraph):
        if isinstance(parent, _NO_LINK_WITHIN):
            return False
        parent = parent.parent
    return parent is not None
