"""Loading a study's own functions: the files under `plugins`, and pickles from the running program."""

import ast
import importlib
import pickle
import pickletools
import re
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import dlu
import generators
from dlu.algorithms import ALGORITHMS
from dlu.base import hiding
from dlu.base.digests import bare_code_digest, digest_of, file_digest
from dlu.base.errors import InputError
from dlu.base.registry import Registry
from dlu.orderings import ORDERINGS
from dlu.solving.metrics import METRICS
from experiments.config.runs import Plugin
from experiments.config.schema import as_list
from experiments.config.user_code.environment import variables_named
from generators.costs import COSTS
from generators.families import FAMILIES
from generators.patterns import PATTERNS


class PluginKind(NamedTuple):
    """A registry that takes a user's functions, and the public decorator that adds one."""

    registry: Registry[Any]
    register: Callable[..., Any]


PLUGIN_KINDS = {
    "ordering": PluginKind(ORDERINGS, dlu.register_ordering),
    "algorithm": PluginKind(ALGORITHMS, dlu.register_algorithm),
    "metric": PluginKind(METRICS, dlu.register_metric),
    "family": PluginKind(FAMILIES, generators.register_family),
    "pattern": PluginKind(PATTERNS, generators.register_pattern),
    COSTS.kind: PluginKind(COSTS, generators.register_costs),
}
_OUR_PACKAGES = [Path(dlu.__file__).parent.with_name(name) for name in ("dlu", "generators", "experiments")]
_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))
_LONGEST_TRACEBACK = 8000


_loaded: list[Plugin] = []
_added_folders: set[str] = set()  # to `sys.path`
_carried: dict[str, ModuleType] = {}  # copies of the user's modules that the loaded pickles import within functions


def has_start(entry: Any) -> bool:
    """Whether an entry under `orderings` has orderings under `start`. A plugin's `start` is a plain option."""
    if not isinstance(entry, Mapping) or entry.get("start") is None:
        return False
    names = [name for name in as_list(entry.get("name")) if isinstance(name, str)]
    return any(name in ORDERINGS and ORDERINGS[name].traits.has_start for name in names)


def has_option(algorithm: object, option: str) -> bool:
    """Whether this names an algorithm with that option. A plugin's option goes before any key of ours."""
    return isinstance(algorithm, str) and algorithm in ALGORITHMS and option in ALGORITHMS[algorithm].options


def load_plugins(plugins: tuple[Plugin, ...]) -> None:
    """Register the plugins' functions, unless these same plugins were the last to be loaded."""
    if not plugins or list(plugins) == _loaded:
        return
    _loaded.clear()
    _carried.clear()
    # Cached bytecode is stamped to the second, so it would hide a second edit within that time.
    setting_before = sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    try:
        _forget_modules({path for plugin in plugins for path in plugin.imports})
        for plugin in plugins:
            if plugin.path is None:
                _register_pickled(plugin.content)
            else:
                _run_file(plugin.path, plugin.digest)
    except (Exception, SystemExit) as error:
        raise InputError(f"the plugin cannot be loaded: {describe(error)}") from None
    finally:
        sys.dont_write_bytecode = setting_before
    _loaded.extend(plugins)


def unload_plugins() -> None:
    """Forget the loaded plugins' folders and modules, so that copies of them elsewhere import their own."""
    _forget_modules({path for plugin in _loaded for path in plugin.imports})
    sys.path[:] = [folder for folder in sys.path if folder not in _added_folders]
    _added_folders.clear()
    _loaded.clear()


def load_in_worker(plugins: tuple[Plugin, ...]) -> None:
    """Like `load_plugins`, and from now on an import finds the modules that pickled functions carry."""
    load_plugins(plugins)
    sys.modules.update(_carried)


@contextmanager
def with_carried_modules() -> Iterator[None]:
    """Let imports find the modules that pickled functions carry, and then give the program its own back."""
    displaced = {name: sys.modules[name] for name in _carried if name in sys.modules}
    sys.modules.update(_carried)
    try:
        yield
    finally:
        for name in _carried:
            sys.modules.pop(name, None)
        sys.modules.update(displaced)


def _forget_modules(files: set[Path]) -> None:
    """Make the next import of these files read them again, as they may have changed."""
    if files:
        for name, module in list(sys.modules.items()):
            file = getattr(module, "__dict__", {}).get("__file__")
            if name != "__main__" and is_local(file) and Path(str(file)).resolve() in files:
                del sys.modules[name]
    importlib.invalidate_caches()


def _register_pickled(content: bytes) -> None:
    """Register the function of a `pickled_function`."""
    kind, name, function, settings, *imports = pickle.loads(content)
    _carried.update(*imports)
    decorator = PLUGIN_KINDS[kind].register(name, **settings)
    decorator(function)


