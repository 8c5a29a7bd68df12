"""The results folder.

`runs.jsonl` holds one row for each finished run of the current config, and nothing else. Rows that
a changed config or a retry displaces move to `history.jsonl`, from where a later config can take
them back. Files are replaced atomically and rows are synced as they are appended. A user may have gzipped the record.
"""

import json
import os
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from filelock import FileLock, Timeout

from dlu.base import atomic
from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.formats.opening.containers import read_contents
from experiments.store.columns import STANDARD, Row, to_frame
from experiments.store.rounds import per_round

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
RUNS, HISTORY, MANIFEST, INDEX = "runs.jsonl", "history.jsonl", "manifest.json", ".drawn"
_PACKED_RUNS = f"{RUNS}.gz"
STORED_FOLDERS = ("objects", "sequences")
_DRAWN = ("figures", "tables", "numbers.tex", "numbers.json", "report.html", "runs.csv")
_OURS = (*_DRAWN, *STORED_FOLDERS, HISTORY, RUNS, _PACKED_RUNS, MANIFEST)


def load(directory: str | PathLike[str], per: Literal["run", "round"] = "run") -> "pd.DataFrame":
    """The frame of a results folder.

    Parameters
    ----------
    directory : path
        A folder that `run` or `dlu run` wrote, in this release or an earlier one.
    per : {"run", "round"}, default "run"
        With "round", each run has a row per round of its `costs`. That row has the `round` from 1, its `arcs_changed`,
        and that round's `seconds` and counts.

    Returns
    -------
    pandas.DataFrame
        The finished runs of the folder's latest config.

    Examples
    --------
    >>> import experiments
    >>> _ = experiments.run("quickstart")
    >>> first = experiments.load("results/quickstart").iloc[0]
    >>> print(*first[["graph", "ordering", "algorithm", "status", "fill_ins"]])
    grid(rows=8) natural dlu1 ok 686
    """
    if per not in ("run", "round"):
        raise InputError(f"per should be 'run' or 'round', not {per!r}")
    folder = Folder(directory)
    folder.manifest()
    runs = to_frame(folder.rows())
    return runs if per == "run" else per_round(runs)


