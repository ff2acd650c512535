"""Execute notebooks in place, so that they are committed with current outputs and nothing else."""

import sys
from pathlib import Path

import nbformat

from relkit.reports._execute import notebook_bytes, run_notebook

for path in map(Path, sys.argv[1:]):
    notebook = run_notebook(nbformat.read(path, as_version=4), path.stem, {})
    for index, cell in enumerate(notebook.cells):
        cell.id = f"cell-{index}"
    path.write_bytes(notebook_bytes(notebook))
