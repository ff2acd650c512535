"""Which rows of a log are repairs, and which are planned or other work."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relkit.reading._doubts import Choice
from relkit.reading._formats import JobWords, LogFormat
from relkit.reading._tables.filters import matcher
from relkit.reading._tables.labels import MOST_ASKED, label, meanings, word
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import Column, Mask, fold, listed, quoted
from relkit.reading._values.words import NO, TICKS

_UNPLANNED = hints.hint(
    "<(un|non|not|nie|no|ne) ?(ge)?(plan|sched|program), <au(ss|s)erplan, imprevu, pozaplan"
)
_FAILURE = hints.hint(
    """correct, corrett, corretiv, korrekt, korekc, curati, repair, <repar, riparaz, napraw, <oprav,
    instandsetz, breakdown, failure, <fault>, <defe[ck]t>, awari, usterk, storung, <panne>, depann,
    <averia, guasto, avaria, porucha, storing, emergency, road ?call, reactive, javitas, ремонт,
    avhjalp, отказ, ^(cm|em|bd)$"""
)
_PLANNED = hints.hint(
    r"""prevent, praventiv, profilak, prewenc, predictiv, <plan(ned|ow|ov|if|mas), geplant, schedul,
    programad, programmat, periodi, okresow, routine, inspe[ck]tion, inspe[ck]c, ispez, inspecao,
    przeglad, prohlidk, wartung, entretien, <revis[ia], overhaul, tagliando, onderhoudsbeurt,
    forebygg, megelozo, ennakko, servicing,
    ^([a-d]|annual|major|minor|oil) (service|exam), ^service [a-d]$, планов,
    ^(pm|ppm|pdm)>(?! ?\d)"""
)
_IN_PASSING = hints.hint("<(found|detected|noticed|at|during|after|from|po|podczas|nach|bei)>")
_MEANINGS = {
    "failure": "it marks the repair of a failure",
    "planned": "planned work",
    "ignore": "other work",
}
_SAP_TYPE = re.compile(r"M[123]|[PZ]M0\d")
_MOST_WORDS = 60


class Jobs(NamedTuple):
    """The rows of planned work, and of work that is neither that nor a repair."""

    planned: Mask
    other: Mask


def usual_job(text: str) -> str:
    """`failure` or `planned`; empty for a word that says neither, or both."""
    folded = fold(text)
    if _UNPLANNED.search(folded):
        return "failure"
    failure, planned = bool(_FAILURE.search(folded)), bool(_PLANNED.search(folded))
    planned = planned and (failure or not _IN_PASSING.search(folded))
    return "" if failure == planned else "failure" if failure else "planned"


def read_jobs(records: Records, format: LogFormat, events: Mask) -> Jobs:
    """Sort the rows of `events` by their job. A word whose meaning is not plain is asked for."""
    events = events & records.used
    if format.columns.job is None and (name := _job_column(records, format, events)):
        records.adopt("job", name)
    if "job" not in records.columns:
        if any(words for _, words in format.job_words):
            records.ask(None, "No column holds the `job_words`. Name it with `columns.job`.")
        return Jobs(*np.zeros((2, len(events)), bool))
    column = records.columns["job"]
    held = column.commonest(events, column.size)
    meaning_of = _reader(records.names["job"], column, format.job_words)
    meaning = np.full(column.size, "failure")
    found = {code: meaning_of(column.text(code)) for code in held}
    for code, own in found.items():
        meaning[code] = own or "failure"
    _ask(records, format, events, found)
    kinds = {own: [column.text(code) for code in held if meaning[code] == own] for own in _MEANINGS}
    reading = "; ".join(f"{listed(words)} as {own}" for own, words in kinds.items() if words)
    records.remarks.notes.append(f"Column {quoted(records.names['job'])} was read with {reading}.")
    if kinds["planned"] and format.columns.job is None and not any(w for _, w in format.job_words):
        records.hinted.add("job")
    return Jobs(*((meaning == own).take(column.codes) & events for own in ("planned", "ignore")))


def _reader(name: str, column: Column, given: JobWords) -> Callable[[str], str]:
    """The meaning of a cell: the user's, or else the usual one."""
    own = meanings({}, given, "job_words")
    patterns = [(key, matcher(words)) for key, words in reversed(list(given))]
    ticked = _is_flag(column) and usual_job(name) == "planned"

    def meaning_of(text: str) -> str:
        usual = ("planned" if word(text) in TICKS else "failure") if ticked else usual_job(text)
        matched = (key for key, matches in patterns if matches(label(text)))
        return own.get(word(text)) or next(matched, usual)

    return meaning_of


