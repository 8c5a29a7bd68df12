"""A config as the runs that it asks for."""

import itertools
import pickle
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from dlu.algorithms import ALGORITHMS
from dlu.base.errors import InputError, unknown
from dlu.solving.stages import Method
from experiments.config import entries
from experiments.config.document import Document, FunctionName, Place, read_document
from experiments.config.entries import MAX_RUNS, AlgorithmChoice, GraphChoice
from experiments.config.runs import Choice, Instance, Pickled, Plugin, Run
from experiments.config.schema import Config, Part, validate
from experiments.config.shards import Shard
from experiments.config.user_code.objects import pack_objects
from experiments.config.user_code.plugins import load_plugins, plugin_in
from generators.costs.registry import COSTS, takes_seed
from generators.patterns import PATTERNS

ConfigLike = str | PathLike[str] | Mapping[str, Any]
Item = TypeVar("Item")


@dataclass(frozen=True)
class Study:
    """A config as it was written and as it was checked, and its runs."""

    document: Document
    config: Config
    runs: list[Run]
    shard: Shard | None = None  # the share of the study that `runs` are, if they are not all of it
    config_columns: Mapping[str, Any] = field(default_factory=dict)  # of each run's row, by id; `prepare` adds them


def shipped_configs() -> dict[str, Path]:
    """The studies that come with the package: inside it in a wheel, beside it in a checkout."""
    package = Path(__file__).parent.parent
    folder = package / "shipped" if (package / "shipped").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def read_study(config: ConfigLike | Document) -> Study:
    """Read and check a config given as a path, the name of a shipped study, or a mapping."""
    document = config if isinstance(config, Document) else _document_of(config)
    checked = validate(Config, document.data, document)
    checked.name = checked.name or Path(document.name).stem
    plugins = _load_plugin_files(document, checked.plugins)
    runs: dict[str, Run] = {}  # by id, so that a run which is asked for twice is made once
    for sweep in _sweeps(document, checked):
        for run in sweep.runs(room=MAX_RUNS - len(runs)):
            runs.setdefault(run.id, run)
    # Only now is it known which functions of the running program the workers need.
    for pickled in document.pickled_functions().values():
        plugins += (Plugin(None, pickled.digest, content=pickled.content),)
    if not plugins:
        return Study(document, checked, list(runs.values()))
    return Study(document, checked, [replace(run, plugins=plugins) for run in runs.values()])


def _document_of(config: ConfigLike) -> Document:
    if isinstance(config, Mapping):
        document = Document(dict(config))
        pack_objects(document)
        return document
    path = Path(config)
    if path.is_file() or path.suffix:
        return read_document(path)
    shipped = shipped_configs()
    if str(config) not in shipped:
        raise InputError(f"no such config file, and {unknown('study', str(config), shipped)}")
    return read_document(shipped[str(config)])


def _load_plugin_files(document: Document, names: list[str]) -> tuple[Plugin, ...]:
    """Run the files under `plugins`, and note them in the document. `dlu pack` lists pickled functions there too."""
    plugins, pickles = [], []
    for index, name in enumerate(names):
        path = (document.folder / name).resolve()
        if not path.is_file():
            raise document.error(("plugins", index), f"there is no file {path}")
        if path.suffix == ".pickle":
            pickles.append(Plugin(None, path.stem, content=path.read_bytes()))
            continue
        plugin = plugin_in(path)
        plugins.append(plugin)
        document.plugins[path] = plugin
        for imported in plugin.imports:
            document.plugins.setdefault(imported, plugin)
    load_plugins((*plugins, *pickles))
    for each in pickles:
        document.objects[each.digest] = Pickled(each.digest, each.content)
        document.function_digests[FunctionName(*pickle.loads(each.content)[:2])] = each.digest
    return tuple(plugins)


def _sweeps(document: Document, config: Config) -> Iterator["_Sweep"]:
    """A sweep for each of the config's parts. A config without `parts` is one part without a name."""
    inherited = config.model_dump(include=set(Part.model_fields) - {"name"})
    for index, own_keys in enumerate(config.parts or [{}]):
        place: Place = ("parts", index) if config.parts else ()
        default_name = str(index + 1) if config.parts else None
        validate(Part, own_keys, document, place)
        part = validate(Part, inherited | {"name": default_name} | own_keys, document, place)
        for key in ("graphs", "algorithms"):
            if getattr(part, key) is None:
                raise document.error(place, f"the key {key!r} is required")
        places = {key: (*place, key) if key in own_keys else (key,) for key in Part.model_fields}
        yield _Sweep(document, part, places, config.seed)


class _Case(NamedTuple):
    """A graph, pairs and costs, and how many instances of them are drawn."""

    graph: GraphChoice
    pairs: Choice
    costs: Choice | None
    replicates: int


class _MethodChoice(NamedTuple):
    algorithm: Choice
    ordering: Choice | None


