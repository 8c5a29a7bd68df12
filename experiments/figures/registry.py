"""The registry of figure kinds, and the options that they all take."""

import functools
import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict, cast

import pandas as pd

from dlu.base.errors import InputError
from dlu.base.registry import Function, Registry
from experiments.analysis.groups import Groups
from experiments.config.schema import LegendPlace, PaletteName

# The parts of a kind's docstring that are the same in all.
_PARAMETERS = "Parameters\n----------\n"
_LEADING = """\
frame : pandas.DataFrame
    The runs of a study.
ax : matplotlib.axes.Axes, optional
    Draw one panel there, in place of a new figure."""
_RETURNS = "Returns\n-------\nSheet or Axes\n    The new figure, or `ax`."
_SPEEDUP = re.compile(r"speedup : .*\n.*\n")
_BASELINE = "baseline : str or mapping"


class FigureOptions(TypedDict, total=False):
    """
    Other Parameters
    ----------------
    where : mapping, optional
        Keep the rows with these values; a list allows several.
    by : str, optional
        One panel per value of this column.
    baseline : str or mapping, optional
        Draw each value over that of this method or group on the same instance.
    speedup : bool, default False
        Draw the baseline's value over the method's instead.
    width : str, optional
        A length such as "84mm" or "3.25in", or "one" or "two" columns of a paper; by default two for several panels.
    height : str, optional
        A length; by default what the panels need.
    palette : {"colour", "grey"}, default "colour"
        In grey, series differ in marker, line and shade.
    title : str or list of str, optional
        One for the figure, or one per panel.
    xlabel, ylabel : str, optional
        The titles of the horizontal and the vertical axis, in place of the names of the columns.
    order : str or list of str, optional
        Series to put first.
    highlight : str or list of str, optional
        Series to keep in colour, while the rest turn grey.
    legend : str, default "top"
        "top", "bottom", "right", "none", or within the first panel "best", "upper left" and so on.
    labels : mapping of str to str, optional
        Display names for methods, graphs, patterns, options and columns.
    groups : mapping of str to list, optional
        Lists of methods, each written like a baseline. In each case a group stands for its best member.
    style : str, mapping or list, optional
        Matplotlib's settings, or the name or file of one of its styles.
    caption : str, optional
        Your own words, in place of the first sentence of `.caption`.
    notes : bool, default True
        If false, `.caption` has that first sentence alone. The others are still in `.notes`.
    name : str, optional
        In a config, the name of its files.
    """

    where: Mapping[str, Any] | None
    by: str | None
    baseline: str | Mapping[str, Any] | None
    speedup: bool | None
    width: str | None
    height: str | None
    palette: PaletteName | None
    title: str | Sequence[str] | None
    xlabel: str | None
    ylabel: str | None
    order: str | Sequence[str] | None
    highlight: str | Sequence[str] | None
    legend: LegendPlace | None
    labels: Mapping[str, str] | None
    groups: Groups | None
    style: str | Mapping[str, Any] | Sequence[str | Mapping[str, Any]] | None
    caption: str | None
    notes: bool | None
    name: str | None


@dataclass(frozen=True, kw_only=True)
class Traits:
    by: str | None = None
    """The column that has a panel per value, unless the user names another or the kind shows this one apart."""

    panels_across: int = 3
    """The most that fit beside each other on two columns of a paper."""

    square: bool = False
    """Its panels are small squares."""

    compressed: bool = False
    """Its panels have a fixed shape, and are pushed together."""

    sketch: str | None = None
    """The column of the sketch that runs must store for it."""

    has_own_titles: bool = False
    """Its panels are not headed by their value of `by`."""

    pairs_rows: bool = False
    """It pairs rows with the baseline's itself, so it is given those too."""

    needs_baseline: bool = False
    """It shows nothing but ratios."""

    has_rounds: bool = False
    """It also knows the columns of the frame of rounds."""

    has_speedup: bool = False
    """It can be drawn with `speedup`."""


FIGURES: Registry[Traits] = Registry("figure", leading=2, default_traits=Traits())


def require_baseline(kind: str, baseline: object) -> None:
    if baseline is None and FIGURES[kind].traits.needs_baseline:
        raise InputError(f"the figure {kind} needs a baseline, such as dijkstra, {{ordering: markowitz}} or a group")


def figure_kind(name: str, traits: Traits | None = None) -> Callable[[Function], Function]:
    """Register `function(frame, ax=None, *, its own options, **common: Unpack[FigureOptions])`.

    What users then call checks the function's own options, and lists the common ones in its signature and docstring.
    """

    def register(function: Function) -> Function:
        FIGURES.register(name, traits)(function)

        @functools.wraps(function)
        def public(frame: pd.DataFrame, ax: Any = None, **options: Any) -> Any:
            given = {key: value for key, value in options.items() if value is not None and key != "kind"}
            common = {key: value for key, value in given.items() if key in FigureOptions.__annotations__}
            own = FIGURES[name].check({key: value for key, value in given.items() if key not in common})
            return function(frame, ax, **own, **common)

        vars(public)["__signature__"] = _with_common_options(inspect.signature(function), FIGURES[name].traits)
        public.__doc__ = _with_common_words(inspect.getdoc(function) or "", FIGURES[name].traits)
        return cast(Function, public)

    return register


def _with_common_options(signature: inspect.Signature, traits: Traits) -> inspect.Signature:
    own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    defaults = {"baseline": inspect.Parameter.empty} if traits.needs_baseline else {}
    common = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=defaults.get(name), annotation=annotation)
        for name, annotation in FigureOptions.__annotations__.items()
        if traits.has_speedup or name != "speedup"
    ]
    return signature.replace(parameters=[*own, *common])


def _with_common_words(docstring: str, traits: Traits) -> str:
    before, heading, examples = docstring.partition("Examples\n")
    summary, _, own = before.partition(_PARAMETERS)
    parameters = f"{_PARAMETERS}{_LEADING}\n{own}".rstrip()
    common = inspect.getdoc(FigureOptions) or ""
    if not traits.has_speedup:
        common = _SPEEDUP.sub("", common)
    if traits.needs_baseline:
        common = common.replace(f"{_BASELINE}, optional", f"{_BASELINE}, required")
    return f"{summary}{parameters}\n\n{common}\n\n{_RETURNS}\n\n{heading}{examples}"
