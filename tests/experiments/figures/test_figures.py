"""Figures, tables and the report, from rows whose right answers are known."""

import html
import io
import random
import re
import shutil
import subprocess
from functools import partial
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text
from scipy import stats
from support import random_pairs

import dlu
import experiments
from experiments import figures, tables
from experiments.analysis.escaping import latex, latex_mathematics, write_csv
from experiments.analysis.latex_letters import in_latex
from experiments.figures.kinds.cells import touched_cells
from experiments.store.columns import to_frame
from generators import generate

NASTY = r"=1+$x^{&_%#<script>alert(1)</script>|\end 北"
NEEDS = {kind: {"baseline": "dijkstra"} for kind in ("versus", "ratio-map", "scatter")}


def rows(*specs):
    base = {"status": "ok", "graph": "g", "family": "f", "pairs": "p", "paths": False, "directed": True}
    return to_frame(base | {"instance": f"{spec.get('n')}/{spec.get('replicate')}"} | spec for spec in specs)


RACE = rows(
    *({"algorithm": "dlu2", "replicate": i, "seconds": s} for i, s in enumerate([1.0, 8.0, 100.0])),
    *({"algorithm": "dijkstra", "replicate": i, "seconds": s} for i, s in enumerate([4.0, 2.0])),
    {"algorithm": "dijkstra", "replicate": 2, "status": "timeout"},
)


def notes(figure):
    return figure.caption


def test_scaling_fits_the_exponent_and_keeps_orderings_apart():
    specs = [
        {"algorithm": "dlu2", "ordering": o, "n": n, "comparisons": n**p}
        for o, p in (("natural", 3), ("rcm", 2))
        for n in (4, 8, 32)
    ]
    data = figures.scaling(rows(*specs), y="comparisons").data
    assert data.groupby("series")["exponent"].first().to_dict() == pytest.approx({"dlu2, natural": 3, "dlu2, rcm": 2})


def test_a_profile_counts_a_timeout_as_never_solved():
    figure = figures.profile(RACE)
    shares = figure.data.set_index(["series", "factor"])["share"]
    assert [shares["dlu2", 1], shares["dlu2", 4], shares["dijkstra", 1], shares["dijkstra"].max()] == pytest.approx(
        [2 / 3, 1, 1 / 3, 2 / 3]
    )
    assert "Timeout: Dijkstra (1)" in notes(figure)


def test_relative_time_is_a_paired_geometric_mean_that_shows_failures():
    table = tables.relative_time(RACE)
    assert table.data["ratio"].tolist() == pytest.approx([4 ** (1 / 3), 2])
    students = np.exp(stats.ttest_1samp(np.log([4, 1]), 0).confidence_interval())
    assert table.data.loc[1, ["low", "high", "solved", "instances"]].tolist() == pytest.approx([*students, 2, 3])
    assert "2.00 (0.000299, 13,365); 1 timeout" in table.to_markdown()


def test_relative_time_and_versus_give_one_interval_for_one_ratio():
    ratios = [1.01, 1.02, 1.03, 1.04, 1.9]
    frame = rows(
        *({"algorithm": "dlu2", "replicate": i, "seconds": 1.0} for i in range(5)),
        *({"algorithm": "pape", "replicate": i, "seconds": ratio} for i, ratio in enumerate(ratios)),
    )
    relative, versus = tables.relative_time(frame).data.iloc[1], tables.versus(frame, "dlu2").data.iloc[0]
    assert relative[["ratio", "low", "high"]].tolist() == pytest.approx(versus[["ratio", "low", "high"]].tolist())


def test_a_summary_says_when_it_pools_different_graphs():
    frame = RACE.assign(graph=RACE["replicate"].astype(str))
    assert "up to 3 different" in tables.summary(frame, rows="family").note
    assert "different" not in tables.summary(frame).note


def test_a_wrong_runs_time_is_never_the_best():
    frame = rows({"algorithm": "dlu2", "seconds": 5.0}, {"algorithm": "mine", "seconds": 1.0, "status": "wrong"})
    assert tables.relative_time(frame).cells["g"].tolist() == ["1.00", "1 wrong"]


