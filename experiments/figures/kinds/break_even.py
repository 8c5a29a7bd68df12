"""The figure `break-even`."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd

from experiments.analysis.selection import measured
from experiments.figures.curves import stacked
from experiments.figures.panel import Panel, Series
from experiments.figures.registry import FigureOptions, Traits, figure_kind
from experiments.figures.rendering import Canvas, render

_RING = {"marker": "o", "markersize": 9, "fillstyle": "none", "linestyle": "none"}
_HIDDEN_RIVAL = {"color": "0.4", "linestyle": ":", "linewidth": 0.9}
_POINTS, _POINTS_PER_MARK = 25, 6
_FEWEST_ROUNDS, _MOST_ROUNDS = 100, 1e6  # at the end of the axis
_DEFAULT_RIVALS = ("dijkstra", "johnson")


class _Line(NamedTuple):
    """The total time after any number of solves."""

    preparing: float
    per_round: float

    def at(self, rounds: Any) -> Any:
        return self.preparing + self.per_round * rounds

    def overtakes(self, rival: "_Line") -> float:
        """The solves at which it crosses the rival from above, after the first; NaN if it does not."""
        saving = rival.per_round - self.per_round
        rounds = (self.preparing - rival.preparing) / saving if saving > 0 else np.nan
        return rounds if 1 < rounds <= _MOST_ROUNDS else np.nan


@figure_kind("break-even", Traits(by="case"))
def break_even(frame: pd.DataFrame, ax: Canvas | None = None, **common: Unpack[FigureOptions]) -> Canvas:
    """Ordering, set-up and a number of re-solves, from the time per round; a ring marks overtaking the rival.

    The rival is the `baseline`, which may be any method or group, and otherwise Dijkstra.

    Its `.data` has the total `seconds` of each series after so many `rounds`, and where its ring is in `overtakes`.

    Examples
    --------
    >>> import experiments
    >>> frame = experiments.run("quickstart")
    >>> experiments.figures.break_even(frame, where={"n": 576}).data.columns.tolist()
    ['series', 'rounds', 'seconds', 'overtakes', 'panel']
    """
    return render("break-even", _draw, frame, ax, common, "seconds")


def _draw(panel: Panel) -> pd.DataFrame:
    panel.caption(panel.measure_words("seconds_in_all"), " of ordering, set-up and so many solves, from medians.")
    all_series = list(panel.series("algorithm"))
    lines = {each.label: _line(partial(measured, each.rows)) for each in all_series}
    drawn_rival = next((each for each in _default_rivals(all_series) if np.isfinite(lines[each.label].at(1))), None)
    rivals = {each.label: _rival_of(panel, each, drawn_rival) for each in all_series}
    crossings = {label: lines[label].overtakes(rivals[label]) for label in lines}
    rings = [rounds for rounds in crossings.values() if not np.isnan(rounds)]
    last = 10 ** np.ceil(np.log10(max(3 * max(rings, default=0), _FEWEST_ROUNDS)))
    rounds = np.unique([*np.geomspace(1, last, _POINTS), *rings])

    def height(label: Any, rounds: Any) -> Any:
        return lines[label].at(rounds) / (1 if panel.baseline is None else rivals[label].at(rounds))

    if panel.baseline is not None:
        rival_name = str(panel.name_of_baseline())
    else:
        rival_name = "Dijkstra" if drawn_rival is None else str(panel.shared.naming.show(drawn_rival.label))
    curves: list[pd.DataFrame] = []
    for label, rows, look in all_series:
        panel.mark_failures("x", 1.0, rows, look)
        totals, ring = height(label, rounds), crossings[label]
        if np.isnan(totals[0]):
            continue
        marked = len(curves) % _POINTS_PER_MARK, _POINTS_PER_MARK  # each curve starts its marks at another point
        panel.key(label, panel.ax.plot(rounds, totals, markevery=marked, **look.line())[0])
        if not np.isnan(ring):
            panel.ax.plot(ring, height(label, ring), color=look.color, **_RING)
            panel.sample(f"overtakes {rival_name}", color="black", **_RING)
        curves.append(pd.DataFrame({"series": label, "rounds": rounds, "seconds": totals, "overtakes": ring}))
    data = stacked(curves)
    heights = list(data.get("seconds", []))
    if panel.baseline is None and drawn_rival is None and np.isfinite(hidden := _hidden_rival(panel).at(rounds)).all():
        panel.key("Dijkstra", panel.ax.plot(rounds, hidden, **_HIDDEN_RIVAL)[0])
        heights.extend(hidden)
    panel.scale("x", rounds, "Solves")
    panel.quantity("y", heights, "seconds_in_all")
    return data


def _line(column: Callable[[str], pd.Series]) -> _Line:
    preparing = (column("seconds_total") - column("seconds")).median()
    return _Line(preparing, column("seconds_per_round").fillna(column("seconds")).median())


def _default_rivals(all_series: list[Series]) -> list[Series]:
    return [each for name in _DEFAULT_RIVALS for each in all_series if each.rows["algorithm"].eq(name).all()]


def _rival_of(panel: Panel, series: Series, drawn_rival: Series | None) -> _Line:
    if panel.baseline is not None:
        return _line(partial(panel.of_partners, series.rows))
    return _hidden_rival(panel) if drawn_rival is None else _line(partial(measured, drawn_rival.rows))


def _hidden_rival(panel: Panel) -> _Line:
    """The repeated search that is timed beside runs with `costs`, though it has no rows. Its set-up is slight."""
    return _Line(0.0, measured(panel.rows, "seconds_baseline").median())
