"""Writing everything that is drawn from the stored runs: `runs.csv`, figures, tables, numbers and the report."""

import sys
import tempfile
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from dlu.base.digests import digest_of, file_digest, source_digest
from dlu.base.errors import InputError
from experiments.analysis.caveats import about_demand, caveats
from experiments.analysis.escaping import write_csv
from experiments.config.document import Document
from experiments.config.runs import text_digest, version_of
from experiments.figures.style import parameters
from experiments.report.defaults import opening
from experiments.report.exhibits import Exhibits
from experiments.report.index import is_drawn, replace_drawn
from experiments.report.page import Contents, Exhibit, write_page
from experiments.store.columns import STANDARD, to_frame
from experiments.store.folder import MANIFEST, Folder

# Nothing is drawn, since a part of the data would pass for the whole.
_OF_A_SHARD: dict[str, Any] = {"figures": [], "tables": [], "numbers": {}, "labels": {}}


def redraw(directory: str | PathLike[str]) -> Path:
    """Like `draw`, under the folder's lock. Returns the report's path."""
    folder = Folder(directory)
    folder.manifest()
    with folder.locked():
        draw(folder)
    return folder.path / "report.html"


def draw(folder: Folder) -> pd.DataFrame:
    """Nothing is drawn if all is there, from the same rows, config and code. Returns the folder's frame.

    A number that cannot be taken is an `InputError`, once the rest is drawn.
    """
    manifest, frame = folder.manifest(), to_frame(folder.rows())
    for caveat in caveats(frame):
        print(f"warning: {caveat}", file=sys.stderr)
    for sentence in about_demand(frame):
        print(sentence, file=sys.stderr)
    stamp = _stamp(folder, manifest)
    if is_drawn(folder, stamp):
        return frame
    with tempfile.TemporaryDirectory() as draft:  # The earlier files stay until all the new ones are whole.
        exhibits = _draw_into(Path(draft), folder, manifest, frame)
        replace_drawn(folder, Path(draft), stamp if exhibits.is_final else None)
    if exhibits.faults:
        summary = f"{folder.path}: the runs are kept and the rest is drawn, but these numbers are missing:"
        raise InputError("\n".join([summary, *exhibits.faults]))
    return frame


def _draw_into(draft: Path, folder: Folder, manifest: dict[str, Any], frame: pd.DataFrame) -> Exhibits:
    not_in_csv = [name for name, column in STANDARD.items() if not column.in_csv]
    write_csv(frame.drop(columns=not_in_csv), draft / "runs.csv")
    config = manifest.get("config", {}) | (_OF_A_SHARD if "shard" in manifest else {})
    exhibits = Exhibits(draft, frame, config, Document(None, str(folder.path / MANIFEST)))
    tables, numbers, figures = exhibits.tables(), exhibits.numbers(), exhibits.figures()
    if numbers and len(frame) < manifest.get("runs", 0):
        print(f"warning: the numbers are from {len(frame):,} of {manifest['runs']:,} runs", file=sys.stderr)
    sentences = [*_first_verdicts(tables), *opening(frame, config | {"labels": exhibits.labels})]
    contents = Contents([] if "shard" in manifest else sentences, figures, tables, numbers, exhibits.faults)
    write_page(draft / "report.html", manifest, frame, contents)
    return exhibits


def _stamp(folder: Folder, manifest: dict[str, Any]) -> str:
    # The labels and marks of the built-ins are in the code that `text_digest` covers.
    code = source_digest(Path(__file__).parent.parent), text_digest(), version_of("matplotlib")
    rows = file_digest(folder.record) if folder.record.exists() else None
    return digest_of(rows, manifest, code, parameters())


def _first_verdicts(tables: list[Exhibit]) -> list[str]:
    """Those of the first table that has any: it asks the question that the study was made for."""
    for table in tables:
        if table.verdicts:
            return [*table.verdicts, f'The table "{table.name}" has the numbers behind this.']
    return []
