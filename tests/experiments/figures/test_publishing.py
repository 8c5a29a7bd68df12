"""What an author changes before a figure or table goes into a paper."""

import re
import warnings
from inspect import Parameter, signature
from itertools import pairwise

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
import yaml
from matplotlib.figure import Figure
from support import ROOT, TINY, command, write_config

import dlu
import experiments
from experiments import figures, tables
from experiments.figures.panel import wrap
from experiments.store.columns import to_frame

SECONDS = {"dijkstra": 8.0, "dlu1": 4.0, "dlu2": 2.0, "mine": 2.01}
FRAME = to_frame(
    {"status": "ok", "graph": f"grid(rows={rows})", "family": "grid", "pairs": "p", "paths": False, "n": rows**2}
    | {"instance": f"{rows}/{i}", "replicate": i, "algorithm": name, "seconds": seconds * rows * (1 + i % 2 * noise)}
    for rows in (4, 8)
    for i in range(6)
    for (name, seconds), noise in zip(SECONDS.items(), (0.0, 0.0, 0.01, -0.01), strict=True)
)


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def marks(figure):
    lines = zip(legend(figure), figure.legends[0].legend_handles, strict=True)
    return {label: (line.get_color(), line.get_marker()) for label, line in lines}


def curves(frame=FRAME, ax=None, **options):
    return figures.scaling(frame, ax, fit=False, **options)


def test_renaming_and_narrowing_keep_a_methods_mark():
    before = marks(curves())
    assert marks(curves(labels={"dlu2": "Ours"}))["Ours"] == before["DLU2"]
    assert marks(curves(where={"algorithm": "dlu1"})) == {"DLU1": before["DLU1"]}
    assert marks(curves(where={"algorithm": "mine"}))["mine"][1] == before["mine"][1]  # its colour gives way to DLU1's


def test_what_varies_gets_the_colours_and_no_two_series_share_one():
    names = ["natural", "markowitz", "amd"]
    orderings = pd.concat([FRAME[FRAME["algorithm"] == "dlu2"].assign(ordering=name) for name in names])
    searches = pd.concat(
        [FRAME[FRAME["algorithm"] == "mine"].assign(algorithm=name) for name in ("johnson", "dijkstra-dial")]
    )
    assert len({marker for _, marker in marks(curves(orderings)).values()}) == 3
    for frame in (orderings, searches, pd.concat([orderings, searches])):
        colours = [colour for colour, _ in marks(curves(frame)).values()]
        assert len(set(colours)) == len(colours) > 1


def test_an_axis_fits_its_data_and_panels_of_ratios_share_their_range():
    ax = curves(FRAME.assign(seconds=np.geomspace(110, 1100, len(FRAME)))).axes[0]
    low, high = ax.get_ylim()
    assert low < 110
    assert 1100 < high < 1.4 * 1100
    assert low > 110 / 1.4
    assert len(ax.get_yticks()) > 1
    uneven = FRAME.assign(seconds=FRAME["seconds"] ** np.where(FRAME["n"] == 16, 1, 3))
    first, second = figures.compare(uneven, by="graph", baseline="dijkstra").axes
    assert first.get_xlim() == second.get_xlim()
    assert first.get_xscale() == "log"


@pytest.mark.parametrize(("least", "most"), [(1e3, 4e5), (1e4, 9e5), (3e5, 9e5), (2e-4, 9e-3), (1e-7, 1e9)])
def test_the_labels_of_a_short_axis_do_not_overlap(least, most):
    frame = FRAME.assign(seconds=np.geomspace(least, most, len(FRAME)), graph=FRAME["instance"] + " with a long name")
    figure = figures.compare(frame, rows="graph")
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in figure.axes[0].get_xticklabels()]
    assert len(boxes) > 1
    assert not any(left.overlaps(right) for left, right in pairwise(boxes))


def test_a_number_stays_with_its_word_where_both_fit_on_a_line():
    assert wrap("Berlin, 100 pairs", 12) == "Berlin,\n100 pairs"
    assert wrap("Berlin, 100 pairs", 8) == "Berlin,\n100\npairs"