def test_only_a_method_that_solved_the_whole_cell_wins_it():
    data = figures.winner_map(RACE.assign(n=10, m=45, q=7)).data
    assert data[["density", "q", "winner"]].to_numpy().tolist() == [[0.5, 7, "dlu2"]]


def test_phases_keep_an_algorithm_that_has_none():
    frame = rows(
        {"algorithm": "dlu2", "comparisons": 9, "comparisons_g_lu": 5, "comparisons_min_add": 4},
        {"algorithm": "floyd-warshall", "comparisons": 24},
    )
    data = figures.phases(frame).data.set_index("series")
    assert data[["G_LU", "Min_add", "no phases"]].fillna(0).to_numpy().tolist() == [[5, 4, 0], [0, 0, 24]]


def test_an_algorithm_looks_the_same_beside_one_of_another_colour():
    def look(frame):
        handle = figures.compare(frame).legends[0].legend_handles[-1]
        return handle.get_color(), handle.get_marker()

    for name in ("dlu2", "a-plugin"):
        assert look(rows({"algorithm": "gor1", "seconds": 1.0}, {"algorithm": name, "seconds": 1.0})) == look(
            rows({"algorithm": name, "seconds": 1.0})
        )


@pytest.mark.parametrize("algorithm", ["dlu1", "dlu2"])
def test_the_cells_drawn_add_up_to_the_counts(algorithm):
    for seed in range(30):
        graph = generate("random", seed, n=12, degree=2, connected=False)
        pairs = [(s, t) for s, t in random_pairs(random.Random(seed), graph) if s != t]
        arcs, wanted = np.zeros((2, 12, 12), bool)
        arcs[graph.tails, graph.heads] = True
        for s, t in pairs:
            wanted[s - 1, t - 1] = True
        counts = dlu.solve(graph, pairs, algorithm, count=True).counts
        for phase, times in touched_cells(algorithm, arcs, wanted).items():
            assert times.sum() == counts[f"comparisons_{phase}"]


@pytest.fixture(scope="session")
def results(tmp_path_factory):
    config = {
        "name": NASTY,
        "graphs": {"family": "grid", "rows": [4, 6]},
        "pairs": {"pattern": "random", "count": 4},
        "costs": {"kind": "perturb", "rounds": 2},
        "orderings": ["natural", {"name": "od-raising", "strength": [0, 1]}],
        "algorithms": ["dlu1", "dlu2", "dijkstra"],
        "defaults": {"width": "84mm", "palette": "grey"},
        "numbers": {"gain": {"kind": "versus", "baseline": "natural", "value": "comparisons", "take": "ratio"}},
        "figures": [
            *({"kind": kind} | NEEDS.get(kind, {}) for kind in figures.FIGURES),
            {"kind": "profile", "name": "../" + NASTY, "caption": NASTY},
        ],
    }
    folder = tmp_path_factory.mktemp("figures")
    experiments.run(config, folder)
    return folder


@pytest.mark.slow
def test_every_kind_is_saved_with_its_data_and_redrawn_from_stored_runs(results, tmp_path):
    for name in ("runs.jsonl", "manifest.json"):
        shutil.copy(results / name, tmp_path)
    experiments.report(tmp_path)
    for kind in figures.FIGURES:
        assert len(pd.read_csv(results / "figures" / f"{kind}.csv")) > 0
        pdf = (results / "figures" / f"{kind}.pdf").read_bytes()
        assert b"/FontFile2" in pdf
        assert b"/Type3" not in pdf
        for suffix in ("csv", "png", "svg"):
            assert (tmp_path / "figures" / f"{kind}.{suffix}").read_bytes() == (
                results / "figures" / f"{kind}.{suffix}"
            ).read_bytes()
    page = (results / "report.html").read_text()
    assert "<script>alert" not in page
    assert "&lt;script&gt;alert" in page
    assert 'src="http' not in page
    assert len(list(results.glob("figures/*.pdf"))) == len(figures.FIGURES) + 1


