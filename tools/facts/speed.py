"""The headlines, and the losses, of the benchmark."""

from statistics import median

from tools.facts.results import Facts, benchmarked, benchmarked_medians, means, number, over, runs, span

_SPARSE = {"algorithm": "dlu-sparse"}

# Per mark, a pattern for how the work of its lines begins.
_SPANS = {
    "over-scipy": "re-solve 1,000 pairs, against SciPy",
    "over-search": "re-solve 1,000 pairs, against our best",
    "over-cch": "re-solve 1,000 pairs, against routingkit",
    "over-cch-paths": "the same with paths, against routingkit",
    "over-cch-fractional": "1,000 pairs, fractional",
    "over-cch-fractional-paths": "the same with paths, fractional",
    "over-table": "re-solve the zone table",
    "over-aequilibrae": "the loads of the zone table",
    "over-floyd": "all pairs, against SciPy",
    "loads-fractional": "loads over our distances, fractional",
    "loads-whole": "loads over our distances, whole",
    "loads-table": "loads over our distances, a whole table",
    "table-paths": "the zone table with paths",
    "printed-paths": r"a comparison of \S+ with paths",
    "steps-time": "steps of dlu2",
    "flows-work": "dlu2's work under flow-dissection",
    "flows-work-passable": "the same with centroids passable",
    "flows-time": "flow-dissection's time",
    "flows-optimized": "optimized from flow-dissection",
    "planning": "planning a million",
    "read-time": "reading a million arcs",
    "read-growth": "reading ten times the rows",
    "redraw": "redrawing the race",
    "idle-run": "dlu run with nothing to do",
    "tiny": r"\d+ solves of \S+, over",
    "tiny-paths": r"\d+ solves of \S+ with paths",
}
_NETWORKS = ("anaheim", "chicago-sketch", "asia-pacific-flights", "hessen")


def facts() -> Facts:
    for name, work in _SPANS.items():
        yield name, span(benchmarked_medians(work))
    for network in _NETWORKS:
        for per_node in (1, 8):
            [ratio] = benchmarked_medians("dlu2 with paths", f"{network}; {per_node} per node")
            yield f"paths-{network}-{per_node}", number(ratio)
    yield "re-solve-ms", span(1000 * runs("speed", part="scattered", **_SPARSE).groupby("graph")["seconds"].median())
    table = runs("speed", part="table")
    yield "table-set-up", span(means(over(table, "seconds_setup", _SPARSE, {"algorithm": "routingkit"})))
    [auto] = benchmarked("auto's time")
    yield "auto-instances", str(len(auto))
    yield "auto-median", f"{median(auto):.2f}"
    yield "auto-worst", number(max(auto))
