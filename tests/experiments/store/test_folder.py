"""What a release stored opens whole, and what is damaged is refused."""

import errno
import gzip
import json
import shutil
import sys

import pandas as pd
import pytest
from support import (
    ROOT,
    TINY,
    command,
    stored_lines,
    write_config,
)

import dlu
import experiments
from experiments import tables
from experiments.store.folder import Folder

pytestmark = pytest.mark.slow


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(ROOT / "tests" / "cases" / "results-v1", tmp_path / "v1")


def test_format_version_1_opens_whole(stored):
    frame = experiments.load(stored)
    for (_, loaded), row in zip(frame.iterrows(), Folder(stored).rows(), strict=True):
        assert loaded.dropna().to_dict() == row | {"pairs_per_node": row["q"] / row["n"]}
    assert frame["comparisons"][frame["graph"].eq("complete(n=6)") & frame["algorithm"].eq("dlu2")].eq(120).all()
    assert set(frame["status"]) == {"ok", "not-applicable"}
    assert command("report", stored).returncode == 0
    assert {"cells.pdf", "scaling.svg"} <= {path.name for path in (stored / "figures").iterdir()}


@pytest.mark.parametrize("ending", [b"\r\n", b"\r"])
def test_a_record_with_other_line_endings_opens_whole(stored, ending):
    plain = experiments.load(stored)
    record = stored / "runs.jsonl"
    record.write_bytes(record.read_bytes().replace(b"\n", ending))
    pd.testing.assert_frame_equal(experiments.load(stored), plain)


def pack(folder):
    record = folder / "runs.jsonl"
    (folder / "runs.jsonl.gz").write_bytes(gzip.compress(record.read_bytes()))
    record.unlink()


def test_a_gzipped_record_opens_whole_and_a_cut_one_is_refused(stored):
    plain = experiments.load(stored)
    pack(stored)
    pd.testing.assert_frame_equal(experiments.load(stored), plain)
    packed = stored / "runs.jsonl.gz"
    packed.write_bytes(packed.read_bytes()[:-20])
    with pytest.raises(dlu.InputError, match=r"runs\.jsonl\.gz"):
        experiments.load(stored)


@pytest.mark.parametrize("fresh", [False, True])
def test_a_study_goes_on_from_a_gzipped_record_or_sets_it_aside(tmp_path, fresh):
    out = tmp_path / "out"
    before = experiments.run(write_config(tmp_path, **TINY), out)
    pack(out)
    after = experiments.run(write_config(tmp_path, **TINY, replicates=2), out, fresh=fresh)
    assert len(after) == 2
    assert (after["heat"][0] == before["heat"][0]) != fresh
    assert [path.parent.parent.name for path in out.rglob("*.gz")] == ["set-aside"] * fresh


def test_a_newer_format_or_a_damaged_row_is_refused(stored):
    (stored / "runs.jsonl").write_bytes(b"\n".join([stored_lines(stored)[0], b"{oops", b""]))
    with pytest.raises(dlu.InputError, match="line 2: this row is damaged"):
        experiments.load(stored)
    (stored / "manifest.json").write_text('{"format_version": 2}')
    for call in (experiments.load, experiments.report, lambda out: experiments.run(TINY, out)):
        with pytest.raises(dlu.InputError, match="version 2 is newer"):
            call(stored)


@pytest.mark.slow
def test_the_second_releases_results_open_whole(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "cases" / "released" / "second" / "results", tmp_path / "results")
    frame = experiments.load(folder)
    assert len(frame) == 60
    assert frame["graph"][0] == "graph-270f"
    can_run = frame["ordering"].ne("backwards") | (sys.version_info[:2] == (3, 11))  # It is stored as bytecode.
    for row in frame[frame["algorithm"].eq("dlu2") & frame["replicate"].eq(1) & can_run].itertuples():
        graph, pairs, order = experiments.instance(folder, row.run_id)
        assert dlu.count(graph, pairs, "dlu2", order)["comparisons"] == row.comparisons
    table = tables.versus(frame, baseline={"ordering": "od-raising", "strength": 1}, value="comparisons")
    assert len(table.data) == 6
    assert "graph of 16 nodes and 24 edges" in repr(table)
    assert "270f" not in repr(table)
    assert experiments.report(folder).is_file()


def test_a_function_that_another_python_stored_is_refused_and_not_run(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "tests" / "cases" / "released" / "second" / "results", tmp_path / "results")
    monkeypatch.setattr("platform.python_version_tuple", lambda: ("3", "99", "0"))
    run_of = experiments.load(folder).groupby("ordering")["run_id"].first()
    with pytest.raises(dlu.InputError, match=r"'backwards' was stored by Python 3\.11"):
        experiments.instance(folder, run_of["backwards"])
    assert experiments.instance(folder, run_of.iloc[-1]).graph.n == 16


def test_a_file_system_without_locks_is_called_that(tmp_path, monkeypatch):
    fcntl = pytest.importorskip("fcntl", reason="Windows has no flock")

    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    with pytest.warns(UserWarning, match="has no locks"):
        assert experiments.run(write_config(tmp_path, **TINY), tmp_path / "out")["status"].tolist() == ["ok"]


def test_the_third_releases_results_open_whole(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "cases" / "released" / "third" / "results", tmp_path / "results")
    frame = experiments.load(folder)
    rows = map(json.loads, gzip.decompress((folder / "runs.jsonl.gz").read_bytes()).splitlines())
    for (_, loaded), row in zip(frame.iterrows(), rows, strict=True):
        assert loaded[list(row)].to_dict() == row | {"turn_seconds": tuple(row["turn_seconds"])}
        assert experiments.instance(folder, row["run_id"]).graph.n == row["n"]
    assert len(tables.versus(frame, "searches", groups={"searches": ["dijkstra-radix", "two-queue"]}).data) == 4
    experiments.report(folder)
    assert (folder / "figures" / "break-even.pdf").exists()