@pytest.mark.slow
@pytest.mark.parametrize("kind", figures.FIGURES)
def test_every_kind_has_its_width_to_half_a_point_and_no_colour_in_grey(results, kind):
    stem = results / "figures" / kind
    media_box = re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", stem.with_suffix(".pdf").read_bytes())
    assert float(media_box[1]) == pytest.approx(84 / 25.4 * 72, abs=0.5)
    assert np.ptp(imread(stem.with_suffix(".png"))[..., :3], axis=2).max() == 0
    colours = re.findall(r"(?:fill|stroke): #(..)(..)(..)", stem.with_suffix(".svg").read_text("utf-8"))
    assert {len(set(channels)) for channels in colours} == {1}


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["cells", "fill-pattern"])
def test_the_labels_of_square_panels_stay_on_the_sheet(results, kind):
    sheet = figures.FIGURES[kind].function(experiments.load(results), width="174mm")
    sheet.savefig(io.BytesIO())
    inked = sheet.get_tightbbox()
    assert sheet.bbox_inches.contains(*inked.min)
    assert sheet.bbox_inches.contains(*inked.max)


@pytest.mark.slow
def test_a_style_sets_the_margins_of_square_panels(results):
    sheet = figures.cells(experiments.load(results), style={"figure.constrained_layout.h_pad": 0.2})
    assert sheet.get_layout_engine().get()["h_pad"] == 0.2


@pytest.mark.slow
def test_every_link_of_a_report_leads_somewhere_and_every_file_has_one(results):
    page = (results / "report.html").read_text("utf-8")
    links = {unquote(html.unescape(link)) for link in re.findall(r'<a href="([^"]*)"', page)}
    places = {f"#{name}" for name in re.findall(r' id="([^"]*)"', page)}
    drawn = [*results.glob("figures/*"), *results.glob("tables/*"), *results.glob("numbers.*"), results / "runs.csv"]
    assert links - places == {path.relative_to(results).as_posix() for path in drawn}


@pytest.mark.slow
def test_the_fill_pattern_shows_each_fill_in(results):
    frame = experiments.load(results)
    data = figures.fill_pattern(frame).data
    assert data[data["panel"] == "natural"][["arc", "fill_in", "pair"]].sum().tolist() == [48, frame["fill_ins"][0], 4]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Glyph", "ignore:the font has no glyph")  # for NASTY, on most machines
@pytest.mark.parametrize("kind", figures.FIGURES)
def test_every_kind_draws_on_given_axes_and_keeps_its_legend_off_the_data(results, kind):
    draw, frame = (
        getattr(figures, kind.replace("-", "_")),
        experiments.load(results).assign(graph=lambda f: f["graph"] + NASTY),
    )
    ax, draw = Figure().subplots(), partial(draw, **NEEDS.get(kind, {}))
    assert draw(frame, ax) is ax
    assert ax.has_data()
    assert ax.get_xlabel()
    assert ax.get_legend_handles_labels()[1]
    assert not ax.get_legend()
    assert not ax.get_title()
    assert not ax.figure.legends
    sheet = draw(frame)
    assert sheet._repr_png_().startswith(b"\x89PNG")
    sheet.draw_without_rendering()
    assert not any(
        legend.get_window_extent().overlaps(a.get_window_extent()) for legend in sheet.legends for a in sheet.axes
    )


