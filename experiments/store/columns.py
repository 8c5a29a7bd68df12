"""The columns of the frame. Each is declared here once, with its type, its label and whether it is noisy."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from dlu.kernels.counter import PHASES

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

PHASE_NAMES = dict(zip(PHASES, ("G_LU", "Acyclic_L", "Acyclic_U", "Reverse_LU", "Min_add"), strict=True))

_DTYPES = {"text": "object", "whole": "Int64", "real": "float64", "flag": "boolean"}


@dataclass(frozen=True)
class Column:
    name: str
    type: Literal["text", "whole", "real", "flag"]

    label: str = ""
    """For an axis or a heading, with its unit. By default it is the name, in words."""

    noisy: bool = False
    """It differs from run to run. Values within a margin then tie, and six digits are stored."""

    also_called: tuple[str, ...] = ()
    """What a user may type for it, so that an error can point here."""

    in_csv: bool = True


def _time(name: str, label: str, also_called: tuple[str, ...] = ()) -> Column:
    return Column(name, "real", f"{label} (s)", noisy=True, also_called=also_called)


_LEADING = (
    Column("run_id", "text"),
    Column("graph", "text"),
    Column("family", "text"),
    Column("n", "whole", "Nodes", also_called=("nodes", "size")),
    Column("m", "whole", "Arcs", also_called=("arcs", "edges")),
    Column("replicate", "whole"),
    Column("seed", "whole"),
    Column("pattern", "text"),
    Column("q", "whole", "Requested pairs"),
    Column("ordering", "text"),
    Column("algorithm", "text", also_called=("name", "method")),
    Column("status", "text"),
    Column("message", "text"),
)
# The options that a config sets, and a user's own values, stand between these two groups.
_TRAILING = (
    Column("pairs_per_node", "real"),
    Column("i0", "whole"),
    Column("j0", "whole"),
    Column("k0", "whole"),
    Column("comparisons", "whole", also_called=("work",)),
    *(Column(f"comparisons_{phase}", "whole", f"Comparisons in {name}") for phase, name in PHASE_NAMES.items()),
    Column("fill_ins", "whole", "Fill-ins", also_called=("fill",)),
    Column("comparisons_finite", "whole", "Comparisons of finite values"),
    Column("scans", "whole", "Node scans"),
    Column("unreachable", "real", "Share of pairs unreachable"),
    _time("seconds", "Solve time", also_called=("time", "runtime", "solve_time", "duration", "ms")),
    _time("seconds_min", "Least solve time"),
    _time("seconds_iqr", "Interquartile range of solve time"),
    _time("seconds_ordering", "Ordering time"),
    _time("seconds_setup", "Set-up time"),
    _time("seconds_first_touch", "Time to touch new memory"),
    _time("seconds_total", "Time with ordering and set-up", also_called=("total_time",)),
    _time("seconds_initialize", "Time to initialize"),
    *(_time(f"seconds_{phase}", f"Time in {name}") for phase, name in PHASE_NAMES.items()),
    _time("seconds_search", "Time in search"),
    _time("seconds_paths", "Time in paths"),
    _time("seconds_per_round", "Time per re-solve"),
    _time("seconds_baseline", "Time per re-solve of the baseline"),
    Column("rounds", "whole"),
    Column("break_even_round", "whole"),
    Column("samples", "whole"),
    Column("own_clock", "flag"),
    Column("wall_seconds", "real", "Wall time in the study (s)", noisy=True),
    Column("peak_memory_mb", "real", "Peak memory (MiB)", noisy=True, also_called=("memory", "ram")),
    Column("verified", "flag"),
    Column("directed", "flag"),
    Column("paths", "flag"),
    Column("loads", "flag"),
    Column("part", "text"),
    Column("instance", "text"),
    Column("pairs", "text"),
    Column("costs", "text"),
    Column("ordering_options", "text"),
    Column("algorithm_options", "text"),
    Column("chosen", "text"),
    Column("fingerprint", "text"),
    Column("heat", "text"),
    Column("turn_seconds", "text", in_csv=False),
    Column("machine", "text"),
    Column("numba", "text"),
    Column("threads", "whole"),
    Column("jobs", "whole"),
    Column("neighbours", "whole"),
    Column("cluster", "flag"),
    Column("timeout", "real"),
    Column("memory_limit", "real"),
    Column("measure", "text"),
    Column("traceback", "text", in_csv=False),
    Column("sketch", "text", in_csv=False),
)
# Options that only some frames have, and a quantity that only a figure works out.
_OCCASIONAL = (
    Column("count", "whole", "Requested pairs"),
    Column("density", "real", "Arc density"),
    Column("degree", "real", "Arcs per node"),
    Column("strength", "real", "OD-raising strength"),
    _time("seconds_in_all", "Total time"),
)

STANDARD = {column.name: column for column in (*_LEADING, *_TRAILING)}
"""The columns that every frame has."""

_DECLARED = STANDARD | {column.name: column for column in _OCCASIONAL}


def column_of(frame: "pd.DataFrame", name: str) -> Column:
    """The declaration of a column. A user's own is exact, unless it is a time: `seconds_NAME`, in real numbers."""
    if name in _DECLARED:
        return _DECLARED[name]
    if name.startswith("seconds_") and name in frame and frame[name].dtype.kind == "f":
        return _time(name, f"Time in {name.removeprefix('seconds_').replace('_', ' ')}")
    return Column(name, "real")


def label_of(frame: "pd.DataFrame", name: str) -> str:
    return column_of(frame, name).label or name.replace("_", " ").capitalize()


def to_frame(rows: Iterable[Row]) -> "pd.DataFrame":
    """Every standard column, and whatever else the rows have. Counts stay exact integers."""
    import pandas as pd

    rows = list(rows)
    others = dict.fromkeys(name for row in rows for name in row if name not in STANDARD)
    names = [*(column.name for column in _LEADING), *others, *(column.name for column in _TRAILING)]
    frame = pd.DataFrame({name: _series(name, [row.get(name) for row in rows]) for name in names})
    if frame["loads"].dtype == _DTYPES["flag"] and frame["loads"].any():  # a row says so only if it has loads
        frame["loads"] = frame["loads"].fillna(False)
    q, n = (pd.to_numeric(frame[name], errors="coerce").astype(float) for name in ("q", "n"))
    frame["pairs_per_node"] = frame["pairs_per_node"].fillna(q / n)  # a row has it only if it was asked for
    return frame


def _series(name: str, values: list[Any]) -> "pd.Series":
    import pandas as pd

    values = [tuple(value) if isinstance(value, list) else value for value in values]
    if name in STANDARD:
        dtype = _DTYPES[STANDARD[name].type]
    elif all(value is None or type(value) is int for value in values):
        dtype = _DTYPES["whole"]
    else:
        dtype = None
    try:
        return pd.Series(values, dtype=dtype)
    except (TypeError, ValueError, OverflowError):  # a count past 2^63, or a plugin's own use of the name
        return pd.Series(values, dtype=object)
