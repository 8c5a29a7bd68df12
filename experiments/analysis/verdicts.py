"""Does A beat B? Statistics of paired measurements, where less is better.

The unit of evidence is the instance. Everything works on the logarithms of the ratios, in which an instance that
only one side solved is infinite.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from dlu.base.arrays import Array

ALPHA = 0.05
MARGIN = 0.05
FEWEST = 5
"""Instances for a verdict: the fewest whose all going one way has a chance below ALPHA, whatever their distribution."""

CLEAR_LEAD = 1.5
"""With fewer instances, a lead in time or memory must be this factor before a figure names one winner."""

_SIZES = np.unique(np.geomspace(FEWEST, 10_000, 150).round())  # what `needed` can say


def is_noisy(column: str) -> bool:
    return column.startswith(("seconds", "peak_"))


def log_ratios(own: Any, theirs: Any) -> Array:
    """NaN stands for a run that failed, which is worse than any value."""
    own, theirs = (np.nan_to_num(np.asarray(each, float), nan=np.inf, posinf=np.inf) for each in (own, theirs))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(own == theirs, 0.0, np.log(own / theirs))


def judge(samples: list[Array], noisy: bool, margin: float = MARGIN) -> pd.DataFrame:
    """A row per sample of log ratios. The samples are one family of tests, and `p` is corrected for that."""
    bound = np.log1p(margin)
    rows = pd.DataFrame(
        [_summary(logs, bound if noisy else 0.0) for logs in samples],
        columns=["ratio", "low", "high", "wins", "ties", "losses", "p"],
    )
    rows["p"] = _holm(rows["p"].to_numpy(float))
    rows["verdict"] = [_verdict(logs, row, bound) for logs, row in zip(samples, rows.itertuples(), strict=True)]
    rows["instances"] = list(map(len, samples))
    level = ALPHA / max(len(samples), 1)
    open_ = zip(samples, rows["verdict"], strict=True)
    rows["needed"] = pd.array([_needed(x, bound, level) if v == "unsure" else None for x, v in open_], "Int64")
    return rows


def _summary(logs: Array, tie: float) -> tuple[Any, ...]:
    """Student's interval and test; or the sign test, if some instances have a winner but no ratio."""
    finite = logs[np.isfinite(logs)]
    wins, losses = int((logs < -tie).sum()), int((logs > tie).sum())
    mean = finite.mean() if len(finite) else np.nan
    low = high = p = np.nan
    if len(finite) > 1 and np.ptp(finite) > 1e-12:
        error, freedom = finite.std(ddof=1) / len(finite) ** 0.5, len(finite) - 1
        reach = error * stats.t.isf(ALPHA / 2, freedom)
        low, high, p = mean - reach, mean + reach, 2 * stats.t.sf(abs(mean) / error, freedom)
    elif len(finite) > 1:  # the same ratio every time, as counts can give
        low, high, p = mean, mean, float(abs(mean) < 1e-12)
    if len(finite) < len(logs):
        p = stats.binomtest(wins, wins + losses).pvalue
    return *np.exp([mean, low, high]), wins, len(logs) - wins - losses, losses, p


def _holm(p: Array) -> Array:
    """Holm's step-down correction, which SciPy lacks. It holds however the tests depend on each other."""
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    corrected = p.copy()
    corrected[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)), 1)
    return corrected


def _verdict(logs: Array, row: Any, bound: float) -> str:
    if len(logs) < FEWEST:
        return "unsure"
    complete = np.isfinite(logs).all()
    if complete and -bound <= np.log(row.low) and np.log(row.high) <= bound:
        return "same"
    better = row.ratio < 1 if complete else row.wins > row.losses
    if not row.p < ALPHA or (np.inf if better else -np.inf) in logs:  # no side wins that failed where the other did not
        return "unsure"
    return "better" if better else "worse"


def _needed(logs: Array, bound: float, level: float) -> int | None:
    """The instances that would settle it if they went on like these; None if no number would."""
    sizes = _SIZES[len(logs) < _SIZES]
    if not np.isfinite(logs).all():
        lost, won = (logs > 0).mean(), (logs < 0).mean()
        if (np.inf in logs and won >= lost) or (-np.inf in logs and lost >= won):
            return None
        settled = 2 * stats.binom.cdf(np.round(min(lost, won) * sizes), np.round((lost + won) * sizes), 0.5) < level
    elif len(logs) < 2:
        return FEWEST
    else:
        mean, error = abs(logs.mean()), logs.std(ddof=1) / np.sqrt(sizes)
        differs = mean > stats.t.isf(level / 2, sizes - 1) * error
        settled = differs | (mean + stats.t.isf(ALPHA / 2, sizes - 1) * error <= bound)
    return int(sizes[settled.argmax()]) if settled.any() else None


def leaders(values: pd.DataFrame, noisy: bool) -> list[Any]:
    """The best method and those not shown to be behind it, from a row of values per method and a column per instance.

    Only a method that has a value for every instance can lead.
    """
    complete = values.dropna()
    if complete.empty:
        return []
    floor = complete.min()
    scores = pd.Series([log_ratios(row, floor).mean() for row in complete.to_numpy()], complete.index)
    best, *others = scores.sort_values(kind="stable").index
    samples = [log_ratios(complete.loc[other], complete.loc[best]) for other in others]
    if values.shape[1] >= FEWEST:
        behind = list(judge(samples, noisy, MARGIN if noisy else 0.0)["verdict"] == "worse")
    else:
        behind = [logs.min() > 0 and (not noisy or logs.mean() >= np.log(CLEAR_LEAD)) for logs in samples]
    return [best, *(other for other, is_behind in zip(others, behind, strict=True) if not is_behind)]
