"""The columns of the frame: which there are, their types, and those that describe a run."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from dlu.algorithms import ALGORITHMS
from dlu.base.registry import REQUIRED
from dlu.kernels.counter import DLU_COUNTS, PHASES
from dlu.orderings import ORDERINGS
from experiments.config.runs import Choice, Run
from generators.costs import COSTS
from generators.datasets import DATASETS
from generators.families import FAMILIES
from generators.patterns import PATTERNS

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

COUNTS = (*DLU_COUNTS, "comparisons_finite", "scans")

_TEXT, _WHOLE, _REAL, _FLAG = "object", "Int64", "float64", "boolean"
_LEADING = {
    **dict.fromkeys(("run_id", "graph", "family"), _TEXT),
    **dict.fromkeys(("n", "m", "replicate", "seed"), _WHOLE),
    "pattern": _TEXT,
    "q": _WHOLE,
    **dict.fromkeys(("ordering", "algorithm", "status", "message"), _TEXT),
}
_TRAILING = {
    **dict.fromkeys(("i0", "j0", "k0", *COUNTS), _WHOLE),
    "unreachable": _REAL,
    "seconds": _REAL,
    **{f"seconds_{name}": _REAL for name in ("min", "iqr", "ordering", "setup", "total", "initialize")},
    **{f"seconds_{name}": _REAL for name in (*PHASES, "search", "paths", "per_round", "baseline")},
    **dict.fromkeys(("rounds", "break_even_round", "samples"), _WHOLE),
    "peak_memory_mb": _REAL,
    **dict.fromkeys(("verified", "directed", "paths", "loads"), _FLAG),
    **dict.fromkeys(("part", "instance", "pairs", "costs", "ordering_options", "algorithm_options"), _TEXT),
    **dict.fromkeys(("chosen", "fingerprint", "heat", "turn_seconds", "machine", "numba"), _TEXT),
    **dict.fromkeys(("threads", "jobs", "neighbours"), _WHOLE),
    "cluster": _FLAG,
    **dict.fromkeys(("timeout", "memory_limit"), _REAL),
    **dict.fromkeys(("measure", "traceback", "sketch"), _TEXT),
}
STANDARD = _LEADING | _TRAILING

_REGISTRIES: dict[str, Any] = {
    r.kind: r
    for r in (FAMILIES, DATASETS, PATTERNS, COSTS, ORDERINGS, ALGORITHMS)  # type: ignore
}
# An option that means the same as the standard column of its name.
_SAME = {("graph", "n"), ("graph", "directed"), ("costs", "rounds"), ("algorithm", "threads")}


def _choices(run: Run) -> Iterator[tuple[str, Choice]]:
    instance = run.instance
    roles = {"graph": instance.graph, "pairs": instance.pairs, "costs": instance.costs}
    roles |= {"ordering": run.ordering, "algorithm": run.algorithm}
    return ((role, choice) for role, choice in roles.items() if choice is not None)


def describe_runs(runs: list[Run]) -> dict[str, Row]:
    """Per run id, the columns that come from the config. They are written anew whenever a row is kept."""
    set_anywhere: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    changed_anywhere: dict[tuple[str, str], set[str]] = defaultdict(set)
    for run in runs:
        for role, choice in _choices(run):
            set_anywhere[role, choice.name] |= dict.fromkeys(choice.given)
            changed_anywhere[role, choice.name].update(choice.options)
    names: dict[tuple[str, str], str] = {}
    for role in ("graph", "pairs", "costs", "ordering", "algorithm"):
        for option in (o for (r, _), options in set_anywhere.items() if r == role for o in options):
            if (role, option) not in names:
                taken = (option in STANDARD and (role, option) not in _SAME) or option in names.values()
                names[role, option] = f"{role}_{option}" if taken else option
    described = {}
    for run in runs:
        # A default is spelt out where it is one of the values of a sweep.
        shown = {
            role: choice._replace(
                options={
                    key: value for key, value in choice.given.items() if key in changed_anywhere[role, choice.name]
                }
            )
            for role, choice in _choices(run)
        }
        row = _standard(run, shown)
        for role, choice in shown.items():
            for option in set_anywhere[role, choice.name]:
                value = choice.given.get(option, _default(choice, option))
                row[f"{role}_{option}" if _means_otherwise(choice, option, value) else names[role, option]] = value
        described[run.id] = {name: value for name, value in row.items() if value is not None}
    return described


def _means_otherwise(choice: Choice, option: str, value: Any) -> bool:
    """A plugin's `n`, or SPLIB's, need not be its number of nodes, so it may not stand in for a standard column."""
    entry = _REGISTRIES[choice.kind][choice.name] if choice.kind in _REGISTRIES else None
    return (
        entry is not None
        and (entry.plugin is not None or (entry.kind == "family" and not entry.traits.exact_n))
        and option in STANDARD
        and not (option == "threads" and type(value) is int)
    )


def _default(choice: Choice, option: str) -> Any:
    known = {} if choice.kind not in _REGISTRIES else _REGISTRIES[choice.kind][choice.name].options
    return None if option not in known or known[option].default is REQUIRED else known[option].default


def _standard(run: Run, shown: dict[str, Choice]) -> Row:
    instance, graph, ordering, costs = run.instance, shown["graph"], shown.get("ordering"), shown.get("costs")
    if instance.scale is not None:
        graph = graph._replace(options={**graph.options, "scale": instance.scale})
    return {
        "run_id": run.id,
        "graph": graph.label,
        "family": graph.name if graph.kind == "family" else graph.kind,
        "replicate": instance.replicate,
        "seed": instance.seed,
        "pattern": instance.pairs.name if instance.pairs.kind == "pattern" else instance.pairs.kind,
        "ordering": ordering and ordering.name,
        "algorithm": run.algorithm.name,
        "paths": run.paths,
        "part": run.part,
        "instance": instance.id,
        "pairs": shown["pairs"].label,
        "costs": costs and costs.label,
        "ordering_options": (ordering and ordering.settings) or None,
        "algorithm_options": shown["algorithm"].settings or None,
        "loads": run.loads or None,
        "measure": "counts" if run.counts_only else None,
        "threads": 1,
        "scale": instance.scale,
    }


def to_frame(rows: Iterable[Row]) -> "pd.DataFrame":
    """Every standard column, with the swept parameters after the leading ones. Counts stay exact integers."""
    import pandas as pd

    rows = list(rows)
    swept = dict.fromkeys(name for row in rows for name in row if name not in STANDARD)
    types = _LEADING | swept | _TRAILING
    columns = {}
    for name, kind in types.items():
        values = [tuple(row[name]) if isinstance(row.get(name), list) else row.get(name) for row in rows]
        try:
            columns[name] = pd.Series(values, dtype=kind)
        except (TypeError, ValueError, OverflowError):  # a count past 2^63, or a plugin's own use of the name
            columns[name] = pd.Series(values, dtype=object)
    if columns["loads"].dtype == _FLAG and columns["loads"].any():
        columns["loads"] = columns["loads"].fillna(False)
    for name in swept:
        if all(type(value := row.get(name, 0)) is int and abs(value) < 2**63 for row in rows):
            columns[name] = pd.Series([row.get(name) for row in rows], dtype=_WHOLE)
    return pd.DataFrame(columns)
