"""The kinds of table."""

from typing import Any

import numpy as np
import pandas as pd

from dlu.registry import Registry
from experiments.analysis.selection import caveats, contests, measured, names, ratios_to_best, series, words
from experiments.tables.table import Table

TABLES = Registry("table", given=1)

_RESAMPLES = 2000
_MOST_COLUMNS = 24


def default_tables(frame: pd.DataFrame) -> list[dict[str, Any]]:
    if frame.empty:
        return []
    columns = "case" if names(frame, "case").nunique() <= _MOST_COLUMNS else "family"
    return [{"kind": "summary"}, {"kind": "relative-time", "columns": columns}]


def geometric_mean(ratios: np.ndarray) -> tuple[float, float, float]:
    """The mean and its 95% percentile-bootstrap interval, which one ratio does not have. Seeded."""
    logs = np.log(np.sort(ratios))
    if len(logs) < 2 or not np.isfinite(logs).all():
        return float(np.exp(logs.mean())) if len(logs) else np.nan, np.nan, np.nan
    rng = np.random.default_rng(0)
    batches = [rng.choice(logs, (_RESAMPLES // 10, len(logs))).mean(axis=1) for _ in range(10)]
    low, high = np.exp(np.percentile(batches, [2.5, 97.5]))
    return float(np.exp(logs.mean())), float(low), float(high)


def short(value: float) -> str:
    """Three significant digits, or the whole number from 100 on."""
    return "" if np.isnan(value) else f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def _status(statuses: pd.Series) -> str:
    failed = statuses[statuses != "ok"].value_counts()
    return ", ".join(f"{count} {status}".replace("not-applicable", "n/a") for status, count in failed.items())


@TABLES.register("relative-time")
def relative_time(frame: pd.DataFrame, *, columns: str = "case", value: str = "seconds") -> Table:
    """Each method relative to the best on the same instance: geometric mean and 95% bootstrap interval."""
    runs = pd.DataFrame(
        {
            "method": series(frame, "algorithm"),
            "group": names(frame, columns),
            "contest": contests(frame),
            "ratio": ratios_to_best(frame, value),
            "status": frame["status"],
        }
    ).drop_duplicates(["method", "group", "contest"])
    records = []
    for (method, group), rows in runs.groupby(["method", "group"], sort=False):
        ratios, failed = rows["ratio"].dropna().to_numpy(), _status(rows["status"])
        mean, low, high = geometric_mean(ratios)
        interval = "" if np.isnan(low) else f"({short(low)}, {short(high)})"
        cell = "; ".join(filter(None, [f"{short(mean)} {interval}".strip(), failed]))
        records.append((method, group, mean, low, high, len(ratios), len(rows), failed, cell))
    data = pd.DataFrame(
        records, columns=["method", "group", "ratio", "low", "high", "solved", "instances", "failed", "cell"]
    )
    cells = data.pivot(index="method", columns="group", values="cell").fillna("")
    cells = cells.loc[data["method"].unique(), data["group"].unique()].rename_axis(index="Method", columns=None)
    quantity = words(value).removesuffix(" (s)")
    note = f"{quantity} over the best per instance; a mean covers the instances that the method solved."
    shown = cells.reset_index(allow_duplicates=True)
    return Table(data.drop(columns="cell"), shown, 1, " ".join([note, *caveats(frame)]))


@TABLES.register("summary")
def summary(frame: pd.DataFrame, *, rows: str = "case") -> Table:
    """Counts and times of each method: medians over replicates."""
    quantities = ["comparisons", "fill_ins", "seconds", "seconds_total"]
    runs = pd.DataFrame({rows: names(frame, rows), "method": series(frame, "algorithm"), "failed": frame["status"]})
    groups = runs.assign(**{name: measured(frame, name) for name in quantities}).groupby([rows, "method"], sort=False)
    data = groups[quantities].median().assign(failed=groups["failed"].agg(_status)).reset_index()
    cells = pd.DataFrame({words(rows): data[rows], "Method": data["method"]})
    for name in quantities[:2]:
        cells[words(name)] = data[name].map(lambda count: "" if np.isnan(count) else f"{count:,.0f}")
    cells["Solve (ms)"], cells["Total (ms)"] = ((1000 * data[name]).map(short) for name in quantities[2:])
    if data["failed"].astype(bool).any():
        cells["Not solved"] = data["failed"]
    notes = ["Total is ordering, set-up and one solve.", *caveats(frame)]
    if (pooled := names(frame, "case").groupby(runs[rows]).nunique().max()) > 1:
        notes.append(f"A line is the median of up to {pooled} different graphs or sets of pairs.")
    return Table(data, cells, 2, " ".join(notes))
