"""What is drawn from the stored runs: `runs.csv`, the files of figures and tables, and the page."""

from os import PathLike
from pathlib import Path


def report(directory: str | PathLike[str]) -> Path:
    """Draw a results folder's figures, tables and report from its stored runs, unless they are up to date.

    Parameters
    ----------
    directory : path
        A folder that `run` or `dlu run` wrote, in this release or an earlier one.

    Returns
    -------
    pathlib.Path
        That of `report.html`.

    Examples
    --------
    >>> import experiments
    >>> _ = experiments.run("quickstart")
    >>> experiments.report("results/quickstart").as_posix()
    'results/quickstart/report.html'
    """
    from experiments.report.drawing import redraw  # not at the top, so that a worker loads no plotting code

    return redraw(directory)
