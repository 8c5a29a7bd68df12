"""What an editor, a type checker and a notebook see of the public interface."""

import inspect
import os
import pickle
import re
import subprocess
import sys
import textwrap

import pytest
from support import ROOT

import dlu
import experiments
import generators
from dlu.algorithms.registry import ALGORITHMS, Traits
from experiments import figures, tables
from experiments.config.schema import FigureOutput
from experiments.figures.registry import FigureOptions


def public_callables():
    for module in (dlu, generators, experiments, figures, tables):
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value) or value in (dlu.Graph, dlu.Plan):
                yield f"{module.__name__}.{name}", value
    for owner in (dlu.Graph, dlu.Plan, dlu.Result, tables.Table):
        for name, value in inspect.getmembers(owner, inspect.isroutine):
            if callable(value) and not name.startswith("_") and name != "grid":
                yield f"{owner.__name__}.{name}", value


PUBLIC = dict(public_callables())


def parameter_descriptions(docstring):
    sections = re.findall(r"(?s)Parameters\n-+\n(.*?)(?:\n\n|$)", docstring)
    entries = re.findall(r"(?m)^([\w*, ]+?)(?: : .*)?$((?:\n    .*)*)", "\n".join(sections))
    return {name: description for heading, description in entries for name in re.findall(r"\w+", heading)}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_function_has_types_and_documents_each_parameter_and_an_example(name):
    signature, text = inspect.signature(PUBLIC[name]), inspect.getdoc(PUBLIC[name])
    parameters = [each for each in signature.parameters.values() if each.name != "self"]
    descriptions = parameter_descriptions(text)
    assert set(descriptions) == {each.name for each in parameters if "Never" not in str(each.annotation)}
    assert [name for name, description in descriptions.items() if not description] == []
    assert "Examples\n--------\n>>> " in text
    assert not {"Any", "_empty"} & {getattr(each, "__name__", "") for each in [signature.return_annotation]}
    assert all(each.annotation is not each.empty for each in parameters)


def test_dir_lists_the_interface():
    assert [name for name in dir(experiments) if not name.startswith("_")] == experiments.__all__
    assert inspect.isfunction(experiments.report)


def test_a_figure_shows_its_own_options_and_those_of_a_configs_entry():
    assert set(FigureOptions.__annotations__) == set(FigureOutput.model_fields) - {"kind"}
    assert {"x", "y", "hue", "fit", "where", "baseline"} <= set(inspect.signature(figures.scaling).parameters)
    assert {name.replace("-", "_") for name in figures.FIGURES} <= set(figures.__all__)
    with pytest.raises(dlu.InputError, match="unknown option 'hew'; did you mean 'hue'"):
        figures.scaling(None, hew="family")


@pytest.mark.parametrize("kind", figures.FIGURES)
def test_a_figure_lists_speedup_only_if_it_takes_it(kind):
    is_listed = "speedup" in inspect.signature(getattr(figures, kind.replace("-", "_"))).parameters
    assert is_listed == (kind in ("scaling", "compare"))


def test_a_misspelt_trait_is_refused():
    with pytest.raises(TypeError, match="find_loads"):
        Traits(group="peer", find_loads=True)
    with pytest.raises(ValueError, match="did you mean 'label-setting'"):
        Traits(group="label-seting")
    with pytest.raises(ValueError, match="did you mean 'scans'"):
        Traits(group="peer", counts=("scan",))
    with pytest.raises(ValueError, match="did you mean 'grey'"):
        ALGORITHMS.register("new", mark=("gray", "o"))


def test_a_plan_says_what_it_is():
    graph = generators.generate("grid", rows=40, directed=False)
    plan = dlu.Plan(graph, [(1, 2)], {"name": "od-raising", "strength": 0.5}, algorithm="dlu2", symmetric=True)
    assert repr(plan) == "<Plan: dlu2, ordering od-raising, symmetric=True; 1,600 nodes, 3,120 edges, 1 pair>"
    assert repr(plan.with_pairs([(1, 2), (2, 3)])).endswith(
        "od-raising, symmetric=True; 1,600 nodes, 3,120 edges, 2 pairs>"
    )
    assert "ordering as pickled" in repr(pickle.loads(pickle.dumps(plan)))
    assert repr(dlu.Plan(graph, [(1, 2)], algorithm="auto")).startswith("<Plan: auto, which chose johnson;")


def test_a_large_result_shows_its_first_pairs_and_builds_no_other_path():
    graph = dlu.Graph.from_arcs([(f"<{node}>", f"<{node + 1}>", 0.5) for node in range(40)])
    result = dlu.solve(graph, [("<0>", "<40>"), *((node, "<0>") for node in graph.nodes)], "dijkstra", paths=True)
    summary, _, first, *_, last = repr(result).splitlines()
    assert summary == "<Result: 42 pairs, 40 unreachable, with paths>"
    assert first.split()[:3] == ["<0>", "<40>", "20"]
    assert first.endswith("<9> -> ... -> <40>")
    assert "..." in last
    assert "&lt;40&gt;" in result._repr_html_()
    assert "flat_paths" not in vars(result)
    assert repr(dlu.solve(graph, [], "dijkstra")).startswith("<Result: 0 pairs>")


