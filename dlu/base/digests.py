"""SHA-256 digests of values, of a file and of source code."""

import ast
import hashlib
import json
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from dlu.base.errors import InputError


def digest_of(*values: Any) -> str:
    """Seeds come from this, so it must never change."""
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()


def file_digest(path: Path) -> str:
    """The file is read again only if it has changed."""
    try:
        status = path.stat()
        return _file_digest(path, status.st_mtime_ns, status.st_ctime_ns, status.st_size)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


@lru_cache(maxsize=1024)
def _file_digest(path: Path, *stamp: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def bare_code_digest(path: Path) -> str:
    """Of a Python file without its comments, docstrings and layout. Of the whole file if Python cannot read it."""
    try:
        return hashlib.sha256(ascii(_bare(ast.parse(path.read_bytes()))).encode()).hexdigest()
    except (SyntaxError, ValueError, RecursionError, OSError):
        return file_digest(path)


def _bare(tree: ast.AST) -> list[Any]:
    """A syntax tree in prefix order. Empty fields are left out, since each version of Python adds some."""
    parts: list[Any] = []
    waiting: list[Any] = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.AST):
            fields = [name for name in node._fields if getattr(node, name) not in (None, [])]
            parts.append((type(node).__name__, *fields))
            waiting += [getattr(node, name) for name in fields]
        elif isinstance(node, list):
            items = [item for item in node if not _is_docstring(item)]
            parts.append([len(items)])
            waiting += items
        else:
            parts.append(node)
    return parts


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant) and isinstance(node.value.value, str)


def source_digest(*places: Path, of_file: Callable[[Path], str] = file_digest) -> str | None:
    """Of these files, and of the Python files and templates in these folders. None if there is no source to read."""
    digests = [of_file(file) for place in places for file in _source_files(place)]
    return digest_of(digests) if digests else None


def _source_files(place: Path) -> list[Path]:
    if place.is_file():
        return [place]
    # Editors keep lock files whose names start with a dot.
    return sorted([*place.rglob("[!.]*.py"), *place.rglob("[!.]*.j2")])
