"""What a run is, and what makes two runs the same."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import dlu
import generators
from dlu.algorithms import ALGORITHMS
from dlu.base.digests import bare_code_digest, digest_of, source_digest
from generators.costs.registry import COSTS, is_drawn

LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "numba": "Numba", "pymetis": "PyMetis"}
CODE_INGREDIENT = "the code of dlu"
DIGEST_LENGTH = 32  # of a pickle
GRAPH_FIELD = "{graph}"  # stands for the name of each graph, in that of an order's file

# This leaves out figures, tables and the command.
_SOURCE = (
    Path(dlu.__file__).parent,
    Path(generators.__file__).parent,
    Path(__file__).parent.parent / "runner",
    Path(__file__),
    Path(__file__).parent / "user_code" / "plugins.py",
)
_NEW_VALUE = "{name} {before} is now {value}"


@cache
def version_of(module: str) -> str | None:
    """The installed version, or None if it is not installed."""
    try:
        return metadata.version(module)
    except metadata.PackageNotFoundError:
        return None


class Code(NamedTuple):
    """What a process builds and measures runs with."""

    text: str | None  # a digest of the source
    bare: str | None  # the same without comments and docstrings, which takes far longer to find
    versions: list[str | None]  # of the `LIBRARIES`


@cache
def this_code() -> Code:
    versions = [version_of(name) for name in LIBRARIES]
    return Code(text_digest(), source_digest(*_SOURCE, of_file=bare_code_digest), versions)


def is_this_code(code: Code) -> bool:
    """Whether this process has the same code and libraries as another, comments aside."""
    if code.versions != [version_of(name) for name in LIBRARIES]:
        return False
    return code.text == text_digest() or code.bare == this_code().bare


@cache
def text_digest() -> str | None:
    """Of the code that builds or measures a run, comments and all."""
    return source_digest(*_SOURCE)


class Ingredient(NamedTuple):
    """Something that a run's row depends on, and that can change while the run goes by the same name."""

    name: str
    value: str
    change: str = "{name} has changed"  # what to say if its value was another `before`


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
    bare_digest: str = ""  # of a file: its code without comments and docstrings, and the environment that it may read


class Dependency(NamedTuple):
    """A file that a user's function has declared or that is read beside another, as it was when the config was read."""

    path: Path
    digest: str


class UsersFunction(NamedTuple):
    """Where a user's function comes from."""

    file: Path | None  # its plugin; None if the running program defined it
    digest: str  # of what it does
    depends: tuple[Dependency, ...]


class Choice(NamedTuple):
    """What a config names in one role, such as the graph or the ordering: a registry entry, a file or an object."""

    kind: str  # the registry's kind, or "file" or "object"
    name: str
    options: dict[str, Any]  # those of `given` that differ from their defaults
    given: dict[str, Any]  # every option that the config sets
    digest: str = ""  # of the file, object or dataset, or of a user's function with its `depends`
    path: Path | None = None  # of a file
    content: bytes = b""  # of an object, pickled
    users_function: UsersFunction | None = None  # None for what is built in
    starts: tuple["Choice", ...] = ()  # the orderings that its option `start` names
    beside: tuple[Dependency, ...] = ()  # the files that are read with a file

    @property
    def is_users_function(self) -> bool:
        return self.users_function is not None

    @property
    def with_starts(self) -> list["Choice"]:
        return [self, *(choice for start in self.starts for choice in start.with_starts)]

    @property
    def identity(self) -> tuple[Any, ...]:
        """What enters the id of an instance."""
        return self.kind, self.name, self.options, self.digest

    def ingredients(self) -> Iterator[Ingredient]:
        title = f"{self.kind} {self.name}"
        if self.path is not None and GRAPH_FIELD in self.name:
            title += f" ({self.path.name})"
        if self.users_function is not None:
            yield Ingredient(
                title, self.users_function.digest, "{name} may have changed, in its code or a value that it uses"
            )
            for path, digest in self.users_function.depends:
                yield Ingredient(f"{path.name}, on which {title} depends,", digest)
        elif self.kind in ("file", "object", "dataset"):
            yield Ingredient(title, digest_of(self.digest))
            for path, digest in self.beside:
                if digest not in self.digest:  # coordinates have no say in a seed, and so are not in it
                    yield Ingredient(f"file {path.name} beside {self.name}", digest)

    @property
    def settings(self) -> str:
        """The options as text, such as `rows=4, cols=8`."""
        return settings_text(self.options)

    @property
    def label(self) -> str:
        """The name with the options, such as `grid(rows=4)`."""
        return f"{self.name}({self.settings})" if self.options else self.name


