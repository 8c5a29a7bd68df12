"""Fixtures for the tests and for the examples in docstrings."""

import gc
import os
import subprocess
import sys
import zipfile

import pytest
from support import DATA, ROOT, needs_data

from dlu.algorithms import ALGORITHMS
from dlu.orderings import ORDERINGS
from dlu.solving.metrics import METRICS
from generators.costs import COSTS
from generators.families import FAMILIES
from generators.patterns import PATTERNS

# In every process that a test starts, idle BLAS threads would spin on the core that the other test process needs.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")
os.environ.setdefault("MATPLOTLIBRC", str(ROOT / "tests" / "matplotlibrc"))

# Of two test processes, the second starts halfway, among the tests of `dlu`, and compiles the kernels. The first
# begins with these files, which need few of them, so that the two do not compile the same ones at once.
RUN_FIRST = {
    f"test_{name}.py" for name in ("cache", "config", "groups", "labels", "layout", "public_interface", "versus")
}


def pytest_collection_modifyitems(items):
    """An example that runs a study is slow, and one that loads a dataset must not download it."""
    items.sort(key=lambda item: item.path.name not in RUN_FIRST)
    for item in items:
        if isinstance(item, pytest.DoctestItem):
            if "experiments.run(" in item.dtest.docstring:
                item.add_marker(pytest.mark.slow)
            if "load_dataset(" in item.dtest.docstring:
                item.add_marker(needs_data)


def pytest_collection_finish():
    """Spare the garbage collector the modules, which last to the end, and Numba's many short-lived objects."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def forget_plugins(monkeypatch):
    """What one test registers is gone for the next."""
    for registry in (ALGORITHMS, ORDERINGS, FAMILIES, PATTERNS, METRICS, COSTS):
        monkeypatch.setattr(registry, "_entries", dict(registry._entries))
    monkeypatch.setattr("experiments.config.user_code.plugins._loaded", [])


@pytest.fixture(scope="session")
def examples_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("examples")


@pytest.fixture(autouse=True)
def run_examples_elsewhere(request, monkeypatch):
    """An example may write files. They all share a folder, so the quickstart is run only once."""
    if isinstance(request.node, pytest.DoctestItem):
        monkeypatch.chdir(request.getfixturevalue("examples_folder"))
        monkeypatch.setenv("DLU_DATA_DIR", str(DATA))


@pytest.fixture
def wheel(tmp_path_factory):
    """A folder into which the wheel is unpacked, as pip would install it."""
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as archive:
        archive.extractall(folder / "site")
    return folder / "site"