def test_series_that_are_no_methods_differ_in_marker_too():
    frame = pd.concat([FRAME.assign(family=name) for name in "abcdefg"], ignore_index=True)
    figure = figures.scaling(frame, hue="family", where={"algorithm": "dlu2"}, fit=False)
    lines, _ = figure.axes[0].get_legend_handles_labels()
    assert len({line.get_marker() for line in lines}) == 7


def test_a_ratio_axis_has_three_ticks_though_two_lie_within_the_data():
    seconds = FRAME["algorithm"].map({"dijkstra": 1, "dlu1": 0.62, "dlu2": 4.2, "mine": 2})
    assert list(figures.compare(FRAME.assign(seconds=seconds), baseline="dijkstra").axes[0].get_xticks()) == [1, 2, 5]


def test_a_baseline_has_no_default_where_it_is_required():
    assert signature(figures.versus).parameters["baseline"].default is Parameter.empty
    assert signature(figures.compare).parameters["baseline"].default is None


def test_row_labels_leave_what_they_share_to_the_caption():
    frame = FRAME.assign(graph=[f"grid(cols=4, potential=9, rows={n**0.5:.0f})" for n in FRAME["n"]])
    figure = figures.compare(frame)
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == ["4 \u00d7 4 grid", "8 \u00d7 4 grid"]
    assert "In all rows: potential 9." in figure.caption
    assert "All cases: potential 9." in tables.summary(frame).note


@pytest.mark.filterwarnings("error")
def test_a_label_that_matches_nothing_is_warned_of():
    frame = FRAME.assign(ordering="amd")
    tables.summary(frame, labels=dict.fromkeys(["dlu2", "dlu1, amd", "grid", "grid (rows=4)", "rows", "n = 16"], "x"))
    for draw in (tables.summary, curves):
        with pytest.warns(UserWarning, match="'dlu22' matches no method.*did you mean 'dlu2'"):
            draw(frame, labels={"dlu22": "Ours"})


@pytest.mark.parametrize(
    ("caption", "expected"),
    [
        ("Tolls of $5 (50% off) & $10", r"Tolls of \$5 (50\% off) \& \$10"),
        ("$5 or $6, by $n^2$", r"\$5 or \$6, by $n^2$"),
        (r"$2 \times n$ and $ q $ at $5\%$", r"$2 \times n$ and $ q $ at $5\%$"),
    ],
)
def test_a_price_in_a_caption_is_no_mathematics(caption, expected):
    assert rf"\caption{{{expected}. " in tables.summary(FRAME).to_latex(caption=caption)


def test_no_plugin_takes_a_built_ins_marker():
    def markers(names):
        drawn = (marks(curves(FRAME[FRAME["algorithm"] == "mine"].assign(algorithm=name))) for name in names)
        return {marker for each in drawn for _, marker in each.values()}

    assert not markers(f"plugin-{i}" for i in range(8)) & markers(["dlu1", "dlu2", "auto", "carre", "pape"])


def test_mathematics_is_set_only_where_the_author_wrote_it():
    frame = FRAME.replace({"algorithm": {"mine": "$a$"}})
    assert legend(curves(frame, labels={"dlu2": "DLU$_2$"}))[2:] == ["DLU$_2$", r"\$a\$"]


def test_order_highlight_titles_and_the_place_of_the_legend():
    assert legend(curves(order=["DLU2", "mine"])) == ["DLU2", "mine", "Dijkstra", "DLU1"]
    assert legend(curves(highlight="dlu2")) == ["DLU2", "others"]
    figure = curves(by="graph", title=["Small", "Large"], xlabel="$n$", legend="none")
    assert [(ax.get_title(), ax.get_xlabel()) for ax in figure.axes] == [("Small", "$n$"), ("Large", "$n$")]
    assert not figure.legends
    assert curves(legend="upper left").axes[0].get_legend()
    with pytest.raises(dlu.InputError, match="3 titles for 2 panels"):
        curves(by="graph", title=["a", "b", "c"])


