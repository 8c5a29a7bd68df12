"""Random instances and independent oracles shared by the tests."""

import json
import math
import os
import random
import re
import signal
import subprocess
import sys
import time
import warnings
from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path

import networkx as nx
import psutil
import pytest
import yaml

import dlu
from dlu.orderings.dissection import has_metis

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("DLU_DATA_DIR") or ROOT.parent / "shared" / "data")
needs_metis = pytest.mark.skipif(not has_metis(), reason="pymetis has no build for this system")
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the real networks are not in DLU_DATA_DIR or ../shared/data")


def cases(name):
    return json.loads((ROOT / "tests" / "cases" / f"{name}.json").read_text())


def case_graph(case):
    return dlu.Graph.from_arcs(case["arcs"], nodes=range(1, case["n"] + 1))


def complete(n, directed=True):
    rng = random.Random(n)
    ends = [(s, t) for s in range(n) for t in range(n) if s < t or (directed and s > t)]
    return dlu.Graph.from_arcs([(s, t, rng.randint(1, 99)) for s, t in ends], range(n), directed=directed)


def random_graph(rng, *, negative=False, fractional=False, directed=True, centroids=False, largest=14):
    """Many zero lengths (so zero cycles), parallel arcs, loops, closed arcs; never a negative cycle."""
    n = rng.randint(1, largest)
    draw = (lambda: rng.uniform(0, 9)) if fractional else (lambda: rng.randint(0, 9))
    potential = [3 * draw() if negative else 0 for _ in range(n)]
    arcs = []
    for _ in range(rng.randint(0, rng.choice([1, 2, 5]) * n)):
        s, t = rng.randrange(n), rng.randrange(n)
        length = rng.choices([0, draw(), math.inf], [8, 11, 1])[0]
        arcs.append((s, t, length + (potential[s] - potential[t])))
    closed = rng.sample(range(n), n // 3) if centroids else []
    return dlu.Graph.from_arcs(arcs, rng.sample(range(n), n), directed=directed, centroids=closed)


def random_pairs(rng, graph):
    nodes = graph.nodes
    if rng.random() < 0.25:
        return [(s, t) for s in nodes for t in nodes]
    sources, targets = (rng.sample(nodes, rng.randint(1, len(nodes))) for _ in range(2))
    return [(rng.choice(sources), rng.choice(targets)) for _ in range(rng.randint(0, 2 * len(nodes)))]


def networkx_distances(graph, pairs):
    """A search per source. A hair on fractional lengths keeps zero cycles from rounding below 0."""
    whole = all(w == math.inf or w == int(w) for w in graph.weights)
    network, closed = graph.to_networkx().to_directed(), set(graph.centroids)
    network.remove_edges_from([(u, v) for u, v, w in network.edges(data="weight") if w == math.inf])
    has_negative = graph.weights.min(initial=0) < 0
    search = nx.single_source_bellman_ford_path_length if has_negative else nx.single_source_dijkstra_path_length
    trees = {}
    for source in {s for s, _ in pairs}:
        view = nx.restricted_view(network, [], network.out_edges(closed - {source})) if closed else network
        trees[source] = search(view, source, weight=lambda u, v, arc: arc["weight"] + (0 if whole else 1e-13))
    return [trees[s].get(t, math.inf) for s, t in pairs]


def assert_paths_are_shortest(graph, pairs, result):
    arcs, closed = graph.arcs, set(graph.centroids)
    for pair, distance, nodes, used in zip(pairs, result.distances, result.paths, result.arc_paths, strict=True):
        if distance == math.inf:
            assert nodes is None
            assert used is None
            continue
        assert (nodes[0], nodes[-1]) == tuple(pair)
        assert len(set(nodes)) == len(nodes)
        assert not closed & set(nodes[1:-1])
        for step, arc in zip(pairwise(nodes), used, strict=True):
            assert step == arcs[arc][:2] or (not graph.directed and step[::-1] == arcs[arc][:2])
        assert sum(arcs[arc][2] for arc in used) == pytest.approx(distance, abs=1e-8)


def read(folder, name, content, reader=dlu.read_graph, **options):
    """What is read, and the warnings as one text."""
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    with warnings.catch_warnings(record=True, action="always") as caught:
        return reader(folder / name, **options), " ".join(str(each.message) for each in caught)


def assert_negative_cycle(graph, cycle):
    network = graph.to_networkx()
    assert len(set(cycle)) == len(cycle)
    assert sum(network[u][v]["weight"] for u, v in pairwise([*cycle, cycle[0]])) < 0


COMMAND = str(Path(sys.executable).with_name("dlu"))
WINDOWS = sys.platform == "win32"
# A console or a group of its own gets Ctrl-C without the tests. A shell's background job would ignore it.
HEEDING_CTRL_C = (
    {"creationflags": subprocess.CREATE_NEW_CONSOLE}
    if WINDOWS
    else {"process_group": 0, "preexec_fn": partial(signal.signal, signal.SIGINT, signal.SIG_DFL)}
)
_CTRL_C_IN_CONSOLE = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="the memory of a process is measured on Linux alone")
needs_sh = pytest.mark.skipif(WINDOWS, reason="Windows has no sh")
NO_OUTPUTS = {"figures": [], "tables": []}
TINY = {"graphs": {"family": "grid", "rows": 3}, "algorithms": ["dijkstra"], "repeats": 1}
PATIENCE = 600  # seconds; only a test that would otherwise hang waits so long


