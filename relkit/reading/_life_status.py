"""Which rows of a table of lives are failures, and in which mode."""

import numpy as np
from numpy.typing import NDArray

from relkit.errors import InputError
from relkit.reading._cells import Column, Mask, quoted, tidy
from relkit.reading._formats import LifeFormat, LifeWords
from relkit.reading._labels import labels, meanings, statuses, word
from relkit.reading._records import Records
from relkit.reading._words import DOUBTFUL_MODE, LIFE_STATUSES, NO, YES, is_missing


def find_status(records: Records, format: LifeFormat) -> None:
    """Know a status column by its words, so that suspensions are not taken for failures."""
    if "status" in records.columns or format.columns.status is not None:
        return
    known = meanings(LIFE_STATUSES, format.status_words)

    def words(column: Column) -> set[str]:
        return {word(cell) for cell in column.some(slice(100))}

    def is_status(column: Column) -> bool:
        found = words(column) & known.keys() - {"left", "right"}
        if found == {"suspension"}:
            return False  # A part of the vehicle.
        # One letter alone, such as C, may be anything.
        return words(column) - {""} in ({"f"}, {"f", "s"}, {"f", "c"}) or any(
            known[entry] == "suspended" and len(entry) > 1 for entry in found
        )

    worded = records.spare_columns(is_status)
    if len(worded) == 1:
        records.adopt("status", worded[0])
    elif "upper" not in records.columns:
        flags = records.spare_columns(lambda c: c.size > 1 and words(c) <= YES | NO | {""})
        if doubtful := worded + flags:
            raise InputError(
                f"{records.title}: column {quoted(doubtful[0])} may tell failures from "
                f"suspensions. If so, set `columns.status: {doubtful[0][:60]}`; if not, set "
                "`columns.status: none`."
            )


def life_statuses(records: Records, words: LifeWords, open_ended: Mask | None) -> dict[str, Mask]:
    """The rows of each status: from the status column, or else from the other columns.

    `open_ended` marks the rows with no removal or upper bound, in a table that has those.
    """
    if "status" in records.columns:
        return statuses(records, LIFE_STATUSES, words, ("failed", "suspended"))
    nothing = np.zeros(len(records.row), bool)
    suspended = nothing if open_ended is None else open_ended
    if "mode" in records.columns:
        settled = nothing if open_ended is None else open_ended | ("upper" in records.columns)
        suspended = suspended | _suspended_by_mode(records, words, suspended, settled)
    if not (suspended & records.used).any():
        remarks = records.remarks.warnings if records.spare else records.remarks.notes
        remarks.append(
            "No column marks suspensions, so every row was read as a failure. If some units were "
            "still working, name the column that says so with `columns.status`."
        )
    return {"failed": ~suspended, "suspended": suspended, "left": nothing, "interval": nothing}


def _suspended_by_mode(records: Records, words: LifeWords, working: Mask, settled: Mask) -> Mask:
    """The rows whose mode is a word for a suspension. Other columns settle the status of some."""
    mode, known = records.columns["mode"], meanings(LIFE_STATUSES, words)
    own = meanings({}, words)
    records.leave_out(mode.where(lambda cell: own.get(word(cell)) == "ignore"), "status to ignore")
    doubtful = mode.where(
        lambda cell: (
            word(cell) not in own and (is_missing(cell) or DOUBTFUL_MODE.search(word(cell)))
        )
    )
    if (doubtful := doubtful & records.used & ~settled).any():
        entry = tidy(mode.cell(int(doubtful.argmax())))
        records.refuse(
            doubtful,
            "mode",
            f'may be a suspension or a failure. Set `status_words.suspended: ["{entry}"]` or '
            f'`status_words.failed: ["{entry}"]`.',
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
        f"{', '.join(map(quoted, cells[:12]))}{', …' * (len(cells) > 12)} as {meaning}"
        for meaning, rows in (("suspended", suspended), ("failed", ~suspended & ~working))
        if len(cells := mode[rows & records.used].values)
    ]
    records.remarks.notes.append(
        f"Column {quoted(records.names['mode'])} was read with {' and '.join(reading)}."
    )
    return suspended


def failure_modes(records: Records, failed: Mask) -> NDArray[np.object_] | None:
    """The mode of each row in use; None if no failure has one."""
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
    modes = np.where(named, mode.values[mode.codes], "")[records.used]
    return modes if (modes != "").any() else None
