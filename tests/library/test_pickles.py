"""Plans that any release pickled still load, and a new pickle names none of the solvers' insides."""

import gzip
import pickle
import pickletools
from importlib.util import find_spec

import pytest
from support import ROOT

from dlu.algorithms import ALGORITHMS

FIRST = pickle.loads(gzip.decompress((ROOT / "tests" / "cases" / "plans-v1.pickle.gz").read_bytes()))
RELEASED = ROOT.parent / "shared" / "cases" / "released"


@pytest.mark.parametrize("name", FIRST)
def test_a_plan_of_the_first_release_gives_what_it_gave(name):
    if not all(map(find_spec, ALGORITHMS[name.split()[0]].traits.modules)):
        pytest.skip("the peers are not installed")
    stored, distances, counts = FIRST[name]
    again = pickle.dumps(pickle.loads(stored))
    result = pickle.loads(again).solve(count=True)
    assert result.distances.tolist() == distances and counts.items() <= result.counts.items()
    assert {text for _, text, _ in pickletools.genops(again) if str(text).startswith("dlu.")} == {"dlu.solving.plan"}


@pytest.mark.skipif(not RELEASED.is_dir(), reason="../shared/cases/released is absent")
def test_the_released_plans():
    for name, (weights, distances) in pickle.loads((RELEASED / "answers.pickle").read_bytes()).items():
        plan = pickle.loads((RELEASED / f"{name}.pickle").read_bytes())
        assert plan.solve(weights, paths=True).distances.tolist() == distances
