"""The tutorial is followed step by step, and each step gives the output that it shows."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

import pytest
from support import ROOT, needs_sh

PAGE = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
FILE_NAME = re.compile(r"[#%] (?P<name>\w+\.\w+)(?P<continued>, continued)?\n")
TIMES = re.compile(r"(?m)^(.*\b(?:dlu\d, \S+|dijkstra) [ \d,]+?)(?: +[\d.,]+){2} *$")  # a summary's last two columns


def shows(shown, printed):
    """Whether the lines were printed, with any others in place of `...`. Spacing and times may differ."""

    def plain(text):
        lines = TIMES.sub(r"\1", text).splitlines()
        return "".join(f"\n{' '.join(line.split())}" for line in lines if line.strip()) + "\n"

    stretches = [re.escape(plain(stretch).rstrip()) for stretch in shown.split("...\n")]
    return bool(re.search(r"(?=\n).*".join([*stretches, ""]), plain(printed), re.DOTALL))


def in_a_shell(commands):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    done = subprocess.run(["sh", "-ec", commands], env=os.environ | {"PATH": path}, **pipes)
    assert done.returncode == 0, done.stdout
    return done.stdout


def test_an_output_may_differ_in_its_times_and_in_nothing_else():
    shown = "a  dlu2, amd  1,200  30  0.5  1.25\n...\n2 ok\n"
    assert shows(shown, "first\n a dlu2, amd 1,200 30 112 1,130 \nnote\n2 ok\n")
    assert not shows(shown, "a dlu2, amd 1,200 31 0.5 1.25\n2 ok\n")
    assert not shows(shown, "a dlu2, amd 1,200 30 0.5 1.25\n12 ok\n")
    assert not shows("ratio 1.18\n", "ratio 1.19\n")


@pytest.mark.slow
@needs_sh
def test_the_tutorial_gives_the_outputs_that_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (_, installing), *blocks = re.findall(r"(?s)```(\w+)\n(.*?)```", PAGE)
    assert "pip install ." in installing
    names, printed = {}, None
    for language, text in blocks:
        if language == "text":
            assert shows(text, printed), printed
            printed = None
            continue
        assert printed is None, "the output of the step before is not shown"
        if file := FILE_NAME.match(text):
            with open(file["name"], "a" if file["continued"] else "w", encoding="utf-8") as saved:
                saved.write(text)
        elif language == "sh":
            printed = in_a_shell(text)
        else:
            with redirect_stdout(StringIO()) as output:
                exec(text, names)
            printed = output.getvalue()
    figure, table = map(Path, re.findall(r"\{(results/.*?)\}", Path("paper.tex").read_text()))
    assert figure.read_bytes().startswith(b"%PDF")
    assert "DLU2, Ends last & 13&.3" in table.read_text()
    if shutil.which("pdflatex"):
        assert "Overfull" not in in_a_shell("pdflatex -halt-on-error paper.tex")
