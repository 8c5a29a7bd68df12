"""A function of the running program keeps its identity in the next process, until something changes that matters."""

import json
import os
import shutil
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from support import NO_OUTPUTS

import dlu
import experiments
from experiments.config.sweep import read_study

pytestmark = pytest.mark.slow

# Each case is what a notebook defines, and the expression by which `mine` uses it. KNOB is 1 or 2.
CASES = {
    "graph attribute": ("G = nx.path_graph(3); G.graph['k'] = KNOB", "G.graph['k'] + len(G.edges) + G.degree[0]"),
    "edge key": ("G = nx.MultiGraph([(1, 2, KNOB, {})])", "list(G.edges)"),
    "columns": ("G = dlu.Graph([1, 2], [0], [1], [1], columns={'c': np.array([KNOB])})", "dlu.solve(G, 'all')"),
    "dataclass": ("@dataclass(frozen=True)\nclass C:\n    k: int = KNOB\nS = {C(7), C(8), C(9)}", "C().k, S"),
    "enum": ("class E(enum.Enum):\n    A = KNOB", "E.A.value"),
    "named tuple": ("class T(typing.NamedTuple):\n    k: int = KNOB", "T()"),
    "abstract class": ("class A(abc.ABC):\n    @property\n    def k(self): return KNOB", "A().k"),
    "set of strings": ("S = {'north': [{*'abcdefg', 'hKNOB'}, frozenset('xyz')]}", "S"),
    "set in the code": ("", "'a' in {'a', 'b', 'c', 'dKNOB'}"),
    "cache": ("@functools.cache\ndef f(n): return f(n - 1) if n else KNOB", "f(3)"),
    "partial": ("f = functools.partial(pow, exp=KNOB)", "f(3)"),
    "closure": ("f = (lambda k: lambda: k)(KNOB)", "f()"),
    "default": ("def f(*, k=KNOB): return k", "f()"),
    "array": ("A = np.arange(2000); A[1000] = KNOB", "A"),
    "shape": ("A = np.zeros(4).reshape(KNOB, -1)", "A"),
    "frame": ("F = pd.DataFrame({'name': ['a', 'bKNOB'], 'k': [1.5, 2]})", "F.groupby('name').sum()"),
    "generator": ("R = np.random.default_rng(KNOB)", "R"),
    "numba": ("@numba.njit\ndef f(): return KNOB", "f"),
    "module": ("import helper_KNOB as helper", "helper.k()"),
    "lazy package": ("import lazy", "lazy.k()"),
    "environment": ("os.environ['DLU_TEST_K'] = 'KNOB'", "os.getenv('DLU_TEST_K')"),
    "variable in a constant": ("KEY = 'DLU_TEST_A'; os.environ[KEY] = 'KNOB'", "os.environ[KEY]"),
    "variable given to a helper": (
        "os.environ['DLU_TEST_B'] = 'KNOB'\ndef f(k): return os.getenv(k)",
        "f('DLU_TEST_B')",
    ),
    "variable with a prefix": ("P = 'DLU_TEST_C'; os.environ[f'{P}_K'] = 'KNOB'", "os.environ[f'{P}_K']"),
    "cached property": ("class P:\n    @functools.cached_property\n    def k(self): return KNOB", "P().k"),
    "import within": ("def f():\n    from parts.inner import k\n    return k", "f()"),
}
NOTEBOOK = """
import abc, enum, functools, json, os, sys, typing
from dataclasses import dataclass
import dlu, networkx as nx, numba, numpy as np, pandas as pd
from experiments.config.sweep import read_study

cases, knob, retyped = json.loads(sys.argv[1])
ids = {}
for name, (definitions, use) in cases.items():
    docstring = '"Sort the nodes."' if retyped else ''
    cell = f"{definitions}\\ndef mine(graph, pairs):\\n    {docstring}\\n    return {use}".replace("KNOB", knob)
    exec(compile("\\n" * retyped + cell, f"<cell {retyped}>", "exec"))
    if retyped:
        mine(None, None)  # fills the caches
    config = {"graphs": {"family": "grid", "rows": 2}, "orderings": mine, "algorithms": "dlu2"}
    ids[name] = read_study(config).runs[0].id
print(json.dumps(ids))
"""


