"""A YAML file as plain data that remembers its lines.

Scalars follow YAML 1.2: `1e-3` is a number, and `no`, `007` and `2020-01-01` are text.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from dlu.base.errors import InputError
from dlu.formats.source import Source
from experiments.config.runs import GRAPH_FIELD, Pickled, Plugin

MAX_DEPTH = 20
MAX_VALUES = 200_000
MAX_BYTES = 4 * 2**20

Place = tuple[str | int, ...]  # the keys and list positions that lead to a value

_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9_]{0,30}(?<!_))")
_REAL = re.compile(r"[-+]?(([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)")


class FunctionName(NamedTuple):
    """Where a user's function is registered."""

    kind: str
    name: str


@dataclass
class Document:
    """A config's data, what is needed to point at a place in it, and the user's code and objects that it names."""

    data: Any
    name: str = "config"
    folder: Path = field(default_factory=Path.cwd)  # where relative paths start
    lines: dict[Place, int] = field(default_factory=dict)
    # The graphs, pairs and functions of a config that was made in Python, by their digests.
    objects: dict[str, Pickled] = field(default_factory=dict)
    # The names given to functions that such a config holds.
    function_names: set[FunctionName] = field(default_factory=set)
    # For each of the user's functions that the runs use, the digest of its plugin or of its pickle.
    function_digests: dict[FunctionName, str] = field(default_factory=dict)
    # For each plugin file and each local module that it imports, that plugin.
    plugins: dict[Path, Plugin] = field(default_factory=dict)

    def error(self, place: Place, cause: object) -> InputError:
        """An error at the line of the place, or of the nearest thing around it. Without lines, it names the place."""
        for depth in range(len(place), -1, -1):
            if place[:depth] in self.lines:
                return InputError(f"{self.name}, line {self.lines[place[:depth]]}: {cause}")
        if not place:
            return InputError(f"{self.name}: {cause}")
        return InputError(f"{self.name}, at {'.'.join(map(str, place))}: {cause}")

    def pickled_functions(self) -> dict[FunctionName, Pickled]:
        """Those of the user's functions that are in no plugin file."""
        digests = self.function_digests.items()
        return {function: self.objects[digest] for function, digest in digests if digest in self.objects}


class _Composer(yaml.SafeLoader):
    """Refuses deep nesting before it can exhaust Python's stack."""

    depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:  # PyYAML's stubs differ between versions
        self.depth += 1
        if self.depth > MAX_DEPTH:
            problem = f"nested deeper than the limit of {MAX_DEPTH}"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=self.peek_event().start_mark)
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


def read_document(path: Path) -> Document:
    """Read a YAML file, or raise an `InputError` at the line of its first fault."""
    source = Source.read(path)
    if len(source.text) > MAX_BYTES:
        raise InputError(f"{path}: a config is at most {MAX_BYTES // 2**20} MiB")
    root = _parse(source)
    document = Document(None, str(path), path.resolve().parent)
    if root is not None:
        document.data = _Builder(source, document.lines).build(root, place=())
    return document


def _parse(source: Source) -> yaml.Node | None:
    text = "\n".join(line.rstrip(" \t") for line in source.text.split("\n"))  # PyYAML refuses a trailing tab
    try:
        return yaml.compose(text, _Composer)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        context = f" ({error.context}, line {error.context_mark.line + 1})" if error.context_mark else ""
        needs_quotes = GRAPH_FIELD in "".join(text.split("\n")[line - 1 : line])
        advice = f"; a name with {GRAPH_FIELD} in it needs quotes" if needs_quotes else ""
        raise source.error(line, f"not valid YAML: {error.problem}{context}{advice}") from None
    except yaml.reader.ReaderError as error:
        raise source.error(source.line_at(error.position), f"not valid YAML: {error.reason}") from None


def scalar(text: str) -> Any:
    """The value of an unquoted scalar.

    >>> [scalar(text) for text in ("1e-3", "12", "007", "no", "True")]
    [0.001, 12, '007', 'no', True]
    """
    if _INTEGER.fullmatch(text) and "__" not in text:
        return int(text)
    if _REAL.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), text)


def as_yaml(data: Any) -> str:
    """Text that `read_document` reads as the same data.

    >>> print(as_yaml({"values": ["1e-3", 0.001, "grid"]}), end="")
    values: ['1e-3', 0.001, grid]
    """
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=110)


class _Dumper(yaml.SafeDumper):
    """Quotes the text that is a number in YAML 1.2 alone."""


_Dumper.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(f"(?:{_REAL.pattern})$"), list("-+.0123456789"))


@dataclass
class _Builder:
    """Turns YAML nodes into plain data, and notes the line of each place.

    An alias is expanded wherever it is used, so a small file can hold very many values, or a cycle. Hence the limits.
    """

    source: Source
    lines: dict[Place, int]
    values_built: int = 0

    def build(self, node: yaml.Node, place: Place, depth: int = 0) -> Any:
        line = node.start_mark.line + 1
        self.lines.setdefault(place, line)
        self.values_built += 1
        if self.values_built > MAX_VALUES or depth > MAX_DEPTH:
            raise self.source.error(line, f"past the limit of {MAX_VALUES:,} values or {MAX_DEPTH} levels")
        if not node.tag.startswith("tag:yaml.org,2002:") or "python" in node.tag:
            raise self.source.error(line, f"the tag {node.tag} is not supported")
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*place, index), depth + 1) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, place, depth + 1)
        is_quoted = bool(getattr(node, "style", None))
        return node.value if is_quoted else scalar(node.value)

    def _mapping(self, node: yaml.MappingNode, place: Place, depth: int) -> dict[str, Any]:
        """A mapping's own keys take precedence over those that it merges with `<<`, and earlier merges over later."""
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value_node in node.value:
            line = key_node.start_mark.line + 1
            if not isinstance(key_node, yaml.ScalarNode):
                raise self.source.error(line, "a key should be a plain word")
            key = key_node.value
            if key in own:
                raise self.source.error(line, f"duplicate key {key!r}; it is first on line {self.lines[*place, key]}")
            self.lines[*place, key] = line
            if key == "<<":
                for parent in self._merged_mappings(value_node, line):
                    merged = self.build(parent, place, depth) | merged
            else:
                own[key] = self.build(value_node, (*place, key), depth)
        return merged | own

    def _merged_mappings(self, node: yaml.Node, line: int) -> Iterator[yaml.MappingNode]:
        """The mapping, or each of the list of mappings, that follows `<<`."""
        parents = node.value if isinstance(node, yaml.SequenceNode) else [node]
        for parent in parents:
            if not isinstance(parent, yaml.MappingNode):
                raise self.source.error(line, "only mappings can be merged with <<")
            yield parent
