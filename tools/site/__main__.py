"""Build the website in `out/site`. A warning fails it, and leaves the last site as it was."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from sphinx.cmd.build import build_main

from tools.site import gallery, navigation, pages, reference

_SITE = Path("out", "site")


def main() -> int:
    with TemporaryDirectory() as scratch:
        sources = Path(scratch, "sources")
        built = Path(scratch, "built")
        pages.copy_manual(sources)
        gallery.draw(sources)
        reference.write(sources)
        navigation.write(sources)
        options = ["--fail-on-warning", "--quiet", "--jobs", "auto", "--doctree-dir", f"{scratch}/doctrees"]
        status = build_main([*options, "--conf-dir", str(Path(__file__).parent), str(sources), str(built)])
        if status == 0:
            shutil.rmtree(_SITE, ignore_errors=True)
            shutil.move(built, _SITE)
            print(f"Site: {_SITE / 'index.html'}")
    return status


if __name__ == "__main__":
    sys.exit(main())
