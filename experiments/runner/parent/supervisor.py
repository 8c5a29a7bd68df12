"""The parent's side of a worker process: start it, feed it runs, and kill it at a limit.

A pool library would time a whole task, compilation and checking included, and would import the
user's main script again in each worker. Here the worker says when its clock runs.
"""

import os
import pickle
import queue
import re
import signal
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import IO, NamedTuple

import psutil

import dlu
from dlu.base.limits import available_memory
from experiments.config.runs import Code, Run
from experiments.runner.messages import (
    WORKER_MODULE,
    Columns,
    Compiling,
    Done,
    Limits,
    Message,
    Precompile,
    RunAlone,
    Started,
    Task,
    TimeTogether,
    Work,
)
from experiments.store.columns import Row
from experiments.store.statuses import Status

_POLL_SECONDS = 0.02
_SECONDS_TO_EXIT = 2
_SECONDS_BETWEEN_LOOKS = 0.2  # at the free memory, which takes a tenth as long as a tiny run
_SHARE_OF_FREE_MEMORY = 0.9
_MOST_BYTES_PRINTED = 2000
_LOG_TAIL_BYTES = 20_000
_FRAMES_OF_A_CRASH = 3
_CRASH = re.compile("Fatal Python error|Windows fatal exception")
_WINDOWS_EXCEPTIONS = 0x80000000  # Its exit statuses from here on are known in hexadecimal, such as 0xC0000005.
_LONGEST_MESSAGE = 1000
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS")
# Its arguments are the parent's process id, the folder that holds our packages, and the parent's `sys.path`.
_PROGRAM = f"import sys; sys.path.append(sys.argv[2]); from {WORKER_MODULE} import main; main()"

OnCompile = Callable[[str, bool], None]  # gets a method's name with True as compiling begins, and with False after


class Outcome(NamedTuple):
    """How a task ended."""

    values: Row  # the columns that the worker sent; if the task failed, also a `status` and a `message`
    position: int | None  # of the run that was being timed at the end, if any
    timed_rows: list[Row] | None = None  # per run, if they were timed together to the end
    seconds_compiling: float = 0.0


class Stopped(Exception):
    """The study is over, and the task was not finished."""


class _Closed:
    """Follows the last message of a worker whose output has ended."""


_Inbox = queue.SimpleQueue[Message | _Closed]


