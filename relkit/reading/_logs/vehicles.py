"""The vehicles that a log names, and names that may not be vehicles."""

import re
from collections import defaultdict
from string import ascii_letters

import numpy as np
import pandas as pd

from relkit._showing.warnings import Grave, by_share
from relkit.reading._doubts import Choice
from relkit.reading._formats import LogFormat
from relkit.reading._tables.filters import matcher
from relkit.reading._tables.labels import as_labels, labels
from relkit.reading._tables.records import Records
from relkit.reading._values.cells import Column, Indices, Mask, listed, quoted
from relkit.reading._values.words import is_missing

_NINES = str.maketrans("012345678", "9" * 9)
_ONE_DIGIT = re.compile(r"^([0-9])\1{2,}$", re.MULTILINE)
_STRAY_ROWS = 2
_USUAL_ROWS = 8
_RARE_SHAPE = 0.1


def unpadded(name: str) -> str:
    """A number without its leading zeros; any other name as it is."""
    return name.lstrip("0") or "0" if name.isdecimal() else name


def read_vehicles(records: Records, format: LogFormat) -> Column:
    """Each row's vehicle; empty where it is unknown."""
    if "vehicle" not in records.columns:
        records.remarks.warnings.append(
            Grave("No column names the vehicle, so all rows were read as one.")
        )
        return Column(np.zeros(len(records.row), np.int32), np.array(["vehicle"], object))
    column = labels(records, "vehicle")
    # A cell of stars alone is unknown already, so such an entry is no pattern.
    given = [name for name in format.unknown_vehicles if name.strip("* ")]
    is_unknown = matcher(as_labels(given, records.columns["vehicle"]))
    names = ["" if is_missing(name) or is_unknown(name) else name for name in column.values]
    vehicle = _without_padding(records, column.codes, names)
    for code in (code for code, name in enumerate(vehicle.values) if name and not name.strip("0")):
        if (zero := (vehicle.codes == code) & records.used).any():
            name = vehicle.values[code]
            _doubt(
                records,
                by_share(
                    zero.mean(),
                    f"Vehicle '{name}', in {records.describe(zero)}, was read as one vehicle.",
                ),
                "it stands for an unknown one",
                list(dict.fromkeys(own for own in names if own and not own.strip("0"))),
            )
    return vehicle


def _without_padding(records: Records, codes: Indices, names: list[str]) -> Column:
    """007 in one file is 7 in another. One file that has both has two vehicles."""
    alike: dict[str, list[int]] = defaultdict(list)
    if any(name.startswith("0") for name in names):
        for code, name in enumerate(names):
            alike[unpadded(name)].append(code)
    groups = [own for name, own in alike.items() if name and len(own) > 1]
    if not groups:
        return Column(codes, np.array(names, object))
    held = np.zeros((len(names), len(records.source.categories)), bool)
    held[codes[records.used], records.source.codes[records.used]] = True
    same, apart = list(names), []
    for group in groups:
        spellings = sorted({names[code] for code in group if held[code].any()}, key=len)
        if held[group].sum(axis=0).max() > 1:
            apart = spellings
        elif len(spellings) > 1:
            for code in group:
                same[code] = spellings[0]
    if apart:
        records.remarks.warnings.append(
            f"Numbers that differ only in leading zeros, such as {listed(apart)}, were read as "
            "different vehicles. If they are one, write them alike."
        )
    if same != names:
        records.remarks.notes.append(
            "A number with leading zeros in one file or sheet, and without them in another, was "
            "read as one vehicle."
        )
    return Column.merging(codes, same)


def doubt_names(records: Records, vehicle: Column, listed_rows: Mask) -> None:
    """Point out mistyped numbers and accounts. `listed_rows` start or end an observation."""
    rows = np.bincount(records.in_use(vehicle.codes), minlength=vehicle.size)
    rows[[not name.strip("0") for name in vehicle.values]] = 0
    rows[vehicle.codes[listed_rows]] = 0
    if np.count_nonzero(rows) > 5:
        _doubt_strays(records, vehicle.values, rows)
        _doubt_accounts(records, vehicle.values, rows)
        _point_out_prefixes(records, vehicle.values[rows > 0].tolist())


