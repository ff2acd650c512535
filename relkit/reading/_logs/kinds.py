"""Unused columns of a few words in a log, of which one kind of row may be no failure."""

import numpy as np
import pandas as pd
from scipy import special

from relkit.reading._doubts import Choice
from relkit.reading._logs.marks import order_state
from relkit.reading._logs.survey import MOST_KINDS, Survey
from relkit.reading._tables.jobs import usual_job
from relkit.reading._tables.labels import word
from relkit.reading._values import hints
from relkit.reading._values.cells import Mask, fold, listed, quoted
from relkit.reading._values.profiles import Profile
from relkit.reading._values.words import NO, TICKS

# In a Poisson stream, successive gaps differ by less than this part of their sum just as often.
_ALIKE = 0.15
_REPEAT = hints.hint("rework, repeat, secondary, come ?back, powtor, wtorn, nacharbeit, wiederhol")
_PLAN = hints.hint("^(is ?)?pm( ?(num|no|id))?$, maint\\w* ?plan, mnt ?plan, wartungsplan")


def doubt_bounds(survey: Survey, column: Profile) -> bool:
    """One kind of row opens or closes nearly every vehicle's rows, or does nothing else."""
    records, kinds = survey.records, survey.kinds(column)
    if "status" in records.columns or not 1 < len(kinds) <= 12:
        return False
    edges = {"start": np.append(True, ~survey.follows), "end": np.append(~survey.follows, True)}
    keys: dict[str, object] = {}
    for bound, edge in edges.items():
        for kind, own in kinds.items():
            hits, alone = (own & edge).sum(), not (own[1:] & own[:-1] & survey.follows).any()
            by_luck = edge.mean() ** hits if hits == own.sum() else own.mean() ** hits
            if alone and hits >= min(0.9 * edge.sum(), own.sum()) and by_luck < 1e-4:
                keys[f"status_words.{bound}"] = [kind]
    marks = [kind for kind in kinds if [kind] in keys.values()]
    if not marks or len(marks) == len(kinds):
        return False
    keys |= {"status_words.failure": [kind for kind in kinds if kind not in marks]}
    return records.doubt_column(
        column.name,
        f"In column {quoted(column.name)}, rows of {listed(marks)} come first or last for their "
        "vehicles, but were read as failures.",
        Choice("they start or end its observation", {"columns.status": column.name} | keys),
        grave=True,
    )


def doubt_followers(survey: Survey, column: Profile, in_use: bool = False) -> bool:
    """One kind of row comes with another: a further line or step, or a cancelled copy."""
    kinds, gaps = survey.kinds(column), np.diff(survey.time)
    if not 1 < len(kinds) < MOST_KINDS or column.named(_REPEAT) or not survey.follows.any():
        return False
    soon = survey.follows & (gaps <= np.quantile(gaps[survey.follows], 0.9) / 15)
    found = []
    for kind, own in kinds.items():
        turns = own[1:] != own[:-1]
        twin = survey.follows & turns & (gaps == 0)
        beside = np.append(False, soon & turns) | np.append(twin, False)
        if own.sum() >= max(8, len(own) / 50) and beside[own].mean() > 0.85:
            found += [] if _REPEAT.search(fold(kind)) else [kind]
    rest = ~np.any([kinds[kind] for kind in found], axis=0) if found else None
    if rest is None or not rest.any() or np.append(False, soon)[rest].mean() > 0.6:
        return False
    finding = (
        f"In column {quoted(column.name)}, rows of {listed(found)} nearly always come with or just "
        "after another row of their vehicle, so they pass for repeats."
    )
    meaning = "they are cancelled copies, or further lines or steps of that failure"
    choice = Choice(meaning, {"drop_rows": {column.name: found}})
    if in_use:
        return survey.records.doubt(column.name, finding, choice)
    return survey.records.doubt_column(column.name, finding, choice)


def doubt_jobs(survey: Survey, column: Profile, in_use: bool = False) -> bool:
    """One kind of row comes by the calendar, or is called planned."""
    records, name, kinds = survey.records, column.name, survey.kinds(column)
    if not kinds or (in_use and survey.format.subsystems):
        return False
    steady = regular(survey, column)
    failure, how = ["*"], "may be planned work"
    if steady:
        planned, how = steady, "come at regular intervals, as planned work does"
    elif column.named(_PLAN) and (failure := [k for k in kinds if word(k) in NO | {""}]):
        planned = ["*"] if len(failure) < len(kinds) else []
    else:
        failure, planned = ["*"], _called_planned(column, kinds)
    if not planned:
        planned, how = _beside_repairs(column, kinds), "may be other work"
    if not planned or (planned == ["*"] and "job" in records.columns):
        return False
    keys = {"columns.job": name, "job_words.planned": planned, "job_words.failure": failure}
    rows = "rows with an entry" if planned == ["*"] else f"rows of {listed(planned)}"
    choice = Choice(
        "they are planned work",
        {"drop_rows": {name: planned}} if "job" in records.columns else keys,
    )
    finding = f"In column {quoted(name)}, {rows} {how}, but were read as failures."
    if in_use:
        fine = Choice("they are failures", {"columns.job": "none"})
        return records.doubt(name, finding, choice, fine)
    return records.doubt_column(name, finding, choice, grave=bool(steady) or planned == ["*"])


