"""The exhibits that every study has: its first page, and its findings in full."""

from typing import Any

from relkit._showing.warnings import shortened
from relkit.studies._brief import brief_of, caution
from relkit.studies._exhibit import Answer, KeyFigures, Pieces, Plot, Points, Remark, Warnings


def first_page(run: Any) -> Pieces:
    brief = brief_of(run)
    yield Remark("What was analysed.", brief.subject)
    yield Answer(brief.headline, *filter(None, [caution(run)]), headed=True)
    yield KeyFigures(brief.figures)
    yield Plot(*brief.chart())
    yield Points("What to do next", brief.steps)
    if run.warnings:
        yield Warnings("Take care", list(map(shortened, run.warnings)))


def key_figures(run: Any) -> Pieces:
    yield KeyFigures(brief_of(run).figures)


def findings(run: Any) -> Pieces:
    yield from run.answer
    if cut := [warning for warning in run.warnings if shortened(warning) != warning]:
        yield Warnings("The warnings in full, and how to settle them", cut)
