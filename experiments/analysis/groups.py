"""Groups of methods. In each case a group stands for one member: that with the least geometric mean there.

A group enters the frame as copies of that member's rows, under the group's name. So it is selected, paired and drawn
like any method. As an algorithm it has no ordering, and so agrees with any. As an ordering it has a member per
algorithm.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dlu.base.errors import InputError
from experiments.analysis import pairing
from experiments.analysis.labels import combined
from experiments.analysis.naming import Naming
from experiments.analysis.selection import contests, measured, names, select
from experiments.analysis.verdicts import log_ratios
from experiments.config.schema import as_list
from experiments.store.roles import METHOD_COLUMNS, METHOD_ROLES

Member = str | Mapping[str, Any]  # written like a baseline
Groups = Mapping[str, Member | Sequence[Member]]
Where = Mapping[str, Any]

_GROUP = "_group"  # in a copied row, the group's name. Its member's own columns are kept as `_algorithm` and so on.


def with_groups(
    frame: pd.DataFrame, groups: Groups | None, value: str, where: Where | None, baseline: Member | None = None
) -> pd.DataFrame:
    """The frame with the groups that `where` or the baseline names, or else with all. They are judged by `value`.

    They take the place of their members, unless `where` picks the methods or no other method would be left.
    """
    if not groups:
        return frame
    frame = frame.reset_index(drop=True)
    where = where or {}
    is_member = {name: members_of(frame, name, listed) for name, listed in _checked(groups).items()}
    used = groups_named(groups, where, baseline) or groups
    rivals = groups_named(groups, {}, baseline)
    runs = _runs(frame, value)
    others = {key: wanted for key, wanted in where.items() if not _names_a_group(key, wanted, groups)}
    is_kept = _methods_kept(frame, runs, others)
    copies = []
    for name in used:
        role = _role(frame, name, groups[name], [where, baseline])
        candidates = runs[is_member[name] & (is_kept | (name in rivals))]  # a rival is never narrowed
        within = ["case", "algorithm"] if role == "ordering" else ["case"]
        copies.append(_as_group(frame.loc[_rows_of_best(candidates, within)], name, role))
    replaced = pd.concat([is_member[name] for name in used], axis=1).any(axis=1)
    if baseline is not None and not rivals:
        replaced &= ~pairing.matches(frame, pairing.as_mapping(frame, baseline))
    if where.keys() & set(METHOD_ROLES) or (replaced.all() and len(rivals) == len(used)):
        replaced[:] = False
    return pd.concat([frame[~replaced], *copies]).sort_index(kind="stable").reset_index(drop=True)


def groups_named(groups: Groups, where: Where, baseline: Member | None) -> Groups:
    """Those that stand as an algorithm or an ordering in `where` or in the baseline."""
    named = [*_names_in(where), *_names_in(baseline)]
    return {name: members for name, members in groups.items() if name in named}


def members_of(frame: pd.DataFrame, name: str, members: Member | Sequence[Member]) -> pd.Series:
    """Whether each row is of a member. A member without rows is an error: it may be the rival that matters."""
    if frame[list(METHOD_ROLES)].isin([name]).to_numpy().any():
        raise InputError(f"the group {name!r} has the name of an algorithm or an ordering; give it another")
    found = pd.Series(False, frame.index)
    for member in as_list(members):
        try:
            wanted = pairing.as_mapping(frame, member)
            pairing.require_present(frame, wanted, "member")
        except InputError as error:
            raise InputError(f"group {name!r}: {error}") from None
        found |= pairing.matches(frame, wanted)
    return found


def as_members(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows, with each group's member under its own name."""
    if _GROUP not in rows:
        return rows
    is_copy = is_group(rows)
    return rows.assign(**{column: rows[column].mask(is_copy, rows[f"_{column}"]) for column in METHOD_COLUMNS})


def is_group(rows: pd.DataFrame) -> pd.Series:
    """Whether each row is a group's."""
    return rows[_GROUP].notna() if _GROUP in rows else pd.Series(False, rows.index)


