"""The part of a row that comes from the config: what was run, on what, and with which options."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from dlu.algorithms import ALGORITHMS
from dlu.base.registry import REQUIRED, Entry
from experiments.config.runs import Choice, Run, option_text
from experiments.store.columns import STANDARD, Row, named_at_run_time
from experiments.store.roles import REGISTRIES, ROLES
from generators.costs import COSTS
from generators.shares import share_of

# An option of a role that means the same as the standard column of its name.
_SAME_AS_STANDARD = {("graph", "n"), ("graph", "directed"), ("costs", "rounds"), ("algorithm", "threads")}


def describe_runs(runs: list[Run]) -> dict[str, Row]:
    """Per run id, the columns that come from the config. They are written anew whenever a row is kept."""
    # By role and name: the options that any entry of the config sets, and those that it sets to no default.
    given: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    changed: dict[tuple[str, str], set[str]] = defaultdict(set)
    for run in runs:
        for role, choice in _choices(run):
            given[role, choice.name] |= dict.fromkeys(choice.given)
            changed[role, choice.name].update(choice.options)
    columns = _option_columns(given)
    described = {}
    for run in runs:
        shown = {role: _with_options(choice, changed[role, choice.name]) for role, choice in _choices(run)}
        if run.instance.scale is not None:
            shown["graph"] = shown["graph"]._replace(options=shown["graph"].options | {"scale": run.instance.scale})
        row = {**_standard_columns(run, shown), "scale": run.instance.scale}
        for role, choice in shown.items():
            for option in given[role, choice.name]:
                value = choice.given.get(option, _default(choice, option))
                clashes = _clashes_with_standard_column(choice, option, value)
                row[f"{role}_{option}" if clashes else columns[role, option]] = value
        described[run.id] = named_at_run_time({name: value for name, value in row.items() if value is not None})
    return described


def _choices(run: Run) -> Iterator[tuple[str, Choice]]:
    choices = run.instance.graph, run.instance.pairs, run.instance.costs, run.ordering, run.algorithm
    return ((role, choice) for role, choice in zip(ROLES, choices, strict=True) if choice is not None)


def _with_options(choice: Choice, names: set[str]) -> Choice:
    """A default is spelt out where it is one of the values of a sweep."""
    return choice._replace(options={name: value for name, value in choice.given.items() if name in names})


def _option_columns(given: dict[tuple[str, str], dict[str, None]]) -> dict[tuple[str, str], str]:
    """Per role and option, its column: the option's name, after the role's if that is taken."""
    columns: dict[tuple[str, str], str] = {}
    for (role, _), options in sorted(given.items(), key=lambda item: ROLES.index(item[0][0])):
        for option in options:
            if (role, option) not in columns:
                is_standard = option in STANDARD and (role, option) not in _SAME_AS_STANDARD
                columns[role, option] = f"{role}_{option}" if is_standard or option in columns.values() else option
    return columns


def _entry(choice: Choice) -> Entry[Any] | None:
    """None for a file or an object."""
    return REGISTRIES[choice.kind][choice.name] if choice.kind in REGISTRIES else None


def _clashes_with_standard_column(choice: Choice, option: str, value: Any) -> bool:
    """A plugin's `n`, or SPLIB's, need not be the number of nodes, so it may not go into the column `n`.

    Nor are the most `rounds` of column generation their number.
    """
    entry = _entry(choice)
    if entry is None or option not in STANDARD:
        return False
    if option == "threads" and type(value) is int:
        return False
    if entry.plugin is not None:
        return True
    if entry.kind == COSTS.kind:
        return not entry.traits.exact_rounds
    return entry.kind == "family" and not entry.traits.exact_n


def _default(choice: Choice, option: str) -> Any:
    entry = _entry(choice)
    if entry is None or option not in entry.options or entry.options[option].default is REQUIRED:
        return None
    return entry.options[option].default


def _share_asked_for(pairs: Choice) -> float | None:
    """The pairs per node, if the config states them. The frame works out the others."""
    pattern = _entry(pairs)
    if pattern is None or not pattern.traits.counts_pairs:
        return None
    share = share_of("count", pairs.given.get("count"))
    return None if share is None else float(share)


def _storable(options: dict[str, Any]) -> dict[str, Any]:
    """A value that JSON would not give back as it is, such as a tuple or a path, is kept as its text."""
    return {name: value if _survives_json(value) else option_text(value) for name, value in options.items()}


def _survives_json(value: Any) -> bool:
    try:
        return option_text(json.loads(json.dumps(value))) == option_text(value)
    except (TypeError, ValueError):
        return False


def _standard_columns(run: Run, shown: dict[str, Choice]) -> Row:
    instance, graph = run.instance, shown["graph"]
    ordering, costs = shown.get("ordering"), shown.get("costs")
    return {
        "run_id": run.id,
        "graph": graph.label,
        "family": graph.name if graph.kind == "family" else graph.kind,
        "replicate": instance.replicate,
        "seed": instance.seed,
        "pattern": instance.pairs.name if instance.pairs.kind == "pattern" else instance.pairs.kind,
        "pairs_per_node": _share_asked_for(instance.pairs),
        "ordering": ordering.name if ordering else None,
        "algorithm": run.algorithm.name,
        "paths": run.paths,
        "part": run.part,
        "instance": instance.id,
        "pairs": shown["pairs"].label,
        "costs": costs.label if costs else None,
        "ordering_options": ordering.settings if ordering and ordering.options else None,
        "algorithm_options": shown["algorithm"].settings or None,
        "option_values": {role: _storable(choice.options) for role, choice in shown.items() if choice.options},
        "own_clock": ALGORITHMS[run.algorithm.name].traits.own_clock or None,
        "loads": run.loads or None,
        "measure": "counts" if run.counts_only else None,
        "threads": 1,
    }
