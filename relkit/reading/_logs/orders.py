"""What a work order holds beside the failure: its number, lines, release, cost and downtime."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from relkit._computing.arrays import Floats
from relkit.errors import InputError
from relkit.reading._doubts import Choice
from relkit.reading._formats import LogFormat
from relkit.reading._limits import MAX_ROWS
from relkit.reading._logs.survey import Survey
from relkit.reading._tables.labels import label, labels
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import Column, Indices, Mask, fold, quoted, tidy
from relkit.reading._values.profiles import Profile
from relkit.reading._values.words import stem, unit_named

_LONGEST_ORDER = 60  # days
_MOST_SHOPS = 100
_ODD_STAY = 10  # times the usual one
_CURRENCY = re.compile(r"[$€£¥]|\b(eur|usd|gbp|pln|chf|czk|kč|zł)(?!\w)", re.IGNORECASE)
_DIGIT = re.compile(r"\d")
_DURATION = re.compile(r"(\d+):([0-5]\d)(:\d\d)?")
_CLOCK = re.compile(r"([01]?\d|2[0-4]):([0-5]\d)(?::\d\d)? ?(?:([ap])\.?m\.?)?", re.IGNORECASE)
_MOST_CLOCKS = 90_000
_LINE = re.compile(r"^(.{3,40})[-/._](\d{1,2}|00\d0?)$")
_PARENTS = {"parent", "parent wo", "parent work order", "superior order"}
_MOMENTS = ("opened_at", "released", "released_at")
_HOURS = {"minutes": 1 / 60, "hours": 1.0, "days": 24.0}


@dataclass(frozen=True)
class Particulars:
    """For each record: the figures and names that the log has, by role."""

    figures: dict[str, Floats]
    names: dict[str, Any]
    count: Floats | None
    downtime_unit: str | None

    def of(self, rows: Indices, origin: float) -> dict[str, object]:
        """The columns of some records, with times counted from `origin`."""
        found: dict[str, object] = {role: own[rows] for role, own in self.names.items()}
        for role, values in self.figures.items():
            found[role] = values.take(rows) - (origin if role in _MOMENTS else 0)
        if self.count is not None:
            found["counted"] = self.count.take(rows) > 1
            for role in {"cost", "downtime"} & self.figures.keys():
                found[role] = self.figures[role].take(rows) / np.fmax(self.count.take(rows), 1)
        return found

    def repeated(self, rows: Indices) -> Indices:
        """Each record once for every failure that it counts."""
        return rows if self.count is None else rows.repeat(self.count.take(rows).astype(np.intp))


def read_particulars(
    records: Records, format: LogFormat, moment: Floats, dated: bool, failure: Mask
) -> Particulars:
    """Read the roles that were named, and those that a name and its content make plain."""

    columns = records.profiles()

    def guess(role: str, test: Callable[[Profile], object]) -> None:
        if role in records.columns or getattr(format.columns, role) is not None:
            return
        if found := [own for own in columns if own.name in records.spare and test(own)]:
            totals = (own for own in found if "tot" in fold(own.name))
            records.adopt(role, next(totals, found[0]).name)

    figures = {}
    for hint in hints.RELEASES if dated else ():
        guess("released", partial(_is_closing, hint=hint))
    guess("cost", lambda c: c.named(hints.COST) and not c.named(hints.NOT_AN_AMOUNT))
    guess("downtime", lambda c: c.named(hints.DOWNTIME) and not c.spelt_as_dates)
    guess("group", lambda c: c.named(hints.GROUP) or _lists_shops(c))
    readers: dict[str, Callable[[], Floats]] = {
        "released": lambda: _released(records, np.floor(moment) if dated else moment, dated),
        "cost": lambda: _cost(records, "cost") if format.columns.cost else _whole_cost(records),
        "downtime": lambda: _downtime(records),
    }
    for role in (role for role in readers if role in records.columns):
        if getattr(format.columns, role) is not None:
            figures[role] = readers[role]()
        else:
            with records.attempt(role):
                figures[role] = readers[role]()
    if dated and figures.keys() & {"released", "downtime"}:
        moment = moment + _clock_beside(records, "time", moment)
        if "released" in figures:
            figures["released"] += _clock_beside(records, "released", figures["released"])
        clocks = {"opened_at": moment, "released_at": figures.get("released", np.zeros(0))}
        figures |= {role: own.copy() for role, own in clocks.items() if (own % 1 > 0).any()}
        if "released" in figures:
            figures["released"] = np.floor(figures["released"])
    names = (
        {"group": labels(records, "group").as_categories()} if "group" in records.columns else {}
    )
    count = _count(records, failure) if "count" in records.columns else None
    return Particulars(figures, names, count, records.units.get("downtime"))


def _clock_beside(records: Records, role: str, days: Floats) -> Floats | float:
    """The fractions of a day from a column of clock times that follows one of bare dates."""
    at = records.position(records.names[role]) + 1
    name = records.order[at] if at < len(records.order) else ""
    column = records.free().get(name)
    if column is None or (days % 1 > 0).any() or hints.DURATION.search(fold(name)):
        return 0.0
    clocks = [_CLOCK.fullmatch(tidy(cell)) for cell in column.some(slice(_MOST_CLOCKS))]
    if sum(map(bool, clocks)) < max(0.9 * column.size - 1, 1):
        return 0.0
    hours = [
        (int(m[1]) % 12 + 12 * (m[3].lower() == "p") if m[3] else int(m[1])) + int(m[2]) / 60
        if m
        else 0
        for m in clocks
    ]
    records.adopt(f"{role}_of_day", name)
    return np.take(hours, column.codes, mode="clip").clip(max=23.99) / 24


def _lists_shops(column: Profile) -> bool:
    """Whether a column of places, which might be where vehicles failed, says who repaired them."""
    if not column.named(hints.PLACE) or column.kinds > _MOST_SHOPS:
        return False
    shops = [bool(hints.SHOP.search(fold(str(name)))) for name in column.column.values]
    return bool(np.take(shops, column.column.codes).mean() > 0.25)


def _is_closing(column: Profile, hint: re.Pattern[str]) -> bool:
    return column.named(hint) and not column.named(hints.PAPERWORK) and column.spelt_as_dates


def find_count(survey: Survey) -> None:
    """Take a column called `Failures` for their count, unless it is a vehicle's total so far."""
    for column in survey.records.profiles(survey.chosen):
        named = column.names_failures and fold(column.name) not in ("failure", "fault", "defect")
        several = named and column.counts is not None and (column.counts != 1).any()
        if several and not survey.is_running(column):
            survey.records.adopt("count", column.name, hinted=True)
            return


