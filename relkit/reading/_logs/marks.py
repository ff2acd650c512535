"""A log's status: failures, the starts and ends of observation, and cancelled orders."""

import numpy as np

from relkit.reading._doubts import Choice
from relkit.reading._formats import LogFormat
from relkit.reading._tables.jobs import usual_job
from relkit.reading._tables.labels import MOST_ASKED, label, meanings, statuses, word
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import Column, Mask, fold, listed, quoted
from relkit.reading._values.words import END_NAMES, LOG_STATUSES, NO, YES, stem

# The states through which an order passes, in words and in the codes of Maximo and SAP PM.
_LIVE = hints.hint(
    """^(open|clos|complet|done|finish|in ?prog|pending|wait|await|on hold|approv|released|new$),
    ^(assigned|started|active|resolved|deferred|invoiced|posted|issued|created),
    ^(otwar|zamkn|zakoncz|wykonan|zrealiz|w toku|w realiz|offen|abgeschl|geschlos|erledigt|in arb),
    ^(ouvert|clotur|termin|ferme|en cours|abiert|cerrad|en curso|apert|chius|conclu|fechad|uzavr),
    ^(comp|appr|wappr|inprg|wmatl|wsch|wpcond|histedit)$,
    <(crtd|rel|teco|clsd|cnf|osno|nopr|noco|oras|erof|frei|tabg|abgs|mofn|miar|mmab)>"""
)
_MEANINGS = {
    "failure": "it marks a failure",
    "end": "the end of a vehicle's observation",
    "start": "the start of one",
    "ignore": "a row to leave out",
}
# Among orders, C is as likely to be closed, and a withdrawn order is not a withdrawn vehicle.
_TWO_FACED = frozenset({"c", "s", "suspended", "withdrawn", "wycofany"})
_MOST_STATUSES = 12
_MOST_STATES = 200


def read_marks(records: Records, format: LogFormat) -> dict[str, Mask]:
    """The rows that are failures, and the starts and ends of observation."""
    if format.columns.status is None:
        if "status" not in records.columns:
            _find_status(records)
        if "status" in records.columns:
            _check_guess(records, format)
    _find_cancelled(records, format)
    if "status" not in records.columns:
        every = np.ones(len(records.row), bool)
        return {"failure": every, "start": ~every, "end": ~every}
    words = _words(records, records.columns["status"])
    vocabulary = dict(LOG_STATUSES)
    vouched = format.status_words.failure or (
        format.columns.status and not any(map(order_state, words))
    )
    if not (vouched or words & vocabulary["failure"]):
        vocabulary["end"] -= _TWO_FACED
    vocabulary["failure"] |= {entry for entry in words if order_state(entry) == "live"}
    vocabulary["cancelled"] = frozenset(
        entry for entry in words if order_state(entry) == "cancelled"
    )
    of_orders = any(map(order_state, words)) and not words & (
        vocabulary["start"] | vocabulary["end"]
    )
    asked = {key: _MEANINGS[key] for key in ("failure", "ignore")} if of_orders else _MEANINGS
    marks = statuses(records, vocabulary, format.status_words, asked, "end", lenient=of_orders)
    records.leave_out(marks["cancelled"], "cancelled order")
    return marks


def order_state(entry: str) -> str:
    """`live` or `cancelled`; empty for a word that is no known state of an order."""
    if entry == "can" or hints.CANCELLED.search(entry):
        return "cancelled"
    return "live" if _LIVE.search(entry) else ""


def _words(records: Records, column: Column, most: int = 1_000) -> set[str]:
    return {word(column.text(code)) for code in column.commonest(records.used, most)}


def _find_status(records: Records) -> None:
    """Know a column of a few words as the status, if one of them is for an end of observation."""
    for name, column in records.free().items():
        if column.size <= _MOST_STATUSES:
            words = _words(records, column)
            doubtful = _TWO_FACED if any(map(order_state, words)) else {"c", "s"}
            ends = words & (LOG_STATUSES["end"] - doubtful)
            if ends or (stem(name) in END_NAMES and words <= YES | NO):
                records.adopt("status", name)
                return


def _check_guess(records: Records, format: LogFormat) -> None:
    """A column with a usual name for the status may hold kinds of job, or words of its own."""
    name, column = records.names["status"], records.columns["status"]
    words = _words(records, column)
    if words & meanings({}, format.status_words).keys() or any(map(order_state, words - {"can"})):
        return
    bounds = LOG_STATUSES["start"] | LOG_STATUSES["end"] - {"c", "s"}
    if "planned" in map(usual_job, words) and not words & bounds:
        records.release("status")
    elif not words & (bounds | LOG_STATUSES["failure"] | YES | NO):
        records.release("status")
        held = [label(column.text(code)) for code in column.commonest(records.used, MOST_ASKED)]
        if len(held) > 1:
            records.doubt_column(
                name,
                f"Column {quoted(name)} holds {listed(held)}, which relkit does not know, so "
                "every row was read as a failure.",
                *(
                    Choice(f"{quoted(own)} marks a row to leave out", {"drop_rows": {name: [own]}})
                    for own in held[::-1][:3]
                ),
            )


def _find_cancelled(records: Records, format: LogFormat) -> None:
    """A cancelled order is no failure, but a cancelled trip may be what a failure caused."""
    for name, column in records.free().items():
        if column.size > _MOST_STATES or records.is_filtered(name):
            continue
        texts = {code: column.text(code) for code in column.commonest(records.used, _MOST_STATES)}
        states = {code: order_state(word(text)) for code, text in texts.items()}
        if hints.CANCELLED.search(fold(name)) and len(texts) <= 3:
            states = {
                code: "" if word(t) in NO | {""} else "cancelled" for code, t in texts.items()
            }
        codes = [code for code, state in states.items() if state == "cancelled"]
        codes = [code for code in codes if not hints.NOT_THE_ORDER.search(fold(texts[code]))]
        if not codes or (
            all(word(texts[code]) == "can" for code in codes) and "live" not in states.values()
        ):
            continue
        of_orders = not hints.NOT_THE_ORDER.search(fold(name))
        named = of_orders and bool(hints.STATUS.search(fold(name)))
        stated = "live" in states.values() and 2 * sum(map(bool, states.values())) > len(states)
        plain, rows = named and stated, np.isin(column.codes, codes) & records.used
        if plain and format.columns.status is None and "status" not in records.columns:
            records.adopt("status", name, hinted=True)
        elif plain and "status" in records.columns:
            records.adopt("order_status", name)
            records.leave_out(rows, "cancelled order")
        elif len(texts) <= _MOST_STATUSES or plain:
            cancelled = [texts[code] for code in codes]
            records.doubt_column(
                name,
                f"Column {quoted(name)} has {listed(cancelled)} in {records.describe(rows)}, read "
                "as failures.",
                Choice("these are cancelled orders", {"drop_rows": {name: cancelled}}),
                grave=(named or (of_orders and stated)) and format.columns.status is None,
            )
