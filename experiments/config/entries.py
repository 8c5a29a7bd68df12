"""One entry of a config's list as the choices that it sweeps."""

import itertools
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from dlu.base.digests import file_digest
from dlu.base.errors import InputError, unknown
from dlu.base.registry import Entry, OptionError, Registry
from dlu.formats.registry import GRAPH_READERS, PAIR_READERS
from experiments.config.document import Document, Place
from experiments.config.objects import function_parcel
from experiments.config.plugins import REGISTERS
from experiments.config.runs import Choice
from generators.costs import COSTS
from generators.datasets import DATASETS
from generators.downloads import sources
from generators.families import FAMILIES, size_of
from generators.patterns import PATTERNS

MAX_RUNS = 1_000_000


def _combinations(document: Document, place: Place, entry: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A list as a value sweeps it."""
    values = {key: list(value) if isinstance(value, list | tuple | range) else [value] for key, value in entry.items()}
    for key, swept in values.items():
        if not swept:
            raise document.error((*place, key), f"{key} is an empty list")
    if (size := math.prod(map(len, values.values()))) > MAX_RUNS:
        raise document.error(place, f"this entry sweeps {size:,} values, past the limit of {MAX_RUNS:,} runs")
    return (dict(zip(values, chosen, strict=True)) for chosen in itertools.product(*values.values()))


def _split(
    document: Document, place: Place, entry: Any, keys: tuple[str, ...]
) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    """Per combination: which of `keys` names the entry, that name, and the other values."""
    if isinstance(entry, str):
        if "file" in keys and Path(entry).suffix:
            raise document.error(place, f"to read a file, write {{file: {entry}}}")
        if "," in entry:
            raise document.error(place, f"a list needs brackets: [{entry}]")
        entry = {keys[0]: entry}
    if not isinstance(entry, Mapping):
        raise document.error(place, f"expected a name or a mapping with {' or '.join(keys)}, not {entry!r:.60}")
    present = [key for key in keys if key in entry] or ["object"] * ("object" in entry and "file" in keys)
    if len(present) != 1:
        if glued := next((key for key in entry if ":" in str(key)), None):
            raise document.error(place, f"{glued!r} needs a space after the colon")
        hint = f"; {unknown('key', next(iter(entry)), keys)}" if entry and not present else ""
        wanted = f"the key {keys[0]!r}" if len(keys) == 1 else f"exactly one of the keys {', '.join(keys)}"
        raise document.error(place, f"this entry needs {wanted}{hint}")
    for options in _combinations(document, place, dict(entry)):
        yield present[0], options.pop(present[0]), options


def _registered(document: Document, place: Place, registry: Registry[Any], key: str, name: Any, options: Any) -> Choice:
    try:
        entry = registry.find(name)
        given = entry.check(options)
    except InputError as error:
        hint = _plugin_hint(document, registry, name) if isinstance(name, str) and name not in registry else ""
        raise document.error(
            (*place, error.option if isinstance(error, OptionError) else key), f"{error}{hint}"
        ) from None
    changed = {option: value for option, value in given.items() if value != entry.options[option].default}
    return Choice(registry.kind, name, changed, _digest(document, place, entry), given)


def _digest(document: Document, place: Place, entry: Entry[Any]) -> str:
    """Of a user's function: that of its plugin file or, if the running program defined it, of its parcel."""
    key = entry.kind, entry.name
    if entry.plugin is not None and key not in document.digests:
        if (digest := document.files.get(str(Path(entry.file).resolve()))) is None:
            try:
                parcel = function_parcel(entry)
            except InputError as error:
                raise document.error(place, error) from None
            document.parcels[digest := parcel.digest] = parcel
        document.digests[key] = digest
    return document.digests.get(key, "")


def _plugin_hint(document: Document, registry: Registry[Any], name: str) -> str:
    if registry.kind not in REGISTERS:
        return ""
    for path in sorted(document.folder.glob("*.py"))[:200]:
        with suppress(OSError):
            text = path.read_text("utf-8", errors="replace")
            if f"register_{registry.kind}" in text and (name in text or f"def {name.replace('-', '_')}(" in text):
                return f"; it seems to be in {path.name}, so add `plugins: [{path.name}]`"
    return "; if it is your own, list its file under `plugins:`"


def _object(document: Document, place: Place, digest: Any, options: dict[str, Any]) -> Choice:
    if digest not in document.parcels:
        raise document.error(place, "this entry stands for an object of a Python program, which is not here")
    for option in options.keys() - {"name"}:
        raise document.error((*place, option), unknown("key", option, ["name", "scale"]))
    return Choice("object", str(options.get("name", digest)), {}, digest, {}, None, document.parcels[digest].content)


def named(document: Document, place: Place, entry: Any, registry: Registry[Any]) -> list[Choice]:
    """Orderings, algorithms and metrics."""
    return [_registered(document, place, registry, *item) for item in _split(document, place, entry, ("name",))]


def costs(document: Document, place: Place, entry: Any) -> Iterator[Choice]:
    """A `seed` takes the place of the instance's."""
    for key, name, options in _split(document, place, entry, ("kind",)):
        own = {"seed": options.pop("seed")} if "seed" in options else {}
        if own and not (type(own["seed"]) is int and own["seed"] >= 0):
            raise document.error((*place, "seed"), f"seed should be a whole number from 0, not {own['seed']!r}")
        choice = _registered(document, place, COSTS, key, name, options)
        yield choice._replace(options=choice.options | own, given=choice.given | own)


def _file(document: Document, place: Place, name: Any, options: dict[str, Any], readers: Registry) -> Choice:
    valid = ["format", "encoding", *dict.fromkeys(option for e in readers.values() for option in e.options)]
    for option, value in options.items():
        if option not in valid:
            raise document.error((*place, option), unknown("key", option, valid))
        reader = next((entry for entry in readers.values() if option in entry.options), None)
        try:
            options[option] = reader.check({option: value})[option] if reader else value
        except OptionError as error:
            raise document.error((*place, option), f"{name}: {str(error).partition(': ')[2]}") from None
    path = document.folder / Path(str(name).replace("\\", "/")).expanduser()
    if not path.is_file():
        raise document.error(place, f"there is no file {path}")
    # A flow file takes its centroids from the network file beside it.
    files = dict.fromkeys([path, path.with_name(path.name.replace("_flow", "_net"))])
    digest = "".join(file_digest(each) for each in files if each.is_file())
    return Choice("file", str(name), options, digest, options, path)


def graphs(document: Document, place: Place, entry: Any) -> Iterator[tuple[Choice, float | None, Choice | None]]:
    """Each graph with its `scale` and its trip table."""
    for key, name, options in _split(document, place, entry, ("family", "dataset", "file")):
        scale, trips = options.pop("scale", None), None
        if scale is not None and not (type(scale) in (int, float) and 0 < scale < math.inf):
            raise document.error((*place, "scale"), f"scale should be a positive number, not {scale!r}")
        if key == "file":
            trips = options.pop("trips", None)
            choice = _file(document, place, name, options, GRAPH_READERS)
            beside = str(name).replace("_net.", "_trips.").replace("_flow.", "_trips.")
            if trips is None and beside != name and (document.folder / beside).is_file():
                trips = beside
        elif key == "object":
            choice = _object(document, place, name, options)
        elif key == "dataset":
            choice = _registered(document, place, DATASETS, key, name, options)
            digests = [file["sha256"] for name, file in sources().items() if "_flow" not in name]  # no run reads those
            choice = choice._replace(digest=str(sorted(digests)))
        else:
            choice = _registered(document, place, FAMILIES, key, name, options)
            try:
                size_of(name, **options)
            except InputError as error:
                raise document.error(place, error) from None
        yield choice, scale, trips and _file(document, (*place, "trips"), trips, {}, PAIR_READERS)


def pairs(document: Document, place: Place, entry: Any) -> Iterator[Choice]:
    for key, name, options in _split(document, place, entry, ("pattern", "file")):
        if key == "file":
            yield _file(document, place, name, options, PAIR_READERS)
        elif key == "object":
            yield _object(document, place, name, options)
        else:
            yield _registered(document, place, PATTERNS, key, name, options)
