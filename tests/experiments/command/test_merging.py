"""Shards, and joining and comparing results folders."""

import json
import shutil

import pytest
from support import counts_of, write_config

import dlu
import experiments
from experiments.command.comparing import compare
from experiments.command.merging import merge
from experiments.command.study import carry_out, folder_for, prepare
from experiments.store.folder import Folder

pytestmark = pytest.mark.slow

STUDY = {
    "graphs": {"family": "grid", "rows": [3, 4]},
    "pairs": {"pattern": "random", "count": 4},
    "replicates": 3,
    "orderings": ["natural", {"name": "od-raising", "strength": [0, 1]}],
    "algorithms": "dlu2",
    "measure": "counts",
    "tables": [{"kind": "versus", "baseline": "natural", "value": "comparisons"}],
}


def run_shard(config, shard, out):
    study = prepare(config, shard)
    return carry_out(study, folder_for(study, out), jobs=1, scheduler=None, fresh=False, retime=False)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shards")
    config = write_config(folder, **STUDY)
    experiments.run(config, folder / "whole")
    for number in (1, 2):
        run_shard(config, f"{number}/2", folder / f"{number}")
    return folder


@pytest.fixture
def folders(made, tmp_path):
    return shutil.copytree(made, tmp_path / "copy")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rewrite(folder, change):
    Folder(folder).write_rows(filter(None, map(change, Folder(folder).rows())))


def test_two_shards_merged_are_the_whole_study_and_leave_nothing_to_do(folders, tmp_path, executed):
    first, second = (experiments.load(folders / name) for name in "12")
    assert not set(first["instance"]) & set(second["instance"])
    assert len(first) == len(second)
    before = contents(folders)
    merge([folders / "2", folders / "1"], tmp_path / "out")
    assert contents(folders) == before
    assert counts_of(experiments.load(tmp_path / "out")) == counts_of(experiments.load(folders / "whole"))
    assert (tmp_path / "out/tables/versus.tex").read_text() == (folders / "whole/tables/versus.tex").read_text()
    assert len(experiments.run(folders / "study.yaml", tmp_path / "out")) == 18
    assert not executed


@pytest.mark.parametrize("shard", ["0/2", "3/2", "1", "1/0", "a/b"])
def test_a_shard_that_is_none_is_refused(made, shard):
    with pytest.raises(dlu.InputError, match="--shard is I/N with I from 1 to N"):
        prepare(made / "study.yaml", shard)


def test_a_shard_past_the_last_instance_is_empty(made, tmp_path):
    assert run_shard(made / "study.yaml", "7/7", tmp_path).empty


def test_merging_says_what_differs_and_what_is_missing_and_keeps_one_of_two(folders, tmp_path, capsys):
    manifest = Folder(folders / "whole").manifest()
    Folder(folders / "whole").write_manifest(manifest | {"versions": manifest["versions"] | {"scipy": "0.9"}})
    rewrite(folders / "whole", lambda row: row | {"machine": "an abacus", "run_id": row["run_id"][::-1]})
    merge([folders / "1", folders / "whole"], tmp_path / "out")
    said = capsys.readouterr().err
    assert f"an abacus in {folders / 'whole'}" in said
    assert f"0.9 in {folders / 'whole'}" in said
    assert "9 of the runs were in more than one folder" in said
    assert len(experiments.load(tmp_path / "out")) == 18
    merge([folders / "1"], tmp_path / "half")
    assert "missing: 2/2" in capsys.readouterr().err
    assert "unfinished: 9 of 18" in (tmp_path / "half" / "report.html").read_text("utf-8")


def test_an_instance_keeps_the_rows_that_were_timed_together(folders, tmp_path):
    rewrite(folders / "1", lambda row: row | {"heat": "short"} if row["ordering"] == "natural" else None)
    rewrite(folders / "whole", lambda row: row | {"heat": "full"})
    merge([folders / "1", folders / "whole"], tmp_path / "out")
    assert set(experiments.load(tmp_path / "out")["heat"]) == {"full"}


@pytest.mark.parametrize("change", [{"comparisons": 1}, {"fill_ins": 1}, {"status": "wrong"}])
def test_counts_that_disagree_are_refused(folders, tmp_path, change):
    rewrite(folders / "2", lambda row: row | change)
    with pytest.raises(dlu.InputError, match=f"disagree on {next(iter(change))} for dlu2, natural on grid"):
        merge([folders / "whole", folders / "2"], tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["copy"]


def test_two_versions_of_a_file_are_not_pooled(tmp_path, executed):
    for name, length in (("a", 1), ("b", 2)):
        (tmp_path / "g.csv").write_text(f"from,to,length\n1,2,{length}\n")
        executed.new(tmp_path, graphs={"file": "g.csv"}, pairs="all")
        (tmp_path / "out").rename(tmp_path / name)
    with pytest.raises(dlu.InputError, match=r"different contents of the file g\.csv"):
        merge([tmp_path / "a", tmp_path / "b"], tmp_path / "out")
    with pytest.raises(dlu.InputError, match="no instance in common"):
        compare(tmp_path / "a", tmp_path / "b", "seconds", "case")


@pytest.mark.parametrize("out", ["1", "1/within", "whole"])
def test_merging_overwrites_nothing(folders, out):
    with pytest.raises(dlu.InputError, match="name a new"):
        merge([folders / "1", folders / "2"], folders / out)


def test_a_row_of_another_config_can_be_rebuilt_after_merging(folders, tmp_path, capsys):
    other = experiments.run(STUDY | {"graphs": {"family": "grid", "rows": 2}, "figures": []}, tmp_path / "other")
    merge([folders / "whole", tmp_path / "other"], tmp_path / "out")
    assert "the configs differ in name, graphs" in capsys.readouterr().err
    assert experiments.instance(tmp_path / "out", other["run_id"][0]).graph.n == 4


def test_compare_names_what_only_before_has_and_sees_through_a_default_written_out(folders, capsys):
    def as_default(row):
        options = {role: values for role, values in row["option_values"].items() if role != "ordering"}
        return row | {"ordering_options": None, "option_values": options} if row.get("strength") == 1 else None

    after = shutil.copytree(folders / "whole", folders / "after")
    rewrite(after, as_default)
    assert "strength=1" not in json.dumps(Folder(after).rows())
    compare(folders / "whole", after, "comparisons", "case")
    said = capsys.readouterr().out
    assert said.count(" 1.00 ") == 2
    assert said.endswith(": DLU2, natural order (6); DLU2, OD-raising (strength 0) (6).\n")
