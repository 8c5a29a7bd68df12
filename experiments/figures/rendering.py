"""From a kind's drawing of one panel to the whole figure: its rows, its panels, its size and its caption."""

import warnings
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from typing import Any, cast

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from typing_extensions import TypeVar

from dlu.base.errors import InputError
from experiments.analysis import pairing
from experiments.analysis.caveats import caveats, other_statuses, pooling
from experiments.analysis.groups import group_notes, with_groups
from experiments.analysis.labels import Label, as_text
from experiments.analysis.naming import Naming
from experiments.analysis.selection import Columns, headings, names, select, why_no_rows
from experiments.analysis.text import Text, followed_by, joined
from experiments.config.document import Document
from experiments.config.lengths import COLUMNS, inches
from experiments.config.schema import FigureOutput, validate
from experiments.figures import ticks
from experiments.figures.legend import add_colour_bar, add_legend
from experiments.figures.palettes import PALETTES
from experiments.figures.panel import Panel, Shared, wrap
from experiments.figures.registry import FIGURES, FigureOptions, require_baseline
from experiments.figures.sheet import Sheet
from experiments.figures.sizes import Layout, layout_of, least_height, panel_height
from experiments.figures.style import CHARACTERS_PER_INCH, parameters, sheet_parameters

Canvas = TypeVar("Canvas", bound=Axes | Sheet, default=Sheet)
"""What a figure returns: the axes that it was given, or else a `Sheet`."""

Draw = Callable[[Panel], pd.DataFrame]
Reshape = Callable[[pd.DataFrame], pd.DataFrame]

_MOST_PANELS = 40
_MOST_CASES_NAMED = 4  # in a caption
_SHARED_CATEGORY_CHARACTERS = 38
_INCHES_OF_LABELS = 0.7  # beside the axes of a panel


class NothingToDraw(InputError):
    """No run has what the figure shows."""


def render(
    kind: str,
    draw: Draw,
    frame: pd.DataFrame,
    ax: Canvas | None,
    options: FigureOptions,
    value: str,
    apart: tuple[Columns, ...] = (),
    rows: Reshape | None = None,
) -> Canvas:
    """Call `draw` for each panel; it returns the numbers that it drew.

    `value` is the column by which a group's best member is found. `apart` are columns that the kind never pools.
    `rows` narrows or reshapes the rows before they are split into panels.
    """
    wanted = validate(FigureOutput, {**options, "kind": kind}, Document(None, f"figure {kind}"))
    require_baseline(kind, wanted.baseline)
    shared = _shared(frame, wanted, value, apart, rows, on_users_axes=ax is not None)
    if ax is None:
        return cast(Canvas, _draw_sheet(draw, shared, wanted))
    _draw_on(ax, draw, shared, wanted)
    return ax


def _shared(
    frame: pd.DataFrame,
    wanted: FigureOutput,
    value: str,
    apart: tuple[Columns, ...],
    reshape: Reshape | None,
    on_users_axes: bool,
) -> Shared:
    """Select the rows, pair them with the baseline's, and note what is wrong with them."""
    traits, naming = FIGURES[wanted.kind].traits, Naming(frame, wanted.labels, wanted.groups)
    frame = with_groups(frame, wanted.groups, value, wanted.where, wanted.baseline)
    rows = select(frame, wanted.where)
    if rows.empty:
        raise NothingToDraw(why_no_rows(frame, wanted.where))
    if wanted.speedup and (wanted.baseline is None or not traits.has_speedup):
        kinds = ", ".join(name for name, entry in FIGURES.items() if entry.traits.has_speedup)
        raise InputError(f"`speedup` needs a `baseline` and one of the kinds {kinds}")
    notes = other_statuses(rows, naming)
    if not traits.pairs_rows:
        notes += pooling(rows, [wanted.by, *apart])
    baseline = partners = None
    if wanted.baseline is not None:
        baseline = pairing.as_mapping(frame, wanted.baseline)
        rows = partners = pairing.with_baseline(frame, wanted.where, baseline)
        notes += pairing.unpaired(rows, baseline, naming)
        if not traits.pairs_rows:
            rows = rows.assign(partner=pairing.partners(rows, baseline))[rows["chosen_row"]]
    notes += group_notes(rows if partners is None else partners, naming)
    if reshape is not None:
        rows = reshape(rows)
    if rows.empty:
        unpaired = " ".join(pairing.unpaired(partners, baseline, naming) if baseline else [])
        raise NothingToDraw(f"no run has what this {wanted.kind} figure shows. {unpaired}".rstrip(". "))
    return Shared(
        rows=rows.reset_index(drop=True),
        value=value,
        naming=naming,
        palette=PALETTES[wanted.palette],
        notes=notes,
        order=wanted.order,
        highlight=wanted.highlight,
        on_users_axes=on_users_axes,
        by=None if on_users_axes else wanted.by or (None if traits.by in apart else traits.by),
        baseline=baseline,
        partners=partners,
        speedup=wanted.speedup,
    )


