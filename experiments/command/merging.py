"""One results folder from several. It reads the stored rows and manifests alone, and runs no plugin."""

import shutil
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from dlu.base.errors import InputError
from dlu.kernels.counter import ALL_COUNTS
from experiments.command.manifest import Manifest, relative_path
from experiments.command.matching import work_of
from experiments.command.new_folder import new_folder
from experiments.command.terminal import say
from experiments.report.drawing import redraw
from experiments.store.columns import Row
from experiments.store.folder import HISTORY, STORED_FOLDERS, Folder

_OF_THE_INSTANCE = ("n", "m", "q", "costs_digest")
_OF_THE_RUN = ("status", *ALL_COUNTS, "fingerprint")
_ANSWERED = ("ok", "wrong", "negative-cycle")  # any other status may be due to the machine or to a limit
_OF_THE_MACHINE = ("machine", "memory_gib", "jobs", "git_commit")
_OF_ONE_CONFIG = ("config", "config_folder", "objects", "functions")


class _Source(NamedTuple):
    path: Path
    manifest: Manifest
    rows: list[Row]


class _Stored(NamedTuple):
    """A row, and where it is from."""

    row: Row
    source: _Source


def merge(directories: list[Path], out: Path) -> Path:
    """Write the new folder, and return its report."""
    sources = [_Source(path, Folder(path).manifest(), Folder(path).rows()) for path in directories]
    for source in sources:
        if out.resolve().is_relative_to(source.path.resolve()):
            raise InputError(f"{out}: is within {source.path}, which would change; name a new folder beside it")
    for sentence in _differences(sources):
        say(sentence)
    _require_same_files(sources)
    kept, doubles = _one_of_each(sources)
    if doubles:
        say(f"{len(doubles):,} of the runs were in more than one folder. One of each is kept.")
    manifest = _manifest(sources, out, runs=len(kept))
    if missing := _missing_shards(sources):
        say(f"warning: the study is not whole, as these shards are missing: {missing}")
    with new_folder(out) as draft:
        merged = Folder(draft)
        for source in reversed(sources):
            for name in STORED_FOLDERS:
                if (source.path / name).is_dir():
                    shutil.copytree(source.path / name, draft / name, dirs_exist_ok=True, copy_function=shutil.copyfile)
        if history := [*(row for source in sources for row in Folder(source.path).rows(HISTORY)), *doubles]:
            merged.write_rows(history, HISTORY)
        merged.write_rows(_in_order_of_config(kept, sources))
        merged.write_manifest(manifest)
    say(f"{len(kept):,} of {manifest['runs']:,} runs are now in {out}")
    return redraw(out)


def _differences(sources: list[_Source]) -> Iterator[str]:
    """A sentence for each thing in which the folders differ."""
    facts = [_facts(source) for source in sources]
    for name in dict.fromkeys(name for own in facts for name in own):
        folders_with: dict[Any, list[str]] = defaultdict(list)
        for source, own in zip(sources, facts, strict=True):
            if own.get(name) is not None:
                folders_with[own[name]].append(str(source.path))
        if len(folders_with) > 1:
            listed = "; ".join(f"{value} in {', '.join(folders)}" for value, folders in folders_with.items())
            yield f"warning: the folders differ in {name}: {listed}"
    first, *others = (source.manifest.get("config", {}) for source in sources)
    keys = dict.fromkeys(key for other in others for key in first | other if first.get(key) != other.get(key))
    if keys:
        yield f"warning: the configs differ in {', '.join(keys)}; the figures follow that of {sources[0].path}"


def _facts(source: _Source) -> dict[str, Any]:
    """The machines, the versions, and the digests of code and inputs, in short."""
    manifest = source.manifest
    versions = manifest.get("versions", {})
    ingredients = {
        name.rstrip(","): value[:12]
        for name, value in manifest.get("ingredients", {}).items()
        if name.lower() not in versions
    }
    machines = sorted({row["machine"] for row in source.rows if "machine" in row})
    machine = {"machine": " and ".join(machines)} if machines else {}
    return {key: manifest.get(key) for key in _OF_THE_MACHINE} | machine | versions | ingredients


def _require_same_files(sources: list[_Source]) -> None:
    """Two versions of a file have one name, so they would be pooled as replicates of one case."""
    first_with: dict[str, _Source] = {}
    for source in sources:
        for name, digest in source.manifest.get("ingredients", {}).items():
            first = first_with.setdefault(name, source)
            if name.startswith("file ") and first.manifest["ingredients"][name] != digest:
                raise InputError(
                    f"{first.path} and {source.path} were run on different contents of the {name}, "
                    "and their rows would be pooled. Nothing was merged"
                )


