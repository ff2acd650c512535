"""The command that opens the page."""

from typing import Annotated

import typer


def app(
    port: Annotated[
        int,
        typer.Option(metavar="N", min=1, max=65535, help="If it is taken, the next free one."),
    ] = 8866,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Open a page in the browser: drop in a spreadsheet, and get a report."""
    from relkit.app._server import serve

    serve(port, open_browser=not no_browser)
