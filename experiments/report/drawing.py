"""Everything that is drawn from the stored runs: `runs.csv`, figures, tables and the report."""

import sys
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from dlu import atomic
from dlu.errors import InputError
from dlu.registry import OptionError
from experiments.analysis import pairing
from experiments.analysis.caveats import caveats
from experiments.analysis.escaping import file_name, write_csv
from experiments.analysis.selection import require, select
from experiments.config.document import Document
from experiments.config.schema import Config, FigureOutput, Output, validate
from experiments.figures import FIGURES
from experiments.figures.defaults import default_figures
from experiments.figures.sheet import NothingToDraw, draw_sheet
from experiments.report.page import Exhibit, write_page
from experiments.store.columns import to_frame
from experiments.store.folder import Folder
from experiments.tables import TABLES, default_tables

_KINDS: dict[str, tuple[Any, type[Output]]] = {"figures": (FIGURES, FigureOutput), "tables": (TABLES, Output)}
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
    for key, (registry, _) in _KINDS.items():
        for index, output in enumerate(_entries(document, key, getattr(config, key) or [])):
            try:
                entry = registry.find(output.kind)
                options = entry.check(output.model_extra)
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
        remove(folder)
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


def draw(folder: Folder) -> None:
    manifest, frame = folder.manifest(), to_frame(folder.rows())
    document = Document(None, str(folder.path / "manifest.json"))
    write_csv(frame.drop(columns=["sketch", "turn_seconds", "traceback"]), _noted(folder, "runs.csv"))
    for caveat in caveats(frame):
        print(f"warning: {caveat}", file=sys.stderr)
    exhibits: dict[str, list[Exhibit]] = {}
    for key, defaults, make in (("figures", default_figures, _figure), ("tables", default_tables, _table)):
        (folder.path / key).mkdir(exist_ok=True)
        listed = manifest.get("config", {}).get(key)
        exhibits[key] = []
        for output in _entries(document, key, defaults(frame) if listed is None else listed):
            name = stem = file_name(output.name or output.kind)
            taken = {exhibit.name.lower() for exhibit in exhibits[key]}
            for number in range(2, len(taken) + 2):
                name = f"{stem}-{number}" if name.lower() in taken else name
            caption = output.caption or _KINDS[key][0].find(output.kind).summary
            try:
                exhibit = Exhibit(name, caption, make(folder, frame, output, f"{key}/{name}"))
            except (NothingToDraw, InputError) as reason:
                print(f"warning: {key}/{name} is not drawn: {reason}", file=sys.stderr)
                exhibit = Exhibit(name, f"Not drawn: {reason}.", None)
            exhibits[key].append(exhibit)
    write_page(_noted(folder, "report.html"), manifest, frame, exhibits["figures"], exhibits["tables"])


def _noted(folder: Folder, name: str) -> Path:
    with (folder.path / _INDEX).open("a", encoding="utf-8") as index:
        index.write(f"{name}\n")
    return folder.path / name


def _figure(folder: Folder, frame: pd.DataFrame, output: Any, stem: str) -> bytes:
    entry = FIGURES[output.kind]
    options = entry.check(output.model_extra)
    sheet = draw_sheet(entry, frame, output.where, output.by, output.width, output.baseline, options)
    write_csv(sheet.data, _noted(folder, f"{stem}.csv"))
    sheet.savefig(_noted(folder, f"{stem}.png"))
    sheet.set_layout_engine("none")  # the layout stands, and the other formats need not find it again
    for suffix in ("pdf", "svg"):
        sheet.savefig(_noted(folder, f"{stem}.{suffix}"))
    return (folder.path / f"{stem}.svg").read_bytes()


def _table(folder: Folder, frame: pd.DataFrame, output: Output, stem: str) -> Any:
    entry = TABLES[output.kind]
    if select(frame, output.where).empty:
        raise NothingToDraw(f"no run matches {output.where}")
    table = entry.function(frame, where=output.where, **entry.check(output.model_extra or {}))
    write_csv(table.data, _noted(folder, f"{stem}.csv"))
    atomic.write(_noted(folder, f"{stem}.md"), table.to_markdown())
    atomic.write(_noted(folder, f"{stem}.tex"), table.to_latex())
    return table
