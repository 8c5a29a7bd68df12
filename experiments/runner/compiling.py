"""Sharing a study's rehearsals among workers, from the parent's side."""

import threading
from collections.abc import Callable

from experiments.config.runs import Run, code_digest
from experiments.runner.rehearsals import rehearsals_for
from experiments.runner.supervisor import OnCompile, Worker


class Compilation:
    """The workers that will time the study rehearse its methods. Helpers join them once anything must be compiled.

    So a study whose kernels are all cached starts no further process. Each worker is driven by a thread of its own.
    """

    def __init__(self, runs: list[Run], on_compile: OnCompile, is_stopping: Callable[[], bool]) -> None:
        self._waiting = rehearsals_for(runs)[::-1]  # a stack
        self._on_compile = on_compile
        self._is_stopping = is_stopping
        self._helpers_may_look = threading.Event()

    def __len__(self) -> int:
        """The number of rehearsals that no worker has taken."""
        return len(self._waiting)

    def on_compile(self, name: str, begins: bool) -> None:
        """What the workers report to."""
        self._helpers_may_look.set()
        self._on_compile(name, begins)

    def lead(self, worker: Worker) -> None:
        """Rehearse until nothing is left."""
        try:
            while not self._is_stopping():
                try:
                    rehearsal = self._waiting.pop()
                except IndexError:  # testing first would race with the other threads
                    return
                worker.rehearse(rehearsal, code_digest())
        finally:
            self._helpers_may_look.set()

    def help(self, worker: Worker) -> None:
        """Wait for a sign of compiling, and then join in. The worker's process is gone when this returns."""
        self._helpers_may_look.wait()
        try:
            self.lead(worker)
        finally:
            worker.close()
