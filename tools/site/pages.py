"""Copies of the manual's pages and notebooks, with their links leading to the site's own pages."""

import json
import os
import re
import shutil
from functools import cache, partial
from pathlib import Path

from tools import ROOT

_RENAMED = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md", "notebooks": "notebooks/index.md"}
_FACT_MARK = re.compile(r"<!--[\w-]*-->")
_CODE_OR_LINK = re.compile(
    r"```.*?```|`[^`]*`|(?P<picture>!?)\[(?P<words>[^][]*)\]\((?P<file>[^):#]+)(?P<anchor>#[^)]*)?\)", re.DOTALL
)
_LEXERS = {".yaml": "yaml", ".cff": "yaml", ".json": "json"}


@cache
def manual() -> tuple[Path, ...]:
    """Every page and notebook, as it is in the repository."""
    return ROOT / "README.md", ROOT / "CONTRIBUTING.md", *ROOT.glob("docs/*.md"), *ROOT.glob("notebooks/*.ipynb")


def copy_manual(sources: Path) -> None:
    """The pages of `docs` go to the top of the site, and the files that they link to into `files`."""
    for page in manual():
        is_notebook = page.suffix == ".ipynb"
        text = _notebook_for_site(page, sources) if is_notebook else _for_site(page.read_text("utf-8"), page, sources)
        write_page(sources / _place_of(page), text)


def _notebook_for_site(page: Path, sources: Path) -> str:
    """Under its title, it offers the notebook itself for download."""
    notebook = json.loads(page.read_text("utf-8"))
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            cell["source"] = _for_site("".join(cell["source"]), page, sources)
    original = _copy_file(page, sources).relative_to(sources).as_posix()
    title, _, rest = notebook["cells"][0]["source"].partition("\n")
    notebook["cells"][0]["source"] = f"{title}\n\n{{download}}`Download this notebook </{original}>`\n{rest}"
    return json.dumps(notebook)


def write_page(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")


def _place_of(page: Path) -> Path:
    name = page.relative_to(ROOT).as_posix()
    return Path(_RENAMED.get(name, name.removeprefix("docs/")))


def _for_site(markdown: str, page: Path, sources: Path) -> str:
    return _CODE_OR_LINK.sub(partial(_relinked, page, sources), _FACT_MARK.sub("", markdown))


def _relinked(page: Path, sources: Path, link: re.Match[str]) -> str:
    """Code stays as it is. So does a link to nothing, of which Sphinx then warns."""
    if not link["file"]:
        return link[0]
    file = (page.parent / link["file"]).resolve()
    if not file.exists():
        return link[0]
    if link["picture"]:
        target = _copy_file(file, sources)
    elif file in manual() or file.is_dir():
        target = sources / _place_of(file)
    else:
        target = _page_showing(file, sources)
    address = Path(os.path.relpath(target, (sources / _place_of(page)).parent)).as_posix()
    return f"{link['picture']}[{link['words']}]({address}{link['anchor'] or ''})"


def _copy_file(file: Path, sources: Path) -> Path:
    copy = sources / "files" / file.relative_to(ROOT)
    copy.parent.mkdir(parents=True, exist_ok=True)
    return Path(shutil.copy(file, copy))


def _page_showing(file: Path, sources: Path) -> Path:
    """A page for a figure, table or config, which a browser would otherwise offer to download."""
    name = file.relative_to(ROOT).as_posix()
    if file.suffix == ".png":
        caption = file.with_suffix(".txt").read_text("utf-8")
        body = f"![{file.stem}]({_copy_file(file, sources).name})\n\n{caption}"
    elif file.suffix == ".md":
        body = file.read_text("utf-8")
    else:
        body = f"```{_LEXERS.get(file.suffix, 'text')}\n{file.read_text('utf-8')}\n```"
    page = sources / "files" / f"{name.replace('.', '-')}.md"
    write_page(page, f"---\norphan: true\nno-search: true\n---\n# {name}\n\n{body}")
    return page
