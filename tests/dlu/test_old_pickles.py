"""What any release pickled still loads, and a new pickle names little.

The files under tests/cases were written by the releases themselves, and are never regenerated.
"""

import copy
import gzip
import pickle
import pickletools
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from support import ROOT

import dlu
import generators
from dlu import old_pickles
from dlu.algorithms import ALGORITHMS

FIRST = pickle.loads(gzip.decompress((ROOT / "tests" / "cases" / "plans-v1.pickle.gz").read_bytes()))
RELEASED = ROOT / "tests" / "cases" / "released"
ARCS = [("a", "b", 4), ("b", "c", -1), ("a", "c", 5), ("c", "z", 1), ("z", "a", 2)]


def load(path):
    return pickle.loads(path.read_bytes())


def our_modules(pickled):
    return {text for _, text, _ in pickletools.genops(pickled) if str(text).startswith("dlu.")}


@pytest.mark.parametrize("name", FIRST)
def test_a_plan_of_the_first_release_gives_what_it_gave(name):
    if not all(map(find_spec, ALGORITHMS[name.split()[0]].traits.modules)):
        pytest.skip("the peers are not installed")
    stored, distances, counts = FIRST[name]
    again = pickle.dumps(pickle.loads(stored))
    result = pickle.loads(again).solve(count=True)
    assert result.distances.tolist() == distances
    assert counts.items() <= result.counts.items()
    assert our_modules(again) == {"dlu.solving.plan"}


def test_the_first_releases_plans_solve_under_new_lengths():
    answers = load(RELEASED / "answers.pickle")
    assert len(answers) == 4
    for name, (weights, distances) in answers.items():
        assert load(RELEASED / f"{name}.pickle").solve(weights, paths=True).distances.tolist() == distances


def test_the_second_releases_graph_and_plans():
    graph, weights, plans = load(RELEASED / "second" / "plans.pickle")
    assert (graph.n, len(graph.arcs)) == (36, 120)
    assert plans
    for plan, distances in plans.values():
        assert plan.solve(weights, paths=True).distances.tolist() == distances


def test_the_third_releases_plans_result_and_factor():
    graph, pairs, weights, plans, result, factor = load(RELEASED / "third" / "plans.pickle")
    assert (graph.n, graph.m, len(pairs)) == (36, 120, 12)
    for plan, distances in plans.values():
        assert plan.solve(weights, paths=True).distances.tolist() == distances
    assert result.distances.tolist() == plans["dlu-sparse"][1]
    assert result.loads @ weights == result.distances.sum()
    assert [(path[0], path[-1]) for path in result.paths] == list(pairs)
    assert list(factor.order) == dlu.order(graph, "amd")


@pytest.mark.parametrize("module", ["dlu.plugins", "dlu.request", "dlu.algorithms.sparse.solver"])
def test_a_module_that_is_kept_for_old_pickles_has_no_name_that_they_lack(module):
    with pytest.raises(ImportError, match="register_algoritm"):
        exec(f"from {module} import register_algoritm")


def test_a_plan_keeps_its_graphs_columns():
    """The stored one, of version 3, is of the same graph."""
    graph = dlu.Graph([1, 2, 3], [0, 1], [1, 2], [4, 5], columns={"capacity": np.array([900.0, 50.0])})
    for pickled in (pickle.dumps(dlu.Plan(graph, [(1, 3)])), (RELEASED.parent / "plan-v3.pickle").read_bytes()):
        plan = pickle.loads(pickled).with_pairs([(1, 3)])
        assert plan._prepared.request.graph.columns["capacity"].tolist() == [900, 50]
        assert plan.solve().distances.tolist() == [9]


@pytest.fixture(params=[RELEASED, RELEASED / "second"], ids=["first", "second"])
def stored(request):
    """A function that loads one of the objects that a release pickled. They all come from the graph of ARCS."""
    pickles = load(request.param / "objects.pickle")
    return lambda name: pickle.loads(pickles[name])


def test_an_old_graph_result_pairs_and_error_are_todays(stored):
    graph, result, pairs = stored("graph"), stored("result"), stored("pairs")
    assert (type(graph), graph.arcs, graph.centroids, graph.columns) == (dlu.Graph, ARCS, ["z"], {})
    assert dlu.solve(graph, pairs, "dlu2", demand=pairs.demand).loads.tolist() == [3, 3, 0, 0, 0]
    assert (result.paths, result.loads) == ([["a", "b", "c"], None], None)
    assert "a -> b -> c" in repr(result)
    assert isinstance(stored("error"), dlu.NegativeCycleError)
    assert sorted(stored("error").cycle) == [1, 2]


def test_a_stored_function_finds_every_public_name(stored):
    packages = {"dlu": dlu, "generators": generators}
    for path, found in stored("public").items():
        package, name = path.split(".")
        assert found is getattr(packages[package], name)


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="it was pickled as the bytecode of Python 3.11")
def test_a_stored_function_still_runs(stored):
    assert stored("function")(dlu.Graph.from_arcs(ARCS)) == 3


def by_plan(graph, pairs, *, extra: float = 0):
    return dlu.solve(graph, pairs, "dlu2").distances + extra


def test_an_old_plan_of_a_plugin_keeps_its_options(stored, monkeypatch):
    monkeypatch.setattr("__main__.by_plan", dlu.register_algorithm(by_plan), raising=False)
    assert stored("plugin plan").solve().distances.tolist() == [5]


def test_the_second_releases_factor():
    factor = pickle.loads(load(RELEASED / "second" / "objects.pickle")["factor"])
    assert factor.order == ["a", "b", "c", "z", "z"]
    assert factor.upper[0, 1] == 4


def test_todays_pickles_name_only_these_modules():
    """If one of them moves, `old_pickles.MOVED` must gain its old name."""
    graph = dlu.Graph.from_arcs(ARCS)
    plan = dlu.Plan(graph, [("a", "c")], algorithm="dlu2")
    result = plan.solve(paths=True)
    named = our_modules(pickle.dumps([graph, plan, result, generators.make_pairs("all", graph)]))
    assert named == {"dlu.model.graph", "dlu.model.labels", "dlu.model.pairs", "dlu.solving.plan", "dlu.solving.result"}
    assert copy.deepcopy(result).paths == pickle.loads(pickle.dumps(result)).paths == [["a", "b", "c"]]


def test_no_module_takes_a_name_that_old_pickles_use():
    for name in (*old_pickles.MOVED, *old_pickles.GONE):
        path = ROOT.joinpath(*name.split("."))
        assert not path.with_suffix(".py").exists(), name
        assert not list(path.rglob("*.py")), name
