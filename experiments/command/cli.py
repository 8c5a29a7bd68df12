"""The `dlu` command. Each subcommand imports what it needs, so that the others start quickly."""

import csv
import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import dlu
from dlu.algorithms import ALGORITHMS
from dlu.base.errors import unknown

app = typer.Typer(
    help="Experiments on multiple-pairs shortest paths.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)

_MOST_SUMMARY_ROWS = 60
_MOST_FAILURES = 10


def main() -> None:
    """Exit with 0 on success, 1 if a run failed or a negative cycle was found, and 2 for bad input."""
    warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # labels must come out as they went in, in any locale
    try:
        app()
    except (dlu.InputError, dlu.NotApplicableError) as error:
        _fail(error, 2)
    except dlu.NegativeCycleError as error:
        _fail(error, 1)
    except MemoryError:
        _fail("out of memory", 1)
    except BrokenPipeError:
        os._exit(1)
    except OSError as error:
        _fail(f"{error}. Finished runs are kept; mend the cause and repeat the command", 1)


def _version(asked: bool) -> None:
    if asked:
        print(f"dlu {dlu.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Print the version.")] = False,
) -> None:
    pass


def _say(message: object) -> None:
    print(message, file=sys.stderr)


def _fail(message: object, status: int) -> None:
    _say(f"error: {message}")
    sys.exit(status)