def _count(records: Records, failure: Mask) -> Floats:
    count = np.where(failure, records.numbers("count"), 1)
    records.refuse(
        count != np.round(count), "count", "is not a whole number of failures. Correct it."
    )
    if records.in_use(count).sum() > MAX_ROWS:
        raise InputError(
            f"{records.title}: column {quoted(records.names['count'])} counts over {MAX_ROWS:,} "
            "failures. If it is no count, set `columns.count: none`."
        )
    return count


def _released(records: Records, time: Floats, dated: bool) -> Floats:
    column = records.columns["released"]
    if column.stored.dtype.kind in "OS":  # a word such as "open" stands for no release
        is_word = np.array([isinstance(c, str) and not _DIGIT.search(c) for c in column.values])
        if 0 < 2 * (is_word.take(column.codes) & ~column.blank).sum() < (~column.blank).sum():
            _rewritten(records, "released", lambda cell: cell if _DIGIT.search(cell) else "")
    released = records.dates("released")[0] if dated else records.numbers("released")
    early = released < time
    if 2 * early.sum() > np.isfinite(released).sum():
        records.refuse(early, "released", "is before the failure. Check `columns.released`.")
    if early.any():
        records.remarks.warnings.append(
            f"Column {quoted(records.names['released'])} is before the failure in "
            f"{records.describe(early)}. Those releases were read as unknown."
        )
    return np.where(early, np.nan, released)


def doubt_long_stays(
    records: Records, particulars: Particulars, rows: Indices, vehicle: Indices, time: Floats
) -> None:
    """Point out a stay so long that its vehicle came in twice more meanwhile. `rows` are sorted."""
    if "released" not in particulars.figures:
        return
    rows = rows[records.used.take(rows)]
    opened, released = time.take(rows), particulars.figures["released"].take(rows)
    stays, own = released - opened, vehicle.take(rows)
    if not (stays > 0).any():
        return
    usual = np.median(stays[stays > 0])
    is_odd = (own[2:] == own[:-2]) & (released[2:] < released[:-2])
    is_odd &= opened[2:] - opened[:-2] > _ODD_STAY * usual
    if is_odd.any():
        odd = np.zeros(len(time), bool)
        odd[rows[:-2][is_odd]] = True
        records.remarks.warnings.append(
            f"Column {quoted(records.names['released'])} ends a very long stay, during which the "
            f"vehicle had other jobs, in {records.describe(odd)}. All that time counts as in the "
            "shop. If the date is mistyped, or the order was left open, correct it or empty it."
        )


