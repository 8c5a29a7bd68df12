"""The table `versus`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis import pairing
from experiments.analysis.caveats import caveats
from experiments.analysis.groups import Groups, group_notes, is_group, with_groups
from experiments.analysis.labels import as_text
from experiments.analysis.naming import Naming
from experiments.analysis.selection import Columns, names, with_orderings
from experiments.analysis.verdicts import MARGIN, Correction, Margin
from experiments.analysis.versus import compare, is_fixed_sequence, method_note
from experiments.store.columns import column_of
from experiments.tables.cells import heading_of, interval, short
from experiments.tables.registry import TABLES, Labels, Where
from experiments.tables.table import Table

_IN_WORDS = {"better": "better", "same": "the same", "worse": "worse", "unsure": "undecided"}


@TABLES.register("versus")
def versus(
    frame: pd.DataFrame,
    baseline: Mapping[str, Any] | str,
    *,
    value: str = "seconds",
    columns: Columns = "case",
    margin: Margin = MARGIN,
    correction: Correction = "holm",
    where: Where = None,
    labels: Labels = None,
    groups: Groups | None = None,
) -> Table:
    """Each method over a baseline on the same instances, with a verdict: better, worse, same or unsure.

    Parameters
    ----------
    frame : pandas.DataFrame
        The runs of a study.
    baseline : str or mapping
        The name of an algorithm, ordering or group; or values of `algorithm`, `ordering`, options or other columns.
        A run is compared with the one of the same instance that has those values and agrees with it in the rest.
    value : str, default "seconds"
        The column to compare, of which less is better.
    columns : str or list of str, default "case"
        The column or columns that group the instances.
    margin : float, default 0.05
        The share within which two methods count as the same.
    correction : {"holm", "none"}, default "holm"
        "holm" makes the tests stricter the more there are. "none" is for a test that you planned before the runs.
    where : mapping, optional
        Keep the rows with these values; a list allows several.
    labels : mapping of str to str, optional
        Display names for methods, graphs, patterns, options and columns.
    groups : mapping of str to list, optional
        Lists of methods, each written like a baseline. In each case a group stands for its best member.

    Returns
    -------
    Table
        Its `.data` has a row per method and group: `ratio`, `low`, `high`, `wins`, `ties`, `losses`, `p`, `verdict`,
        and the `rival` that stood for the baseline. Its `.instances` has each instance's `ratio` and `run_id`.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> table = experiments.tables.versus(frame, {"ordering": "natural"}, value="comparisons", where={"n": 576})
    >>> table.data[["method", "wins", "verdict"]]
                method  wins verdict
    0  dlu1, markowitz     5  better
    1  dlu2, markowitz     5  better
    """
    naming = Naming(frame, labels, groups)
    frame = with_groups(frame, groups, value, where, baseline)
    baseline = pairing.as_mapping(frame, baseline)
    frame = pairing.with_baseline(frame, where, baseline)
    data, instances = compare(frame, baseline, value, columns, margin, correction)
    quantity = str(naming.column(value, unit=False))
    rival = naming.show(pairing.baseline_label(frame, baseline))
    notes = [
        f"{quantity} over {rival}.",
        method_note(margin, correction),
        *_special_cases(data),
        *group_notes(frame, naming),
    ]
    if (is_fixed_sequence(frame)[data.index] & data["instances"].eq(1)).any():
        notes.append("A fixed sequence is one instance; to judge several together, set columns to what they share.")
    if column_of(frame, value).noisy:
        notes += caveats(frame)
    notes += pairing.unpaired(frame, baseline, naming)
    shown = data.assign(method=with_orderings(frame, pairing.method_labels(frame, baseline)))
    verdicts = tuple(
        f"{naming.show(method)} against {rival}, in {quantity[0].lower()}{quantity[1:]}: {_in_words(rows, naming)}."
        for method, rows in shown.groupby("method", sort=False)
    )
    has_members = {
        "member": is_group(frame)[data.index].any(),
        "rival": is_group(frame)[pairing.matches(frame, baseline)].any(),
    }
    return Table(
        data=as_text(data.assign(ordering=frame["ordering"])).reset_index(drop=True),
        cells=_cells(
            shown, _heading(frame, columns, data["group"]), [side for side, has in has_members.items() if has]
        ),
        name_columns=2,
        note=" ".join(notes),
        naming=naming,
        verdicts=verdicts,
        instances=as_text(instances).reset_index(drop=True),
    )


def _heading(frame: pd.DataFrame, columns: Columns, groups: pd.Series) -> str:
    """Groups that had to be split by their size or their work are more than the values of `columns`."""
    is_split = not groups.isin(names(frame, columns)).all()
    return "Case" if is_split else heading_of(frame, columns)


def _special_cases(data: pd.DataFrame) -> list[str]:
    notes = []
    if (data["p"].isna() & (data["verdict"] != "unsure")).any():
        notes.append("Without a p, every instance gave the same two values: that is one exact fact.")
    if (data["ratio"].isna() & data["p"].notna()).any():
        notes.append("There is no ratio where a value is zero or negative, or where no instance was solved by both.")
    return notes


def _cells(data: pd.DataFrame, group_heading: str, sides: list[str]) -> pd.DataFrame:
    """`sides` are "member" and "rival", where a group stands on that side."""
    group_by_group = np.argsort(pd.factorize(data["group"])[0], kind="stable")
    rows = data.iloc[group_by_group].reset_index(drop=True)
    cells = pd.DataFrame(
        {
            group_heading: rows["group"],
            "Method": rows["method"],
            "Ratio": rows["ratio"].map(short),
            "95% interval": list(map(interval, rows["low"], rows["high"])),
            "Wins": rows["wins"].astype(str),
            "Ties": rows["ties"].astype(str),
            "Losses": rows["losses"].astype(str),
            "p": rows["p"].map(_p_value),
            "Verdict": list(map(_verdict, rows.itertuples())),
            **{side.capitalize(): rows[side] for side in sides},
        }
    )
    if "member" in sides and rows["method"].nunique() == 1:  # the note names the one group
        cells["Method"] = cells.pop("Member")
    return cells


def _p_value(p: float) -> str:
    if np.isnan(p):
        return ""
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def _verdict(row: Any) -> str:
    needs = "" if pd.isna(row.needed) else f" (needs {row.needed})"
    failed = f"; {row.failed} failed" if row.failed else ""
    return f"{row.verdict}{needs}{failed}"


def _in_words(rows: pd.DataFrame, naming: Naming) -> str:
    """One method's verdicts, such as "better on 3 of 4 cases (ratio 0.41 to 0.55); undecided on Anaheim"."""
    phrases = []
    for verdict, word in _IN_WORDS.items():
        own = rows[rows["verdict"] == verdict]
        if own.empty:
            continue
        cases = f"{len(own)} of {len(rows)} cases" if len(own) > 1 else naming.show(own["group"].iloc[0])
        phrase = f"{word} on {cases}"
        remarks = []
        # A lone instance has a ratio too, which is no estimate of anything else.
        if own["ratio"].notna().any() and (verdict != "unsure" or own["instances"].eq(1).all()):
            ends = dict.fromkeys([short(own["ratio"].min()), short(own["ratio"].max())])
            remarks.append(f"ratio {' to '.join(ends)}")
        if verdict == "unsure" and own["needed"].notna().any():
            remarks.append(f"up to {own['needed'].max()} instances each would settle it")
        if remarks:
            phrase += f" ({'; '.join(remarks)})"
        phrases.append(phrase)
    return "; ".join(phrases)
