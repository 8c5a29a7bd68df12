"""Which row each row is compared with.

A baseline names some of `algorithm`, `ordering`, their options, or any other column. A row's partner is
the row of the same instance that has those values and agrees with it in the rest.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dlu.base.errors import InputError
from experiments.analysis.naming import Naming
from experiments.analysis.selection import contests, names, require, select, series

Baseline = Mapping[str, Any] | str
_ROLES = ("algorithm", "ordering")


class _Method(NamedTuple):
    """Per role, a name and its options less those that the baseline names."""

    algorithm: tuple[str, str]
    ordering: tuple[str, str]


def as_mapping(frame: pd.DataFrame, baseline: Baseline) -> dict[str, Any]:
    """A name alone is an algorithm's, or else an ordering's."""
    if isinstance(baseline, str):
        is_ordering = frame["ordering"].eq(baseline).any() and not frame["algorithm"].eq(baseline).any()
        return {"ordering" if is_ordering else "algorithm": baseline}
    if not isinstance(baseline, Mapping) or not baseline:
        raise InputError(f"a baseline is a name or a mapping such as {{'ordering': 'markowitz'}}, not {baseline!r}")
    require(frame, *baseline)
    return dict(baseline)


def describe(baseline: Mapping[str, Any]) -> str:
    """A list of values only widens a baseline, and is left out of its name."""
    baseline = {key: value for key, value in baseline.items() if not isinstance(value, list | tuple)} or baseline
    baseline = {key: str(value).lower() if isinstance(value, bool) else value for key, value in baseline.items()}
    return ", ".join(str(v) if key.startswith((*_ROLES, "results")) else f"{key}={v}" for key, v in baseline.items())


def matches(frame: pd.DataFrame, baseline: Mapping[str, Any]) -> pd.Series:
    found = pd.Series(True, frame.index)
    for column, value in baseline.items():
        found &= frame[column].isin(value if isinstance(value, list | tuple) else [value]).astype(bool)
    return found


def require_present(frame: pd.DataFrame, baseline: Mapping[str, Any]) -> None:
    if not matches(frame, baseline).any():
        present = "; ".join(f"{key}: {', '.join(map(str, frame[key].dropna().unique()[:12]))}" for key in baseline)
        raise InputError(f"no run is the baseline {describe(baseline)} (the runs have {present})")


def with_baseline(frame: pd.DataFrame, where: Mapping[str, Any] | None, baseline: Mapping[str, Any]) -> pd.DataFrame:
    """The rows that `where` keeps, marked `chosen_row`, and the baseline's rows of their instances if it drops them."""
    require_present(frame, baseline)
    frame = frame.reset_index(drop=True)
    chosen = select(frame.assign(place=frame.index), where).set_index("place")
    is_baseline = matches(frame, baseline)
    lacking = set(chosen["instance"]) - set(chosen["instance"][is_baseline[chosen.index]])
    added = is_baseline & frame["instance"].isin(lacking)
    rows = frame.assign(chosen_row=frame.index.isin(chosen.index))
    return rows[rows["chosen_row"] | added].reset_index(drop=True)


def partners(frame: pd.DataFrame, baseline: Mapping[str, Any]) -> pd.Series:
    """Per row, its partner's position; its own for a row of the baseline, and -1 where there is none."""
    is_baseline = matches(frame, baseline).to_numpy()
    problems = contests(frame, ignoring=baseline).tolist()
    methods = _methods(frame, baseline)
    offered: dict[str, dict[_Method, int]] = defaultdict(dict)
    for at in np.flatnonzero(is_baseline):
        offered[problems[at]].setdefault(methods[at], int(at))
    found = np.where(is_baseline, np.arange(len(frame)), -1)
    for at in np.flatnonzero(~is_baseline):
        fitting = _closest(methods[at], list(offered[problems[at]]), baseline)
        if len(fitting) > 1:
            rivals = series(frame, "algorithm").iloc[[offered[problems[at]][each] for each in fitting]]
            raise InputError(f"the baseline {describe(baseline)} could be {' or '.join(rivals)}; name more of it")
        found[at] = offered[problems[at]][fitting[0]] if fitting else -1
    return pd.Series(found, frame.index)


def unpaired(frame: pd.DataFrame, baseline: Mapping[str, Any], naming: Naming) -> list[str]:
    """A note on the rows of `with_baseline` that have no partner, if there are any."""
    alone = series(frame, "algorithm")[frame["chosen_row"] & frame["status"].eq("ok") & (partners(frame, baseline) < 0)]
    listed = "; ".join(f"{naming.value(str(name))} ({count})" for name, count in alone.value_counts(sort=False).items())
    return [f"Left out, as no run of the baseline matches: {listed}."] if listed else []


def _methods(frame: pd.DataFrame, baseline: Mapping[str, Any]) -> list[_Method]:
    roles = []
    for role in _ROLES:
        named = "|".join(re.escape(column.removeprefix(f"{role}_")) for column in baseline)
        options = frame[f"{role}_options"].fillna("").astype(str)
        rest = options.str.replace(rf"(^|, )({named})=[^,]*", "", regex=True).str.removeprefix(", ")
        rest = rest.mask([f"{role}_options" in baseline] * len(rest), "")
        roles.append(zip(frame[role].fillna(""), rest, strict=True))
    return list(map(_Method, *roles))


def _closest(own: _Method, candidates: list[_Method], baseline: Mapping[str, Any]) -> list[_Method]:
    for place, role in sorted(enumerate(_ROLES), key=lambda item: item[1] in baseline):
        if role in baseline:  # of the baseline's variants, the one with the same options, or else with none
            same, plain = ([c for c in candidates if c[place][1] == options] for options in (own[place][1], ""))
            candidates = same or plain or candidates
        else:  # an algorithm that takes no ordering agrees with any
            candidates = [c for c in candidates if c[place] == own[place] or not (c[place][0] and own[place][0])]
    return candidates


def labels(frame: pd.DataFrame, baseline: Mapping[str, Any]) -> pd.Series:
    """Each row's method, with whatever else the baseline tells apart."""
    label = series(frame, "algorithm")
    for column in baseline:
        others = names(frame, column)
        if (others[~matches(frame, baseline)].groupby(label).nunique() > 1).any():
            label = label + f", {column}=" + others
    return label