class Folder:
    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = Path(path)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Be the folder's only writer. The system frees the lock however this process ends."""
        lock = FileLock(self.path / ".lock", blocking=False)
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            if _can_lock(self.path):
                lock.acquire()
            else:
                warnings.warn(f"{self.path}: its file system has no locks; let no other dlu write there", stacklevel=1)
        except Timeout:
            raise InputError(f"{self.path}: another dlu is writing to this folder; wait, or use --out") from None
        except (FileExistsError, NotADirectoryError, PermissionError) as error:
            raise InputError(f"{self.path}: cannot be a results folder: {error.strerror}") from None
        try:
            yield
        finally:
            lock.release()

    def manifest(self) -> dict[str, Any]:
        path = self.path / MANIFEST
        try:
            manifest = json.loads(path.read_bytes())
            version = int(manifest["format_version"])
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(f"{self.path}: not a results folder: it has no {MANIFEST}") from None
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{path}: not a manifest of dlu ({error!r})") from None
        if version > FORMAT_VERSION:
            raise InputError(
                f"{path}: format version {version} is newer than this dlu reads ({FORMAT_VERSION}); upgrade dlu"
            )
        return manifest

    @property
    def record(self) -> Path:
        """The file of the current rows."""
        plain, packed = self.path / RUNS, self.path / _PACKED_RUNS
        return packed if packed.exists() and not plain.exists() else plain

    def rows(self, name: str = RUNS) -> list[Row]:
        """The rows of a file. A last line that was never finished is passed over."""
        path = self.record if name == RUNS else self.path / name
        if not path.exists():
            return []
        content = read_contents(path).data if path.name == _PACKED_RUNS else path.read_bytes()
        rows = []
        for number, line in enumerate(content.splitlines(keepends=True), start=1):
            try:
                row = json.loads(line)
                rows.append(row | {"run_id": row["run_id"], "status": row["status"]})
            except (ValueError, KeyError, TypeError):
                is_finished = line.endswith((b"\n", b"\r"))
                if line.strip() and is_finished:
                    raise InputError(f"{path}, line {number}: this row is damaged; delete it to rerun it") from None
        return rows

    def earlier_rows(self) -> dict[str, Row]:
        """The latest row of every run that this folder has seen."""
        if (self.path / MANIFEST).exists():
            self.manifest()
        return {row["run_id"]: row for name in (HISTORY, RUNS) for row in self.rows(name)}

    def begin(self, manifest: dict[str, Any], kept: list[Row]) -> None:
        """Make `kept` the current rows. No step loses a row, wherever it is interrupted."""
        if not (self.path / MANIFEST).exists():
            self.write_manifest(manifest)
        current = {row["run_id"] for row in kept}
        if displaced := [row for row in self.rows() if row["run_id"] not in current]:
            self.write_rows([*self.rows(HISTORY), *displaced], HISTORY)
        has_no_plain_record = not (self.path / RUNS).exists()
        self.write_rows(kept)
        if has_no_plain_record:  # then the packed one was read, and all its rows are stored anew
            (self.path / _PACKED_RUNS).unlink(missing_ok=True)
        self.write_manifest(manifest)

    def append(self, rows: Iterable[Row]) -> None:
        with (self.path / RUNS).open("ab") as file:
            file.write(b"".join(map(_line, rows)))
            file.flush()
            os.fsync(file.fileno())

    def write_rows(self, rows: Iterable[Row], name: str = RUNS) -> None:
        atomic.write(self.path / name, b"".join(map(_line, rows)))

    def write_manifest(self, manifest: dict[str, Any]) -> None:
        text = json.dumps({"format_version": FORMAT_VERSION, **manifest}, indent=1, default=str)
        atomic.write(self.path / MANIFEST, text.encode() + b"\n")

    def keep_object(self, digest: str, content: bytes) -> None:
        """A graph, pairs or a function that the program gave the study, for `experiments.instance`."""
        (self.path / "objects").mkdir(exist_ok=True)
        if not (path := self.path / "objects" / f"{digest}.pickle").exists():
            atomic.write(path, content)

    def object(self, digest: str) -> bytes:
        try:
            return (self.path / "objects" / f"{digest}.pickle").read_bytes()
        except OSError as error:
            raise InputError(f"{error.filename}: cannot be read: {error.strerror}") from None

    def sequence_path(self, instance_id: str) -> Path:
        """Where the rounds are kept that a function has computed for an instance."""
        return self.path / "sequences" / f"{instance_id}.npy"

    def keep_sequence(self, instance_id: str, sequence: Array) -> None:
        path = self.sequence_path(instance_id)
        path.parent.mkdir(exist_ok=True)
        with atomic.replacing(path) as draft:
            np.save(draft, sequence)

    def set_aside(self) -> Path | None:
        """Move the present results into a dated subfolder, and return it."""
        present = [self.path / name for name in _OURS if (self.path / name).exists()]
        if not present:
            return None
        target = self.path / "set-aside" / datetime.now(UTC).strftime("%Y%m%d-%H%M%S-%f")
        target.mkdir(parents=True)
        if (self.path / INDEX).exists():  # It also stays, for the sake of any locked file.
            shutil.copyfile(self.path / INDEX, target / INDEX)
        for path in present:
            (_move_or_copy if path.name in _DRAWN else Path.rename)(path, target / path.name)
        return target


def _move_or_copy(path: Path, target: Path) -> None:
    """Windows moves neither a file that a viewer has open nor its folder. Such a file can be drawn again."""
    try:
        path.rename(target)
    except PermissionError:
        if path.is_dir():
            target.mkdir()
            for each in path.iterdir():
                _move_or_copy(each, target / each.name)
        else:
            with suppress(PermissionError):
                shutil.copyfile(path, target)


def _can_lock(folder: Path) -> bool:
    """Some network file systems refuse `flock` in a way that looks like another's lock, even on a new file."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def _line(row: Row) -> bytes:
    stored = {name: _rounded(name, value) for name, value in row.items() if value is not None}
    return json.dumps(stored, separators=(",", ":"), default=str).encode() + b"\n"


def _rounded(name: str, value: Any) -> Any:
    """A noisy value keeps six significant digits, which is more than it has."""
    if name == "by_round":
        return {column: [_rounded(column, each) for each in values] for column, values in value.items()}
    is_noisy = name in STANDARD and STANDARD[name].noisy
    return float(f"{value:.6g}") if is_noisy and isinstance(value, float) else value
