"""What `dlu run` prints when a study has finished."""

import pandas as pd

from experiments import tables
from experiments.analysis.labels import combined
from experiments.analysis.selection import names, series
from experiments.command.terminal import print_table, say
from experiments.report.defaults import opening
from experiments.store.folder import Folder
from experiments.store.statuses import FAULTY

_MOST_ROWS = 60
_MOST_FAILURES = 10


def print_summary(frame: pd.DataFrame, folder: Folder) -> None:
    """Print the summary table or, if that is long, who wins; then the failures, and where the report is."""
    if combined(names(frame, "case"), series(frame, "algorithm")).nunique() <= _MOST_ROWS:
        summary = tables.summary(frame)
        print_table(summary.cells, text_columns=summary.name_columns)
        print(summary.note)
    else:
        print("\n".join(opening(frame, {})))
    _explain_unsolved(frame)
    counts = ", ".join(f"{count} {status}" for status, count in frame["status"].value_counts().items())
    say(f"{counts or 'No runs'}. Report: {folder.path / 'report.html'}")


def _explain_unsolved(frame: pd.DataFrame) -> None:
    """Print one example of each algorithm's messages."""
    examples = frame[frame["status"] != "ok"].drop_duplicates(["algorithm", "message"]).head(_MOST_FAILURES)
    methods = series(frame, "algorithm")
    for index, row in examples.iterrows():
        hint = f" (to debug: --only {row['run_id'][:8]})" if row["status"] in FAULTY else ""
        say(f"{row['status']}: {methods[index]} on {row['graph']}: {row['message']}{hint}")
