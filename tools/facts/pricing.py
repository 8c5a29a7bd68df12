"""Pricing on the lengths of column generation and of traffic assignment."""

from tools.facts.results import Facts, benchmarked_medians, drawn, number, require, select, span

_INSTANCES = {
    "planar": ["mcf-planar100", "mcf-planar150", "mcf-planar300", "mcf-planar500"],
    "grids": ["mcf-grid7", "mcf-grid9", "mcf-grid10", "mcf-grid11", "mcf-grid12"],
    "smallest": ["mcf-planar50", "mcf-grid4"],
    "roads": ["anaheim", "chicago-sketch", "hessen", "berlin-center"],
    "towns": ["sioux-falls", "eastern-massachusetts"],
}
_JOBS = {
    "flows": [*_INSTANCES["planar"], *_INSTANCES["grids"], *_INSTANCES["smallest"]],
    "roads": _INSTANCES["roads"],
    "towns": _INSTANCES["towns"],
}


def facts() -> Facts:
    yield from _pricing()
    yield from _whole_jobs()


def _pricing() -> Facts:
    ratios = drawn("pricing", "tables/ratios")
    require(set(ratios["group"]) == set().union(*_INSTANCES.values()), "the table has every instance")
    for name, instances in _INSTANCES.items():
        for method, own in select(ratios, group=instances).groupby("method"):
            yield f"price-{name}-{method}", span(own["ratio"])
    for table in ("verdicts", "total"):
        verdicts = drawn("pricing", f"tables/{table}").set_index(["group", "method"])["verdict"]
        decided = {("column generation", "dlu-sparse"): "better", ("assignment", "dlu2"): "worse"}
        require(verdicts[verdicts != "unsure"].to_dict() == decided, "pricing has these two verdicts")


def _whole_jobs() -> Facts:
    for name, instances in _JOBS.items():
        shares = _medians("the best search's share", instances)
        yield f"share-{name}", span(shares, lambda share: f"{number(100 * share)}%")
        yield f"job-{name}", span(_medians("the whole job with dlu-sparse", instances), lambda ratio: f"{ratio:.2f}")


def _medians(work: str, instances: list[str]) -> list[float]:
    return [value for instance in instances for value in benchmarked_medians(work, f"{instance};")]
