"""The four papers as reports, with an index of what reproduced."""

from pathlib import Path

from relkit._files.folder import check_writable
from relkit._files.shipped import parameter_file, study_names
from relkit.reports._execute import read_notebook
from relkit.reports._kernel import expect, kernel_ahead
from relkit.reports._save import check_folder, files_of, write
from relkit.reports._templates import render
from relkit.studies import run
from relkit.studies._base import study_module, tally

INDEX = "index.html"


def reproduce(folder: Path) -> None:
    """Write a folder for each study that comes from a paper, and the index."""
    studies = [name for name in study_names() if hasattr(study_module(name), "reproduction")]
    check_writable(folder, [INDEX])
    for study in studies:
        check_folder(folder / study, report=True)
    papers, files = [], {}
    for study in studies:
        with kernel_ahead():
            expect(study)
            files[study] = files_of(run(parameter_file(study)), report=True)
        opening = read_notebook(study).cells[0].source
        papers.append(
            {
                "study": study,
                "heading": opening.splitlines()[0].lstrip("# "),
                "checks": study_module(study).reproduction(),
            }
        )
    for study in studies:
        write(folder / study, files[study])
    index = render("papers.html", heading="The papers, recomputed", papers=papers, tally=tally)
    write(folder, {INDEX: index.encode()})
