"""The way back from a row to its instance."""

import os
import shutil

import pytest
from support import NO_OUTPUTS, ROOT, command, write_config

import dlu
import experiments

pytestmark = pytest.mark.slow

GRID = {"family": "grid", "rows": 5}


def test_a_row_is_rebuilt_exported_and_compared(tmp_path):
    net = "<FIRST THRU NODE> 3\n<END OF METADATA>\n"
    arcs = [(1, 3), (3, 2), (2, 4), (3, 5), (5, 4), (4, 1), (4, 3)]
    (tmp_path / "x_net.tntp").write_text(net + "".join(f"{u} {v} 1 1 {u * v}.5 0 0 0 0 1 ;\n" for u, v in arcs))
    keys = {"graphs": [GRID, {"file": "x_net.tntp"}], "pairs": {"pattern": "random", "count": 7}, "replicates": 2}
    config = write_config(
        tmp_path, **keys, algorithms="dlu2", orderings="random", paths=True, costs="random", repeats=1
    )
    frame = experiments.run(config, tmp_path / "out")
    for row in frame[1::2].itertuples():
        graph, pairs, order = experiments.instance(tmp_path / "out", row.run_id)
        assert dlu.solve(graph, pairs, "dlu2", order, count=True).counts["fill_ins"] == row.fill_ins
        copy = tmp_path / row.run_id
        assert command("export", tmp_path / "out", row.run_id[:8], "--out", copy).returncode == 0
        (copy / "config.yaml").write_text((copy / "config.yaml").read_text() + "figures: []\n")
        again = experiments.run(copy / "config.yaml", copy / "out").iloc[0]
        assert (again["fingerprint"], again["comparisons"]) == (row.fingerprint, row.comparisons)
    done = command("compare", tmp_path / "out", tmp_path / "out", "--value", "comparisons")
    assert done.returncode == 0
    assert "unsure (needs 5)" in done.stdout
    (tmp_path / "x_net.tntp").write_text(net + "1 3 1 1 1 0 0 0 0 1 ;\n")
    with pytest.raises(dlu.InputError, match="has changed"):
        experiments.instance(tmp_path / "out", frame["run_id"][3])


def test_an_order_that_cannot_be_had_again_is_refused(tmp_path):
    def unseeded(graph, pairs):
        return sorted(graph.nodes, key=lambda _: os.urandom(8))

    frame = experiments.run(
        NO_OUTPUTS | {"graphs": GRID, "algorithms": "dlu2", "orderings": unseeded}, tmp_path / "out"
    )
    with pytest.raises(dlu.InputError, match="without the seed"):
        experiments.instance(tmp_path / "out", frame["run_id"][0])


def test_the_rows_of_format_version_1_are_rebuilt_and_their_instances_kept(tmp_path):
    stored = shutil.copytree(ROOT / "tests" / "cases" / "results-v1", tmp_path / "v1")
    frame = experiments.load(stored)
    for row in frame[frame["algorithm"] == "dlu2"].itertuples():
        graph, pairs, order = experiments.instance(stored, row.run_id)
        assert dlu.solve(graph, pairs, "dlu2", order, count=True).counts["comparisons"] == row.comparisons
