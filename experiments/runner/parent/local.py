"""Spreading runs over local worker processes, or over a Dask cluster."""

import pickle
import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from dlu.base.errors import InputError
from experiments.config.runs import Run, code_digest
from experiments.runner.machine import usable_cores
from experiments.runner.parent.compiling import Compilation
from experiments.runner.parent.supervisor import OnCompile, Worker
from experiments.runner.parent.together import Finished, RunAndRow, by_instance, run_instance
from experiments.store.columns import Row

if TYPE_CHECKING:
    from distributed import Client, Future

Record = Callable[[Finished], None]

_SECONDS_BETWEEN_KILLS = 0.02
_MOST_COMPILERS = 8  # each takes some hundreds of MiB
_SECONDS_TO_CONNECT = 15
_MOST_TASKS_SUBMITTED = 2000
_on_this_thread = threading.local()


def run_locally(runs: list[Run], record: Record, jobs: int, on_compile: OnCompile) -> None:
    """Run `jobs` instances at once, each in a worker process that a thread supervises.

    First their kernels are compiled, on the idle cores too.
    `record` is given the rows that finish together, one call at a time, before their worker goes on.
    """
    instances = by_instance(runs)
    pending = iter(instances)
    lock = threading.Lock()  # guards `pending` and `record`
    stopping = threading.Event()
    compilation = Compilation(runs, on_compile, stopping.is_set)
    new_worker = partial(Worker, jobs, pinned=jobs > 1, on_compile=compilation.on_compile)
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
            while not stopping.is_set():
                with lock:
                    instance_runs = next(pending, None)
                if instance_runs is None:
                    return
                for finished in run_instance(worker, instance_runs, code_digest()):
                    with lock:
                        if stopping.is_set() and finished[0].row["status"] == "error":
                            return  # we killed the worker, so the run is not at fault
                        record(finished)
        finally:
            worker.close()

    with ThreadPoolExecutor(compiled.parties) as threads:
        futures = []
        try:
            futures += [threads.submit(keep_busy, worker) for worker in workers]
            futures += [threads.submit(help_compile, helper) for helper in helpers]
            for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                future.result()
        finally:
            stopping.set()
            compiled.abort()
            # A thread may start another process before it sees `stopping`, so one kill is not enough.
            while wait(futures, timeout=_SECONDS_BETWEEN_KILLS).not_done:
                for worker in workers + helpers:
                    worker.kill()


def run_on_cluster(runs: list[Run], record: Record, address: str) -> None:
    """Make each instance a Dask task, which runs in a `Worker` of ours. Dask retries those of a machine it loses."""
    client = _connect(address)
    from distributed import as_completed

    # The scheduler unpickles what it passes on, and may lack dlu. So a task travels as bytes, and this function
    # is nested because Dask then sends its code and not its name.
    def call_pickled(task: bytes) -> dict[str, Row]:
        return pickle.loads(task)()

    with client:
        pending = iter(by_instance(runs))
        submitted: dict[str, list[Run]] = {}  # by the key of their future
        futures = as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for instance_runs in islice(pending, count):
                task = pickle.dumps(partial(_run_here, instance_runs, code_digest()))
                future = client.submit(call_pickled, task, pure=False)
                submitted[future.key] = instance_runs
                futures.add(future)

        submit(_MOST_TASKS_SUBMITTED)
        for future in futures:
            record(_rows_of(future, submitted.pop(future.key)))
            future.release()
            submit(1)


def _connect(address: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install dlu with the extra 'cluster'") from None
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None


def _rows_of(future: "Future", runs: list[Run]) -> Finished:
    """The rows of a finished task. If Dask gave the task up, each of its runs is an error."""
    try:
        rows = future.result()
    except ImportError as error:
        raise InputError(f"a Dask worker lacks dlu or a package that it needs ({error}); install it there") from None
    except Exception as error:
        lost = {"status": "error", "message": f"the cluster lost this run: {error!r:.300}"}
        return [RunAndRow(run, lost) for run in runs]
    return [RunAndRow(run, rows[run.id]) for run in runs]


def _run_here(runs: list[Run], code: str) -> dict[str, Row]:
    """A Dask task: the rows of one instance, by run id. Each thread of Dask's keeps a `Worker` between tasks."""
    jobs = _dask_threads_on_this_host()
    if not hasattr(_on_this_thread, "worker"):
        _on_this_thread.worker = Worker()
    worker = _on_this_thread.worker
    worker.jobs = max(jobs, 1)
    return {run.id: row | {"cluster": True} for finished in run_instance(worker, runs, code) for run, row in finished}


def _dask_threads_on_this_host() -> int:
    from distributed import get_client, get_worker
    from distributed.comm import get_address_host

    host = get_address_host(get_worker().address)
    return sum(threads for address, threads in get_client().nthreads().items() if get_address_host(address) == host)
