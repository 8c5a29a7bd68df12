"""Named datasets, and downloading them from a server on loopback."""

import hashlib
import json
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import networkx as nx
import pytest
from support import DATA, cases, needs_data

import dlu
from experiments.config.sweep import read_study
from generators import downloads, load_dataset
from generators.datasets import DATASETS

FILES = {
    "SiouxFalls_net.tntp": b"~ init_node term_node free_flow_time\n1 2 6 ;\n",
    "SiouxFalls_trips.tntp": b"Origin 1\n2 : 100;\n",
}


class Handler(SimpleHTTPRequestHandler):
    """Each file named `trouble*` makes one request fail with a server error."""

    def do_GET(self):
        trouble = next(Path(self.directory).glob("trouble*"), None)
        if trouble is None:
            super().do_GET()
        else:
            trouble.unlink()
            self.send_error(503)


@pytest.fixture
def stop_server(tmp_path, monkeypatch):
    """Serve `FILES` from the folder `site` as the only sources, and give a function that stops the server."""
    (tmp_path / "site").mkdir()
    http = HTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path / "site"))
    pinned = {}
    for name, content in FILES.items():
        (tmp_path / "site" / name).write_bytes(content)
        url = f"http://127.0.0.1:{http.server_port}/{name}"
        pinned[name] = {"url": url, "sha256": hashlib.sha256(content).hexdigest()}
    monkeypatch.setattr(downloads, "sources", lambda: pinned)
    monkeypatch.setenv("DLU_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("DLU_DATA_DIR", str(tmp_path / "mine"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=http.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()

    def stop():
        http.shutdown()
        http.server_close()

    yield stop
    stop()


def test_a_download_is_cached_and_credited(stop_server, capsys):
    assert load_dataset("sioux-falls").graph.arcs == [(1, 2, 6)]
    assert "Transportation Networks for Research" in capsys.readouterr().err
    stop_server()
    assert list(load_dataset("sioux-falls").trips) == [(1, 2)]


def test_a_servers_trouble_is_waited_out_but_not_for_ever(stop_server, tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "_PAUSES", (0, 0))
    for number in range(5):
        (tmp_path / "site" / f"trouble{number}").touch()
    with pytest.raises(dlu.InputError, match="could not be downloaded"):
        load_dataset("sioux-falls")
    assert load_dataset("sioux-falls").graph.m == 1


def test_a_download_with_another_hash_is_discarded(stop_server, tmp_path):
    (tmp_path / "site" / "SiouxFalls_net.tntp").write_text("changed")
    with pytest.raises(dlu.InputError, match="SHA-256"):
        load_dataset("sioux-falls")
    assert not list((tmp_path / "cache").iterdir())


def test_offline_it_says_which_file_to_put_where_and_checks_that(stop_server, tmp_path):
    stop_server()
    with pytest.raises(dlu.InputError, match=r"Save http.*SiouxFalls_net.tntp as .*mine.SiouxFalls_net.tntp"):
        load_dataset("sioux-falls")
    (tmp_path / "site").rename(tmp_path / "mine")
    assert load_dataset("sioux-falls").graph.m == 1
    (tmp_path / "mine" / "SiouxFalls_net.tntp").write_text("changed")
    with pytest.raises(dlu.InputError, match="SHA-256"):
        load_dataset("sioux-falls")


@needs_data
def test_the_pinned_addresses_are_the_published_ones():
    published = {each.pop("file"): each for each in json.loads((DATA / "sources.json").read_text())}
    assert downloads.sources().items() <= published.items()


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("name", [name for name, entry in DATASETS.items() if entry.summary.startswith("Roads")])
def test_road_networks_are_as_listed(name, monkeypatch):
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    graph, trips, _ = load_dataset(name)
    assert f"{graph.n:,} nodes, {graph.m:,} links, {'with' if trips else 'no'} trips" in DATASETS[name].summary
    assert (graph.coordinates is None) == (name in ("eastern-massachusetts", "anaheim", "hessen"))


def test_every_flow_instance_is_a_dataset_of_its_listed_size():
    for name, listed in cases("multicommodity").items():
        sizes = "{nodes:,} nodes, {arcs:,} arcs, {commodities:,} commodities".format(**listed)
        assert sizes in DATASETS[f"mcf-{name}"].summary
        assert name in downloads.sources()


@needs_data
@pytest.mark.parametrize("name", ["planar100", "grid7"])
def test_a_flow_instance_comes_with_its_commodities_and_credit(name, monkeypatch):
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    graph, trips, credit = load_dataset(f"mcf-{name}")
    listed = cases("multicommodity")[name]
    assert (graph.n, graph.m, len(trips)) == (listed["nodes"], listed["arcs"], listed["commodities"])
    assert "CommaLab" in credit


def test_a_new_dataset_leaves_the_instances_of_released_results_their_ids():
    (run,) = read_study({"graphs": {"dataset": "sioux-falls"}, "algorithms": "dijkstra"}).runs
    assert run.instance.id == "a4f849895cd0e26e"


@needs_data
def test_the_flight_network(monkeypatch):
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    network = load_dataset("asia-pacific-flights").graph.to_networkx()
    assert len(network) == 112
    assert nx.is_strongly_connected(network)
    assert "LHR" not in network
    assert network["SIN"]["SYD"]["weight"] == pytest.approx(6294, rel=0.003)
    assert load_dataset("asia-pacific-flights", airports=20).graph.n == 20


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("name", ["sioux-falls", "anaheim", "chicago-sketch"])
def test_published_flows_fit_their_arcs(name, monkeypatch):
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    graph, trips, _ = load_dataset(name, flows=True)
    volume, cost = graph.columns["volume"], graph.columns["cost"]
    assert dlu.Plan(graph, trips).solve(cost, demand=trips.demand).loads @ cost == pytest.approx(volume @ cost)
