"""What a worker's clock is charged with."""

from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from experiments.runner.worker import watch


def test_the_clock_stands_still_while_numba_compiles_or_an_answer_is_checked(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(watch, "perf_counter", lambda: now[0])
    sent = []
    watching = watch.Watch(sent.append)
    try:
        watching.restart_clock(timeout=10)
        for uncharged in (global_compiler_lock, watching.paused()):
            now[0] += 1
            with uncharged:
                now[0] += 100
    finally:
        for kind in ("numba:compiler_lock", "numba:compile"):
            event.unregister(kind, watching)
    assert [limits.seconds_left for limits in sent] == [10, None, 9, None, 8]
