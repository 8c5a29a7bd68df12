"""Real networks by name."""

import csv
import sys
from collections import Counter
from typing import Annotated, Any, NamedTuple

import numpy as np
from annotated_types import Ge

from dlu.base.errors import InputError
from dlu.base.registry import Registry
from dlu.formats import read_graph, read_pairs
from dlu.model.graph import Graph, from_columns
from dlu.model.pairs import Pairs
from generators.downloads import fetch, sources

DATASETS: Registry = Registry("dataset", leading=0)

_ROAD_CREDIT = (
    "Transportation Networks for Research Core Team, Transportation Networks for Research "
    "(academic research use; cite the source)"
)
_EARTH_RADIUS_KM = 6371.0


class Dataset(NamedTuple):
    """A network, its own trip table if it has one, and whom to credit."""

    graph: Graph
    trips: Pairs | None
    credit: str


def load_dataset(name: str, quiet: bool = False, **options: Any) -> Dataset:
    """Load a named network, downloading it once if need be, and print its credit unless `quiet`."""
    entry = DATASETS.find(name)
    dataset = entry.function(**entry.check(options))
    if not quiet:
        print(f"{name}: {dataset.credit}", file=sys.stderr)
    return dataset


def _road_network(name: str, stem: str, summary: str, has_trips: bool = True) -> None:
    def load(*, weight: str = "free_flow_time", through_centroids: bool = False, flows: bool = False) -> Dataset:
        graph = read_graph(fetch(f"{stem}_net.tntp"), weight=weight, through_centroids=through_centroids)
        if flows:
            if f"{stem}_flow.tntp" not in sources():
                raise InputError(f"dataset {name!r} has no published flows")
            published = read_graph(fetch(f"{stem}_flow.tntp"), through_centroids=True)
            graph.columns = {**graph.columns, **published.columns}  # its links are the network's, in the same order
        return Dataset(graph, read_pairs(fetch(f"{stem}_trips.tntp")) if has_trips else None, _ROAD_CREDIT)

    load.__doc__ = summary
    DATASETS.register(name, label=name.replace("-", " ").title())(load)


_road_network("sioux-falls", "SiouxFalls", "Roads: 24 nodes, 76 links, with trips.")
_road_network("eastern-massachusetts", "EMA", "Roads: 74 nodes, 258 links, with trips.")
_road_network("anaheim", "Anaheim", "Roads: 416 nodes, 914 links, with trips.")
_road_network("chicago-sketch", "ChicagoSketch", "Roads: 933 nodes, 2,950 links, with trips.")
_road_network("hessen", "Hessen-Asym", "Roads: 4,660 nodes, 6,674 links, with trips.")
_road_network("berlin-center", "berlin-center", "Roads: 12,981 nodes, 28,376 links, with trips.")
_road_network("chicago-regional", "ChicagoRegional", "Roads: 12,982 nodes, 39,018 links, no trips.", False)


def _rows(name: str) -> list[list[str]]:
    with fetch(name).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


@DATASETS.register("asia-pacific-flights", label="Asia-Pacific flights")
def asia_pacific_flights(*, airports: Annotated[int, Ge(2)] = 112) -> Dataset:
    """Direct routes among the busiest airports of the Asia, Australia and Pacific time zones, in whole km.

    An airport is as busy as the number of airline routes without a stop that start or end there.
    """
    region = {
        row[0]: (row[4] if row[4] != r"\N" else row[5], float(row[6]), float(row[7]))
        for row in _rows("airports.dat")
        if row[11].startswith(("Asia/", "Australia/", "Pacific/"))
    }
    direct = [(row[3], row[5]) for row in _rows("routes.dat") if row[7] == "0" and row[3] != row[5]]
    traffic = Counter(end for route in direct for end in route if end in region)
    busiest = set(sorted(traffic, key=lambda airport: (-traffic[airport], region[airport]))[:airports])
    routes = sorted({(region[u], region[v]) for u, v in direct if u in busiest and v in busiest})
    lat1, lon1, lat2, lon2 = np.radians([[*u[1:], *v[1:]] for u, v in routes]).reshape(-1, 4).T
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    lengths = np.round(2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine)))
    nodes = sorted(region[airport][0] for airport in busiest)
    graph = from_columns([u[0] for u, _ in routes], [v[0] for _, v in routes], lengths, nodes)
    return Dataset(graph, None, "OpenFlights (Open Database License)")
