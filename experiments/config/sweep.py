"""A config as the runs that it asks for."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from dlu.algorithms import ALGORITHMS
from dlu.errors import InputError, unknown
from dlu.orderings import ORDERINGS
from experiments.config import entries
from experiments.config.document import Document, Place, read_document
from experiments.config.entries import MAX_RUNS
from experiments.config.schema import Config, Part, validate
from experiments.runner.plugins import Plugin, load_plugins
from experiments.runner.spec import Choice, Instance, Run, file_digest
from generators.costs import COSTS


@dataclass(frozen=True)
class Study:
    document: Document
    config: Config
    runs: list[Run]


def shipped_configs() -> dict[str, Path]:
    """The studies that come with the package: inside it in a wheel, beside it in a checkout."""
    package = Path(__file__).parent.parent
    folder = package / "shipped" if (package / "shipped").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def read_study(config: str | PathLike[str] | Mapping[str, Any]) -> Study:
    """Read and check a config given as a path, the name of a shipped study, or a mapping."""
    if isinstance(config, Mapping):
        document = Document(dict(config))
    elif Path(config).is_file() or Path(config).suffix:
        document = read_document(Path(config))
    elif str(config) in shipped_configs():
        document = read_document(shipped_configs()[str(config)])
    else:
        raise InputError(f"no such config file, and {unknown('study', str(config), shipped_configs())}")
    top = validate(Config, document.data, document)
    top.name = top.name or Path(document.name).stem
    plugins = _plugins(document, top)
    runs: dict[str, Run] = {}
    for index, keys in enumerate(top.parts or [{}]):
        place: Place = ("parts", index) if top.parts else ()
        validate(Part, keys, document, place)
        shared = top.model_dump(include=set(Part.model_fields) - {"name"})
        part = validate(Part, shared | {"name": str(index + 1) if top.parts else None} | keys, document, place)
        places = {key: (*place, key) if key in keys else (key,) for key in Part.model_fields}
        for key in ("graphs", "algorithms"):
            if getattr(part, key) is None:
                raise document.error(place, f"the key {key!r} is required")
        for run in _runs(document, part, places, top.seed, room=MAX_RUNS - len(runs)):
            runs.setdefault(run.id, run)
    return Study(
        document, top, [replace(run, plugins=plugins) for run in runs.values()] if plugins else [*runs.values()]
    )


def _plugins(document: Document, config: Config) -> tuple[Plugin, ...]:
    plugins = []
    for index, name in enumerate(config.plugins):
        path = (document.folder / name).resolve()
        if not path.is_file():
            raise document.error(("plugins", index), f"there is no file {path}")
        plugins.append(Plugin(path, file_digest(path)))
    load_plugins(tuple(plugins))
    return tuple(plugins)


def _runs(document: Document, part: Part, places: dict[str, Place], seed: int, room: int) -> Iterator[Run]:
    def each(key: str, read: Callable[..., Iterable[Any]], *arguments: Any) -> list[Any]:
        listed = enumerate(getattr(part, key) or [])
        return [item for i, entry in listed for item in read(document, (*places[key], i), entry, *arguments)]

    graphs, pairs = each("graphs", entries.graphs), each("pairs", entries.pairs)
    costs = each("costs", entries.named, COSTS, "kind") or [None]
    orderings = each("orderings", entries.named, ORDERINGS)
    algorithms = each("algorithms", entries.named, ALGORITHMS)
    orderings_of = [_orderings_for(algorithm, orderings) for algorithm in algorithms]
    replicates = [part.replicates if graph.kind == "family" else 1 for graph, _, _ in graphs]
    size = sum(replicates) * len(pairs) * len(costs) * len(part.paths) * sum(map(len, orderings_of))
    if size > room:
        raise document.error(places["graphs"], f"the sweep is past the limit of {MAX_RUNS:,} runs")
    for (graph, scale, trips), count in zip(graphs, replicates, strict=True):
        for replicate, pattern, sequence in itertools.product(range(1, count + 1), pairs, costs):
            table = trips if pattern.name == "demand" else None
            instance = Instance(graph, scale, table, seed, replicate, pattern, sequence)
            for paths in part.paths:
                for algorithm, its_orderings in zip(algorithms, orderings_of, strict=True):
                    for ordering in its_orderings:
                        settings = part.repeats, part.timeout, part.memory_limit
                        yield Run(part.name, instance, ordering, algorithm, paths, *settings)


def _orderings_for(algorithm: Choice, listed: list[Choice]) -> list[Choice] | list[None]:
    default = ALGORITHMS[algorithm.name].traits["ordering"]
    return [None] if default is None else listed or [Choice("ordering", default, {}, "", {})]
