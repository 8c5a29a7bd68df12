"""Does A beat B? Statistics of paired measurements, where less is better.

The unit of evidence is the instance. Everything works on the logarithms of A over B. An instance that only
B solved is +inf, one that only A solved is -inf, and one that neither solved is NaN.
"""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, NamedTuple, get_args

import numpy as np
import pandas as pd
import scipy
from annotated_types import Interval

from dlu.base.arrays import Array
from dlu.base.errors import InputError

ALPHA = 0.05
MARGIN = 0.05
FEWEST = 5
"""Instances for a verdict: the fewest whose all going one way has a chance below ALPHA, whatever their distribution."""

FEWEST_ALIKE = 3
"""Instances that give the very same two counts are taken as one exact fact. Just two might do so by chance."""

CLEAR_LEAD = 1.5
"""With fewer instances, a lead in time or memory must be this factor before a figure names one winner."""

Margin = Annotated[float, Interval(ge=0, le=10)]
Correction = Literal["holm", "none"]  # of the p-values, for the number of tests that are made together

_SAMPLE_SIZES = np.unique(np.geomspace(FEWEST, 10_000, 150).round())  # what `needed` can say
_ROUNDING = 1e-12
_BEYOND_ANY_RATIO = 1e6  # as a logarithm


class Estimate(NamedTuple):
    """A geometric mean with Student's interval. NaN where there is none."""

    ratio: float
    low: float = np.nan
    high: float = np.nan


def estimate(logs: Array) -> Estimate:
    """From the logarithms of ratios. Every interval in a figure or table comes from here."""
    if len(logs) == 0:
        return Estimate(np.nan)
    mean = logs.mean()
    if len(logs) == 1 or not np.isfinite(mean):
        return Estimate(np.exp(mean))
    half_width = _standard_error(logs) * _critical_t(ALPHA, len(logs) - 1)
    with np.errstate(over="ignore"):
        return Estimate(np.exp(mean), np.exp(mean - half_width), np.exp(mean + half_width))


def _standard_error(logs: Array) -> float:
    """0 for the same ratio every time, as counts can give."""
    return 0.0 if np.ptp(logs) <= _ROUNDING else float(logs.std(ddof=1) / len(logs) ** 0.5)


def _p(logs: Array) -> float:
    """Of Student's two-sided test that the mean is 0."""
    if len(logs) < 2:
        return np.nan
    distance, standard_error = abs(logs.mean()), _standard_error(logs)
    if standard_error == 0:
        return float(distance < _ROUNDING)
    return float(2 * scipy.special.stdtr(len(logs) - 1, -distance / standard_error))


def _critical_t(level: float, freedom: Any) -> Any:
    """The value that Student's |t| exceeds with this chance. `scipy.stats.t` would take a second to import."""
    return -scipy.special.stdtrit(freedom, level / 2)


def log_ratios(own: Any, theirs: Any) -> Array:
    """A NaN among the values stands for a run that failed, which is worse than any value.

    Where a value is zero or negative there is no ratio. The difference over the mean size stands in for its logarithm:
    the two agree for close values, and the lesser value is ahead whatever the signs.
    """
    own, theirs = (np.fmin(np.asarray(each, float), np.inf) for each in (own, theirs))  # NaN becomes inf
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        stand_in = 2 * (own - theirs) / (np.abs(own) + np.abs(theirs))
        logs = np.where(has_ratio(own, theirs), np.log(own / theirs), stand_in)
        logs[own == theirs] = 0.0
        return np.where(np.isinf(own) | np.isinf(theirs), own - theirs, logs)


def has_ratio(own: Any, theirs: Any) -> Array:
    """False where two values differ and one is not positive."""
    own, theirs = np.asarray(own, float), np.asarray(theirs, float)
    return ~(np.minimum(own, theirs) <= 0) | (own == theirs)