def _rewritten(records: Records, role: str, change: Callable[[str], str | float]) -> None:
    column = records.columns[role]
    kind = column.stored.dtype.kind
    if kind == "O" or (kind == "S" and column.stored.tobytes().translate(None, b"0123456789.,\0")):
        cells = [change(cell) if isinstance(cell, str) else cell for cell in column.values]
        records.columns[role] = Column.merging(column.codes, cells)


def _whole_cost(records: Records) -> Floats:
    """A cost of labour or of parts, with the other such columns added."""
    names = [
        name
        for name in (records.names["cost"], *records.free())
        if all(hint.search(fold(name)) for hint in (hints.COST, hints.COST_PART))
        and not hints.NOT_AN_AMOUNT.search(fold(name))
    ]
    costs = [_cost(records, "cost")]
    for at, name in enumerate(names[1:] if records.names["cost"] in names else (), start=2):
        records.adopt(role := f"cost {at}", name)
        with records.attempt(role):
            costs.append(_cost(records, role))
    return costs[0] if len(costs) == 1 else pd.DataFrame(costs).sum(min_count=1).to_numpy(copy=True)


def _cost(records: Records, role: str) -> Floats:
    def bare(cell: str) -> str:
        cell = _CURRENCY.sub("", cell).strip()
        # SAP writes a credit as 12.50-, and a ledger as (12.50).
        return f"-{cell.strip('()-')}" if cell[-1:] in (")", "-") and cell[1:] else cell

    _rewritten(records, role, bare)
    return records.numbers(role, signed=True)


def _downtime(records: Records) -> Floats:
    """In hours, if the header, the cells or a column of units says what they are in."""

    in_minutes = bool(re.search(r"(?<!h:)mm:ss", records.names["downtime"].lower()))

    def hours(cell: str) -> str | float:
        if not (clock := _DURATION.fullmatch(cell)):
            return cell
        records.units["downtime"] = "hours"
        return (int(clock[1]) + int(clock[2]) / 60) / (60 if in_minutes else 1)

    _rewritten(records, "downtime", hours)
    downtime = records.numbers("downtime")
    factor: Floats | float | None = _HOURS.get(records.units["downtime"] or "")
    for name, column in records.free().items():
        if factor is None and stem(name) in {"unit", "uom", "einheit", "jednostka"}:
            units = [_HOURS.get(unit_named(tidy(c)) or "", np.nan) for c in column.some(slice(20))]
            if column.size <= len(units) and not np.isnan(units).all():
                factor = np.take(units, column.codes)
                records.adopt("downtime_unit", name)
    records.units["downtime"] = None if factor is None else "hours"
    return downtime if factor is None else downtime * factor


def merge_lines(
    records: Records,
    format: LogFormat,
    particulars: Particulars,
    rows: Indices,
    jobs: Mask,
    keys: list[Any],
    days: Floats | None,
) -> None:
    """Leave out the later lines of each order, and give its first line the order's figures.

    `rows` are in order of time, and those marked in `jobs` may be lines. Lines are of one order
    only if they also agree in `keys`, of which the first is the vehicle.
    """
    if format.columns.order is None and (name := _order_column(records)):
        records.adopt("order", name)
    if "order" not in records.columns:
        return
    order = _without_line_numbers(_under_parents(records), keys[0])
    unnumbered = _unnumbered(order)
    shared = (np.bincount(order.codes) > 1).take(order.codes)
    rows = rows[(records.used & jobs & shared & ~unnumbered).take(rows)]
    lines = pd.Series(rows).groupby([key.take(rows) for key in (order.codes, *keys)], sort=False)
    first = lines.transform("first").to_numpy()
    later = np.zeros(len(records.row), bool)
    later[rows[first != rows]] = True
    if later.any() and days is not None and not _are_close(records, format, days, rows, first):
        records.release("order")
        return
    numbers = pd.Series(order.texts().take(order.codes), dtype=str)
    particulars.names["order"] = numbers.mask(unnumbered).array
    if "cost" in particulars.figures:
        whole = [key.take(rows) for key in (order.codes, keys[0])]
        _share_totals(particulars.figures["cost"], rows, whole, ~later.take(rows))
    if not later.any():
        return
    for role, values in particulars.figures.items():
        own = pd.Series(values.take(rows)).groupby(first)
        if role == "opened_at":
            continue
        # An export may repeat the order's total on each of its lines.
        repeated = role in _MOMENTS or (own.nunique() <= 1).all()
        total = own.max() if repeated else own.sum(min_count=1)
        values[total.index] = total.to_numpy()
    if format.columns.order is None:
        records.hinted.add("order")
    records.leave_out(later, "further line of an order")


