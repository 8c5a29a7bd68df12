"""Letting Ctrl-C end a long call of other people's compiled code, which never looks for a signal."""

import os
import pickle
import signal
import threading
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import BinaryIO, NoReturn, TypeVar

Answer = TypeVar("Answer")


def interruptibly(call: Callable[[], Answer], *, long: bool) -> Answer:
    """What `call` returns or raises. It must change nothing, since a `long` one runs in a copy of this process.

    That takes some milliseconds, so `long` should mean half a second or more.
    """
    if not long or not hasattr(os, "fork") or not _hears_ctrl_c():
        return call()
    reading, writing = os.pipe()
    with open(reading, "rb") as inbox, open(writing, "wb") as outbox, ExitStack() as at_end:
        # Ctrl-C waits until the child is sure to be killed. The child never hears it.
        blocked_before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            child = _fork()
            if child == 0:
                _answer(call, outbox)
            if child is not None:
                at_end.callback(_kill, child)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked_before)
        if child is None:
            return call()
        outbox.close()
        try:
            answer, error = pickle.load(inbox)
        except (EOFError, pickle.UnpicklingError):
            raise MemoryError("the process that did this work was killed, probably for lack of memory") from None
    if error is not None:
        raise error
    return answer


def _hears_ctrl_c() -> bool:
    return threading.current_thread() is threading.main_thread() and callable(signal.getsignal(signal.SIGINT))


def _fork() -> int | None:
    """The child's id, or 0 in the child. None if the system has no room for one."""
    try:
        # Python warns that other threads may hold locks. The child takes none of theirs.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            return os.fork()
    except OSError:
        return None


def _kill(child: int) -> None:
    with suppress(ProcessLookupError, ChildProcessError):  # A program that ignores SIGCHLD has no child to wait for.
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


def _answer(call: Callable[[], object], outbox: BinaryIO) -> NoReturn:
    try:
        try:
            outcome = call(), None
        except Exception as error:
            outcome = None, error  # type: ignore[assignment]
        pickle.dump(outcome, outbox, pickle.HIGHEST_PROTOCOL)
        outbox.flush()
    finally:
        os._exit(0)
