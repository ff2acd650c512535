"""Which column is which, in a list of readings or on a card."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from relkit.errors import InputError
from relkit.reading._doubts import Choice
from relkit.reading._tables.casting import Casting, is_among
from relkit.reading._tables.headers import MissingColumnError, Roles
from relkit.reading._values import hints
from relkit.reading._values.cells import fold, quoted, tidy
from relkit.reading._values.profiles import Profile
from relkit.reading._values.words import DATE_NAMES, stem, unit_in
from relkit.reading._wear import words
from relkit.reading._wear.cards import Heading, heading, inspections
from relkit.reading._wear.formats import WearColumns

_FIGURE = re.compile(r"[-+−]?[.,]?\d")
_OFTEN = 0.2


def role(kind: str, number: int) -> str:
    """`part`, `part 2`, `part 3` and so on."""
    return f"{kind} {number}" if number > 1 else kind


def roles_of(columns: WearColumns) -> Roles:
    """The roles that the user named. A group that also names the part is found under that role."""
    named: dict[str, str | None] = dict(columns) | {"reading": None}
    named |= {role("part", number): None for number in (1, 2, 3, 4)}
    for kind in ("part", "reading"):
        named |= {role(kind, n): name for n, name in enumerate(getattr(columns, kind) or (), 1)}
    if columns.group and is_among(columns.group, columns.part or ()):
        named["group"] = "none"
    return Roles(named, words.USUAL)


@dataclass
class Caster:
    """Gives each sheet's roles. Cards share `headings`, which has a role for each inspection."""

    headings: dict[str, Heading] = field(default_factory=dict)
    lists: bool = False

    def __call__(self, cast: Casting) -> None:
        found = _inspections(cast)
        cast.taken = {k: at for k, at in cast.taken.items() if not (found and "reading" in k)}
        for at, own in found.items():
            known = (
                key for key, old in self.headings.items() if old == own and key not in cast.taken
            )
            key = next(known, f"inspection {len(self.headings) + 1}")
            self.headings[key], cast.taken[key] = own, at
        if not found:
            _cast_times(cast)
        _cast_names(cast)
        if not found:
            _cast_readings(cast)
        _tell_apart(cast, card=bool(found))
        if found and cast.roles.named["reading"] is None:
            _require_most(cast, len(found))
        self.lists |= not found and not cast.lacking
        if self.lists and self.headings:
            raise InputError(
                f"{cast.header.grid.name}: cards and lists of readings cannot be read together. "
                "Choose with `sheets` or `data`."
            )


def _inspections(cast: Casting) -> dict[int, Heading]:
    if "time" in cast.taken:
        return {}
    named = {at: heading(cast[at].name) for key, at in cast.taken.items() if "reading" in key}
    if named:
        return {at: own for at, own in named.items() if own} if all(named.values()) else {}
    free = cast.free()
    return {at: own for at, own in inspections(cast.header.names).items() if at in free}


def _require_most(cast: Casting, inspections: int) -> None:
    unused = cast.free(lambda own: _has_figures(own) and not own.named(words.NOT_MEASURED))
    if len(unused) > inspections:
        raise InputError(
            f"{cast.header.grid.name}: {len(unused)} columns of numbers have no heading that says "
            f"when, such as {quoted(cast[unused[0]].name)}, and only {inspections} have. Head each "
            "inspection with its date or distance in one cell, or list the other columns in "
            "`ignore_columns`."
        )


def _has_figures(profile: Profile) -> bool:
    figures = sum(bool(_FIGURE.match(tidy(cell))) for cell in profile.first)
    return 2 * figures > len(profile.first) and not profile.spelt_as_dates


def _cast_times(cast: Casting) -> None:
    """A distance or an age is the time, and a date stands beside it; or else the date is."""

    def is_time(profile: Profile) -> bool:
        hinted = profile.named(hints.ODOMETER) or profile.named(words.SINCE_FITTING)
        return bool(hinted or unit_in(profile.name)) and is_running(profile)

    def is_running(profile: Profile) -> bool:
        other = profile.named(hints.FITTING) and not profile.named(words.SINCE_FITTING)
        other = other or profile.named(words.GAUGED) or profile.named(words.SINCE_INSPECTION)
        return _has_figures(profile) and not other

    def is_date(profile: Profile) -> bool:
        other = profile.named(hints.FITTING) or profile.named(hints.PAPERWORK)
        return (profile.spelt_as_dates and not other) or stem(profile.name) in DATE_NAMES

    top = cast.header.grid.row(cast.header.body) if cast.header.invented else []
    if sum(bool(re.fullmatch(r"\d\d?[-/]\d\d?", cell)) for cell in top) > 1:
        raise _untimed(cast)
    if cast.is_open("time"):
        cast.offer("time", cast.usual("time", _is_plain_time) or cast.free(is_time))
    dates = cast.usual("date") or cast.free(is_date)
    if cast.is_open("time") and "date" in cast.taken:
        cast.taken["time"] = cast.taken.pop("date")
    elif cast.is_open("time"):
        cast.offer("time", dates)
    elif cast.is_open("date") and "time" in cast.taken and not is_date(cast[cast.taken["time"]]):
        cast.offer("date", dates)
    if "time" not in cast.taken:
        if not cast.free(_has_figures):
            raise MissingColumnError(f"{cast.header.grid.name} has no column of readings.")
        if sum(bool(re.search(r"\d", name)) for name in cast.header.names) > 2:
            raise _untimed(cast)
        cast.suppose("time", cast.free(_has_figures))


