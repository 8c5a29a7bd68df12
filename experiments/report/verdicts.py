"""The verdicts that head a report whose config asks for no `versus` table."""

from contextlib import suppress
from typing import Any

import pandas as pd

from dlu.base.errors import InputError
from experiments.analysis.selection import select
from experiments.tables import versus

_MOST_RUNS = 20_000


def default_verdicts(frame: pd.DataFrame, labels: Any) -> list[str]:
    """Each method against the study's first, in comparisons and in time."""
    solved = frame[frame["status"] == "ok"]
    if solved.empty or len(frame) > _MOST_RUNS:
        return []
    first = solved.iloc[0]
    roles = [role for role in ("algorithm", "ordering") if solved[role].nunique() > 1 and pd.notna(first[role])]
    variants = select(solved, {role: first[role] for role in roles})
    swept = [name for name in ("algorithm_options", "ordering_options") if variants[name].nunique() > 1]
    baseline = {name: first[name] for name in [*roles, *swept] if pd.notna(first[name])}
    found: list[str] = []
    for value in ("comparisons", "seconds") if baseline else ():
        with suppress(InputError):  # nothing can be paired
            found += versus(frame, baseline, value=value, labels=labels).verdicts
    return found