def factor_between(own: Any, theirs: Any) -> float:
    """The geometric mean of the ratios; NaN unless every instance has one."""
    logs = log_ratios(own, theirs)
    return float(np.exp(logs.mean())) if np.isfinite(logs).all() and has_ratio(own, theirs).all() else np.nan


class _Judged(NamedTuple):
    """What one sample of log ratios shows."""

    ratio: float
    low: float
    high: float
    wins: int
    ties: int
    losses: int
    p: float
    verdict: str = "unsure"


def judge(
    samples: list[Array],
    noisy: bool,
    margin: float = MARGIN,
    alike: Sequence[bool] = (),
    correction: Correction = "holm",
) -> pd.DataFrame:
    """A row per sample of log ratios. Unless `correction` is none, the samples are one family of tests.

    `alike` says of each sample whether all its instances gave the same two exact values. It is then no test.
    """
    alike = list(alike) or [False] * len(samples)
    judged = _judged(samples, noisy, margin, alike, correction)
    strictest_level = ALPHA / max(alike.count(False), 1) if correction == "holm" else ALPHA
    needed: list[int | None] = []
    for logs, row, is_fact in zip(samples, judged, alike, strict=True):
        if row.verdict != "unsure":
            needed.append(None)
        else:
            needed.append(FEWEST_ALIKE if is_fact else _needed(_evidence(logs), np.log1p(margin), strictest_level))
    rows = pd.DataFrame(judged, columns=_Judged._fields)
    return rows.assign(instances=[len(logs) for logs in samples], needed=pd.array(needed, "Int64"))


def _judged(
    samples: list[Array], noisy: bool, margin: float, alike: list[bool], correction: Correction
) -> list[_Judged]:
    if correction not in get_args(Correction):
        raise InputError(f"correction should be 'holm' or 'none', not {correction!r}")
    log_margin = np.log1p(margin)
    summaries = [_summary(logs, tie_within=log_margin if noisy else 0.0) for logs in samples]
    p_values = np.where(alike, np.nan, [summary.p for summary in summaries])
    if correction == "holm":
        p_values = _holm(p_values)
    judged = []
    for logs, summary, p, is_fact in zip(map(_evidence, samples), summaries, p_values, alike, strict=True):
        summary = summary._replace(p=p)
        if is_fact:
            judged.append(summary._replace(low=np.nan, high=np.nan, verdict=_fact(logs, log_margin)))
        else:
            judged.append(summary._replace(verdict=_verdict(logs, summary, log_margin)))
    return judged


def _evidence(logs: Array) -> Array:
    """Those of the instances that either side solved."""
    return logs[~np.isnan(logs)]


def correction_note(correction: Correction) -> str:
    if correction == "holm":
        return "The tests have Holm's correction for their number."
    return "The tests have no correction for their number."


def _summary(logs: Array, tie_within: float) -> _Judged:
    """The ratio is over the instances that both solved, and the test over those that either did."""
    wins = int((logs < -tie_within).sum())
    losses = int((logs > tie_within).sum())
    found = estimate(logs[np.isfinite(logs)])
    p = _p(_with_failures_filled(_evidence(logs)))
    return _Judged(*found, wins=wins, ties=len(logs) - wins - losses, losses=losses, p=p)


def _with_failures_filled(logs: Array) -> Array:
    """Count a failure as the finite loss that tells most against its side, so that it never helps that side.

    Student's t is greatest when the missing values are all sum(x^2) / sum(x) of the others. If the others lean the
    other way, it grows with the missing values.
    """
    failed = np.isinf(logs)
    if not failed.any():
        return logs
    others = logs[~failed]
    lean = float(others.sum() * np.sign(np.sign(logs[failed]).sum()))
    size = min(float(others @ others) / lean, _BEYOND_ANY_RATIO) if lean > 0 else _BEYOND_ANY_RATIO
    return np.where(failed, np.sign(logs) * size, logs)


