"""Writing everything that is drawn from the stored runs: `runs.csv`, figures, tables and the report.

The file `.drawn` lists what was written, and ends with a stamp of all that it depended on.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from dlu.base import atomic
from dlu.base.digests import digest_of, source_digest
from dlu.base.errors import InputError
from experiments.analysis.caveats import caveats
from experiments.analysis.escaping import file_name, write_csv
from experiments.analysis.groups import with_groups
from experiments.analysis.selection import select
from experiments.analysis.vocabulary import unmatched
from experiments.config.document import Document
from experiments.config.runs import text_digest, version_of
from experiments.config.schema import FigureOutput, TableOutput
from experiments.figures import FIGURES
from experiments.figures.rendering import NothingToDraw
from experiments.figures.style import parameters
from experiments.report.defaults import default_figures, default_tables, opening, with_sweeps
from experiments.report.outputs import groups_for, read_outputs
from experiments.report.page import Exhibit, write_page
from experiments.store.columns import STANDARD, to_frame
from experiments.store.folder import MANIFEST, Folder
from experiments.tables import TABLES

_INDEX = ".drawn"


def redraw(directory: str | PathLike[str]) -> Path:
    """Like `draw`, under the folder's lock. Returns the report's path."""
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


def draw(folder: Folder) -> None:
    """Nothing is drawn if all is there, from the same rows, config and code."""
    manifest, rows = folder.manifest(), folder.rows()
    frame, config = to_frame(rows), manifest.get("config", {})
    for caveat in caveats(frame):
        print(f"warning: {caveat}", file=sys.stderr)
    # The labels and marks of the built-ins are in the code that `text_digest` covers.
    code = source_digest(Path(__file__).parent.parent), text_digest(), version_of("matplotlib")
    stamp = "#" + digest_of(rows, manifest, code, parameters())
    if _is_drawn(folder, stamp):
        return
    remove(folder)
    not_in_csv = [name for name, column in STANDARD.items() if not column.in_csv]
    write_csv(frame.drop(columns=not_in_csv), _listed(folder, "runs.csv"))
    config = config | {"labels": _matched(config.get("labels", {}), frame, config.get("groups", {}))}
    figures = list(_exhibits(folder, frame, config, "figures", default_figures, _figure))
    tables = list(_exhibits(folder, frame, config, "tables", default_tables, _table))
    sentences = [*_first_verdicts(tables), *opening(frame, config)]
    write_page(_listed(folder, "report.html"), manifest, frame, sentences, figures, tables)
    _listed(folder, stamp)


def _first_verdicts(tables: list[Exhibit]) -> list[str]:
    """Those of the first table that has any: it asks the question that the study was made for."""
    for table in tables:
        if table.verdicts:
            return [f"From the table {table.name}: {verdict}" for verdict in table.verdicts]
    return []


def _matched(labels: dict[str, str], frame: pd.DataFrame, groups: dict[str, Any]) -> dict[str, str]:
    """Warn once of each key that matches nothing, and leave it out."""
    complaints = unmatched(frame, labels, groups)
    for complaint in complaints.values():
        warnings.warn(complaint, stacklevel=1)
    return {key: text for key, text in labels.items() if key not in complaints}


def _is_drawn(folder: Folder, stamp: str) -> bool:
    try:
        *drawn, last_line = (folder.path / _INDEX).read_text("utf-8").splitlines()
    except (OSError, ValueError):
        return False
    return last_line == stamp and all((folder.path / name).is_file() for name in drawn)


def _listed(folder: Folder, name: str) -> Path:
    """Add a file to the index, before it is written, and return its path."""
    with (folder.path / _INDEX).open("a", encoding="utf-8") as index:
        index.write(f"{name}\n")
    return folder.path / name


def _exhibits(
    folder: Folder,
    frame: pd.DataFrame,
    config: dict[str, Any],
    key: str,
    defaults: Callable[[pd.DataFrame], list[Any]],
    write: Callable[[Folder, pd.DataFrame, Any, str], Exhibit],
) -> Iterator[Exhibit]:
    """Write the config's `figures` or `tables`. One that cannot be drawn is a warning."""
    (folder.path / key).mkdir(exist_ok=True)
    entries = config.get(key)
    if entries is None:
        frame = with_sweeps(frame)
        entries = defaults(frame)
    taken: set[str] = set()
    for output in read_outputs(Document(None, str(folder.path / MANIFEST)), key, entries):
        name = _free_name(file_name(output.name or output.kind), taken)
        output.groups = groups_for(output, config.get("groups", {}))
        of_other_groups = config.get("groups", {}).keys() - output.groups.keys()
        labels = config["labels"] | output.labels
        output.labels = {name: text for name, text in labels.items() if name not in of_other_groups}
        if key == "figures":
            output.style = [config.get("style"), output.style]
        try:
            yield write(folder, frame, output, name)
        except InputError as reason:
            print(f"warning: {key}/{name} is not drawn: {reason}", file=sys.stderr)
            yield Exhibit(name, f"Not drawn: {reason}.")


def _free_name(wanted: str, taken: set[str]) -> str:
    """Number a name that is taken, in any case, and take the result."""
    name, number = wanted, 1
    while name.lower() in taken:
        number += 1
        name = f"{wanted}-{number}"
    taken.add(name.lower())
    return name


def _figure(folder: Folder, frame: pd.DataFrame, output: FigureOutput, name: str) -> Exhibit:
    entry, stem = FIGURES[output.kind], f"figures/{name}"
    own = entry.check(output.model_extra or {})
    common = {key: value for key, value in output if key != "kind" and key not in own}
    try:
        sheet = entry.function(frame, **own, **common)
        sheet.savefig(_listed(folder, f"{stem}.png"))
    except ValueError as error:
        if "Parse" not in str(error):
            raise
        raise InputError(f"Matplotlib cannot set the mathematics of a label: {' '.join(str(error).split())}") from None
    write_csv(sheet.data, _listed(folder, f"{stem}.csv"))
    atomic.write(_listed(folder, f"{stem}.txt"), sheet.caption + "\n")
    sheet.set_layout_engine(None)  # the layout stands; with any engine, even "none", each format is drawn twice
    for suffix in ("pdf", "svg"):
        sheet.savefig(_listed(folder, f"{stem}.{suffix}"))
    return Exhibit(name, sheet.caption, svg=(folder.path / f"{stem}.svg").read_bytes())


def _table(folder: Folder, frame: pd.DataFrame, output: TableOutput, name: str) -> Exhibit:
    entry, stem = TABLES[output.kind], f"tables/{name}"
    if select(with_groups(frame, output.groups, "seconds", output.where), output.where).empty:
        raise NothingToDraw(f"no run matches {output.where}")
    common = {"where": output.where, "labels": output.labels, "groups": output.groups}
    table = entry.function(frame, **common, **entry.check(output.model_extra or {}))
    if len(table.instances):
        write_csv(table.instances, _listed(folder, f"{stem}.instances.csv"))
    write_csv(table.data, _listed(folder, f"{stem}.csv"))
    atomic.write(_listed(folder, f"{stem}.md"), table.to_markdown(output.transpose))
    atomic.write(_listed(folder, f"{stem}.tex"), table.to_latex(output.caption, output.label, output.transpose))
    caption = f"{output.caption or ''} {table.note}".strip()
    return Exhibit(name, caption, grid=table.grid(output.transpose), verdicts=table.verdicts)
