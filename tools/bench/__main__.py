"""Print the targets and write them to the results of the `speed` study: python -m tools.bench FOLDER."""

import sys
import tempfile
from pathlib import Path

import experiments
from tools.bench import orderings, runner, solvers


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
        ]
    rows = [f"| {' | '.join(line[:4])} | {'met' if line.met else '**missed**'} |" for line in lines]
    table = "\n".join(["| Work | Instance | Target | Measured | |", "| --- | --- | --- | --- | --- |", *rows]) + "\n"
    Path(results, "targets.md").write_text(table)
    print(table)


if __name__ == "__main__":
    main(sys.argv[1])
