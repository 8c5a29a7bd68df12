"""The frame of runs as a frame with a row per run and round."""

import json
from statistics import median
from typing import TYPE_CHECKING, Any

from dlu.kernels.counter import ALL_COUNTS, PHASES
from experiments.store.columns import STANDARD, typed_series

if TYPE_CHECKING:
    import pandas as pd

ROUND_COLUMNS = ("round", "arcs_changed")

_PHASE_TIMES = ("initialize", *PHASES, "search", "paths")
_OF_A_ROUND = ("seconds", *(f"seconds_{phase}" for phase in _PHASE_TIMES), *ALL_COUNTS, "unreachable", "chosen")


def is_per_round(frame: "pd.DataFrame") -> bool:
    """Whether the frame comes from `per_round`. In a frame of runs, `round` may be the option of a plugin."""
    return "round" in frame and "by_round" not in frame


def per_round(runs: "pd.DataFrame") -> "pd.DataFrame":
    """A row per run and round. A run without costs has one round, and one that gave no answer a row without a round."""
    rounds_of_runs = [_rounds(run) for run in runs.to_dict("records")]
    rounds = [values for rounds in rounds_of_runs for values in rounds]
    frame = runs.iloc[[position for position, rounds in enumerate(rounds_of_runs) for _ in rounds]]
    # A plugin's own value may vary in one run, and be another plugin's option.
    names = dict.fromkeys([*ROUND_COLUMNS, *_OF_A_ROUND, *(name for values in rounds for name in values)])
    columns = {}
    for name in names:
        otherwise = [None] * len(frame) if name in STANDARD or name not in frame else frame[name].tolist()
        values = [own.get(name, other) for own, other in zip(rounds, otherwise, strict=True)]
        columns[name] = typed_series(name, [None if _is_missing(value) else value for value in values])
    frame = frame.drop(columns=["by_round", "turn_seconds"], errors="ignore").reset_index(drop=True).assign(**columns)
    return frame[list(dict.fromkeys([*frame.columns[:1], *ROUND_COLUMNS, *frame.columns]))]


def _rounds(run: dict[Any, Any]) -> list[dict[str, Any]]:
    """The values that differ from round to round."""
    first = {name: run.get(name) for name in _OF_A_ROUND}
    if run["status"] != "ok":
        return [first]
    if not _is_missing(run.get("by_round")):
        stored = json.loads(run["by_round"])
    elif not _is_missing(run.get("seconds_per_round")):
        stored = _from_samples(run)
    else:
        return [first | {"round": 1}]
    rows = (dict(zip(stored, values, strict=True)) for values in zip(*stored.values(), strict=True))
    return [row | {"round": number} for number, row in enumerate(rows, start=1)]


def _from_samples(run: dict[Any, Any]) -> dict[str, list[Any]]:
    """What an earlier release kept: the counts of the first round, and perhaps the samples of all rounds in order."""
    count = run["rounds"]
    samples = run["turn_seconds"] if isinstance(run.get("turn_seconds"), tuple) else ()
    stored = {name: [run.get(name)] + [None] * (count - 1) for name in ALL_COUNTS}
    return stored | {"seconds": [median(samples[round_::count] or [float("nan")]) for round_ in range(count)]}


def _is_missing(value: Any) -> bool:
    import pandas as pd

    return pd.api.types.is_scalar(value) and pd.isna(value)
