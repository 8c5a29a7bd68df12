"""A user's own `generators.py` or `experiments.py`. Python finds it in place of our package, or the reverse."""

import re
import sys
import warnings
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

_NAMES = ("generators", "experiments")


def clash(own: Path, name: str) -> str:
    return f"{own} has the name of dlu's package {name!r}, and a program can import only one of them; rename yours"


def own_module(folder: Path, name: str) -> Path | None:
    """The user's module in this folder that has the name of one of our packages."""
    candidates = (folder / f"{name}.py", folder / name / "__init__.py") if name in _NAMES else ()
    return next((path for path in candidates if path.is_file() and not _is_ours(path)), None)


def _is_ours(path: Path) -> bool:
    """Our packages lie side by side, in any copy of them."""
    return path.name == "__init__.py" and (path.parent.with_name("dlu") / "base").is_dir()


def hiding(name: str) -> Path | None:
    """The user's file that an import of this name finds, if it does not find our package."""
    with suppress(ValueError):  # A module that was made by hand has no spec.
        spec = find_spec(name)
        if spec is not None and spec.origin is not None and not _is_ours(Path(spec.origin)):
            return Path(spec.origin)
    return None


def warn_if_script_is_misled() -> None:
    """Warn if the running script imports itself, or asks the file beside it for what only our package has."""
    script = Path(getattr(sys.modules.get("__main__"), "__file__", None) or "")
    for name in _NAMES if script.suffix == ".py" else ():
        with suppress(OSError):
            if (own := own_module(script.parent, name)) and _is_misled(script, own, name):
                warnings.warn(clash(own.resolve(), name), stacklevel=1)


def _is_misled(script: Path, own: Path, name: str) -> bool:
    code, own_code = (path.read_text("utf-8", errors="replace") for path in (script, own))
    if not re.search(rf"(?m)^\s*(from {name}\b|import ([\w ]+, *)*{name}\b)", code):
        return False
    asked = re.findall(rf"(?:\b{name}\.(?=\w+\()|from {name} import )(\w+)", code)
    return own == script or ("import *" not in own_code and any(each not in own_code for each in asked))