def _point_out_prefixes(records: Records, names: list[str]) -> None:
    numbers = set(filter(str.isdecimal, names))
    prefixed = re.findall(r"^([^\W\d]+[ -]?(\d+))$", "\n".join(names), re.MULTILINE)
    twins = [pair for pair in prefixed if pair[1] in numbers]
    if 2 * len({number for _, number in twins}) > max(len(numbers), 4):
        records.remarks.warnings.append(
            f"In column {quoted(records.names['vehicle'])}, names such as {listed(twins[0])} were "
            "read as different vehicles. If they are one, write them alike."
        )


def _doubt_strays(records: Records, names: np.ndarray, rows: Indices) -> None:
    """Real vehicles' counts run on down to 1. Slips of the pen stand apart from the rest."""
    stray, rest = (rows > 0) & (rows <= _STRAY_ROWS), rows[rows > _STRAY_ROWS]
    between = np.count_nonzero(rest <= 3 * _STRAY_ROWS)
    if not len(rest) or np.median(rest) < _USUAL_ROWS:
        return
    if stray.sum() > max(2 * between, 0.03 * len(rest)):
        strays = sorted(names[stray])
        _doubt(
            records,
            f"Of {len(rest) + len(strays):,} vehicle numbers, {len(strays):,} come only once or "
            f"twice, where the others have about {np.median(rest):,.0f} rows each. These strays "
            "count as vehicles in service, which lowers the failure rate per vehicle. A `register` "
            "of the fleet would tell them from real ones.",
            "they are mistyped",
            strays,
        )


def _doubt_accounts(records: Records, names: np.ndarray, rows: Indices) -> None:
    """A number to which odd jobs are booked is busier than any vehicle, and often spelt unlike."""
    held = np.flatnonzero(rows)
    busiest = held[np.argsort(-rows[held], kind="stable")]
    if rows[busiest[0]] < 3 * max(np.median(rows[held]), 4):
        return
    family = pd.factorize(np.array(_shapes(names[busiest].tolist()), object))[0]
    counts, rare = rows[busiest], np.bincount(family)[family] <= max(_RARE_SHAPE * len(held), 1)
    if not len(usual := counts[~rare]):
        return
    odd = np.isin(family, family[rare & (counts > np.quantile(usual, 0.998))])
    odd[:3] |= counts[:3] > 8 * np.quantile(usual, 0.9) + 30
    if accounts := busiest[odd].tolist():
        _doubt(
            records,
            Grave(
                f"{quoted(names[accounts[0]])} has {rows[accounts[0]]:,} rows, where the usual "
                f"vehicle has {np.median(usual):,.0f}"
                + f", and {listed(names[accounts[1:]].tolist(), 3)} are written like it"
                * (len(accounts) > 1)
                + ". The jobs of a catch-all account pass for one vehicle's repeats."
            ),
            "these are accounts and not vehicles",
            _patterns(names[accounts].tolist(), np.delete(names, accounts).tolist()),
        )


def _shapes(names: list[str]) -> list[str]:
    """Names with every digit a 9. A number such as 9999 is a shape of its own."""
    text = _ONE_DIGIT.sub(
        lambda found: ascii_letters[int(found[1])] * len(found[0]), "\n".join(names)
    )
    return text.translate(_NINES).split("\n")


def _patterns(names: list[str], others: list[str]) -> list[str]:
    """Many names as `X*`, where the rest that begin so are few and longer forms of them."""
    opening = re.match(r"[^\W\d]+", names[0])
    if len(names) > 3 and opening and all(name.startswith(opening[0]) for name in names):
        lost = [name for name in others if name.casefold().startswith(opening[0].casefold())]
        if all(name.startswith(tuple(names)) for name in lost):
            return [f"{opening[0]}*"]
    return names


def _doubt(records: Records, finding: str, meaning: str, names: list[str]) -> None:
    records.doubt(records.names["vehicle"], finding, Choice(meaning, {"unknown_vehicles": names}))
