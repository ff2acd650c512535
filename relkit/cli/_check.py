"""The command that shows how a file would be read."""

from typing import TYPE_CHECKING, Annotated

import typer

from relkit.cli._running import Changes, parse_changes

if TYPE_CHECKING:
    from relkit.reading import FileCheck

_KINDS = {
    "failure_log": "a failure log",
    "fleet_review": "a log for a review",
    "life_data": "component lives",
    "wear": "wear readings",
}


def check(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="CSV, TSV, XLSX, XLS or ODS.")
    ],
    study: Annotated[
        str | None,
        typer.Option(
            metavar="STUDY", help=f"{', '.join(_KINDS)}. By default, what the file suits."
        ),
    ] = None,
    changes: Changes = None,
) -> None:
    """Show how a file would be read: each column's role, the doubts, and a parameter file."""
    import relkit
    from relkit.reading._results import further_notes

    found = relkit.check(files, parse_changes(changes), study=study)
    others = ", ".join(name for name in _KINDS if name != found.study)
    print(f"Read as {_KINDS[found.study]}. For another study, add --study with one of: {others}.\n")
    print(*_columns(found), sep="\n")
    if found.account:
        print("", found.account, *further_notes(found.account), sep="\n")
    for heading, blocking in (("To settle before it can be analysed", True), ("To check", False)):
        if doubts := [doubt for doubt in found.doubts if doubt.blocking == blocking]:
            print(f"\n{heading}:", *(f"- {doubt}" for doubt in doubts), sep="\n")
    if not found.doubts:
        print("\nNothing is in doubt.")
    print(f"\nA parameter file to start from, for `relkit run`:\n\n{found.parameter_file}", end="")


def _columns(found: "FileCheck") -> list[str]:
    doubted = {doubt.column for doubt in found.doubts if doubt.blocking}
    rows = [("column", "role", "first rows")] + [
        (
            name[:40],
            (role or "not used").replace("_", " ") + " (in doubt)" * (name in doubted),
            " | ".join(cell[:20] for cell in found.preview[name][:3]),
        )
        for name, role in found.roles.items()
    ]
    wide, roomy = (max(len(row[at]) for row in rows) for at in (0, 1))
    return [f"{name:{wide}}  {role:{roomy}}  {cells}".rstrip() for name, role, cells in rows]
