"""A network of flights, from the tables of OpenFlights."""

import csv
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.model.graph import Graph, from_columns
from generators.downloads import fetch

# The files have no header. These are their first columns.
_AIRPORT_COLUMNS = (
    "id",
    "name",
    "city",
    "country",
    "iata",
    "icao",
    "latitude",
    "longitude",
    "altitude",
    "utc_offset",
    "daylight_saving",
    "time_zone",
)
_ROUTE_COLUMNS = ("airline", "airline_id", "source", "source_id", "target", "target_id", "codeshare", "stops")
_MISSING = r"\N"
_EARTH_RADIUS_KM = 6371.0


class _Airport(NamedTuple):
    code: str
    latitude: float
    longitude: float


def flight_network(time_zones: tuple[str, ...], size: int) -> Graph:
    """The direct routes among the `size` busiest airports whose time zones begin with one of these prefixes."""
    airports = _airports_by_id(time_zones)
    routes = _direct_routes()
    traffic = Counter(end for route in routes for end in route if end in airports)
    by_traffic = sorted(traffic, key=lambda airport_id: (-traffic[airport_id], airports[airport_id]))
    busiest = {airport_id: airports[airport_id] for airport_id in by_traffic[:size]}

    arcs = sorted({(busiest[tail], busiest[head]) for tail, head in routes if tail in busiest and head in busiest})
    tails = [tail for tail, _ in arcs]
    heads = [head for _, head in arcs]
    lengths = np.round(_great_circle_km(tails, heads))
    by_code = sorted(busiest.values())
    nodes = [airport.code for airport in by_code]
    points = [(airport.longitude % 360, airport.latitude) for airport in by_code]  # so that the Pacific is in one piece
    return from_columns(
        [tail.code for tail in tails], [head.code for head in heads], lengths, nodes, coordinates=points
    )


def _rows(name: str, columns: tuple[str, ...]) -> Iterator[dict[str, str]]:
    with fetch(name).open(encoding="utf-8", newline="") as file:
        yield from csv.DictReader(file, columns)


def _airports_by_id(time_zones: tuple[str, ...]) -> dict[str, _Airport]:
    airports = {}
    for row in _rows("airports.dat", _AIRPORT_COLUMNS):
        if row["time_zone"].startswith(time_zones):
            code = row["icao"] if row["iata"] == _MISSING else row["iata"]
            airports[row["id"]] = _Airport(code, float(row["latitude"]), float(row["longitude"]))
    return airports


def _direct_routes() -> list[tuple[str, str]]:
    """The ids of the two airports of every route without a stop, once per airline that flies it."""
    return [
        (row["source_id"], row["target_id"])
        for row in _rows("routes.dat", _ROUTE_COLUMNS)
        if row["stops"] == "0" and row["source_id"] != row["target_id"]
    ]


def _radians(airports: list[_Airport]) -> tuple[Array, Array]:
    latitudes = np.radians([airport.latitude for airport in airports])
    longitudes = np.radians([airport.longitude for airport in airports])
    return latitudes, longitudes


def _great_circle_km(origins: list[_Airport], destinations: list[_Airport]) -> Array:
    lat1, lon1 = _radians(origins)
    lat2, lon2 = _radians(destinations)
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))
