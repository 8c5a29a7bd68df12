"""Each method against a baseline, per group of like instances."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from dlu.base.errors import InputError
from experiments.analysis import pairing
from experiments.analysis.caveats import repeated
from experiments.analysis.selection import WORK, measured, names, numbers
from experiments.analysis.verdicts import ALPHA, FEWEST, is_noisy, judge, log_ratios

METHOD = ["algorithm", "algorithm_options", "ordering", "ordering_options"]
_LIKE_SIZES = 1.25  # replicates of one family may differ a little in size


def groups(frame: pd.DataFrame, columns: str) -> pd.Series:
    """The text of a column, with more added wherever that would pool different sizes or kinds of work."""
    label, case = names(frame, columns), names(frame, "case")
    for column in ("n", "q", "m", *(column for column in WORK if column in frame)):
        # The arcs of a family are random, so its replicates count as one size.
        sizes = numbers(frame, column) + (column in WORK)
        sizes = sizes.groupby([case, label]).transform("median") if column == "m" else sizes
        spread = sizes.groupby(label).transform("max") / sizes.groupby(label).transform("min")
        varies_in_case = sizes.groupby([case, label]).transform("nunique") > 1
        split = spread > varies_in_case.groupby(label).transform("any").map({True: _LIKE_SIZES, False: 1.0})
        sizes = sizes.fillna(sizes.groupby(case).transform("median"))  # a run that failed before it had a size
        extra = sizes.map(
            {1: f"without {column}", 2: f"with {column}"} if column in WORK else f"{column} = {{:,.0f}}".format
        )
        label = label.mask(split, label + "; " + extra.astype(str))
    return label


def compare(frame: pd.DataFrame, baseline: Mapping[str, Any], value: str, columns: str, margin: float) -> pd.DataFrame:
    """A row per method and group. `frame` is from `pairing.with_baseline`."""
    if (twice := repeated(frame, (*baseline, "part", columns))).any():
        raise InputError(
            f"{pairing.labels(frame, baseline)[twice].iloc[0]} is in the frame twice on one instance. Tell the rows "
            "apart, as in pd.concat([a.assign(results='a'), b.assign(results='b')]) with baseline={'results': 'a'}"
        )
    frame = frame[~repeated(frame, (*baseline, columns))].reset_index(drop=True)  # the same run in two parts
    group, method, values = groups(frame, columns), pairing.labels(frame, baseline), measured(frame, value)
    partner = pd.Series(-1, frame.index)
    for _, rows in frame.groupby(names(frame, columns) if repeated(frame, baseline).any() else lambda _: 0):
        found = pairing.partners(rows, baseline).to_numpy()
        partner[rows.index[found >= 0]] = rows.index[found[found >= 0]]
    # A run counts if it has a value, or failed at what its method does have values for.
    refused = frame["status"].isin(["not-applicable", "negative-cycle"])
    lacks = (values.isna() & (frame["status"] == "ok")).groupby(method).transform("any")
    counts = ~refused & ~(values.isna() & lacks)
    paired = (
        frame["chosen_row"] & (partner >= 0) & (partner != frame.index) & counts & counts[partner.clip(0)].to_numpy()
    )
    if not paired.any():
        raise InputError(f"no run has {value} and a partner in the baseline {pairing.describe(baseline)}")
    runs = pd.DataFrame({"method": method, "group": group, "failed": values.isna()})[paired]
    runs["log"] = log_ratios(values[paired], values[partner[paired]])
    runs[METHOD] = frame[METHOD]
    cells = runs.groupby(["method", "group"], sort=False)
    verdicts = judge([rows["log"].to_numpy() for _, rows in cells], is_noisy(value), margin)
    named = cells.agg(failed=("failed", "sum"), **{name: (name, "first") for name in METHOD})
    data = pd.concat([named.reset_index(), verdicts], axis=1)
    return data[["method", "group", *verdicts.columns, *named.columns]]


def method_note(margin: float) -> str:
    return (
        f"Geometric mean over instances, with Student's {1 - ALPHA:.0%} interval; p has Holm's correction. "
        f"Same is shown to be within {100 * margin:g}%. A verdict takes {FEWEST} instances, and a failed run is a loss."
    )
