"""Loading a study's own functions: the files under `plugins`, and parcels from the running program."""

import ast
import importlib
import pickle
import sys
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import dlu
import generators
from dlu.algorithms import ALGORITHMS
from dlu.base.errors import InputError
from dlu.orderings import ORDERINGS
from dlu.solving.metrics import METRICS
from generators.families import FAMILIES

REGISTERS: dict[str, tuple[Any, Any]] = {
    "ordering": (ORDERINGS, dlu.register_ordering),
    "algorithm": (ALGORITHMS, dlu.register_algorithm),
    "metric": (METRICS, dlu.register_metric),
    "family": (FAMILIES, generators.register_family),
}
_NOT_THEIRS = [Path(dlu.__file__).parent.with_name(name) for name in ("dlu", "generators", "experiments")]
_NOT_THEIRS.append(Path(sysconfig.get_path("stdlib")))
_LONGEST_TRACEBACK = 8000


class Plugin(NamedTuple):
    """A file, with the local modules that it imports; or, without a `path`, a pickled function."""

    path: Path | None
    digest: str
    imports: tuple[Path, ...] = ()
    content: bytes = b""


_loaded: list[Plugin] = []


def load_plugins(plugins: tuple[Plugin, ...]) -> None:
    """Register the functions, unless that was the last thing done."""
    if not plugins or list(plugins) == _loaded:
        return
    _loaded.clear()
    sys.dont_write_bytecode, before = True, sys.dont_write_bytecode  # its stamp misses two edits in one second
    try:
        _forget({path for plugin in plugins for path in plugin.imports})
        for plugin in plugins:
            if plugin.path is None:
                kind, name, function, settings = pickle.loads(plugin.content)
                REGISTERS[kind][1](name, **settings)(function)
            else:
                _run_file(plugin.path, plugin.digest)
    except (Exception, SystemExit) as error:
        raise InputError(f"the plugin cannot be loaded: {describe(error)}") from None
    finally:
        sys.dont_write_bytecode = before
    _loaded.extend(plugins)


def _forget(files: set[Path]) -> None:
    """So that these modules are read again, as they may have changed."""
    for name, module in list(sys.modules.items()) if files else ():
        if (
            name != "__main__"
            and is_local(file := getattr(module, "__dict__", {}).get("__file__"))
            and Path(str(file)).resolve() in files
        ):
            del sys.modules[name]
    importlib.invalidate_caches()


def _run_file(path: Path, digest: str) -> None:
    module = ModuleType(f"dlu_plugin_{digest[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # Last on the path: a plugin may import its neighbours, but they cannot shadow a package.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    exec(compile(path.read_bytes(), str(path), "exec"), module.__dict__)


@cache
def is_local(file: Any) -> bool:
    """Whether a source file is the user's own: not Python's, an installed package's or ours."""
    if not isinstance(file, str) or not file.endswith(".py"):
        return False
    installed = "site-packages" in file or "dist-packages" in file
    return not installed and not any(Path(file).is_relative_to(home) for home in _NOT_THEIRS)


def local_imports(path: Path) -> tuple[Path, ...]:
    """The user's own modules that a file imports, directly or not, and within functions too."""
    found, waiting = set(), [path]
    while waiting:
        for module in _imported(waiting.pop(), [*sys.path, str(path.parent)]):
            if module not in found and module != path:
                found.add(module)
                waiting.append(module)
    return tuple(sorted(found))


def _imported(path: Path, search: list[str]) -> Iterator[Path]:
    statements: list[Any] = []
    with suppress(SyntaxError, ValueError, OSError):
        statements = [x for x in ast.walk(ast.parse(path.read_bytes())) if isinstance(x, ast.Import | ast.ImportFrom)]
    for statement in statements:
        level, stem = getattr(statement, "level", 0), getattr(statement, "module", None) or ""
        for alias in statement.names:
            folders = [str(path.parents[min(level, len(path.parents)) - 1])] if level else search
            for word in filter(None, f"{stem}.{alias.name}".split(".")):
                if (spec := PathFinder.find_spec(word, folders)) is None:
                    break
                if is_local(spec.origin):
                    yield Path(str(spec.origin)).resolve()
                folders = list(getattr(spec.submodule_search_locations, "_path", spec.submodule_search_locations) or [])


def _is_theirs(file: str) -> bool:
    """A notebook's cell has a name in angle brackets, or one in a temporary folder."""
    return is_local(file) or (file.startswith("<") and not file.startswith("<frozen"))


def describe(error: BaseException) -> str:
    """An exception on one line, with the last place in the user's code that it passed through."""
    if isinstance(error, SyntaxError):
        return f"{error.filename}, line {error.lineno}: {error.msg}"
    theirs = [frame for frame in traceback.extract_tb(error.__traceback__) if _is_theirs(frame.filename)]
    place = f"{theirs[-1].filename}, line {theirs[-1].lineno}: " if theirs else ""
    return f"{place}{type(error).__name__}: {' '.join(str(error).split()):.500}"


def traceback_of(error: BaseException) -> str:
    """From the first frame of the user's code on, if it passed through any."""
    frames = error.__traceback__
    while frames is not None and not _is_theirs(frames.tb_frame.f_code.co_filename):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames or error.__traceback__))[-_LONGEST_TRACEBACK:]
