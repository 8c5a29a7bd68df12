"""Spreading runs over worker processes on this machine."""

import threading
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import partial

from experiments.config.runs import Run, this_code
from experiments.runner.machine import usable_cores
from experiments.runner.parent.compiling import Compilation
from experiments.runner.parent.supervisor import OnCompile, Worker
from experiments.runner.parent.together import Record, by_instance, run_instance

_MOST_COMPILERS = 8  # each takes some hundreds of MiB
_SECONDS_PER_WAIT = 0.1  # On Windows, Ctrl-C does not end a wait without a time-out.


def run_locally(runs: list[Run], record: Record, jobs: int, on_compile: OnCompile) -> None:
    """Run `jobs` instances at once, each in a worker process that a thread supervises.

    First their kernels are compiled, on the idle cores too.
    `record` is given the rows that finish together, one call at a time, before their worker goes on.
    """
    instances = by_instance(runs)
    pending = iter(instances)
    lock = threading.Lock()  # guards `pending` and `record`
    stopping = threading.Event()
    compilation = Compilation(runs, on_compile)
    new_worker = partial(Worker, this_code(), stopping, jobs, compilation.on_compile)
    workers = [new_worker() for _ in range(min(jobs, len(instances)))]
    compilers = min(len(usable_cores()), len(compilation), _MOST_COMPILERS)
    helpers = [new_worker() for _ in range(compilers - len(workers))]
    compiled = threading.Barrier(len(workers) + len(helpers))

    def help_compile(helper: Worker) -> None:
        compilation.help(helper)
        compiled.wait()

    def keep_busy(worker: Worker) -> None:
        try:
            compilation.lead(worker)
            compiled.wait()
            while True:
                with lock:
                    instance_runs = next(pending, None)
                if instance_runs is None:
                    return
                for finished in run_instance(worker, instance_runs):
                    with lock:
                        record(finished)
        finally:
            worker.close()

    with ThreadPoolExecutor(compiled.parties) as threads:
        try:
            futures = [threads.submit(keep_busy, worker) for worker in workers]
            futures += [threads.submit(help_compile, helper) for helper in helpers]
            running = set(futures)
            while running:
                done, running = wait(running, _SECONDS_PER_WAIT, return_when=FIRST_EXCEPTION)
                for future in done:
                    future.result()
        finally:
            stopping.set()
            compiled.abort()
