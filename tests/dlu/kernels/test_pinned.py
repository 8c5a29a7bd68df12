import numba
import pytest

import dlu
from generators import generate, make_pairs


@pytest.mark.parametrize("algorithm", ["dlu1", "dlu2", "carre", "floyd-warshall", "dlu-sparse", "dlu-dense"])
@pytest.mark.parametrize("pairs", ["all", 5])
def test_a_solve_after_the_first_asks_python_for_no_type(algorithm, pairs, monkeypatch):
    """A pinned tuple within a plain one would, at a hundred times the cost."""
    graph = generate("grid", rows=5)
    plan = dlu.Plan(graph, pairs if pairs == "all" else make_pairs("random", graph, count=pairs), algorithm=algorithm)
    first = [plan.solve(paths=paths).paths for paths in (False, True)]
    monkeypatch.setattr(numba.core.dispatcher, "typeof", lambda *arguments: pytest.fail("Numba asked for a type"))
    assert [plan.solve(paths=paths).paths for paths in (False, True)] == first
