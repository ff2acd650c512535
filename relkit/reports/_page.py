"""An executed notebook as HTML: the first page, then the rest with its code folded away."""

import base64
import html
import re
from collections.abc import Iterator
from dataclasses import dataclass

from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from relkit._files.folder import unused_name
from relkit.reports._execute import left_out
from relkit.reports._markdown import formula_html, markdown_html
from relkit.reports._parameters import parameter_text, short_names
from relkit.reports._templates import render
from relkit.studies import Result

_HEADING = re.compile(r'<h2 id="([^"]*)">(.*?)</h2>', re.DOTALL)


@dataclass(frozen=True)
class _Block:
    """What one cell shows, and the code behind it."""

    markup: str
    code: str = ""


def report_page(notebook: NotebookNode, result: Result, files: list[str]) -> str:
    """The report of `result`, whose folder also holds `files`."""
    first, *blocks = _blocks(notebook, {cell.id for cell in left_out(notebook, result)})
    heading, _, question = first.markup.partition("</h1>")
    _, second, *_ = (at for at, block in enumerate(blocks) if block.markup.startswith("<h2"))
    provenance = result.summary["provenance"]
    return render(
        "report.html",
        heading=html.unescape(re.sub(r"<[^>]*>", "", heading)).strip(),
        scenario=result.parameters.title,
        first_page=blocks[:second],
        question=question,
        blocks=blocks[second:],
        sections=[found for block in blocks[second:] for found in _HEADING.findall(block.markup)],
        provenance=provenance,
        parameters=parameter_text(result),
        names=short_names(result),
        tables=[name for name in files if name.startswith("tables/")],
        code_style=HtmlFormatter().get_style_defs(".highlight"),
    )


def figure_files(notebook: NotebookNode) -> dict[str, bytes]:
    """Each figure of the notebook, under the name that it was shown with."""
    files = {}
    taken: set[str] = set()
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if picture := output.get("data", {}).get("image/png"):
                name = output.metadata.get("relkit", {}).get("figure", "figure")
                files[f"figures/{unused_name(name, taken)}.png"] = base64.b64decode(picture)
    return files


def _blocks(notebook: NotebookNode, unshown: set[str]) -> Iterator[_Block]:
    """Cells in order. The code of cells that show nothing joins that of the next that does."""
    sources: list[str] = []
    for cell in notebook.cells:
        tags = {*cell.metadata.get("tags", ())}
        if cell.id in unshown or tags & {"parameters", "injected-parameters"}:
            continue
        if cell.cell_type == "markdown":
            yield _Block(markdown_html(cell.source))
        elif cell.cell_type == "code":
            sources.append(cell.source)
            if markup := "\n".join(_output_html(output) for output in cell.outputs):
                yield _Block(
                    markup, highlight("\n\n".join(sources), PythonLexer(), HtmlFormatter())
                )
                sources = []


def _output_html(output: NotebookNode) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        alt = html.escape(output.metadata.get("relkit", {}).get("alt", "Figure"))
        return f'<img alt="{alt}" src="data:image/png;base64,{data["image/png"].strip()}">'
    if "text/html" in data:
        wide = "<table" in data["text/html"]
        return f'<div class="table">{data["text/html"]}</div>' if wide else data["text/html"]
    if "text/latex" in data:
        return formula_html(data["text/latex"].strip().strip("$").removeprefix("\\displaystyle"))
    if "text/markdown" in data:
        return markdown_html(data["text/markdown"])
    return f"<pre>{html.escape(data.get('text/plain', output.get('text', '')))}</pre>"
