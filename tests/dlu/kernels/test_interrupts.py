"""Ctrl-C ends a long call, and leaves a plan fit for the next."""

import gc
import signal
import subprocess
import sys
import threading
import weakref

import numpy as np
import psutil
import pytest
from support import HEEDING_CTRL_C, send_ctrl_c, wait_until

import dlu
from dlu.algorithms import ALGORITHMS
from dlu.kernels import interrupts
from generators import generate

OURS = [name for name, entry in ALGORITHMS.items() if entry.traits.group != "peer" and name != "acyclic-scan"]


@pytest.fixture
def press_ctrl_c(monkeypatch):
    """A function that makes a call, with Ctrl-C pressed as a kernel stops for its first check."""

    def check():
        if threading.current_thread() is threading.main_thread():
            signal.raise_signal(signal.SIGINT)
        real_check()

    def interrupt(call):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(interrupts, "check", check)
            call()

    real_check = interrupts.check
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield interrupt
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="module")
def instance():
    graph = generate("random", n=600, degree=16)
    pairs = np.random.default_rng(0).choice(graph.nodes, (8000, 2))
    return graph, pairs, dlu.solve(graph, pairs, "scipy-dijkstra").distances.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", OURS)
def test_a_solve_ends_and_the_plan_solves_again(algorithm, instance, press_ctrl_c):
    graph, pairs, expected = instance
    plan = dlu.Plan(graph, pairs, "natural", algorithm=algorithm)
    press_ctrl_c(plan.solve)
    assert plan.solve().distances.tolist() == expected


@pytest.mark.slow
def test_an_interrupted_solve_stops_its_threads_and_frees_its_factor(instance, press_ctrl_c):
    graph, pairs, expected = instance
    plan = dlu.Plan(graph, pairs, "natural", threads=2)
    press_ctrl_c(plan.solve)
    assert plan.solve().distances.tolist() == expected
    [workspace] = plan._prepared._solver._spare
    factor = weakref.ref(workspace.double.x)
    del plan, workspace
    gc.collect()
    assert factor() is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ordering", "n"),
    [
        ("min-degree", 3000),
        ("min-fill", 3000),
        ("amd", 20_000),
        ("flow-dissection", 3000),
        ("optimal", 18),
        ("optimized", 60),
    ],
)
def test_an_ordering_ends(ordering, n, press_ctrl_c):
    graph = generate("random", n=n, degree=5)
    press_ctrl_c(lambda: dlu.order(graph, ordering, [(1, 2)]))


@pytest.mark.slow
def test_a_real_signal_ends_a_search_that_would_take_minutes():
    program = """if True:
        import dlu, generators, os, numpy as np
        graph = generators.generate("grid", rows=300)
        dlu.solve(graph, [(1, 2)], "dijkstra")
        plan = dlu.Plan(graph, np.column_stack([graph.nodes, graph.nodes[::-1]]), algorithm="dijkstra")
        print(os.getpid(), flush=True)
        plan.solve()
    """
    with subprocess.Popen(
        [sys.executable, "-c", program],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        **HEEDING_CTRL_C,
    ) as child:
        try:
            pid = int(child.stdout.readline())  # On Windows the child may be only a launcher.
            cpu_times = psutil.Process(pid).cpu_times
            start = cpu_times().user
            wait_until(lambda: cpu_times().user > start + 0.2)
            send_ctrl_c(child)
            wait_until(lambda: child.poll() is not None or cpu_times().user > start + 15)
            assert child.poll() is not None
            assert b"KeyboardInterrupt" in child.stderr.read()
        finally:
            child.kill()
