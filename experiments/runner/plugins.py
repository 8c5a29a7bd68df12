"""Loading the files that a config names under `plugins`."""

import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from dlu.errors import InputError


class Plugin(NamedTuple):
    path: Path
    digest: str


_loaded: list[Plugin] = []


def load_plugins(plugins: tuple[Plugin, ...]) -> None:
    """Run the files, so that their decorators register their functions, unless that was the last thing done."""
    if not plugins or list(plugins) == _loaded:
        return
    _loaded.clear()
    for path, digest in plugins:
        module = ModuleType(f"dlu_plugin_{digest[:12]}")
        module.__file__ = str(path)
        sys.modules[module.__name__] = module
        # Last on the path: a plugin may import its neighbours, but they cannot shadow a package.
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))
        try:
            exec(compile(path.read_bytes(), str(path), "exec"), module.__dict__)
        except (Exception, SystemExit) as error:
            raise InputError(f"the plugin cannot be loaded: {describe(error)}") from None
    _loaded.extend(plugins)


def describe(error: BaseException) -> str:
    """An exception on one line, with the last place in a plugin that it passed through."""
    if isinstance(error, SyntaxError):
        return f"{error.filename}, line {error.lineno}: {error.msg}"
    place = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        if frame.f_globals.get("__name__", "").startswith("dlu_plugin_"):
            place = f"{frame.f_code.co_filename}, line {line}: "
    return f"{place}{type(error).__name__}: {' '.join(str(error).split()):.500}"
