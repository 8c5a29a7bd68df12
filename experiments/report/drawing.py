"""Everything that is drawn from the stored runs: `runs.csv`, figures, tables and the report."""

import sys
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from dlu.base import atomic
from dlu.base.digests import digest_of
from dlu.base.errors import InputError
from dlu.base.registry import OptionError
from experiments.analysis import pairing
from experiments.analysis.caveats import caveats
from experiments.analysis.escaping import file_name, write_csv
from experiments.analysis.selection import require, select
from experiments.config.document import Document
from experiments.config.runs import version_of
from experiments.config.schema import Config, FigureOutput, Output, TableOutput, validate
from experiments.figures import FIGURES
from experiments.figures.defaults import default_figures
from experiments.figures.sheet import NothingToDraw, draw_sheet
from experiments.figures.style import parameters, settings_of
from experiments.report.page import Exhibit, Tabled, write_page
from experiments.report.verdicts import default_verdicts
from experiments.store.columns import to_frame
from experiments.store.folder import Folder
from experiments.tables import TABLES, default_tables

_KINDS: dict[str, tuple[Any, type[Output]]] = {"figures": (FIGURES, FigureOutput), "tables": (TABLES, TableOutput)}
_COLUMN_OPTIONS = ("x", "y", "hue", "value", "rows", "columns")
_INDEX = ".drawn"


def _entries(document: Document, key: str, listed: list[Any]) -> list[Output]:
    model = _KINDS[key][1]
    return [
        validate(model, {"kind": entry} if isinstance(entry, str) else entry, document, (key, index))
        for index, entry in enumerate(listed)
    ]


def check(document: Document, config: Config, planned: pd.DataFrame, any_column: bool) -> set[str]:
    """Refuse a bad figure or table before anything runs. Returns the ids of the runs that need a sketch.

    `any_column` says that a user's function may add columns of any name.
    """
    sketched: set[str] = set()
    try:
        config.style = settings_of(config.style, document.folder) or None  # a file's settings are kept, not its name
    except InputError as error:
        raise document.error(("style",), error) from None
    for key, (registry, _) in _KINDS.items():
        for index, output in enumerate(_entries(document, key, getattr(config, key) or [])):
            try:
                entry = registry.find(output.kind)
                options = entry.check(output.model_extra)
                if style := getattr(output, "style", None):
                    getattr(config, key)[index]["style"] = settings_of(style, document.folder)
                columns = [] if any_column else [options.get(name) for name in _COLUMN_OPTIONS]
                require(planned, getattr(output, "by", None), *columns, *output.where)
                if baseline := options.get("baseline") or getattr(output, "baseline", None):
                    pairing.require_present(planned, pairing.as_mapping(planned, baseline))
            except InputError as error:
                at = (error.option,) if isinstance(error, OptionError) else ()
                raise document.error((key, index, *at), error) from None
            if entry.traits.get("sketches"):
                known = {name: value for name, value in output.where.items() if planned[name].notna().all()}
                rows = select(planned, known)
                sketched.update(rows["run_id"][rows["ordering"].notna() & (rows["replicate"] == 1)])
    return sketched


def redraw(directory: str | PathLike[str]) -> Path:
    """Redraw a results folder's figures, tables and report from its stored runs. Returns the report's path."""
    folder = Folder(directory)
    folder.manifest()
    with folder.locked():
        draw(folder)
    return folder.path / "report.html"


def remove(folder: Folder) -> None:
    """Delete what `draw` last wrote, so that nothing stale stays beside new rows. Other files stay."""
    index = folder.path / _INDEX
    if index.exists():
        drawn = set(index.read_text("utf-8").splitlines())
        for path in [*folder.path.glob("*.*"), *folder.path.glob("figures/*"), *folder.path.glob("tables/*")]:
            if path.relative_to(folder.path).as_posix() in drawn:
                path.unlink()
        index.unlink()


def _stamp(folder: Folder, manifest: dict[str, Any]) -> str:
    """Covers all that the drawings depend on."""
    code = [
        path.read_bytes() for path in sorted(Path(__file__).parent.parent.rglob("*")) if path.suffix in (".py", ".j2")
    ]
    return "#" + digest_of(folder.rows(), manifest, code, version_of("matplotlib"), parameters())


