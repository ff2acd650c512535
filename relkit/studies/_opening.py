"""The exhibits that every study has: its first page, and its findings in full."""

from typing import Any

from relkit._showing.warnings import without_advice
from relkit.studies._brief import brief_of
from relkit.studies._exhibit import Answer, KeyFigures, Pieces, Plot, Points, Remark, Warnings


def first_page(run: Any) -> Pieces:
    brief = brief_of(run)
    yield Remark("What was analysed.", brief.subject)
    yield Answer(brief.headline, headed=True)
    yield KeyFigures(brief.figures)
    yield Plot(*brief.chart())
    yield Points("What to do next", brief.steps)
    if run.warnings:
        yield Warnings("Take care", [*dict.fromkeys(map(without_advice, run.warnings))])


def key_figures(run: Any) -> Pieces:
    yield KeyFigures(brief_of(run).figures)


def findings(run: Any) -> Pieces:
    yield from run.answer
    if cut := [warning for warning in run.warnings if without_advice(warning) != warning]:
        yield Warnings("How to settle the warnings", cut)
