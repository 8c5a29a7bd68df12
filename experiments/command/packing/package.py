"""Writing the package, once the study's inputs are known to be those of its results."""

import shutil
import warnings
from pathlib import Path

import jinja2

from dlu.base import atomic
from dlu.base.errors import InputError
from experiments.analysis.escaping import file_name
from experiments.command.manifest import Manifest, describe_sources
from experiments.command.matching import work_of
from experiments.command.new_folder import draft_beside, new_folder
from experiments.command.packing import software
from experiments.command.packing.layout import Layout
from experiments.command.rebuilding import stored_documents
from experiments.command.terminal import say
from experiments.config.document import as_yaml
from experiments.config.runs import CODE_INGREDIENT, Run, this_code
from experiments.config.sweep import Study, read_study
from experiments.config.user_code.plugins import unload_plugins
from experiments.report.drawing import draw
from experiments.store.columns import Row
from experiments.store.describing import describe_runs
from experiments.store.folder import Folder
from generators.datasets import DATASETS


def pack(directory: Path, out: Path) -> None:
    """`out` is a new or empty folder, or a new zip archive."""
    if out.suffix.lower() != ".zip":
        with new_folder(out) as draft:
            _write(Folder(directory), draft)
        return
    if out.exists():
        raise InputError(f"{out}: exists already; name a new file")
    with draft_beside(out) as draft:
        (draft / "package").mkdir()
        _write(Folder(directory), draft / "package")
        Path(shutil.make_archive(str(draft / "package"), "zip", draft / "package")).rename(out)


def _write(stored: Folder, package: Path) -> None:
    manifest, rows = stored.manifest(), stored.rows()
    study = _unchanged_study(stored, manifest)
    places = _places_of_rows(rows, study, stored)
    layout = Layout(study)
    name = file_name(str(study.config.name))
    packed = _write_study(study, layout, package / f"{name}.yaml")
    _warn_of_files_outside(packed, package)

    results = Folder(package / "results" / name)
    results.path.mkdir(parents=True)
    runs = [(study.runs[place], packed.runs[place]) for place in places]
    results.write_rows(_under_new_ids(layout.renamed(row), *both) for row, both in zip(rows, runs, strict=True))
    for before, after in {run.instance.id: new.instance.id for run, new in runs}.items():
        if stored.sequence_path(before).exists():
            _copy(stored.sequence_path(before), results.sequence_path(after))
    for pickled in packed.document.objects.values():
        results.keep_object(*pickled)
    own = {"config": packed.config.model_dump(), "runs": len(packed.runs)} | describe_sources(packed, results)
    results.write_manifest(layout.renamed(_without_other_configs(manifest)) | own)
    draw(results)

    software.write_wheel(package / software.WHEEL)
    atomic.write(package / "requirements.txt", software.requirements(study, manifest.get("versions", {})))
    atomic.write(package / "README.md", _readme(packed, name, manifest, rows))


def _unchanged_study(stored: Folder, manifest: Manifest) -> Study:
    """The study of the stored config, whose files and plugins must be as they were."""
    problems = []
    for document in stored_documents(stored, manifest):
        try:
            with warnings.catch_warnings(action="ignore"):  # they were given when the study ran
                study = read_study(document)
        except InputError as error:
            problems.append(error)
            continue
        _require_same_inputs(study, stored, manifest.get("ingredients"))
        return study
    raise problems[0]


def _require_same_inputs(study: Study, stored: Folder, before: dict[str, str] | None) -> None:
    if before is None:
        if study.config.plugins:
            say(f"warning: {stored.path} is from a release that kept no digest of plugins, so they are not checked")
        return
    now = {each for run in study.runs for choice in run.choices for each in choice.ingredients()}
    changes = sorted(
        each.change.format(name=each.name) for each in now if before.get(each.name, each.value) != each.value
    )
    if changes:
        raise InputError(f"{stored.path}: since the run, {'; '.join(changes)}. Restore it, or run the study again")


