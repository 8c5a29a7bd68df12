"""The three views of an ordering in one figure, without a study."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from dlu.base.errors import InputError
from dlu.formats.orders import read_order
from dlu.model.graph import GraphLike
from dlu.model.pairs import PairsLike
from dlu.model.request import Request
from dlu.orderings.registry import listed_orderings
from dlu.solving.insight import count_in_order, require_counted
from dlu.solving.stages import Method
from experiments.config.runs import settings_text
from experiments.figures import FIGURES
from experiments.figures.kinds import elimination, elimination_tree, network
from experiments.figures.rendering import render_together
from experiments.figures.sheet import Sheet
from experiments.runner.instance.sketches import sketches_of
from experiments.runner.instance.sketches.subject import Subject
from experiments.store.columns import Row, named_at_run_time, to_frame

_VIEWS = {"network": network, "elimination-tree": elimination_tree, "elimination": elimination}


def explain(graph: GraphLike, pairs: PairsLike, orderings: Any, algorithm: str = "dlu2") -> Sheet:
    """Show why one ordering makes less work than another: the figures `network`, `elimination-tree` and `elimination`.

    Nothing is solved, timed or stored. An ordering that draws at random has its default `seed`, unless you give one.
    A graph of over 20,000 nodes without coordinates gets only the last two.

    Parameters
    ----------
    graph, pairs
        As for `dlu.solve`.
    orderings : ordering, list of orderings, or mapping of names to orderings
        Each is anything that `dlu.order` takes, or `{"file": path}`. A mapping gives them the names to show.
    algorithm : {"dlu2", "dlu1", "carre"}
        The algorithm whose comparisons are drawn.

    Returns
    -------
    Sheet
        A Matplotlib figure. Its `.data` has the numbers of all three, with a column that names the `figure`.

    Examples
    --------
    >>> import experiments, generators
    >>> graph = generators.generate("grid", rows=6)
    >>> figure = experiments.explain(graph, [(1, 36), (6, 31)], ["natural", "markowitz"])
    >>> figure.data["figure"].unique().tolist()
    ['network', 'elimination-tree', 'elimination']
    >>> figure.savefig("why.pdf")
    """
    request = Request(graph, pairs)
    rows = [_row(request, algorithm, name, ordering) for name, ordering in _by_name(request, orderings).items()]
    frame = to_frame(rows)
    views = {kind: view for kind, view in _VIEWS.items() if frame[FIGURES[kind].traits.sketch].ne("").all()}
    if not views:
        raise InputError("the graph has no nodes")
    return render_together(frame, {kind: (view.draw, view.rows_to_draw) for kind, view in views.items()})


def _by_name(request: Request, orderings: Any) -> dict[tuple[str, str], Any]:
    """By the name and the options that a frame would give each."""
    if isinstance(orderings, Mapping) and orderings and not orderings.keys() & {"name", "file"}:
        return {(str(name), ""): ordering for name, ordering in orderings.items()}
    named: dict[tuple[str, str], Any] = {}
    for number, ordering in enumerate(listed_orderings(request.graph, orderings), start=1):
        options = dict(ordering) if isinstance(ordering, Mapping) else {"name": ordering}
        given = options.pop("name" if "name" in options else "file", None)
        if isinstance(given, str | PathLike):
            name = str(given)
        else:
            name = getattr(given, "__name__", f"order {number}").replace("_", "-")
        shown = {key: value for key, value in options.items() if isinstance(value, str | int | float)}
        key = name, settings_text(shown)
        named[(f"{name} {number}", key[1]) if key in named else key] = ordering
    return named


def _row(request: Request, algorithm: str, name: tuple[str, str], ordering: Any) -> Row:
    if isinstance(ordering, Mapping) and ordering.keys() == {"file"}:
        ordering = read_order(ordering["file"], request.graph)
    method = Method(algorithm, ordering)
    require_counted(method, request)
    order = method.order(request, check_size=False)
    assert order is not None
    columns = [str(FIGURES[kind].traits.sketch) for kind in _VIEWS]
    row: Row = {
        "graph": "graph",
        "instance": "instance",
        "n": request.graph.n,
        "q": request.q,
        "algorithm": algorithm,
        "ordering": name[0],
        "ordering_options": name[1] or None,
        "paths": False,
        "status": "ok",
    }
    row |= named_at_run_time(count_in_order(method, request, order))
    return row | sketches_of(Subject(method, request, order), columns)
