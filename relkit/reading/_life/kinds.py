"""Unused columns of a few words in a table of lives, which may split the units or their fates."""

import numpy as np
from scipy import special

from relkit._computing.arrays import Floats
from relkit._showing.warnings import Grave
from relkit.reading._doubts import Choice
from relkit.reading._life.tallies import Spans
from relkit.reading._tables.jobs import usual_job
from relkit.reading._tables.labels import label, rows_by_label, word
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import Mask, listed, quoted
from relkit.reading._values.profiles import Profile
from relkit.reading._values.words import DOUBTFUL_MODE

_MOST_KINDS = 12
_FEW_KINDS = 6
_SURE = 0.002  # the p-value below which kinds are said to differ


def doubt_kinds(records: Records, spans: Spans, entry: Floats) -> None:
    """Point out each column whose kinds live unlike, or may mark suspensions."""
    most = min(_MOST_KINDS, max(records.used.sum() / 2, 3))
    unmarked = "status" not in records.columns and records.named["status"] is None
    if unmarked and "mode" in records.columns and np.isfinite(spans.upper).all():
        _doubt_modes(records)
    for name, column in records.free().items():
        if records.is_contested(name) or records.is_filtered(name):
            continue
        profile = Profile(name, column[records.used], records.format)
        held = column.commonest(records.used, _MOST_KINDS + 1)
        if profile.spelt_as_dates:
            if unmarked and np.isfinite(spans.upper).all() and not profile.filled.all():
                _doubt_dates(records, name)
        elif 1 < len(held) <= most:
            kinds = rows_by_label(column, held, column.codes[spans.record])
            _doubt_words(records, profile, kinds, spans, entry, unmarked)


def _marking(name: str, suspended: list[str], failed: list[str]) -> dict[str, object]:
    words = {"status_words.suspended": suspended, "status_words.failed": failed}
    return {"columns.status": name, **words}


def _doubt_modes(records: Records) -> None:
    name, column = records.names["mode"], records.columns["mode"]
    modes = [label(column.text(code)) for code in column.commonest(records.used, _FEW_KINDS)]
    if len(modes) > 1 and not any(words for _, words in records.format.status_words):  # type: ignore[attr-defined]
        records.doubt(
            name,
            f"With no status to go by, every entry of column {quoted(name)} was read as a failure.",
            Choice("that is right", {"columns.status": "none"}),
            *(
                Choice(
                    f"{quoted(m)} marks a unit that had not failed", {"status_words.suspended": [m]}
                )
                for m in modes
            ),
        )


def _doubt_dates(records: Records, name: str) -> None:
    records.doubt_column(
        name,
        f"Every row was read as a failure, though some have no date in {quoted(name)}.",
        Choice("those units were still working", _marking(name, [""], ["*"])),
    )


def _doubt_words(
    records: Records,
    column: Profile,
    kinds: dict[str, Mask],
    spans: Spans,
    entry: Floats,
    unmarked: bool,
) -> None:
    name, failed = column.name, np.isfinite(spans.upper)
    age = np.where(failed, spans.upper, spans.lower)
    failing = [kind for kind, own in kinds.items() if failed[own].any()]
    harmless = column.is_label or column.named(hints.NOTE)

    def marking(suspended: list[str]) -> Choice:
        rest = [kind for kind in failing if kind not in suspended]
        keys = _marking(name, [kind for kind in kinds if kind not in rest], rest)
        return Choice(f"{listed(suspended)} marks a unit that had not failed", keys)

    finding = f"Column {quoted(name)} was not used, and holds {listed(list(kinds))}."
    choices, grave = [], False
    # A word that units still working have too, such as a supplier, tells no unit's fate.
    of_fates = len(failing) > 1 and all(failed[kinds[kind]].all() for kind in failing)
    planned = [kind for kind in failing if usual_job(kind) == "planned"]
    if (
        of_fates
        and planned
        and not column.named(hints.FOUND_BY)
        and "AM" not in map(str.upper, kinds)
    ):
        finding += f" Rows of {listed(planned)} were read as failures."
        choices = [marking(planned)]
    elif of_fates and unmarked:
        # A test that ends at one age leaves all its suspensions there.
        last = [k for k in failing if kinds[k].sum() > 2 and age[kinds[k]].min() == age.max()]
        working = [kind for kind in failing if len(kind) > 2 and DOUBTFUL_MODE.search(word(kind))]
        few = len(failing) <= (_FEW_KINDS if column.numbers is None else 2)
        plausible = few and (not harmless or column.named(hints.CODE))
        if last or working or plausible or column.named(hints.REASON):
            finding += " With no status to go by, every row was read as a failure" + (
                "." if failed.all() else " if its life has ended."
            )
            choices = [marking([kind]) for kind in last or working or failing[:_FEW_KINDS]]
            grave = bool(last)
    # Choosing one fate with `keep_rows` would drop the suspensions.
    alike = grave or (of_fates and not failed.all())
    chance = 1.0 if alike else log_rank(age, failed, entry, spans.units, list(kinds.values()))
    # A table may have many labels and notes, of which one will split the lives by luck.
    if chance < (_SURE / 20 if harmless else _SURE):
        finding = Grave(
            f"{finding} Its kinds live differently (log-rank p = {chance:.0e}), so one law for "
            "them all describes none of them."
        )
        first = next(iter(kinds))
        meaning = f"they are unlike parts, to fit each in turn, beginning with {quoted(first)}"
        choices.insert(0, Choice(meaning, {"keep_rows": {name: [first]}}))
        if records.named["group"] is None and "shipped" not in records.columns:
            choices.insert(1, Choice("they are groups to compare", {"columns.group": name}))
    if choices:
        records.doubt_column(name, finding, *choices, grave=grave)


def log_rank(age: Floats, failed: Mask, entry: Floats, count: Floats, groups: list[Mask]) -> float:
    """Mantel's p-value for groups that fail alike."""
    times = np.unique(age[failed])

    def by_time(values: Floats, rows: Mask, side: str = "right") -> Floats:
        places = np.searchsorted(times, values[rows], side)  # type: ignore[call-overload]
        return np.bincount(places, count[rows], len(times) + 1)[:-1].astype(float)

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