@dataclass(frozen=True)
class _Sweep:
    """The cross product that one part asks for."""

    document: Document
    part: Part
    places: dict[str, Place]  # where each of the part's keys is written: in the part, or at the top
    seed: int

    def runs(self, room: int) -> Iterator[Run]:
        """The runs, instance by instance. It is an error if there are more than `room`."""
        part = self.part
        graphs = self._choices("graphs", entries.graphs)
        pairs = self._choices("pairs", entries.pairs)
        costs = self._choices("costs", entries.costs)
        metrics = tuple(self._choices("metrics", entries.metrics))

        cases = _cases(graphs, pairs, costs, part.replicates)
        graph_named = {graph.choice.name: graph.choice for graph in graphs}
        methods = {name: self._methods(graph) for name, graph in graph_named.items()}
        solves = sum(case.replicates * len(methods[case.graph.choice.name]) for case in cases)
        if solves * len(part.paths) * len(part.loads) > room:
            raise self._past_the_limit()

        for instance in _instances(cases, self.seed):
            for paths, loads, method in itertools.product(part.paths, part.loads, methods[instance.graph.name]):
                yield Run(
                    part=part.name,
                    instance=instance,
                    ordering=method.ordering,
                    algorithm=method.algorithm,
                    paths=paths,
                    repeats=part.repeats,
                    timeout=part.timeout,
                    memory_limit=part.memory_limit,
                    loads=loads,
                    counts_only=part.measure == "counts",
                    metrics=metrics,
                )

    def _methods(self, graph: Choice) -> list[_MethodChoice]:
        """They depend on the graph's name, since each graph may have its own file of an order."""
        orderings = self._choices("orderings", partial(entries.orderings, graph=graph))
        algorithms = self._choices("algorithms", partial(entries.algorithms, graph=graph))
        orderings_of = [_orderings_for(algorithm, orderings) for algorithm in algorithms]
        if sum(map(len, orderings_of)) > MAX_RUNS:
            raise self._past_the_limit()
        return [
            _MethodChoice(algorithm.choice, ordering)
            for algorithm, its_orderings in zip(algorithms, orderings_of, strict=True)
            for ordering in its_orderings
        ]

    def _past_the_limit(self) -> InputError:
        return self.document.error(self.places["graphs"], f"the sweep is past the limit of {MAX_RUNS:,} runs")

    def _choices(self, key: str, read: Callable[[Document, Place, Any], Iterable[Item]]) -> list[Item]:
        """All that the entries under a key sweep."""
        choices: list[Item] = []
        for index, entry in enumerate(getattr(self.part, key) or []):
            choices += read(self.document, (*self.places[key], index), entry)
        return choices


def _cases(graphs: list[GraphChoice], pairs: list[Choice], costs: list[Choice], replicates: int) -> list[_Case]:
    """Every combination. One that draws nothing at random has one replicate, as copies would pass for evidence."""
    sequences: list[Choice | None] = [*costs] or [None]
    cases = []
    for graph, pattern, sequence in itertools.product(graphs, pairs, sequences):
        case = _Case(graph, pattern, sequence, replicates)
        if replicates > 1 and not _is_random(case):
            chosen = f"pairs {pattern.label}" + (f" and costs {sequence.label}" if sequence else "")
            warnings.warn(
                f"replicates: {graph.choice.label} with {chosen} draws nothing, so it runs once", stacklevel=1
            )
            case = case._replace(replicates=1)
        cases.append(case)
    return cases


def _is_random(case: _Case) -> bool:
    """Whether the replicates of a case can differ."""
    random_graph = case.graph.choice.kind == "family"
    random_pairs = _pattern_takes(case.pairs, "seed")
    return random_graph or random_pairs or _takes_instances_seed(case.costs)


def _takes_instances_seed(costs: Choice | None) -> bool:
    if costs is None or costs.kind != COSTS.kind or "seed" in costs.options:
        return False
    return takes_seed(costs.name, costs.options)


def _pattern_takes(pairs: Choice, parameter: str) -> bool:
    return pairs.kind == "pattern" and parameter in PATTERNS[pairs.name].parameters


def _instances(cases: list[_Case], seed: int) -> Iterator[Instance]:
    """The instances by graph and then by replicate, so that a worker builds each graph once."""
    for graph, group in itertools.groupby(cases, key=lambda case: case.graph):
        instances = []
        for case in group:
            trips = graph.trips if _pattern_takes(case.pairs, "trips") else None
            for replicate in range(1, case.replicates + 1):
                instances.append(Instance(graph.choice, graph.scale, trips, seed, replicate, case.pairs, case.costs))
        yield from sorted(instances, key=lambda instance: instance.replicate)


def _orderings_for(entry: AlgorithmChoice, listed: list[Choice]) -> list[Choice] | list[None]:
    """Its own orderings, or the listed ones, or its default. An algorithm that uses none runs once, with None."""
    algorithm = entry.choice
    default = Method(algorithm.name, options=algorithm.options).default_ordering
    if default is not None:
        return entry.orderings or listed or [Choice("ordering", default, options={}, given={})]
    if entry.orderings:
        flag = ALGORITHMS[algorithm.name].traits.ordered_if
        unless = f" without `{flag}: true`" if flag else ""
        warnings.warn(f"{algorithm.name} uses no ordering{unless}, so its `ordering` is ignored", stacklevel=1)
    return [None]
