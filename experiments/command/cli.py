"""The `dlu` command. Each subcommand imports what it needs, so that the others start quickly."""

import errno
import gc
import io
import os
import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import dlu
from dlu.algorithms import ALGORITHMS
from dlu.base import hiding
from experiments.command.terminal import BAD_INPUT, FAILED, INTERRUPTED, fail, print_table, say
from experiments.runner.imports import lasting_imports
from experiments.store.statuses import EXIT_WITH_1

# The rows of a large study are millions of objects, which the collector would search again and again.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000

app = typer.Typer(
    help="Experiments on multiple-pairs shortest paths.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)


def main() -> None:
    """Exit with 0 on success, 1 if a run failed or a negative cycle was found, and 2 for bad input."""
    warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # labels must come out as they went in, in any locale
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        try:
            app()
        finally:
            sys.stdout.flush()  # so that a closed pipe is met here
    except (dlu.InputError, dlu.NotApplicableError) as error:
        fail(error, BAD_INPUT)
    except dlu.NegativeCycleError as error:
        fail(error, FAILED)
    except MemoryError:
        fail("out of memory", FAILED)
    except ImportError:
        if own_file := hiding.hiding("generators"):
            fail(hiding.clash(own_file, "generators"), BAD_INPUT)
        raise
    except OSError as error:
        if _is_closed_pipe(error):
            os._exit(FAILED)  # a normal exit would try to flush standard output again
        fail(f"{error}. Finished runs are kept; mend the cause and repeat the command", FAILED)


def _is_closed_pipe(error: OSError) -> bool:
    """Windows calls that an invalid argument, as it does a bad file name."""
    return isinstance(error, BrokenPipeError) or (
        error.errno == errno.EINVAL and error.filename is None and os.name == "nt"
    )


def _print_version(asked: bool) -> None:
    if asked:
        print(f"dlu {dlu.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass  # Typer takes the options that precede a subcommand from this signature


@app.command()
def run(
    config: Annotated[str, Argument(help="A YAML file, or the name of a shipped study.")],
    out: Annotated[Path | None, Option(help="The results folder.", show_default="results/NAME")] = None,
    jobs: Annotated[int, Option(help="Instances at once, one core each. 1 gives the cleanest timings.")] = 1,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Print the runs, their memory and their time.")] = False,
    fresh: Annotated[bool, Option("--fresh", help="Set stored results aside and run everything.")] = False,
    retime: Annotated[bool, Option("--retime", help="Rerun the instances whose rows were not timed together.")] = False,
    only: Annotated[
        str | None, Option(help="A run's id: do just that run, in this process, and store nothing.")
    ] = None,
    shard: Annotated[
        str | None, Option(help="Do the I-th of N shares of the instances, for dlu merge.", metavar="I/N")
    ] = None,
) -> None:
    """Run a study, or what is left of it, and draw its figures."""
    with lasting_imports():
        from experiments.command import debugging
        from experiments.command.preview import outlook, preview
        from experiments.command.resuming import out_of_date
        from experiments.command.study import carry_out, folder_for, prepare
        from experiments.command.summary import print_summary

    study = prepare(config, shard)
    folder = folder_for(study, out)
    if only is not None:
        row = debugging.run_here(debugging.find(study, folder, only))
        print("\n".join(f"{name}: {value}" for name, value in row.items() if value is not None))
        if row["status"] != "ok":
            raise typer.Exit(FAILED)
    elif dry_run:
        planned = preview(study, folder, fresh=fresh, retime=retime)
        print(planned.to_string(index=False))
        for sentence in [] if fresh else out_of_date(study, folder):
            say(sentence)
        say(outlook(study, folder, planned["state"], jobs))
    else:
        try:
            frame = carry_out(study, folder, jobs=jobs, scheduler=scheduler, fresh=fresh, retime=retime)
        except KeyboardInterrupt:
            say("Interrupted. Finished runs are kept, but not yet drawn; the same command, without --fresh, resumes.")
            raise typer.Exit(INTERRUPTED) from None
        print_summary(frame, folder)
        if frame["status"].isin(EXIT_WITH_1).any():
            raise typer.Exit(FAILED)


@app.command()
def report(directory: Annotated[Path, Argument(help="A results folder.")]) -> None:
    """Redraw figures, tables and the report from stored runs."""
    with lasting_imports():
        from experiments.report import drawing

    say(f"Report: {drawing.redraw(directory)}")


@app.command()
def compare(
    before: Annotated[Path, Argument(help="A results folder: the baseline.")],
    after: Annotated[Path, Argument(help="Another, with runs of the same methods on the same instances.")],
    value: Annotated[str, Option(help="The column to compare.")] = "seconds",
    columns: Annotated[str, Option(help="The column that groups the instances.")] = "case",
) -> None:
    """Say of each method whether it got better or worse."""
    from experiments.command import comparing

    comparing.compare(before, after, value, columns)


@app.command()
def merge(
    directories: Annotated[list[Path], Argument(help="Results folders, such as the shards of a study.")],
    out: Annotated[Path, Option(help="A new or empty folder.")],
) -> None:
    """Join results folders into a new one, and draw it."""
    from experiments.command import merging

    say(f"Report: {merging.merge(directories, out)}")


@app.command()
def pack(
    directory: Annotated[Path, Argument(help="A results folder.")],
    out: Annotated[Path, Option(help="A new or empty folder, or a new file whose name ends in .zip.")],
) -> None:
    """Write a replication package: the config, plugins, inputs, results and pinned requirements."""
    from experiments.command.packing import package

    package.pack(directory, out)
    say(f"Packed into {out}. Its README.md has the commands that repeat the study.")


@app.command()
def export(
    directory: Annotated[Path, Argument(help="A results folder.")],
    run_id: Annotated[str, Argument(help="A row's run_id, or the start of it.")],
    out: Annotated[Path, Option(help="A new or empty folder.")],
) -> None:
    """Write a row's graph, pairs, order and lengths as files, with a config that repeats it."""
    from experiments.command import exporting

    say(f"Repeat it with: dlu run {exporting.export(directory, run_id, out)}")


@app.command()
def solve(
    graph: Annotated[Path, Argument(help="CSV, DIMACS, TNTP, GraphML or another format of the manual.")],
    pairs: Annotated[str, Option(help="A file of pairs, or the word all or zones.")],
    algorithm: Annotated[str, Option(help="See dlu list algorithms.")] = "auto",
    ordering: Annotated[str | None, Option(help="See dlu list orderings; or the file of an order.")] = None,
    paths: Annotated[bool, Option("--paths", help="Add a column with the nodes of each path.")] = False,
    threads: Annotated[int, Option(help="How many threads a tuned solver may use.")] = 1,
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
    from experiments.command.solving import ordering_of, print_result, using_plugins

    reading: dict[str, Any] = {"weight": weight, "directed": False if undirected else None}
    network = dlu.read_graph(graph, **reading | _assignments(option))
    is_keyword = pairs in ("all", "zones") and not Path(pairs).exists()
    pairs_reading: dict[str, Any] = _assignments(pairs_option) | {"graph": network}
    requested = pairs if is_keyword else dlu.read_pairs(pairs, **pairs_reading)
    with using_plugins(plugin or []):
        settings = {"threads": threads} | ALGORITHMS.find(algorithm).check(_assignments(algorithm_option))
        chosen_ordering = ordering_of(ordering, _assignments(ordering_option), network)
        plan = dlu.Plan(network, requested, chosen_ordering, algorithm=algorithm, **settings)
        result = plan.solve(paths=paths, count=count)
        del plan  # frees its matrix before the result is printed
    solver = result.chosen or algorithm
    if ordering is not None and ALGORITHMS[solver].traits.default_ordering is None:
        say(f"warning: {solver} gave the answer, and it uses no ordering; see --algorithm")
    print_result(result, paths=paths)


@app.command()
def generate(
    family: Annotated[str, Argument(help="See dlu list families.")],
    out: Annotated[Path, Option(help="A .gr, .csv, .mtx or .graph file, perhaps with .gz.")],
    options: Annotated[list[str] | None, Argument(help="KEY=VALUE: the family's options, and seed.")] = None,
) -> None:
    """Write a generated graph to a file."""
    import generators
    from generators.families import FAMILIES

    values = _assignments(options)
    seed = values.pop("seed", 0)
    if type(seed) is not int or seed < 0:
        raise dlu.InputError(f"seed should be a whole number from 0, not {seed!r}")
    checked = FAMILIES.find(family).check(values)
    graph = generators.generate(family, seed, **checked)
    dlu.write_graph(graph, out)
    say(f"{out}: {graph.n:,} nodes, {graph.m:,} {'arcs' if graph.directed else 'edges'}")


@app.command("list")
def list_names(kind: Annotated[str | None, Argument(help="Such as algorithms or studies.")] = None) -> None:
    """List algorithms, orderings, metrics, families, patterns, costs, datasets, figures, tables and studies."""
    import pandas as pd

    from experiments.command.catalogue import catalogue

    for title, listings in catalogue(kind).items():
        cells = pd.DataFrame(listings, columns=["name", "what it is", "options"])
        print_table(cells, text_columns=len(cells.columns), title=title)


def _assignments(items: list[str] | None) -> dict[str, Any]:
    """Options given as KEY=VALUE. The values are read as in a config."""
    from experiments.config.document import scalar

    values = {}
    for item in items or []:
        key, equals, value = item.partition("=")
        if not equals or key in values:
            raise dlu.InputError(f"expected KEY=VALUE, each key once, not {item!r}")
        if key in ("path", "graph"):  # the readers have arguments of these names, which are not options
            raise dlu.InputError(f"unknown option {key!r}")
        values[key] = scalar(value)
    return values