def _share_totals(costs: Floats, rows: Indices, order: list[Indices], first: Mask) -> None:
    """If each line repeats its order's total, divide that among the order's failures."""
    lines = pd.DataFrame({"cost": costs.take(rows), "failures": first}).groupby(order)
    several = (
        (lines["failures"].sum() > 1) & (lines["cost"].count() > 1) & (lines["cost"].max() != 0)
    )
    # One price for every line of the log is a standard charge, and no total.
    if (lines["cost"].nunique() <= 1).all() and lines["cost"].max()[several].nunique() > 2:
        costs[rows] /= lines["failures"].transform("sum").to_numpy()


def _order_column(records: Records) -> str | None:
    """The first column with the best name for an order, and numbers to match."""
    for hint in (hints.ORDER_GROUP, hints.ORDER, hints.NOTIFICATION):
        for name, column in records.free().items():
            if hint.search(fold(name)) and _numbers_orders(column):
                return name
    return None


def _under_parents(records: Records) -> Column:
    """The orders, with each of Maximo's tasks under the number of its parent."""
    order = records.columns["order"]
    if order.stored.dtype.kind != "S" or not order.stored.tobytes().isascii():
        order = Column.merging(order.codes, [label(cell) for cell in order.values])
    for name, parent in records.free().items():
        if fold(name) in _PARENTS and not parent.blank.all():
            both = Column.joined([order, parent])
            both = Column.merging(both.codes, [label(cell) for cell in both.values])
            own, parents = np.split(both.codes, 2)
            if np.isin(parents[~parent.blank], own).mean() > 0.9:
                records.adopt("parent_order", name)
                return Column(np.where(parent.blank, own, parents), both.stored)
    return order


def _without_line_numbers(order: Column, vehicle: Indices) -> Column:
    """7000-1 and 7000-2 are lines of order 7000, if such numbers keep to one vehicle."""
    ends = [_LINE.fullmatch(tidy(cell)) for cell in order.some(slice(50)) if cell != ""]
    if sum(map(bool, ends)) < 0.2 * len(ends) or not any(
        m and int(m[2]) in (1, 2, 10) for m in ends
    ):
        return order
    stems = Column.merging(order.codes, [_LINE.sub(r"\1", text) for text in order.texts()])
    owners = pd.Series(vehicle).groupby(stems.codes).nunique()
    return stems if stems.size < order.size and (owners == 1).mean() > 0.95 else order


def _numbers_orders(column: Column) -> bool:
    """Whether a column holds numbers or codes, unlike one called `Job` that holds words."""
    cells = [tidy(cell) for cell in column.some(column.codes[~column.blank][:50])]
    return 2 * sum(
        bool(re.fullmatch(r"(\w{1,3} )?\S*\d[\d ]*\S*", cell[:60])) for cell in cells
    ) > len(cells)


def _unnumbered(order: Column) -> Mask:
    """The rows with no order, or with a zero or a word in its place."""
    short = np.flatnonzero(np.bincount(order.codes) > 1)
    empty = np.zeros(order.size, bool)
    empty[short] = [not re.search(r"[^\D0]", tidy(cell)) for cell in order.some(short)]
    return empty.take(order.codes) if len(short) else order.blank


def _are_close(
    records: Records, format: LogFormat, days: Floats, rows: Indices, first: Indices
) -> bool:
    """Whether to merge the lines. A standing order, or a number used again, spans months."""
    late = np.zeros(len(days), bool)
    late[rows] = days.take(rows) - days.take(first) > _LONGEST_ORDER
    name = records.names["order"]
    if not late.any():
        return True
    finding = (
        f"In column {quoted(name)}, a number comes back over {_LONGEST_ORDER} days after its first "
        f"line, in {records.describe(late)}."
    )
    apart = Choice("each line is a failure of its own", {"columns.order": "none"})
    if format.columns.order is not None or late.sum() < 0.2 * np.count_nonzero(first != rows):
        records.doubt(name, f"{finding} All its lines were read as one failure.", apart)
        return True
    together = Choice("an order's lines are one failure", {"columns.order": name})
    records.doubt(name, f"{finding} Each line was read as a failure.", together, apart)
    return False
