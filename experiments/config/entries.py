"""One entry of a config's list as the choices that it sweeps."""

import itertools
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from dlu.algorithms import ALGORITHMS
from dlu.base.digests import file_digest
from dlu.base.errors import InputError, unknown
from dlu.base.registry import Entry, OptionError, Registry, whereabouts
from dlu.formats.registry import GRAPH_READERS, PAIR_READERS, SEQUENCE_READERS
from dlu.formats.tntp_nodes import coordinates_file
from dlu.formats.zones import node_file_beside
from dlu.orderings import ORDERINGS
from dlu.solving.metrics import METRICS
from experiments.config.document import Document, FunctionName, Place
from experiments.config.files import files_named, orders_named, path_of
from experiments.config.runs import Choice, Dependency, Pickled, UsersFunction
from experiments.config.schema import as_list
from experiments.config.user_code.pickling import pickled_function
from experiments.config.user_code.plugins import PLUGIN_KINDS, has_option, has_start
from generators.costs.registry import COSTS, check_options
from generators.datasets import DATASETS, checksums
from generators.families import FAMILIES, size_of
from generators.patterns import PATTERNS
from generators.shares import check_with_shares

MAX_RUNS = 1_000_000
_MOST_FILES_SEARCHED = 200
_LIKENESS_OF_A_SLIP = 0.85  # a name this like another, by difflib, is taken for its misspelling
_HELD_BY_FILES = {"family": "graphs", "pattern": "pairs", "kind": "costs"}  # by the key that `file` stands in for
_CHECKS = {PATTERNS.kind: check_with_shares, COSTS.kind: check_options}  # of options that may be percentages


class GraphChoice(NamedTuple):
    """A graph, with its `scale` and the file of its trip table if it has those."""

    choice: Choice
    scale: float | None
    trips: Choice | None


class AlgorithmChoice(NamedTuple):
    """An algorithm, with any orderings that its entry names in place of the config's."""

    choice: Choice
    orderings: list[Choice]


class _Combination(NamedTuple):
    """An entry with one value for each key. `{family: grid, rows: 3}` is `("family", "grid", {"rows": 3})`."""

    key: str
    name: Any
    options: dict[str, Any]


def metrics(document: Document, place: Place, entry: Any) -> Iterator[Choice]:
    """The metrics of an entry."""
    for combination in _combinations(document, place, entry, ("name",)):
        yield _registered(document, place, combination, METRICS)


def orderings(document: Document, place: Place, entry: Any, graph: Choice) -> Iterator[Choice]:
    """The orderings of an entry, for one graph. A list under `start` is not swept: all of it goes to each."""
    if isinstance(entry, Mapping) and "file" in entry and "name" not in entry:
        yield from _order_files(document, place, entry, graph)
        return
    if isinstance(entry, str) and entry not in ORDERINGS and Path(entry).suffix:
        raise document.error(place, f"to read a file, write {{file: {entry}}}")
    starts: tuple[Choice, ...] = ()
    if has_start(entry):
        listed = as_list(entry["start"])
        if not listed:
            raise document.error((*place, "start"), "start is an empty list")
        starts = tuple(choice for each in listed for choice in orderings(document, (*place, "start"), each, graph))
        entry = {**entry, "start": " or ".join(choice.label for choice in starts)}
    for combination in _combinations(document, place, entry, ("name",)):
        yield _registered(document, place, combination, ORDERINGS)._replace(starts=starts)


def _order_files(document: Document, place: Place, entry: Mapping[str, Any], graph: Choice) -> Iterator[Choice]:
    """Each keeps its name as it is written, so that the files of all the graphs are one ordering."""
    for key in entry:
        if key != "file":
            raise document.error((*place, key), unknown("key", key, ["file"]))
    try:
        files = [file for name in as_list(entry["file"]) for file in orders_named(str(name), document.folder, graph)]
    except InputError as error:
        raise document.error(place, error) from None
    if not files:
        raise document.error((*place, "file"), "file is an empty list")
    for name, path in files:
        yield Choice("file", name, options={}, given={}, digest=file_digest(path), path=path)