def ids_in_new_process(folder, knob, retyped):
    (folder / "parts").mkdir(parents=True)
    (folder / "parts" / "inner.py").write_text("from . import other\nk = other.k")
    (folder / "parts" / "other.py").write_text(f"k = {knob}")
    (folder / f"helper_{knob}.py").write_text(f"import time\nUNUSED = time.time()\ndef k(): return {knob}")
    (folder / "lazy").mkdir()
    (folder / "lazy" / "__init__.py").write_text("def k():\n    from . import late\n    return late.k")
    (folder / "lazy" / "late.py").write_text(f"k = {knob}")
    arguments = [sys.executable, "-c", NOTEBOOK, json.dumps([CASES, knob, retyped])]
    environment = os.environ | {"PYTHONHASHSEED": str(retyped)}
    return json.loads(subprocess.check_output(arguments, cwd=folder, env=environment))


def test_a_change_that_matters_changes_the_identity_and_no_other_does(tmp_path):
    first = ids_in_new_process(tmp_path / "first", knob="1", retyped=0)
    assert ids_in_new_process(tmp_path / "moved", knob="1", retyped=5) == first
    changed = ids_in_new_process(tmp_path / "changed", knob="2", retyped=0)
    assert [name for name in CASES if changed[name] == first[name]] == []


def test_a_worker_gets_cached_helpers_inner_imports_and_columns(tmp_path, monkeypatch):
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes" / "steps.py").write_text("import notes.steps\nSTEP = -1")
    monkeypatch.syspath_prepend(tmp_path)
    cell = {"__name__": "__main__"}
    exec(
        "import functools\n"
        "@functools.lru_cache(maxsize=9)\n"
        "def first(n): return first(n - 1) if n else 0\n"
        "def mine(graph, pairs):\n"
        "    from notes.steps import STEP\n"
        "    return graph.nodes[:: STEP * int(graph.columns['sign'][first(3)])]",
        cell,
    )

    def run(sign):
        star = dlu.Graph(range(4), [0, 0, 0], [1, 2, 3], [1, 1, 1], directed=False, columns={"sign": np.full(3, sign)})
        config = {"graphs": star, "orderings": cell["mine"], "algorithms": "dlu2", "measure": "counts"}
        return experiments.run(NO_OUTPUTS | config | {"pairs": "all"}, tmp_path / "out").iloc[0]

    try:
        backwards, forwards = run(sign=1), run(sign=-1)
        assert (backwards["fill_ins"], forwards["fill_ins"]) == (0, 6)
        assert backwards["seed"] == forwards["seed"]
        own_module = sys.modules["notes.steps"]
        own_module.STEP = 1
        assert experiments.instance(tmp_path / "out", forwards["run_id"]).order == [0, 1, 2, 3]
        assert sys.modules["notes.steps"] is own_module
    finally:
        for name in ("notes", "notes.steps"):
            sys.modules.pop(name, None)


def test_where_a_change_cannot_be_seen_it_runs_again_and_says_why():
    def mine(graph, pairs):
        return eval("graph.nodes")

    config = {"graphs": nx.path_graph(3), "orderings": mine, "algorithms": "dlu2"}
    with pytest.warns(UserWarning, match=r"mine\(\) uses eval, so dlu cannot tell"):
        assert read_study(config).runs[0].id != read_study(config).runs[0].id


USES_A_LIBRARY = """
import sys
sys.path.insert(0, "libraries")
import experiments, tangle

def mine(graph, pairs):
    return tangle.arrange(graph.nodes)

config = {"graphs": {"family": "grid", "rows": 3}, "orderings": mine, "algorithms": "dlu2", "measure": "counts"}
row = experiments.run(config | {"figures": [], "tables": []}, "out").iloc[0]
print(row["status"], row["run_id"])
"""


def test_a_library_that_pip_put_in_a_folder_of_ones_own_counts_by_its_version(tmp_path):
    def install(version):
        shutil.rmtree(tmp_path / "libraries", ignore_errors=True)
        (tmp_path / "libraries" / "tangle").mkdir(parents=True)
        (tmp_path / "libraries" / "tangle" / "__init__.py").write_text(
            "DEEP = []\nfor _ in range(5000): DEEP = [DEEP]\ndef arrange(nodes): return DEEP and nodes"
        )
        (record := tmp_path / "libraries" / f"tangle-{version}.dist-info").mkdir()
        (record / "METADATA").write_text(f"Name: tangle\nVersion: {version}\n")
        (record / "RECORD").write_text("tangle/__init__.py,,\n")

    rows = []
    for version in ("1.0", "1.1"):
        install(version)
        done = subprocess.run([sys.executable, "-c", USES_A_LIBRARY], cwd=tmp_path, capture_output=True, text=True)
        assert done.stdout.startswith("ok "), done.stderr
        rows.append(done.stdout)
    assert rows[0] != rows[1]
