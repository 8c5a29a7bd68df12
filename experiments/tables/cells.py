"""Headings, numbers and statuses as the text of a cell."""

import numpy as np
import pandas as pd

from experiments.analysis.selection import Columns, as_columns
from experiments.store.columns import label_of


def heading_of(frame: pd.DataFrame, columns: Columns) -> str:
    return ", ".join(label_of(frame, column) for column in as_columns(columns))


def short(value: float) -> str:
    """Three significant digits, or the whole number from 100 on."""
    if np.isnan(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"


def interval(low: float, high: float) -> str:
    return "" if np.isnan(low) else f"({short(low)}, {short(high)})"


def not_solved(statuses: pd.Series) -> str:
    """Such as "2 timeout, 1 n/a"."""
    counts = statuses[statuses != "ok"].value_counts()
    return ", ".join(f"{count} {status}".replace("not-applicable", "n/a") for status, count in counts.items())
