"""The memory that a solve works in."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from dlu.algorithms.tuned.sparse.factor import AugmentedGraph
from dlu.algorithms.tuned.sparse.paths import Buffers
from dlu.algorithms.tuned.sparse.unpack import Unpacked
from dlu.base.arrays import Array, doubled
from dlu.kernels.jit import Compiled
from dlu.kernels.unchecked import COPIED

_SPARE_ARCS = 1024  # added to each buffer, so that none starts empty

Kept = TypeVar("Kept")


class Workspace:
    """What one solve leaves to the next: its arrays, and what it learned about the lengths and the paths."""

    def __init__(self, graph: AugmentedGraph) -> None:
        self.height = graph.pattern.height
        self.double = graph.new_memory()
        self.single = graph.in_single_precision(self.double)
        self.spans = np.empty((graph.shortcuts, 2), np.uint32)  # see `Unpacked`
        self.expected_path_arcs = 0
        self.needs_double_precision = False  # set once a distance has been too long for single precision
        self._shortcut_loads = np.empty(graph.shortcuts)
        self._kept: dict[Hashable, Any] = {}

    def kept(self, key: Hashable, make: Callable[..., Kept], *arguments: Any) -> Kept:
        """What `make(*arguments)` returned in the first solve that asked for this key."""
        if key not in self._kept:
            self._kept[key] = make(*arguments)
        return self._kept[key]

    def no_loads(self) -> Array:
        """A zero for each shortcut."""
        self._shortcut_loads.fill(0.0)
        return self._shortcut_loads


class PathWriter:
    """Runs the kernels that write one solve's paths, and enlarges their buffers whenever they run out of room."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._used = 0
        workspace.spans[:] = 0
        paths = np.empty(workspace.expected_path_arcs + _SPARE_ARCS, np.uint32)
        unpacked = Unpacked(
            spans=workspace.spans,
            arcs=np.empty(len(workspace.spans) // 2 + _SPARE_ARCS, np.uint32),
            used=np.zeros(1, np.int64),
            stack=np.empty(2 * workspace.height + 3, np.int64),  # two items wait at each depth; a split pushes three
        )
        self._buffers = Buffers(paths, unpacked)

    def write(self, kernel: Compiled, items: int, *arguments: object) -> None:
        """Call `kernel(*arguments, buffers, first, used)` until it has written all its items."""
        done = 0
        while True:
            done, self._used = kernel(*arguments, self._buffers, done, self._used)
            if done == items:
                return
            self._enlarge()

    def finish(self) -> Array:
        """Return the arcs of all the paths. The next solve will expect an eighth more."""
        self._workspace.expected_path_arcs = self._used + self._used // 8
        return self._buffers.paths[: self._used]

    def _enlarge(self) -> None:
        """Double one buffer. A kernel does not say which was full, so the unpacked arcs are kept half empty."""
        paths, unpacked = self._buffers
        if 2 * (unpacked.used[0] + COPIED) > len(unpacked.arcs):
            unpacked = unpacked._replace(arcs=doubled(unpacked.arcs, unpacked.used[0]))
        else:
            paths = doubled(paths, self._used)
        self._buffers = Buffers(paths, unpacked)
