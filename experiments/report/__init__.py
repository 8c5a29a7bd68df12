"""What is drawn from the stored runs: `runs.csv`, the files of figures and tables, and the page.

`experiments.report(directory)` is a public function of the same name as this package. An import of the
package would replace that function, so the package is callable and is the function.
"""

import sys
from os import PathLike
from pathlib import Path
from types import ModuleType


class _Callable(ModuleType):
    def __call__(self, directory: str | PathLike[str]) -> Path:
        """Redraw a results folder's figures, tables and report from its stored runs. Returns the report's path."""
        from experiments.report.drawing import redraw

        return redraw(directory)


sys.modules[__name__].__class__ = _Callable
