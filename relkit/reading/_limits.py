"""Limits on what is read, far above real use, so that no file exhausts time or memory."""

from relkit.errors import InputError

MEGABYTE = 2**20
MAX_FILES = 1_000
MAX_FILE_BYTES = 300 * MEGABYTE
MAX_UNPACKED_BYTES = 600 * MEGABYTE
MAX_PAGE_BYTES = 20 * MEGABYTE
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 40_000_000
MAX_WORKBOOK_CELLS = 12_000_000
MAX_UNPACKING_BYTES = 1_500 * MEGABYTE
MAX_UNPACKING_SECONDS = 120


def check_size(name: str, rows: int, columns: int) -> None:
    """Refuse a table with too many rows, columns or cells."""
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"{name}: {count:,} {what} are over the limit of {limit:,} for `data`. "
                "Save only the rows and columns that the analysis needs."
            )
