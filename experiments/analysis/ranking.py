"""Methods in order over all instances, by their ratio to the best on each."""

import numpy as np
import pandas as pd

from experiments.analysis.selection import contests, measured
from experiments.analysis.verdicts import MARGIN


def values_by_instance(frame: pd.DataFrame, methods: pd.Series, value: str) -> pd.DataFrame:
    """The values, with a row per method and a column per instance that any of them solved. Repeats are pooled."""
    values = measured(frame, value).groupby([methods, contests(frame)], sort=False).median()
    return values.unstack().reindex(methods.unique()).dropna(axis=1, how="all")


def ranked(values: pd.DataFrame, noisy: bool) -> pd.DataFrame:
    """A row per method of `values_by_instance`, the best first.

    A mean over fewer instances might leave out the hard ones, so a method that solved fewer comes later whatever its
    ratio. An instance on which the best value is zero or negative has no ratios.
    """
    best = values.min()
    ratios = values / best.where(best > 0)
    margin = MARGIN if noisy else 0.0
    is_level = values.le(best + margin * best.abs(), axis=1)
    is_shared = is_level.sum() > 1
    data = pd.DataFrame(
        {
            "ratio": np.exp(np.log(ratios).mean(axis=1)),
            "worst": ratios.max(axis=1),
            "wins": is_level.loc[:, ~is_shared].sum(axis=1).astype(int),
            "ties": is_level.loc[:, is_shared].sum(axis=1).astype(int),
            "solved": values.count(axis=1),
        }
    )
    standing = list(zip(-data["solved"], data["ratio"].fillna(np.inf), strict=True))
    data.insert(0, "rank", [1 + sum(other < own for other in standing) for own in standing])
    return data.sort_values("rank", kind="stable")
