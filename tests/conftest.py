import pytest

from dlu.algorithms import ALGORITHMS
from dlu.orderings import ORDERINGS
from dlu.solving.metrics import METRICS
from generators.families import FAMILIES


@pytest.fixture(autouse=True)
def forget_plugins(monkeypatch):
    """What one test registers is gone for the next."""
    for registry in (ALGORITHMS, ORDERINGS, FAMILIES, METRICS):
        monkeypatch.setattr(registry, "_entries", dict(registry._entries))
    monkeypatch.setattr("experiments.config.plugins._loaded", [])
