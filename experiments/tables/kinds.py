"""The kinds of table."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
import pandas as pd
from annotated_types import Interval

from dlu.base.registry import Registry
from experiments.analysis import pairing
from experiments.analysis.caveats import caveats, pooling, unsolved
from experiments.analysis.naming import Naming
from experiments.analysis.selection import contests, measured, names, ratios_to_best, select, series, words
from experiments.analysis.verdicts import MARGIN, is_noisy, leaders
from experiments.analysis.versus import METHOD, compare, method_note
from experiments.tables.table import Table

TABLES: Registry = Registry("table", leading=1, supplied=("where", "labels"))

Margin = Annotated[float, Interval(ge=0, le=10)]
Where = Mapping[str, Any] | None
Labels = Mapping[str, str] | None

_RESAMPLES = 2000
_MOST_COLUMNS = 24


def default_tables(frame: pd.DataFrame) -> list[dict[str, Any]]:
    if frame.empty:
        return []
    columns = "case" if names(frame, "case").nunique() <= _MOST_COLUMNS else "family"
    value = "seconds" if frame["seconds"].notna().any() or frame["comparisons"].isna().all() else "comparisons"
    return [{"kind": "summary"}, {"kind": "relative-time", "columns": columns, "value": value}]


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


def _interval(low: float, high: float) -> str:
    return "" if np.isnan(low) else f"({short(low)}, {short(high)})"


def _status(statuses: pd.Series) -> str:
    failed = statuses[statuses != "ok"].value_counts()
    return ", ".join(f"{count} {status}".replace("not-applicable", "n/a") for status, count in failed.items())


@TABLES.register("relative-time")
def relative_time(
    frame: pd.DataFrame, *, columns: str = "case", value: str = "seconds", where: Where = None, labels: Labels = None
) -> Table:
    """Each method relative to the best on the same instance: geometric mean and 95% bootstrap interval."""
    frame = select(frame, where)
    runs = pd.DataFrame(
        {
            "method": series(frame, "algorithm"),
            "group": names(frame, columns),
            "contest": contests(frame),
            "ratio": ratios_to_best(frame, value),
            "value": measured(frame, value),
            "status": frame["status"],
        }
    ).drop_duplicates(["method", "group", "contest"])
    records = []
    for (method, group), rows in runs.groupby(["method", "group"], sort=False):
        ratios, failed = rows["ratio"].dropna().to_numpy(), _status(rows["status"])
        mean, low, high = geometric_mean(ratios)
        cell = "; ".join(filter(None, [f"{short(mean)} {_interval(low, high)}".strip(), failed]))
        records.append((method, group, mean, low, high, len(ratios), len(rows), failed, cell))
    data = pd.DataFrame(
        records, columns=["method", "group", "ratio", "low", "high", "solved", "instances", "failed", "cell"]
    )
    best = {
        group: leaders(rows.pivot(index="method", columns="contest", values="value"), is_noisy(value))
        for group, rows in runs.groupby("group")
    }
    data["best"] = [method in best[group] for method, group in zip(data["method"], data["group"], strict=True)]
    cells, marked = (
        data.pivot(index="method", columns="group", values=name)
        .loc[data["method"].unique(), data["group"].unique()]
        .rename_axis(index="Method", columns=None)
        .reset_index(allow_duplicates=True)
        for name in ("cell", "best")
    )
    naming = Naming(labels)
    quantity = naming.column(value, unit=False)
    note = (
        f"{quantity} over the best per instance: the geometric mean over those that the method solved, with a 95% "
        "bootstrap interval. "
        "In bold: the best, and whatever is not shown to be behind it."
    )
    notes = [note, *pooling(frame, [columns]), *(caveats(frame) if is_noisy(value) else [])]
    return Table(
        data.drop(columns="cell"),
        cells.fillna(""),
        ("algorithm",),
        " ".join(notes),
        naming,
        columns,
        marked.eq(True).to_numpy(),
    )


@TABLES.register("versus")
def versus(
    frame: pd.DataFrame,
    baseline: dict[str, Any] | str,
    *,
    value: str = "seconds",
    columns: str = "case",
    margin: Margin = MARGIN,
    where: Where = None,
    labels: Labels = None,
) -> Table:
    """Each method over a baseline on the same instances, with a verdict: better, worse, same or unsure."""
    baseline = pairing.as_mapping(frame, baseline)
    frame = pairing.with_baseline(frame, where, baseline)
    data = compare(frame, baseline, value, columns, margin).drop(columns=METHOD)
    rows = data.iloc[np.argsort(pd.factorize(data["group"])[0], kind="stable")].reset_index(drop=True)
    cells = pd.DataFrame({words(columns): rows["group"], "Method": rows["method"], "Ratio": rows["ratio"].map(short)})
    cells["95% interval"] = [_interval(*ends) for ends in zip(rows["low"], rows["high"], strict=True)]
    for name in ("wins", "ties", "losses"):
        cells[name.capitalize()] = rows[name].astype(str)
    cells["p"] = rows["p"].map(lambda p: "" if np.isnan(p) else "< 0.001" if p < 0.001 else f"{p:.3f}")
    cells["Verdict"] = [
        row.verdict
        + ("" if pd.isna(row.needed) else f" (needs {row.needed})")
        + f"; {row.failed} failed" * (row.failed > 0)
        for row in rows.itertuples()
    ]
    naming = Naming(labels)
    quantity, rival = str(naming.column(value, unit=False)), naming.value(pairing.describe(baseline))
    notes = [f"{quantity} over {rival}.", method_note(margin), *(caveats(frame) if is_noisy(value) else [])]
    notes += pairing.unpaired(frame, baseline, naming)
    verdicts = tuple(
        f"{naming.value(str(method))} against {rival}, in {quantity[0].lower()}{quantity[1:]}: "
        f"{_in_words(own, naming, columns)}."
        for method, own in data.groupby("method", sort=False)
    )
    return Table(data, cells, (columns, "algorithm"), " ".join(notes), naming, verdicts=verdicts)


def _in_words(rows: pd.DataFrame, naming: Naming, columns: str) -> str:
    phrases = []
    for verdict, word in (("better", "better"), ("same", "the same"), ("worse", "worse"), ("unsure", "undecided")):
        if len(own := rows[rows["verdict"] == verdict]):
            where = f"{len(own)} of {len(rows)} cases" if len(own) > 1 else naming.value(own["group"].iloc[0], columns)
            ratios = " to ".join(dict.fromkeys(filter(None, map(short, (own["ratio"].min(), own["ratio"].max())))))
            needs = f"up to {own['needed'].max()} instances each would settle it" if own["needed"].notna().any() else ""
            detail = needs if verdict == "unsure" else f"ratio {ratios}" * bool(ratios)
            phrases.append(f"{word} on {where}{f' ({detail})' * bool(detail)}")
    return "; ".join(phrases)


@TABLES.register("summary")
def summary(frame: pd.DataFrame, *, rows: str = "case", where: Where = None, labels: Labels = None) -> Table:
    """Counts and times of each method: medians over replicates."""
    frame = select(frame, where)
    quantities = ["comparisons", "fill_ins", "seconds", "seconds_total"]
    runs = pd.DataFrame({rows: names(frame, rows), "method": series(frame, "algorithm"), "failed": frame["status"]})
    groups = runs.assign(**{name: measured(frame, name) for name in quantities}).groupby([rows, "method"], sort=False)
    data = groups[quantities].median().assign(failed=groups["failed"].agg(_status)).reset_index()
    cells = pd.DataFrame({words(rows): data[rows], "Method": data["method"]})
    for name in quantities[:2]:
        cells[words(name)] = data[name].map(lambda count: "" if np.isnan(count) else f"{count:,.0f}")
    if timed := data["seconds"].notna().any():
        cells["Solve (ms)"], cells["Total (ms)"] = ((1000 * data[name]).map(short) for name in quantities[2:])
    if data["failed"].astype(bool).any():
        cells["Not solved"] = data["failed"]
    notes = [
        *["Total is ordering, set-up and one solve."] * int(timed),
        *unsolved(frame),
        *pooling(frame, [rows]),
        *caveats(frame),
    ]
    if (pooled := names(frame, "case").groupby(runs[rows]).nunique().max()) > 1:
        notes.append(f"A line is the median of up to {pooled} different graphs or sets of pairs.")
    return Table(data, cells, (rows, "algorithm"), " ".join(notes), Naming(labels))
