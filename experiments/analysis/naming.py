"""Display names: what a paper would call the things that a frame names in config syntax."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from string import Formatter
from typing import Any

import pandas as pd

from dlu.base.display import Display
from dlu.base.errors import InputError
from dlu.base.registry import Registry
from experiments.analysis.labels import Label, Named, Part, Setting, Value
from experiments.analysis.text import Text, joined, plain
from experiments.analysis.vocabulary import as_key, unmatched
from experiments.store.columns import label_of
from experiments.store.roles import METHOD_ROLES, REGISTRIES_OF
from generators.shares import share_of

# Options that read better than their name followed by their value. `{s}` is the ending of a plural.
_OPTION_PHRASES = {
    "n": "{value} nodes",
    "m": "m = {value}",
    "q": "q = {value}",
    "threads": "{value} thread{s}",
    "rounds": "{value} round{s}",
    "scale": "lengths \u00d7 {value}",
}
# A flag is shown by its name if it is on, and not at all if it is off, except these.
_FLAG_PHRASES = {
    ("directed", True): "",
    ("directed", False): "undirected",
    ("ordered", False): "unordered",
    ("reweight", True): "reweighted",
}
_UNIT = re.compile(r" \((s|MiB)\)$")


class Naming:
    """The author's `labels`, over those that the built-ins and the columns of a frame declare."""

    def __init__(self, frame: pd.DataFrame, labels: Mapping[Any, str] | None = None, groups: Any = None) -> None:
        if not isinstance(labels, Mapping | None):
            raise InputError(f"labels should map names to text, not {labels!r:.60}")
        for warning in unmatched(frame, labels or {}, groups if isinstance(groups, Mapping) else ()).values():
            warnings.warn(warning, stacklevel=3)
        self._columns = frame.iloc[:0]
        self._authored = {as_key(name): Text.authored(str(text)) for name, text in (labels or {}).items()}

    def column(self, name: str, unit: bool = True) -> Text:
        text = self._authored.get(name) or plain(label_of(self._columns, name))
        return text if unit else Text((*text.pieces[:-1], _UNIT.sub("", text.pieces[-1])))

    def name(self, name: str) -> Text:
        """Of something that declares no label, such as a group."""
        return self._authored.get(name) or plain(name)

    def show(self, label: Label) -> Text:
        """Flags that are off are not shown, unless nothing else would be."""
        return joined(", ", self.pieces(label) or [plain(label)])

    def pieces(self, part: Part) -> list[Text]:
        """What `show` joins with commas."""
        if as_key(part) in self._authored:
            pieces = [self._authored[as_key(part)]]
        elif isinstance(part, Label):
            pieces = [piece for each in part.parts for piece in self.pieces(each)]
        elif isinstance(part, Named):
            pieces = self._named(part)
        elif isinstance(part, Setting):
            pieces = [self._setting(part)]
        else:
            pieces = [plain(_label_of_value(part))]
        return [piece for piece in pieces if str(piece)]

    def show_apart(self, labels: Iterable[Label]) -> tuple[list[Text], list[Text]]:
        """Each label less the pieces that all have, and those pieces. Nothing goes if any label would be left empty."""
        labels = list(labels)
        pieces = [self.pieces(label) for label in labels]
        common = [piece for piece in pieces[0] if all(piece in each for each in pieces)] if pieces else []
        rests = [[piece for piece in each if piece not in common] for each in pieces]
        if not all(rests):
            return list(map(self.show, labels)), []
        folders = {rest[0].pieces[0].rpartition("/")[0] for rest in rests}
        if len(folders) == 1 and (folder := folders.pop()) and all(map(_is_file, labels)):
            rests = [[plain(str(first).removeprefix(f"{folder}/")), *others] for first, *others in rests]
            common.append(plain(f"files in {folder}/"))
        return [joined(", ", rest) for rest in rests], common

    def tally(self, labels: Iterable[Label]) -> str:
        """Each distinct label and how often it occurs, such as "DLU1 (3); Dijkstra (1)"."""
        return "; ".join(f"{self.show(label)} ({count})" for label, count in Counter(labels).items())

    def _named(self, named: Named) -> list[Text]:
        display = _display(named.name, REGISTRIES_OF[named.role]) if named.title is None else Display(named.title)
        title, used = self._title(named, display)
        options = [self._setting(option) for option in named.without(used).options]
        if named.role in METHOD_ROLES and any(map(str, options)):
            return [title.plus(" (", joined(", ", options), ")")]
        return [title, *options]

    def _title(self, named: Named, display: Display) -> tuple[Text, set[str]]:
        """The name, and the options that it has taken in."""
        values = {option.name: option for option in named.options}
        if display.kinds and "kind" in values:
            kind = values["kind"].text
            return self._authored.get(kind) or plain(display.kinds.get(kind, kind)), {"kind"}
        authored = self._authored.get(as_key(named.name)) or self._authored.get(named.file_name)
        title = authored or plain(display.label)
        for phrase in display.phrase:
            needed = {field for _, field, _, _ in Formatter().parse(phrase) if field} - {"label", "s"}
            if needed <= values.keys() and (authored is None or "{label}" in phrase):
                return _filled(phrase, {name: values[name] for name in needed}, title), needed
        return title, set()

    def _setting(self, setting: Setting) -> Text:
        if setting.name in self._authored:
            return self._authored[setting.name].plus(" = ", _number(setting))
        words = setting.name.replace("_", " ")
        if isinstance(setting.value, bool):
            return plain(_FLAG_PHRASES.get((setting.name, setting.value), words if setting.value else ""))
        if setting.name in _OPTION_PHRASES:
            return _filled(_OPTION_PHRASES[setting.name], {"value": setting})
        return plain(f"{words} ").plus(self._value(setting))

    def _value(self, setting: Setting) -> Text | str:
        """Text may name something that has a label, as the `start` of an ordering does."""
        if not isinstance(setting.value, str):
            return _number(setting)
        name, bracket, options = setting.text.partition("(")
        authored = self._authored.get(name) or self._authored.get(name.rpartition("/")[2])
        return authored.plus(bracket, options) if authored else _number(setting)


