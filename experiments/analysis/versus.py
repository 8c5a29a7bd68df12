"""Each method against a baseline, per group of like instances."""

import pandas as pd

from dlu.base.errors import InputError
from experiments.analysis import pairing
from experiments.analysis.caveats import repeated
from experiments.analysis.labels import Label, Part, Setting, Value, combined
from experiments.analysis.selection import WORK, measured, names, numbers
from experiments.analysis.verdicts import ALPHA, FEWEST, judge, log_ratios
from experiments.store.columns import column_of

_LIKE_SIZES = 1.25  # replicates of one family may differ by this factor in size


def compare(frame: pd.DataFrame, baseline: pairing.Baseline, value: str, columns: str, margin: float) -> pd.DataFrame:
    """A row per method and group, indexed by the first of its rows in `frame`, which is from `with_baseline`."""
    twice = repeated(frame, (*baseline, "part", columns))
    if twice.any():
        raise InputError(
            f"{pairing.method_labels(frame, baseline)[twice].iloc[0]} is in the frame twice on one instance. Tell the "
            "rows apart, as in pd.concat([a.assign(results='a'), b.assign(results='b')]) with baseline={'results': 'a'}"
        )
    frame = frame[~repeated(frame, (*baseline, columns))]  # the same run in two parts
    runs = _paired_runs(frame, baseline, value, columns)
    if runs.empty:
        raise InputError(f"no run has {value} and a partner in the baseline {pairing.baseline_label(frame, baseline)}")
    cells = [rows for _, rows in runs.groupby(["method", "group"], sort=False)]
    data = judge([rows["log_ratio"].to_numpy() for rows in cells], column_of(frame, value).noisy, margin)
    data["failed"] = [rows["failed"].sum() for rows in cells]
    data.index = [rows.index[0] for rows in cells]
    return pd.concat([runs.loc[data.index, ["method", "group"]], data], axis=1)


def _paired_runs(frame: pd.DataFrame, baseline: pairing.Baseline, value: str, columns: str) -> pd.DataFrame:
    """The runs that can be compared with their partner: each with its method, group and log ratio."""
    method, group, values = pairing.method_labels(frame, baseline), _groups(frame, columns), measured(frame, value)
    # A run counts if it has a value, or if it failed at something that its method does have values for.
    declined = frame["status"].isin(["not-applicable", "negative-cycle"])
    method_lacks_value = (values.isna() & (frame["status"] == "ok")).groupby(method).transform("any")
    counts = ~declined & ~(values.isna() & method_lacks_value)
    partner = _partners(frame, baseline, columns)
    partner = partner[frame["chosen_row"] & counts & (partner != frame.index) & partner.isin(frame.index[counts])]
    runs = pd.DataFrame({"method": method, "group": group, "failed": values.isna()}).loc[partner.index]
    return runs.assign(log_ratio=log_ratios(values.loc[partner.index], values.loc[partner]))


def _partners(frame: pd.DataFrame, baseline: pairing.Baseline, columns: str) -> pd.Series:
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


def _groups(frame: pd.DataFrame, columns: str) -> pd.Series:
    """The labels of a column, with more added wherever that would pool different sizes or kinds of work."""
    label, case = names(frame, columns), names(frame, "case")
    for column in ("n", "q", "m"):
        sizes = numbers(frame, column)
        if column == "m":  # the arcs of a family are random, so its replicates count as one size
            sizes = sizes.groupby([case, label]).transform("median")
        spread = sizes.groupby(label).transform("max") / sizes.groupby(label).transform("min")
        varies_in_a_case = (sizes.groupby([case, label]).transform("nunique") > 1).groupby(label).transform("any")
        too_unlike = spread > varies_in_a_case.map({True: _LIKE_SIZES, False: 1.0})
        sizes = sizes.fillna(sizes.groupby(case).transform("median"))  # a run that failed before it had a size
        label = _extended(label, [Setting(column, size, f"{size:,.0f}", " = ") for size in sizes], too_unlike)
    for column in WORK:
        if column in frame:
            asked = numbers(frame, column)
            is_mixed = asked.groupby(label).transform("nunique") > 1
            work: list[Part] = [Value(column, f"{'with' if each == 1 else 'without'} {column}") for each in asked]
            label = _extended(label, work, is_mixed)
    return label


def _extended(label: pd.Series, parts: list[Part], where: pd.Series) -> pd.Series:
    extras = [part if wanted else Label() for part, wanted in zip(parts, where, strict=True)]
    return combined(label, pd.Series(extras, label.index, object), "; ")


def method_note(margin: float) -> str:
    return (
        f"Geometric mean over instances, with Student's {1 - ALPHA:.0%} interval; p has Holm's correction. "
        f"Same is shown to be within {100 * margin:g}%. A verdict takes {FEWEST} instances, and a failed run is a loss."
    )
