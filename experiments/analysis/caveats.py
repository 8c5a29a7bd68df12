"""What a reader must know before believing a figure or a table."""

import warnings
from collections.abc import Iterable

import pandas as pd

from experiments.analysis.naming import Naming
from experiments.analysis.selection import Columns, contests, names, series


def repeated(frame: pd.DataFrame, apart: Iterable[Columns | None] = ()) -> pd.Series:
    """The rows whose method has an earlier row on the same instance, with the same values in the columns `apart`."""
    columns = ["algorithm", "ordering", *filter(None, apart)]
    keys = [contests(frame), *(names(frame, column) for column in columns)]
    return pd.concat(keys, axis=1, ignore_index=True).duplicated()


def pooling(frame: pd.DataFrame, apart: Iterable[Columns | None] = ()) -> list[str]:
    """A sentence if the same method is twice on an instance, and a warning too unless two parts asked for it."""
    apart = list(apart)
    twice = repeated(frame, apart)
    if not twice.any():
        return []
    sentence = f"{twice.sum()} rows repeat a method on the same instance, and are pooled with the first."
    if repeated(frame, [*apart, "part"]).any():
        advice = "Select one with `where`, or compare them with `versus` or `dlu compare`."
        warnings.warn(f"{sentence} {advice}", stacklevel=4)
    return [sentence]


def caveats(frame: pd.DataFrame) -> list[str]:
    """Why the timings in these rows may not be comparable."""
    timed = frame[(frame["status"] == "ok") & frame["seconds"].notna()]
    timed = timed.reindex(columns=timed.columns.union(["heat", "numba", "neighbours"]))  # an older frame lacks them
    machines = timed["machine"].nunique()
    crowded = (timed["neighbours"].astype(float) > 0).sum()
    numba_settings = timed["numba"].dropna()
    timed_apart = _instances_timed_apart(timed)
    found = []
    if machines > 1:
        found.append(f"Timings come from {machines} different machines.")
    if timed["jobs"].nunique() > 1:
        found.append("Timings come from sweeps with different numbers of jobs.")
    if crowded:
        found.append(f"{crowded} of {len(timed)} runs were timed while other workers were on the host.")
    if len(numba_settings):
        under = "; ".join(numba_settings.unique())
        found.append(f"{len(numba_settings)} of {len(timed)} runs were timed under {under}.")
    if "own_clock" in timed and timed["own_clock"].isin([True]).any():
        plugins = ", ".join(timed["algorithm"][timed["own_clock"].isin([True])].unique())
        found.append(f"The solve times of {plugins} are from its own clock, and not from ours.")
    if timed_apart:
        found.append(f"On {timed_apart} instances the methods were not timed together, so drift is in their ratios.")
    return found


def _instances_timed_apart(timed: pd.DataFrame) -> int:
    """A row of ours that has no `heat` was timed alone. A row that names no machine is not ours."""
    ours = timed[timed["machine"].notna()]
    marks = ours["heat"].astype(object).where(ours["heat"].notna(), ours["run_id"])
    return int((marks.groupby(ours["instance"]).nunique() > 1).sum())


def other_statuses(frame: pd.DataFrame, naming: Naming) -> list[str]:
    """A sentence per status other than `ok`, with the methods and their numbers of runs."""
    methods = series(frame, "algorithm")
    found = []
    for status, rows in frame[frame["status"] != "ok"].groupby("status", sort=False):
        listed = naming.tally(methods[rows.index])
        found.append(f"{str(status).replace('-', ' ').capitalize()}: {listed}.")
    return found


def unsolved(frame: pd.DataFrame) -> list[str]:
    """A sentence if some runs were only counted."""
    counted = (frame["measure"].eq("counts") & frame["status"].eq("ok")).sum() if "measure" in frame else 0
    runs = "1 run was" if counted == 1 else f"{counted} runs were"
    return [f"{runs} counted from structure: no distances were computed or checked."] if counted else []


def about_demand(frame: pd.DataFrame) -> list[str]:
    """A sentence if some runs had to route pairs that have no demand."""
    rows = frame[frame["unit_demand"].isin([True])] if "unit_demand" in frame else frame[:0]
    if rows.empty:
        return []
    pairs = ", ".join(map(str, rows["pairs"].unique()))
    return [f"{len(rows)} of {len(frame)} runs use unit demand, one per pair, as these pairs have no demand: {pairs}."]


def about_totals(frame: pd.DataFrame) -> list[str]:
    """Sentences on what the total times leave out, and on the runs that have none. Older rows leave out nothing."""
    notes = []
    if "seconds_first_touch" in frame and frame["seconds_first_touch"].notna().any():
        notes.append("Set-up is timed warm, without the first touch of new memory.")
    if (frame["seconds_setup"].notna() & frame["seconds_total"].isna()).any():
        notes.append("An order that was read from a file has no ordering time, and so no total.")
    return notes