def _is_file(label: Label) -> bool:
    first = next(label.leaves(), None)
    return isinstance(first, Named) and first.title is not None


def _display(name: str, registries: Iterable[Registry[Any]]) -> Display:
    return next((registry[name].display for registry in registries if name in registry), Display(name))


def _label_of_value(value: Value) -> str:
    """Several columns hold the bare name of a built-in: `family` and `pattern`, and others such as `chosen`."""
    if value.column == "kind":
        kinds = (entry.display.kinds for registry in REGISTRIES_OF["graph"] for entry in registry.values())
        return next((labels[value.text] for labels in kinds if value.text in labels), value.text)
    roles = {"family": ["graph"], "pattern": ["pairs"]}.get(value.column, METHOD_ROLES)
    return _display(value.text, [registry for role in roles for registry in REGISTRIES_OF[role]]).label


def _filled(phrase: str, settings: Mapping[str, Setting], label: Text | str = "") -> Text:
    is_one = all(setting.text == "1" for setting in settings.values())
    text = plain("")
    for literal, field, _, as_written in Formatter().parse(phrase):
        text = text.plus(literal)
        if field == "label":
            text = text.plus(label)
        elif field == "s":
            text = text.plus("" if is_one else "s")
        elif field:
            text = text.plus(settings[field].text if as_written else _number(settings[field]))
    return text


def _number(setting: Setting) -> str:
    """A whole number gets its thousands separated. Text stays as it is, even if it is digits."""
    if share_of(setting.name, setting.value):
        return f"{setting.text} of n"
    is_whole = not isinstance(setting.value, str) and setting.text.isdecimal()
    return f"{int(setting.text):,}" if is_whole else setting.text
