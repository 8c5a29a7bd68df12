"""The registry of algorithms, and what each declares about itself."""

from collections.abc import Callable
from dataclasses import dataclass
from inspect import Parameter
from typing import Literal, get_args

from dlu.base.errors import unknown
from dlu.base.registry import Registry
from dlu.kernels.counter import ALL_COUNTS
from dlu.model.network import Network

Group = Literal["algebraic", "label-setting", "label-correcting", "peer", "plugin"]


@dataclass(frozen=True, kw_only=True)
class Traits:
    group: Group
    """It sets the line of the algorithm's curves. A peer is timed and not counted."""

    counts: tuple[str, ...] = ()
    """The counts that it reports."""

    default_ordering: str | None = None
    """None if it uses no ordering."""

    ordered_if: str | None = None
    """An option without which it uses no ordering."""

    finds_auto_order: bool = False
    """It computes the `auto` order itself, and only if it turns out to need it."""

    plans_ahead: bool = False
    """Its options `rounds` and `tracing` say how many solves will follow, and whether they want paths or loads."""

    finds_loads: bool = False
    """It puts demand on the arcs by itself. Otherwise it is asked for paths, and those are added up."""

    can_reweight: bool = False
    """It may need lengths >= 0, so it has the option `reweight`: Johnson's potentials first."""

    own_clock: bool = False
    """It times its own solves."""

    memory: Callable[[int, int, int], float] | None = None
    """The bytes that it is expected to need for n nodes, m arcs and q pairs."""

    check_size: Callable[[Network, str], None] | None = None
    """Given a network and the algorithm's name, it refuses one that is too large, before it is ordered."""

    modules: tuple[str, ...] = ()
    """Other people's modules that it imports. Their versions are part of a run's identity."""

    def __post_init__(self) -> None:
        if self.group not in get_args(Group):
            raise ValueError(unknown("group", self.group, get_args(Group)))
        for name in self.counts:
            if name not in ALL_COUNTS:
                raise ValueError(unknown("count", name, ALL_COUNTS))


def _added_options(traits: Traits) -> tuple[Parameter, ...]:
    reweight = Parameter("reweight", Parameter.KEYWORD_ONLY, default=False, annotation=bool)
    return (reweight,) if traits.can_reweight else ()


# An algorithm takes a `Problem` and its options, and returns a `Solver`.
ALGORITHMS: Registry[Traits] = Registry(
    "algorithm", leading=1, default_traits=Traits(group="plugin"), added=_added_options
)
