"""A YAML file as plain data that remembers its lines.

Scalars follow YAML 1.2: `1e-3` is a number, and `no`, `007` and `2020-01-01` are text.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from dlu.base.errors import InputError
from dlu.formats.source import Source

MAX_DEPTH = 20
MAX_VALUES = 200_000
MAX_BYTES = 4 * 2**20

Place = tuple[str | int, ...]

_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9_]{0,30}(?<!_))")
_REAL = re.compile(r"[-+]?(([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)")


@dataclass
class Document:
    """A config's data, and what is needed to point at a place in it."""

    data: Any
    name: str = "config"
    folder: Path = field(default_factory=Path.cwd)
    lines: dict[Place, int] = field(default_factory=dict)
    parcels: dict[str, Any] = field(default_factory=dict)  # the objects of a config made in Python, by digest
    named: set[tuple[str, str]] = field(default_factory=set)  # the kinds and names of its functions
    digests: dict[tuple[str, str], str] = field(default_factory=dict)  # of the user's functions, by kind and name
    files: dict[str, str] = field(default_factory=dict)  # the digest of each file that the plugins are made of

    def error(self, place: Place, cause: object) -> InputError:
        """An error at the line of the place, or of the nearest thing around it."""
        for size in range(len(place), -1, -1):
            if place[:size] in self.lines:
                return InputError(f"{self.name}, line {self.lines[place[:size]]}: {cause}")
        return InputError(f"{self.name}{', at ' * bool(place)}{'.'.join(map(str, place))}: {cause}")


class _Composer(yaml.SafeLoader):
    depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            problem = f"nested deeper than the limit of {MAX_DEPTH}"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=self.peek_event().start_mark)
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


def read_document(path: Path) -> Document:
    source = Source.read(path)
    if len(source.text) > MAX_BYTES:
        raise InputError(f"{path}: a config is at most {MAX_BYTES // 2**20} MiB")
    try:
        root = yaml.compose("\n".join(line.rstrip(" \t") for line in source.text.split("\n")), _Composer)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        opened = f" ({error.context}, line {error.context_mark.line + 1})" if error.context_mark else ""
        raise source.error(line, f"not valid YAML: {error.problem}{opened}") from None
    except yaml.reader.ReaderError as error:
        raise source.error(source.line_at(error.position), f"not valid YAML: {error.reason}") from None
    document = Document(None, str(path), path.resolve().parent)
    if root is not None:
        document.data = _Builder(source, document.lines).build(root, ())
    return document


def scalar(text: str) -> Any:
    """The value of an unquoted scalar.

    >>> [scalar(text) for text in ("1e-3", "12", "007", "no", "True")]
    [0.001, 12, '007', 'no', True]
    """
    if _INTEGER.fullmatch(text) and "__" not in text:
        return int(text)
    return float(text) if _REAL.fullmatch(text) else _WORDS.get(text.lower(), text)


@dataclass
class _Builder:
    source: Source
    lines: dict[Place, int]
    values: int = 0

    def build(self, node: yaml.Node, place: Place, depth: int = 0) -> Any:
        line = node.start_mark.line + 1
        self.lines.setdefault(place, line)
        self.values += 1
        if self.values > MAX_VALUES or depth > MAX_DEPTH:
            raise self.source.error(line, f"past the limit of {MAX_VALUES:,} values or {MAX_DEPTH} levels")
        if not node.tag.startswith("tag:yaml.org,2002:") or "python" in node.tag:
            raise self.source.error(line, f"the tag {node.tag} is not supported")
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*place, i), depth + 1) for i, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, place, depth + 1)
        return node.value if getattr(node, "style", None) else scalar(node.value)

    def _mapping(self, node: yaml.MappingNode, place: Place, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise self.source.error(line, "a key should be a plain word")
            if key.value in own:
                first = self.lines[(*place, key.value)]
                raise self.source.error(line, f"duplicate key {key.value!r}; it is first on line {first}")
            self.lines[(*place, key.value)] = line
            if key.value != "<<":
                own[key.value] = self.build(value, (*place, key.value), depth)
                continue
            for parent in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                if not isinstance(parent, yaml.MappingNode):
                    raise self.source.error(line, "only mappings can be merged with <<")
                merged = self.build(parent, place, depth) | merged
        return merged | own
