"""Totals of demand x distance on real networks, against published equilibria."""

from functools import cache

import pytest
from support import DATA, assert_paths_are_shortest, cases, needs_data

import dlu
from dlu.algorithms import ALGORITHMS

pytestmark = [needs_data, pytest.mark.slow]


@cache
def network(name):
    return dlu.read_graph(DATA / f"{name}_net.tntp"), dlu.read_pairs(DATA / f"{name}_trips.tntp")


@pytest.mark.parametrize("algorithm", ["dlu2", "dijkstra", "dlu-sparse", "auto"])
@pytest.mark.parametrize("case", cases("real-networks"), ids=lambda case: case["network"])
def test_published_totals(case, algorithm):
    graph, trips = network(case["network"])
    assert len(trips) == case["pairs"]
    try:
        plan = dlu.Plan(graph, trips, "markowitz" if algorithm == "dlu2" else None, algorithm=algorithm)
    except dlu.NotApplicableError as error:
        pytest.skip(str(error))
    assert plan.solve().distances @ trips.demand == pytest.approx(case["free_flow_total"], rel=1e-12)
    if "equilibrium_total" in case:
        costs = dlu.read_graph(DATA / f"{case['network']}_flow.tntp").weights
        assert plan.solve(costs).distances @ trips.demand == pytest.approx(case["equilibrium_total"], rel=1e-11)


def test_anaheim_is_only_in_equilibrium_if_paths_avoid_centroids():
    trips = network("Anaheim")[1]
    published = cases("real-networks")[1]["equilibrium_total"]
    for through, holds in ((False, True), (True, False)):
        graph = dlu.read_graph(DATA / "Anaheim_flow.tntp", through_centroids=through)
        total = dlu.solve(graph, trips, "dijkstra").distances @ trips.demand
        assert (total == pytest.approx(published, rel=1e-11)) == holds


@pytest.mark.parametrize("algorithm", [name for name, e in ALGORITHMS.items() if e.traits.group == "algebraic"])
def test_paths_are_simple_despite_the_zero_cycles_of_chicago_sketch(algorithm):
    graph, trips = network("ChicagoSketch")
    pairs = list(trips)[::31]
    assert_paths_are_shortest(graph, pairs, dlu.solve(graph, pairs, algorithm, "markowitz", paths=True))


@pytest.mark.parametrize(("ordering", "fill_ins"), [("markowitz", 7_540), ("natural", 97_656)])
def test_published_fill_of_chicago_sketch(ordering, fill_ins):
    assert dlu.solve(network("ChicagoSketch")[0], [], "dlu1", ordering, count=True).counts["fill_ins"] == fill_ins


@pytest.mark.parametrize("path", sorted(DATA.glob("*.tntp")), ids=lambda path: path.name)
def test_every_tntp_file_loads(path):
    kind, lines = path.stem.rpartition("_")[2], path.read_text().splitlines()
    rows = sum(line.strip()[:1].isdigit() for line in lines)
    if kind == "trips":
        assert dlu.read_pairs(path).demand.sum() == pytest.approx(float(lines[1].split(">")[1]), rel=1e-5)
    else:
        assert (len(dlu.read_nodes(path)) if kind == "node" else dlu.read_graph(path).m) == rows
