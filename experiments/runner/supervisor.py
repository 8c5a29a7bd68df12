"""The parent's side of a worker process: start it, feed it runs, and kill it at a limit.

A pool library would time a whole task, compilation and checking included, and would import the
user's main script again in each worker. Here the worker says when its clock runs.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import weakref
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import IO, Any

import psutil

import dlu
from dlu.base.limits import available_memory
from experiments.config.runs import Run
from experiments.runner.neighbours import MARK

_POLL_SECONDS = 0.02
_MOST_PRINTED = 2000
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS")
_START = f"import sys; sys.path.append(sys.argv[2]); from {MARK} import main; main()"


class Worker:
    """A reused process, replaced whenever it dies. It shares the machine with `jobs - 1` others."""

    def __init__(self, jobs: int = 1, pinned: bool = False) -> None:
        self.jobs, self._pinned = jobs, pinned
        self._process: subprocess.Popen[bytes] | None = None
        self._free_mb = available_memory() / 2**20
        self._log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._log.close)

    def memory_for(self, run: Run) -> float:
        """The MiB that a run may add."""
        return run.memory_limit or 0.9 * self._free_mb / self.jobs

    def measure(self, run: Run, code: str) -> dict[str, Any]:
        """The row of a run alone, however it ends. What a plugin printed goes to standard error."""
        self._free_mb = available_memory() / 2**20
        row = self._follow("measure", (run,), [run], self.memory_for(run), code)
        row.pop("culprit", None)
        self._log.seek(0)
        if run.plugins and (printed := self._log.read(_MOST_PRINTED).decode(errors="replace").rstrip()):
            print(f"{run.algorithm.label} on {run.instance.graph.label} printed:\n{printed}", file=sys.stderr)
        return row

    def take_turns(self, runs: list[Run], alone: list[dict[str, Any]], memory_mb: float, code: str) -> dict[str, Any]:
        """The times of the runs under `rows`; or, if the worker died, how, and in whose turn under `culprit`."""
        return self._follow("take_turns", (runs, alone), runs, memory_mb, code)

    def _follow(self, task: str, arguments: Any, runs: list[Run], memory_mb: float, code: str) -> dict[str, Any]:
        if self._process is None or self._process.poll() is not None:
            self._start()
        process = self._process
        assert process is not None and process.stdin is not None
        pinned = self._pinned and all(run.algorithm.options.get("threads", 1) == 1 for run in runs)
        self._log.seek(0)
        self._log.truncate()
        with suppress(BrokenPipeError):
            process.stdin.write(pickle.dumps((task, arguments, code, memory_mb, pinned)))
            process.stdin.flush()
        row: dict[str, Any] = {"jobs": self.jobs}
        deadline = ceiling = None
        while True:
            try:
                kind, content = self._messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if deadline is not None and monotonic() > deadline:
                    return row | self._stop("timeout", f"stopped after {runs[row['culprit'] or 0].timeout:g} s")
                if ceiling is not None and _size(self._pid) > ceiling:
                    return row | self._stop("out-of-memory", f"stopped at the memory limit of {memory_mb:,.0f} MiB")
                if process.poll() is None or not self._messages.empty():
                    continue
                kind, content = "closed", None
            if kind == "limits":
                deadline, ceiling = None if content[0] is None else monotonic() + content[0], content[1]
                row["culprit"] = content[2]
            elif kind == "process":
                self._pid = content  # on Windows the process that we started is only a launcher
            elif kind == "closed":
                return row | self._post_mortem(process)
            else:
                row |= content
                if kind == "done":
                    return row

    def kill(self) -> None:
        """End the process and whatever it started. Safe to call from another thread."""
        if (process := self._process) is not None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else _kill_tree(process.pid)

    def close(self) -> None:
        self.kill()
        if (process := self._process) is not None:
            self._process = None
            process.wait()
            with suppress(OSError):
                process.stdin and process.stdin.close()

    def _start(self) -> None:
        self.close()
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        # -P keeps the user's folder, with its own `experiments` or `generators`, off the path.
        command = [sys.executable, "-P", "-c", _START, str(os.getpid()), str(Path(dlu.__file__).parent.parent)]
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | dict.fromkeys(_ONE_THREAD, "1"),
            start_new_session=True,  # Ctrl-C is for the parent, which must not take it for a crash
        )
        self._pid = self._process.pid
        threading.Thread(target=_relay, args=(self._process.stdout, self._messages), daemon=True).start()

    def _stop(self, status: str, message: str) -> dict[str, Any]:
        self.close()
        return {"status": status, "message": message}

    def _post_mortem(self, process: subprocess.Popen[bytes]) -> dict[str, Any]:
        with suppress(subprocess.TimeoutExpired):
            process.wait(2)
        code = process.returncode or 0
        self._log.seek(max(self._log.seek(0, os.SEEK_END) - 20_000, 0))
        output = self._log.read().decode(errors="replace")
        fatal = output.partition("Fatal Python error")[2].splitlines()
        last_words = [line.strip() for line in fatal if line.startswith("  File")][:3] or output.splitlines()[-1:]
        how = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
        return self._stop("error", "; ".join([f"the worker died ({how})", *last_words])[:1000])


def _relay(stream: IO[bytes], messages: queue.SimpleQueue[tuple[str, Any]]) -> None:
    with stream, suppress(EOFError, pickle.UnpicklingError, OSError):
        while True:
            messages.put(pickle.load(stream))
    messages.put(("closed", None))


def _kill_tree(pid: int) -> None:
    with suppress(psutil.Error):
        for process in [*psutil.Process(pid).children(recursive=True), psutil.Process(pid)]:
            with suppress(psutil.Error):
                process.kill()


def _size(pid: int) -> int:
    try:
        return psutil.Process(pid).memory_info().rss
    except psutil.Error:
        return 0
