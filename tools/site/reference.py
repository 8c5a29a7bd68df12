"""The reference: a page per public function or class, the commands, and the names that a config can use."""

import inspect
import textwrap
from pathlib import Path
from types import ModuleType
from typing import Any, Never

from sphinx.ext.napoleon import NumpyDocstring
from typer.main import get_command

import dlu
import experiments
import generators
from dlu.base.registry import Registry
from dlu.model.pairs import Pairs
from dlu.solving.insight import Factor
from dlu.solving.result import FlatPaths
from experiments import figures, tables
from experiments.command.cli import app
from experiments.command.rebuilding import Rebuilt
from experiments.figures.sheet import Sheet
from experiments.tables.markdown import markdown_table
from tools.site.names import names_page
from tools.site.navigation import toctree
from tools.site.pages import write_page

# Each public module, with the pages of the guide that explain it.
_GUIDES = {
    dlu: ["library", "input", "orderings", "extending"],
    generators: ["configs", "re-solving", "extending"],
    experiments: ["running", "results"],
    figures: ["figures", "gallery"],
    tables: ["figures", "gallery"],
}
_RETURNED = (Pairs, FlatPaths, Factor, Rebuilt, Sheet)  # users get these, and have no public way to import them
_PRIVATE_MEMBERS = "cells, grid"  # of a Table


def write(sources: Path) -> None:
    folder = sources / "reference"
    for module in _GUIDES:
        write_page(folder / f"{module.__name__}.rst", _module_page(module))
        for name in _entries(module):
            write_page(folder / f"{module.__name__}.{name}.rst", _entry_page(module, name))
    write_page(folder / "returned.rst", _returned_page())
    write_page(folder / "commands.md", _commands_page())
    write_page(folder / "names.md", names_page())
    contents = toctree([*(module.__name__ for module in _GUIDES), "returned", "commands", "names"], "maxdepth: 2")
    write_page(folder / "index.md", f"# Reference\n{contents}")


def _entries(module: ModuleType) -> list[str]:
    return [name for name in module.__all__ if not inspect.ismodule(getattr(module, name))]


def _module_page(module: ModuleType) -> str:
    names = _entries(module)
    registries = [name for name in names if isinstance(getattr(module, name), Registry)]
    return _rst_page(
        module.__name__,
        _directive(f"automodule:: {module.__name__}"),
        _directive("autosummary::", ":signatures: none", "", *(name for name in names if name not in registries)),
        _directive("toctree::", ":hidden:", "", *(f"{name} <{module.__name__}.{name}>" for name in names)),
        _see_also(module),
    )


def _entry_page(module: ModuleType, name: str) -> str:
    value = getattr(module, name)
    if isinstance(value, Registry):
        kinds = ", ".join(f"``{kind}``" for kind in value)
        entry = _directive(f"data:: {name}", "", f"An iterable of the kinds, as a config names them: {kinds}.")
    elif inspect.isfunction(value):
        entry = _directive(f"autofunction:: {name}{_signature_without_catch_all(value)}")
    elif issubclass(value, Exception):
        entry = _directive(f"autoexception:: {name}()", ":show-inheritance:")
    else:
        signature = "" if "Parameters\n" in value.__doc__ else "()"  # only dlu makes the others
        entry = _directive(f"autoclass:: {name}{signature}", ":members:", f":exclude-members: {_PRIVATE_MEMBERS}")
    title = f"{module.__name__}.{name}"
    return _rst_page(title, _directive(f"currentmodule:: {module.__name__}"), entry, _see_also(module))


def _signature_without_catch_all(function: Any) -> str:
    """A reader takes `**options` only to name a misspelt one. Any other signature is left to Sphinx."""
    parameters = inspect.signature(function).parameters.values()
    accepted = [each.replace(annotation=each.empty) for each in parameters if each.annotation is not Never]
    return "" if len(accepted) == len(parameters) else str(inspect.Signature(accepted))


def _see_also(module: ModuleType) -> str:
    return _directive("seealso::", "", ", ".join(f":doc:`/{page}`" for page in _GUIDES[module]))


def _returned_page() -> str:
    entries = [
        _directive(f"class:: {each.__name__}", "", *NumpyDocstring(inspect.getdoc(each) or "").lines())
        for each in _RETURNED
    ]
    return _rst_page("Returned objects", "Functions return these. There is no need to import or make one.", *entries)


def _commands_page() -> str:
    sections = ["# Commands", "[Running studies](../running.md) explains them, and their exit status."]
    group: Any = get_command(app)
    for name, command in group.commands.items():
        rows = [(_parameter_name(parameter), parameter.help) for parameter in command.params]
        sections += [f"## dlu {name}", command.help, markdown_table(["Argument", "Meaning"], rows, left_aligned=2)]
    return "\n\n".join(sections)


def _parameter_name(parameter: Any) -> str:
    is_option = parameter.param_type_name == "option"
    return f"`{parameter.opts[0] if is_option else parameter.name.upper()}`"


def _rst_page(title: str, *blocks: str) -> str:
    return "\n\n".join([f"{title}\n{'=' * len(title)}", *blocks]) + "\n"


def _directive(opening: str, *lines: str) -> str:
    body = textwrap.indent("\n".join(lines), "   ")
    return f".. {opening}\n{body}"
