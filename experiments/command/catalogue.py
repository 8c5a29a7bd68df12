"""Everything that a config can name, for `dlu list`."""

from itertools import takewhile
from typing import Any

from dlu.algorithms import ALGORITHMS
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


def catalogue() -> dict[str, list[tuple[str, str, str]]]:
    """Per kind: each name, what it is, and its options with their defaults."""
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
    kinds = {kind: [(e.name, e.summary, _options(e)) for e in r.values()] for kind, r in registries.items()}
    kinds["studies"] = []
    for name, path in shipped_configs().items():
        comment = takewhile(lambda line: line.startswith("# "), path.read_text("utf-8").splitlines())
        kinds["studies"].append((name, " ".join(line[2:] for line in comment), ""))
    return kinds


def _options(entry: Entry[Any]) -> str:
    def shown(name: str, default: object) -> str:
        if default is REQUIRED or default is None:
            return f"{name} (required)" if default is REQUIRED else name
        return f"{name}={str(default).lower()}"

    return ", ".join(shown(name, parameter.default) for name, parameter in entry.options.items())
