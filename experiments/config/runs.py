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

LIBRARIES = ("numpy", "scipy", "numba", "pymetis")
DIGEST_LENGTH = 32  # of a pickle


@cache
def version_of(module: str) -> str | None:
    """The installed version, or None if it is not installed."""
    try:
        return metadata.version(module)
    except metadata.PackageNotFoundError:
        return None


@cache
def code_digest() -> str:
    """A digest of the code and libraries that build or measure a run. It leaves out figures, tables and the command."""
    experiments = Path(__file__).parent.parent
    source = source_digest(
        Path(dlu.__file__).parent,
        Path(generators.__file__).parent,
        experiments / "runner",
        experiments / "config" / "runs.py",
        experiments / "config" / "user_code" / "plugins.py",
    )
    return digest_of(source, [version_of(name) for name in LIBRARIES])[:16]


class Pickled(NamedTuple):
    """An object of the running program, pickled."""

    digest: str
    content: bytes


class Plugin(NamedTuple):
    """A file, with the local modules that it imports; or, without a `path`, a pickled function."""

    path: Path | None
    digest: str
    imports: tuple[Path, ...] = ()
    content: bytes = b""


class Dependency(NamedTuple):
    """A file that a user's function has declared, as it was when the config was read."""

    path: Path
    digest: str


class Choice(NamedTuple):
    """What a config names in one role, such as the graph or the ordering: a registry entry, a file or an object."""

    kind: str  # the registry's kind, or "file" or "object"
    name: str
    options: dict[str, Any]  # those of `given` that differ from their defaults
    digest: str  # of the file, object, dataset or user's function; empty for a built-in function
    given: dict[str, Any]  # every option that the config sets
    path: Path | None = None  # of a file
    content: bytes = b""  # of an object, pickled
    depends: tuple[Dependency, ...] = ()  # of a user's function; their digests follow its own in `digest`

    @property
    def identity(self) -> tuple[Any, ...]:
        """What enters the ids of instances and runs."""
        return self.kind, self.name, self.options, self.digest

    @property
    def settings(self) -> str:
        """The options as text, such as `rows=4, cols=8`."""
        return ", ".join(f"{key}={option_text(value)}" for key, value in sorted(self.options.items()))

    @property
    def label(self) -> str:
        """The name with the options, such as `grid(rows=4)`."""
        return f"{self.name}({self.settings})" if self.options else self.name


def option_text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")


def _seed(*values: Any) -> int:
    return int(digest_of(*values)[:12], 16)  # 48 bits survive a spreadsheet


@dataclass(frozen=True)
class Instance:
    """A graph, its pairs and its sequence of lengths."""

    graph: Choice
    scale: float | None  # multiplies the graph's lengths, which are then rounded
    trips: Choice | None  # the trip table of the pattern `demand`
    config_seed: int
    replicate: int
    pairs: Choice
    costs: Choice | None

    @property
    def has_users_family(self) -> bool:
        """Whether a function of the user's generates the graph."""
        return self.graph.kind == "family" and bool(self.graph.digest)

    @property
    def has_users_pattern(self) -> bool:
        return self.pairs.kind == "pattern" and bool(self.pairs.digest)

    @cached_property
    def seed(self) -> int:
        """The graph's seed. It depends on the config's seed, the graph's parameters and the replicate alone."""
        graph = self.graph
        # An object's digest may go on with that of its `columns`, which have no say in the seed.
        name = {"file": graph.digest, "object": graph.digest[:DIGEST_LENGTH]}.get(graph.kind, graph.name)
        return _seed(self.config_seed, name, self.graph.options, self.replicate)

    def seed_for(self, choice: Choice) -> int:
        """The seed of the pairs or of the costs."""
        return _seed(self.seed, choice.kind, choice.name, choice.options)

    @cached_property
    def graph_id(self) -> str:
        return digest_of(self.graph.identity, self.scale, self.seed)[:16]

    @cached_property
    def graph_key(self) -> str:
        """Equal for instances that have the same graph. The replicates of a file or a dataset do."""
        return self.graph_id if self.graph.kind == "family" else digest_of(self.graph.identity, self.scale)

    @cached_property
    def id(self) -> str:
        others = [choice and choice.identity for choice in (self.trips, self.pairs, self.costs)]
        return digest_of(self.graph_id, others)[:16]


@dataclass(frozen=True)
class Run:
    """One algorithm under one ordering on one instance."""

    part: str | None
    instance: Instance
    ordering: Choice | None
    algorithm: Choice
    paths: bool
    repeats: int
    timeout: float | None
    memory_limit: float | None
    plugins: tuple[Plugin, ...] = ()
    sketch: bool = False  # whether its row also stores a picture of the fill
    loads: bool = False
    counts_only: bool = False
    metrics: tuple[Choice, ...] = ()
    untimed: bool = False  # it has a row already, and is repeated only for its sketch

    @property
    def functions(self) -> list[Choice]:
        """Its algorithm, its ordering if it has one, and its metrics."""
        return [choice for choice in (self.algorithm, self.ordering, *self.metrics) if choice is not None]

    @cached_property
    def id(self) -> str:
        """The limits are no part of the id: a run that finished within one limit is the same under another."""
        ordering = None if self.ordering is None else self.ordering.identity
        peer_versions = [version_of(module) for module in ALGORITHMS[self.algorithm.name].traits.modules]
        metrics = [metric.identity for metric in self.metrics]
        method = ordering, self.algorithm.identity, peer_versions, self.loads, self.counts_only, metrics
        return digest_of(self.part, self.instance.id, method, self.paths, self.repeats, code_digest())[:20]
