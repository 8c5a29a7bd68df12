"""Each method against a baseline, per group of like instances."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from dlu.base.errors import InputError
from experiments.analysis import pairing
from experiments.analysis.caveats import repeated
from experiments.analysis.distinct import per_distinct
from experiments.analysis.groups import member_labels
from experiments.analysis.labels import Label, Setting, combined
from experiments.analysis.selection import WORK, Columns, flag, measured, names, numbers
from experiments.analysis.verdicts import ALPHA, FEWEST, Correction, correction_note, has_ratio, judge, log_ratios
from experiments.store.columns import column_of, is_time
from experiments.store.rounds import is_per_round
from experiments.store.statuses import DECLINED

_LIKE_SIZES = 1.25  # replicates of one family may differ by this factor in size
_BRIEF_SECONDS = 2e-4

BRIEF_MARK = "\u2020"
BRIEF_NOTE = f"{BRIEF_MARK} One side takes under {1000 * _BRIEF_SECONDS:g} ms, where Python's overhead is a large part."


class Comparison(NamedTuple):
    """Both frames are indexed by rows of the frame of runs."""

    data: pd.DataFrame  # a row per method and group, under the first of its runs
    instances: pd.DataFrame  # a row per paired run


def compare(
    frame: pd.DataFrame,
    baseline: pairing.Baseline,
    value: str,
    columns: Columns,
    margin: float,
    correction: Correction = "holm",
) -> Comparison:
    """`frame` is from `with_baseline`."""
    twice = repeated(frame, (*baseline, "part", columns))
    if twice.any() and is_per_round(frame):
        raise InputError("rounds depend on each other, so they are no instances; compare the frame of runs instead")
    if twice.any():
        raise InputError(
            f"{pairing.method_labels(frame, baseline)[twice].iloc[0]} is in the frame twice on one instance. Tell the "
            "rows apart, as in pd.concat([a.assign(results='a'), b.assign(results='b')]) with baseline={'results': 'a'}"
        )
    frame = frame[~repeated(frame, (*baseline, columns))]  # the same run in two parts
    runs = _paired_runs(frame, baseline, value, columns)
    if runs.empty:
        name = pairing.baseline_label(frame, baseline)
        raise InputError(f"no run has {value} and a paired run of the baseline {name}; see `value` and `where`")
    cells = runs.groupby(["method", "group"], sort=False)
    cell = cells.ngroup()
    values = runs[["value", "rival_value"]]
    noisy = column_of(frame, value).noisy
    samples = [logs.to_numpy() for _, logs in runs["log_ratio"].groupby(cell)]
    data = judge(samples, noisy, margin, [] if noisy else _are_alike(values, cell).tolist(), correction)
    data.loc[~runs["has_ratio"].groupby(cell).all(), ["ratio", "low", "high"]] = np.nan
    data["failed"] = runs["value"].isna().groupby(cell).sum()
    data["brief"] = is_time(frame, value) & (values.groupby(cell).median().min(axis=1) < _BRIEF_SECONDS)
    for side in ("member", "rival"):
        data[side] = runs[side].groupby(cell).agg(_all_of)
    data.index = cells.head(1).index
    data = pd.concat([runs.loc[data.index, ["method", "group"]], data], axis=1)
    return Comparison(data, runs.drop(columns=["log_ratio", "has_ratio"]))


def _are_alike(values: pd.DataFrame, cell: pd.Series) -> pd.Series:
    """Per cell, whether there are several instances, and all gave the same two values."""
    is_whole = values.notna().all(axis=1).groupby(cell).all()
    return is_whole & (values.groupby(cell).size() > 1) & values.groupby(cell).nunique().eq(1).all(axis=1)


def _all_of(labels: pd.Series) -> Label:
    """A group has several members where `columns` pools cases."""
    distinct = tuple(labels.unique())
    return distinct[0] if len(distinct) == 1 else Label(distinct, "; ")


def _paired_runs(frame: pd.DataFrame, baseline: pairing.Baseline, value: str, columns: Columns) -> pd.DataFrame:
    """The runs that can be compared with their partner: each with its method, group and log ratio."""
    method, group, values = pairing.method_labels(frame, baseline), _groups(frame, columns), measured(frame, value)
    # A run counts if it has a value, or if it failed at something that its method does have values for.
    declined = frame["status"].isin(DECLINED)
    method_lacks_value = (values.isna() & (frame["status"] == "ok")).groupby(method).transform("any")
    counts = ~declined & ~(values.isna() & method_lacks_value)
    partner = _partners(frame, baseline, columns)
    partner = partner[frame["chosen_row"] & counts & (partner != frame.index) & partner.isin(frame.index[counts])]
    runs = frame.reindex(columns=["run_id", "instance", "replicate"]).assign(member=member_labels(frame), value=values)
    rivals = runs.loc[partner].set_axis(partner.index)
    runs = pd.concat([pd.DataFrame({"method": method, "group": group}), runs], axis=1).loc[partner.index]
    runs = runs.assign(rival=rivals["member"], rival_value=rivals["value"], rival_run_id=rivals["run_id"])
    runs["log_ratio"] = log_ratios(runs["value"], runs["rival_value"])
    runs["has_ratio"] = has_ratio(runs["value"], runs["rival_value"])
    return runs.assign(ratio=np.exp(runs["log_ratio"]).where(runs["has_ratio"]))


def _partners(frame: pd.DataFrame, baseline: pairing.Baseline, columns: Columns) -> pd.Series:
    """Per row, its partner's index. Where only `columns` tells two sets of results apart, each is paired in itself."""
    sets = [frame]
    if repeated(frame, baseline).any():
        sets = [rows for _, rows in frame.groupby(names(frame, columns))]
    partner = pd.Series(pairing.NO_PARTNER, frame.index)
    for rows in sets:
        positions = pairing.partners(rows, baseline).to_numpy()
        has_partner = positions != pairing.NO_PARTNER
        partner.loc[rows.index[has_partner]] = rows.index[positions[has_partner]]
    return partner