def draw(folder: Folder) -> None:
    """Nothing is drawn if all is there, from the same rows, config and code."""
    manifest, frame, index = folder.manifest(), to_frame(folder.rows()), folder.path / _INDEX
    for caveat in caveats(frame):
        print(f"warning: {caveat}", file=sys.stderr)
    with suppress(OSError, ValueError):
        *drawn, stamp = index.read_text("utf-8").splitlines()
        if stamp == _stamp(folder, manifest) and all((folder.path / name).is_file() for name in drawn):
            return
    remove(folder)
    document, config = Document(None, str(folder.path / "manifest.json")), manifest.get("config", {})
    write_csv(frame.drop(columns=["sketch", "turn_seconds", "traceback"]), _noted(folder, "runs.csv"))
    exhibits: dict[str, list[Exhibit]] = {}
    for key, defaults, make in (("figures", default_figures, _figure), ("tables", default_tables, _table)):
        (folder.path / key).mkdir(exist_ok=True)
        exhibits[key] = []
        for output in _entries(document, key, defaults(frame) if config.get(key) is None else config[key]):
            name = stem = file_name(output.name or output.kind)
            taken = {exhibit.name.lower() for exhibit in exhibits[key]}
            for number in range(2, len(taken) + 2):
                name = f"{stem}-{number}" if name.lower() in taken else name
            output.labels = config.get("labels", {}) | output.labels
            try:
                exhibit = Exhibit(name, *make(folder, frame, output, f"{key}/{name}", config.get("style")))
            except (NothingToDraw, InputError) as reason:
                print(f"warning: {key}/{name} is not drawn: {reason}", file=sys.stderr)
                exhibit = Exhibit(name, f"Not drawn: {reason}.", None)
            exhibits[key].append(exhibit)
    verdicts = [verdict for table in exhibits["tables"] if table.content for verdict in table.content.verdicts]
    verdicts = verdicts or default_verdicts(frame, config.get("labels"))
    write_page(_noted(folder, "report.html"), manifest, frame, verdicts, exhibits["figures"], exhibits["tables"])
    _noted(folder, _stamp(folder, manifest))


def _noted(folder: Folder, name: str) -> Path:
    with (folder.path / _INDEX).open("a", encoding="utf-8") as index:
        index.write(f"{name}\n")
    return folder.path / name


def _figure(folder: Folder, frame: pd.DataFrame, output: Any, stem: str, style: Any) -> tuple[str, bytes]:
    output.style = [style, output.style]
    try:
        sheet = draw_sheet(frame, output)
        sheet.savefig(_noted(folder, f"{stem}.png"))
    except ValueError as error:
        if "Parse" not in str(error):
            raise
        raise InputError(f"Matplotlib cannot set the mathematics of a label: {' '.join(str(error).split())}") from None
    write_csv(sheet.data, _noted(folder, f"{stem}.csv"))
    atomic.write(_noted(folder, f"{stem}.txt"), sheet.caption + "\n")
    sheet.set_layout_engine("none")  # the layout stands, and the other formats need not find it again
    for suffix in ("pdf", "svg"):
        sheet.savefig(_noted(folder, f"{stem}.{suffix}"))
    return sheet.caption, (folder.path / f"{stem}.svg").read_bytes()


def _table(folder: Folder, frame: pd.DataFrame, output: Any, stem: str, style: Any) -> tuple[str, Any]:
    entry = TABLES[output.kind]
    if select(frame, output.where).empty:
        raise NothingToDraw(f"no run matches {output.where}")
    table = entry.function(frame, where=output.where, labels=output.labels, **entry.check(output.model_extra or {}))
    write_csv(table.data, _noted(folder, f"{stem}.csv"))
    atomic.write(_noted(folder, f"{stem}.md"), table.to_markdown(output.transpose))
    atomic.write(_noted(folder, f"{stem}.tex"), table.to_latex(output.caption, output.label, output.transpose))
    return f"{output.caption or ''} {table.note}".strip(), Tabled(table.grid(output.transpose), table.verdicts)