def _untimed(cast: Casting) -> MissingColumnError:
    return MissingColumnError(
        f"{cast.header.grid.name} does not say when its readings were taken. Head each "
        "inspection's column with its whole date or its distance, such as 10 000 km, or name a "
        "column of them with `columns.time`."
    )


def _is_plain_time(profile: Profile) -> bool:
    clock = any(":" in tidy(cell) for cell in profile.first[:3])
    other = clock or profile.named(words.SINCE_INSPECTION)
    return _has_figures(profile) and not other and stem(profile.name) not in DATE_NAMES


def _cast_names(cast: Casting) -> None:
    """A vehicle and its places name a part best, since they outlast its renewal."""
    if cast.is_open("part"):
        labels = cast.free(lambda own: not own.named(words.MEASURED) and not has_fractions(own))
        stems = {at: stem(cast.header.names[at]) for at in labels}
        vehicles = [at for names in words.VEHICLES for at in labels if stems[at] in names][:1]
        places = [at for at in labels if cast[at].named(words.PLACES)]
        parts = [at for at in labels if stems[at] in words.PARTS][: 0 if vehicles and places else 1]
        for at in sorted({*vehicles, *places, *parts}):
            _add(cast, "part", at)
    cast.by_name("group", lambda own: own.kinds > 1)
    if cast.is_open("remark") and "time" in cast.taken:
        cast.offer(
            "remark", cast.free(lambda own: own.named(words.REMARKS) and _has_events(own))[:1]
        )


def _has_events(profile: Profile) -> bool:
    given = [word for _, own in getattr(profile.format, "reading_words", ()) for word in own]

    def says(text: str) -> bool:
        usual = words.RENEWED.search(fold(text)) or words.REMOVED.search(fold(text))
        return bool(usual) or is_among(text, given)

    return bool(profile.column.saying(says).any())


def has_fractions(profile: Profile) -> bool:
    """Whether a column has numbers that are not whole, as no name has."""
    return profile.numbers is not None and bool((np.modf(profile.numbers)[0] > 0).any())


def _add(cast: Casting, kind: str, at: int) -> None:
    cast.taken[role(kind, 1 + sum(key.startswith(kind) for key in cast.taken))] = at


def _cast_readings(cast: Casting) -> None:
    if "reading" in cast.taken:
        return
    figures = cast.free(lambda own: _has_figures(own) and not own.named(words.NOT_MEASURED))
    named = [at for at in figures if cast[at].named(words.MEASURED)]
    likely = named or [at for at in figures if not cast[at].is_label] or figures
    names = [cast[at].name for at in likely]
    each = Choice("each holds a part of its own", {"columns.reading": names})
    if len(likely) == 1:
        cast.offer("reading", likely)
    else:
        cast.suppose("reading", likely, *[each] * bool(likely))


def _tell_apart(cast: Casting, card: bool) -> None:
    """Add to the part's name the columns without which rows would share a name and a time."""

    def repeats(*more: int) -> float:
        keys = [at for key, at in cast.taken.items() if key.startswith(("part", "time", "date"))]
        codes = pd.DataFrame({at: cast[at].column.codes[filled] for at in (*keys, *more)})
        return float(codes.duplicated().mean()) if len(codes.columns) else 1.0

    if cast.roles.named["part"] is not None or "reading" in cast.unsure:
        return
    read = [at for key, at in cast.taken.items() if key.startswith(("reading", "inspection"))]
    filled = pd.DataFrame({at: cast[at].filled for at in read}).any(axis=1).to_numpy()
    labels = cast.free(lambda own: not own.named(hints.NOTE) and not has_fractions(own))
    while labels and (share := repeats()) > _OFTEN:
        # In a list, a name comes again; a row's number would tell all rows apart.
        able = [at for at in labels if card or 2 * cast[at].kinds <= filled.sum()]
        able = [at for at in able if repeats(at) < share - _OFTEN / 2]
        if not able:
            break
        best = min(able, key=lambda at: (round(repeats(at), 1), _has_figures(cast[at]), at))
        labels.remove(best)
        _add(cast, "part", best)
        names = [cast[at].name for key, at in cast.taken.items() if key.startswith("part")]
        finding = f"Column {quoted(cast[best].name)} was taken to tell one part from another."
        cast.ask("part", finding, [Choice("it does", {"columns.part": names})], blocking=False)
    if labels and "part" not in cast.taken and not card and "reading 2" not in cast.taken:
        cast.suppose("part", labels, Choice("all are of one place", {"columns.part": ["none"]}))
