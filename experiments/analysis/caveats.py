"""What a reader must know before believing a figure or a table."""

import warnings
from collections.abc import Iterable

import pandas as pd

from experiments.analysis.naming import Naming
from experiments.analysis.selection import contests, names, series


def repeated(frame: pd.DataFrame, apart: Iterable[str | None] = ()) -> pd.Series:
    """The rows whose method has an earlier row on the same instance, with the same values in the columns `apart`."""
    columns = ["algorithm", "ordering", *filter(None, apart)]
    return pd.concat(
        [contests(frame), *(names(frame, column) for column in columns)], axis=1, ignore_index=True
    ).duplicated()


def pooling(frame: pd.DataFrame, apart: Iterable[str | None] = ()) -> list[str]:
    """A sentence if the same method is twice on an instance, and a warning too unless two parts asked for it."""
    apart = list(apart)
    if not (twice := repeated(frame, apart)).any():
        return []
    sentence = f"{twice.sum()} rows repeat a method on the same instance, and are pooled with the first."
    if repeated(frame, [*apart, "part"]).any():
        advice = "Select one with `where`, or compare them with `versus` or `dlu compare`."
        warnings.warn(f"{sentence} {advice}", stacklevel=4)
    return [sentence]


def caveats(frame: pd.DataFrame) -> list[str]:
    """Why the timings in these rows may not be comparable."""
    timed, found = frame[(frame["status"] == "ok") & frame["seconds"].notna()], []
    timed = timed.reindex(columns=timed.columns.union(["heat", "numba", "neighbours"]))  # an older frame lacks them
    if (machines := timed["machine"].nunique()) > 1:
        found.append(f"Timings come from {machines} different machines.")
    if timed["jobs"].nunique() > 1:
        found.append("Timings come from sweeps with different numbers of jobs.")
    if (crowded := (timed["neighbours"].astype(float) > 0).sum()) > 0:
        found.append(f"{crowded} of {len(timed)} runs were timed while other workers were on the host.")
    if (unusual := timed["numba"].dropna()).size:
        found.append(f"{len(unusual)} of {len(timed)} runs were timed under {'; '.join(unusual.unique())}.")
    stored = timed[timed["machine"].notna()]
    heats = stored["heat"].astype(object).where(stored["heat"].notna(), stored["run_id"])
    if (apart := (heats.groupby(stored["instance"]).nunique() > 1).sum()) > 0:
        found.append(f"On {apart} instances the methods were not timed together, so drift is in their ratios.")
    return found


def failures(frame: pd.DataFrame, naming: Naming) -> list[str]:
    """A sentence per status other than `ok`, with the methods and their numbers of runs."""
    found, methods = [], series(frame, "algorithm")
    for status, rows in frame[frame["status"] != "ok"].groupby("status", sort=False):
        counts = methods[rows.index].value_counts(sort=False)
        listed = "; ".join(f"{naming.value(str(name))} ({count})" for name, count in counts.items())
        found.append(f"{str(status).replace('-', ' ').capitalize()}: {listed}.")
    return found


def unsolved(frame: pd.DataFrame) -> list[str]:
    counted = (frame["measure"].eq("counts") & frame["status"].eq("ok")).sum() if "measure" in frame else 0
    return [f"{counted} runs were counted from structure: no distances were computed or checked."] if counted else []
