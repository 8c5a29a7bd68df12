"""Orders from files, and starts of `optimized`, in a study and in `dlu solve`."""

import pytest
from support import command, write_config

import dlu
import experiments
from experiments.command.study import prepare
from generators import generate

STAR = "from,to,length\n" + "".join(f"hub,{leaf},1\n{leaf},hub,1\n" for leaf in "abc")
KEYS = {"graphs": {"file": "nets/*.csv"}, "pairs": "all", "algorithms": "dlu2", "repeats": 1}
OF_EACH_GRAPH = {"file": "orders/{graph}.txt"}


@pytest.fixture
def folder(tmp_path):
    for name, order in (("one", "hub a b c"), ("two.v2", "a b c hub")):
        for path, text in ((f"nets/{name}.csv", STAR), (f"orders/{name}.txt", order)):
            (tmp_path / path).parent.mkdir(exist_ok=True)
            (tmp_path / path).write_text(text)
    return tmp_path


def runs_of(folder, orderings, **keys):
    return prepare(write_config(folder, **KEYS | keys, orderings=orderings)).runs


@pytest.mark.slow
def test_each_graph_gets_its_own_file_and_no_false_time(folder):
    config = write_config(folder, **KEYS, orderings=[OF_EACH_GRAPH, "natural"], costs={"kind": "perturb", "rounds": 2})
    frame = experiments.run(config, folder / "out")
    read, natural = frame[0::2], frame[1::2]
    assert read["ordering"].tolist() == ["orders/{graph}.txt"] * 2
    assert read["fill_ins"].tolist() == [6, 0]
    assert read["seconds"].notna().all()
    assert read[["seconds_ordering", "seconds_total", "seconds_in_all", "break_even_round"]].isna().all(axis=None)
    assert natural["seconds_total"].notna().all()
    assert "read from a file" in experiments.tables.summary(frame).note
    assert experiments.instance(folder / "out", read["run_id"].iloc[1]).order == ["a", "b", "c", "hub"]
    (folder / "orders" / "two.v2.txt").write_text("hub a b c")
    with pytest.raises(dlu.InputError, match="the file of its order"):
        experiments.instance(folder / "out", read["run_id"].iloc[1])


@pytest.mark.parametrize("ordering", [OF_EACH_GRAPH, {"name": "optimized", "start": ["amd", OF_EACH_GRAPH]}])
def test_a_files_contents_are_part_of_the_identity_of_its_runs(folder, ordering):
    before = runs_of(folder, ordering)
    (folder / "orders" / "one.txt").write_text("a hub b c")
    after = runs_of(folder, ordering)
    assert [old.id == new.id for old, new in zip(before, after, strict=True)] == [False, True]


def test_a_faulty_order_stops_the_study_before_it_starts(folder, executed):
    (folder / "orders" / "two.v2.txt").write_text("a\nb\nb\n")
    with pytest.raises(dlu.InputError, match=r"two.v2.txt, line 3: node 'b' is repeated .* graph nets/two.v2.csv"):
        experiments.run(write_config(folder, **KEYS, orderings=OF_EACH_GRAPH), folder / "out")
    assert executed == []


@pytest.mark.parametrize(
    ("ordering", "keys", "message"),
    [
        ({"file": "orders/{graph}.iperm"}, {}, r"line \d+: there is no file .*one\.iperm"),
        (OF_EACH_GRAPH, {"graphs": {"family": "grid", "rows": 2}}, "needs a dataset or a file"),
        (OF_EACH_GRAPH | {"seed": 1}, {}, "unknown key 'seed'"),
        ("orders/one.txt", {}, r"write \{file: orders/one.txt\}"),
        ({"name": "optimized", "start": "amdd"}, {}, "did you mean 'amd'"),
    ],
)
def test_a_faulty_entry_is_explained(folder, ordering, keys, message):
    with pytest.raises(dlu.InputError, match=message):
        runs_of(folder, ordering, **keys)


@pytest.mark.slow
def test_a_start_is_the_order_that_the_study_gives_that_ordering(tmp_path):
    def backwards(graph, pairs):
        return graph.nodes[::-1]

    starts = ["random", backwards]
    searches = [{"name": "optimized", "objective": "fill", "effort": 0, "start": each} for each in (*starts, starts)]
    config = {"graphs": generate("grid", rows=5), "algorithms": "dlu2", "measure": "counts", "figures": []}
    frame = experiments.run(config | {"orderings": [*starts, *searches]}, tmp_path)
    by_chance, by_function, *searched = frame["fill_ins"]
    assert searched == [by_chance, by_function, min(by_chance, by_function)]
    assert frame["start"].iloc[-1] == "random or backwards"


@pytest.mark.slow
def test_solve_takes_an_order_from_a_file(folder):
    solve = ("solve", "nets/one.csv", "--pairs", "all", "--algorithm", "dlu2", "--count", "--ordering")
    assert "fill_ins: 0" in command(*solve, "orders/two.v2.txt", cwd=folder).stderr
