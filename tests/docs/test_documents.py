"""The notebooks and the manual's examples run as they are written, and the committed results hold."""

import re
import subprocess
import sys

import matplotlib
import pytest
import yaml
from support import DATA, NO_OUTPUTS, PATIENCE, ROOT, block, cases, command, needs_data

import dlu
import experiments
import generators
from experiments.command.study import prepare

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_is_stored_with_its_output(path, monkeypatch):
    if "load_dataset" in path.read_text("utf-8") and not DATA.is_dir():
        pytest.skip(needs_data.kwargs["reason"])
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    monkeypatch.delenv("MPLBACKEND")  # so that the kernel shows its figures
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.read(path, as_version=4)
    assert notebook.cells[-1].outputs
    assert not re.search(r"/(home|tmp|work|Users)/", path.read_text("utf-8"))
    nbclient.NotebookClient(notebook, timeout=PATIENCE, resources={"metadata": {"path": path.parent}}).execute()
    assert notebook.cells[-1].outputs


def test_the_readmes_own_ordering_becomes_a_pdf(tmp_path):
    plugin, config = block("README.md", "python", "register_"), block("README.md", "yaml", "plugins")
    (tmp_path / "mine.py").write_text(plugin)
    (tmp_path / "mine.yaml").write_text(config)
    (tmp_path / "roads.csv").write_text("from,to,length\n" + "".join(f"hub,n{i},1\nn{i},hub,2\n" for i in range(5)))
    assert command("run", "mine.yaml", cwd=tmp_path).returncode == 0
    assert (tmp_path / "results" / "mine" / "figures" / "fill-in.pdf").read_bytes().startswith(b"%PDF")


RECIPES = re.findall(r"(?s)```yaml\n(# (\S+)\.yaml\n.*?)```", (ROOT / "docs" / "recipes.md").read_text("utf-8"))


@pytest.mark.parametrize(("config", "name"), RECIPES, ids=[name for _, name in RECIPES])
def test_a_recipe_runs_as_copied_and_draws_what_it_lists(config, name, tmp_path, monkeypatch):
    if "dataset" in config and not DATA.is_dir():
        pytest.skip(needs_data.kwargs["reason"])
    if "column-generation" in config:
        pytest.importorskip("highspy")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    (tmp_path / f"{name}.yaml").write_text(config)
    assert set(experiments.run(f"{name}.yaml")["status"]) == {"ok"}
    listed = yaml.safe_load(config)
    for folder, suffix in (("figures", "pdf"), ("tables", "tex")):
        drawn = list(tmp_path.glob(f"results/{name}/{folder}/*.{suffix}"))
        assert len(drawn) == len(listed.get(folder, drawn))


def test_each_recipe_has_a_config():
    assert len(RECIPES) == (ROOT / "docs" / "recipes.md").read_text("utf-8").count("\n## ")


def test_the_readmes_library_example(capsys):
    exec(block("README.md", "python", "dlu.Plan"))
    assert capsys.readouterr().out == "[3.] [['a', 'b', 'c']]\n[5.]\n"