def _called_planned(column: Profile, kinds: dict[str, Mask]) -> list[str]:
    """The words for planned work, if they are on a fiftieth of the rows; in free text, patterns."""
    if "am" in map(word, kinds) or column.named(hints.FOUND_BY):
        return []
    shares = {kind: float(own.mean()) for kind, own in kinds.items()}
    if column.kinds > MOST_KINDS:
        first = pd.Series([str(cell).partition(" ")[0].casefold() for cell in column.column.values])
        openings = first.take(column.column.codes).value_counts(normalize=True)
        shares = {f"{opening}*": share for opening, share in openings.items() if share > 0.05}
    # Among people or notes, PM is someone's initials.
    least = 4 if column.named(hints.NOTE) else 0
    planned = [kind for kind in shares if len(kind) >= least and usual_job(kind) == "planned"]
    return planned if sum(map(shares.__getitem__, planned)) > 0.02 else []


def _beside_repairs(column: Profile, kinds: dict[str, Mask]) -> list[str]:
    """The other words of a column that calls many of its rows repairs or breakdowns."""
    if len(kinds) > 8 or "AM" in kinds or column.named(hints.FOUND_BY) or column.named(hints.NOTE):
        return []
    if set(map(word, kinds)) <= TICKS | NO | {""}:
        ticked = usual_job(column.name) == "failure"
        repairs = [kind for kind in kinds if ticked and word(kind) in TICKS]
    else:
        repairs = [kind for kind in kinds if usual_job(kind) == "failure"]
        # `Door fault` says what failed, and not that the other rows did not.
        if not any(usual_job(kind.partition(" ")[0]) for kind in repairs):
            return []
    enough = sum(kinds[kind].mean() for kind in repairs) > 0.1
    return [kind for kind in kinds if enough and kind not in repairs]


def doubt_states(survey: Survey, column: Profile) -> bool:
    """Most rows are closed or open orders, and an unknown word may be for a cancelled one."""
    kinds = survey.kinds(column)
    live = [kind for kind in kinds if order_state(word(kind))]
    others = [kind for kind in kinds if kind and kind not in live]
    if not 0 < len(others) < 4 or column.named(hints.NOT_THE_ORDER) or column.named(hints.NOTE):
        return False
    choices = (
        Choice(f"{quoted(k)} marks a cancelled order", {"drop_rows": {column.name: [k]}})
        for k in others
    )
    named = column.named(hints.STATUS) and not live and len(others) > 1
    return (
        named or sum(kinds[kind].mean() for kind in live) > 0.5
    ) and survey.records.doubt_column(
        column.name,
        f"Column {quoted(column.name)} may hold the states of orders, and relkit does not know "
        f"{listed(others)}.",
        *choices,
    )


def regular(survey: Survey, column: Profile) -> list[str]:
    """The kinds whose successive gaps are far more alike than those of the other rows."""

    def alike(chosen: Mask) -> tuple[int, int]:
        rows = np.bincount(survey.vehicle[chosen])
        if np.count_nonzero(rows) > 10:
            # The busiest may be a placeholder, booked for something weekly.
            chosen = chosen & (survey.vehicle != rows.argmax())
        gaps = np.diff(survey.time[chosen])[np.diff(survey.vehicle[chosen]) == 0]
        gaps = gaps[gaps > (3 if survey.dated else 0)]
        close = np.abs(np.diff(gaps)) < _ALIKE * (gaps[1:] + gaps[:-1])
        return int(close.sum()), len(close)

    scores = {k: alike(own) for k, own in survey.kinds(column).items() if own.mean() > 0.02}
    level = 5e-4 / max(len(scores), 1) ** 2
    found = [
        kind
        for kind, (close, pairs) in scores.items()
        if close > 0.45 * pairs and special.bdtrc(close - 1, pairs, 1.3 * _ALIKE) < level
    ]
    others = [score for kind, score in scores.items() if kind not in found]
    close, pairs = np.sum([(0, 0), *others], axis=0)
    return found if others and close <= 0.3 * pairs + 2 else []


def doubt_classes(survey: Survey, column: Profile) -> bool:
    """Numbers that come under several classes may each be several vehicles."""
    kinds = survey.kinds(column)
    if not column.named(hints.SERIES) or not 1 < len(kinds) < MOST_KINDS:
        return False
    count = int(survey.vehicle.max()) + 1
    classes = np.sum(
        [np.bincount(survey.vehicle[own], minlength=count) > 1 for own in kinds.values()], axis=0
    )
    return bool(
        (classes[classes > 0] > 1).sum() > 0.2 * np.count_nonzero(classes)
    ) and survey.records.doubt_column(
        column.name,
        f"Many a vehicle's number comes under several entries of column {quoted(column.name)}.",
        Choice(
            "those are different vehicles, to analyse in turn",
            {"keep_rows": {column.name: [*kinds][:1]}},
        ),
    )