def _places_of_rows(rows: list[Row], study: Study, stored: Folder) -> list[int]:
    """Per row, the place of its run in the study. A row of another version of dlu has another id than its run."""
    by_id = {run.id: place for place, run in enumerate(study.runs)}
    planned = work_of(list(describe_runs(study.runs).values()), ("instance",))
    by_work = {work: place for place, work in enumerate(planned)}
    places = []
    for row, work in zip(rows, work_of(rows, ("instance",)), strict=True):
        place = by_id.get(row["run_id"], by_work.get(work))
        if place is None:
            raise InputError(
                f"{stored.path}: its config no longer gives run {row['run_id'][:8]} on {row['graph']}. An input has "
                "changed since the run, or the row was merged from another config; run the study on this folder again"
            )
        places.append(place)
    if len(places) < len(study.runs):
        say(f"warning: the study is unfinished: {len(places):,} of {len(study.runs):,} runs")
    return places


def _write_study(study: Study, layout: Layout, config_path: Path) -> Study:
    """Write the config with all that it needs, and read it from there."""
    package = config_path.parent
    for place, path in layout.copies.items():
        _copy(path, package / place)
    for pickled in study.document.objects.values():
        Folder(package).keep_object(*pickled)
    config = layout.config(study.config.model_dump(exclude_defaults=True))
    if pickles := [f"objects/{each.digest}.pickle" for each in study.document.pickled_functions().values()]:
        config["plugins"] = [*(name for name in config.get("plugins", []) if not name.endswith(".pickle")), *pickles]
    atomic.write(config_path, as_yaml(config))
    unload_plugins()
    try:
        with warnings.catch_warnings(action="ignore"):
            return read_study(config_path)
    except InputError as error:
        cause = str(error).replace(f"{package}/", "")
        raise InputError(
            f"the study does not stand alone; a plugin must list its files in `depends`: {cause}"
        ) from None
    finally:
        unload_plugins()


def _copy(path: Path, copy: Path) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(path, copy)
    copy.chmod(path.stat().st_mode | 0o600)  # a plugin may depend on a program


def _warn_of_files_outside(packed: Study, package: Path) -> None:
    functions = {choice.name: choice.users_function for run in packed.runs for choice in run.choices}
    for name, function in functions.items():
        for path, _ in function.depends if function else ():
            if not path.resolve().is_relative_to(package):
                say(f"warning: {name} depends on {path} by its full path, so it will not find the copy in the package")


def _under_new_ids(row: Row, before: Run, after: Run) -> Row:
    """The name of a file is part of the ids. A row that was out of date stays so."""
    run_id = after.id if row["run_id"] == before.id else row["run_id"]
    return row | {"run_id": run_id, "instance": after.instance.id}


def _without_other_configs(manifest: Manifest) -> Manifest:
    kept = {key: value for key, value in manifest.items() if key not in ("shard", "config_folder")}
    if "merged" in kept:
        kept["merged"] = [{key: part.get(key) for key in ("machine", "versions")} for part in kept["merged"]]
    return kept


def _readme(study: Study, name: str, manifest: Manifest, rows: list[Row]) -> str:
    has_other_code = manifest.get("ingredients", {}).get(CODE_INGREDIENT) != this_code().bare
    if has_other_code:
        say("warning: dlu has changed since the run, and the package gets the present version; its README says so")
    graphs = [run.instance.graph for run in study.runs]
    template = jinja2.Template(Path(__file__).with_name("README.md.j2").read_text("utf-8"), trim_blocks=True)
    return template.render(
        study=study.config,
        name=name,
        runs=len(rows),
        manifest=manifest,
        machines=sorted({row["machine"] for row in rows if "machine" in row}),
        has_other_code=has_other_code,
        has_code=bool(study.config.plugins or study.document.objects),
        credits={graph.name: DATASETS[graph.name].traits for graph in graphs if graph.kind == "dataset"},
    )
