"""The registry of graph families."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, overload

from dlu.base.errors import InputError
from dlu.base.limits import check_size
from dlu.base.registry import Files, Function, Registry, whereabouts
from dlu.model.convert import as_graph
from dlu.model.graph import Graph, GraphLike


@dataclass(frozen=True, kw_only=True)
class Traits:
    exact_n: bool = True
    """Its option `n`, if it has one, is the number of nodes."""


FAMILIES: Registry[Traits] = Registry("family", leading=0, default_traits=Traits(), supplied=("seed",))

_sizing = ContextVar("sizing", default=False)  # true while `size_of` calls a family


class _Sized(Exception):
    """Ends a family's call once it has announced its size."""

    def __init__(self, n: int, m: int) -> None:
        super().__init__(n, m)
        self.n = n
        self.m = m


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
        return sized.n, sized.m
    finally:
        _sizing.reset(token)
    return graph.n, graph.m


def generate(family: str, seed: int = 0, **options: Any) -> Graph:
    """A graph of the named family, with nodes 1..n. The same arguments give the same graph.

    Parameters
    ----------
    family : str
        Any name of `dlu list families`. A plugin's graph keeps the node labels that the plugin gave it.
    seed : int, default 0
        Decides the random arcs and lengths.
    **options
        The family's own, such as `rows` for `grid`.

    Returns
    -------
    Graph

    Raises
    ------
    InputError
        If the family is unknown, or an option is missing, unknown or out of range.

    Examples
    --------
    >>> import generators
    >>> generators.generate("grid", rows=3, cols=4)
    Graph(n=12, m=34, directed=True)
    >>> generators.generate("random", seed=1, n=50, degree=4, directed=False)
    Graph(n=50, m=100, directed=False)
    """
    entry = FAMILIES.find(family)
    return entry.function(**entry.check(options), **entry.accepted(seed=seed))


@overload
def register_family(name: Function, *, depends: Files = ()) -> Function: ...
@overload
def register_family(name: str | None = None, *, depends: Files = ()) -> Callable[[Function], Function]: ...
def register_family(name: Callable[..., Any] | str | None = None, *, depends: Files = ()) -> Callable[..., Any]:
    """Decorate `function(**options)`, which returns anything that `dlu.solve` takes as a graph.

    Its parameters become options, except that one named `seed` gets the instance's seed.

    Parameters
    ----------
    name : str, optional
        Its name in configs and calls; by default the function's, with `-` for `_`.
    depends : list of paths, optional
        Files that it reads, relative to its own. A study repeats its runs when one of them changes.

    Returns
    -------
    callable
        The function itself, unchanged.

    Examples
    --------
    >>> import generators, networkx as nx
    >>> @generators.register_family
    ... def random_regular(*, n: int, seed: int):
    ...     return nx.random_regular_graph(3, n, seed=seed)
    >>> generators.generate("random-regular", seed=1, n=10)
    Graph(n=10, m=15, directed=False)
    """

    def adapt(function: Callable[..., GraphLike]) -> Callable[..., Graph]:
        def family(**options: Any) -> Graph:
            made = function(**options)
            try:
                return as_graph(made)
            except InputError as error:
                raise InputError(f"{whereabouts(function)}: {error}") from None

        return family

    return FAMILIES.plugin_decorator(name, adapt, leading=(), depends=depends)
