"""The columns of a row and of the frame. Each is declared once, with its type, its label and whether it is noisy."""

import json
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, TypedDict, cast, get_args, get_origin

from dlu.kernels.counter import PHASES
from experiments.store.statuses import Status

if TYPE_CHECKING:
    import pandas as pd

PHASE_NAMES = dict(zip(PHASES, ("G_LU", "Acyclic_L", "Acyclic_U", "Reverse_LU", "Min_add"), strict=True))

_DTYPES = {int: "Int64", float: "float64", bool: "boolean"}  # any other type is kept as objects


@dataclass(frozen=True)
class Column:
    label: str = ""
    """For an axis or a heading, with its unit. By default it is the name, in words."""

    noisy: bool = False
    """It differs from run to run. Values within a margin then tie, and six digits are stored."""

    also_called: tuple[str, ...] = ()
    """What a user may type for it, so that an error can point here."""

    in_csv: bool = True

    dtype: str = "object"
    """In the frame. It follows from the column's type in `Row`."""


def _time(label: str, also_called: tuple[str, ...] = ()) -> Column:
    return Column(f"{label} (s)", noisy=True, also_called=also_called)


class _Leading(TypedDict, total=False):
    """The columns that come first in the frame."""

    run_id: str
    graph: str
    family: str
    n: Annotated[int, Column("Nodes", also_called=("nodes", "size"))]
    m: Annotated[int, Column("Arcs", also_called=("arcs", "edges"))]
    replicate: int
    seed: int
    pattern: str
    q: Annotated[int, Column("Requested pairs")]
    ordering: str | None
    algorithm: Annotated[str, Column(also_called=("name", "method"))]
    status: Status
    message: str


class Row(_Leading, total=False):
    """A run's row, or a part of one. In the frame, what is `named_at_run_time` comes before the columns below."""

    pairs_per_node: float | None
    i0: int
    j0: int
    k0: int
    comparisons: Annotated[int | None, Column(also_called=("work",))]
    comparisons_g_lu: Annotated[int, Column("Comparisons in G_LU")]
    comparisons_acyclic_l: Annotated[int, Column("Comparisons in Acyclic_L")]
    comparisons_acyclic_u: Annotated[int, Column("Comparisons in Acyclic_U")]
    comparisons_reverse_lu: Annotated[int, Column("Comparisons in Reverse_LU")]
    comparisons_min_add: Annotated[int, Column("Comparisons in Min_add")]
    comparisons_per_round: float
    fill_ins: Annotated[int, Column("Fill-ins", also_called=("fill",))]
    comparisons_finite: Annotated[int | None, Column("Comparisons of finite values")]
    scans: Annotated[int, Column("Node scans")]
    unreachable: Annotated[float | None, Column("Share of pairs unreachable")]
    seconds: Annotated[float, _time("Solve time", also_called=("time", "runtime", "solve_time", "duration", "ms"))]
    seconds_min: Annotated[float, _time("Least solve time")]
    seconds_iqr: Annotated[float, _time("Interquartile range of solve time")]
    seconds_ordering: Annotated[float | None, _time("Ordering time")]
    seconds_setup: Annotated[float | None, _time("Set-up time")]
    seconds_first_touch: Annotated[float, _time("Time to touch new memory")]
    seconds_total: Annotated[float, _time("Time with ordering and set-up", also_called=("total_time",))]
    seconds_initialize: Annotated[float, _time("Time to initialize")]
    seconds_g_lu: Annotated[float, _time("Time in G_LU")]
    seconds_acyclic_l: Annotated[float, _time("Time in Acyclic_L")]
    seconds_acyclic_u: Annotated[float, _time("Time in Acyclic_U")]
    seconds_reverse_lu: Annotated[float, _time("Time in Reverse_LU")]
    seconds_min_add: Annotated[float, _time("Time in Min_add")]
    seconds_search: Annotated[float, _time("Time in search")]
    seconds_paths: Annotated[float, _time("Time in paths")]
    seconds_per_round: Annotated[float, _time("Time per re-solve")]
    seconds_sequence: Annotated[float, _time("Time over all rounds")]
    seconds_in_all: Annotated[float, _time("Total time")]
    seconds_baseline: Annotated[float, _time("Time per re-solve of the baseline")]
    rounds: int
    break_even_round: int | None
    samples: int
    own_clock: bool | None
    unit_demand: bool | None
    wall_seconds: Annotated[float, Column("Wall time in the study (s)", noisy=True)]
    peak_memory_mb: Annotated[float | None, Column("Peak memory (MiB)", noisy=True, also_called=("memory", "ram"))]
    verified: bool
    directed: bool
    paths: bool
    loads: bool | None
    part: str | None
    instance: str
    pairs: str
    costs: str | None
    ordering_options: str | None
    algorithm_options: str | None
    option_values: dict[str, dict[str, Any]]  # by role and name; the frame has it as JSON
    chosen: str | None
    fingerprint: str
    costs_digest: str
    by_round: Annotated[dict[str, list[Any]], Column(in_csv=False)]  # a list per column; the frame has it as JSON
    heat: str
    turn_seconds: Annotated[list[float], Column(in_csv=False)]
    machine: str
    numba: str | None
    threads: int
    jobs: int
    neighbours: int
    cluster: bool
    timeout: float | None
    memory_limit: float | None
    measure: str | None
    traceback: Annotated[str, Column(in_csv=False)]
    sketch: Annotated[str, Column(in_csv=False)]
    sketch_steps: Annotated[str, Column(in_csv=False)]
    sketch_tree: Annotated[str, Column(in_csv=False)]
    sketch_network: Annotated[str, Column(in_csv=False)]


