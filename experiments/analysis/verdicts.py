"""Does A beat B? Statistics of paired measurements, where less is better.

The unit of evidence is the instance. Everything works on the logarithms of A over B. An instance that only
B solved is +inf, and one that only A solved is -inf.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
import pandas as pd
import scipy
from annotated_types import Interval

from dlu.base.arrays import Array

ALPHA = 0.05
MARGIN = 0.05
FEWEST = 5
"""Instances for a verdict: the fewest whose all going one way has a chance below ALPHA, whatever their distribution."""

CLEAR_LEAD = 1.5
"""With fewer instances, a lead in time or memory must be this factor before a figure names one winner."""

Margin = Annotated[float, Interval(ge=0, le=10)]

_SAMPLE_SIZES = np.unique(np.geomspace(FEWEST, 10_000, 150).round())  # what `needed` can say
_ROUNDING = 1e-12


class Estimate(NamedTuple):
    """A geometric mean with Student's interval, and the p of the t-test that it is 1. NaN where there is none."""

    ratio: float
    low: float = np.nan
    high: float = np.nan
    p: float = np.nan


def estimate(logs: Array) -> Estimate:
    """From the logarithms of ratios. Every interval in a figure or table comes from here."""
    if len(logs) == 0:
        return Estimate(np.nan)
    mean = logs.mean()
    if len(logs) == 1 or not np.isfinite(mean):
        return Estimate(np.exp(mean))
    if np.ptp(logs) <= _ROUNDING:  # the same ratio every time, as counts can give
        return Estimate(np.exp(mean), np.exp(mean), np.exp(mean), p=float(abs(mean) < _ROUNDING))
    standard_error = logs.std(ddof=1) / len(logs) ** 0.5
    freedom = len(logs) - 1
    half_width = standard_error * _critical_t(ALPHA, freedom)
    p = 2 * scipy.special.stdtr(freedom, -abs(mean) / standard_error)
    return Estimate(np.exp(mean), np.exp(mean - half_width), np.exp(mean + half_width), p)


def _critical_t(level: float, freedom: Any) -> Any:
    """The value that Student's |t| exceeds with this chance. `scipy.stats.t` would take a second to import."""
    return -scipy.special.stdtrit(freedom, level / 2)


def log_ratios(own: Any, theirs: Any) -> Array:
    """NaN stands for a run that failed, which is worse than any value."""
    own, theirs = (np.nan_to_num(np.asarray(each, float), nan=np.inf, posinf=np.inf) for each in (own, theirs))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(own == theirs, 0.0, np.log(own / theirs))


def judge(samples: list[Array], noisy: bool, margin: float = MARGIN) -> pd.DataFrame:
    """A row per sample of log ratios. The samples are one family of tests, and `p` is corrected for that."""
    log_margin = np.log1p(margin)
    rows = pd.DataFrame(
        [_summary(logs, tie_within=log_margin if noisy else 0.0) for logs in samples],
        columns=["ratio", "low", "high", "wins", "ties", "losses", "p"],
    )
    rows["p"] = _holm(rows["p"].to_numpy(float))
    rows["verdict"] = [_verdict(logs, row, log_margin) for logs, row in zip(samples, rows.itertuples(), strict=True)]
    rows["instances"] = [len(logs) for logs in samples]
    strictest_level = ALPHA / max(len(samples), 1)
    needed = [
        _needed(logs, log_margin, strictest_level) if verdict == "unsure" else None
        for logs, verdict in zip(samples, rows["verdict"], strict=True)
    ]
    rows["needed"] = pd.array(needed, "Int64")
    return rows


def _summary(logs: Array, tie_within: float) -> dict[str, float]:
    """Student's test; or the sign test, if some instances have a winner but no ratio."""
    wins = int((logs < -tie_within).sum())
    losses = int((logs > tie_within).sum())
    has_ratio = np.isfinite(logs)
    found = estimate(logs[has_ratio])
    if not has_ratio.all():
        found = found._replace(p=scipy.stats.binomtest(wins, wins + losses).pvalue)
    return found._asdict() | {"wins": wins, "ties": len(logs) - wins - losses, "losses": losses}


def _holm(p: Array) -> Array:
    """Holm's step-down correction, which SciPy lacks. It holds however the tests depend on each other."""
    tests = np.count_nonzero(~np.isnan(p))
    ascending = np.argsort(p)[:tests]
    corrected = p.copy()
    corrected[ascending] = np.minimum(np.maximum.accumulate(p[ascending] * np.arange(tests, 0, -1)), 1)
    return corrected


def _verdict(logs: Array, summary: Any, log_margin: float) -> str:
    if len(logs) < FEWEST:
        return "unsure"
    all_solved = np.isfinite(logs).all()
    if all_solved and -log_margin <= np.log(summary.low) and np.log(summary.high) <= log_margin:
        return "same"
    is_ahead = summary.ratio < 1 if all_solved else summary.wins > summary.losses
    leader_failed_alone = (np.inf if is_ahead else -np.inf) in logs
    if leader_failed_alone or not summary.p < ALPHA:
        return "unsure"
    return "better" if is_ahead else "worse"


def _needed(logs: Array, log_margin: float, level: float) -> int | None:
    """The instances that would settle it if they went on like these; None if no number would."""
    sizes = _SAMPLE_SIZES[len(logs) < _SAMPLE_SIZES]
    if not np.isfinite(logs).all():
        lost, won = (logs > 0).mean(), (logs < 0).mean()
        leader_failed_alone = (np.inf in logs and won >= lost) or (-np.inf in logs and lost >= won)
        if leader_failed_alone:
            return None
        decided, minority = np.round((lost + won) * sizes), np.round(min(lost, won) * sizes)
        settled = 2 * scipy.stats.binom.cdf(minority, decided, 0.5) < level
    elif len(logs) < 2:
        return FEWEST
    else:
        lead = abs(logs.mean())
        standard_error = logs.std(ddof=1) / np.sqrt(sizes)
        shown_different = lead > _critical_t(level, sizes - 1) * standard_error
        shown_same = lead + _critical_t(ALPHA, sizes - 1) * standard_error <= log_margin
        settled = shown_different | shown_same
    return int(sizes[settled.argmax()]) if settled.any() else None


def leaders(values: pd.DataFrame, noisy: bool) -> list[Any]:
    """The best method and those not shown to be behind it, from a row of values per method and a column per instance.

    Only a method that has a value for every instance can lead.
    """
    complete = values.dropna()
    if complete.empty:
        return []
    least = complete.min()
    scores = pd.Series([log_ratios(row, least).mean() for row in complete.to_numpy()], complete.index)
    best, *others = scores.sort_values(kind="stable").index
    samples = [log_ratios(complete.loc[other], complete.loc[best]) for other in others]
    if values.shape[1] >= FEWEST:
        behind = list(judge(samples, noisy, MARGIN if noisy else 0.0)["verdict"] == "worse")
    else:
        behind = [_is_clearly_behind(logs, noisy) for logs in samples]
    return [best, *(other for other, is_behind in zip(others, behind, strict=True) if not is_behind)]


def _is_clearly_behind(logs: Array, noisy: bool) -> bool:
    loses_every_instance = logs.min() > 0
    return bool(loses_every_instance and (not noisy or logs.mean() >= np.log(CLEAR_LEAD)))
