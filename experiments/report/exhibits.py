"""Writing the files of a study's figures, tables and numbers."""

import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from dlu.base import atomic
from dlu.base.errors import InputError
from experiments.analysis.escaping import file_name, write_csv
from experiments.analysis.groups import groups_named, with_groups
from experiments.analysis.selection import select, why_no_rows
from experiments.analysis.text import followed_by
from experiments.analysis.vocabulary import unmatched
from experiments.config.document import Document
from experiments.config.schema import FigureOutput, Output, TableOutput
from experiments.figures import FIGURES
from experiments.figures.rendering import NothingToDraw
from experiments.figures.sheet import TexFailed
from experiments.report.defaults import default_figures, default_tables, with_sweeps
from experiments.report.numbers import Number, as_json, as_latex, number_from
from experiments.report.outputs import groups_for, read_outputs
from experiments.report.page import Exhibit
from experiments.tables import TABLES, Table


class Exhibits:
    """What a config asks to be drawn from a frame, into a folder. Errors in the config name the `document`."""

    def __init__(self, folder: Path, frame: pd.DataFrame, config: dict[str, Any], document: Document) -> None:
        self._folder = folder
        self._document = document
        self._frame = frame
        self._config = config
        self.labels = _matched(config.get("labels", {}), frame, config.get("groups", {}))
        self._tables: dict[str, Table] = {}  # several numbers may come from one table
        self.faults: list[str] = []  # of the numbers
        self.is_final = True  # false if another attempt may draw more

    def figures(self) -> list[Exhibit]:
        return list(self._write_all("figures", default_figures, self._figure))

    def tables(self) -> list[Exhibit]:
        return list(self._write_all("tables", default_tables, self._table))

    def numbers(self) -> dict[str, Number]:
        """One that cannot be taken is left out, so that a paper which uses it does not compile."""
        found = {}
        for name, output in self._outputs("numbers", self._config.get("numbers", {})).items():
            try:
                found[name] = number_from(self._table_of(self._frame, output).data, output, name)
            except InputError as reason:
                self.faults.append(f"numbers: {name}: {reason}")
                self.is_final = False
        if self._config.get("numbers"):
            atomic.write(self._folder / "numbers.tex", as_latex(found))
            atomic.write(self._folder / "numbers.json", as_json(found))
        return found

    def _outputs(self, key: str, entries: Any) -> dict[Any, Any]:
        """The entries, with what they take from the study."""
        groups = self._config.get("groups", {})
        outputs = read_outputs(self._document, key, entries, self._config.get("defaults", {}))
        for output in outputs.values():
            output.groups = groups_for(output, groups)
            of_other_groups = groups.keys() - output.groups.keys()
            labels = self.labels | output.labels
            output.labels = {name: text for name, text in labels.items() if name not in of_other_groups}
        return outputs

    def _write_all(
        self, key: str, unasked: Callable[[pd.DataFrame], list[Any]], write: Callable[[pd.DataFrame, Any, str], Exhibit]
    ) -> Iterator[Exhibit]:
        """Write the config's `figures` or `tables`. One that cannot be drawn is a warning."""
        (self._folder / key).mkdir()
        frame, entries = self._frame, self._config.get(key)
        if entries is None:
            frame = with_sweeps(frame)
            entries = unasked(frame)
            if "width" in self._config.get("defaults", {}):
                entries = [{option: each[option] for option in each if option != "width"} for each in entries]
        taken: set[str] = set()
        for output in self._outputs(key, entries).values():
            name = _free_name(file_name(output.name or output.kind), taken)
            try:
                yield write(frame, output, name)
            except InputError as reason:
                self.is_final &= not isinstance(reason, TexFailed)
                print(f"warning: {key}/{name} is not drawn: {reason}", file=sys.stderr)
                yield Exhibit(name, f"Not drawn: {reason}.", files={})

    def _figure(self, frame: pd.DataFrame, output: FigureOutput, name: str) -> Exhibit:
        entry = FIGURES[output.kind]
        own = entry.check(output.model_extra or {})
        common = {key: value for key, value in output if key != "kind" and key not in own}
        sheet = entry.function(frame, **own, **common | {"style": [self._config.get("style"), output.style]})
        files = _Files(self._folder, f"figures/{name}")
        sheet.savefig(files.new("png"))
        sheet.set_layout_engine(None)  # the layout stands; with any engine, even "none", each format is drawn twice
        for suffix in dict.fromkeys(["pdf", "svg", sheet.settings.get("savefig.format", "pdf")]):
            if suffix != "png":
                sheet.savefig(files.new(suffix))
        write_csv(sheet.data, files.new("csv"))
        atomic.write(files.new("txt"), sheet.caption + "\n")
        caption = sheet.caption if output.notes else followed_by(sheet.caption, sheet.notes)
        svg = (self._folder / files.names["svg"]).read_bytes()
        return Exhibit(name, caption, files.names, svg=svg, inches=sheet.get_figwidth())

    def _table(self, frame: pd.DataFrame, output: TableOutput, name: str) -> Exhibit:
        table = self._table_of(frame, output)
        files = _Files(self._folder, f"tables/{name}")
        atomic.write(files.new("tex"), table.to_latex(output.caption, output.label, output.transpose, output.notes))
        atomic.write(files.new("md"), table.to_markdown(output.transpose, output.notes))
        write_csv(table.data, files.new("csv"))
        if len(table.instances):
            write_csv(table.instances, files.new("instances.csv"))
        caption = followed_by(output.caption, table.note)
        return Exhibit(name, caption, files.names, grid=table.grid(output.transpose), verdicts=table.verdicts)

    def _table_of(self, frame: pd.DataFrame, output: Output) -> Table:
        entry = TABLES[output.kind]
        options = {"where": output.where, "labels": output.labels, "groups": output.groups}
        options |= entry.check(output.model_extra or {})
        key = repr([output.kind, sorted(options.items())])
        if key not in self._tables:
            _require_rows(frame, output)
            self._tables[key] = entry.function(frame, **options)
        return self._tables[key]


class _Files:
    """Those of one figure or table."""

    def __init__(self, folder: Path, stem: str) -> None:
        self._folder = folder
        self._stem = stem
        self.names: dict[str, str] = {}  # by suffix

    def new(self, suffix: str) -> Path:
        self.names[suffix] = f"{self._stem}.{suffix}"
        return self._folder / self.names[suffix]


def _require_rows(frame: pd.DataFrame, output: Output) -> None:
    if groups_named(output.groups, output.where, None):
        frame = with_groups(frame, output.groups, "seconds", output.where)
    if select(frame, output.where).empty:
        raise NothingToDraw(why_no_rows(frame, output.where))


def _matched(labels: dict[str, str], frame: pd.DataFrame, groups: dict[str, Any]) -> dict[str, str]:
    """Warn once of each key that matches nothing, and leave it out."""
    complaints = unmatched(frame, labels, groups)
    for complaint in complaints.values():
        warnings.warn(complaint, stacklevel=1)
    return {key: text for key, text in labels.items() if key not in complaints}


def _free_name(wanted: str, taken: set[str]) -> str:
    """Number a name that is taken, in any case, and take the result."""
    name, number = wanted, 1
    while name.lower() in taken:
        number += 1
        name = f"{wanted}-{number}"
    taken.add(name.lower())
    return name