class Worker:
    """One study's reused process, replaced whenever it dies. It shares the machine with `jobs - 1` others.

    Once `stopping` is set, any task ends the process and raises `Stopped`.
    """

    def __init__(
        self, code: Code, stopping: threading.Event, jobs: int = 1, on_compile: OnCompile = lambda *_: None
    ) -> None:
        self.jobs = jobs
        self._code = code
        self._stopping = stopping
        self._on_compile = on_compile
        self._compiling: str | None = None
        self._pinned = jobs > 1  # A cluster raises `jobs` later, and its workers are never pinned.
        self._process: subprocess.Popen[bytes] | None = None
        self._pid = 0  # of the process whose memory is watched
        self._inbox = _Inbox()
        self._free_mb = available_memory() / 2**20
        self._looked_at_memory = monotonic()
        self._log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._log.close)

    def memory_for(self, run: Run) -> float:
        """The MiB that a run may add."""
        return run.memory_limit or _SHARE_OF_FREE_MEMORY * self._free_mb / self.jobs

    def precompile(self, work: Precompile) -> None:
        """Whatever goes wrong in it is left for the real runs to report."""
        self._supervise(work, [])

    def measure(self, run: Run) -> Row:
        """The row of a run alone, however it ends. What a plugin printed goes to standard error."""
        began = monotonic()
        if began - self._looked_at_memory > _SECONDS_BETWEEN_LOOKS:
            self._free_mb = available_memory() / 2**20
            self._looked_at_memory = began
        outcome = self._supervise(RunAlone(run), [run])
        wall_seconds = monotonic() - began - outcome.seconds_compiling
        if run.plugins:
            self._log.seek(0)
            printed = self._log.read(_MOST_BYTES_PRINTED).decode(errors="replace").rstrip()
            if printed:
                print(f"{run.algorithm.label} on {run.instance.graph.label} printed:\n{printed}", file=sys.stderr)
        return outcome.values | {"wall_seconds": wall_seconds}

    def time_together(self, runs: list[Run], rows: list[Row]) -> Outcome:
        """Time runs together, within the least of their memory limits. `rows` are what each gave alone."""
        return self._supervise(TimeTogether(runs, rows), runs)

    def close(self) -> None:
        """End the process and whatever it started, and wait for it. The next task starts another."""
        process = self._process
        if process is None:
            return
        self._process = None
        _kill_tree(process.pid)
        process.wait()
        if process.stdin is not None:
            with suppress(OSError):
                process.stdin.close()

    def _supervise(self, work: Work, runs: list[Run]) -> Outcome:
        process = self._process
        if process is None or process.poll() is not None:
            process = self._start()
        memory_mb = min(map(self.memory_for, runs), default=self._free_mb)
        single_threaded = bool(runs) and all(run.algorithm.options.get("threads", 1) == 1 for run in runs)
        self._log.seek(0)
        self._log.truncate()
        _send(process, Task(work, self._code, memory_mb, pinned=self._pinned and single_threaded))
        try:
            return self._follow(process, work, runs, memory_mb)
        finally:
            if self._compiling is not None:
                self._on_compile(self._compiling, False)
                self._compiling = None

    def _follow(self, process: subprocess.Popen[bytes], work: Work, runs: list[Run], memory_mb: float) -> Outcome:
        """Collect what the worker sends until it is done, dies or passes a limit."""
        values: Row = {"jobs": self.jobs}
        limits = Limits()
        deadline = None
        while True:
            message = self._receive()
            if self._stopping.is_set():
                self.close()
                raise Stopped
            ending = None
            if isinstance(message, Done):
                return Outcome(values | message.values, limits.position, message.timed_rows, message.seconds_compiling)
            if isinstance(message, Started):
                self._pid = message.pid
            elif isinstance(message, Columns):
                values |= message.values
            elif isinstance(message, Compiling):
                self._compiling = work.name if isinstance(work, Precompile) else _name_of(runs, limits.position)
                self._on_compile(self._compiling, True)
            elif isinstance(message, Limits):
                limits = message
                deadline = None if limits.seconds_left is None else monotonic() + limits.seconds_left
            elif isinstance(message, _Closed):
                ending = self._post_mortem(process)
            # The worker is silent, so its latest limits are known and can be enforced.
            elif deadline is not None and monotonic() > deadline:
                ending = self._stop("timeout", f"stopped after {runs[limits.position or 0].timeout:g} s")
            elif limits.resident_bytes is not None and _resident_bytes(self._pid) > limits.resident_bytes:
                ending = self._stop("out-of-memory", f"stopped at the memory limit of {memory_mb:,.0f} MiB")
            elif process.poll() is not None and self._inbox.empty():
                ending = self._post_mortem(process)
            if ending is not None:
                return Outcome(values | ending, limits.position)

    def _receive(self) -> Message | _Closed | None:
        """The next message, or None if there is none before it is time to check the limits."""
        try:
            return self._inbox.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return None

    def _start(self) -> subprocess.Popen[bytes]:
        self.close()
        self._inbox = _Inbox()
        # -P keeps the user's folder, with its own `experiments` or `generators`, off the path.
        command = [sys.executable, "-P", "-c", _PROGRAM, str(os.getpid()), str(Path(dlu.__file__).parent.parent)]
        self._process = subprocess.Popen(
            [*command, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, "1"),
            # Ctrl-C is for the parent, which must not take it for a crash. Each system ignores the other's option.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._pid = self._process.pid
        threading.Thread(target=_relay, args=(self._process.stdout, self._inbox), daemon=True).start()
        return self._process

    def _stop(self, status: Status, message: str) -> Row:
        self.close()
        return {"status": status, "message": message}

    def _post_mortem(self, process: subprocess.Popen[bytes]) -> Row:
        """The status and message for a worker that died by itself."""
        with suppress(subprocess.TimeoutExpired):
            process.wait(_SECONDS_TO_EXIT)
        message = "; ".join([f"the worker died ({_cause_of_death(process.returncode or 0)})", *_last_words(self._log)])
        return self._stop("error", message[:_LONGEST_MESSAGE])


def _name_of(runs: list[Run], position: int | None) -> str:
    """The method that is running. The worker adds baselines after the runs."""
    if (position or 0) >= len(runs):
        return "johnson"
    run = runs[position or 0]
    return run.algorithm.name if run.ordering is None else f"{run.algorithm.name} under {run.ordering.name}"


def _send(process: subprocess.Popen[bytes], task: Task) -> None:
    assert process.stdin is not None
    with suppress(OSError, ValueError):  # a dead or closed worker is noticed when its answer is awaited
        process.stdin.write(pickle.dumps(task))
        process.stdin.flush()


def _relay(stream: IO[bytes], inbox: _Inbox) -> None:
    """Move a worker's messages to a queue, on which one can wait with a time-out."""
    with stream, suppress(EOFError, pickle.UnpicklingError, OSError):
        while True:
            inbox.put(pickle.load(stream))
    inbox.put(_Closed())


def _cause_of_death(code: int) -> str:
    if code < 0:
        return f"signal {-code}, {signal.strsignal(-code)}"
    return f"exit status 0x{code:X}" if code >= _WINDOWS_EXCEPTIONS else f"exit status {code}"


def _last_words(log: IO[bytes]) -> list[str]:
    """The innermost frames of a crash, if `faulthandler` wrote them to the log; otherwise the log's last line."""
    size = log.seek(0, os.SEEK_END)
    log.seek(max(size - _LOG_TAIL_BYTES, 0))
    output = log.read().decode(errors="replace")
    _, *crashes = _CRASH.split(output)  # Windows also reports exceptions that a library goes on to handle.
    frames = [line.strip() for crash in crashes[-1:] for line in crash.splitlines() if line.startswith("  File")]
    return frames[:_FRAMES_OF_A_CRASH] or output.splitlines()[-1:]


def _kill_tree(pid: int) -> None:
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
        return
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [*root.children(recursive=True), root]:
            with suppress(psutil.Error):
                process.kill()


def _resident_bytes(pid: int) -> int:
    try:
        return psutil.Process(pid).memory_info().rss
    except psutil.Error:
        return 0
