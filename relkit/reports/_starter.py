"""A user's own copy of a study, to edit."""

import os
from pathlib import Path

import nbformat

from relkit._files.folder import check_writable
from relkit._files.shipped import notebook_file, parameter_file
from relkit.errors import InputError


def start_study(study: str, folder: Path, text: str | None = None) -> tuple[Path, Path]:
    """Write a study's parameter file, or `text` for it, and a notebook that reads it."""
    source = notebook_file(study)
    parameters, notebook = folder / f"{study}.yaml", folder / source.name
    check_writable(folder, [])
    for path in (parameters, notebook):
        if os.path.lexists(path):
            raise InputError(f"{path} exists already. Move it, or choose another folder.")
    copy = nbformat.read(source, as_version=4)
    for cell in copy.cells:
        if "parameters" in cell.metadata.get("tags", ()):
            cell.source = (
                "# Parameters: edit the file, or set any of its keys below; then run all cells.\n"
                f'parameter_file = "{parameters.name}"'
            )
    folder.mkdir(parents=True, exist_ok=True)
    parameters.write_bytes(text.encode() if text else parameter_file(study).read_bytes())
    nbformat.write(copy, notebook)
    return parameters, notebook
