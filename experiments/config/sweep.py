"""A config as the runs that it asks for."""

import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from dlu.algorithms import ALGORITHMS
from dlu.base.digests import digest_of, file_digest
from dlu.base.errors import InputError, unknown
from dlu.orderings import ORDERINGS
from dlu.solving.metrics import METRICS
from dlu.solving.stages import Method
from experiments.config import entries
from experiments.config.document import Document, Place, read_document
from experiments.config.entries import MAX_RUNS
from experiments.config.objects import pack_objects
from experiments.config.plugins import Plugin, load_plugins, local_imports
from experiments.config.runs import Choice, Instance, Run
from experiments.config.schema import Config, Part, validate
from generators.patterns import PATTERNS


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


def read_study(config: str | PathLike[str] | Mapping[str, Any] | Document) -> Study:
    """Read and check a config given as a path, the name of a shipped study, or a mapping."""
    if isinstance(config, Document):
        document = config
    elif isinstance(config, Mapping):
        document = Document(dict(config))
        pack_objects(document)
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
    sent = [digest for digest in document.digests.values() if digest in document.parcels]
    plugins += tuple(Plugin(None, digest, content=document.parcels[digest].content) for digest in sent)
    return Study(
        document, top, [replace(run, plugins=plugins) for run in runs.values()] if plugins else [*runs.values()]
    )


def _plugins(document: Document, config: Config) -> tuple[Plugin, ...]:
    plugins = []
    for index, name in enumerate(config.plugins):
        path = (document.folder / name).resolve()
        if not path.is_file():
            raise document.error(("plugins", index), f"there is no file {path}")
        imports = local_imports(path)
        digest = digest_of(*map(file_digest, (path, *imports))) if imports else file_digest(path)
        plugins.append(Plugin(path, digest, imports))
        document.files = {str(each): digest for each in imports} | document.files | {str(path): digest}
    load_plugins(tuple(plugins))
    return tuple(plugins)


def _runs(document: Document, part: Part, places: dict[str, Place], seed: int, room: int) -> Iterator[Run]:
    def each(key: str, read: Callable[..., Iterable[Any]], *arguments: Any) -> list[Any]:
        listed = enumerate(getattr(part, key) or [])
        return [item for i, entry in listed for item in read(document, (*places[key], i), entry, *arguments)]

    graphs, pairs = each("graphs", entries.graphs), each("pairs", entries.pairs)
    costs = each("costs", entries.costs) or [None]
    orderings = each("orderings", entries.named, ORDERINGS)
    algorithms = each("algorithms", entries.named, ALGORITHMS)
    measured = {"counts_only": part.measure == "counts", "metrics": tuple(each("metrics", entries.named, METRICS))}
    orderings_of = [_orderings_for(algorithm, orderings) for algorithm in algorithms]
    cases = [
        (graph, pattern, sequence, _replicates(part, graph[0], pattern, sequence))
        for graph, pattern, sequence in itertools.product(graphs, pairs, costs)
    ]
    if sum(case[-1] for case in cases) * len(part.paths) * len(part.loads) * sum(map(len, orderings_of)) > room:
        raise document.error(places["graphs"], f"the sweep is past the limit of {MAX_RUNS:,} runs")
    for (graph, scale, trips), its_cases in itertools.groupby(cases, key=lambda case: case[0]):
        draws = [(replicate, *case[1:3]) for case in its_cases for replicate in range(1, case[3] + 1)]
        for replicate, pattern, sequence in sorted(draws, key=lambda draw: draw[0]):
            table = trips if pattern.name == "demand" else None
            instance = Instance(graph, scale, table, seed, replicate, pattern, sequence)
            for paths, loads in itertools.product(part.paths, part.loads):
                for algorithm, its_orderings in zip(algorithms, orderings_of, strict=True):
                    for ordering in its_orderings:
                        settings = part.repeats, part.timeout, part.memory_limit
                        yield Run(part.name, instance, ordering, algorithm, paths, *settings, loads=loads, **measured)  # type: ignore[arg-type]


def _replicates(part: Part, graph: Choice, pairs: Choice, costs: Choice | None) -> int:
    """One, where nothing is drawn at random: copies of an instance would pass for evidence."""
    drawn_pairs = pairs.kind == "pattern" and "seed" in PATTERNS[pairs.name].parameters
    if part.replicates == 1 or graph.kind == "family" or drawn_pairs or (costs and "seed" not in costs.options):
        return part.replicates
    warnings.warn(f"replicates: {graph.label} with pairs {pairs.label} draws nothing, so it runs once", stacklevel=1)
    return 1


def _orderings_for(algorithm: Choice, listed: list[Choice]) -> list[Choice] | list[None]:
    default = Method(algorithm.name, None, algorithm.options).default_ordering
    return [None] if default is None else listed or [Choice("ordering", default, {}, "", {})]