def _show(cells: Any, labels: int, title: str | None = None) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for index, name in enumerate(cells.columns):
        table.add_column(name, justify="left" if index < labels else "right", overflow="fold")
    for row in cells.to_numpy():
        table.add_row(*map(Text, row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


@app.command()
def run(
    config: Annotated[str, Argument(help="A YAML file, or the name of a shipped study.")],
    out: Annotated[Path | None, Option(help="The results folder.", show_default="results/NAME")] = None,
    jobs: Annotated[int, Option(help="Instances at once, one core each. 1 gives the cleanest timings.")] = 1,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Print the runs and their predicted memory.")] = False,
    fresh: Annotated[bool, Option("--fresh", help="Set stored results aside and run everything.")] = False,
    retime: Annotated[bool, Option("--retime", help="Rerun the instances whose rows were not timed together.")] = False,
    only: Annotated[
        str | None, Option(help="A run's id: do just that run, in this process, and store nothing.")
    ] = None,
) -> None:
    """Run a study, or what is left of it, and draw its figures."""
    from experiments import tables
    from experiments.analysis.selection import series
    from experiments.command import study as studies
    from experiments.command.preview import preview

    study = studies.prepare(config)
    folder = studies.folder_for(study, out)
    if only is not None:
        from experiments.command import debugging

        row = debugging.run_here(debugging.find(study, folder, only))
        print("\n".join(f"{name}: {value}" for name, value in row.items() if value is not None))
        raise typer.Exit(row["status"] != "ok")
    if dry_run:
        planned = preview(study, folder, fresh, retime)
        print(planned.to_string(index=False))
        _say(f"{len(planned)} runs, {(planned['state'] == 'to run').sum()} to run")
        return
    try:
        frame = studies.carry_out(study, folder, jobs, scheduler, fresh, retime)
    except KeyboardInterrupt:
        _say("Interrupted. Finished runs are kept; the same command, without --fresh, resumes.")
        raise typer.Exit(130) from None
    summary = tables.summary(frame)
    if len(summary.cells) > _MOST_SUMMARY_ROWS:
        summary = tables.summary(frame, rows="family")
    _show(summary.cells, summary.name_columns)
    print(summary.note)
    failed = frame[~frame["status"].isin(["ok", "not-applicable"])]
    unsolved = frame[frame["status"] != "ok"].drop_duplicates(["algorithm", "message"]).head(_MOST_FAILURES)
    for index, algorithm in series(frame, "algorithm")[unsolved.index].items():
        row = unsolved.loc[index]
        hint = f" (to debug: --only {row['run_id'][:8]})" if row["status"] in ("error", "wrong") else ""
        _say(f"{row['status']}: {algorithm} on {row['graph']}: {row['message']}{hint}")
    counts = ", ".join(f"{count} {status}" for status, count in frame["status"].value_counts().items())
    _say(f"{counts}. Report: {folder.path / 'report.html'}")
    raise typer.Exit(1 if len(failed) else 0)


@app.command()
def report(directory: Annotated[Path, Argument(help="A results folder.")]) -> None:
    """Redraw figures, tables and the report from stored runs."""
    from experiments.report import drawing

    _say(f"Report: {drawing.redraw(directory)}")


@app.command()
def compare(
    before: Annotated[Path, Argument(help="A results folder: the baseline.")],
    after: Annotated[Path, Argument(help="Another, with runs of the same methods on the same instances.")],
    value: Annotated[str, Option(help="The column to compare.")] = "seconds",
    columns: Annotated[str, Option(help="The column that groups the instances.")] = "case",
) -> None:
    """Say of each method whether it got better or worse."""
    import pandas as pd

    from experiments import load, tables

    frame = pd.concat([load(before).assign(results="before"), load(after).assign(results="after")])
    table = tables.versus(frame, baseline={"results": "before"}, value=value, columns=columns)
    _show(table.cells, table.name_columns)
    print(table.note)


@app.command()
def export(
    directory: Annotated[Path, Argument(help="A results folder.")],
    run_id: Annotated[str, Argument(help="A row's run_id, or the start of it.")],
    out: Annotated[Path, Option(help="A new or empty folder.")],
) -> None:
    """Write a row's graph, pairs and order as files, with a config that repeats it."""
    from experiments.command import exporting

    _say(f"Repeat it with: dlu run {exporting.export(directory, run_id, out)}")


@app.command()
def solve(
    graph: Annotated[Path, Argument(help="CSV, DIMACS, TNTP, GraphML or another format of the manual.")],
    pairs: Annotated[str, Option(help="A file of pairs, or the word all or zones.")],
    algorithm: Annotated[str, Option(help="See dlu list algorithms.")] = "auto",
    ordering: Annotated[str | None, Option(help="See dlu list orderings.")] = None,
    paths: Annotated[bool, Option("--paths", help="Add a column with the nodes of each path.")] = False,
    threads: Annotated[int, Option(help="For the tuned solvers.")] = 1,
    undirected: Annotated[bool, Option("--undirected", help="Each arc can be used both ways.")] = False,
    weight: Annotated[str | None, Option(help="The name or number of the column of lengths.")] = None,
    option: Annotated[
        list[str] | None, Option(help="KEY=VALUE for reading the graph, such as decimal=, or encoding=cp1250.")
    ] = None,
    pairs_option: Annotated[list[str] | None, Option(help="KEY=VALUE for reading the pairs.")] = None,
    ordering_option: Annotated[list[str] | None, Option(help="KEY=VALUE for the ordering.")] = None,
    algorithm_option: Annotated[list[str] | None, Option(help="KEY=VALUE for the algorithm.")] = None,
    plugin: Annotated[list[Path] | None, Option("--plugin", "--plugins", help="A file of your own functions.")] = None,
    count: Annotated[bool, Option("--count", help="Print the counts on standard error.")] = False,
) -> None:
    """Print the distance of each pair as CSV."""
    options: dict[str, Any] = {"weight": weight, "directed": False if undirected else None}
    network = dlu.read_graph(graph, **options | _assignments(option or []))
    everything = pairs in ("all", "zones") and not Path(pairs).exists()
    requested = pairs if everything else dlu.read_pairs(pairs, **_assignments(pairs_option or []))
    if ordering_option and ordering is None:
        raise dlu.InputError("--ordering-option needs --ordering")
    chosen = {**_assignments(ordering_option), "name": ordering} if ordering_option else ordering
    with _using(plugin or []):
        settings = ALGORITHMS.find(algorithm).check(_assignments(algorithm_option or []))
        result = dlu.Plan(network, requested, chosen, algorithm=algorithm, **{"threads": threads} | settings).solve(
            None, paths, count
        )
    frame = result.to_frame()
    for name, value in (result.counts or {}).items():
        _say(f"{name}: {value}")
    if paths:
        frame["path"] = frame["path"].map(lambda nodes: " ".join(map(_quoted, nodes or [])))
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(frame.columns)
    writer.writerows(frame.itertuples(index=False))


@contextmanager
def _using(files: list[Path]) -> Iterator[None]:
    """Load plugins, and report what they raise by its place and cause."""
    from dlu.base.digests import file_digest
    from experiments.config.plugins import Plugin, describe, load_plugins

    load_plugins(tuple(Plugin(path.resolve(), file_digest(path)) for path in files))
    try:
        yield
    except Exception as error:
        if not files or isinstance(error, dlu.InputError | dlu.NotApplicableError | dlu.NegativeCycleError):
            raise
        _fail(describe(error), 1)


def _quoted(label: Any) -> str:
    text = str(label)
    return '"{}"'.format(text.replace('"', '""')) if " " in text or '"' in text else text


def _assignments(items: list[str]) -> dict[str, Any]:
    from experiments.config.document import scalar

    values = {}
    for item in items:
        key, equals, value = item.partition("=")
        if not equals or key in values:
            raise dlu.InputError(f"expected KEY=VALUE, each key once, not {item!r}")
        if key in ("path", "graph"):
            raise dlu.InputError(f"unknown option {key!r}")
        values[key] = scalar(value)
    return values


@app.command()
def generate(
    family: Annotated[str, Argument(help="See dlu list families.")],
    out: Annotated[Path, Option(help="A .gr, .csv or .mtx file, perhaps with .gz.")],
    options: Annotated[list[str] | None, Argument(help="KEY=VALUE: the family's options, and seed.")] = None,
) -> None:
    """Write a generated graph to a file."""
    import generators
    from dlu.formats.writing import write_graph

    values = _assignments(options or [])
    seed = values.pop("seed", 0)
    if type(seed) is not int or seed < 0:
        raise dlu.InputError(f"seed should be a whole number from 0, not {seed!r}")
    graph = generators.generate(family, seed, **generators.families.FAMILIES.find(family).check(values))
    write_graph(graph, out)
    _say(f"{out}: {graph.n:,} nodes, {graph.m:,} {'arcs' if graph.directed else 'edges'}")


@app.command("list")
def list_names(kind: Annotated[str | None, Argument(help="Such as algorithms or studies.")] = None) -> None:
    """List algorithms, orderings, metrics, families, patterns, costs, datasets, figures, tables and studies."""
    import pandas as pd

    from experiments.command.catalogue import catalogue

    kinds = catalogue()
    chosen = [name for name in kinds if kind in (None, name, name[:-1], name.replace("ies", "y"))]
    if not chosen:
        raise dlu.InputError(unknown("kind", kind, kinds))
    for name in chosen:
        _show(pd.DataFrame(kinds[name], columns=["name", "what it is", "options"]), 3, name)