def _draw_on(ax: Any, draw: Draw, shared: Shared, wanted: FigureOutput) -> None:
    traits = FIGURES[wanted.kind].traits
    if traits.sketch and traits.by:  # these panels cannot share axes, so only the first is drawn
        panel_of_row = shared.rows[traits.by]
        shared.rows = shared.rows[panel_of_row == panel_of_row.iloc[0]]
    with mpl.rc_context(parameters(wanted.style)) if wanted.style else nullcontext():
        width = ax.bbox.width / ax.figure.dpi + _INCHES_OF_LABELS
        panel = Panel(ax, shared.rows, shared, width, width)
        draw(panel)
        _write_authors_text(panel, wanted, wanted.title[0] if wanted.title else None)
    if shared.shows_timings:
        for caveat in caveats(shared.compared_rows):  # there is no caption to say it in
            warnings.warn(caveat, stacklevel=5)


def _write_authors_text(panel: Panel, wanted: FigureOutput, title: str | None) -> None:
    ax = panel.ax
    across, up = (wanted.ylabel, wanted.xlabel) if panel.is_turned else (wanted.xlabel, wanted.ylabel)
    for text, write in ((title, ax.set_title), (across, ax.set_xlabel), (up, ax.set_ylabel)):
        if text is not None:
            write(Text.authored(text).figure())


def _draw_sheet(draw: Draw, shared: Shared, wanted: FigureOutput) -> Sheet:
    has_exact_size = wanted.height is not None or wanted.width not in (None, *COLUMNS)
    is_compressed = FIGURES[wanted.kind].traits.compressed
    style = sheet_parameters(wanted.style, has_exact_size, is_compressed)
    with mpl.rc_context(style):
        sheet = Sheet(layout="compressed" if is_compressed else "constrained")
        sheet.settings = style
        sheet.data, height = _draw_panels(sheet, sheet, draw, shared, wanted)
        sheet.set_figheight(height)
    sheet.instances = as_text(pd.concat(shared.instances or [pd.DataFrame()], ignore_index=True))
    sheet.notes = " ".join([_instances(shared), *shared.notes[1:]])
    sheet.caption = followed_by(wanted.caption or shared.notes[0], sheet.notes if wanted.notes else "")
    return sheet


def render_together(frame: pd.DataFrame, kinds: Mapping[str, tuple[Draw, Reshape]]) -> Sheet:
    """Several kinds, one below the other, across a page. A column of `.data` says which `figure` a row is from."""
    style = parameters()
    numbers, heights, sentences = [], [], []
    with mpl.rc_context(style):
        sheet = Sheet(layout="constrained")
        sheet.settings = style
        bands = sheet.add_gridspec(len(kinds), 1)
        for place, (kind, (draw, reshape)) in enumerate(kinds.items()):
            wanted = FigureOutput(kind=kind, width="two")
            shared = _shared(frame, wanted, "comparisons", (), reshape, on_users_axes=False)
            data, height = _draw_panels(sheet, sheet.add_subfigure(bands[place]), draw, shared, wanted)
            numbers.append(data.assign(figure=kind))
            heights.append(height)
            sentences += shared.notes
        bands.set_height_ratios(heights)
        sheet.set_figheight(sum(heights))
    sheet.data = pd.concat(numbers, ignore_index=True)
    sheet.instances = pd.DataFrame()
    sheet.caption = " ".join(dict.fromkeys(sentences))
    sheet.notes = sheet.caption.removeprefix(sentences[0]).strip()
    return sheet


