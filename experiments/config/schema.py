"""The keys of a config. The entries of its lists are checked against the registries in `sweep`."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ByteSize, ConfigDict, Field, TypeAdapter, ValidationError

from dlu.base.errors import unknown
from experiments.config.document import Document, Place
from experiments.config.lengths import inches, inches_across

Model = TypeVar("Model", bound=BaseModel)


def as_list(value: Any) -> list[Any]:
    """A list of one entry needs no brackets."""
    return list(value) if isinstance(value, list | tuple) else [value]


def _as_mebibytes(value: Any) -> Any:
    if isinstance(value, str) and not value.strip().isdecimal():
        return TypeAdapter(ByteSize).validate_python(value) / 2**20
    return value


def _readable_by(read: Callable[[Any], object]) -> BeforeValidator:
    """The value stays as it was written."""

    def check(value: Any) -> Any:
        read(value)
        return value

    return BeforeValidator(check)


Entries = Annotated[list[Any], BeforeValidator(as_list), Field(min_length=1)]
Names = Annotated[list[str], BeforeValidator(as_list)]
Groups = dict[str, Annotated[list[dict[str, Any] | str], BeforeValidator(as_list), Field(min_length=1)]]
PaletteName = Literal["colour", "color", "grey", "gray"]
LegendPlace = Literal[
    "top", "bottom", "right", "none", "best", "upper left", "upper right", "lower left", "lower right"
]


class Part(BaseModel):
    """One cross product of graphs, pairs, costs, orderings and algorithms."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False)

    name: str | None = None
    graphs: Entries | None = None
    pairs: Entries = [{"pattern": "random"}]
    costs: Entries | None = None
    orderings: Entries | None = None
    algorithms: Entries | None = None
    measure: Literal["all", "counts"] = "all"
    metrics: Annotated[list[Any], BeforeValidator(as_list)] = []
    replicates: int = Field(1, ge=1)
    repeats: int = Field(5, ge=1, le=1_000_000)
    timeout: float | None = Field(None, gt=0)
    memory_limit: Annotated[float, Field(gt=0), BeforeValidator(_as_mebibytes)] | None = None
    paths: Annotated[list[bool], BeforeValidator(as_list), Field(min_length=1)] = [False]
    loads: Annotated[list[bool], BeforeValidator(as_list), Field(min_length=1)] = [False]


class Config(Part):
    """A study. Each of its `parts` takes from it the keys that it does not set."""

    seed: int = 1
    question: str | None = None
    labels: dict[str, str] = {}
    groups: Groups = {}
    style: str | dict[str, Any] | list[str | dict[str, Any]] | None = None
    plugins: Names = []
    parts: list[dict[str, Any]] = []
    figures: Annotated[list[Any], BeforeValidator(as_list)] | None = None
    tables: Annotated[list[Any], BeforeValidator(as_list)] | None = None
    numbers: dict[str, Any] = {}
    defaults: dict[str, Any] = {}


class Output(BaseModel):
    """The keys that all entries of `figures`, `tables` and `numbers` have; the rest are the kind's own options."""

    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=True)

    kind: str
    where: dict[str, Any] = {}
    labels: dict[str, str] = {}
    groups: Groups = {}


class NumberOutput(Output):
    take: str
    pick: dict[str, Any] = {}
    digits: int | None = Field(None, ge=1, le=15)
    factor: float = Field(1, gt=0, allow_inf_nan=False)
    percent: bool = False


class _Shown(Output):
    name: str | None = None
    caption: str | None = None
    notes: bool = True


class TableOutput(_Shown):
    label: str | None = None
    transpose: bool = False


class FigureOutput(_Shown):
    by: str | None = None
    baseline: dict[str, Any] | str | None = None
    width: Annotated[str, _readable_by(inches_across)] | None = None
    height: Annotated[str, _readable_by(inches)] | None = None
    palette: PaletteName = "colour"
    speedup: bool = False
    style: Any = None
    title: Names = []
    xlabel: str | None = None
    ylabel: str | None = None
    order: Names = []
    highlight: Names = []
    legend: LegendPlace = "top"


def validate(model: type[Model], data: Any, document: Document, place: Place = ()) -> Model:
    """The data as a model, or an `InputError` at the line of the first fault."""
    if not isinstance(data, dict):
        raise document.error(
            place, f"expected keys such as {', '.join(list(model.model_fields)[:3])}, not {data!r:.60}"
        )
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        error = failure.errors()[0]
    key = error["loc"][0]
    if error["type"] == "extra_forbidden":
        cause = unknown("key", key, model.model_fields)
    elif error["type"] == "missing":
        cause = f"the key {key!r} is required"
    else:
        complaint = error["msg"].replace("Input should", "should").removeprefix("Value error, ")
        cause = f"{key}: {complaint}, not {error['input']!r:.60}"
    raise document.error((*place, *error["loc"]), cause)
