"""The kernel cache never gives stale code, and its failures cost only time. Each test edits a copy of the package."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT, with_files_of_at_most

from dlu.kernels import cache

pytestmark = pytest.mark.slow

HOMES = ("XDG_CACHE_HOME", "HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA")  # of the cache, on Linux, macOS and Windows
CALLEE = """
from typing import NamedTuple
from dlu.kernels.jit import inline

class Pair(NamedTuple):
    first: int
    second: int

@inline
def step(pair):
    return pair.first + 4
"""
CALLER = """
from dlu.kernels.jit import kernel
from dlu.base.callee import Pair, step

@kernel
def solve(pair):
    return step(pair)

def show(value):
    print(solve(Pair(first=value, second=2 * value)), sum(solve.stats.cache_hits.values()))
"""


@pytest.fixture
def site(tmp_path):
    """The kernel machinery alone, with a kernel that calls into another folder."""
    (tmp_path / "dlu" / "kernels").mkdir(parents=True)
    shutil.copytree(ROOT / "dlu" / "base", tmp_path / "dlu" / "base", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("kernels/jit.py", "kernels/cache.py", "kernels/compiler.py"):
        shutil.copy(ROOT / "dlu" / name, tmp_path / "dlu" / name)
    for name, text in (("__init__.py", ""), ("base/callee.py", CALLEE), ("kernels/caller.py", CALLER)):
        (tmp_path / "dlu" / name).write_text(text)
    return tmp_path


def start(site, value=1, limit=None, **env):
    return subprocess.Popen(
        [sys.executable, "-B", "-c", f"from dlu.kernels.caller import show; show({value})"],
        cwd=site,
        env=os.environ | {"NUMBA_CACHE_DIR": ""} | dict.fromkeys(HOMES, str(site / "home")) | env,
        preexec_fn=limit and with_files_of_at_most(limit),
        stdout=subprocess.PIPE,
        text=True,
    )


def answer(site, **options):
    """The kernel's value, and whether it came from the cache."""
    return start(site, **options).communicate()[0].strip()


def edit(site, *changes):
    for old, new in changes:
        for path in (site / "dlu" / "base" / "callee.py", site / "dlu" / "kernels" / "caller.py"):
            path.write_text(path.read_text().replace(old, new))


def test_no_edit_leaves_old_code_running_even_after_a_failed_write(site):
    assert [answer(site), answer(site)] == ["5 0", "5 1"]
    edit(site, ("+ 4", "+ 1008"))
    assert [answer(site, limit=2048), answer(site)] == ["1009 0", "1009 0"]
    edit(site, ("    first: int\n    second: int", "    second: int\n    first: int"))
    assert answer(site) == "1009 0"
    edit(site, ("Pair", "Couple"))
    assert [answer(site), answer(site, NUMBA_OPT="0")] == ["1009 0", "1009 0"]


def test_an_edit_that_no_kernel_can_import_compiles_nothing(site):
    (site / "dlu" / "formats").mkdir()
    (site / "dlu" / "formats" / "gexf.py").write_text("LIMIT = 1")
    assert answer(site) == "5 0"
    (site / "dlu" / "formats" / "gexf.py").write_text("LIMIT = 2")
    assert answer(site) == "5 1"


def test_the_key_covers_every_kernel_and_all_that_they_import():
    imports = pytest.importorskip("grimp").build_graph("dlu", cache_dir=None)
    with_kernels = imports.find_modules_that_directly_import("dlu.kernels.jit")
    reached = with_kernels.union(*map(imports.find_upstream_modules, with_kernels))
    assert {name.split(".")[1] for name in reached} == {layer.name for layer in cache.KERNEL_LAYERS}


def test_writers_that_start_together_mix_nothing_and_damage_is_recompiled(site):
    values = (1, 0.5, 2j)
    for process in [start(site, value) for value in values]:
        process.communicate()
    assert [answer(site, value=value) for value in values] == ["5 1", "4.5 1", "(4+2j) 1"]
    for path in site.rglob("*.nbc"):
        path.write_bytes(path.read_bytes()[:-50] + bytes(50))
    assert answer(site) == "5 0"


def test_with_nowhere_to_write_it_compiles(site):
    for blocked in ("dlu/__pycache__", "dlu/kernels/__pycache__", "home"):
        (site / blocked).touch()  # no folder can be made there, not even by root
    assert answer(site) == "5 0"
    (site / "home").unlink()
    assert [answer(site), answer(site)] == ["5 0", "5 1"]


CHANGES_TO_NUMBA = {
    "no way to store": "del numba.core.compiler.CompileResult._reduce",
    "no way to load": "del numba.core.compiler.CompileResult._rebuild",
    "loading takes other arguments": "numba.core.compiler.CompileResult._rebuild = classmethod(lambda cls: None)",
    "the target is described otherwise": "del numba.core.codegen.CPUCodegen.magic_tuple",
}


def run_after(change, site):
    program = f"import numba.core.compiler; {change}; from dlu.kernels.caller import show; show(1); show(2.5)"
    env = os.environ | dict.fromkeys(HOMES, str(site / "home")) | {"NUMBA_CACHE_DIR": ""}
    return subprocess.run([sys.executable, "-B", "-c", program], cwd=site, env=env, capture_output=True, text=True)


def test_if_private_parts_of_numba_change_it_compiles_and_says_so_once(site):
    assert run_after("pass", site).stderr == ""
    for change in CHANGES_TO_NUMBA.values():
        done = run_after(change, site)
        assert (done.stdout.split(), done.stderr.count("cannot cache")) == (["5", "0", "6.5", "0"], 1), change


def test_an_untested_version_of_numba_keeps_its_own_compiler(site):
    newer = "numba.version_info = numba.version_info._replace(short=(0, 999))"
    done = run_after(f"{newer}; import sys; sys.modules['dlu.kernels.compiler'] = None", site)
    assert (done.stdout.split(), done.stderr) == (["5", "0", "6.5", "0"], "")


def test_if_numba_drops_its_option_for_reference_counts_kernels_still_run(site):
    done = run_after("delattr(numba.core.cpu.CPUTargetOptions.__mro__[1], '_nrt')", site)
    assert done.stdout.split() == ["5", "0", "6.5", "0"]
    assert "do not publish its times" in done.stderr


@pytest.mark.slow
def test_a_cached_kernel_is_recompiled_when_a_file_that_it_calls_changes(tmp_path):
    (tmp_path / "outer.py").write_text(
        "from dlu.kernels.jit import loop\nfrom inner import value\n@loop\ndef f():\n    return value()\n"
    )
    for value in (1, 22):
        (tmp_path / "inner.py").write_text(
            f"from dlu.kernels.jit import inline\n@inline\ndef value():\n    return {value}\n"
        )
        command = [sys.executable, "-c", "import outer; print(outer.f())"]
        assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout == f"{value}\n"
