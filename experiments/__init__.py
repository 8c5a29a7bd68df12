"""Config -> runs -> frame -> analysis -> figures, tables and report.

`run`, `load`, `instance` and `report` are the interface, with the functions of `figures` and `tables`.
They are imported on first use, so that a worker process loads no plotting code.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments import figures, report, tables
    from experiments.command.rebuilding import instance
    from experiments.command.study import run
    from experiments.store.folder import load

__all__ = ["figures", "instance", "load", "report", "run", "tables"]

_HOMES = {"run": "command.study", "load": "store.folder", "instance": "command.rebuilding"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"experiments.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"experiments.{name}")
    raise AttributeError(f"module 'experiments' has no attribute {name!r}")
