"""SPLIB's families and codes, against its own files and scans."""

import json
import random

import numpy as np
import pytest
from support import ROOT, assert_paths_are_shortest, networkx_distances, random_graph, random_pairs

import dlu
from generators import generate
from generators.families import size_of

FILES = ROOT.parent / "shared" / "cases" / "splib"
REFERENCE = json.loads((ROOT / "tests" / "cases" / "splib.json").read_text())


def from_source(graph, known, algorithm, **options):
    return dlu.solve(graph, [(known["source"], node) for node in graph.nodes], algorithm, count=True, **options)


@pytest.mark.parametrize("kind", REFERENCE)
def test_each_kind_has_splibs_size_and_is_as_hard(kind):
    known = REFERENCE[kind]
    n = min(known["n"], 1024)  # a grid's source comes on top of the `n` that is asked for
    graphs = [generate("splib", seed, kind=kind, n=n) for seed in range(15)]
    assert (graphs[0].n, graphs[0].m) == size_of("splib", kind=kind, n=n) == (known["n"], known["m"])
    scans = np.median([from_source(graph, known, "bellman-ford").counts["scans"] for graph in graphs])
    assert scans / known["n"] == pytest.approx(known["median_scans_per_node"]["bellman-ford"], rel=0.2)


@pytest.mark.skipif(not FILES.is_dir(), reason="../shared/cases/splib is absent")
@pytest.mark.parametrize("kind", REFERENCE)
def test_adaptive_threshold_and_gor1_scan_as_little_as_splibs(kind):
    known = REFERENCE[kind]
    graph = dlu.read_graph(FILES / f"{kind}.sp.gz")
    adaptive = from_source(graph, known, "threshold", adaptive=True)
    gor1 = from_source(graph, known, "gor1")
    assert adaptive.distances.sum() == gor1.distances.sum() == known["distance_sum"]
    assert adaptive.counts["scans"] <= 1.25 * known["scans"]["threshold"]
    if kind.startswith("acyclic"):
        assert gor1.counts["scans"] <= 2 * graph.n
        assert from_source(graph, known, "acyclic-scan").counts["scans"] < graph.n


@pytest.mark.parametrize(("algorithm", "options"), [("acyclic-scan", {}), ("threshold", {"adaptive": True})])
def test_acyclic_scan_and_adaptive_threshold_agree_with_networkx(algorithm, options):
    for seed in range(80):
        rng = random.Random(seed)
        graph = random_graph(rng, negative=True, fractional=seed % 2, centroids=seed % 3 == 0)
        if algorithm == "acyclic-scan":
            upward = [(tail, head, length) for tail, head, length in graph.arcs if tail < head]
            graph = dlu.Graph.from_arcs(upward, graph.nodes, centroids=graph.centroids)
        pairs = random_pairs(rng, graph)
        result = dlu.solve(graph, pairs, algorithm, paths=True, **options)
        assert result.distances.tolist() == pytest.approx(networkx_distances(graph, pairs), abs=1e-8)
        assert_paths_are_shortest(graph, pairs, result)
    with pytest.raises(dlu.NotApplicableError, match="acyclic"):
        dlu.solve(generate("grid", rows=2), "all", "acyclic-scan")
