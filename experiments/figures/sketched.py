"""What the figures of one instance share. They are drawn from the sketches that rows store."""

import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm

from experiments.analysis.groups import as_members
from experiments.analysis.labels import combined
from experiments.analysis.selection import names, series
from experiments.figures.panel import Panel
from experiments.figures.rendering import NothingToDraw
from experiments.runner.instance.sketches.network import MOST_NODES
from experiments.store.columns import label_of

_WIDEST_RANGE = 1e4
_OF_THE_COUNTED = "it needs dlu1, dlu2 or carre"
_IF_EMPTY = {
    "sketch_steps": _OF_THE_COUNTED,
    "sketch_tree": _OF_THE_COUNTED,
    "sketch_network": f"the graph has no coordinates, and a layout is made for up to {MOST_NODES:,} nodes",
}


def first_sketched_instance(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    """The rows with a sketch in this column, of the first instance that has one."""
    sketches = frame[column].dropna() if column in frame else pd.Series()
    if sketches.empty and frame["ordering"].isna().all():
        raise NothingToDraw("none of these runs has an ordering, and so none has an order to draw")
    if sketches.empty:
        raise NothingToDraw("no run stored its sketch; list this figure in the config and run it again")
    rows = frame.loc[sketches.index[sketches != ""]]
    if rows.empty:
        raise NothingToDraw(_IF_EMPTY[column])
    return rows[rows["instance"] == rows["instance"].iloc[0]]


def per_order(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    """A row and a `panel` per ordering, and per algorithm too where that has an order of its own."""
    rows = first_sketched_instance(as_members(frame), column)
    orderings = names(rows, "ordering")
    is_shared = rows[column].groupby(orderings).transform("nunique") == 1
    panels = orderings.where(is_shared, combined(orderings, names(rows, "algorithm")))
    return rows.assign(panel=panels).drop_duplicates("panel")


def per_method(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    """A row and a `panel` per ordering, and per algorithm too if there are several."""
    rows = first_sketched_instance(as_members(frame), column)
    return rows.assign(panel=series(rows, "ordering")).drop_duplicates("panel")


def dark_where_high(panel: Panel, greatest: float) -> ScalarMappable:
    """Colours on a logarithmic scale, which ends at the greatest value."""
    least = max(greatest / _WIDEST_RANGE, 1)
    return ScalarMappable(LogNorm(least, max(greatest, 10), clip=True), panel.palette.pale_to_dark)


def dark_where_low(panel: Panel, greatest: float) -> ScalarMappable:
    """Colours on a logarithmic scale from 1."""
    return ScalarMappable(LogNorm(1, max(greatest, 10), clip=True), panel.palette.pale_to_dark.reversed())


def whose_work(panel: Panel) -> str:
    """Such as "of DLU2 for 8 pairs without paths"."""
    algorithms = " and ".join(
        str(panel.shared.naming.show(each)) for each in names(panel.all_rows, "algorithm").unique()
    )
    q = panel.rows["q"].iloc[0]
    return f"of {algorithms} for {q:,} {'pair' if q == 1 else 'pairs'} without paths"


def fill_ins_title(panel: Panel) -> str:
    fill_ins = panel.rows["fill_ins"].iloc[0]
    return "" if pd.isna(fill_ins) else f"{fill_ins:,} fill-ins{share_of_baseline(panel, 'fill_ins', over='fill_ins')}"


def share_of_baseline(panel: Panel, column: str, over: str) -> str:
    """For a title: the panel's count over the baseline's, in brackets. Empty without a baseline."""
    if panel.baseline is None:
        return ""
    share = panel.measured(panel.rows, column, over).iloc[0]
    if pd.isna(share):
        return ""
    panel.note(f"In brackets: over the {label_of(panel.rows, over).lower()} of {panel.name_of_baseline()}.")
    return f" ({share:.2f})"
