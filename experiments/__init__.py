"""Config -> runs -> frame -> analysis -> figures, tables and report.

`run`, `load`, `instance`, `report` and `explain` are the interface, with the functions of `figures` and `tables`.
"""

import warnings
from importlib import import_module
from typing import TYPE_CHECKING

from dlu.base import hiding

# The function takes the place of the package of its name. That is imported by now, so it never takes it back.
from experiments.report import report

__all__ = ["explain", "figures", "instance", "load", "report", "run", "tables"]

if _own_file := hiding.hiding("generators"):
    warnings.warn(hiding.clash(_own_file, "generators"), stacklevel=1)

if TYPE_CHECKING:
    from experiments import figures, tables
    from experiments.command.explaining import explain
    from experiments.command.rebuilding import instance
    from experiments.command.study import run
    from experiments.store.folder import load
else:
    # The rest is imported on first use, so that a worker loads no plotting code. A type checker must not see
    # `__getattr__`, or it would accept any name.
    _HOMES = {
        "run": "command.study",
        "load": "store.folder",
        "instance": "command.rebuilding",
        "explain": "command.explaining",
    }

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(import_module(f"experiments.{_HOMES[name]}"), name)
        if name in __all__:
            return import_module(f"experiments.{name}")
        raise AttributeError(f"module 'experiments' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})
