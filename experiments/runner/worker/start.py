"""The start of a worker process, which reads pickled tasks on standard input and answers on standard output."""

import ctypes
import faulthandler
import glob
import os
import signal
import sys
import threading
import time
import warnings
from io import BufferedReader, BufferedWriter

from experiments.runner.imports import lasting_imports

_PR_SET_PDEATHSIG = 1
_SYNCHRONIZE, _FOREVER, _ONCE = 0x100000, -1, 8  # Windows' SYNCHRONIZE, INFINITE and WT_EXECUTEONLYONCE
_STDIN, _STDOUT, _STDERR = 0, 1, 2
_SECONDS_BETWEEN_LOOKS = 0.5


def main() -> None:
    """Serve the process whose id is the first argument."""
    _die_with(parent=int(sys.argv[1]))
    _find_libraries_as(parents_path=sys.argv[3:])
    faulthandler.enable(all_threads=False)  # The thread that watches the parent would be listed first.
    warnings.simplefilter("ignore")  # the parent has read the same files, and has warned
    inbox, outbox = _take_over_standard_streams()

    # Only now, because the imports are slow and may print.
    with lasting_imports():
        from experiments.runner.worker.tasks import serve

    serve(inbox, outbox)


def _die_with(parent: int) -> None:
    """Make sure that this process does not outlive the parent.

    Linux and Windows can end it even inside a loop that holds the interpreter. On other systems, or if a launcher
    stands between the two processes on Linux, a thread watches the parent.
    """
    if sys.platform == "win32":
        kernel = ctypes.windll.kernel32
        handle, wait = ctypes.c_void_p(kernel.OpenProcess(_SYNCHRONIZE, False, parent)), ctypes.c_void_p()
        if handle and kernel.RegisterWaitForSingleObject(
            ctypes.byref(wait), handle, kernel.ExitProcess, None, _FOREVER, _ONCE
        ):
            return
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() == parent:
            return

    def exit_after_parent() -> None:
        import psutil

        while psutil.pid_exists(parent):
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        os._exit(1)

    threading.Thread(target=exit_after_parent, daemon=True).start()


def _find_libraries_as(parents_path: list[str]) -> None:
    """Add those of the parent's folders into which pip has installed anything, and keep to the parent's order."""
    shared = [folder for folder in parents_path if folder in sys.path[:-1] or glob.glob("*.dist-info", root_dir=folder)]
    sys.path[:] = dict.fromkeys([*shared, *sys.path])


def _take_over_standard_streams() -> tuple[BufferedReader, BufferedWriter]:
    """Return private copies of standard input and output, so that a plugin cannot read or garble a message.

    From here on, standard input is empty and whatever is printed goes to standard error.
    """
    inbox = os.fdopen(os.dup(_STDIN), "rb")
    outbox = os.fdopen(os.dup(_STDOUT), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), _STDIN)
    os.dup2(_STDERR, _STDOUT)
    sys.stdout = sys.stderr  # which is flushed line by line, so that a kill loses nothing
    return inbox, outbox
