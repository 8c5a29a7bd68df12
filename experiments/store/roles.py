"""The five things that a config chooses for a run, and the registries that it chooses them from."""

from typing import Any

from dlu.algorithms import ALGORITHMS
from dlu.base.registry import Registry
from dlu.orderings import ORDERINGS
from generators.costs import COSTS
from generators.datasets import DATASETS
from generators.families import FAMILIES
from generators.patterns import PATTERNS

ROLES = ("graph", "pairs", "costs", "ordering", "algorithm")
METHOD_ROLES = ("algorithm", "ordering")
METHOD_COLUMNS = ("algorithm", "algorithm_options", "ordering", "ordering_options")

REGISTRIES_OF: dict[str, tuple[Registry[Any], ...]] = {
    "graph": (FAMILIES, DATASETS),
    "pairs": (PATTERNS,),
    "costs": (COSTS,),
    "ordering": (ORDERINGS,),
    "algorithm": (ALGORITHMS,),
}
REGISTRIES = {registry.kind: registry for registries in REGISTRIES_OF.values() for registry in registries}