def test_a_table_prints_as_a_table():
    frame = experiments.load(ROOT / "results" / "claims")
    labels = {"dlu1": "<DLU1>"}
    table = tables.relative_time(frame, value="comparisons", where={"part": "raised"}, labels=labels)
    assert [line.split() for line in repr(table).splitlines()[1:4]] == [
        ["<DLU1>,", "OD-raising", "1.01"],
        ["DLU2,", "OD-raising", "*1.00"],
        ["Carré,", "OD-raising", "1.18"],
    ]
    assert "<td>&lt;DLU1&gt;, OD-raising</td>" in table._repr_html_()
    assert "<b>1.00</b>" in table._repr_html_()


# The names that the manual's shorter examples take for granted.
GIVEN = """
import networkx as nx, numpy as np, pandas as pd
import dlu, experiments, generators
G: nx.Graph
frame: pd.DataFrame
graph: dlu.Graph
pairs: list[tuple[int, int]]
other_pairs: list[tuple[int, int]]
weights: np.ndarray
run_id: str
"""
RIGHT = """
from pathlib import Path
from typing import assert_type
from matplotlib.axes import Axes
ax: Axes
assert_type(experiments.report("results"), Path)
assert_type(experiments.figures.scaling(frame).caption, str)
assert_type(experiments.figures.scaling(frame, ax, by="n"), Axes)
assert_type(experiments.tables.summary(frame).to_markdown(), str)
def mine(graph: dlu.Graph, pairs: object) -> list[int]: return []
assert_type(dlu.register_ordering(mine)(graph, pairs), list[int])
assert_type(dlu.register_metric("name")(mine)(graph, pairs), list[int])
assert_type(dlu.register_algorithm(uses_ordering=True)(mine)(graph, pairs), list[int])
assert_type(generators.register_family(mine)(graph, pairs), list[int])
"""
WRONG = {
    "experiments.rnu('quickstart')": "attr-defined",
    "dlu.slove(graph, pairs)": "attr-defined",
    "generators.generat('grid')": "attr-defined",
    "experiments.figures.scalling(frame)": "attr-defined",
    "experiments.run('quickstart', jobs='two')": "arg-type",
    "experiments.report()": "call-arg",
    "experiments.figures.scaling(frame, hew='n')": "call-arg",
    "experiments.figures.scaling(frame, palette='green')": "arg-type",
    "experiments.tables.versus(frame, 'dlu2', margin='5%')": "arg-type",
    "dlu.solve(graph, pairs, paths='yes')": "arg-type",
    "dlu.Plan(graph, pairs).solve(path=True)": "call-arg",
    "dlu.read_graph('roads.csv', header='no')": "arg-type",
    "generators.make_pairs('random', graph, seed='1')": "arg-type",
}


def manual_examples():
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        examples = []
        for code in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
            continues = page.stem == "tutorial" or code.partition("\n")[0].endswith(", continued")
            if examples and continues:
                examples[-1] += code
            else:
                examples.append(code)
        for number, code in enumerate(examples):
            yield f"{page.stem.lower()}_{number}", code


@pytest.mark.slow
def test_with_the_wheel_installed_mypy_accepts_the_manual_and_rejects_mistakes(wheel, tmp_path):
    """mypy reads a folder on PYTHONPATH as it does site-packages: only a package with `py.typed` has types there."""
    pytest.importorskip("mypy")
    examples = dict(manual_examples())
    assert len(examples) > 15
    for name, code in examples.items():
        (tmp_path / f"{name}.py").write_text(f"{GIVEN}\ndef example() -> None:\n{textwrap.indent(code, '    ')}")
    (tmp_path / "right.py").write_text(GIVEN + RIGHT)
    (tmp_path / "wrong.py").write_text("".join(f"{call}\n" for call in WRONG) + GIVEN)
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\ncheck_untyped_defs = true\ndisable_error_code = used-before-def\n"
        "[mypy-networkx.*,pandas.*,scipy.*,dask_jobqueue.*]\nignore_missing_imports = true\n"
        "[mypy-numba.*,llvmlite.*,distributed.*,IPython.*]\n"  # large, and in no signature of ours
        "follow_imports = skip\nfollow_imports_for_stubs = true\n"
    )
    command = [sys.executable, "-m", "mypy", "."]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(wheel)}, capture_output=True, text=True
    )
    errors = re.findall(r"(?m)^(\S+):(\d+): error: .*\[([\w-]+)\]$", done.stdout)
    assert errors == [("wrong.py", str(line), code) for line, code in enumerate(WRONG.values(), 1)], done.stdout
    assert sorted(path.name for path in wheel.iterdir() if not path.suffix) == ["dlu", "experiments", "generators"]
    assert not list(wheel.rglob("bench"))
    assert len(list(wheel.glob("*/py.typed"))) == 3
