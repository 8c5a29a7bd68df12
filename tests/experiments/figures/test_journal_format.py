"""Sizes, grey, notes, fonts and letters, as a journal wants them."""

import re

import numpy as np
import pytest
from matplotlib.patches import Rectangle
from support import TINY, write_config

import dlu
import experiments
from experiments import figures, tables
from experiments.store.columns import to_frame

FRAME = to_frame(
    {"status": "ok", "graph": f"a network with a long name of its own, {n}", "pairs": f"{q}", "paths": False}
    | {"instance": f"{n}/{q}/{i}", "replicate": i, "n": n, "q": q, "pairs_per_node": q, "neighbours": 1}
    | {"algorithm": name, "seconds": seconds * n * (1 + i / 100)}
    for n in (10, 20, 30, 40, 50, 60, 70, 80)
    for q in (1, 2)
    for i in range(5)
    for name, seconds in {"dijkstra": 2.0, "dlu1": 4.0, "dlu2": 1.0}.items()
)
SMALL = FRAME[FRAME["n"] < 30]


@pytest.mark.parametrize(("length", "inches"), [("127mm", 5), ("12.7 cm", 5), ("3.25in", 3.25), ("289.08pt", 4)])
def test_a_size_is_a_length(length, inches):
    assert figures.scaling(SMALL, width=length, height=length).get_size_inches() == pytest.approx([inches, inches])


@pytest.mark.parametrize("width", [84, "84", "84 px", "0mm", "-3in", "1e9in", "three"])
def test_a_width_without_a_sensible_length_is_refused_at_its_line(tmp_path, width):
    config = write_config(tmp_path, **TINY, defaults={"width": width})
    with pytest.raises(dlu.InputError, match=r"study\.yaml, line 4: width: should be .*one or two"):
        experiments.run(config, tmp_path / "out")


def test_a_height_that_crushes_the_panels_is_warned_of():
    with pytest.warns(UserWarning, match="ratio-map: 50mm is too low"):
        figures.ratio_map(SMALL, baseline="dijkstra", width="84mm", height="50mm")


def test_a_style_setting_that_we_override_is_warned_of(tmp_path):
    with pytest.warns(UserWarning, match=r"axes\.prop_cycle.*palette: grey"):
        figures.scaling(SMALL, style="grayscale")
    with pytest.warns(UserWarning, match=r"savefig\.bbox"):
        figures.scaling(SMALL, style={"savefig.bbox": "tight"}, width="3in").savefig(tmp_path / "f.pdf")
    assert b"/MediaBox [ 0 0 216 " in (tmp_path / "f.pdf").read_bytes()


def test_in_grey_series_differ_in_line_and_a_maps_better_is_far_darker_than_its_worse():
    handles = figures.scaling(SMALL, palette="grey").legends[0].legend_handles
    assert len({handle._unscaled_dash_pattern[1] for handle in handles}) == 3
    figure = figures.ratio_map(SMALL, baseline="dijkstra", palette="grey")
    worse, better = ({cell.get_facecolor()[0] for cell in ax.patches if type(cell) is Rectangle} for ax in figure.axes)
    assert max(better) + 0.4 < min(worse)


def test_a_map_of_graphs_across_is_turned_and_one_of_algorithms_has_one_panel():
    figure = figures.ratio_map(FRAME, baseline="dijkstra", x="graph", where={"algorithm": "dlu2"}, width="84mm")
    figure.draw_without_rendering()
    (ax,) = figure.axes
    assert [(label.get_text(), label.get_rotation()) for label in ax.get_xticklabels()] == [("1", 0), ("2", 0)]
    assert ax.get_position().height > 0.7
    assert len(figure.data) == 16
    (ax,) = figures.ratio_map(SMALL, baseline="dijkstra", x="algorithm", where={"q": 1}).axes
    assert [label.get_text() for label in ax.get_xticklabels()] == ["DLU1", "DLU2"]


def test_without_notes_a_caption_is_the_authors_alone():
    figure = figures.scaling(SMALL, caption="Growth", notes=False)
    assert figure.caption == "Growth"
    assert "other workers" in figure.notes
    assert figures.scaling(SMALL, caption="Growth").caption == f"Growth. {figure.notes}"
    table = tables.summary(SMALL)
    assert r"\caption{Times}" in table.to_latex("Times", notes=False)
    assert "other workers" not in table.to_latex(notes=False) + table.to_markdown(notes=False)
    assert r"\caption{Is it (really?) Total is" in table.to_latex("Is it (really?)")


def test_latex_sets_what_it_can_and_warns_of_the_rest():
    table = tables.summary(SMALL)
    written = r"Erd\H{o}s \textendash{} \textquotedblleft{}\L{}ód\'{z}\textquotedblright{} \textemdash{} a-{}-{}-b."
    assert written in table.to_latex("Erdős \u2013 “Łódz\u0301” — a---b")
    assert r"\textquotedblleft{}hi''." in table.to_latex('"hi"')
    with pytest.warns(UserWarning, match="pdflatex cannot set 北京"):
        assert "(U+5317)(U+4EAC)" in table.to_latex("北京")


def test_eps_has_no_type_3_fonts_and_pale_bands(tmp_path):
    figure = figures.scaling(SMALL, palette="grey")
    figure.savefig(tmp_path / "f.eps")
    text = (tmp_path / "f.eps").read_text("latin-1")
    assert "/FontType 42 def" in text
    assert "Converted from TrueType to Type 3" not in text
    assert np.isclose(list(map(float, re.findall(r"([\d.]+) setgray", text))), 0.85, atol=0.01).any()
    assert {band.get_alpha() for band in figure.axes[0].collections} == {0.15}


def test_defaults_go_to_the_entries_that_have_the_option_and_notes_stay_in_the_report(executed, tmp_path, capsys):
    executed.outcome = executed.outcome | {"neighbours": 1, "comparisons": 7}
    defaults = {"width": "2in", "notes": False, "caption": "Mine", "value": "comparisons", "speedup": False}
    style = {"savefig.format": "eps"}
    entries = [{"kind": "compare", "value": "seconds", "width": "3in", "style": style}]
    executed.new(tmp_path, defaults=defaults, figures=entries, tables=["summary", "ranking"])
    out = tmp_path / "out"
    assert b"/MediaBox [ 0 0 216 " in (out / "figures" / "compare.pdf").read_bytes()
    assert (out / "figures" / "compare.eps").exists()
    assert (out / "figures" / "compare.txt").read_text() == "Mine\n"
    assert r"\caption{Mine}" in (out / "tables" / "summary.tex").read_text()
    page = (out / "report.html").read_text("utf-8")
    assert "Mine. Comparisons over the best" in page
    assert re.search("<figcaption>.*other workers", page)
    assert "other workers" in capsys.readouterr().err
    with pytest.raises(dlu.InputError, match=r"line 4: defaults: .*'palete'.*'palette'"):
        executed.new(tmp_path, defaults={"palete": "grey"})


def test_a_failure_of_usetex_keeps_the_tables_and_is_tried_again(executed, tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    style = {"text.usetex": True, "text.latex.preamble": r"\usepackage{no-such-package}"}
    for _ in range(2):
        executed.new(tmp_path, style=style, figures=["compare"], tables=["summary"])
        assert "figures/compare is not drawn: text.usetex failed" in capsys.readouterr().err
    assert (tmp_path / "out" / "tables" / "summary.tex").exists()
