"""Compiled kernels on disk.

A file holds one kernel for one signature. Its folder is named for everything else that the machine code
depends on: all of this package's source, the versions of the compiler, and its settings. Files are written
whole and never changed, and there is no index, so stale code cannot be found and writers need no lock. A
cache that cannot be read or written costs only the time to compile.
"""

import hashlib
import os
import pickle
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize
from platformdirs import user_cache_path

from dlu.base import atomic
from dlu.base.digests import source_digest

_PACKAGE = Path(__file__).parent.parent
_VERSIONS_KEPT = 4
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


def _digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def _folders() -> list[Path]:
    """Where to look, and in this order where to write."""
    sources = source_digest(_PACKAGE)
    version = _digest(sources, sys.version, numba.__version__, llvmlite.__version__, np.__version__, numba_settings())
    homes = [Path(numba.config.CACHE_DIR, "dlu")] if numba.config.CACHE_DIR else [_PACKAGE / "__pycache__"]
    with suppress(OSError, RuntimeError):  # there may be no home
        homes.append(user_cache_path("dlu"))
    return [home / "kernels" / version for home in homes] if sources else []


_FOLDERS = _folders()  # now, while the source on disk is what is being imported


@cache
def say_compiling() -> None:
    """Once, and only to someone who is watching."""
    if "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty()):
        print("dlu: compiling for this machine, which takes some seconds and is then cached", file=sys.stderr)


class KernelCache(caching.NullCache):
    """What a Numba dispatcher asks of its cache."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        folder = Path(function.__code__.co_filename).parent
        self._beside = [] if folder.is_relative_to(_PACKAGE) else [p.read_bytes() for p in sorted(folder.glob("*.py"))]

    def _file(self, signature: Any, codegen: Any) -> str:
        return f"{self._name}-{_digest(str(signature), codegen.magic_tuple(), self._beside)}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for folder in _FOLDERS:
            with suppress(Exception):
                stored = (folder / self._file(signature, context.codegen())).read_bytes()
                if hashlib.sha256(stored[32:]).digest() == stored[:32]:
                    its_signature, payload = pickle.loads(stored[32:])
                    if its_signature == signature:
                        return compiler.CompileResult._rebuild(context, *payload)
        say_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            return
        content = serialize.dumps((signature, compiled._reduce()))
        for folder in _FOLDERS:
            with suppress(OSError):
                if not folder.is_dir():
                    _begin(folder)
                atomic.write(
                    folder / self._file(signature, compiled.codegen), hashlib.sha256(content).digest() + content
                )
                return


def _begin(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for old in sorted(folder.parent.iterdir(), key=os.path.getmtime)[:-_VERSIONS_KEPT]:
        shutil.rmtree(old, ignore_errors=True)
