"""Which row each row is compared with.

A baseline names some of `algorithm`, `ordering`, their options, or any other column. A row's *partner* is
the row of the same instance that has those values and agrees with it in the rest.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dlu.base.errors import InputError
from experiments.analysis.choices import choices, without_defaults
from experiments.analysis.distinct import per_distinct
from experiments.analysis.labels import Label, Named, Part, Setting, Value, combined
from experiments.analysis.naming import Naming
from experiments.analysis.selection import contests, is_among, names, require, select, series, settings
from experiments.store.roles import METHOD_ROLES

Baseline = Mapping[str, Any]
NO_PARTNER = -1


class _Method(NamedTuple):
    """A row's algorithm and ordering, less the options that the baseline names. The name of no ordering is empty."""

    algorithm: Named
    ordering: Named


def as_mapping(frame: pd.DataFrame, baseline: Baseline | str) -> dict[str, Any]:
    """A name alone is an algorithm's, or else an ordering's."""
    if isinstance(baseline, str):
        is_ordering = frame["ordering"].eq(baseline).any() and not frame["algorithm"].eq(baseline).any()
        return {"ordering" if is_ordering else "algorithm": baseline}
    if not isinstance(baseline, Mapping) or not baseline:
        raise InputError(f"a baseline is a name or a mapping such as {{'ordering': 'markowitz'}}, not {baseline!r}")
    require(frame, *baseline)
    return dict(baseline)


def baseline_label(frame: pd.DataFrame, baseline: Baseline) -> Label:
    """A list of values only widens a baseline, and is left out of its name."""
    single = {column: value for column, value in baseline.items() if not isinstance(value, list | tuple)}
    example = frame[matches(frame, baseline)].head(1)
    parts: list[Part] = []
    for column, value in (single or baseline).items():
        text = str(value).lower() if isinstance(value, bool) else str(value)
        role = column.removesuffix("_options")
        if column in METHOD_ROLES:
            parts.append(Named(column, text))
        elif role in METHOD_ROLES and len(example) and (choice := choices(example, role).iloc[0]):
            parts += choice.options
        elif column.startswith((*METHOD_ROLES, "results")):  # `dlu compare` tells its two folders apart by `results`
            parts.append(Value(column, text))
        else:
            parts.append(Setting(column, value, text))
    return Label(tuple(parts))


def matches(frame: pd.DataFrame, baseline: Baseline) -> pd.Series:
    """Whether each row is one of the baseline's."""
    found = pd.Series(True, frame.index)
    for column, wanted in baseline.items():
        found &= is_among(frame[column], wanted)
    return found


def require_present(frame: pd.DataFrame, baseline: Baseline, what: str = "baseline") -> None:
    if not matches(frame, baseline).any():
        present = "; ".join(f"{key}: {', '.join(map(str, frame[key].dropna().unique()[:12]))}" for key in baseline)
        may_be_a_group = what == "baseline" and len(baseline) == 1
        hint = "; a group must be in `groups`, which a call from Python must be given too" if may_be_a_group else ""
        raise InputError(f"no run is the {what} {baseline_label(frame, baseline)} (the runs have {present}){hint}")


def with_baseline(frame: pd.DataFrame, where: Mapping[str, Any] | None, baseline: Baseline) -> pd.DataFrame:
    """The rows that `where` keeps, marked `chosen_row`, and the baseline's rows of their problems if it drops them."""
    require_present(frame, baseline)
    frame = frame.reset_index(drop=True)
    chosen = select(frame.assign(place=frame.index), where).set_index("place")
    is_baseline = matches(frame, baseline)
    problems = contests(frame, ignoring=baseline)
    chosen_problems = problems[chosen.index]
    lacking = set(chosen_problems) - set(chosen_problems[is_baseline[chosen.index]])
    added = is_baseline & problems.isin(lacking)
    rows = frame.assign(chosen_row=frame.index.isin(chosen.index))
    return rows[rows["chosen_row"] | added].reset_index(drop=True)


def partners(frame: pd.DataFrame, baseline: Baseline) -> pd.Series:
    """Per row, its partner's position; its own for a row of the baseline, and `NO_PARTNER` where there is none."""
    is_baseline = matches(frame, baseline).to_numpy()
    problems = contests(frame, ignoring=baseline).tolist()
    methods = _methods(frame, baseline)
    baseline_rows: dict[str, dict[_Method, int]] = defaultdict(dict)  # per problem and method, the first position
    for at in np.flatnonzero(is_baseline):
        baseline_rows[problems[at]].setdefault(methods[at], int(at))
    found = np.where(is_baseline, np.arange(len(frame)), NO_PARTNER)
    for at in np.flatnonzero(~is_baseline):
        offered = baseline_rows[problems[at]]
        fitting = [offered[method] for method in _closest(methods[at], list(offered), baseline)]
        if len(fitting) > 1:
            rivals = " or ".join(map(str, series(frame, "algorithm").iloc[fitting]))
            raise InputError(f"the baseline {baseline_label(frame, baseline)} could be {rivals}; name more of it")
        if fitting:
            found[at] = fitting[0]
    return pd.Series(found, frame.index)


def against_baseline(rows: pd.DataFrame) -> pd.DataFrame:
    """Of rows with a column `partner`, those that have one other than themselves. `_place` is their index."""
    return rows.assign(_place=rows.index)[(rows["partner"] != rows.index) & (rows["partner"] != NO_PARTNER)]


def _methods(frame: pd.DataFrame, baseline: Baseline) -> list[_Method]:
    def as_compared(choice: Named | None, role: str) -> Named:
        choice = choice if role in baseline else without_defaults(choice)
        if choice is None:
            return Named(role, "")
        if f"{role}_options" in baseline:
            return Named(role, choice.name)
        return choice.without({column.removeprefix(f"{role}_") for column in baseline})

    def method(algorithm: Named | None, ordering: Named | None) -> _Method:
        return _Method(as_compared(algorithm, "algorithm"), as_compared(ordering, "ordering"))

    return per_distinct(method, choices(frame, "algorithm"), choices(frame, "ordering")).tolist()


def _closest(own: _Method, candidates: list[_Method], baseline: Baseline) -> list[_Method]:
    """Those of the baseline's methods that agree with a row's."""
    for role in METHOD_ROLES:
        mine = getattr(own, role)
        if role not in baseline and mine.name:  # an algorithm that takes no ordering agrees with any
            candidates = [each for each in candidates if getattr(each, role) in (mine, Named(role, ""))]
    for role in METHOD_ROLES:
        if role in baseline:  # of the baseline's variants, take the one with the same options, or else with none
            same = [each for each in candidates if getattr(each, role).options == getattr(own, role).options]
            bare = [each for each in candidates if not getattr(each, role).options]
            candidates = same or bare or candidates
    return candidates


def unpaired(frame: pd.DataFrame, baseline: Baseline, naming: Naming) -> list[str]:
    """A note on the rows of `with_baseline` that have no partner, if there are any."""
    alone = frame["chosen_row"] & frame["status"].eq("ok") & (partners(frame, baseline) == NO_PARTNER)
    listed = naming.tally(series(frame, "algorithm")[alone])
    return [f"Left out, as no run of the baseline matches: {listed}."] if listed else []


def method_labels(frame: pd.DataFrame, baseline: Baseline) -> pd.Series:
    """Each row's method, with whatever else the baseline tells apart."""
    label = series(frame, "algorithm")
    is_other = ~matches(frame, baseline)
    for column in baseline:
        if (names(frame, column)[is_other].groupby(label[is_other]).nunique() > 1).any():
            label = combined(label, settings(frame, column, equals="="))
    return label
