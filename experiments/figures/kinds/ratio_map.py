"""The figure `ratio-map`."""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd
from matplotlib.patches import Rectangle

from dlu.base.errors import InputError
from experiments.analysis import pairing, versus
from experiments.analysis.coordinates import are_labels, in_order, positions
from experiments.analysis.labels import Label, Value, combined
from experiments.analysis.selection import WORK, headings, names, with_orderings
from experiments.analysis.text import plain
from experiments.analysis.verdicts import MARGIN, Correction, Margin, correction_note
from experiments.figures.map_axes import is_better_turned, label_columns
from experiments.figures.palettes import Palette
from experiments.figures.panel import Panel
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render
from experiments.store.columns import STANDARD

_DEEPEST_FACTOR = 30  # the scale is fixed, so that two maps can be read side by side
_ROW_INCHES = 0.2
_LUMA = (0.299, 0.587, 0.114)  # how bright red, green and blue look
_NOT_RUN: dict[str, Any] = {"facecolor": "white", "hatch": "/////", "edgecolor": "0.7", "linewidth": 0}


@figure_kind("ratio-map", Traits(by="algorithm", panels_across=2, needs_baseline=True))
def ratio_map(
    frame: pd.DataFrame,
    ax: Canvas | None = None,
    *,
    x: str = "pairs_per_node",
    y: str = "graph",
    value: str = "seconds",
    margin: Margin = MARGIN,
    correction: Correction = "holm",
    **common: Unpack[FigureOptions],
) -> Canvas:
    """A method over the baseline in a grid of cells, coloured about 1, with ties and gaps marked.

    It needs a `baseline`. A cell is one method on one case: whatever else varies is added to the labels of the rows.

    Its `.data` has `x` and `y` of each cell with its row of the table `versus`.

    Parameters
    ----------
    x : str, default "pairs_per_node"
        The column across. If its names are too long to stand level, and those of `y` are not, the map is turned.
    y : str, default "graph"
        The column down. With `x="graph"` it is "pairs_per_node", or the number of pairs if that has fewer values.
    value : str, default "seconds"
        The column to compare, of which less is better.
    margin : float, default 0.05
        The share within which two methods count as the same.
    correction : {"holm", "none"}, default "holm"
        "holm" makes the tests stricter the more there are. "none" is for a test that you planned before the runs.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> groups = {"best-dlu1": ["dlu1"]}
    >>> figure = experiments.figures.ratio_map(frame, baseline="best-dlu1", groups=groups, value="comparisons")
    >>> figure.data["rival"].unique().tolist()
    ['dlu1, markowitz']
    """
    if x == y and x in ("graph", "pairs_per_node"):  # one was set to the default of the other
        has_fixed_counts = y == "graph" and frame["q"].nunique() < frame["pairs_per_node"].nunique()
        x, y = "graph", "q" if has_fixed_counts else "pairs_per_node"
    draw = _Map(x, y, value, margin, correction).draw
    return render("ratio-map", draw, frame, ax, common, value, apart=(x, y), rows=pairing.against_baseline)


@dataclass
class _Map:
    """The verdicts of all the panels are one family of tests, so they are worked out together."""

    x: str
    y: str
    value: str
    margin: float
    correction: Correction
    _comparison: versus.Comparison | None = None

    def draw(self, panel: Panel) -> pd.DataFrame:
        cells = self._cells(panel)
        across = in_order(cells["x"])
        down = in_order(cells["y"], then=cells["row"])
        panel.is_turned = is_better_turned(panel, across, down)
        for word, shades in (("better", panel.palette.better), ("worse", panel.palette.worse)):
            edge = panel.palette.between_cells if panel.palette.is_grey else "none"
            panel.key(word, panel.ax.fill([], [], facecolor=shades(0.5), edgecolor=edge, linewidth=0.4)[0])
        filled = set()
        for cell in cells.itertuples():
            place = across.index(cell.x), down.index(cell.row)
            _draw_cell(panel, place, cell)
            filled.add(place)
        of_baseline = self._places_of_baseline(panel)
        y_of_row = dict(zip(cells["row"], cells["y"], strict=True))
        for column, row in set(np.ndindex(len(across), len(down))) - filled:
            if (across[column], y_of_row[down[row]]) in of_baseline:
                _write(panel, (column, row), "1", "black")
            else:
                panel.key("not run", _paint(panel, (column, row), _NOT_RUN))
        if panel.is_turned:
            panel.categories(across, inches_each=_ROW_INCHES, striped=False)
            label_columns(panel, down, self.y, across)
        else:
            panel.categories(down, inches_each=_ROW_INCHES, striped=False)
            label_columns(panel, across, self.x, down)
            if not are_labels(cells["y"]):
                panel.ax.set_ylabel(panel.words(self.y).figure())
        self._describe(panel)
        data = cells[cells["verdict"].notna()].drop(columns="row")
        return data.rename(columns={"y": self.y, "x": self.x}).reset_index(drop=True)

    def _places_of_baseline(self, panel: Panel) -> set[tuple[Any, Any]]:
        """Its own x and y, if it is named by one of them, as it is in a map of two options."""
        baseline = panel.baseline or {}
        if self.x not in baseline and self.y not in baseline:
            return set()
        runs = panel.shared.partners[pairing.matches(panel.shared.partners, baseline)]
        return set(zip(positions(runs, self.x), positions(runs, self.y), strict=True))

    def _describe(self, panel: Panel) -> None:
        methods = self._methods(panel)[panel.all_rows["_place"]].unique()
        quantity = panel.words(self.value, unit=False)
        if len(methods) == 1:
            quantity = quantity.plus(" of ", panel.shared.naming.show(methods[0]))
        panel.caption(quantity, " over ", panel.name_of_baseline(), ": geometric means over paired instances.")
        panel.note(f"\u2248 is a tie, shown to be within {100 * self.margin:g}%; ? is undecided.")
        if panel.palette.is_grey:
            panel.note("Darker is better.")
        panel.note(correction_note(self.correction))
        panel.note_caveats(self.value)

    def _methods(self, panel: Panel) -> pd.Series:
        runs = panel.shared.partners
        return with_orderings(runs, pairing.method_labels(runs, panel.baseline or {}))

    def _cells(self, panel: Panel) -> pd.DataFrame:
        """A row per method and case of the panel. One that was not applicable has no verdict."""
        runs = panel.shared.partners
        own_columns = [name for name in (self.x, self.y, str(panel.shared.by)) if name in runs and name not in STANDARD]
        if self._comparison is None:
            self._comparison = versus.compare(
                runs, panel.baseline or {}, self.value, ["case", *own_columns], self.margin, self.correction
            )
            panel.shared.instances.append(self._comparison.instances)
        methods = self._methods(panel)
        cell_of_run = combined(names(runs, ["case", *own_columns]), methods)
        places = pd.Index(panel.rows["_place"])
        judged = self._comparison.data[self._comparison.data.index.isin(places)]
        unjudged = cell_of_run[places][~cell_of_run[places].isin(cell_of_run[judged.index])].drop_duplicates()
        cells = judged.reindex(judged.index.union(unjudged.index))
        cells.insert(0, "x", positions(runs, self.x, cell_of_run))
        cells.insert(1, "y", positions(runs, self.y, cell_of_run))
        cells = cells.dropna(subset=["x", "y"])
        if cells.empty:
            raise InputError(f"no run has both {self.x} and {self.y}")
        details = [headings(runs, column) for column in ("pattern", "pairs", "costs", *WORK, "graph") if column in runs]
        return cells.assign(row=_rows_apart(cells, [*details, methods, cells["group"].fillna(Label())]))