def settings_text(options: dict[str, Any]) -> str:
    return ", ".join(f"{key}={option_text(value)}" for key, value in sorted(options.items()))


def option_text(value: Any) -> str:
    """
    >>> [option_text(value) for value in (True, 2.0, "v2.0")]
    ['true', '2', 'v2.0']
    """
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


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
    recording: Path | None = None  # where a results folder keeps the sequence, if it `records_costs`

    @property
    def draws_costs(self) -> bool:
        """Whether its rounds follow quickly from the graph and a seed."""
        costs = self.costs
        return costs is not None and costs.kind == COSTS.kind and is_drawn(costs.name, costs.options)

    @property
    def records_costs(self) -> bool:
        """Whether its rounds come from a function that is called once, before the runs."""
        return self.costs is not None and self.costs.kind == COSTS.kind and not self.draws_costs

    @property
    def costs_route_demand(self) -> bool:
        return self.costs is not None and self.costs.kind == COSTS.kind and COSTS[self.costs.name].traits.routes_demand

    @cached_property
    def case(self) -> str:
        """Equal for the replicates of one graph, pairs and costs."""
        return digest_of(
            [each and each.identity for each in (self.graph, self.trips, self.pairs, self.costs)], self.scale
        )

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
    sketches: tuple[str, ...] = ()  # the columns of the sketches that its row must store for figures
    loads: bool = False
    counts_only: bool = False
    metrics: tuple[Choice, ...] = ()
    untimed: bool = False  # it has a row already, and is repeated only for its sketches

    @property
    def choices(self) -> list[Choice]:
        """All that the config names for it."""
        instance = self.instance
        roles = instance.graph, instance.trips, instance.pairs, instance.costs, self.ordering, self.algorithm
        return [each for choice in (*roles, *self.metrics) if choice is not None for each in choice.with_starts]

    @property
    def orderings(self) -> list[Choice]:
        """Its ordering, with any starts."""
        return self.ordering.with_starts if self.ordering else []

    @property
    def reads_order(self) -> bool:
        """Whether its order comes from a file, wholly or as a start. The time to find that order is then unknown."""
        return any(choice.kind == "file" for choice in self.orderings)

    def ingredients(self) -> Iterator[Ingredient]:
        yield Ingredient(CODE_INGREDIENT, str(this_code().bare))
        for module in (*LIBRARIES, *ALGORITHMS[self.algorithm.name].traits.modules):
            yield Ingredient(LIBRARIES.get(module, module), version_of(module) or "(not installed)", _NEW_VALUE)
        yield Ingredient("seed", str(self.instance.config_seed), _NEW_VALUE)
        in_part = "" if self.part is None else f"in part {self.part}, "
        yield Ingredient(f"{in_part}repeats", str(self.repeats), _NEW_VALUE)
        yield Ingredient(f"{in_part}the list of metrics", ", ".join(metric.label for metric in self.metrics))
        for choice in self.choices:
            yield from choice.ingredients()

    @cached_property
    def id(self) -> str:
        """The limits are no part of the id: a run that finished within one limit is the same under another."""
        instance = self.instance
        named = [(choice.kind, choice.name, choice.options) for choice in self.choices]
        work = self.paths, self.loads, self.counts_only
        values = [ingredient.value for ingredient in self.ingredients()]
        return digest_of(self.part, named, instance.scale, instance.replicate, work, values)[:20]
