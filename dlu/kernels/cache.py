"""Compiled kernels on disk.

A file holds one kernel for one signature. Its folder is named for everything else that the machine code
depends on: all the source that a kernel can import, the versions of the compiler, and its settings. Files are
written whole and never changed, and there is no index, so stale code cannot be found and writers need no lock.
A cache that cannot be read or written costs only the time to compile.

Numba's own cache notices no change outside a kernel's file, so this one takes its place. That needs private
parts of Numba. If they are missing or do not work as expected, a warning says so and every process compiles.
"""

import hashlib
import os
import pickle
import shutil
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import llvmlite
import numba
import numpy as np
from platformdirs import user_cache_path

from dlu.base import atomic
from dlu.base.digests import digest_of, source_digest

_PACKAGE = Path(__file__).parent.parent
# The layers that hold kernels, and those below them. The import rules keep a kernel from reaching any other.
KERNEL_LAYERS = [
    _PACKAGE / name for name in ("algorithms", "orderings", "structure", "model", "tabular", "kernels", "base")
]
_VERSIONS_KEPT = 4
_CHECKSUM_BYTES = 32
_DEFAULTS = {
    "DISABLE_JIT": 0,
    "OPT": 3,
    "BOUNDSCHECK": 0,
    "LOOP_VECTORIZE": 1,
    "SLP_VECTORIZE": 0,
    "DEBUGINFO_DEFAULT": 0,
    "CPU_NAME": None,
    "CPU_FEATURES": None,
}


def numba_settings() -> str | None:
    """Those of Numba's settings that change the machine code and are not at their defaults."""
    values = {name: getattr(numba.config, name, None) for name in _DEFAULTS}
    changed = {name: value for name, value in values.items() if value not in (None, _DEFAULTS[name])}
    if "NUMBA_ENABLE_AVX" in os.environ:  # its default depends on the CPU
        changed["ENABLE_AVX"] = numba.config.ENABLE_AVX
    shown = {name: int(value) if isinstance(value, int) else value for name, value in changed.items()}
    return ", ".join(f"NUMBA_{name}={value}" for name, value in shown.items()) or None


def _folders() -> list[Path]:
    """Where to look, and in this order where to write."""
    source = source_digest(*KERNEL_LAYERS)
    if source is None:  # nothing could tell us that it has changed
        return []
    version = digest_of(source, sys.version, numba.__version__, llvmlite.__version__, np.__version__, numba_settings())
    homes = [Path(numba.config.CACHE_DIR, "dlu")] if numba.config.CACHE_DIR else [_PACKAGE / "__pycache__"]
    with suppress(OSError, RuntimeError):  # there may be no home
        homes.append(user_cache_path("dlu"))
    return [home / "kernels" / version[:20] for home in homes]


_FOLDERS = _folders()  # now, while the source on disk is what is being imported. Empty if nothing is cached.


def use_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Have a function that Numba compiles keep its machine code on disk."""
    if _FOLDERS and not numba.config.DISABLE_JIT:
        try:
            dispatcher._cache = _KernelCache(function, dispatcher._cache)
        except Exception as error:
            _stop_caching(error)


def _stop_caching(error: Exception) -> None:
    _FOLDERS.clear()
    warnings.warn(
        f"dlu cannot cache its compiled code with Numba {numba.__version__} ({type(error).__name__}: {error}), "
        "so every process compiles again. Results are not affected.",
        RuntimeWarning,
        stacklevel=2,
    )


@cache
def _say_compiling() -> None:
    """Once, and only to someone who is watching."""
    if "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty()):
        print("dlu: compiling for this machine, which takes some seconds and is then cached", file=sys.stderr)


class _KernelCache:
    """Answers a dispatcher's calls to load and to save. Any other goes to the idle cache that it replaces."""

    def __init__(self, function: Callable[..., Any], idle: Any) -> None:
        self._idle = idle
        if not (hasattr(idle, "load_overload") and hasattr(idle, "save_overload")):
            raise AttributeError("a dispatcher's cache has other methods")
        self._rebuild = resolve_name("numba.core.compiler:CompileResult._rebuild")
        self._reduce = resolve_name("numba.core.compiler:CompileResult._reduce")
        self._dumps = resolve_name("numba.core.serialize:dumps")
        self._name = f"{function.__module__}.{function.__qualname__}"
        # A kernel from outside those layers also depends on the files beside its own.
        folder = Path(function.__code__.co_filename).parent
        is_covered = any(folder.is_relative_to(layer) for layer in KERNEL_LAYERS)
        self._beside = None if is_covered else source_digest(*sorted(folder.glob("*.py")))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._idle, name)

    def load_overload(self, *arguments: Any, **keywords: Any) -> Any:
        return _guarded(self._load, arguments, keywords)

    def save_overload(self, *arguments: Any, **keywords: Any) -> None:
        _guarded(self._save, arguments, keywords)

    def _file(self, signature: Any, codegen: Any) -> str:
        return f"{self._name}-{digest_of(str(signature), codegen.magic_tuple(), self._beside)[:20]}.nbc"

    def _load(self, signature: Any, context: Any) -> Any:
        context.refresh()
        name = self._file(signature, context.codegen())
        for folder in _FOLDERS:
            content = _read_whole(folder / name)
            if content is not None:
                its_signature, parts = pickle.loads(content)
                if its_signature == signature:
                    return self._rebuild(context, *parts)
        _say_compiling()
        return None

    def _save(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            return
        name = self._file(signature, compiled.codegen)
        content = self._dumps((signature, self._reduce(compiled)))
        for folder in _FOLDERS:
            with suppress(OSError):
                if not folder.is_dir():
                    _begin(folder)
                atomic.write(folder / name, hashlib.sha256(content).digest() + content)
                return


def _guarded(step: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    """The steps deal with bad files themselves, so anything that they raise means that Numba has changed."""
    try:
        return step(*arguments, **keywords) if _FOLDERS else None
    except Exception as error:
        _stop_caching(error)
        return None


def _read_whole(path: Path) -> bytes | None:
    """What follows the checksum; None if the file is absent or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None


def _begin(folder: Path) -> None:
    """Make the folder of a new version, and delete those of the oldest."""
    folder.mkdir(parents=True, exist_ok=True)
    for old in sorted(folder.parent.iterdir(), key=os.path.getmtime)[:-_VERSIONS_KEPT]:
        shutil.rmtree(old, ignore_errors=True)
