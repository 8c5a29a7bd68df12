"""What a run is, and what makes two runs the same."""

from dataclasses import dataclass
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import dlu
import generators
from dlu.algorithms import ALGORITHMS
from dlu.base.digests import digest_of, source_digest
from experiments.config.plugins import Plugin

LIBRARIES = ("numpy", "scipy", "numba", "pymetis")


@cache
def version_of(module: str) -> str | None:
    try:
        return metadata.version(module)
    except metadata.PackageNotFoundError:
        return None


@cache
def code_digest() -> str:
    """Covers all that computes or measures a run; not figures, tables or the command."""
    here = Path(__file__)
    packages = Path(dlu.__file__).parent, Path(generators.__file__).parent
    source = source_digest(*packages, here.parent.with_name("runner"), here, here.with_name("plugins.py"))
    return digest_of(source, [version_of(name) for name in LIBRARIES])[:16]


class Parcel(NamedTuple):
    """An object of the running program, pickled."""

    digest: str
    content: bytes


class Choice(NamedTuple):
    """A registry entry, a file or an object. `options` are those of `given` that differ from their defaults."""

    kind: str
    name: str
    options: dict[str, Any]
    digest: str
    given: dict[str, Any]
    path: Path | None = None
    content: bytes = b""

    @property
    def identity(self) -> tuple[Any, ...]:
        return self.kind, self.name, self.options, self.digest

    @property
    def settings(self) -> str:
        """The options as text, such as `rows=4, cols=8`."""
        return ", ".join(f"{key}={option_text(value)}" for key, value in sorted(self.options.items()))

    @property
    def label(self) -> str:
        return f"{self.name}({self.settings})" if self.options else self.name


def option_text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")


def _seed(*values: Any) -> int:
    return int(digest_of(*values)[:12], 16)  # 48 bits survive a spreadsheet


@dataclass(frozen=True)
class Instance:
    """A graph, its pairs and its sequence of lengths."""

    graph: Choice
    scale: float | None
    trips: Choice | None
    config_seed: int
    replicate: int
    pairs: Choice
    costs: Choice | None

    @cached_property
    def seed(self) -> int:
        """From the config's seed and the graph's own parameters alone."""
        name = self.graph.digest if self.graph.kind in ("file", "object") else self.graph.name
        return _seed(self.config_seed, name, self.graph.options, self.replicate)

    def seed_for(self, choice: Choice) -> int:
        return _seed(self.seed, choice.kind, choice.name, choice.options)

    @cached_property
    def graph_id(self) -> str:
        return digest_of(self.graph.identity, self.scale, self.seed)[:16]

    @cached_property
    def graph_key(self) -> str:
        """Equal where the graph is: the replicates of a file or a dataset share theirs."""
        return self.graph_id if self.graph.kind == "family" else digest_of(self.graph.identity, self.scale)

    @cached_property
    def id(self) -> str:
        others = [choice and choice.identity for choice in (self.trips, self.pairs, self.costs)]
        return digest_of(self.graph_id, others)[:16]


@dataclass(frozen=True)
class Run:
    """One algorithm under one ordering on one instance. `sketch` also stores a picture of the fill."""

    part: str | None
    instance: Instance
    ordering: Choice | None
    algorithm: Choice
    paths: bool
    repeats: int
    timeout: float | None
    memory_limit: float | None
    plugins: tuple[Plugin, ...] = ()
    sketch: bool = False
    loads: bool = False
    counts_only: bool = False
    metrics: tuple[Choice, ...] = ()

    @cached_property
    def id(self) -> str:
        """Limits are no part of it: a run that finished within one limit is the same under another."""
        peers = [version_of(module) for module in ALGORITHMS[self.algorithm.name].traits.modules]
        method: tuple[Any, ...] = self.ordering and self.ordering.identity, self.algorithm.identity, peers
        method += (self.loads, self.counts_only, [metric.identity for metric in self.metrics])
        return digest_of(self.part, self.instance.id, method, self.paths, self.repeats, code_digest())[:20]
