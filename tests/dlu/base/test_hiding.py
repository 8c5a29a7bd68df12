"""A user's file with the name of one of our packages is named, with the remedy."""

import os
import subprocess
import sys

import pytest
from support import TINY, command, write_config

import dlu
import experiments

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("own", "script", "code", "is_told"),
    [
        ("generators.py", "main.py", "import experiments", True),
        ("generators/__init__.py", "main.py", "import dlu, generators; generators.generate('grid')", True),
        ("experiments.py", "main.py", "import dlu\nfrom experiments import run", True),
        ("experiments.py", "experiments.py", "import dlu, experiments", True),
        ("experiments.py", "main.py", "import dlu, experiments; experiments.mine()", False),
        ("experiments.py", "experiments.py", "import dlu, generators", False),
    ],
)
def test_a_script_is_told_of_the_file_that_misleads_it(tmp_path, own, script, code, is_told):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("def mine(): pass")
    (tmp_path / script).write_text(code)
    said = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True).stderr
    assert f"{tmp_path / own} has the name of dlu's package" in said if is_told else not said


def test_the_command_names_a_file_on_the_path_that_hides_our_package(tmp_path):
    (tmp_path / "generators.py").touch()
    done = command("list", env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert done.returncode == 2
    assert f"error: {tmp_path / 'generators.py'} has the name" in done.stderr


@pytest.mark.parametrize("code", ["from generators import mine", "import generators; generators.mine()"])
def test_a_plugin_that_wants_its_own_generators_is_told_to_rename_them(tmp_path, code):
    (tmp_path / "generators.py").write_text("def mine(): pass")
    (tmp_path / "p.py").write_text(code)
    with pytest.raises(dlu.InputError, match=r"p\.py, line 1: .*generators\.py has the name .*rename yours"):
        experiments.run(write_config(tmp_path, **TINY, plugins="p.py"), tmp_path / "out")