def named_at_run_time(values: Mapping[str, Any]) -> Row:
    """Part of a row whose names no type checker can know: options, a solver's counts and phases, or a user's values."""
    return cast(Row, dict(values))


def _declared(hint: Any) -> Column:
    column = Column()
    if get_origin(hint) is Annotated:
        hint, column = get_args(hint)
    dtypes = [dtype for kind, dtype in _DTYPES.items() if hint in (kind, kind | None)]
    return replace(column, dtype=dtypes[0]) if dtypes else column


STANDARD = {name: _declared(hint) for name, hint in Row.__annotations__.items()}
"""The columns that every frame has."""

# With options that only some frames have.
_DECLARED = STANDARD | {
    "count": Column("Requested pairs"),
    "density": Column("Arc density"),
    "degree": Column("Arcs per node"),
    "strength": Column("OD-raising strength"),
}


def column_of(frame: "pd.DataFrame", name: str) -> Column:
    """The declaration of a column. A user's own is exact, unless it is a time: `seconds_NAME`, in real numbers."""
    if name in _DECLARED:
        return _DECLARED[name]
    if name.startswith("seconds_") and name in frame and frame[name].dtype.kind == "f":
        return _time(f"Time in {name.removeprefix('seconds_').replace('_', ' ')}")
    return Column()


def is_time(frame: "pd.DataFrame", name: str) -> bool:
    """Whether a column is in seconds."""
    return column_of(frame, name).noisy and "seconds" in name.split("_")


def label_of(frame: "pd.DataFrame", name: str) -> str:
    return column_of(frame, name).label or name.replace("_", " ").capitalize()


def to_frame(rows: Iterable[Row]) -> "pd.DataFrame":
    """Every standard column, and whatever else the rows have. Counts stay exact integers."""
    import pandas as pd

    rows = list(rows)
    others = dict.fromkeys(name for row in rows for name in row if name not in STANDARD)
    names = dict.fromkeys([*_Leading.__annotations__, *others, *STANDARD])
    frame = pd.DataFrame({name: typed_series(name, [row.get(name) for row in rows]) for name in names})
    if frame["loads"].dtype == _DTYPES[bool] and frame["loads"].any():  # a row says so only if it has loads
        frame["loads"] = frame["loads"].fillna(False)
    q, n = (pd.to_numeric(frame[name], errors="coerce").astype(float) for name in ("q", "n"))
    frame["pairs_per_node"] = frame["pairs_per_node"].fillna(q / n)  # a row has it only if it was asked for
    return frame


def typed_series(name: str, values: list[Any]) -> "pd.Series":
    """The values, with None for a missing one, as the column of that name."""
    import pandas as pd

    values = [tuple(value) if isinstance(value, list) else value for value in values]
    if name in ("option_values", "by_round"):  # a mapping has no hash, and would not survive a CSV file
        values = [None if value is None else json.dumps(value, ensure_ascii=False) for value in values]
    values = [sys.intern(value) if type(value) is str else value for value in values]  # to be grouped quickly
    if name in STANDARD:
        dtype = STANDARD[name].dtype
    elif all(value is None or type(value) is int for value in values):
        dtype = _DTYPES[int]
    else:
        dtype = None
    try:
        return pd.Series(values, dtype=dtype)
    except (TypeError, ValueError, OverflowError):  # a count past 2^63, or a plugin's own use of the name
        return pd.Series(values, dtype=object)