def _groups(frame: pd.DataFrame, columns: Columns) -> pd.Series:
    """The labels of a column, with more added wherever that would pool different sizes or kinds of work.

    Fixed sequences have no replicates, so they are pooled whatever their sizes.
    """
    label, case = names(frame, columns), names(frame, "case")
    is_fixed = is_fixed_sequence(frame)
    for column in ("n", "q", "m"):
        sizes = numbers(frame, column).mask(is_fixed)
        if column == "m":  # the arcs of a family are random, so its replicates count as one size
            sizes = sizes.groupby([case, label]).transform("median")
        spread = sizes.groupby(label).transform("max") / sizes.groupby(label).transform("min")
        varies_in_a_case = (sizes.groupby([case, label]).transform("nunique") > 1).groupby(label).transform("any")
        too_unlike = spread > varies_in_a_case.map({True: _LIKE_SIZES, False: 1.0})
        sizes = sizes.fillna(sizes.groupby(case).transform("median"))  # a run that failed before it had a size
        label = combined(label, per_distinct(partial(_size, column), sizes).where(too_unlike & ~is_fixed), "; ")
    for column in WORK:
        if column in frame:
            asked = numbers(frame, column)
            is_mixed = asked.groupby(label).transform("nunique") > 1
            label = combined(label, per_distinct(partial(flag, column), asked == 1).where(is_mixed), "; ")
    return label


def _size(column: str, size: float | None) -> Setting | None:
    return None if size is None else Setting(column, size, f"{size:,.0f}", " = ")


def is_fixed_sequence(frame: pd.DataFrame) -> pd.Series:
    """Whether each row's case is one instance, whose lengths were given or computed and not drawn."""
    if "costs_digest" not in frame or frame["costs_digest"].isna().all():
        return pd.Series(False, frame.index)
    case = names(frame, "case")
    is_given = frame["costs_digest"].notna().groupby(case).transform("any")
    return is_given & frame["instance"].groupby(case).transform("nunique").eq(1)


def method_note(margin: float, correction: Correction) -> str:
    return (
        f"Geometric mean over instances, with Student's {1 - ALPHA:.0%} interval. {correction_note(correction)} "
        f"Same is shown to be within {100 * margin:g}%, and better or worse to be beyond that. "
        f"A verdict takes {FEWEST} instances, and a failed run is a loss."
    )
