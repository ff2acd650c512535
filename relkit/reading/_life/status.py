"""Which rows of a table of lives are failures, and in which mode."""

import numpy as np
from numpy.typing import NDArray

from relkit.reading._doubts import Choice
from relkit.reading._formats import LifeFormat, LifeWords
from relkit.reading._tables.jobs import usual_job
from relkit.reading._tables.labels import (
    LEGEND,
    MOST_ASKED,
    label,
    labels,
    meanings,
    statuses,
    word,
)
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import Mask, fold, listed, quoted, tidy
from relkit.reading._values.profiles import Profile
from relkit.reading._values.words import (
    DOUBTFUL_MODE,
    LIFE_COLUMNS,
    LIFE_STATUSES,
    NO,
    SUSPENSION_NAMES,
    TICKS,
    YES,
    is_missing,
    stem,
)

_MEANINGS = {
    "failed": "the unit failed at that age",
    "suspended": "it was still working, or removed unfailed",
    "left": "it was found failed, having failed earlier",
}
_OF_FATES = hints.hint(f"{hints.REASON.pattern}, fail, susp, cens, event, type, categor, <f>")


def find_status(records: Records, format: LifeFormat) -> None:
    """Know a status column by its words, so that suspensions are not taken for failures."""
    if "status" in records.columns or format.columns.status is not None:
        return
    known, own = meanings(LIFE_STATUSES, format.status_words), meanings({}, format.status_words)

    def words(column: Profile) -> set[str]:
        return {word(cell) for cell in column.column.some(slice(100))}

    def is_status(column: Profile) -> bool:
        found = words(column) & known.keys() - {"left", "right"}
        if found == {"suspension"}:
            return False  # A part of the vehicle.
        given = len(words(column)) <= MOST_ASKED and bool(found & own.keys() - {""})
        # One letter alone, such as C, may be anything.
        return (
            given
            or words(column) - {""} in ({"f"}, {"f", "s"}, {"f", "c"})
            or any(known[entry] == "suspended" and len(entry) > 1 for entry in found)
        )

    columns = records.profiles()
    worded = [column for column in columns if is_status(column)]
    flags = [c for c in columns if words(c) & TICKS and set() < words(c) - TICKS <= NO | {""}]
    worded = worded or [column for column in flags if stem(column.name) in SUSPENSION_NAMES]
    if len(worded) == 1:
        column = worded[0]
        letters = all(len(entry) < 2 for entry in words(column) - own.keys())
        if letters and column not in flags and len(column.name) > 2 and not column.named(_OF_FATES):
            records.doubt(
                column.name,
                f"Column {quoted(column.name)} was taken for the status, by its letters alone.",
                Choice("every row is a failure", {"columns.status": "none"}),
                Choice("it is the status", {"columns.status": column.name}),
                grave=column.is_label and not column.named(hints.CODE),
            )
        records.adopt("status", column.name)
    elif "upper" not in records.columns:
        for column in worded + [
            c for c in flags if c not in worded and not (c.is_label or c.named(hints.NOTE))
        ]:
            choices = [Choice("it does", {"columns.status": column.name})]
            if column in flags:
                choices = _either_way(column, {"columns.status": column.name})
            records.doubt(
                column.name,
                f"Column {quoted(column.name)} may tell failures from suspensions.",
                *choices,
                Choice("every row is a failure", {"columns.status": "none"}),
                grave=True,
            )


def _either_way(column: Profile, keys: dict[str, str]) -> list[Choice]:
    """The two ways to read a column of ones and zeros, or of yes and no."""
    cells = [label(cell) for cell in column.column.values]
    ticked = [cell for cell in cells if word(cell) in TICKS]
    rest = [cell for cell in cells if cell not in ticked]
    return [
        Choice(
            f"{listed(ticked)} marks a {meaning}",
            keys | {"status_words.failed": failed, "status_words.suspended": suspended},
        )
        for meaning, failed, suspended in (("failure", ticked, rest), ("suspension", rest, ticked))
    ]


