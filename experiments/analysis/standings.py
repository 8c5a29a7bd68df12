"""Who wins, where and by how much, in a few sentences."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis.labels import Label
from experiments.analysis.naming import Naming
from experiments.analysis.selection import contests, judged_times, measured, names, series, with_orderings
from experiments.analysis.verdicts import CLEAR_LEAD, FEWEST, factor_between, leaders
from experiments.store.columns import column_of
from experiments.store.statuses import FAILED

_MOST_NAMED = 3  # methods or cases in a clause, and algorithms whose orderings are compared
_MOST_CLAUSES = 4


class _Standing(NamedTuple):
    """The result of one case."""

    case: Label
    instances: int
    best: tuple[Label, ...]  # one, or those that tie
    factors: dict[Label, float]  # by which each of the other methods is behind; NaN without a ratio


def summing_up(frame: pd.DataFrame, naming: Naming) -> list[str]:
    """The winners in time, or else in comparisons; and each algorithm's best ordering, in comparisons."""
    methods = with_orderings(frame, series(frame, "algorithm"))
    cases = names(frame, "case")
    is_timed = frame["seconds"].notna().any()
    topics = [
        (str(naming.column(value, unit=False)), _standings(frame, methods, cases, value))
        for value in (judged_times(frame) if is_timed else ["comparisons"])
    ]
    widest = _widest_gap(topics[0][1], naming)
    if is_timed or frame["algorithm"].nunique() > 1:
        ordered = frame[frame["ordering"].notna()]
        by_ordering = [
            (
                f"Comparisons of {naming.show(algorithm)}",
                _standings(rows, names(rows, "ordering"), cases, "comparisons"),
            )
            for algorithm, rows in ordered.groupby(names(ordered, "algorithm"), sort=False)
        ]
        topics += [topic for topic in by_ordering if topic[1]][:_MOST_NAMED]
    sentences = [f"{topic}: {_clauses(standings, naming)}." for topic, standings in topics if standings]
    if widest:
        sentences[0] += f" {widest}"
    if any(each.instances < FEWEST for _, standings in topics for each in standings):
        sentences.append(
            f"Some cases have fewer than {FEWEST} instances, too few for a test. "
            f"To win such a case, a method must lead on every instance, and in time by a factor of {CLEAR_LEAD:g}."
        )
    return sentences


def _standings(rows: pd.DataFrame, methods: pd.Series, cases: pd.Series, value: str) -> list[_Standing]:
    """Of each case that two methods ran for, and that one of them solved whole."""
    values = measured(rows, value)
    runs = pd.DataFrame({"method": methods, "case": cases[rows.index], "contest": contests(rows), "value": values})
    has_failed = rows["status"].isin(FAILED)
    runs = runs[values.notna() | has_failed].drop_duplicates(["method", "contest"])
    noisy = column_of(rows, value).noisy
    found = []
    for case, own in runs.groupby("case", sort=False):
        table = _by_method_and_contest(own)
        best = leaders(table, noisy) if len(table) > 1 else []
        if best:
            values_of = dict(zip(table.index, table.to_numpy(), strict=True))
            others = [method for method in values_of if method not in best]
            factors = {method: factor_between(values_of[method], values_of[best[0]]) for method in others}
            found.append(_Standing(case, table.shape[1], tuple(best), factors))
    return found


def _by_method_and_contest(runs: pd.DataFrame) -> pd.DataFrame:
    """What `pivot` gives, in a fifth of its time. A study may have thousands of cases."""
    down, methods = pd.factorize(runs["method"], sort=True)
    across, contests = pd.factorize(runs["contest"], sort=True)
    table = np.full((len(methods), len(contests)), np.nan)
    table[down, across] = runs["value"]
    return pd.DataFrame(table, methods)


def _clauses(standings: list[_Standing], naming: Naming) -> str:
    """A clause per winner or set of equals, from that with the most cases. All the larger ties share one."""
    by_best: dict[frozenset[Label], list[_Standing]] = {}
    for standing in standings:
        is_crowd = len(standing.best) > _MOST_NAMED
        by_best.setdefault(frozenset(() if is_crowd else standing.best), []).append(standing)
    ranked = sorted(by_best.values(), key=len, reverse=True)
    clauses = [_clause(own, len(standings), naming) for own in ranked[:_MOST_CLAUSES]]
    if rest := sum(map(len, ranked[_MOST_CLAUSES:])):
        clauses.append(f"others win, or none does, in the remaining {rest}")
    return "; ".join(clauses)


def _clause(own: list[_Standing], cases: int, naming: Naming) -> str:
    best = [_quoted(method, naming) for method in own[0].best]
    if len(own) == cases > 1:
        where = f"in all {cases} cases"
    elif len(own) <= _MOST_NAMED:
        where = "on " + _enumerated([_quoted(each.case, naming) for each in own])
    else:
        where = f"in {len(own)} of {cases} cases, such as {_quoted(own[0].case, naming)}"
    if len(best) > _MOST_NAMED:
        return _large_ties(own, where, naming)
    if len(best) > 1:
        return f"{_enumerated(best)} are not told apart {where}"
    runners_up = [min(each.factors, key=lambda method: np.nan_to_num(each.factors[method], nan=np.inf)) for each in own]
    leads = [each.factors[method] for each, method in zip(own, runners_up, strict=True)]
    if np.isnan(leads).any():
        return f"{best[0]} wins {where}"
    rival = _quoted(runners_up[0], naming) if len(set(runners_up)) == 1 else "the next"
    span = " to ".join(dict.fromkeys([_factor(min(leads)), _factor(max(leads))]))
    return f"{best[0]} wins {where}, by a factor of {span} over {rival}"


def _large_ties(own: list[_Standing], where: str, naming: Naming) -> str:
    """The number of methods that tie, and one that is among them in every one of these cases, if there is one."""
    sizes = [len(each.best) for each in own]
    clause = f"{' to '.join(dict.fromkeys([str(min(sizes)), str(max(sizes))]))} methods are not told apart {where}"
    in_all = [method for method in own[0].best if all(method in each.best for each in own)]
    return f"{clause}, and one of them is {_quoted(in_all[0], naming)}" if in_all else clause


def _widest_gap(standings: list[_Standing], naming: Naming) -> str:
    """A sentence on the method that is furthest behind, unless the clauses have given its factor."""
    gaps = [
        (factor, method, each)
        for each in standings
        for method, factor in each.factors.items()
        if np.isfinite(factor) and len(each.best) + len(each.factors) > 2
    ]
    if not gaps:
        return ""
    factor, method, standing = max(gaps, key=lambda gap: gap[0])
    last, case = _quoted(method, naming), _quoted(standing.case, naming)
    return f"Furthest behind is {last}, by a factor of {_factor(factor)} on {case}."


def _quoted(label: Label, naming: Naming) -> str:
    """A name within a sentence, where its own commas would mislead: "DLU2 (Markowitz)"."""
    first, *rest = map(str, naming.pieces(label) or [naming.show(label)])
    return f"{first} ({', '.join(rest)})" if rest else first


def _enumerated(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def _factor(factor: float) -> str:
    if factor < 1.1:
        return f"{factor:.3f}".removesuffix("0")
    return f"{factor:.1f}" if factor < 9.95 else f"{float(f'{factor:.2g}'):,.0f}"