def _run_file(path: Path, digest: str) -> None:
    module = ModuleType(f"dlu_plugin_{digest[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # Last on the path: a plugin may import its neighbours, but they cannot shadow a package.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
        _added_folders.add(str(path.parent))
    exec(compile(path.read_bytes(), str(path), "exec"), module.__dict__)


@cache
def is_local(file: object) -> bool:
    """Whether a source file is the user's own."""
    return isinstance(file, str) and file.endswith(".py") and is_local_path(file)


def is_local_path(path: str) -> bool:
    """Whether a file or folder is the user's own: not Python's, an installed package's or ours."""
    if "site-packages" in path or "dist-packages" in path:
        return False
    if any(Path(path).is_relative_to(ours) for ours in (*_OUR_PACKAGES, _STANDARD_LIBRARY)):
        return False
    return not any(each.name in _installed_in(each.parent) for each in (Path(path), *Path(path).parents))


def _installed_in(folder: Path) -> set[str]:
    """The packages and modules that pip has put into a folder, as it does with `--target`."""
    with suppress(OSError):
        return {name for record in folder.glob("*.dist-info/RECORD") for name in _listed_in(record)}
    return set()


@cache
def _listed_in(record: Path) -> set[str]:
    return set(re.findall(r"(?m)^[^/,]+", record.read_text("utf-8", errors="replace")))


def plugin_in(path: Path) -> Plugin:
    """A plugin file as it is now."""
    imports = _local_imports(path)
    files = (path, *imports)
    digest = digest_of(*map(file_digest, files)) if imports else file_digest(path)
    words = {word for file in files for word in _words_in(file)}
    bare_digest = digest_of(*map(bare_code_digest, files), variables_named(words))
    return Plugin(path, digest, imports, bare_digest=bare_digest)


def modules_named(plugin: Plugin) -> set[str]:
    """The packages that a plugin and its local modules import. Of a pickle, every word that could name one."""
    if plugin.path is None:
        names = [text for _, text, _ in pickletools.genops(plugin.content) if isinstance(text, str)]
    else:
        nodes = [node for file in (plugin.path, *plugin.imports) for node in _syntax_of(file)]
        names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
        names += [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    return {name.partition(".")[0] for name in names}


def _words_in(path: Path) -> Iterator[str]:
    """Its names and strings."""
    return (value for node in _syntax_of(path) for _, value in ast.iter_fields(node) if isinstance(value, str))


def _syntax_of(path: Path) -> Iterator[ast.AST]:
    with suppress(SyntaxError, ValueError, OSError):  # the fault is reported when the file is run
        yield from ast.walk(ast.parse(path.read_bytes()))


def _local_imports(path: Path) -> tuple[Path, ...]:
    """The user's own modules that a file imports, directly or not, and within functions too."""
    search_path = [*sys.path, str(path.parent)]
    found = set()
    waiting = [path]
    while waiting:
        for module in _direct_local_imports(waiting.pop(), search_path):
            if module not in found and module != path:
                found.add(module)
                waiting.append(module)
    return tuple(sorted(found))


def _direct_local_imports(path: Path, search_path: list[str]) -> Iterator[Path]:
    for node in _syntax_of(path):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from _local_files(alias.name, search_path)
        elif isinstance(node, ast.ImportFrom):
            folders = search_path
            if node.level:  # the number of dots of a relative import
                level = min(node.level, len(path.parents))
                folders = [str(path.parents[level - 1])]
            for alias in node.names:  # each may be a submodule
                yield from _local_files(f"{node.module}.{alias.name}" if node.module else alias.name, folders)


def _local_files(dotted_name: str, folders: list[str]) -> Iterator[Path]:
    """The user's own files among those that importing `a.b.c` would run. Nothing is imported."""
    for name in dotted_name.split("."):
        spec = PathFinder.find_spec(name, folders)
        if spec is None:
            return
        if is_local(spec.origin):
            yield Path(str(spec.origin)).resolve()
        # Iterating over a namespace package's folders could look for them again on `sys.path`.
        locations = spec.submodule_search_locations
        folders = list(getattr(locations, "_path", locations) or [])


def _is_users_code(file: str) -> bool:
    """Whether a frame is the user's. A notebook's cell has a name in angle brackets, or one in a temporary folder."""
    return is_local(file) or (file.startswith("<") and not file.startswith("<frozen"))


def describe(error: BaseException) -> str:
    """An exception on one line, with the last place in the user's code that it passed through."""
    if isinstance(error, SyntaxError):
        return f"{error.filename}, line {error.lineno}: {error.msg}"
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if _is_users_code(frame.filename)]
    place = f"{frames[-1].filename}, line {frames[-1].lineno}: " if frames else ""
    message = " ".join(str(error).split())
    advice = _advice_on_own_module(error, Path(frames[-1].filename).parent) if frames else ""
    return f"{place}{type(error).__name__}: {message:.500}{advice}"


def _advice_on_own_module(error: BaseException, folder: Path) -> str:
    """A plugin that imports the `generators.py` beside it gets our package, and fails on the first name it wants."""
    module = ""
    if isinstance(error, ImportError):
        module = (error.name or "").partition(".")[0]
    elif isinstance(error, AttributeError) and isinstance(error.obj, ModuleType):
        module = error.obj.__name__
    own = hiding.own_module(folder, module)
    return f"; {hiding.clash(own, module)}" if own else ""


def traceback_of(error: BaseException) -> str:
    """An exception's traceback, from the first frame of the user's code if it passed through any."""
    start = error.__traceback__
    while start is not None and not _is_users_code(start.tb_frame.f_code.co_filename):
        start = start.tb_next
    text = "".join(traceback.format_exception(type(error), error, start or error.__traceback__))
    return text[-_LONGEST_TRACEBACK:]
