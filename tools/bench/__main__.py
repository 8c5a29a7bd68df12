"""Print the targets and write them to the results of the `speed` study: python -m tools.bench FOLDER."""

import sys
import tempfile
from pathlib import Path

import experiments
from experiments.tables.markdown import markdown_table
from tools.bench import orderings, runner, solvers

_HEAD = ("Work", "Instance", "Target", "Measured", "")


def main(results: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        lines = [
            *solvers.from_study(experiments.load(results)),
            *solvers.printed(),
            *orderings.counting(),
            *orderings.ordering(),
            *orderings.searching(),
            *runner.reading(Path(scratch)),
            *runner.overhead(Path(scratch)),
            *runner.twins(Path(scratch)),
            *runner.verdicts(Path(scratch)),
            *runner.set_ups(Path(scratch)),
        ]
    rows = [
        [line.work, line.instance, line.target, line.measured, "met" if line.met else "**missed**"] for line in lines
    ]
    table = markdown_table(_HEAD, rows, left_aligned=len(_HEAD))
    Path(results, "targets.md").write_text(table)
    print(table)


if __name__ == "__main__":
    main(sys.argv[1])