def life_statuses(records: Records, words: LifeWords, open_ended: Mask | None) -> dict[str, Mask]:
    """The rows of each status: from the status column, or else from the other columns.

    `open_ended` marks the rows with no removal or upper bound, in a table that has those.
    """
    if "status" in records.columns:
        _doubt_ticks(records, words)
        return statuses(records, LIFE_STATUSES, words, _MEANINGS, "suspended", blank=open_ended)
    nothing = np.zeros(len(records.row), bool)
    suspended = nothing if open_ended is None else open_ended
    if "mode" in records.columns:
        settled = nothing if open_ended is None else open_ended | ("upper" in records.columns)
        suspended = suspended | _suspended_by_mode(records, words, suspended, settled)
    if not (suspended & records.used).any():
        records.remarks.notes.append(
            "No column marks suspensions, so every row was read as a failure."
        )
    found = nothing
    if words.left and "mode" in records.columns:
        own = meanings({}, words)
        found = records.columns["mode"].where(lambda cell: own.get(word(cell)) == "left")
    return {"failed": ~suspended, "suspended": suspended, "left": found, "interval": nothing}


def _doubt_ticks(records: Records, words: LifeWords) -> None:
    """Under a name that does not say so, 1 or yes is only presumed to be a failure."""
    name = records.names["status"]
    column = Profile(name, records.columns["status"][records.used], records.format)
    held = {word(cell) for cell in column.column.some(slice(100))}
    usual = stem(name) in LIFE_COLUMNS["status"][0] or hints.FAILURES.search(fold(name))
    usual = usual or LEGEND.search(name)
    if held <= YES | NO and held & YES and not usual and not (words.failed or words.suspended):
        finding = f"The name of column {quoted(name)} does not say which rows are the failures."
        records.doubt(
            name, f"{finding} They were taken to be those ticked.", *_either_way(column, {})
        )


def _suspended_by_mode(records: Records, words: LifeWords, working: Mask, settled: Mask) -> Mask:
    """The rows whose mode is a word for a suspension. Other columns settle the status of some."""
    mode, known = records.columns["mode"], meanings(LIFE_STATUSES, words)
    own = meanings({}, words)
    records.leave_out(mode.where(lambda cell: own.get(word(cell)) == "ignore"), "status to ignore")
    doubtful = mode.where(
        lambda cell: (
            word(cell) not in own
            and (
                is_missing(cell) or DOUBTFUL_MODE.search(word(cell)) or usual_job(cell) == "planned"
            )
        )
    )
    doubtful &= records.used & ~settled
    for code in mode.commonest(doubtful, MOST_ASKED):
        records.ask(
            records.names["mode"],
            f"{records.quote(doubtful & (mode.codes == code), 'mode')} may be a suspension or a "
            "failure.",
            *(
                Choice(_MEANINGS[meaning], {f"status_words.{meaning}": [mode.text(code)]})
                for meaning in ("failed", "suspended")
            ),
        )
    suspended = mode.where(
        lambda cell: known.get(word(cell)) == "suspended" and word(cell) != "right"
    )
    failing = mode[records.used & ~working & ~suspended & ~mode.blank].values
    if (odd := working & records.used & mode.where(set(map(tidy, failing)).__contains__)).any():
        records.remarks.warnings.append(
            f"Read as still working, though column {quoted(records.names['mode'])} gives a "
            f"failure mode: {records.describe(odd)}. If these failed, add a status column."
        )
    reading = [
        f"{listed(cells.tolist(), 12)} as {meaning}"
        for meaning, rows in (("suspended", suspended), ("failed", ~suspended & ~working))
        if len(cells := mode[rows & records.used].values)
    ]
    records.remarks.notes.append(
        f"Column {quoted(records.names['mode'])} was read with {' and '.join(reading)}."
    )
    return suspended


def failure_modes(records: Records, failed: Mask) -> NDArray[np.object_] | None:
    """The mode of each row; None if no failure has one."""
    if "mode" not in records.columns:
        return None
    mode = labels(records, "mode")
    records.refuse(
        failed & mode.where(lambda cell: word(cell) in {"censored", "suspended", "survived"}),
        "mode",
        "marks a suspension, but the row's status is a failure. Correct one.",
    )
    # NA is a likely code of a mode, unless the suspensions have it too.
    coded = not (~failed & records.used & mode.where(lambda cell: cell == "NA")).any()
    named = failed & mode.where(lambda cell: not is_missing(cell) or (coded and cell == "NA"))
    modes = np.where(named, mode.values[mode.codes], "")
    return modes if (modes[records.used] != "").any() else None
