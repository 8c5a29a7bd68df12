"""`report.html`: one file that needs no network, with links to the files beside it."""

import base64
import re
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np
import pandas as pd

from dlu.base import atomic
from experiments.analysis.caveats import about_demand, about_totals, caveats, unsolved
from experiments.analysis.selection import names
from experiments.analysis.text import plain
from experiments.config.document import as_yaml
from experiments.report.numbers import Number
from experiments.store.statuses import DECLINED, FAILED
from experiments.tables.grid import Grid

_FORMATS = {"tex": "LaTeX", "md": "Markdown", "csv": "data", "txt": "caption", "instances.csv": "instances"}


class Exhibit(NamedTuple):
    """A figure with its `svg`, or a table with its `grid`. One that could not be drawn has neither."""

    name: str
    caption: str
    files: dict[str, str]  # by suffix, their paths from the page
    svg: bytes | None = None
    inches: float = 0  # the figure's width
    grid: Grid | None = None
    verdicts: tuple[str, ...] = ()


class Contents(NamedTuple):
    opening: list[str]
    figures: list[Exhibit]
    tables: list[Exhibit]
    numbers: dict[str, Number]
    faults: list[str]  # of the numbers that are missing


def write_page(path: Path, manifest: dict[str, Any], frame: pd.DataFrame, contents: Contents) -> None:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.filters["sort_key"] = _sort_key
    config = {key: value for key, value in manifest.get("config", {}).items() if value not in (None, [], {})}
    page = environment.from_string(Path(__file__).with_name("page.html.j2").read_text("utf-8")).render(
        name=config.get("name", "results"),
        question=config.get("question"),
        **contents._asdict(),
        formats=_FORMATS,
        manifest=manifest,
        config=as_yaml(config),
        statuses=frame["status"].value_counts().to_dict(),
        finished=len(frame),
        machines=frame["machine"].dropna().unique(),
        caveats=caveats(frame),
        notes=[*unsolved(frame), *about_demand(frame), *about_totals(frame)],
        checked=int(frame["verified"].sum()),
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
