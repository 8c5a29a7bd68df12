"""Small pictures of an order. A row stores those that its figures need, so that drawing needs no graph."""

from collections.abc import Callable, Iterable

from experiments.runner.instance.sketches import elimination, matrix, network
from experiments.runner.instance.sketches.subject import Subject
from experiments.store.columns import Row, named_at_run_time

# By the column that holds it. A sketch that cannot be made is empty, so that no study tries again.
_SKETCHES: dict[str, Callable[[Subject], str]] = {
    "sketch": matrix.sketch,
    "sketch_steps": elimination.sketch_steps,
    "sketch_tree": elimination.sketch_tree,
    "sketch_network": network.sketch,
}


def sketches_of(subject: Subject, columns: Iterable[str]) -> Row:
    return named_at_run_time({column: _SKETCHES[column](subject) for column in columns})
