"""A config's entries for figures, tables and numbers, and their check before anything runs."""

import re
from collections import defaultdict
from typing import Any

import pandas as pd

from dlu.base.errors import InputError, unknown
from dlu.base.registry import OptionError, Registry
from dlu.solving.metrics import METRICS
from experiments.analysis import pairing
from experiments.analysis.groups import groups_named, members_of
from experiments.analysis.selection import as_columns, require, select
from experiments.config.document import Document
from experiments.config.schema import Config, FigureOutput, NumberOutput, Output, TableOutput, validate
from experiments.figures import FIGURES
from experiments.figures.registry import require_baseline
from experiments.figures.style import settings_of
from experiments.store.roles import METHOD_ROLES
from experiments.store.rounds import ROUND_COLUMNS
from experiments.tables import TABLES

_MODELS: dict[str, type[Output]] = {"figures": FigureOutput, "tables": TableOutput, "numbers": NumberOutput}
_REGISTRIES: dict[str, Registry[Any]] = {"figures": FIGURES, "tables": TABLES, "numbers": TABLES}
_OF_ONE_ENTRY = ("kind", "name", "label", "take", "pick")  # these have no default
_COLUMN_OPTIONS = ("x", "y", "hue", "value", "values", "rows", "columns")  # such an option names a column


def read_outputs(document: Document, key: str, entries: Any, defaults: dict[str, Any]) -> dict[Any, Any]:
    """The entries under `figures` or `tables` by their index, or under `numbers` by name, with their `defaults`."""
    outputs = {}
    for place, entry in entries.items() if key == "numbers" else enumerate(entries):
        if isinstance(entry, str):  # a name alone stands for its kind
            entry = {"kind": entry}
        if isinstance(entry, dict):
            options = _options_of(key, str(entry.get("kind")))
            entry = {option: value for option, value in defaults.items() if option in options} | entry
        outputs[place] = validate(_MODELS[key], entry, document, (key, place))
    return outputs


def _options_of(key: str, kind: str) -> set[str]:
    """Those that an entry of this kind may take from `defaults`."""
    if kind not in _REGISTRIES[key]:
        return set()
    entry = _REGISTRIES[key][kind]
    lacking = ["speedup"] if key == "figures" and not entry.traits.has_speedup else []
    return {*_MODELS[key].model_fields, *entry.options} - {*_OF_ONE_ENTRY, *lacking}


def groups_for(output: Output, study_groups: dict[str, Any]) -> dict[str, Any]:
    """An entry's own groups, and those of the study that it names."""
    baseline = getattr(output, "baseline", None)
    return dict(groups_named(study_groups, output.where, baseline)) | output.groups


def check_outputs(
    document: Document, config: Config, planned: pd.DataFrame, any_column: bool
) -> dict[str, tuple[str, ...]]:
    """Refuse a bad figure or table, and return the columns of the sketches that runs must store, by their ids.

    `any_column` says that a user's function may add columns of any name. Each style in the config becomes its
    settings, so that a results folder does not depend on a style's file.
    """
    try:
        config.style = settings_of(config.style, document.folder) or None
    except InputError as error:
        raise document.error(("style",), error) from None
    _check_defaults(document, config.defaults)
    for name in config.numbers:
        if not re.fullmatch("(?!end)[A-Za-z]+", name):
            rule = "it has only the letters A to Z, and does not begin with 'end'"
            raise document.error(("numbers", name), f"{name!r} cannot name a LaTeX macro: {rule}")
    for name, members in config.groups.items():
        try:
            members_of(planned, name, members)
        except InputError as error:
            raise document.error(("groups", name), error) from None
    sketches: dict[str, set[str]] = defaultdict(set)
    for key, registry in _REGISTRIES.items():
        entries = getattr(config, key) or {}
        for index, output in read_outputs(document, key, entries, config.defaults).items():
            own_keys = entries[index] if isinstance(entries[index], dict) else {}
            try:
                options = registry.find(output.kind).check(output.model_extra)
                if own_keys.get("style"):
                    entries[index]["style"] = settings_of(output.style, document.folder)
                for name, members in output.groups.items():
                    members_of(planned, name, members)
                output.groups = groups_for(output, config.groups)
                _check_columns(output, options, planned, any_column)
            except InputError as error:
                option = (error.option,) if isinstance(error, OptionError) else ()
                is_default = not (config.defaults.keys() - own_keys.keys()).isdisjoint(option)
                raise document.error(("defaults", *option) if is_default else (key, index, *option), error) from None
            if key == "figures" and (column := FIGURES[output.kind].traits.sketch):
                for run_id in _runs_to_sketch(output, planned):
                    sketches[run_id].add(column)
    return {run_id: tuple(sorted(columns)) for run_id, columns in sketches.items()}


def _check_defaults(document: Document, defaults: dict[str, Any]) -> None:
    known = {option for key, registry in _REGISTRIES.items() for kind in registry for option in _options_of(key, kind)}
    for option in defaults:
        if option not in known:
            raise document.error(("defaults", option), f"defaults: {unknown('option', option, known)}")
    for model in _MODELS.values():
        validate(model, defaults | {"kind": "", "take": ""}, document, ("defaults",))
    if "style" in defaults:
        try:
            defaults["style"] = settings_of(defaults["style"], document.folder)
        except InputError as error:
            raise document.error(("defaults", "style"), error) from None


def _check_columns(output: Output, options: dict[str, Any], planned: pd.DataFrame, any_column: bool) -> None:
    named = [] if any_column else [options.get(name) for name in _COLUMN_OPTIONS]
    named = [column for column in named if column != "density"]  # a map works it out
    if isinstance(output, FigureOutput) and FIGURES[output.kind].traits.has_rounds:
        named = [column for column in named if column not in ROUND_COLUMNS]
    for column in (column for each in named for column in as_columns(each)):
        if column not in planned and (metric := column.replace("_", "-")) in METRICS and "-" not in column:
            raise InputError(f"there is no column {column!r} unless the config has `metrics: {metric}`")
    require(planned, getattr(output, "by", None), *named, *output.where)
    baseline = options.get("baseline") or getattr(output, "baseline", None)
    if isinstance(output, FigureOutput):
        require_baseline(output.kind, baseline)
    if baseline and not groups_named(output.groups, {}, baseline):
        pairing.require_present(planned, pairing.as_mapping(planned, baseline))


def _runs_to_sketch(output: Output, planned: pd.DataFrame) -> pd.Series:
    """Of every replicate. A condition that cannot be judged until the runs are made is passed over."""
    not_yet_known = METHOD_ROLES if output.groups else ()
    known = {
        name: value
        for name, value in output.where.items()
        if name not in not_yet_known and (name == "case" or planned[name].notna().all())
    }
    rows = select(planned, known)
    return rows["run_id"][rows["ordering"].notna()]
