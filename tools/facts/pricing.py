"""Pricing on the lengths of column generation and of traffic assignment."""

from tools.facts.results import Facts, drawn, require, select, span

_INSTANCES = {
    "planar": ["mcf-planar100", "mcf-planar150", "mcf-planar300", "mcf-planar500"],
    "grids": ["mcf-grid7", "mcf-grid9", "mcf-grid10", "mcf-grid11", "mcf-grid12"],
    "smallest": ["mcf-planar50", "mcf-grid4"],
    "roads": ["anaheim", "chicago-sketch", "hessen", "berlin-center"],
    "towns": ["sioux-falls", "eastern-massachusetts"],
}


def facts() -> Facts:
    ratios = drawn("pricing", "tables/ratios")
    require(set(ratios["group"]) == set().union(*_INSTANCES.values()), "the table has every instance")
    for name, instances in _INSTANCES.items():
        for method, own in select(ratios, group=instances).groupby("method"):
            yield f"price-{name}-{method}", span(own["ratio"])
    for table in ("verdicts", "total"):
        verdicts = drawn("pricing", f"tables/{table}").set_index(["group", "method"])["verdict"]
        decided = {("column generation", "dlu-sparse"): "better", ("assignment", "dlu2"): "worse"}
        require(verdicts[verdicts != "unsure"].to_dict() == decided, "pricing has these two verdicts")
