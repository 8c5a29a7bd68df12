"""Spreading runs over local worker processes, or over a Dask cluster."""

import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any

from dlu.errors import InputError
from experiments.runner.machine import usable_cores
from experiments.runner.spec import Run, code_digest
from experiments.runner.supervisor import Worker

Record = Callable[[Run, dict[str, Any]], None]

_IN_FLIGHT = 2000
_on_this_thread = threading.local()


def run_locally(runs: list[Run], record: Record, jobs: int) -> None:
    """Call `record` for each run, one call at a time, before its worker takes the next."""
    cores = usable_cores()
    workers = [Worker(jobs, cores[i % len(cores)] if jobs > 1 else None) for i in range(min(jobs, len(runs)))]
    pending, turn, stopping = iter(runs), threading.Lock(), threading.Event()

    def serve(worker: Worker) -> None:
        try:
            while not stopping.is_set():
                with turn:
                    run = next(pending, None)
                if run is None:
                    return
                outcome = worker.run(run, code_digest())
                with turn:
                    if not (stopping.is_set() and outcome["status"] == "error"):
                        record(run, outcome)
        finally:
            worker.close()

    with ThreadPoolExecutor(jobs) as threads:
        futures = []
        try:
            futures += [threads.submit(serve, worker) for worker in workers]
            for finished in wait(futures, return_when=FIRST_EXCEPTION).done:
                finished.result()
        finally:
            stopping.set()
            while wait(futures, timeout=0.02).not_done:
                for worker in workers:
                    worker.kill()


def run_on_cluster(runs: list[Run], record: Record, address: str) -> None:
    """Dask places the runs and retries those of a lost worker; each still runs in a `Worker` of ours."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask; install dlu with the extra 'cluster'") from None
    try:
        client = Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        waiting, sent, finished = iter(runs), {}, as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for run in islice(waiting, count):
                future = client.submit(_run_here, run, code_digest(), pure=False)
                sent[future.key] = run
                finished.add(future)

        submit(_IN_FLIGHT)
        for future in finished:
            try:
                outcome = future.result()
            except Exception as error:
                outcome = {"status": "error", "message": f"the cluster lost this run: {error!r:.300}"}
            record(sent.pop(future.key), outcome)
            future.release()
            submit(1)


def _run_here(run: Run, code: str) -> dict[str, Any]:
    from distributed import get_worker

    if not hasattr(_on_this_thread, "worker"):
        _on_this_thread.worker = Worker(get_worker().state.nthreads)
    return _on_this_thread.worker.run(run, code) | {"cluster": True}
