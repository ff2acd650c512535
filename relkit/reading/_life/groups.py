"""The groups of a table of lives, and the names of its units."""

import numpy as np
from numpy.typing import NDArray

from relkit.reading._doubts import is_none
from relkit.reading._life.tallies import Spans
from relkit.reading._tables.labels import labels
from relkit.reading._tables.records import Records
from relkit.reading._values import hints
from relkit.reading._values.cells import Column, Indices, fold
from relkit.reading._values.words import is_missing

_GROUP = hints.hint(
    """<(group|base|make|maker|brand|type|typ|model|class|site|plant|batch|lot|depot|garage)>,
    supplier, vendor, manufact, design, material, version, variant, dostawc, producent, zajezdni,
    <grupa>, hersteller, lieferant, fournisseur, fabrican, proveedor"""
)
# Of several columns, one with an earlier hint is preferred.
_NAMES = (
    hints.hint("serial, seryjn, seriennum, <(sn|s n)>"),
    hints.hint("<(id|tag|name|nazwa|unit|asset|vehicle|bus|loco\\w*|car|pojazd|fahrzeug)>"),
    hints.hint("<(part|item|component|number|numer|nummer|nr|no)>"),
)
_MOST_KINDS, _FEW_KINDS = 12, 4


def groups_of(records: Records) -> NDArray[np.object_] | None:
    """The group of each row, empty where it is missing; None unless the column was named."""
    if "group" not in records.columns:
        return None
    group = labels(records, "group")
    # NA may well be North America.
    names = [name if name == "NA" or not is_missing(name) else "" for name in group.values]
    return np.array(names, object)[group.codes]


def group_like(records: Records, spans: Spans) -> tuple[str, ...]:
    """The unused columns of a few kinds, some kind of which has more than one fate."""
    if records.named["group"] is not None or "shipped" in records.columns:
        return ()
    failed, found = np.isfinite(spans.upper), []
    for name, column in records.free().items():
        named = bool(_GROUP.search(fold(name)))
        kinds = len(column.commonest(records.used & ~column.blank, _MOST_KINDS + 1))
        if not 1 < kinds <= min(_MOST_KINDS if named else _FEW_KINDS, records.used.sum() / 2):
            continue
        codes = column.codes[spans.record]
        mixed = failed.all() or np.intersect1d(codes[failed], codes[~failed]).size
        worded = column.stored.dtype.kind != "f" and column.worded().all()
        if named or (worded and mixed and not hints.NOTE.search(fold(name))):
            found.append(name)
    return tuple(found)


def unit_names(records: Records, record: Indices) -> Column | None:
    """The column that names the units, for some records. In a warranty chart it is the period."""
    column = records.columns.get("time" if "shipped" in records.columns else "name")
    if column is None and not is_none(records.named["name"]):
        free = records.free()
        ranked = (
            own
            for hint in _NAMES
            for name, own in sorted(free.items(), key=lambda item: -item[1].size)
            if own.size > 1 and hint.search(fold(name)) and not _is_no_name(fold(name))
        )
        column = next(ranked, None)
    return None if column is None else Column(column.codes[record], column.stored)


def _is_no_name(folded: str) -> bool:
    """Such as `Supplier name`, `Unit cost` or `Number of repairs`."""
    others = (_GROUP, hints.COUNT, hints.COST, hints.NOTE, hints.AGE, hints.ODOMETER, hints.MILEAGE)
    return any(hint.search(folded) for hint in others)
