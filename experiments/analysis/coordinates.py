"""The place of a run along an axis of a map or a curve."""

from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.labels import Label
from experiments.analysis.selection import headings, numbers


def is_numeric(rows: pd.DataFrame, column: str) -> bool:
    """Whether `coordinate` suits a column. A flag is no number."""
    if column not in rows:
        return column == "density"
    return pd.api.types.is_numeric_dtype(rows[column]) and not pd.api.types.is_bool_dtype(rows[column])


def coordinate(rows: pd.DataFrame, column: str) -> pd.Series:
    """A numeric column. Where `density` was no option it is worked out from n and m."""
    if column != "density":
        return numbers(rows, column)
    n = numbers(rows, "n")
    arcs = numbers(rows, "m") * np.where(rows["directed"].fillna(True), 1, 2)
    typical = (arcs / (n * (n - 1))).groupby(rows["graph"]).transform("median")
    rounded = typical.map(lambda density: float(f"{density:.2g}"))
    return numbers(rows, column).fillna(rounded) if column in rows else rounded


def positions(rows: pd.DataFrame, column: str, cell_of_run: pd.Series | None = None) -> pd.Series:
    """Numbers or labels. With `cell_of_run` each cell has one number, though its instances may differ a little."""
    if not is_numeric(rows, column):
        return headings(rows, column)
    if cell_of_run is None:
        return coordinate(rows, column)
    typical = coordinate(rows, column).groupby(cell_of_run).transform("median")
    return typical.map(lambda number: number if number % 1 == 0 else float(f"{number:.3g}"))


def in_order(places: pd.Series, then: pd.Series | None = None) -> list[Any]:
    """The distinct positions, or those of `then` beside them. Numbers ascend, and labels are in the frame's order."""
    rank = pd.factorize(places, sort=not are_labels(places))[0]
    return list((places if then is None else then).iloc[np.argsort(rank, kind="stable")].unique())


def are_labels(places: pd.Series) -> bool:
    return any(isinstance(place, Label) for place in places.head(1))