def _rows_apart(cells: pd.DataFrame, details: list[pd.Series]) -> pd.Series:
    """The label of each cell's row: its y, and those details without which two cells would be in one place."""
    rows = cells["y"].map(lambda y: y if isinstance(y, Label) else Label((Value("", f"{y:,g}"),)))
    for detail in details:
        if (detail[cells.index].groupby([cells["x"], rows]).nunique() > 1).any():
            rows = combined(rows, detail[cells.index], "; ")
    return rows


def _draw_cell(panel: Panel, place: tuple[int, int], cell: Any) -> None:
    if pd.isna(cell.verdict):
        _paint(panel, place, {"facecolor": "white"})
        _write(panel, place, "n/a", "0.4")
        return
    patch = _paint(panel, place, {"facecolor": _shade(cell, panel.palette)})
    if _looks_tied(cell, panel.palette):
        panel.key("tie or undecided" if panel.palette.is_grey else "tie", patch)
    brightness = np.dot(patch.get_facecolor()[:3], _LUMA)
    _write(panel, place, _text(cell), "white" if brightness < 0.5 else "black")
    if cell.failed:
        panel.note("* The method failed on some instances, which its ratio leaves out.")
    if cell.brief:
        panel.note(versus.BRIEF_NOTE)


def _looks_tied(cell: Any, palette: Palette) -> bool:
    """Grey has no pale shade for a slight lead, so there an undecided cell looks like a tie."""
    return cell.verdict == "same" or (cell.verdict == "unsure" and palette.is_grey)


def _shade(cell: Any, palette: Palette) -> Any:
    if _looks_tied(cell, palette):
        return palette.tie
    depth = _depth(cell)
    return palette.better(-depth) if depth < 0 else palette.worse(depth)


def _depth(cell: Any) -> float:
    """From -1 for the best to 1 for the worst. Small leads get more than their share of the scale."""
    if np.isnan(cell.ratio):
        return {"better": -1.0, "worse": 1.0}.get(cell.verdict, 0.0)
    share = np.clip(np.log(cell.ratio) / np.log(_DEEPEST_FACTOR), -1, 1)
    return float(np.sign(share) * abs(share) ** 0.7)


def _text(cell: Any) -> str:
    if np.isnan(cell.ratio):
        number = "" if cell.verdict == "unsure" else cell.verdict
    elif cell.ratio >= 9.95:
        number = f"{cell.ratio:,.0f}"
    else:
        number = f"{cell.ratio:.2f}" if 0.0995 <= cell.ratio < 1.2 else f"{cell.ratio:#.2g}"
    marked = {"same": f"\u2248{number}", "unsure": f"{number}?"}.get(cell.verdict, number)
    return marked + ("*" if cell.failed else "") + (versus.BRIEF_MARK if cell.brief else "")


def _paint(panel: Panel, place: tuple[int, int], paint: dict[str, Any]) -> Any:
    x, y = place[::-1] if panel.is_turned else place
    cell = Rectangle((x - 0.5, y - 0.5), 1, 1, edgecolor=panel.palette.between_cells, in_layout=False)
    if panel.palette.is_grey:
        cell.set(linewidth=0.4, clip_on=False)
    cell.set(**paint)
    return panel.ax.add_artist(cell)


def _write(panel: Panel, place: tuple[int, int], text: str, colour: str) -> None:
    x, y = place[::-1] if panel.is_turned else place
    panel.ax.text(x, y, plain(text).figure(), ha="center", va="center", fontsize="small", color=colour, in_layout=False)
