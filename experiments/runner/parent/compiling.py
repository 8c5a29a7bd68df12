"""Which kernels a study needs, and sharing the work of compiling them among workers."""

import threading
from collections.abc import Iterator

from dlu.algorithms import ALGORITHMS
from experiments.config.runs import Run
from experiments.runner.messages import Precompile
from experiments.runner.parent.supervisor import OnCompile, Worker

_TABLE_PATTERNS = ("all", "zones", "block", "tree")


class Compilation:
    """The workers that will time the study precompile its methods. Helpers join them once anything must be compiled.

    So a study whose kernels are all cached starts no further process. Each worker is driven by a thread of its own.
    """

    def __init__(self, runs: list[Run], on_compile: OnCompile) -> None:
        self._waiting = _precompiles_for(runs)[::-1]  # a stack
        self._on_compile = on_compile
        self._helpers_may_look = threading.Event()

    def __len__(self) -> int:
        """The number of tasks that no worker has taken."""
        return len(self._waiting)

    def on_compile(self, name: str, begins: bool) -> None:
        """What the workers report to."""
        self._helpers_may_look.set()
        self._on_compile(name, begins)

    def lead(self, worker: Worker) -> None:
        """Precompile until nothing is left."""
        try:
            while True:
                try:
                    work = self._waiting.pop()
                except IndexError:  # testing first would race with the other threads
                    return
                worker.precompile(work)
        finally:
            self._helpers_may_look.set()

    def help(self, worker: Worker) -> None:
        """Wait for a sign of compiling, and then join in. The worker's process is gone when this returns."""
        self._helpers_may_look.wait()
        try:
            self.lead(worker)
        finally:
            worker.close()


def _precompiles_for(runs: list[Run]) -> list[Precompile]:
    """Each once. The orderings stand between the timed and the counted solves, so that workers seldom share kernels."""
    distinct = {repr(work): work for run in runs for work in _precompiles_of(run)}
    stages = ["solve", "order", "count", "census"]
    return sorted(distinct.values(), key=lambda work: stages.index(work.stage))


def _precompiles_of(run: Run) -> Iterator[Precompile]:
    algorithm = run.algorithm
    for ordering in run.orderings:
        if ordering.kind != "file" and not ordering.is_users_function:
            yield Precompile("order", ordering.name)
    traits = ALGORITHMS[algorithm.name].traits
    if traits.group in ("peer", "plugin") or traits.plans_ahead:  # what `auto` picks depends on the instance
        return
    if run.counts_only:
        yield Precompile("census", algorithm.name, algorithm.options)
        return
    is_table = run.instance.pairs.name in _TABLE_PATTERNS
    yield Precompile("solve", algorithm.name, algorithm.options, run.paths, run.loads, is_table)
    yield Precompile("count", algorithm.name, algorithm.options, run.paths, run.loads, is_table)
