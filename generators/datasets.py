"""Real networks by name."""

import re
import sys
from typing import Annotated, Any, NamedTuple

from annotated_types import Ge

from dlu.base.errors import InputError
from dlu.base.registry import Registry
from dlu.formats.reading import read_graph, read_pairs
from dlu.formats.source import Source
from dlu.formats.tntp_nodes import coordinates_in
from dlu.model.graph import Graph
from dlu.model.pairs import Pairs
from generators.downloads import fetch, fetch_if_possible, sources
from generators.flights import flight_network

DATASETS: Registry[str] = Registry("dataset", leading=0)  # an entry's `traits` are its credit

_ROAD_CREDIT = (
    "Transportation Networks for Research Core Team, Transportation Networks for Research "
    "(academic research use; cite the source)"
)
_FLOW_CREDIT = (
    "the multicommodity collection of CommaLab, University of Pisa, as copied in the repository spoorendonk/mcfcg"
)
_FLIGHT_CREDIT = "OpenFlights (Open Database License)"
_FLOW_PREFIX = "mcf-"
# The nodes, arcs and commodities of each multicommodity flow instance.
_FLOW_SIZES = {
    "planar30": (30, 150, 92),
    "planar50": (50, 250, 267),
    "planar80": (80, 440, 543),
    "planar100": (100, 532, 1085),
    "planar150": (150, 850, 2239),
    "planar300": (300, 1680, 3584),
    "planar500": (500, 2842, 3525),
    "planar800": (800, 4388, 12756),
    "planar1000": (1000, 5200, 20026),
    "planar2500": (2500, 12990, 81430),
    "grid1": (25, 80, 50),
    "grid2": (25, 80, 100),
    "grid3": (100, 360, 50),
    "grid4": (100, 360, 100),
    "grid5": (225, 840, 100),
    "grid6": (225, 840, 200),
    "grid7": (400, 1520, 400),
    "grid8": (625, 2400, 500),
    "grid9": (625, 2400, 1000),
    "grid10": (625, 2400, 2000),
    "grid11": (625, 2400, 4000),
    "grid12": (900, 3480, 6000),
    "grid13": (900, 3480, 12000),
    "grid14": (1225, 4760, 16000),
    "grid15": (1225, 4760, 32000),
}


class Dataset(NamedTuple):
    """A network, its own trip table if it has one, and whom to credit."""

    graph: Graph
    # It is None for a network without trips. Whoever names a network knows which it is, so this says `Any` in place
    # of `None`: a type checker then checks each use as `Pairs`, and does not demand a test for None first.
    trips: Pairs | Any
    credit: str


def load_dataset(name: str, quiet: bool = False, **options: Any) -> Dataset:
    """A real network by name.

    Its files are taken from the folder `DLU_DATA_DIR` if they are there, and are otherwise downloaded once into a
    cache. Either way their SHA-256 is checked.

    Parameters
    ----------
    name : str
        Any name of `dlu list datasets`.
    quiet : bool, default False
        Do not print the credit to standard error.
    **options
        The dataset's own: `weight`, `through_centroids` and `flows` for roads, and `airports` for flights.

    Returns
    -------
    graph : Graph
    trips : Pairs or None
        Its trip table or its commodities, with a `demand` per pair.
        `chicago-regional` and `asia-pacific-flights` have none.
    credit : str
        Whom to cite, and on what terms.

    Raises
    ------
    InputError
        If the name or an option is unknown, or a file cannot be downloaded or is not the expected one.

    Examples
    --------
    >>> import generators
    >>> graph, trips, credit = generators.load_dataset("sioux-falls", quiet=True)
    >>> graph
    Graph(n=24, m=76, directed=True)
    >>> len(trips), float(trips.demand.sum())
    (528, 360600.0)
    """
    entry = DATASETS.find(name)
    dataset = entry.function(**entry.check(options))
    if not quiet:
        print(f"{name}: {dataset.credit}", file=sys.stderr)
    return dataset


def checksums(name: str) -> list[str]:
    """Those that stand for a dataset in the id of an instance, which must never change.

    A flow instance has that of its file. The other datasets share those of all their links and trips.
    """
    if name.startswith(_FLOW_PREFIX):
        return [sources()[name.removeprefix(_FLOW_PREFIX)]["sha256"]]
    files = [file for file in sources() if file not in _FLOW_SIZES and not re.search("_flow|_node", file)]
    return sorted(sources()[file]["sha256"] for file in files)


def _register_roads(name: str, stem: str, summary: str, *, has_trips: bool = True) -> None:
    """Register the network whose TNTP files have names that begin with `stem`."""

    def load(*, weight: str = "free_flow_time", through_centroids: bool = False, flows: bool = False) -> Dataset:
        graph = read_graph(fetch(f"{stem}_net.tntp"), weight=weight, through_centroids=through_centroids)
        if graph.coordinates is None and (node_file := fetch_if_possible(f"{stem}_node.tntp")):
            graph.coordinates = coordinates_in(Source.read(node_file), graph.nodes)
        if flows:
            if f"{stem}_flow.tntp" not in sources():
                raise InputError(f"dataset {name!r} has no published flows")
            published = read_graph(fetch(f"{stem}_flow.tntp"), through_centroids=True)
            graph.columns = {**graph.columns, **published.columns}  # its links are the network's, in the same order
        trips = read_pairs(fetch(f"{stem}_trips.tntp")) if has_trips else None
        return Dataset(graph, trips, _ROAD_CREDIT)

    load.__doc__ = summary
    DATASETS.register(name, _ROAD_CREDIT, label=name.replace("-", " ").title())(load)


_register_roads("sioux-falls", "SiouxFalls", "Roads: 24 nodes, 76 links, with trips.")
_register_roads("eastern-massachusetts", "EMA", "Roads: 74 nodes, 258 links, with trips.")
_register_roads("anaheim", "Anaheim", "Roads: 416 nodes, 914 links, with trips.")
_register_roads("chicago-sketch", "ChicagoSketch", "Roads: 933 nodes, 2,950 links, with trips.")
_register_roads("hessen", "Hessen-Asym", "Roads: 4,660 nodes, 6,674 links, with trips.")
_register_roads("berlin-center", "berlin-center", "Roads: 12,981 nodes, 28,376 links, with trips.")
_register_roads("chicago-regional", "ChicagoRegional", "Roads: 12,982 nodes, 39,018 links, no trips.", has_trips=False)


@DATASETS.register("asia-pacific-flights", _FLIGHT_CREDIT, label="Asia-Pacific flights")
def asia_pacific_flights(*, airports: Annotated[int, Ge(2)] = 112) -> Dataset:
    """Direct routes among the busiest airports of the Asia, Australia and Pacific time zones, in whole km.

    An airport is as busy as the number of airline routes without a stop that start or end there.
    """
    graph = flight_network(("Asia/", "Australia/", "Pacific/"), airports)
    return Dataset(graph, None, _FLIGHT_CREDIT)


def _register_flow_instance(file: str, nodes: int, arcs: int, commodities: int) -> None:
    def load() -> Dataset:
        path = fetch(file)
        return Dataset(read_graph(path), read_pairs(path), _FLOW_CREDIT)

    load.__doc__ = f"Multicommodity flow: {nodes:,} nodes, {arcs:,} arcs, {commodities:,} commodities."
    DATASETS.register(f"{_FLOW_PREFIX}{file}", _FLOW_CREDIT, label=file)(load)


for _file, _sizes in _FLOW_SIZES.items():
    _register_flow_instance(_file, *_sizes)
