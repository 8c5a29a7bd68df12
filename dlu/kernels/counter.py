"""The counter: an array with a slot for each thing that kernels count.

A kernel that is given None for it is compiled without any counting.
"""

from collections.abc import Iterable

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.jit import inline

Counter = Array | None

PHASES = ("g_lu", "acyclic_l", "acyclic_u", "reverse_lu", "min_add")

G_LU, ACYCLIC_L, ACYCLIC_U, REVERSE_LU, MIN_ADD = range(5)  # the comparisons of each phase
FILL_INS = 5
COMPARISONS = 6  # those that belong to no phase
SCANS = 7
INFINITE = 8  # how many of all the comparisons have an infinite operand
LOG_SIZE = 9  # how many comparisons the log holds
SLOTS = 10

# For `dlu.trace`, a log follows the slots. An entry is phase, s, k, t, and x[s,t] before and after.
LOG_WIDTH = 6

DLU_COUNTS = ("comparisons", *(f"comparisons_{phase}" for phase in PHASES), "fill_ins")
SEARCH_COUNTS = ("comparisons", "scans")
ALL_COUNTS = (*DLU_COUNTS, "comparisons_finite", "scans")


def new_counter(log_capacity: int = 0) -> Array:
    """`log_capacity` is the number of comparisons that the log can hold. Kernels do not check it."""
    return np.zeros(SLOTS + LOG_WIDTH * log_capacity, np.int64)


def read_counts(counter: Array, names: Iterable[str]) -> dict[str, int]:
    """These of `ALL_COUNTS`."""
    counts = {f"comparisons_{phase}": counter[slot] for slot, phase in enumerate(PHASES)}
    counts["comparisons"] = counter[COMPARISONS] + sum(counts.values())
    counts["comparisons_finite"] = counts["comparisons"] - counter[INFINITE]
    counts["fill_ins"] = counter[FILL_INS]
    counts["scans"] = counter[SCANS]
    return {name: int(counts[name]) for name in names}


@inline
def tally(counter: Counter, slot: int, amount: int) -> None:
    if counter is not None:
        counter[slot] += amount


@inline
def has_log(counter: Counter) -> bool:
    return counter is not None and len(counter) > SLOTS


@inline
def log_comparison(counter: Counter, phase: int, s: int, k: int, t: int, before: float, after: float) -> None:
    """Append to the log, if there is one and the three nodes differ. The two lengths are stored as their bits."""
    if counter is not None and has_log(counter) and s != k and k != t and s != t:
        at = SLOTS + LOG_WIDTH * counter[LOG_SIZE]
        counter[at] = phase
        counter[at + 1] = s
        counter[at + 2] = k
        counter[at + 3] = t
        counter[at + 4] = np.float64(before).view(np.int64)
        counter[at + 5] = np.float64(after).view(np.int64)
        counter[LOG_SIZE] += 1


def read_log(counter: Array) -> tuple[Array, Array]:
    """A row per logged comparison: its phase, s, k and t; and x[s,t] before and after."""
    entries = counter[SLOTS:].reshape(-1, LOG_WIDTH)[: counter[LOG_SIZE]]
    return entries[:, :4], entries[:, 4:].copy().view(np.float64)
