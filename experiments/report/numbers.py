"""The numbers of a paper's sentences, taken from tables: `numbers.tex` and `numbers.json`."""

import json
import math
import warnings
from typing import Any, NamedTuple

import pandas as pd

from dlu.base.errors import InputError, unknown
from experiments.analysis.escaping import latex
from experiments.analysis.selection import is_among
from experiments.config.schema import NumberOutput, as_list

_DIGITS, _DIGITS_OF_PERCENT = 3, 2
_MINUS = "\u2212"
_RATIOS = ("ratio", "low", "high", "worst", "p")  # these are no counts, even if they are whole
_VERDICTS = {"better", "same", "worse", "unsure"}
_MOST_LISTED = 8  # values, in an error


class Number(NamedTuple):
    value: Any  # of several rows that differ, a list: the least and the greatest, or else each text
    text: str


def number_from(data: pd.DataFrame, wanted: NumberOutput, name: str) -> Number:
    """`data` is that of its table. To take `rows` is to count them."""
    if wanted.take == "rows" and "rows" not in data and len(data):
        return _count(data, wanted.pick)
    data = _picked(data, wanted.pick)
    values = _column(data, wanted.take).dropna().infer_objects()
    if values.empty:
        raise InputError(f"no row of its table has a {wanted.take}")
    if len(values) < len(data):
        left_out = f"{len(data) - len(values)} of {len(data)} rows have no {wanted.take}"
        warnings.warn(f"numbers: {name}: {left_out}, and are left out", stacklevel=1)
    if not pd.api.types.is_numeric_dtype(values) or pd.api.types.is_bool_dtype(values):
        distinct = values.unique().tolist()
        return Number(distinct[0] if len(distinct) == 1 else distinct, " or ".join(map(str, distinct)))
    values = values * wanted.factor if wanted.factor != 1 else values
    if not all(map(math.isfinite, values)):
        raise InputError(f"its {wanted.take} is infinite")
    is_count = wanted.take not in _RATIOS and (values % 1 == 0).all()
    ends = list(dict.fromkeys(map(int if is_count else float, (values.min(), values.max()))))
    text = " to ".join(dict.fromkeys(_written(end, wanted) for end in ends))
    return Number(ends[0] if len(ends) == 1 else ends, text)


def _count(data: pd.DataFrame, pick: dict[str, Any]) -> Number:
    """That no row has some verdict is a finding, and is counted as 0. Any other value must be there."""
    if "verdict" not in pick or not set(map(str, as_list(pick["verdict"]))) <= _VERDICTS:
        count = len(_picked(data, pick))
    else:
        data = _picked(data, {column: value for column, value in pick.items() if column != "verdict"})
        count = int(is_among(_column(data, "verdict"), pick["verdict"]).sum())
    return Number(count, f"{count:,}")


def _picked(data: pd.DataFrame, pick: dict[str, Any]) -> pd.DataFrame:
    for column, value in pick.items():
        is_picked = is_among(_column(data, column), value)
        if not is_picked.any():
            present = "; ".join(map(str, data[column].unique()[:_MOST_LISTED]))
            raise InputError(f"no row of its table has the {column} {value!r} (the rows have {present})")
        data = data[is_picked]
    return data


def _column(data: pd.DataFrame, name: str) -> pd.Series:
    if name not in data:
        raise InputError(f"in its table's data, {unknown('column', name, data.columns)}")
    return data[name]


def _written(value: float, wanted: NumberOutput) -> str:
    if wanted.percent:
        return f"{significant(100 * value, wanted.digits or _DIGITS_OF_PERCENT)}%"
    if wanted.digits is None and (isinstance(value, int) or abs(value) >= 10**_DIGITS):
        return f"{round(value):,}"
    return significant(value, wanted.digits or _DIGITS)


def significant(value: float, digits: int) -> str:
    """
    >>> [significant(value, 2) for value in (0.0996, 0.8, 2345)]
    ['0.10', '0.80', '2,300']
    """
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0:
        return "0"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
    return f"{rounded:,.{decimals}f}"


def as_latex(numbers: dict[str, Number]) -> str:
    lines = ["% dlu writes this file anew at every run. In text, put {} after a macro to keep the space that follows."]
    for name, (value, text) in numbers.items():
        is_text = isinstance(value[0] if isinstance(value, list) else value, str)
        lines.append(rf"\newcommand{{\{name}}}{{{latex(text if is_text else text.replace('-', _MINUS))}}}")
    return "\n".join(lines) + "\n"


def as_json(numbers: dict[str, Number]) -> str:
    return json.dumps({name: number.value for name, number in numbers.items()}, indent=1, ensure_ascii=False) + "\n"
