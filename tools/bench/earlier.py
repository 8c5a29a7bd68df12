"""The source of an earlier commit, to measure against."""

import io
import subprocess
import tarfile
from pathlib import Path

from tools import ROOT

LACKING = "not measured, as this checkout lacks that commit"


def unpack(commit: str, into: Path, *folders: str) -> bool:
    """False if the checkout lacks the commit."""
    archive = subprocess.run(["git", "archive", commit, *folders], cwd=ROOT, capture_output=True)
    if archive.returncode == 0:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(into, filter="data")
    return archive.returncode == 0