def _holm(p: Array) -> Array:
    """Holm's step-down correction, which SciPy lacks. It holds however the tests depend on each other."""
    tests = np.count_nonzero(~np.isnan(p))
    ascending = np.argsort(p)[:tests]
    corrected = p.copy()
    corrected[ascending] = np.minimum(np.maximum.accumulate(p[ascending] * np.arange(tests, 0, -1)), 1)
    return corrected


def _fact(logs: Array, log_margin: float) -> str:
    if len(logs) < FEWEST_ALIKE:
        return "unsure"
    if abs(logs[0]) <= log_margin:
        return "same"
    return "better" if logs[0] < 0 else "worse"


def _verdict(logs: Array, summary: _Judged, log_margin: float) -> str:
    if len(logs) < FEWEST:
        return "unsure"
    all_solved = np.isfinite(logs).all()
    if all_solved and -log_margin <= np.log(summary.low) and np.log(summary.high) <= log_margin:
        return "same"
    leads = _leads(logs)
    if -np.inf in leads or not summary.p < ALPHA or not _exceeds_zero(leads - log_margin):
        return "unsure"
    return "better" if _is_ahead(logs) else "worse"


def _is_ahead(logs: Array) -> bool:
    return bool(_with_failures_filled(logs).mean() < 0)


def _leads(logs: Array) -> Array:
    """By how much the side that is ahead overall leads on each instance. It is -inf where that side failed alone."""
    return -logs if _is_ahead(logs) else logs


def _exceeds_zero(logs: Array) -> bool:
    """By Student's one-sided test."""
    filled = _with_failures_filled(logs)
    return bool(filled.mean() > 0 and _p(filled) < 2 * ALPHA)


def _needed(logs: Array, log_margin: float, level: float) -> int | None:
    """The instances that would settle it if they went on like these; None if no number would."""
    if len(logs) < 2:
        return FEWEST if len(logs) else None
    leads = _leads(logs)
    if -np.inf in leads:
        return None
    sizes = _SAMPLE_SIZES[len(logs) < _SAMPLE_SIZES]

    def reach(values: Array, level: float) -> Array:
        """Half the width of the interval, for each size."""
        return _critical_t(level, sizes - 1) * values.std(ddof=1) / np.sqrt(sizes)

    lead, excess = _with_failures_filled(leads), _with_failures_filled(leads - log_margin)
    settled = (lead.mean() > reach(lead, level)) & (excess.mean() > reach(excess, 2 * ALPHA))
    if np.isfinite(leads).all():
        settled |= lead.mean() + reach(lead, ALPHA) <= log_margin
    return int(sizes[settled.argmax()]) if settled.any() else None


def leaders(values: pd.DataFrame, noisy: bool, correction: Correction = "holm") -> list[Any]:
    """The best method and those not shown to be behind it, from a row of values per method and a column per instance.

    Only a method that has a value for every instance can lead.
    """
    table = values.to_numpy(float)
    is_complete = ~np.isnan(table).any(axis=1)
    methods, table = values.index[is_complete], table[is_complete]
    if not table.size:
        return []
    best, *others = np.argsort(log_ratios(table, table.min(axis=0)).mean(axis=1), kind="stable")
    samples = list(log_ratios(table[others], table[best]))
    if table.shape[1] >= FEWEST:
        judged = _judged(samples, noisy, MARGIN if noisy else 0.0, [False] * len(samples), correction)
        behind = [each.verdict == "worse" for each in judged]
    else:
        behind = [_is_clearly_behind(logs, noisy) for logs in samples]
    level = [other for other, is_behind in zip(others, behind, strict=True) if not is_behind]
    return list(methods[[best, *level]])


def _is_clearly_behind(logs: Array, noisy: bool) -> bool:
    loses_every_instance = logs.min() > 0
    return bool(loses_every_instance and (not noisy or logs.mean() >= np.log(CLEAR_LEAD)))
