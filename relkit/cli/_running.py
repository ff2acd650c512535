"""What the commands that run one scenario share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from relkit.errors import InputError

if TYPE_CHECKING:
    from relkit.studies._scenario import Scenario


def _start_early(context: typer.Context, no_report: bool) -> bool:
    """Start the report's kernel as soon as it is known to be wanted. It ends with the command."""
    if not no_report:
        from relkit.reports._kernel import kernel_ahead

        context.find_root().with_resource(kernel_ahead())
    return no_report


Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where to write. Default: results/ and the file's name."),
]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY.PATH=VALUE", help="Set a parameter; may be repeated."),
]
NoReport = Annotated[
    bool,
    typer.Option(
        "--no-report", callback=_start_early, help="Write only results.json and the tables."
    ),
]


def default_folder(file: Path) -> Path:
    """Where results go when `--out` is not given."""
    return Path("results", file.stem)


def parse_changes(settings: list[str] | None) -> dict[str, Any]:
    """`--set` options as a mapping. Each value is read as YAML."""
    from relkit._files.yaml import parse_yaml

    changes = {}
    for setting in settings or ():
        path, equals, value = setting.partition("=")
        if not equals or not path.strip():
            raise InputError(f"--set {setting}: write it as key.path=value.")
        try:
            changes[path.strip()] = parse_yaml(value)
        except InputError as error:
            raise InputError(f"--set {path}: {error}") from None
    return changes


def run_and_save(scenario: "Scenario", folder: Path, report: bool) -> None:
    """Compute a scenario, write its folder and print its answer."""
    from relkit.reports._save import REPORT, RESULTS, check_folder, save
    from relkit.studies._result import compute

    check_folder(folder, report)
    if report:
        from relkit.reports._kernel import expect

        expect(scenario.study)
    result = compute(scenario)
    save(result, folder, report=report)
    print(f"{result!r}\n\nWrote {folder / (REPORT if report else RESULTS)}")
