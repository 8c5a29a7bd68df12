"""Everything that a config can name, for `dlu list`."""

from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from dlu.algorithms import ALGORITHMS
from dlu.base.errors import InputError, unknown
from dlu.base.registry import REQUIRED, Entry, Registry
from dlu.orderings import ORDERINGS
from dlu.solving.metrics import METRICS
from experiments.config.sweep import shipped_configs
from experiments.figures import FIGURES
from experiments.tables import TABLES
from generators.costs import COSTS
from generators.datasets import DATASETS
from generators.families import FAMILIES
from generators.patterns import PATTERNS


class Listing(NamedTuple):
    """A line of `dlu list`."""

    name: str
    summary: str
    options: str


def catalogue(kind: str | None = None) -> dict[str, list[Listing]]:
    """What there is of every kind, or of one. That may be named in the singular or the plural."""
    everything = _everything()
    if kind is None:
        return everything
    for plural, listings in everything.items():
        if kind in (plural, plural.removesuffix("s"), plural.replace("ies", "y")):
            return {plural: listings}
    raise InputError(unknown("kind", kind, everything))


def _everything() -> dict[str, list[Listing]]:
    registries: dict[str, Registry[Any]] = {
        "algorithms": ALGORITHMS,
        "orderings": ORDERINGS,
        "metrics": METRICS,
        "families": FAMILIES,
        "patterns": PATTERNS,
        "costs": COSTS,
        "datasets": DATASETS,
        "figures": FIGURES,
        "tables": TABLES,
    }
    kinds = {kind: [_entry_listing(entry) for entry in registry.values()] for kind, registry in registries.items()}
    kinds["studies"] = [_study_listing(name, path) for name, path in shipped_configs().items()]
    return kinds


def _entry_listing(entry: Entry[Any]) -> Listing:
    options = [_option_text(name, parameter.default) for name, parameter in entry.options.items()]
    return Listing(entry.name, entry.summary, ", ".join(options))


def _option_text(name: str, default: object) -> str:
    if default is REQUIRED:
        return f"{name} (required)"
    return name if default is None else f"{name}={str(default).lower()}"


def _study_listing(name: str, path: Path) -> Listing:
    """A study is described by the comment that opens its config."""
    comment = takewhile(lambda line: line.startswith("# "), path.read_text("utf-8").splitlines())
    return Listing(name, " ".join(line.removeprefix("# ") for line in comment), options="")