def _draw_panels(
    sheet: Sheet, area: FigureBase, draw: Draw, shared: Shared, wanted: FigureOutput
) -> tuple[pd.DataFrame, float]:
    """Fill the sheet, or a band of it, and set its width. Returns the numbers drawn and the inches of height needed."""
    traits, rows, by = FIGURES[wanted.kind].traits, shared.rows, shared.by
    groups = list(rows.groupby(names(rows, by), sort=False)) if by else [(Label(), rows)]
    if len(groups) > _MOST_PANELS:
        raise InputError(f"{len(groups)} panels are more than {_MOST_PANELS}; narrow the figure with `where`")
    if len(wanted.title) not in (0, 1, len(groups)):
        raise InputError(f"there are {len(wanted.title)} titles for {len(groups)} panels")
    title_per_panel = len(wanted.title) == len(groups)
    has_headings = by is not None and not traits.has_own_titles and (len(groups) > 1 or traits.square)
    layout = layout_of(len(groups), wanted.width, traits)
    sheet.set_size_inches(layout.inches, 3)
    panels, numbers = [], []
    for index, (name, members) in enumerate(groups):
        panel = _new_panel(area, layout, index, members, shared)
        panels.append(panel)
        data = draw(panel)
        numbers.append(data.assign(panel=name) if by else data)
    if any(panel.wants_page for panel in panels):
        layout = layout._replace(inches=layout.most_inches)
        sheet.set_figwidth(layout.inches)
    _title_panels(panels, shared, has_headings, characters=int(CHARACTERS_PER_INCH * layout.inches / layout.across))
    for index, panel in enumerate(panels):
        _write_authors_text(panel, wanted, wanted.title[index] if title_per_panel else None)
    data = as_text(pd.concat(numbers, ignore_index=True))
    if data.empty and rows["status"].eq("ok").all():
        raise NothingToDraw(f"no run has what this {wanted.kind} figure shows")
    _join_panels(panels, layout.across)
    if layout.is_wide:
        _widen_shared_categories(panels)
    height = layout.down * panel_height([panel.inches_wanted + panel.inches_below for panel in panels], layout, traits)
    legend_place = wanted.legend
    if wanted.title and not title_per_panel:
        area.suptitle(Text.authored(wanted.title[0]).figure())
        height += 0.2
        legend_place = "bottom" if legend_place == "top" else legend_place
    add_colour_bar(area, panels)
    height += add_legend(area, panels, legend_place, layout.inches)
    if wanted.height is None:
        return data, height
    if inches(wanted.height) < least_height(height, layout, has_rows=any(panel.category_texts for panel in panels)):
        advice = f"its panels would take {height:.1f}in; give it more height or width, or fewer panels"
        warnings.warn(
            f"figure {wanted.name or wanted.kind}: {wanted.height} is too low to read; {advice}", stacklevel=1
        )
    return data, inches(wanted.height)


def _new_panel(area: FigureBase, layout: Layout, index: int, rows: pd.DataFrame, shared: Shared) -> Panel:
    ax = area.add_subplot(layout.down, layout.across, index + 1)
    return Panel(ax, rows, shared, layout.inches / layout.across, layout.most_inches / layout.across, layout.across)


def _title_panels(panels: list[Panel], shared: Shared, has_headings: bool, characters: int) -> None:
    """What a panel's categories leave out goes into the caption if it is the same in all, and else into the title."""
    labels = headings(shared.rows, str(shared.by)) if has_headings else None
    own = [[] if labels is None else shared.naming.pieces(labels[panel.rows.index[0]]) for panel in panels]
    left_out = [
        [piece for piece in panel.left_out if piece not in said] for panel, said in zip(panels, own, strict=True)
    ]
    if all(pieces == left_out[0] for pieces in left_out):
        if left_out[0]:
            shared.notes.append(f"In all rows: {joined(', ', left_out[0])}.")
    else:
        own = [said + more for said, more in zip(own, left_out, strict=True)]
    for panel, pieces in zip(panels, own, strict=True):
        heading = wrap(joined(", ", pieces).figure(), characters)
        panel.ax.set_title("\n".join(filter(None, [heading, panel.title])))


def _join_panels(panels: list[Panel], across: int) -> None:
    """Ratios get one range, and a panel does not repeat the labels of the leftmost in its row."""
    for which in ("x", "y"):
        ticks.share([panel.ax for panel in panels if which in panel.ratio_axes], which)
    for index, panel in enumerate(panels):
        leftmost = panels[index - index % across]
        if panel is leftmost:
            continue
        if panel.ax.get_ylabel() == leftmost.ax.get_ylabel():
            panel.ax.set_ylabel("")
        if panel.category_texts and panel.category_texts == leftmost.category_texts:
            panel.ax.tick_params(labelleft=False)


def _widen_shared_categories(panels: list[Panel]) -> None:
    """Labels that stand once across the page have room for longer lines."""
    first = panels[0].category_texts
    if first and all(panel.category_texts == first for panel in panels):
        for panel in panels:
            panel.write_categories(_SHARED_CATEGORY_CHARACTERS)


def _instances(shared: Shared) -> str:
    cases, instances = names(shared.rows, "case").unique(), shared.rows["instance"].nunique()
    count = "1 instance" if instances == 1 else f"{instances} instances"
    if len(cases) > _MOST_CASES_NAMED:
        return f"{count} of {len(cases)} cases."
    return f"{count}: {'; '.join(str(shared.naming.show(case)) for case in cases)}."
