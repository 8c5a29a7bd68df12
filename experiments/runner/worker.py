"""The worker process: it reads pickled tasks on standard input and writes messages on standard output."""

import ctypes
import faulthandler
import gc
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from typing import Any

_PR_SET_PDEATHSIG = 1


def _die_with(parent: int) -> None:
    """On Linux the kernel sees to it, even inside a loop that holds the interpreter; elsewhere, or under
    a launcher, a thread does.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() == parent:
            return

    def poll() -> None:
        import psutil

        while psutil.pid_exists(parent):
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=poll, daemon=True).start()


def main() -> None:
    _die_with(int(sys.argv[1]))
    faulthandler.enable()
    warnings.simplefilter("ignore")  # the parent has read the same files, and has warned
    # A plugin may print or read, so the channel moves off the standard streams.
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr  # written line by line, so that it outlasts a kill
    sending = threading.Lock()

    def send(kind: str, content: Any) -> None:
        with sending:
            outbox.write(pickle.dumps((kind, content)))
            outbox.flush()

    from dlu.kernels.cache import numba_settings
    from experiments.config.runs import code_digest
    from experiments.runner.instances import Builder
    from experiments.runner.machine import machine
    from experiments.runner.measure import failure, measure
    from experiments.runner.neighbours import Neighbours
    from experiments.runner.turns import take_turns
    from experiments.runner.watch import Watch

    builder, watch, neighbours = Builder(), Watch(send), Neighbours()
    gc.freeze()
    send("process", os.getpid())
    while inbox.peek(1):
        task, arguments, code, memory_mb, pinned = pickle.load(inbox)
        neighbours.pin(pinned)
        send("values", {"machine": machine(), "numba": numba_settings()})
        before = len(neighbours.others())
        if code != code_digest():
            row = {"status": "error", "message": "the worker has other code or library versions than the sweep"}
        else:
            try:
                row = {"measure": measure, "take_turns": take_turns}[task](*arguments, builder, watch, memory_mb)  # type: ignore[operator]
            except Exception as error:
                row = failure(error, None, None, watch)
        send("done", row | {"neighbours": max(before, len(neighbours.others()))})


if __name__ == "__main__":
    main()
