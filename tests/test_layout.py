"""The rules of the source tree that import-linter cannot state."""

import ast
import re
import subprocess
import sys
import tomllib

import pytest
from support import ROOT

SOURCES = [
    path for package in ("dlu", "generators", "experiments", "tools") for path in ROOT.glob(f"{package}/**/*.py")
]
# The methods of named tuples and of `os`, and what dlu/kernels takes from Numba.
NOT_OURS = {"_replace", "_asdict", "_fields", "_make", "_exit"}
NOT_OURS |= {"_cache", "_getvalue", "_codegen", "_data_layout", "_pass_builder", "_values"}
NOT_OURS |= {"_dispatcher", "_final_module", "_module_pass_manager", "_tm"}


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def borrowed_names(source):
    """The underscored names that a module imports, or reads as attributes without defining them."""
    nodes = list(ast.walk(ast.parse(source)))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    own = {node.attr for node in attributes if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self"}
    own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= {ast.unparse(node.target) for node in nodes if isinstance(node, ast.AnnAssign)}
    imported = {alias.name for node in nodes if isinstance(node, ast.ImportFrom) for alias in node.names}
    return set(filter(is_private, imported | ({node.attr for node in attributes} - own))) - NOT_OURS


def test_no_module_reads_anothers_underscored_names():
    assert borrowed_names("from a import _b\nclass C:\n  def _d(self, graph): self._d(graph._labels)") == {
        "_b",
        "_labels",
    }
    borrowed = {path.relative_to(ROOT): borrowed_names(path.read_text("utf-8")) for path in SOURCES}
    assert {path: names for path, names in borrowed.items() if names} == {}


@pytest.mark.slow
@pytest.mark.parametrize("module", ["dlu", "experiments.runner.worker.alone"])
def test_the_library_and_a_worker_load_no_plotting_code(module):
    program = f"import sys, {module}; print({{'matplotlib', 'pandas'}} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "set()\n"


def test_the_tests_install_every_extra():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    recipe = (ROOT / "Makefile").read_text().partition("\n.venv/.everything:")[2]
    assert set(re.search(r"\[(.*)\]", recipe)[1].split(",")) == set(extras)


def test_each_folder_of_tests_mirrors_one_of_the_source():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert [folder for folder in folders if not (ROOT / folder).is_dir()] == []