@needs_data
@pytest.mark.parametrize("page", ["library", "orderings"])
def test_each_python_example_of_a_page_runs_alone(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    examples = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs" / f"{page}.md").read_text("utf-8"))
    assert len(examples) >= 5
    for code in examples:
        exec(code, {})


def test_the_manuals_plugins(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(block("docs/extending.md", "python", "register_family"))
    frame = experiments.run(yaml.safe_load(block("docs/extending.md", "yaml", "small-world")) | NO_OUTPUTS)
    assert frame["status"].tolist() == ["ok"] * 8


def test_the_manuals_race_of_ones_own_solver(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solvers = (block("docs/extending.md", "python", name) for name in ("def my_solver", "def my_staged"))
    (tmp_path / "solver.py").write_text("".join(solvers))
    config = yaml.safe_load(block("docs/extending.md", "yaml", "# my-race.yaml"))
    out = tmp_path / "results" / "my-race"
    small = {"graphs": {"family": "grid", "rows": 5}, "replicates": 1, "costs": {"kind": "random", "rounds": 2}}
    frame = experiments.run(config | small, out)
    assert frame["status"].tolist() == ["ok"] * 10
    assert (out / "figures" / "ratio-map.pdf").exists()
    assert (out / "tables" / "versus.md").read_text("utf-8").count("| my-staged |") == 2
    assert "my-staged" in (out / "tables" / "crossover.md").read_text("utf-8")
    opening = '<ul class="opening"><li>my-solver against the best search'
    assert opening in (out / "report.html").read_text("utf-8")
    names = {}
    exec(block("docs/extending.md", "python", "worst = "), names)
    assert names["result"].distances.tolist() == dlu.solve(names["graph"], names["pairs"], "dlu2").distances.tolist()


@needs_data
def test_the_manuals_race_of_a_warm_start_on_ones_own_duals(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    page = "docs/re-solving.md"
    exec(block(page, "python", "# record.py"), recorded := {})
    assert recorded["master"].fun == pytest.approx(cases("multicommodity")["grid4"]["optimum"])
    (tmp_path / "warm.py").write_text(block(page, "python", "# warm.py"))
    (tmp_path / "duals.yaml").write_text(block(page, "yaml", "# duals.yaml"))
    assert experiments.run("duals.yaml")["status"].tolist() == ["ok"] * 5
    exec(block(page, "python", "pivot"), found := {"experiments": experiments})
    work = found["rounds"].query("algorithm == 'warm-start'")["comparisons"]
    assert len(work) == len(recorded["rounds"])
    assert 2 * work.iloc[-1] < work.iloc[0]
    assert (tmp_path / "results" / "duals" / "figures" / "work.pdf").exists()


@needs_data
def test_the_manuals_study_of_orderings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    exec(block("docs/orderings.md", "python", "write_graph"), {})
    (tmp_path / "orders" / "chicago-sketch.graph.iperm").write_text("\n".join(map(str, range(933))))  # for ndmetis's
    (tmp_path / "tune.yaml").write_text(block("docs/orderings.md", "yaml", "# tune.yaml"))
    experiments.run("tune.yaml")
    assert len(list(tmp_path.glob("results/tune/figures/*.pdf"))) == 3
    assert "over METIS" in (tmp_path / "results" / "tune" / "tables" / "versus.md").read_text("utf-8")


def test_the_manuals_function_of_lengths():
    exec(block("docs/re-solving.md", "python", "# rush.py"), {})
    assert len(list(generators.cost_sequence("rush-hour", generators.generate("grid", rows=3), hours=4))) == 4


@pytest.mark.parametrize("record", sorted(ROOT.glob("results/*/runs.jsonl*")), ids=lambda path: path.parent.name)
def test_committed_results_open_and_hold_no_fault(record):
    frame = experiments.load(record.parent)
    assert set(frame["status"]) <= {"ok", "not-applicable", "negative-cycle"}
    solved = frame[frame["seconds"].notna() | (frame["status"] == "negative-cycle")]  # the others are only counted
    assert solved["verified"].tolist() == [True] * len(solved)


def test_rerunning_a_shipped_study_gives_the_committed_counts(tmp_path):
    config = yaml.safe_load((ROOT / "configs" / "claims.yaml").read_text()) | NO_OUTPUTS
    config["plugins"] = str(ROOT / "configs" / "planted.py")
    storage = next(part for part in config["parts"] if part["name"] == "storage")
    storage["measure"] = "counts"  # it is large, to show memory
    frames = experiments.run(config, tmp_path), experiments.load(ROOT / "results" / "claims")
    again, committed = (frame.filter(regex="^(graph|seed|algorithm|comparisons.*|fill_ins|scans)$") for frame in frames)
    assert again.equals(committed)


def test_the_manuals_race_has_its_graphs_and_methods(tmp_path):
    text = block("docs/configs.md", "yaml", "ratio-map")
    (tmp_path / "race.yaml").write_text(text)
    runs = prepare(tmp_path / "race.yaml").runs
    assert len({run.instance.graph.label for run in runs}) == 7
    assert len({(run.algorithm.label, run.ordering and run.ordering.name) for run in runs}) == 8


def test_the_worked_example_is_the_solvers_own_trace():
    exec(block("docs/example.md", "python", "dlu.trace"), found := {})
    rows = re.findall(
        r"(?m)^\| ([a-z_]+) \| (\d) \| (\d) \| (\d) \| (\w+) \| (\w+) \|$", (ROOT / "docs/example.md").read_text()
    )
    steps = [*found["steps"].to_numpy(), *dlu.trace(found["graph"], [(3, 2)], "dlu1").to_numpy()[5:]]
    assert [[phase, *map(float, rest)] for phase, *rest in rows] == [list(step) for step in steps]


@needs_data
def test_the_manuals_verdict_on_ones_own_ordering(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    *lines, last = block("docs/extending.md", "python", "experiments.run").splitlines()
    exec("\n".join(lines).replace('"dlu2",', '"dlu2", "figures": [],'), found := {})
    assert eval(last, found).data["verdict"].tolist() == ["worse", "worse"]


def test_the_manuals_figure_and_table_for_a_paper(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = block("docs/figures.md", "python", "to_latex")
    with matplotlib.rc_context():
        exec(code, found := {})
    assert b"DejaVuSerif" in (tmp_path / "speed-up.pdf").read_bytes()
    (legend,) = found["figure"].legends
    assert [text.get_text() for text in legend.get_texts()] == ["Dijkstra", "DLU$_2$", "Sparse DLU"]
    assert r"\label{tab:times}" in (tmp_path / "times.tex").read_text()


def test_the_manuals_paper_finds_its_figures_table_and_numbers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "paper.yaml").write_text(block("docs/papers.md", "yaml", "# paper.yaml"))
    experiments.run("paper.yaml")
    paper = block("docs/papers.md", "latex", "% paper.tex")
    pictures = [f"results/paper/figures/{name}.pdf" for name in re.findall(r"includegraphics\{(\w+)", paper)]
    assert [(tmp_path / file).exists() for file in [*pictures, *re.findall(r"input\{(.*)\}", paper)]] == [True] * 5
    defined = re.findall(r"newcommand\{(.*?)\}", (tmp_path / "results/paper/numbers.tex").read_text())
    assert defined == re.findall(r"(\\\w+)\{\}", paper)


def test_the_manuals_figures_and_verdicts_are_those_of_the_committed_results():
    done = subprocess.run([sys.executable, "-m", "tools.facts", "--check"], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