def _is_code(text: str) -> bool:
    return len(text) < 5 or text[-1].isdigit()


def _is_flag(column: Column) -> bool:
    return column.size < 8 and sum(word(c) not in TICKS | NO | {""} for c in column.values) <= 1


def _job_column(records: Records, format: LogFormat, events: Mask) -> str | None:
    """The column that plainly holds kinds of job, or the user's words for them."""
    given = matcher([own for _, words in format.job_words for own in words if own.strip("*")])
    scores = {}
    for name, column in records.free().items():
        if records.is_filtered(name):
            continue
        held = {column.text(c): n for c, n in column.commonest(events, _MOST_WORDS).items()}
        meaning_of = _reader(name, column, JobWords())
        usual = {text: meaning_of(text) for text in held}
        known = sum(rows for text, rows in held.items() if usual[text]) / max(events.sum(), 1)
        own, named = sum(map(given, map(label, held))), _is_named_for_jobs(name, list(held))
        few = 1 < len(held) <= (max(events.sum() / 5, 3) if all(map(_is_code, held)) else 4)
        both = known > 0.7 and {"planned", "failure"} <= set(usual.values())
        # Under another name, CM and PM may be initials.
        worded = hints.TYPE.search(fold(name)) or usual_job(name) or not all(map(_is_code, held))
        plain = both and worded and not hints.FOUND_BY.search(fold(name))
        if own or plain or (named and len(held) < _MOST_WORDS and (known or few)):
            scores[name] = (own, "planned" in usual.values(), named, known)
    return max(scores, key=scores.__getitem__, default=None)


def _is_named_for_jobs(name: str, held: list[str]) -> bool:
    """Whether the name is one for kinds of job, or for any type while the codes are SAP's."""
    coded = hints.TYPE.search(fold(name)) and all(map(_SAP_TYPE.fullmatch, held))
    return bool(coded or hints.JOB.search(fold(name)))


def _ask(records: Records, format: LogFormat, events: Mask, found: dict[int, str]) -> None:
    """Ask what the unknown words mean. Until then, they are failures."""
    column, name, given = records.columns["job"], records.names["job"], format.job_words
    unknown = [code for code, own in found.items() if not own]
    others = bool(given.planned or given.ignore) and not given.failure
    if others and len(unknown) == 1 and "failure" not in found.values():
        return
    for code in unknown[:MOST_ASKED]:
        text, rows = label(column.text(code)), events & (column.codes == code)
        finding = (
            f"Column {quoted(name)} has {quoted(text) if text else 'no job'} in "
            f"{records.describe(rows)}, which relkit cannot place."
        )
        choices = [Choice(says, {f"job_words.{own}": [text]}) for own, says in _MEANINGS.items()]
        if others or (not text and rows.sum() < 0.05 * events.sum()):
            records.doubt(name, f"{finding} They were read as failures.", *choices)
        elif format.columns.job is not None or given.failure:
            records.ask(name, finding, *choices)
        else:
            mixed = "planned" in found.values() or _is_code(text)
            records.doubt(name, finding, *choices, grave=mixed)
    if len(unknown) > MOST_ASKED:
        finding = f"Column {quoted(name)} has {len(unknown) - MOST_ASKED:,} more such words."
        records.doubt(
            name, finding, Choice("all others are failures", {"job_words.failure": ["*"]})
        )