def command(*arguments, **options):
    """Run the installed `dlu`, which must never show a traceback."""
    done = subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=PATIENCE, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def write_config(folder, **keys):
    (folder / "study.yaml").write_text(yaml.safe_dump(NO_OUTPUTS | keys))
    return folder / "study.yaml"


HOLD = """
import time
from pathlib import Path
import dlu

@dlu.register_metric
def hold(graph, pairs, order):
    while True:
        try:
            rows = int(Path(__file__).with_name("hold").read_text())
        except FileNotFoundError:
            return 0
        stored = Path(__file__).with_name("out").joinpath("runs.jsonl").read_bytes().splitlines()
        if graph.n == 16 and len(stored) < rows:
            return 0
        time.sleep(0.01)
"""


def write_sweep(folder):
    """A study of 40 runs, for the folder `out` beside it."""
    (folder / "hold.py").write_text(HOLD)
    methods = {"algorithms": ["dlu2", "dijkstra"], "orderings": "random", "metrics": "hold", "plugins": "hold.py"}
    return write_config(folder, graphs={"family": "grid", "rows": [4, 5]}, **methods, replicates=10)


def hold_at(folder, rows):
    """Keep that study from finishing: it waits once it has so many rows, and halfway at the latest. None lets it go."""
    if rows is None:
        (folder / "hold").unlink()
    else:
        (folder / "hold").write_text(str(rows))


def with_files_of_at_most(size):
    """What a new process calls first, so that it meets a full disk."""
    resource = pytest.importorskip("resource", reason="Windows cannot limit the size of a file")
    return partial(resource.setrlimit, resource.RLIMIT_FSIZE, (size, size))


def start(config, out, *options):
    arguments = [COMMAND, "run", config, "--out", out, *options]
    return subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **HEEDING_CTRL_C)


def send_ctrl_c(process):
    """As a terminal does, for a process that was started with `HEEDING_CTRL_C`."""
    if WINDOWS:
        subprocess.run([sys.executable, "-c", _CTRL_C_IN_CONSOLE, str(process.pid)], check=True)
    else:
        os.killpg(process.pid, signal.SIGINT)


def kill_command(process):
    """On Windows the process is only the first of the command's launchers. No worker is touched."""
    for child in psutil.Process(process.pid).children(recursive=True) if WINDOWS else ():
        with suppress(psutil.Error):
            if "-P" not in child.cmdline():
                child.kill()
    process.kill()


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def stored_lines(folder):
    path = folder / "runs.jsonl"
    return path.read_bytes().split(b"\n")[:-1] if path.exists() else []


def counts_of(frame):
    return frame[["run_id", "status", "n", "m", "q", "seed", "comparisons", "fill_ins", "scans"]].to_csv()


def block(page, language, word):
    """The first example on a page of the manual that has this word."""
    blocks = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    return next(text for text in blocks if word in text)
