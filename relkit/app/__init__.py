"""A page of widgets that leads from a spreadsheet to a report."""

from typing import Any

__all__ = ["start"]


def start() -> Any:
    """The page, as a widget to display. It needs JupyterLab or Voilà."""
    # The server is in this package too, and needs no numerical library.
    from relkit.app._page import Page

    return Page()
