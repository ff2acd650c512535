"""Columns of a table of lives that took no role, and could change the answer."""

from itertools import permutations

import numpy as np
from scipy import special

from relkit._arrays import Floats
from relkit.reading import _hints
from relkit.reading._cells import Indices, Mask, listed, quoted
from relkit.reading._doubts import Choice
from relkit.reading._jobs import usual_job
from relkit.reading._labels import label
from relkit.reading._life_columns import looks_like_counts
from relkit.reading._profiles import Profile
from relkit.reading._records import Records
from relkit.reading._tallies import Spans
from relkit.reading._words import ODOMETER_NAMES, stem, unit_in

_MOST_KINDS = 12
_SURE = 0.002  # the p-value below which kinds are said to differ


def doubt_figures(records: Records, time: Floats, dated: bool) -> None:
    """Weigh each unused column of numbers or dates against the time column's values."""
    rows = records.sample(records.used)
    columns = [own for own in records.profiles(rows) if not records.is_contested(own.name)]
    time = time[rows]
    figures = {c.name: v for c in columns if (v := c.dates if dated else c.numbers) is not None}
    sources = _sources(figures, time)
    for column in columns:
        if column.name in figures and column.name not in sources and not column.is_label:
            _doubt_figure(records, column, figures[column.name], time, dated)
    name = records.names["time"]
    if stem(name) in ODOMETER_NAMES or (unit_in(name) and _hints.REMOVAL.search(stem(name))):
        if "installed" not in records.columns and not records.doubts:
            records.doubt(
                name,
                f"Column {quoted(name)} was read as the parts' own lives. A vehicle's meter would "
                "need a column with its reading at each fitting, named in `columns.installed`.",
                Choice("the parts were new at 0", {"columns.installed": "none"}),
            )


def _sources(figures: dict[str, Floats], time: Floats) -> set[str]:
    """The columns that the time repeats, or of which it is the difference."""

    def gives_time(values: Floats) -> bool:
        known = ~np.isnan(values + time)
        return 2 * known.sum() > len(time) and bool(np.allclose(values[known], time[known], 0.01))

    pairs = permutations(list(figures)[:12], 2)
    found = {name for a, b in pairs if gives_time(figures[a] - figures[b]) for name in (a, b)}
    whole = (name for name, values in figures.items() if not np.isnan(values[np.isnan(time)]).size)
    return found | {name for name in whole if gives_time(figures[name])}


def _doubt_figure(
    records: Records, column: Profile, values: Floats, time: Floats, dated: bool
) -> None:
    name, own = column.name, records.names["time"]
    is_open = {*records.named} - records.columns.keys()
    plain = is_open >= {"upper", "entry", "installed"}
    unit = unit_in(name)
    found: list[tuple[str, list[Choice], bool]] = []

    def choice(meaning: str, **roles: str) -> Choice:
        return Choice(meaning, {f"columns.{role}": held for role, held in roles.items()})

    both = ~np.isnan(values) & ~np.isnan(time)
    beside, ages = values[both], time[both]
    alone = (~np.isnan(values) & np.isnan(time)).any()
    ratio = np.median(beside[ages > 0] / ages[ages > 0]) if (ages > 0).any() else 1.0
    other_unit = bool(unit and records.units["time"] and unit != records.units["time"])
    if not dated and not other_unit and plain and both.any() and not _is_serial(values, time):
        overlap = beside.max() > ages.min() and beside.min() < ages.max()
        if (beside <= ages).all() and (ratio > 0.1 or overlap or column.named(_hints.FITTING)):
            choices = [
                choice("it is the reading at fitting", installed=name),
                choice("the age at which observation began", entry=name),
                choice("the age at which the unit was last seen working", time=name, upper=own),
            ]
            hinted = column.named(_hints.FITTING) or column.named(_hints.START)
            grave = hinted or (column.kinds > 1 and (overlap or ratio > 0.3))
            if column.kinds > 1 or hinted:
                found.append((f"never exceeds {quoted(own)}", choices, grave))
        elif (beside >= ages).all() and column.kinds > 1 and (overlap or ratio < 3):
            choices = [
                choice("it is the age by which the unit was found failed", upper=name),
                choice("the reading at removal", installed=own, time=name),
            ]
            found.append((f"is never below {quoted(own)}", choices, overlap and ratio < 3))
    unmarked = "status" not in records.columns and is_open >= {"current", "suspended_at", "upper"}
    if alone and "upper" in is_open and "current" in is_open and not other_unit:
        choices = [choice("it is the present figure of units still working", current=name)]
        found.append((f"has figures where {quoted(own)} has none", choices, True))
    counts = None if dated or "suspended_at" in records.columns else column.counts
    if counts is not None and not column.named(_hints.NOTE):
        found += _as_counts(records, column, counts, time, is_open)
    if unmarked and plain and not dated and not other_unit and 0.2 < ratio < 5 and column.kinds > 1:
        choices = [choice("it lists the ages of units still working", suspended_at=name)]
        ragged = not both.all()
        if len(records.spare) == 1 and len(records.columns) == 1 and not column.named(_hints.COUNT):
            found.append(
                ("could be a second list of ages", choices, ragged or bool(found) or not unit)
            )
    if not found and "installed" in records.columns and both.sum() > 1 and column.kinds > 1:
        if (
            not other_unit
            and not column.named(_hints.PAPERWORK)
            and not column.named(_hints.CURRENT)
        ):
            near = 0.5 < ratio < 2 and not np.array_equal(beside, ages)
            choices = [
                choice("the lives end there", time=name),
                choice("they begin there", installed=name),
            ]
            found += [(f"holds a third {'date' if dated else 'reading'}", choices, False)] * bool(
                near
            )
    if not found and other_unit and "time" in records.guessed and "installed" in is_open:
        found.append(
            ("holds another measure of age", [choice("that is the one to use", time=name)], False)
        )
    if found:
        findings, choices_of, graves = zip(*found, strict=True)
        records.doubt_column(
            name,
            f"Column {quoted(name)} was not used, and {' and '.join(findings)}.",
            *(each for some in choices_of for each in some),
            grave=any(graves),
        )


