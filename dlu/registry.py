"""Named collections of plain functions, whose options are read from their signatures."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from dlu.errors import InputError, unknown

Function = TypeVar("Function", bound=Callable[..., Any])
REQUIRED = inspect.Parameter.empty


class OptionError(InputError):
    """A bad option. `option` lets a config reader point at its line."""

    def __init__(self, message: str, option: str = "") -> None:
        super().__init__(message)
        self.option = option


def whereabouts(function: Any) -> str:
    """A user's function with its file and line, for a message."""
    code = getattr(getattr(function, "py_func", function), "__code__", None)
    if code is None:
        return f"{function!r:.60}"
    return f"{function.__name__}() in {code.co_filename}, line {code.co_firstlineno}"


@dataclass(frozen=True)
class Entry:
    """A registered function. `described` is the one whose signature and docstring users see."""

    kind: str
    name: str
    function: Callable[..., Any]
    described: Callable[..., Any]
    given: int
    traits: Mapping[str, Any]

    @property
    def summary(self) -> str:
        return " ".join((inspect.getdoc(self.described) or "").split("\n\n")[0].split())

    @cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """Every parameter after those that the caller always supplies."""
        found = list(inspect.signature(self.described, eval_str=True).parameters.values())[self.given :]
        return {p.name: p for p in found if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}

    @cached_property
    def options(self) -> dict[str, inspect.Parameter]:
        """The parameters that a user may set."""
        supplied = self.traits.get("supplied", ())
        return {name: p for name, p in self.parameters.items() if name not in supplied}

    @cached_property
    def _adapters(self) -> dict[str, Any]:
        from pydantic import ConfigDict, TypeAdapter

        config = ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False)
        typed = {name: p.annotation for name, p in self.options.items() if p.annotation is not REQUIRED}
        return {name: TypeAdapter(annotation, config=config) for name, annotation in typed.items()}

    def check(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Return the options as their annotated types, or raise `OptionError`."""
        checked = {name: self._convert(name, value) for name, value in options.items()}
        for name, parameter in self.options.items():
            if parameter.default is REQUIRED and name not in checked:
                raise OptionError(f"{self.kind} {self.name!r} needs a value for {name!r}")
        return checked

    def _convert(self, name: str, value: Any) -> Any:
        if name in self.traits.get("supplied", ()):
            raise OptionError(f"{self.kind} {self.name!r}: {name} is set at the top of a config, not here", name)
        if name not in self.options:
            raise OptionError(f"{self.kind} {self.name!r}: {unknown('option', name, self.options)}", name)
        if name not in self._adapters:
            return value
        from pydantic import ValidationError

        try:
            converted = self._adapters[name].validate_python(value)
        except ValidationError as error:
            cause = error.errors()[0]["msg"].replace("Input should", "should")
        else:
            if isinstance(converted, bool) or not isinstance(value, bool):
                return converted
            cause = "should be a number"
        raise OptionError(f"{self.kind} {self.name!r}: {name} {cause}, not {value!r}", name)

    def accepted(self, **offered: Any) -> dict[str, Any]:
        """Those of the offered arguments that the function has a parameter for."""
        return {name: value for name, value in offered.items() if name in self.parameters}


class Registry(Mapping[str, Entry]):
    """Functions of one kind by name. Each takes `given` positional arguments, then its options."""

    def __init__(self, kind: str, given: int, **traits: Any) -> None:
        self.kind = kind
        self._given = given
        self._traits = traits
        self._entries: dict[str, Entry] = {}

    def register(self, name: str, **traits: Any) -> Callable[[Function], Function]:
        """Decorator that adds a built-in function."""

        def add(function: Function) -> Function:
            self._add(name, function, function, self._given, traits)
            return function

        return add

    def plugin_decorator(
        self, target: Any, adapt: Callable[[Any], Callable[..., Any]], given: int, **traits: Any
    ) -> Any:
        """Add a user's function through `adapt`. `target` is the function, a name for it, or None."""

        def add(function: Function) -> Function:
            name = target if isinstance(target, str) else function.__name__.replace("_", "-")
            described = getattr(function, "py_func", function)
            origin = getattr(getattr(described, "__code__", None), "co_filename", "")
            try:
                inspect.signature(described).bind_partial(*range(given))
            except TypeError:
                leading = f"({', '.join(['graph', 'pairs', 'order'][:given])})"
                raise InputError(f"{self.kind} {name!r} should take {leading}, then its options") from None
            earlier = self._entries.get(name)
            if earlier and "plugin" not in earlier.traits:
                raise InputError(f"{self.kind} {name!r} is built in; give yours another name")
            self._add(name, adapt(function), described, given, {**traits, "plugin": origin, "original": function})
            return function

        return add(target) if callable(target) else add

    def _add(self, name: str, function: Any, described: Any, given: int, traits: dict[str, Any]) -> None:
        self._entries[name] = Entry(self.kind, name, function, described, given, self._traits | traits)

    def find(self, name: object) -> Entry:
        """The entry of that name, or an `InputError` that gives the nearest one."""
        if not isinstance(name, str) or name not in self._entries:
            raise InputError(unknown(self.kind, name, self._entries))
        return self._entries[name]

    def __getitem__(self, name: str) -> Entry:
        return self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)
