"""Two results folders, each method against itself."""

from pathlib import Path

import pandas as pd

from dlu.base.errors import InputError
from experiments import tables
from experiments.analysis import pairing
from experiments.analysis.caveats import repeated
from experiments.analysis.naming import Naming
from experiments.analysis.selection import series, with_orderings
from experiments.command.terminal import print_table
from experiments.store.folder import load

_BASELINE = {"results": "before"}


def compare(before: Path, after: Path, value: str, columns: str) -> None:
    """Print the verdicts, and the methods that either folder alone has."""
    frame = pd.concat([load(before).assign(results="before"), load(after).assign(results="after")], ignore_index=True)
    is_after = frame["results"] == "after"
    if not frame["instance"][is_after].isin(frame["instance"][~is_after]).any():
        raise InputError(f"{before} and {after} have no instance in common; their graphs, pairs, costs or seeds differ")
    table = tables.versus(frame, baseline=_BASELINE, value=value, columns=columns)
    print_table(table.cells, text_columns=table.name_columns)
    print(table.note)
    has_partner = frame.index.isin(pairing.partners(frame, _BASELINE)[is_after])
    alone = ~is_after & ~has_partner & ~repeated(frame, ["results"])
    if alone.any():
        methods = with_orderings(frame, series(frame, "algorithm"))[alone]
        print(f"Left out, as these runs are in {before} and not in {after}: {Naming(frame).tally(methods)}.")