def test_names_stay_text_in_spreadsheets_and_markdown(tmp_path):
    table = tables.summary(RACE.assign(graph=NASTY))
    write_csv(table.data.assign(number=-1), tmp_path / "t.csv")
    assert pd.read_csv(tmp_path / "t.csv").loc[0, ["case", "number"]].tolist() == ["'" + NASTY, -1]
    assert "<script>" not in table.to_markdown().replace(r"\<", "")
    assert r"\|" in table.to_markdown()


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.filterwarnings("ignore:pdflatex cannot set")
def test_latex_tables_and_every_letter_that_we_write_compile(tmp_path):
    frame = RACE.assign(graph=NASTY, algorithm="[" + RACE["algorithm"] + NASTY)
    body = "\n\n".join(kind(frame).to_latex("$5 (50% off) & $10") for kind in (tables.summary, tables.relative_time))
    letters = [letter for letter in map(chr, range(0x2800)) if in_latex(letter)]
    body += "\n\n".join(rf"\textbf{{{latex(each)}}} {latex_mathematics(f'${each}$')}" for each in letters[95:])
    (tmp_path / "t.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert done.returncode == 0, done.stdout
    assert b"Missing character" not in (tmp_path / "t.log").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("kind", figures.FIGURES)
def test_every_kind_can_be_drawn_relative_to_a_baseline(results, kind):
    frame, draw = experiments.load(results), getattr(figures, kind.replace("-", "_"))
    groups = {"rival": [{"algorithm": "dlu2", "ordering": "natural"}], "best": ["dlu1"]}
    assert len(draw(frame, baseline=groups["rival"][0]).data) > 0
    if kind != "od-raising":  # the best member has one strength
        assert len(draw(frame, baseline="rival", where={"algorithm": "best"}, groups=groups).data) > 0


def test_a_scatter_has_a_point_per_instance_and_failures_beyond_its_edges():
    figure = figures.scatter(RACE, baseline="dijkstra")
    assert figure.data[["rival_value", "value"]].fillna(0).to_numpy().tolist() == [[4, 1], [2, 8], [0, 100]]
    ax = figure.axes[0]
    assert ax.get_xlim() == ax.get_ylim()
    solved, failed = (line for line in ax.lines if line.get_marker() != "None")
    assert solved.get_xydata().tolist() == [[4, 1], [2, 8]]
    assert failed.get_window_extent().x0 + failed.get_window_extent().width / 2 > ax.bbox.x1
    assert failed.get_ydata().tolist() == [100]
    assert "The baseline failed on 1 " in figure.caption
    declined = RACE.replace({"status": {"timeout": "not-applicable"}})
    assert len(figures.scatter(declined, baseline="dijkstra").data) == 2


def test_a_relative_figure_pairs_by_instance_even_if_where_drops_the_baseline():
    data = figures.compare(RACE, baseline="dijkstra", where={"algorithm": "dlu2"}).data
    assert data[["series", "low", "high"]].to_numpy().tolist() == [["dlu2", 0.25, 4.0]]


@pytest.mark.parametrize(
    ("value", "others", "winner"),
    [
        ("seconds", [1.2], "tie"),
        ("seconds", [1.6], "dlu2"),
        ("seconds", [1.2, 1.22, 1.18, 1.21, 1.19], "dlu2"),
        ("seconds", [4, 0.5, 3, 0.6, 3], "tie"),
        ("comparisons", [1], "tie"),
        ("comparisons", [1.01], "dlu2"),
    ],
)
def test_a_lead_that_is_not_shown_is_a_tie(value, others, winner):
    sides = (("dlu2", [1] * len(others)), ("pape", others))
    specs = ({"algorithm": a, "replicate": i, value: round(100 * x)} for a, xs in sides for i, x in enumerate(xs))
    frame = rows(*specs).assign(n=10, m=45, q=7)
    assert figures.winner_map(frame, value=value).data["winner"].tolist() == [winner]
    table = tables.relative_time(frame, value=value)
    assert table.data["best"].tolist() == [True, winner == "tie"]
    assert table.to_latex().count(r" & \textbf") == table.to_markdown().count("| **") == 1 + (winner == "tie")


@pytest.mark.parametrize("draw", [figures.compare, figures.profile, tables.summary, tables.relative_time])
def test_a_method_twice_on_an_instance_is_not_pooled_silently(draw):
    with pytest.warns(UserWarning, match="6 rows repeat a method"):
        draw(pd.concat([RACE, RACE]))


@pytest.mark.parametrize("status", ["wrong", "error", "timeout", "out-of-memory", "negative-cycle", "not-applicable"])
def test_a_run_is_drawn_as_failed_only_if_it_failed(status):
    specs = [{"algorithm": "dlu2", "n": n, "comparisons": n} for n in (10, 20)]
    frame = rows(*specs, {"algorithm": "dlu2", "n": 40, "status": status})
    figure = figures.scaling(frame, y="comparisons")
    words = [text.get_text() for text in figure.findobj(Text)]
    assert ("timed out or failed" in words) == (status not in ("negative-cycle", "not-applicable"))
    assert status.replace("-", " ") in figure.caption.lower()
