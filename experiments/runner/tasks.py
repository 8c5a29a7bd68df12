"""The worker's main loop: read a task, do it, and report."""

import os
import pickle
import threading
from io import BufferedReader, BufferedWriter

from dlu.kernels.cache import numba_settings
from experiments.config.runs import code_digest
from experiments.runner.failures import failure_row
from experiments.runner.instances import Builder
from experiments.runner.machine import machine
from experiments.runner.measure import measure
from experiments.runner.messages import Columns, Done, Message, RunAlone, Started, Task
from experiments.runner.neighbours import Neighbours
from experiments.runner.turns import take_turns
from experiments.runner.watch import Watch


def serve(inbox: BufferedReader, outbox: BufferedWriter) -> None:
    """Do one task after another until the supervisor closes `inbox`."""
    sending = threading.Lock()

    def send(message: Message) -> None:
        with sending:
            outbox.write(pickle.dumps(message))
            outbox.flush()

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
        neighbours_before = len(neighbours.others())
        done = _do(task, builder, watch)
        done.values["neighbours"] = max(neighbours_before, len(neighbours.others()))
        send(done)


def _do(task: Task, builder: Builder, watch: Watch) -> Done:
    if task.code != code_digest():
        return Done({"status": "error", "message": "the worker has other code or library versions than the sweep"})
    work = task.work
    try:
        if isinstance(work, RunAlone):
            return Done(measure(work.run, builder, watch, task.memory_mb))
        return Done({}, timed_rows=take_turns(work.runs, work.rows, builder, watch, task.memory_mb))
    except Exception as error:
        return Done(failure_row(error, watch))