def algorithms(document: Document, place: Place, entry: Any, graph: Choice) -> Iterator[AlgorithmChoice]:
    """The algorithms of an entry, for one graph. If a plugin has an option `ordering`, the key is that option."""
    for combination in _combinations(document, place, entry, ("name",)):
        own_orderings = []
        if "orderings" in combination.options and not has_option(combination.name, "orderings"):
            raise document.error((*place, "orderings"), "an algorithm's own orderings go under the key `ordering`")
        if "ordering" in combination.options and not has_option(combination.name, "ordering"):
            own_orderings = list(orderings(document, (*place, "ordering"), combination.options.pop("ordering"), graph))
        yield AlgorithmChoice(_registered(document, place, combination, ALGORITHMS), own_orderings)


def graphs(document: Document, place: Place, entry: Any) -> Iterator[GraphChoice]:
    """The graphs of an entry."""
    for combination in _combinations(document, place, entry, ("family", "dataset", "file")):
        scale = combination.options.pop("scale", None)
        if scale is not None and not _is_positive_number(scale):
            raise document.error((*place, "scale"), f"scale should be a positive number, not {scale!r}")
        trips = None
        if combination.key == "file":
            trips_name = combination.options.pop("trips", None)
            choice = _file(document, place, combination.name, combination.options, GRAPH_READERS)
            if trips_name is None:
                trips_name = _trip_table_beside(document, combination.name)
            if trips_name:
                trips = _file(document, (*place, "trips"), trips_name, {}, PAIR_READERS)
        elif combination.key == "object":
            choice = _object(document, place, combination)
        elif combination.key == "dataset":
            choice = _dataset(document, place, combination)
        else:
            choice = _family(document, place, combination)
        yield GraphChoice(choice, scale, trips)


def pairs(document: Document, place: Place, entry: Any) -> Iterator[Choice]:
    """The patterns, files or lists of pairs of an entry."""
    for combination in _combinations(document, place, entry, ("pattern", "file")):
        if combination.key == "file":
            yield _file(document, place, combination.name, combination.options, PAIR_READERS)
        elif combination.key == "object":
            yield _object(document, place, combination)
        else:
            yield _registered(document, place, combination, PATTERNS)


def costs(document: Document, place: Place, entry: Any) -> Iterator[Choice]:
    """The kinds, files or arrays of lengths of an entry."""
    for combination in _combinations(document, place, entry, ("kind", "file")):
        if combination.key == "file":
            yield _file(document, place, combination.name, combination.options, SEQUENCE_READERS)
        elif combination.key == "object":
            yield _object(document, place, combination)
        else:
            yield _kind_of_costs(document, place, combination)


def _kind_of_costs(document: Document, place: Place, combination: _Combination) -> Choice:
    """It may have a `seed`, which takes the place of the instance's."""
    own_seed = {}
    if "seed" in combination.options:
        seed = combination.options.pop("seed")
        if type(seed) is not int or seed < 0:
            raise document.error((*place, "seed"), f"seed should be a whole number from 0, not {seed!r}")
        own_seed = {"seed": seed}
    choice = _registered(document, place, combination, COSTS)
    return choice._replace(options=choice.options | own_seed, given=choice.given | own_seed)


def _combinations(document: Document, place: Place, entry: Any, keys: tuple[str, ...]) -> Iterator[_Combination]:
    """Every combination of an entry's values, where a list sweeps its key. One of `keys` must name the entry."""
    entry = _as_mapping(document, place, entry, keys)
    name_key = _name_key(document, place, entry, keys)
    swept = {key: list(value) if isinstance(value, list | tuple | range) else [value] for key, value in entry.items()}
    for key, values in swept.items():
        if not values:
            raise document.error((*place, key), f"{key} is an empty list")
    if name_key == "file":
        swept["file"] = _files(document, place, swept["file"], holding=_HELD_BY_FILES[keys[0]])
    size = math.prod(map(len, swept.values()))
    if size > MAX_RUNS:
        raise document.error(place, f"this entry sweeps {size:,} values, past the limit of {MAX_RUNS:,} runs")
    for chosen in itertools.product(*swept.values()):
        options = dict(zip(swept, chosen, strict=True))
        name = options.pop(name_key)
        yield _Combination(name_key, name, options)


