"""Named collections of plain functions, whose options are read from their signatures."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Generic

from typing_extensions import TypeVar

from dlu.base.display import Display, Mark
from dlu.base.errors import InputError, unknown

Function = TypeVar("Function", bound=Callable[..., Any])
Traits = TypeVar("Traits", default=None)  # what the functions of one kind declare about themselves
REQUIRED = inspect.Parameter.empty
Files = str | PathLike[str] | Iterable[str | PathLike[str]]


class OptionError(InputError):
    """A bad option. `option` lets a config reader point at its line."""

    def __init__(self, message: str, option: str = "") -> None:
        super().__init__(message)
        self.option = option


def whereabouts(function: Any) -> str:
    """A user's function with its file and line, for a message."""
    code = getattr(_as_written(function), "__code__", None)
    if code is None:
        return f"{function!r:.60}"
    return f"{function.__name__}() in {code.co_filename}, line {code.co_firstlineno}"


def _as_written(function: Any) -> Any:
    """The Python function behind one that Numba compiles."""
    return getattr(function, "py_func", function)


def _beside(function: Any, files: Files) -> tuple[Path, ...]:
    """Paths from the folder of a function's file. Those of a notebook's function start at the working folder."""
    listed = [files] if isinstance(files, str | PathLike) or not isinstance(files, Iterable) else list(files)
    if not all(isinstance(file, str | PathLike) for file in listed):
        raise InputError(f"{whereabouts(function)}: depends should list files, not {files!r:.60}")
    home = getattr(_as_written(function), "__globals__", {}).get("__file__")
    folder = Path(home).parent if home else Path()
    return tuple((folder / Path(file).expanduser()).absolute() for file in listed)


@dataclass(frozen=True)
class Entry(Generic[Traits]):
    """A registered function."""

    kind: str
    name: str
    function: Callable[..., Any]
    traits: Traits
    display: Display
    leading: int  # how many arguments come before the options
    supplied: tuple[str, ...]  # parameters that dlu fills in, and that are therefore no options
    plugin: Callable[..., Any] | None = None  # a user's own function, which `function` adapts
    settings: Mapping[str, Any] = field(default_factory=dict)  # the keywords that its decorator was given
    added: tuple[inspect.Parameter, ...] = ()  # options that its caller deals with, unless it has its own of the name

    @property
    def depends(self) -> tuple[Path, ...]:
        """The files that a user's function has declared."""
        return self.settings.get("depends", ())

    @property
    def described(self) -> Callable[..., Any]:
        """The function whose signature and docstring users see."""
        return _as_written(self.plugin or self.function)

    @property
    def file(self) -> str:
        """Where it was defined; empty for a callable that is no function."""
        code = getattr(self.described, "__code__", None)
        return "" if code is None else code.co_filename

    @property
    def summary(self) -> str:
        """The first paragraph of its docstring."""
        return " ".join((inspect.getdoc(self.described) or "").split("\n\n")[0].split())

    @cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """Every parameter after the leading ones."""
        found = list(inspect.signature(self.described, eval_str=True).parameters.values())[self.leading :]
        return {p.name: p for p in found if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}

    @cached_property
    def options(self) -> dict[str, inspect.Parameter]:
        """The parameters that a user may set."""
        own = {name: p for name, p in self.parameters.items() if name not in self.supplied}
        return own | {p.name: p for p in self.added if p.name not in own}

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
        if name in self.supplied:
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

    def accepted(self, /, **offered: Any) -> dict[str, Any]:
        """Those of the offered arguments that the function has a parameter for."""
        return {name: value for name, value in offered.items() if name in self.parameters}


class Registry(Mapping[str, Entry[Traits]]):
    """Functions of one kind by name. Each takes `leading` positional arguments, then its options.

    `added` gives the further options of a function with certain traits.
    """

    def __init__(
        self,
        kind: str,
        leading: int,
        default_traits: Traits | Any = None,
        supplied: tuple[str, ...] = (),
        added: Callable[[Traits], tuple[inspect.Parameter, ...]] = lambda _: (),
    ) -> None:
        self.kind = kind
        self._leading = leading
        self._default_traits: Traits = default_traits
        self._supplied = supplied
        self._added = added
        self._entries: dict[str, Entry[Traits]] = {}

    def register(
        self,
        name: str,
        traits: Traits | None = None,
        *,
        label: str | None = None,
        mark: Mark | None = None,
        phrase: tuple[str, ...] = (),
        kinds: Mapping[str, str] | None = None,
    ) -> Callable[[Function], Function]:
        """Decorator that adds a built-in function. The keywords are those of `Display`."""
        display = Display(label or name, mark, phrase, kinds or {})

        def add(function: Function) -> Function:
            own_traits = traits or self._default_traits
            self._entries[name] = Entry(
                self.kind,
                name,
                function,
                own_traits,
                display,
                self._leading,
                self._supplied,
                added=self._added(own_traits),
            )
            return function

        return add

    def plugin_decorator(
        self,
        target: Any,
        adapt: Callable[[Any], Callable[..., Any]],
        leading: tuple[str, ...],
        traits: Traits | None = None,
        supplied: tuple[str, ...] = (),
        depends: Files = (),
        **flags: bool,
    ) -> Any:
        """Add a user's function, which takes the arguments `leading`; `adapt` makes it work like a built-in.

        `target` is the function. If it is a name or None, this returns a decorator.
        `depends` and `flags` are the keywords of the public decorator, kept so that a worker can register it again.
        """

        def add(function: Function) -> Function:
            name = target if isinstance(target, str) else function.__name__.replace("_", "-")
            try:
                inspect.signature(_as_written(function)).bind_partial(*leading)
            except TypeError:
                raise InputError(f"{self.kind} {name!r} should take ({', '.join(leading)}), then its options") from None
            if name in self._entries and self._entries[name].plugin is None:
                raise InputError(f"{self.kind} {name!r} is built in; give yours another name")
            own_traits = traits or self._default_traits
            settings = {**flags, "depends": _beside(function, depends)}
            self._entries[name] = Entry(
                self.kind,
                name,
                adapt(function),
                own_traits,
                Display(name),
                len(leading),
                supplied or self._supplied,
                plugin=function,
                settings={keyword: value for keyword, value in settings.items() if value},
                added=self._added(own_traits),
            )
            return function

        return add(target) if callable(target) else add

    def name_of_plugin(self, function: Callable[..., Any]) -> str | None:
        """The name under which a user's function is registered, if it is."""
        return next((name for name, entry in self._entries.items() if entry.plugin is function), None)

    def find(self, name: object) -> Entry[Traits]:
        """The entry of that name, or an `InputError` that gives the nearest one."""
        if not isinstance(name, str) or name not in self._entries:
            raise InputError(unknown(self.kind, name, self._entries))
        return self._entries[name]

    def __getitem__(self, name: str) -> Entry[Traits]:
        return self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)
