"""Letting Ctrl-C end a long call of other people's compiled code, which never looks for a signal.

The call runs in a copy of this process, which can be killed. That takes some milliseconds, so it is for calls of
half a second or more. Its answer, its exception and its warnings come back.
"""

import os
import pickle
import signal
import socket
import threading
import warnings
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from io import BufferedRWPair
from typing import Any, NamedTuple, NoReturn, TypeVar

Answer = TypeVar("Answer")
Function = Callable[..., Any]


def forking_helps() -> bool:
    """Whether Ctrl-C would wait for a foreign call in this thread, and a fork is to be had."""
    is_main_thread = threading.current_thread() is threading.main_thread()
    return hasattr(os, "fork") and is_main_thread and callable(signal.getsignal(signal.SIGINT))


def interruptibly(call: Callable[[], Answer], *, long: bool) -> Answer:
    """What `call` returns or raises. It must change nothing, since a `long` one runs in a copy of this process."""
    if long and forking_helps():
        return Forked(lambda: call)()
    return call()


class Forked:
    """The function that `make` returns. It is made in a copy of this process, and keeps its state there.

    After Ctrl-C, the next call makes it again. Where the system has no room for a copy, it is made here.
    """

    def __init__(self, make: Callable[[], Function]) -> None:
        self._make = make
        self._lock = threading.Lock()
        self._start()

    def __call__(self, *arguments: Any) -> Any:
        with self._lock:
            if isinstance(self._function, _Child) and not self._function.is_usable():
                self._start()
            return self._function(*arguments)

    def _start(self) -> None:
        child = _Child()
        self._function: Function = child if child.start(self._make) else self._make()


class _Child:
    """A process that answers calls. It is killed with this object, or when a wait for it ends without an answer."""

    def start(self, make: Callable[[], Function]) -> bool:
        """False if the system has no room for it."""
        self._parent = os.getpid()
        ours, theirs = socket.socketpair()
        with ours, theirs:  # Each stays open until its stream is closed too.
            # Ctrl-C waits until the child is sure to be killed. The child never hears it.
            blocked_before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            try:
                child = _fork()
                if child is None:
                    return False
                if child == 0:
                    ours.close()
                    _serve(make, theirs.makefile("rwb"))
                self._stream = ours.makefile("rwb")
                self._kill = weakref.finalize(self, _kill, child, self._parent, self._stream)
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, blocked_before)
        self()  # The first call makes the function.
        return True

    def is_usable(self) -> bool:
        """False once a call has gone unanswered, and in a process that only inherited this object."""
        return not self._owes_answer and os.getpid() == self._parent

    def __call__(self, *arguments: Any) -> Any:
        self._owes_answer = True
        try:
            _send(arguments, self._stream)
            outcome = pickle.load(self._stream)
        except (EOFError, ConnectionError, pickle.UnpicklingError):
            self._kill()
            raise MemoryError("the process that did this work was killed, probably for lack of memory") from None
        except BaseException:  # such as Ctrl-C
            self._kill()
            raise
        self._owes_answer = False
        for warning in outcome.warnings:
            warnings.showwarning(*warning)
        if outcome.error is not None:
            raise outcome.error
        return outcome.answer


class _Outcome(NamedTuple):
    answer: Any
    error: Exception | None
    warnings: list[tuple[Any, ...]]  # the arguments of `showwarning`, for those that passed the filters


def _fork() -> int | None:
    """The child's id, or 0 in the child. None if the system has no room for one."""
    try:
        # Python warns that other threads may hold locks. The child takes none of theirs.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            return os.fork()
    except OSError:
        return None


def _kill(child: int, parent: int, stream: BufferedRWPair) -> None:
    if os.getpid() != parent:
        return
    with suppress(ProcessLookupError, ChildProcessError):  # A program that ignores SIGCHLD has no child to wait for.
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
    with suppress(OSError):  # Part of a message may be unsent.
        stream.close()


def _serve(make: Callable[[], Function], stream: BufferedRWPair) -> NoReturn:
    """The child's life. It also ends if the parent does, as the stream then fails."""
    function: Function

    def set_up() -> None:
        nonlocal function
        function = make()

    function = set_up
    try:
        while True:
            call = partial(function, *pickle.load(stream))
            _send(_outcome(call), stream)
    finally:
        os._exit(0)


def _outcome(call: Callable[[], Any]) -> _Outcome:
    answer = error = None
    with warnings.catch_warnings(record=True) as caught:
        try:
            answer = call()
        except Exception as raised:
            error = raised
    return _Outcome(answer, error, [(each.message, each.category, each.filename, each.lineno) for each in caught])


def _send(message: object, stream: BufferedRWPair) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()
