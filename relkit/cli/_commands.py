"""The commands and their options."""

from pathlib import Path
from typing import Annotated

import typer

from relkit import __version__
from relkit.cli import _app, _check, _new, _own_data, _review, _wear
from relkit.cli._help import PlainCommand
from relkit.cli._running import Changes, NoReport, Out, default_folder, parse_changes, run_and_save
from relkit.cli._terminal import complain

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"relkit {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Reliability of rail and bus fleets: spares, repairs, inspections and depots."""


app.command("app")(_app.app)


@app.command()
def reproduce(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")] = Path("reports"),
) -> None:
    """Recompute the four papers: a report for each, and an index of what reproduced."""
    from relkit._files.folder import claimed
    from relkit.reports import _papers

    with claimed(out, [_papers.INDEX]):
        _papers.reproduce(out)
    print(f"Wrote {out / _papers.INDEX}")


@app.command()
def run(
    file: Annotated[Path, typer.Argument(metavar="PARAMS.yaml", help="A parameter file.")],
    out: Out = None,
    changes: Changes = None,
    no_report: NoReport = False,
) -> None:
    """Run one parameter file: results.json, tables and a report."""
    from relkit.studies._scenario import load

    run_and_save(load(file, parse_changes(changes)), out or default_folder(file), not no_report)


app.command("new")(_new.new)
app.command("check")(_check.check)
app.command("review")(_review.review)
app.command("log")(_own_data.log)
app.command("life")(_own_data.life)
app.command("wear")(_wear.wear)


@app.command()
def batch(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Parameter files; any may have a sweep.")
    ],
    out: Out = None,
    changes: Changes = None,
    reports: Annotated[
        bool, typer.Option("--reports", help="Make each scenario's report.")
    ] = False,
    jobs: Annotated[int, typer.Option(metavar="N", help="Local processes to use.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to use.")
    ] = None,
) -> None:
    """Run many scenarios into one table and one page. The same command resumes a stopped batch."""
    from relkit.batch._run import INDEX, TABLE, run_batch

    out = out or Path("results", f"{files[0].stem}-batch")
    table = run_batch(
        files, out, changes=parse_changes(changes), reports=reports, jobs=jobs, scheduler=scheduler
    )
    failed, reused = table[table["status"] == "failed"], table.attrs["reused"]
    for name, error in zip(failed["scenario"][:20], failed["error"], strict=False):
        complain(f"Failed: {name}: {error}")
    computed = len(table) - reused - len(failed)
    print(f"{computed:,} computed, {reused:,} already done, {len(failed):,} failed.")
    print(f"Wrote {out / TABLE} and {out / INDEX}")
    raise typer.Exit(1 if len(failed) else 0)


for _command in app.registered_commands:
    _command.cls = PlainCommand
    # Or else the list of commands cuts each description short.
    _command.short_help = _command.callback.__doc__
