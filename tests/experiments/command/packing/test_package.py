"""Replication packages."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from support import DATA, NO_OUTPUTS, counts_of, needs_data, write_config

import dlu
import experiments
from experiments.command.packing.package import pack

pytestmark = pytest.mark.slow

PLUGIN = """
from pathlib import Path
import dlu
import keys_of_nodes

@dlu.register_ordering(depends="../sign.txt")
def mine(graph, pairs):
    sign = int((Path(__file__).parent / "../sign.txt").read_text())
    return sorted(graph.nodes, key=lambda node: sign * keys_of_nodes.key(node))
"""
ARCS = "from,to,length\n" + "".join(f"{i},{i % 7 + 1},{i}\n{i},{3 * i % 7 + 1},2\n" for i in range(1, 8))
COUNTS = ["seed", "status", "comparisons", "fill_ins", "fingerprint"]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Some of its files are beside the config, some above it, and one has an absolute name."""
    home = tmp_path_factory.mktemp("author")
    files = {
        "study/mine.py": PLUGIN,
        "study/keys_of_nodes.py": "import networkx\n\ndef key(node):\n    return 3 * node % 7\n",
        "sign.txt": "-1",
        "study/graphs/near.csv": ARCS,
        "study/unused.yaml": "",
        "data/far.csv": ARCS + "1,5,1\n",
        "orders/near.txt": "\n".join("7654321"),
        "orders/far.txt": "\n".join("1357246"),
    }
    for name, text in files.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text)
    far = str(home / "data" / "far.csv")
    config = write_config(
        home / "study",
        plugins="mine.py",
        graphs=[{"file": "graphs"}, {"file": far}],
        pairs={"pattern": "random", "count": 5},
        orderings=["mine", {"file": "../orders/{graph}.txt"}],
        algorithms="dlu2",
        measure="counts",
        numbers={"far": {"kind": "summary", "where": {"graph": far}, "take": "comparisons"}},
    )
    experiments.run(config, home / "study" / "out")
    return home


def test_a_package_repeats_the_counts_with_its_own_dlu_and_the_original_gone(made, tmp_path):
    original = experiments.load(made / "study" / "out")
    pack(made / "study" / "out", tmp_path / "package.zip")
    package = tmp_path / "referee"
    shutil.unpack_archive(tmp_path / "package.zip", package)
    assert [path.name for path in package.glob("*.y*ml")] == ["study.yaml"]
    assert [path for path in package.rglob("*.*") if os.fsencode(made) in path.read_bytes()] == []
    assert (package / "results/study/numbers.json").read_text() == (made / "study/out/numbers.json").read_text()
    wheel, *pins = (package / "requirements.txt").read_text().splitlines()
    assert {pin.partition("==")[0] for pin in pins} >= {"dlu", "numba", "networkx"}
    assert "igraph" not in str(pins)
    with zipfile.ZipFile(package / wheel) as archive:
        archive.extractall(tmp_path / "site")
    program = (
        "import experiments; print(experiments.__file__);"
        "experiments.run('study.yaml'); experiments.run('study.yaml', 'again')"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "NUMBA_DISABLE_JIT": "1"}
    gone = made.rename(made.with_name("gone"))
    try:
        done = subprocess.run(
            [sys.executable, "-c", program], cwd=package, env=environment, capture_output=True, text=True
        )
    finally:
        gone.rename(made)
    assert done.stdout.startswith(str(tmp_path / "site")), done.stderr
    assert "4 of 4 runs already finished" in done.stderr
    assert experiments.load(package / "again")[COUNTS].equals(original[COUNTS])


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("data/far.csv", "far.csv has changed"),
        ("orders/near.txt", r"near.txt\) has changed"),
        ("sign.txt", "sign.txt, on which ordering mine depends, has changed"),
        ("study/keys_of_nodes.py", "ordering mine may have changed"),
    ],
)
def test_a_changed_input_is_refused(made, tmp_path, name, said):
    text = (made / name).read_text()
    (made / name).write_text(text + "\n0")
    try:
        with pytest.raises(dlu.InputError, match=said):
            pack(made / "study" / "out", tmp_path / "package")
    finally:
        (made / name).write_text(text)
    assert list(tmp_path.iterdir()) == []


def test_coordinates_beside_a_network_are_packed_and_must_not_have_changed(tmp_path):
    (tmp_path / "x_net.tntp").write_text("<NUMBER OF NODES> 2\n<END OF METADATA>\n1 2 1 1 1 0 0 0 0 0 ;\n")
    (tmp_path / "x_node.tntp").write_text("node X Y ;\n1 0 0 ;\n2 1 1 ;\n")
    config = write_config(tmp_path, graphs={"file": "x_net.tntp"}, pairs="all", algorithms="dlu2", measure="counts")
    experiments.run(config, tmp_path / "out")
    pack(tmp_path / "out", tmp_path / "package")
    assert dlu.read_graph(tmp_path / "package" / "x_net.tntp").coordinates.tolist() == [[0, 0], [1, 1]]
    (tmp_path / "x_node.tntp").write_text("node X Y ;\n1 0 0 ;\n2 1 9 ;\n")
    with pytest.raises(dlu.InputError, match=r"x_node\.tntp beside x_net\.tntp has changed"):
        pack(tmp_path / "out", tmp_path / "again")


@needs_data
def test_objects_and_functions_of_a_program_are_packed_and_a_dataset_is_credited(tmp_path, monkeypatch):
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    graph = dlu.Graph.from_arcs([(1, 2, 1), (2, 3, 1), (3, 1, 1)])
    study = {
        "graphs": [graph, {"dataset": "sioux-falls"}],
        "pairs": [(1, 3)],
        "algorithms": "dlu2",
        "measure": "counts",
    }
    frame = experiments.run(
        study | NO_OUTPUTS | {"orderings": lambda graph, pairs: graph.nodes[::-1]}, tmp_path / "out"
    )
    pack(tmp_path / "out", tmp_path / "package")
    shutil.rmtree(tmp_path / "out")
    assert "`sioux-falls`: Transportation Networks" in (tmp_path / "package" / "README.md").read_text()
    assert not list((tmp_path / "package").rglob("*.tntp"))
    assert counts_of(experiments.run(tmp_path / "package" / "config.yaml", tmp_path / "again")) == counts_of(frame)
