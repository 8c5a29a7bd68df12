"""What a function takes from outside itself, as its instructions show: values and modules."""

import dis
import sys
from collections.abc import Iterator
from importlib.util import find_spec, resolve_name
from itertools import takewhile
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from dlu.base.errors import InputError
from experiments.config.user_code.plugins import describe, is_local, is_local_path

_READS_A_GLOBAL = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS")
_READS_AN_ATTRIBUTE = ("LOAD_ATTR", "LOAD_METHOD")
_BUILT_INS_FOR_UNSEEN_CODE = ("eval", "exec", "globals", "__import__")
_NAMES_FOR_UNSEEN_CODE = (
    "import_module",
    "spec_from_file_location",
    "run_path",
    "run_module",
    "sys.path",
    "sys.modules",
)


class Uses(NamedTuple):
    values: dict[str, Any]  # the globals; of the user's own module, only the attributes that are named
    imports: dict[str, ModuleType]  # the user's own modules that it imports, with their packages
    unseen: list[str]  # its means to reach code or values that the instructions do not name


def uses_of(function: FunctionType) -> Uses:
    """It imports any of the user's modules that the function would import when called."""
    steps = [
        step
        for code in _with_inner_code(function.__code__)
        for step in dis.get_instructions(code)
        if step.opname != "EXTENDED_ARG"
    ]
    values: dict[str, Any] = {}
    unseen = []
    words = set()
    for index, step in enumerate(steps):
        if not isinstance(step.argval, str):
            continue
        following = (steps[later] for later in range(index + 1, len(steps)))
        attributes = [each.argval for each in takewhile(lambda each: each.opname in _READS_AN_ATTRIBUTE, following)]
        words |= {step.argval, ".".join([step.argval, *attributes[:1]])}
        if step.opname in _READS_A_GLOBAL and step.argval in function.__globals__:
            values |= _within_own_modules(step.argval, function.__globals__[step.argval], attributes)
        elif step.opname in _READS_A_GLOBAL and step.argval in _BUILT_INS_FOR_UNSEEN_CODE:
            unseen.append(step.argval)
    return Uses(
        values,
        imports=_import_own_modules(steps, package=function.__globals__.get("__package__")),
        unseen=unseen + [name for name in _NAMES_FOR_UNSEEN_CODE if name in words],
    )


def is_own(module: object) -> bool:
    """Whether a module, or a folder of modules, is the user's. A worker cannot import such a one."""
    if not isinstance(module, ModuleType):
        return False
    file = vars(module).get("__file__")
    return is_local(file) if file else any(map(is_local_path, vars(module).get("__path__", ())))


def _within_own_modules(name: str, value: Any, attributes: list[str]) -> dict[str, Any]:
    """Follow these attributes for as long as they are those of the user's modules."""
    for attribute in attributes:
        if not is_own(value) or attribute not in vars(value):
            break
        name, value = f"{name}.{attribute}", vars(value)[attribute]
    return {name: value}


def _with_inner_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner_code(constant)


def _import_own_modules(steps: list[dis.Instruction], package: str | None) -> dict[str, ModuleType]:
    """Carry out the imports of the user's own modules among these instructions. Return those, with their packages."""
    found: dict[str, ModuleType] = {}
    for dots, members, statement in zip(steps, steps[1:], steps[2:], strict=False):
        if statement.opname != "IMPORT_NAME":
            continue
        try:
            parts = resolve_name("." * dots.argval + statement.argval, package).split(".")
            if _names_own_module(parts[0]):
                __import__(".".join(parts), fromlist=members.argval)
                names = [".".join(parts[: count + 1]) for count in range(len(parts))]
                found |= {name: sys.modules[name] for name in names}
        except ImportError:
            continue  # The function may expect that, and otherwise its run will say it.
        except (Exception, SystemExit) as error:
            raise InputError(f"a module that it imports cannot be loaded: {describe(error)}") from None
    return found


def _names_own_module(name: str) -> bool:
    if name in sys.modules:
        return name != "__main__" and is_own(sys.modules[name])
    spec = find_spec(name)
    return spec is not None and (
        is_local(spec.origin) or any(map(is_local_path, spec.submodule_search_locations or ()))
    )