def test_a_speed_up_is_the_baseline_over_the_method():
    figure = curves(baseline="dijkstra", speedup=True)
    assert set(figure.data.query("series == 'dlu1'")["median"]) == {2}
    assert figure.axes[0].get_ylabel() == "Speed-up over Dijkstra"
    with pytest.raises(dlu.InputError, match="`speedup` needs a `baseline`"):
        curves(speedup=True)


def test_the_users_axes_get_labelled_artists_in_the_users_font_and_nothing_else():
    with mpl.rc_context({"font.family": "serif"}):
        ax = curves(ax=Figure().add_subplot())
    assert ax.get_legend_handles_labels()[1] == ["Dijkstra", "DLU1", "DLU2", "mine"]
    assert not ax.get_legend()
    assert not ax.figure.legends
    assert not ax.get_title()
    assert not ax.texts
    assert not ax.figure.texts
    assert ax.xaxis.label.get_fontfamily() == ["serif"]


def test_a_style_sets_the_font_and_notes_stay_in_the_caption():
    figure = curves(style={"font.family": "serif"})
    assert figure.axes[0].xaxis.label.get_fontfamily() == ["serif"]
    assert "medians" in figure.caption
    assert not figure.texts
    with pytest.raises(dlu.InputError, match=r"font\.famly"):
        curves(style={"font.famly": "serif"})


def test_latex_has_its_caption_and_marks_the_best_with_its_ties():
    table = tables.relative_time(FRAME, where={"n": 16})
    text = table.to_latex(caption="Times in $t$.", label="tab:t")
    assert r"\caption{Times in $t$. " in text
    assert r"\label{tab:t}" in text
    assert [line.split(" &")[0] for line in text.splitlines() if r"\textbf" in line] == ["DLU2", "mine"]
    assert table.to_markdown(transpose=True).splitlines()[0].endswith("| Dijkstra | DLU1 | DLU2 | mine |")


@pytest.mark.parametrize("cases", range(2, 12))
def test_a_split_table_never_leaves_one_column_alone(cases):
    frame = FRAME.assign(graph=[f"a graph of some name {i // 4 % cases}" for i in range(len(FRAME))])
    widths = [spec.count("r@{}l") for spec in re.findall(r"noindent.*", tables.relative_time(frame).to_latex())]
    assert sum(widths) == cases
    assert min(widths) > 1


@pytest.mark.slow
def test_a_report_opens_with_question_and_verdict_and_is_drawn_only_when_something_changed(tmp_path):
    config = {
        "question": "Does <order> matter?",
        "graphs": {"family": "grid", "rows": 6},
        "orderings": ["natural", "markowitz"],
        "algorithms": "dlu2",
        "replicates": 6,
        "measure": "counts",
        "figures": ["fill-in"],
    }
    experiments.run(config, tmp_path)
    page, picture = (tmp_path / "report.html").read_text("utf-8"), tmp_path / "figures" / "fill-in.pdf"
    assert (
        page.index("Does &lt;order&gt; matter?")
        < page.index("(Markowitz) wins on 6 \u00d7 6 grid, by a factor of")
        < page.index("<figure")
    )
    assert "6 \u00d7 6 grid" in picture.with_suffix(".txt").read_text("utf-8")
    drawn = picture.stat().st_mtime_ns
    experiments.report(tmp_path)
    assert picture.stat().st_mtime_ns == drawn
    experiments.run(config | {"labels": {"markowitz": "M"}}, tmp_path)
    assert picture.stat().st_mtime_ns > drawn


@pytest.mark.slow
def test_the_command_and_the_citation_give_one_version():
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"]
    assert command("--version").stdout.split() == ["dlu", cited]


def test_a_missing_glyph_is_told_once(tmp_path):
    frame = experiments.run(write_config(tmp_path, **TINY), tmp_path / "out").assign(graph="\U00013000\U00013001")
    with warnings.catch_warnings(record=True, action="always") as caught:
        experiments.figures.compare(frame).savefig(tmp_path / "f.png")
    assert ["no glyph for \U00013000\U00013001" in str(each.message) for each in caught] == [True]