def _one_of_each(sources: list[_Source]) -> tuple[list[Row], list[Row]]:
    """The rows to keep, and their doubles.

    An instance takes its rows from the folder that answered most of its runs, so that rivals stay timed together.
    """
    copies: dict[object, list[_Stored]] = defaultdict(list)
    of_instance: dict[str, list[_Stored]] = defaultdict(list)
    work_by_id: dict[str, object] = {}  # a comment in a plugin changes the id of an instance, and not that of a run
    answers: Counter[tuple[str, Path]] = Counter()
    for source in sources:
        for row, work in zip(source.rows, work_of(source.rows, ("instance",)), strict=True):
            copies[work_by_id.setdefault(row["run_id"], work)].append(_Stored(row, source))
            of_instance[row["instance"]].append(_Stored(row, source))
            answers[row["instance"], source.path] += row["status"] in _ANSWERED
    for stored in of_instance.values():
        _require_agreement(stored, _OF_THE_INSTANCE)
    kept, doubles = [], []
    for stored in copies.values():
        answered = [each for each in stored if each.row["status"] in _ANSWERED]
        for chosen in {each.row.get("chosen") for each in answered}:  # `auto` may choose another solver elsewhere
            _require_agreement([each for each in answered if each.row.get("chosen") == chosen], _OF_THE_RUN)
        best = max(answered or stored, key=lambda each: answers[each.row["instance"], each.source.path])
        kept.append(best.row)
        doubles += [each.row for each in stored if each is not best]
    return kept, doubles


def _require_agreement(stored: list[_Stored], columns: tuple[str, ...]) -> None:
    for column in columns:
        by_value = {each.row.get(column): each for each in stored if each.row.get(column) is not None}
        if len(by_value) > 1:
            row = stored[0].row
            method = ", ".join(filter(None, [row["algorithm"], row.get("ordering")]))
            values = " and ".join(
                f"{value} in {each.source.path} (run {each.row['run_id'][:8]})" for value, each in by_value.items()
            )
            raise InputError(
                f"the folders disagree on {column} for {method} on {row['graph']}, replicate {row['replicate']}: "
                f"{values}. Nothing was merged"
            )


def _in_order_of_config(rows: list[Row], sources: list[_Source]) -> list[Row]:
    """Shards say where their runs stand in the whole study, so that it is drawn as if it had run in one piece."""
    places: dict[str, int] = {}
    for source in sources:
        places |= source.manifest.get("shard", {}).get("places", {})
    is_known = all(row["run_id"] in places for row in rows)
    return sorted(rows, key=lambda row: places[row["run_id"]]) if is_known else rows


def _missing_shards(sources: list[_Source]) -> str:
    shards = [source.manifest.get("shard", {}) for source in sources]
    sizes = {shard.get("of") for shard in shards}
    if len(sizes) > 1 or (of := sizes.pop()) is None:
        return ""
    present = {shard["number"] for shard in shards}
    return ", ".join(f"{number}/{of}" for number in range(1, of + 1) if number not in present)


def _manifest(sources: list[_Source], out: Path, runs: int) -> Manifest:
    """The first folder's, with what the others add. Other configs are kept, for `experiments.instance`."""
    manifests = [_moved(source, out) for source in sources]
    planned = [each.get("shard", {}).get("runs_in_all", each.get("runs", 0)) for each in manifests]
    merged: Manifest = {key: value for key, value in manifests[0].items() if key != "shard"} | {
        "runs": max(runs, *planned)
    }
    for key in ("ingredients", "inputs"):
        values: dict[str, dict[str, None]] = defaultdict(dict)
        for name, value in (item for each in manifests for item in each.get(key, {}).items()):
            values[name][value] = None
        if values:
            merged[key] = {name: " or ".join(distinct) for name, distinct in values.items()}
    merged["input_warnings"] = list(
        dict.fromkeys(text for each in manifests for text in each.get("input_warnings", []))
    )
    merged["merged"] = []
    for each in (part for manifest in manifests for part in manifest.get("merged", [manifest])):
        is_other = each.get("config") != merged.get("config")
        keys = ("versions", *_OF_THE_MACHINE, *(_OF_ONE_CONFIG if is_other else ()))
        merged["merged"].append({key: each[key] for key in keys if key in each})
    return merged


def _moved(source: _Source, out: Path) -> Manifest:
    """Its manifest, with the way to each config's folder as it is from the new one."""

    def moved(manifest: Manifest) -> Manifest:
        if "config_folder" not in manifest:
            return manifest
        config_folder = (source.path.resolve() / manifest["config_folder"]).resolve()
        return manifest | {"config_folder": relative_path(config_folder, start=out)}

    manifest = moved(source.manifest)
    if "merged" in manifest:
        own_config = {key: manifest[key] for key in _OF_ONE_CONFIG if key in manifest}
        manifest = manifest | {"merged": [own_config | moved(part) for part in manifest["merged"]]}
    return manifest
