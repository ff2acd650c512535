"""Markdown as HTML that needs no network: formulas are drawn ahead, as SVG."""

import html
import re
from functools import lru_cache
from typing import Any

import ziamath
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

_POINTS = 17


def markdown_html(source: str) -> str:
    """A notebook's Markdown cell as HTML."""
    return MarkdownWithMath(_Renderer(escape=False)).render(source)


@lru_cache(maxsize=1024)
def formula_html(latex: str, inline: bool = False) -> str:
    """LaTeX as a drawing that scales with the text, and sits on its baseline."""
    ziamath.config.svg2, ziamath.config.precision = False, 2
    source = " ".join(latex.split())
    # ziamath sets a matrix's columns so close that neighbouring entries read as one.
    spaced = source.replace("&", r"\;\;&\;\;") if "matrix}" in source else source
    drawing = ziamath.Latex(spaced, size=_POINTS, inline=inline).svg()
    opening, _, body = drawing.partition(">")
    box = re.findall(r'viewBox="([^"]*)"', opening)[0]
    _, top, width, height = (float(value) / 16 for value in box.split())
    style = f"width:{width:.2f}em;vertical-align:{-(top + height):.2f}em"
    label = html.escape(source)
    svg = (
        f'<svg class="math" role="img" aria-label="{label}" viewBox="{box}" style="{style}">{body}'
    )
    return svg if inline else f'<span class="formula">{svg}</span>'


class _Renderer(IPythonRenderer):
    def heading(self, text: str, level: int, **attrs: Any) -> str:
        words = re.findall(r"\w+", re.sub(r"<[^>]*>", "", text).lower())
        return f'<h{level} id="{"-".join(words)}">{text}</h{level}>\n'

    def inline_math(self, body: str) -> str:
        return formula_html(body, inline=True)

    def block_math(self, body: str) -> str:
        return formula_html(body)

    def latex_environment(self, name: str, body: str) -> str:
        return formula_html(f"\\begin{{{name}}}{body}\\end{{{name}}}")
