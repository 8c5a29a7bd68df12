"""Spreading runs over a Dask cluster. Each instance is a task, which runs in a `Worker` of ours."""

import pickle
import secrets
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from dlu.base.errors import InputError
from experiments.config.runs import Code, Run, this_code
from experiments.runner.parent.supervisor import Stopped, Worker
from experiments.runner.parent.together import Finished, Record, RunAndRow, by_instance, run_instance
from experiments.store.columns import Row

if TYPE_CHECKING:
    from distributed import Client, Future

_SECONDS_TO_CONNECT = 15
_SECONDS_BETWEEN_LOOKS = 2
_MOST_TASKS_SUBMITTED = 2000
_NO_WORKERS = "The Dask cluster has no workers. The study waits for one; Ctrl-C stops it, and keeps the finished runs."


def run_on_cluster(runs: list[Run], record: Record, address: str, say: Callable[[str], None]) -> None:
    """Dask retries the tasks of a machine that it loses."""
    client = _connect(address)
    from distributed import as_completed

    # The scheduler unpickles what it passes on, and may lack dlu. So a call travels as bytes, and this function
    # is nested because Dask then sends its code and not its name.
    def call_pickled(call: bytes) -> Any:
        return pickle.loads(call)()

    study = f"dlu{secrets.token_hex(8)}"  # the keys of its tasks start with this
    pending = enumerate(by_instance(runs))
    submitted: dict[Future, list[Run]] = {}
    futures = as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for number, instance_runs in islice(pending, count):
            task = pickle.dumps(partial(_run_here, study, instance_runs, this_code()))
            future = client.submit(call_pickled, task, key=f"{study}-{number}")
            submitted[future] = instance_runs
            futures.add(future)

    with client:
        threading.Thread(target=_say_when_without_workers, args=(client, say), daemon=True).start()
        try:
            submit(_MOST_TASKS_SUBMITTED)
            for future in futures:
                finished = _rows_of(future, submitted.pop(future))
                if client.status != "running":
                    raise ConnectionError(f"the Dask scheduler at {address} no longer answers")
                record(finished)
                future.release()
                submit(1)
        finally:
            if client.status == "running":  # Otherwise each `_Guest` will notice by itself.
                client.cancel(list(submitted))
                client.run(call_pickled, pickle.dumps(partial(_leave, study)), on_error="ignore")


def _connect(address: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install dlu with the extra 'cluster'") from None
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None


def _say_when_without_workers(client: "Client", say: Callable[[str], None]) -> None:
    """The main thread cannot, as it may be waiting for a result that was lost with its worker."""
    had_workers = True
    with suppress(Exception):  # The client has been closed.
        while client.status == "running":
            has_workers = bool(client.nthreads())
            if had_workers and not has_workers:
                say(_NO_WORKERS)
            had_workers = has_workers
            time.sleep(_SECONDS_BETWEEN_LOOKS)


def _rows_of(future: "Future", runs: list[Run]) -> Finished:
    """The rows of a finished task. If Dask gave the task up, each of its runs is an error."""
    try:
        rows = future.result()
    except ImportError as error:
        raise InputError(f"a Dask worker lacks dlu or a package that it needs ({error}); install it there") from None
    except Exception as error:
        lost: Row = {"status": "error", "message": f"the cluster lost this run: {error!r:.300}"}
        return [RunAndRow(run, lost) for run in runs]
    return [RunAndRow(run, rows[run.id]) for run in runs]


# The rest runs within a Dask worker.


class _Guest:
    """One study's workers, one for each thread of Dask's. No other study gets them, as they hold what it has loaded."""

    def __init__(self) -> None:
        self.stopping = threading.Event()
        self.workers: dict[int, Worker] = {}


_guests: dict[str, _Guest] = {}
_guests_lock = threading.Lock()


def _run_here(study: str, runs: list[Run], code: Code) -> dict[str, Row]:
    """A Dask task: the rows of one instance, by run id."""
    from distributed import Reschedule

    worker = _worker_for(study, code)
    worker.jobs = max(_dask_threads_on_this_host(), 1)
    try:
        finished = [each for together in run_instance(worker, runs) for each in together]
    except Stopped:  # If the study still wants this task, it began just as the study seemed to be over.
        raise Reschedule from None
    return {run.id: row | {"cluster": True} for run, row in finished}


def _worker_for(study: str, code: Code) -> Worker:
    from distributed import get_client

    with _guests_lock:
        if study not in _guests:
            _guests[study] = _Guest()
            threading.Thread(target=_leave_when_over, args=(study, _guests[study], get_client()), daemon=True).start()
        guest = _guests[study]
        thread = threading.get_ident()
        if thread not in guest.workers:
            guest.workers[thread] = Worker(code, guest.stopping)
        return guest.workers[thread]


def _leave_when_over(study: str, guest: _Guest, client: "Client") -> None:
    """A command that is killed cannot say so, but the scheduler then drops its tasks."""
    with suppress(Exception):  # The scheduler is gone.
        while not guest.stopping.wait(_SECONDS_BETWEEN_LOOKS):
            if not any(str(key).startswith(study) for keys in client.processing().values() for key in keys):
                break
    _leave(study)


def _leave(study: str) -> None:
    """End the study's workers."""
    with _guests_lock:
        guest = _guests.pop(study, None)
        if guest is not None:
            guest.stopping.set()
            for worker in guest.workers.values():
                worker.close()


def _dask_threads_on_this_host() -> int:
    from distributed import get_client, get_worker
    from distributed.comm import get_address_host

    host = get_address_host(get_worker().address)
    return sum(threads for address, threads in get_client().nthreads().items() if get_address_host(address) == host)