def _files(document: Document, place: Place, names: list[Any], holding: str) -> list[str]:
    try:
        return [file for name in names for file in files_named(str(name), document.folder, holding=holding)]
    except InputError as error:
        raise document.error(place, error) from None


def _as_mapping(document: Document, place: Place, entry: Any, keys: tuple[str, ...]) -> Mapping[str, Any]:
    """An entry in its long form. A bare name stands under the first of `keys`."""
    if isinstance(entry, Mapping):
        return entry
    if not isinstance(entry, str):
        raise document.error(place, f"expected a name or a mapping with {' or '.join(keys)}, not {entry!r:.60}")
    if "file" in keys and Path(entry).suffix:
        raise document.error(place, f"to read a file, write {{file: {entry}}}")
    if "," in entry:
        raise document.error(place, f"a list needs brackets: [{entry}]")
    return {keys[0]: entry}


def _name_key(document: Document, place: Place, entry: Mapping[str, Any], keys: tuple[str, ...]) -> str:
    """The one of `keys` that the entry has. Wherever a file may stand, so may an object of a Python program."""
    present = [key for key in keys if key in entry]
    if len(present) == 1:
        return present[0]
    if not present and "object" in entry and "file" in keys:
        return "object"
    for key in entry:
        if ":" in str(key):
            raise document.error(place, f"{key!r} needs a space after the colon")
    wanted = f"the key {keys[0]!r}" if len(keys) == 1 else f"exactly one of the keys {', '.join(keys)}"
    hint = f"; {unknown('key', next(iter(entry)), keys)}" if entry and not present else ""
    raise document.error(place, f"this entry needs {wanted}{hint}")


def _is_positive_number(value: Any) -> bool:
    return type(value) in (int, float) and 0 < value < math.inf


def _registered(document: Document, place: Place, combination: _Combination, registry: Registry[Any]) -> Choice:
    """The choice of a registry's entry, with its options checked."""
    name = combination.name
    try:
        entry = registry.find(name)
        given = _CHECKS.get(registry.kind, Entry.check)(entry, combination.options)
    except InputError as error:
        faulty_key = error.option if isinstance(error, OptionError) else combination.key
        is_unknown = isinstance(name, str) and name not in registry
        hint = _plugin_hint(document, registry, name) if is_unknown else ""
        raise document.error((*place, faulty_key), f"{error}{hint}") from None
    changed = {option: value for option, value in given.items() if value != entry.options[option].default}
    choice = Choice(registry.kind, name, options=changed, given=given)
    if entry.plugin is None:
        return choice
    depends = _dependencies(document, place, entry)
    digest = _function_digest(document, place, entry)
    if digest in document.objects:
        function = UsersFunction(None, digest, depends)
    else:
        plugin = document.plugins[Path(entry.file).resolve()]
        function = UsersFunction(plugin.path, plugin.bare_digest, depends)
    return choice._replace(digest=digest + "".join(each.digest for each in depends), users_function=function)


def _dependencies(document: Document, place: Place, entry: Entry[Any]) -> tuple[Dependency, ...]:
    for path in entry.depends:
        if not path.is_file():
            raise document.error(place, f"{whereabouts(entry.described)}: it depends on {path}, which is no file")
    return tuple(Dependency(path, file_digest(path)) for path in entry.depends)


def _function_digest(document: Document, place: Place, entry: Entry[Any]) -> str:
    """The digest of a user's function: that of its plugin or, if the running program defined it, of its pickle."""
    function = FunctionName(entry.kind, entry.name)
    if function not in document.function_digests:
        plugin = document.plugins.get(Path(entry.file).resolve())
        try:
            source = plugin or pickled_function(entry)
        except InputError as error:
            raise document.error(place, error) from None
        if isinstance(source, Pickled):
            document.objects[source.digest] = source
        document.function_digests[function] = source.digest
    return document.function_digests[function]


