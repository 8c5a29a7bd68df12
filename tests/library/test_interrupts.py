"""Ctrl-C ends a long call, and leaves a plan fit for the next."""

import gc
import itertools
import os
import signal
import subprocess
import sys
import threading
import weakref
from importlib.util import find_spec

import numpy as np
import psutil
import pytest
from support import wait_until

import dlu
from dlu.algorithms import ALGORITHMS
from dlu.algorithms.peers import hierarchies, interruptible
from dlu.base.forking import Forked, interruptibly
from dlu.formats import reading
from dlu.kernels import interrupts
from dlu.orderings import dissection
from generators import generate

OURS = [name for name, entry in ALGORITHMS.items() if entry.traits.group != "peer" and name != "acyclic-scan"]
FORKING_PEERS = ["routingkit", "igraph", "rustworkx", "aequilibrae"]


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
    with plan._prepared._solver._workspaces.lend() as workspace:
        factor = weakref.ref(workspace.x)
    del plan, workspace
    gc.collect()
    assert factor() is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ordering", "n"), [("min-degree", 3000), ("min-fill", 3000), ("amd", 20_000), ("optimal", 18), ("optimized", 60)]
)
def test_an_ordering_ends(ordering, n, press_ctrl_c):
    graph = generate("random", n=n, degree=5)
    press_ctrl_c(lambda: dlu.order(graph, ordering, [(1, 2)]))


@pytest.mark.slow
def test_a_real_signal_ends_a_search_that_would_take_minutes():
    program = """if True:
        import dlu, generators, numpy as np
        graph = generators.generate("grid", rows=300)
        dlu.solve(graph, [(1, 2)], "dijkstra")
        plan = dlu.Plan(graph, np.column_stack([graph.nodes, graph.nodes[::-1]]), algorithm="dijkstra")
        print(flush=True)
        plan.solve()
    """
    with subprocess.Popen(
        [sys.executable, "-c", program],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        try:
            child.stdout.readline()
            cpu_times = psutil.Process(child.pid).cpu_times
            start = cpu_times().user
            wait_until(lambda: cpu_times().user > start + 0.2)
            child.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in child.communicate(timeout=30)[1]
        finally:
            child.kill()


def interrupt_the_parent_and_hang():
    os.kill(os.getppid(), signal.SIGINT)
    signal.pause()


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def new_children(known):
    return set(psutil.Process().children()) - set(known)


@pytest.mark.usefixtures("press_ctrl_c")
class TestForeignCalls:
    def test_a_long_one_answers_or_raises_from_another_process(self):
        assert interruptibly(os.getpid, long=False) == os.getpid() != interruptibly(os.getpid, long=True)
        with pytest.raises(ZeroDivisionError):
            interruptibly(lambda: 1 / 0, long=True)

    def test_ctrl_c_kills_it(self):
        known = psutil.Process().children()
        with pytest.raises(KeyboardInterrupt):
            interruptibly(interrupt_the_parent_and_hang, long=True)
        assert not new_children(known)

    def test_metis_gives_the_same_order_there(self, monkeypatch):
        graph = generate("grid", rows=20)
        expected = dlu.order(graph, "nested-dissection")
        monkeypatch.setattr(dissection, "_LONG_FOR_METIS", 0)
        assert dlu.order(graph, "nested-dissection") == expected

    def test_a_long_file_is_read_there_with_its_warnings_and_errors(self, tmp_path, monkeypatch):
        path = tmp_path / "links.csv"
        path.write_text("from,to,zork\na,b,1\nb,c,2\n")
        monkeypatch.setattr(reading, "_LONG_FILE", 0)
        with pytest.warns(UserWarning, match="zork"):
            graph, summary = reading.graph_and_reading(path)
        assert graph.arcs == [("a", "b", 1), ("b", "c", 2)] and "(a guess)" in summary
        assert not graph.weights.flags.writeable
        with pytest.raises(dlu.InputError, match=r"links\.csv.*minutes"):
            dlu.read_graph(path, weight="minutes")
        monkeypatch.setattr(dlu.Graph, "__getstate__", lambda _: {"sent_by": os.getpid()})
        assert reading._read(reading.GRAPH_READERS, path, None, {"weight": "zork"})[0].sent_by != os.getpid()

    def test_a_function_keeps_its_state_there_until_ctrl_c(self):
        def make():
            numbers = itertools.count()
            return lambda then=None: then() if then else next(numbers)

        counter = Forked(make)
        assert [counter(), counter()] == [0, 1]
        with pytest.raises(KeyboardInterrupt):
            counter(interrupt_the_parent_and_hang)
        assert [counter(), counter()] == [0, 1]
        with pytest.raises(MemoryError, match="was killed"):
            counter(die)
        assert counter() == 0

    def test_a_copy_of_the_process_leaves_our_child_alone(self):
        counter = Forked(lambda: itertools.count().__next__)
        assert counter() == 0
        assert interruptibly(counter, long=True) == 0
        assert counter() == 1

    def test_without_room_for_a_copy_it_runs_here(self, monkeypatch):
        def refuse():
            raise BlockingIOError

        monkeypatch.setattr(os, "fork", refuse)
        assert interruptibly(os.getpid, long=True) == os.getpid()


def needing_its_library(algorithm):
    is_absent = not all(map(find_spec, ALGORITHMS[algorithm].traits.modules))
    return pytest.param(algorithm, marks=pytest.mark.skipif(is_absent, reason="its extra is not installed"))


@pytest.mark.usefixtures("press_ctrl_c")
class TestPeers:
    @pytest.mark.parametrize("algorithm", [needing_its_library(name) for name in FORKING_PEERS])
    def test_one_answers_alike_from_a_process_that_ends_with_the_plan(self, algorithm, monkeypatch):
        graph = generate("grid", rows=6)
        pairs = [(1, 36), (7, 7), (30, 2), (1, 36)]
        asked = {"demand": [1, 2, 3, 4], "paths": algorithm != "aequilibrae"}
        known = psutil.Process().children()
        expected = dlu.solve(graph, pairs, algorithm, **asked)
        monkeypatch.setattr(interruptible, "_LARGE_NETWORK", 0)
        plan = dlu.Plan(graph, pairs, algorithm=algorithm)
        assert len(new_children(known)) == 1
        found = plan.solve(**asked)
        assert found.loads.tolist() == expected.loads.tolist()
        assert plan.solve(2 * graph.weights).distances.tolist() == (2 * expected.distances).tolist()
        del plan
        gc.collect()
        assert not new_children(known)

    @pytest.mark.parametrize("algorithm", [needing_its_library("routingkit")])
    def test_routingkit_forks_by_its_predicted_work_and_solves_again_after_ctrl_c(self, algorithm, monkeypatch):
        graph = generate("random", n=1200, degree=6)
        pairs = [(1, 2), (3, 4)]
        known = psutil.Process().children()
        quick = dlu.Plan(graph, pairs, "min-degree", algorithm=algorithm)
        assert not new_children(known)
        real_solve = hierarchies._RoutingKit._solve
        monkeypatch.setattr(
            hierarchies._RoutingKit,
            "_solve",
            lambda self, job: interrupt_the_parent_and_hang() if job.paths else real_solve(self, job),
        )
        monkeypatch.setattr(hierarchies, "_LONG_CALL", 1e6)
        plan = dlu.Plan(graph, pairs, "min-degree", algorithm=algorithm)
        assert new_children(known)
        with pytest.raises(KeyboardInterrupt):
            plan.solve(paths=True)
        assert not new_children(known)
        assert plan.solve().distances.tolist() == quick.solve().distances.tolist()
