"""The worker's main loop: read a task, do it, and report."""

import os
import pickle
import threading
from io import BufferedReader, BufferedWriter

from dlu.kernels.cache import numba_settings
from experiments.config.runs import is_this_code
from experiments.runner.instance.building import Builder
from experiments.runner.machine import machine
from experiments.runner.messages import Columns, Done, Message, Precompile, RunAlone, Started, Task
from experiments.runner.worker import allocator
from experiments.runner.worker.alone import measure
from experiments.runner.worker.compiling import precompile
from experiments.runner.worker.failures import failure_row
from experiments.runner.worker.neighbours import Neighbours
from experiments.runner.worker.repetitions import time_together
from experiments.runner.worker.watch import Watch


def serve(inbox: BufferedReader, outbox: BufferedWriter) -> None:
    """Do one task after another until the supervisor closes `inbox`."""
    sending = threading.Lock()

    def send(message: Message) -> None:
        with sending:
            outbox.write(pickle.dumps(message))
            outbox.flush()

    allocator.settle()
    builder = Builder()
    watch = Watch(send)
    neighbours = Neighbours()
    send(Started(os.getpid()))
    while inbox.peek(1):
        task: Task = pickle.load(inbox)
        if task.pinned:
            neighbours.pin()
        else:
            neighbours.unpin()
        send(Columns({"machine": machine(), "numba": numba_settings()}))
        watch.has_told_of_compiling = False
        if isinstance(task.work, Precompile):  # the helpers that compile beside it will be gone before the runs
            send(_do(task, builder, watch))
            continue
        neighbours_before = len(neighbours.others())
        compiling_before = watch.seconds_compiling
        done = _do(task, builder, watch)
        done.values["neighbours"] = max(neighbours_before, len(neighbours.others()))
        send(done._replace(seconds_compiling=watch.seconds_compiling - compiling_before))


def _do(task: Task, builder: Builder, watch: Watch) -> Done:
    if not is_this_code(task.code):
        return Done({"status": "error", "message": "the worker has other code or library versions than the sweep"})
    work = task.work
    try:
        if isinstance(work, Precompile):
            precompile(work)
            return Done({})
        if isinstance(work, RunAlone):
            return Done(measure(work.run, builder, watch, task.memory_mb))
        return Done({}, timed_rows=time_together(work.runs, work.rows, builder, watch, task.memory_mb))
    except Exception as error:
        return Done(failure_row(error))
