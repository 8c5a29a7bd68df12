"""Spreading runs over local worker processes, or over a Dask cluster."""

import pickle
import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import partial
from itertools import islice
from typing import Any

from dlu.base.errors import InputError
from experiments.config.runs import Run, code_digest
from experiments.runner.heats import Finished, by_instance, run_instance
from experiments.runner.measure import Row
from experiments.runner.supervisor import Worker

Record = Callable[[Finished], None]

_IN_FLIGHT = 2000
_on_this_thread = threading.local()


def run_locally(runs: list[Run], record: Record, jobs: int) -> None:
    """Call `record` with the rows that finish together, one call at a time, before their worker goes on."""
    instances = by_instance(runs)
    workers = [Worker(jobs, pinned=jobs > 1) for _ in range(min(jobs, len(instances)))]
    pending, turn, stopping = iter(instances), threading.Lock(), threading.Event()

    def serve(worker: Worker) -> None:
        try:
            while not stopping.is_set():
                with turn:
                    members = next(pending, None)
                if members is None:
                    return
                for finished in run_instance(worker, members, code_digest()):
                    with turn:
                        if stopping.is_set() and finished[0][1]["status"] == "error":
                            return
                        record(finished)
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
    """Dask places the instances and retries those of a lost worker; each still runs in a `Worker` of ours."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask; install dlu with the extra 'cluster'") from None
    try:
        client = Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None

    def unpack(task: bytes) -> Any:
        """Dask sends a nested function by value, so the scheduler, which opens what it passes on, needs no dlu."""
        return pickle.loads(task)()

    with client:
        waiting, sent, finished = iter(by_instance(runs)), {}, as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for members in islice(waiting, count):
                future = client.submit(unpack, pickle.dumps(partial(_run_here, members, code_digest())), pure=False)
                sent[future.key] = members
                finished.add(future)

        submit(_IN_FLIGHT)
        for future in finished:
            members = sent.pop(future.key)
            try:
                rows = future.result()
            except ImportError as error:
                raise InputError(
                    f"a Dask worker lacks dlu or a package that it needs ({error}); install it there"
                ) from None
            except Exception as error:
                lost = {"status": "error", "message": f"the cluster lost this run: {error!r:.300}"}
                rows = dict.fromkeys((run.id for run in members), lost)
            record([(run, rows[run.id]) for run in members])
            future.release()
            submit(1)


def _run_here(runs: list[Run], code: str) -> dict[str, Row]:
    from distributed import get_client, get_worker
    from distributed.comm import get_address_host

    host = get_address_host(get_worker().address)
    jobs = sum(threads for address, threads in get_client().nthreads().items() if get_address_host(address) == host)
    if not hasattr(_on_this_thread, "worker"):
        _on_this_thread.worker = Worker()
    _on_this_thread.worker.jobs = max(jobs, 1)
    finished = run_instance(_on_this_thread.worker, runs, code)
    return {run.id: row | {"cluster": True} for some in finished for run, row in some}
