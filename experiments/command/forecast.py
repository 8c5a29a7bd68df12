"""How long a study's remaining runs will take, judged by the finished runs that are most like them."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from dlu.base.errors import InputError
from experiments.analysis.selection import WORK
from experiments.store.columns import Row
from experiments.store.folder import Folder
from experiments.store.roles import METHOD_COLUMNS

_CASE = ("graph", "pairs", "costs", "measure", *WORK)
# What a finished run may share with one that is still to come, from the most telling to the least.
_LIKENESSES = ((*_CASE, *METHOD_COLUMNS), ("graph", *METHOD_COLUMNS), ("graph",), METHOD_COLUMNS, ())

_Keys = tuple[tuple[Any, ...], ...]  # one per likeness


class Estimate(NamedTuple):
    seconds: float
    guessed: int  # runs whose case and method no finished run has

    def shared_by(self, workers: float) -> "Estimate":
        return self._replace(seconds=self.seconds / workers)

    def __str__(self) -> str:
        """
        >>> print(Estimate(40.2, guessed=0), Estimate(8000, guessed=3), sep="; ")
        about 40 s; roughly 2 h 13 min
        """
        minutes = round(self.seconds / 60)
        if self.seconds < 90:
            duration = f"{max(round(self.seconds), 1)} s"
        elif minutes < 90:
            duration = f"{minutes} min"
        else:
            duration = f"{minutes // 60} h {minutes % 60} min"
        return f"{'roughly' if self.guessed else 'about'} {duration}"


class Forecast:
    """`to_come` has the config's columns of each pending run. The folder's rows of earlier configs or code tell too."""

    def __init__(self, to_come: Iterable[Row], folder: Folder) -> None:
        self._to_come = Counter(map(_keys, to_come))
        self._seconds: dict[tuple[Any, ...], float] = defaultdict(float)
        self._rows: Counter[tuple[Any, ...]] = Counter()
        with suppress(InputError):  # a fresh start must not need the folder to be readable
            for row in folder.earlier_rows().values():
                self._learn(row)

    def finish(self, row: Row) -> None:
        """One of the runs to come has its row."""
        self._to_come[_keys(row)] -= 1
        self._learn(row)

    def left(self) -> Estimate | None:
        """The seconds of one worker; None until some run has finished."""
        if not self._rows:
            return None
        seconds = 0.0
        guessed = 0
        for keys, runs in (+self._to_come).items():
            closest = next(key for key in keys if key in self._rows)
            seconds += runs * self._seconds[closest] / self._rows[closest]
            if closest != keys[0]:
                guessed += runs
        return Estimate(seconds, guessed)

    def _learn(self, row: Row) -> None:
        seconds = _wall_seconds(row)
        if seconds is not None:
            for key in _keys(row):
                self._seconds[key] += seconds
                self._rows[key] += 1


def _keys(row: Row) -> _Keys:
    return tuple((columns, *(row.get(column) or None for column in columns)) for columns in _LIKENESSES)


def _wall_seconds(row: Row) -> float | None:
    """For a row of an earlier release, its samples and as many solves again for warming up, counting and checking."""
    if "wall_seconds" in row:
        return row["wall_seconds"]
    if "seconds_total" in row:
        return 2 * (row["seconds_total"] + row["seconds"] * row.get("samples", 1))
    return row.get("timeout") if row["status"] == "timeout" else None