def _is_serial(values: Floats, time: Floats) -> bool:
    """Whether whole numbers only count up the rows, or are of one length and all but unrelated."""
    if np.isnan(values).any() or len(values) < 3 or (values % 1).any():
        return False
    steps = np.diff(values)
    return bool((steps == 1).all() and not (np.diff(time) == 1).all())


def _as_counts(
    records: Records, column: Profile, counts: Floats, time: Floats, is_open: set[str]
) -> list[tuple[str, list[Choice], bool]]:
    name, known = column.name, time[~np.isnan(time)]
    steps = np.diff(known)
    # A life table has one row for each age, in order and mostly in even steps.
    tabled = len(steps) > 2 and (steps > 0).all() and 2 * len(np.unique(steps)) <= len(steps) + 1
    named = any(map(column.named, (_hints.COUNT, _hints.FAILURES, _hints.SUSPENSIONS)))
    if (counts == 1).all() or _is_serial(counts, known) or (set(counts) <= {0, 1} and not tabled):
        return []
    strong = looks_like_counts(counts) or (tabled and column.kinds > 2)
    few = len(counts) < 20 and counts.min() == 1 and column.kinds > 2
    if not (strong or named or few):
        return []
    meanings = {"count": "it counts the units of each row"} if "count" in is_open else {}
    if "status" not in records.columns and is_open >= {"suspensions", "at_risk", "inspected"}:
        meanings |= {
            "suspensions": "it counts the units suspended at each age",
            "at_risk": "the units that reached each age",
            "inspected": "the units inspected once at each age",
        }
    choices = [Choice(says, {f"columns.{role}": name}) for role, says in meanings.items()]
    return (
        [("looks like counts", choices, strong or (named and len(counts) > 1))] if choices else []
    )


def doubt_kinds(records: Records, spans: Spans, entry: Floats, marked: bool) -> None:
    """Point out a column of a few words whose kinds live unlike, or may mark suspensions.

    `marked` says whether any column tells failures from suspensions.
    """
    failed = np.isfinite(spans.upper)
    age = np.where(failed, spans.upper, spans.lower)
    for name, whole in records.free().items():
        held = whole.commonest(records.used, _MOST_KINDS + 1)
        if not 1 < len(held) <= min(_MOST_KINDS, max(records.used.sum() / 2, 2)):
            continue
        if records.is_contested(name) or records.is_filtered(name):
            continue
        column, codes = (
            Profile(name, whole[records.used], records.format),
            whole.codes[spans.record],
        )
        kinds = [label(whole.text(code)) for code in held]
        chance = log_rank(age, failed, entry, spans.count, codes)
        differ = f"Its kinds live differently (log-rank p = {chance:.0e})." * bool(chance < _SURE)
        alone = Choice(
            f"they are unlike parts, to fit {quoted(kinds[0])} alone",
            {"keep_rows": {name: kinds[:1]}},
        )
        # Tests that end at one age leave all their suspensions there.
        stopped = any(
            np.ptp(own := age[codes == c]) == 0 and len(own) > 2 and own[0] == age.max()
            for c in held
        )
        harmless = column.is_label or column.named(_hints.NOTE) or column.dates is not None
        planned = [
            kind
            for kind, code in zip(kinds, held, strict=True)
            if usual_job(kind) == "planned" and (failed & (codes == code)).any()
        ]
        finding = f"Column {quoted(name)} was not used, and holds {listed(kinds)}."
        status = Choice("it tells failures from suspensions", {"columns.status": name})
        if not marked and (
            stopped
            or column.named(_hints.REASON)
            or (not harmless and len(held) < 4 and not differ)
        ):
            finding += f" No column marks suspensions, so every row was read as a failure. {differ}"
            records.doubt_column(
                name, finding.strip(), status, *[alone] * bool(differ), grave=stopped
            )
        elif planned and not column.named(_hints.FOUND_BY) and "am" not in map(str.lower, kinds):
            finding += f" Rows of {listed(planned)} were read as failures."
            records.doubt_column(name, finding, status)
        elif differ and column.dates is None:
            finding += f" {differ} One law for them all describes none of them."
            records.doubt_column(name, finding, alone, *[status] * (not marked))


def log_rank(age: Floats, failed: Mask, entry: Floats, count: Floats, group: Indices) -> float:
    """Mantel's p-value for groups that fail alike."""
    times = np.unique(age[failed])
    groups = [group == code for code in np.unique(group)]

    def by_time(values: Floats, rows: Mask, side: str = "right") -> Floats:
        places = np.searchsorted(times, values[rows], side)  # type: ignore[call-overload]
        return np.bincount(places, count[rows], len(times) + 1)[:-1]

    at_risk = np.array([(by_time(entry, own) - by_time(age, own)).cumsum() for own in groups])
    deaths = np.array([by_time(age, own & failed, "left") for own in groups])
    total, died = np.maximum(at_risk.sum(axis=0), 1), deaths.sum(axis=0)
    share = at_risk / total
    spread = died * (total - died) / np.maximum(total - 1, 1)
    variance = np.diag(share @ spread) - (share * spread) @ share.T
    excess = (deaths - share * died).sum(axis=1)
    freedom = np.linalg.matrix_rank(variance, 1e-9)
    statistic = excess @ np.linalg.pinv(variance, 1e-9) @ excess
    return float(special.chdtrc(freedom, statistic)) if freedom else 1.0
