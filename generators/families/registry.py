"""The registry of graph families."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from dlu.base.errors import InputError
from dlu.base.limits import check_size
from dlu.base.registry import Registry, whereabouts
from dlu.model.convert import as_graph
from dlu.model.graph import Graph


@dataclass(frozen=True, kw_only=True)
class Traits:
    exact_n: bool = True
    """Its option `n`, if it has one, is the number of nodes."""


FAMILIES: Registry[Traits] = Registry("family", leading=0, default_traits=Traits(), supplied=("seed",))

_sizing = ContextVar("sizing", default=False)


class _Sized(Exception):
    """Ends a family's call once it has announced its size."""


def announce(n: int, m: int) -> None:
    """A family calls this with its nodes and arcs after checking its options and before allocating."""
    check_size("generated graph", nodes=n, arcs=m)
    if _sizing.get():
        raise _Sized(n, m)


def size_of(family: str, **options: Any) -> tuple[int, int] | None:
    """Check the options and return nodes and arcs without generating. None for a plugin."""
    if FAMILIES.find(family).plugin is not None:
        return None
    token = _sizing.set(True)
    try:
        graph = generate(family, **options)
    except _Sized as sized:
        return sized.args[0], sized.args[1]
    finally:
        _sizing.reset(token)
    return graph.n, graph.m


def generate(family: str, seed: int = 0, **options: Any) -> Graph:
    """A graph of the named family, with nodes 1..n. The same arguments give the same graph.

    >>> generate("grid", rows=3, cols=4)
    Graph(n=12, m=34, directed=True)
    """
    entry = FAMILIES.find(family)
    return entry.function(**entry.check(options), **entry.accepted(seed=seed))


def register_family(name: Any = None) -> Any:
    """Decorate `function(**options)`, which returns anything that `dlu.solve` takes as a graph.

    The name defaults to the function's, with `-` for `_`. A parameter named `seed` gets the instance's.
    """

    def adapt(function: Callable[..., Any]) -> Callable[..., Graph]:
        def family(**options: Any) -> Graph:
            made = function(**options)
            try:
                return as_graph(made)
            except InputError as error:
                raise InputError(f"{whereabouts(function)}: {error}") from None

        return family

    return FAMILIES.plugin_decorator(name, adapt, leading=())
