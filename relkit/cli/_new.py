"""The command that starts a study of the user's own."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from relkit._files.shipped import study_names
from relkit.cli._own_data import LOG_FLAGS, keys_of, taking, with_flags
from relkit.cli._running import Changes, parse_changes
from relkit.errors import InputError


@partial(taking, LOG_FLAGS)
def new(
    study: Annotated[str, typer.Argument(help=f"One of: {', '.join(study_names())}.")],
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write.")] = Path(),
    files: Annotated[
        list[str] | None,
        typer.Option(
            "--from",
            metavar="FILE",
            help="For depot_plan: work orders to measure the depot from. May be repeated. The "
            "other options go with it.",
        ),
    ] = None,
    changes: Changes = None,
    **given: Any,
) -> None:
    """Start a study of your own: a commented parameter file, and a notebook that reads it."""
    from relkit.reports._starter import start_study

    keys, text = keys_of(LOG_FLAGS, given) | parse_changes(changes), None
    remarks: list[str] = []
    if files and study != "depot_plan":
        raise InputError(
            "--from works with depot_plan. For the other studies of a file, `relkit check FILE` "
            "prints a parameter file."
        )
    if keys and not files:
        raise InputError(f"{next(iter(keys))}: keys are taken only with --from. Edit the file.")
    if files:
        from relkit.studies.depot_plan._draft import draft

        try:
            text, remarks = draft(files, keys)
        except InputError as error:
            raise InputError(with_flags(str(error), LOG_FLAGS)) from None
    parameters, notebook = start_study(study, folder, text)
    print(*remarks, f"Wrote {parameters} and {notebook}", sep="\n")
    print(f'Edit the first, then: relkit run "{parameters}"')
    print(f'Or explore: jupyter lab "{notebook}"')
