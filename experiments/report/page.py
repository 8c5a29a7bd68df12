"""`report.html`: one file that needs no network."""

import base64
import re
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np
import pandas as pd
import yaml

from dlu.base import atomic
from experiments.analysis.caveats import about_totals, caveats, unsolved
from experiments.analysis.selection import names
from experiments.analysis.text import plain
from experiments.store.statuses import DECLINED, FAILED
from experiments.tables.grid import Grid


class Exhibit(NamedTuple):
    """A figure with its `svg`, or a table with its `grid`. One that could not be drawn has neither."""

    name: str
    caption: str
    svg: bytes | None = None
    grid: Grid | None = None
    verdicts: tuple[str, ...] = ()


def write_page(
    path: Path,
    manifest: dict[str, Any],
    frame: pd.DataFrame,
    opening: list[str],
    figures: list[Exhibit],
    tables: list[Exhibit],
) -> None:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.filters["sort_key"] = _sort_key
    config = {key: value for key, value in manifest.get("config", {}).items() if value not in (None, [], {})}
    page = environment.from_string(Path(__file__).with_name("page.html.j2").read_text("utf-8")).render(
        name=config.get("name", "results"),
        question=config.get("question"),
        opening=opening,
        manifest=manifest,
        config=yaml.safe_dump(config, sort_keys=False, default_flow_style=None, allow_unicode=True, width=110),
        statuses=frame["status"].value_counts().to_dict(),
        finished=len(frame),
        machines=frame["machine"].dropna().unique(),
        caveats=caveats(frame),
        notes=[*unsolved(frame), *about_totals(frame)],
        checked=int(frame["verified"].sum()),
        figures=figures,
        tables=tables,
        failures=_listing(frame[frame["status"].isin(FAILED)]),
        declined=_listing(frame[frame["status"].isin(DECLINED)]),
    )
    atomic.write(path, page)


def _listing(frame: pd.DataFrame) -> Grid:
    columns = ("run_id", "graph", "pairs", "replicate", "ordering", "algorithm", "status", "message")
    rows = zip(*(names(frame, column) for column in columns), strict=True)
    body = [list(map(plain, row)) for row in rows]
    return Grid(list(map(plain, columns)), body, len(columns), bold=np.zeros((len(body), len(columns)), bool))


def _sort_key(cell: str) -> str:
    """The number that a cell starts with, or nothing."""
    found = re.match(r"\d[\d,]*(\.\d+)?(e[+-]?\d+)?(?= |$)", str(cell))
    return found[0].replace(",", "") if found else ""