def _plugin_hint(document: Document, registry: Registry[Any], name: str) -> str:
    """Advice for an unknown name that may be a function of the user's, in a file beside the config."""
    kind = registry.kind
    loaded = [entry.name for entry in registry.values() if entry.plugin is not None]
    if kind not in PLUGIN_KINDS or get_close_matches(name, loaded, cutoff=_LIKENESS_OF_A_SLIP):
        return ""
    definition = f"def {name.replace('-', '_')}("
    for path in sorted(document.folder.glob("*.py"))[:_MOST_FILES_SEARCHED]:
        with suppress(OSError):
            text = path.read_text("utf-8", errors="replace")
            if PLUGIN_KINDS[kind].register.__name__ in text and (name in text or definition in text):
                return f"; it seems to be in {path.name}, so add `plugins: [{path.name}]`"
    return "; if it is your own, list its file under `plugins:`"


def _family(document: Document, place: Place, combination: _Combination) -> Choice:
    choice = _registered(document, place, combination, FAMILIES)
    try:
        size_of(combination.name, **combination.options)  # refuses options that do not go together
    except InputError as error:
        raise document.error(place, error) from None
    return choice


def _dataset(document: Document, place: Place, combination: _Combination) -> Choice:
    choice = _registered(document, place, combination, DATASETS)
    return choice._replace(digest=str(checksums(choice.name)))


def _object(document: Document, place: Place, combination: _Combination) -> Choice:
    """A graph, a list of pairs or an array of lengths that `pack_objects` has replaced by its digest."""
    digest = str(combination.name)
    if digest not in document.objects:
        packed = document.folder / "objects" / f"{digest}.pickle"  # where `dlu pack` puts it
        if not digest.isalnum() or not packed.is_file():
            raise document.error(place, "this entry stands for an object of a Python program, which is not here")
        document.objects[digest] = Pickled(digest, packed.read_bytes())
    for option in combination.options:
        if option != "name":
            raise document.error((*place, option), unknown("key", option, ["name", "scale"]))
    name = str(combination.options.get("name", digest))
    return Choice("object", name, options={}, digest=digest, given={}, content=document.objects[digest].content)


def _file(document: Document, place: Place, name: Any, options: dict[str, Any], readers: Registry) -> Choice:
    """A file of a graph, of pairs or of lengths. It is not read yet."""
    checked = _reading_options(document, place, name, options, readers)
    path = path_of(str(name), document.folder)
    if not path.is_file():
        raise document.error(place, f"there is no file {path}")
    # A flow file takes its centroids from the network file beside it, and demand between zones takes their nodes.
    network_file = path.with_name(path.name.replace("_flow", "_net"))
    defining = _existing(path, network_file, node_file_beside(path) if readers is PAIR_READERS else None)
    digest = file_digest(path) + "".join(each.digest for each in defining)
    beside = defining + _existing(path, coordinates_file(path))
    return Choice("file", str(name), options=checked, digest=digest, given=checked, path=path, beside=beside)


def _existing(path: Path, *others: Path | None) -> tuple[Dependency, ...]:
    return tuple(Dependency(each, file_digest(each)) for each in others if each and each != path and each.is_file())


def _reading_options(
    document: Document, place: Place, name: Any, options: dict[str, Any], readers: Registry
) -> dict[str, Any]:
    """A file's options as their types. Its format is not known yet, so the first reader with an option checks it."""
    reader_of: dict[str, Entry] = {}
    for reader in readers.values():
        for option in reader.options:
            reader_of.setdefault(option, reader)
    valid = [*reader_of] if readers is SEQUENCE_READERS else ["format", "encoding", "sheet", *reader_of]
    checked = dict(options)
    for option, value in options.items():
        if option not in valid:
            raise document.error((*place, option), unknown("key", option, valid))
        if option in reader_of:
            try:
                checked[option] = reader_of[option].check({option: value})[option]
            except OptionError as error:
                _reader_name, _, cause = str(error).partition(": ")
                raise document.error((*place, option), f"{name}: {cause}") from None
    return checked


def _trip_table_beside(document: Document, name: Any) -> str | None:
    """`X_trips.tntp` for `X_net.tntp` or `X_flow.tntp`, if there is such a file."""
    trips = str(name).replace("_net.", "_trips.").replace("_flow.", "_trips.")
    return trips if trips != name and (document.folder / trips).is_file() else None