def member_labels(rows: pd.DataFrame) -> pd.Series:
    """The algorithm and ordering that really ran."""
    rows = as_members(rows)
    return combined(names(rows, "algorithm"), names(rows, "ordering"))


def group_notes(rows: pd.DataFrame, naming: Naming) -> list[str]:
    """A sentence per group among the rows: which member stood for it in how many cases."""
    if not is_group(rows).any():
        return []
    chosen = pd.DataFrame({"group": rows[_GROUP], "case": names(rows, "case"), "member": member_labels(rows)})
    return [
        f"By number of cases, {naming.name(str(name))} stands for {naming.tally(own['member'])}."
        for name, own in chosen.dropna().drop_duplicates().groupby("group", sort=False)
    ]


def _checked(groups: Any) -> Groups:
    if not isinstance(groups, Mapping) or not all(isinstance(name, str) and groups[name] for name in groups):
        raise InputError(f"groups should map names to lists of methods, not {groups!r:.60}")
    return groups


def _names_in(condition: Member | None) -> list[Any]:
    """The algorithms and orderings that a `where` or a baseline names."""
    if isinstance(condition, Mapping):
        return [name for role in METHOD_ROLES for name in as_list(condition.get(role, []))]
    return [] if condition is None else [condition]


def _names_a_group(column: str, wanted: Any, groups: Groups) -> bool:
    return column in METHOD_ROLES and any(name in groups for name in as_list(wanted))


def _role(frame: pd.DataFrame, name: str, members: Any, conditions: list[Member | None]) -> str:
    """That under which it is named. Otherwise a group of orderings alone is an ordering."""
    for role in METHOD_ROLES:
        if any(isinstance(each, Mapping) and name in as_list(each.get(role)) for each in conditions):
            return role
    mappings = [pairing.as_mapping(frame, member) for member in as_list(members)]
    return "ordering" if all("ordering" in each and "algorithm" not in each for each in mappings) else "algorithm"


def _runs(frame: pd.DataFrame, value: str) -> pd.DataFrame:
    """What the choice of members needs of each row. Labels are numbered, so that rows are grouped quickly."""
    labels = {
        "case": names(frame, "case"),
        "algorithm": names(frame, "algorithm"),
        "member": member_labels(frame),
        "contest": contests(frame),
    }
    runs = pd.DataFrame({name: pd.factorize(each)[0] for name, each in labels.items()})
    return runs.assign(value=measured(frame, value), declined=frame["status"] == "not-applicable")


def _methods_kept(frame: pd.DataFrame, runs: pd.DataFrame, where: Where) -> pd.Series:
    """Whether `where` keeps any row of each row's method and case. The choice then rests on all its instances."""
    is_kept = frame.index.isin(select(frame.assign(_place=frame.index), where)["_place"])
    return pd.Series(is_kept).groupby([runs["case"], runs["member"]]).transform("any")


def _rows_of_best(runs: pd.DataFrame, within: list[str]) -> pd.Index:
    """The best member lacks the fewest values, and of those has the least geometric mean; the first, if they tie."""
    has_value = runs["value"].notna()
    least = runs.groupby([*within, "contest"])["value"].transform("min")
    runs = runs.assign(
        behind=np.where(has_value, log_ratios(runs["value"], least), np.nan),
        solved=runs["contest"].where(has_value),
    )
    member = [*within, "member"]
    scores = runs.groupby(member, sort=False).agg({"solved": "nunique", "behind": "mean", "declined": "all"})
    best_first = np.lexsort([scores["declined"], scores["behind"].fillna(0), -scores["solved"]])
    best = scores.iloc[best_first].groupby(within).head(1)
    return runs.index[pd.MultiIndex.from_frame(runs[member]).isin(best.index)]


def _as_group(rows: pd.DataFrame, name: str, role: str) -> pd.DataFrame:
    own = {f"_{column}": rows[column] for column in METHOD_COLUMNS}
    hidden = METHOD_COLUMNS if role == "algorithm" else ("ordering", "ordering_options")
    return rows.assign(**own, **{_GROUP: name}, **dict.fromkeys(hidden) | {role: name})
