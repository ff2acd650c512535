"""The usual names of columns, status words and units, in English and Polish, in folded form."""

import re

from relkit.reading._values.cells import fold
from relkit.reading._values.errors import is_sheet_error


def _words(listed: str) -> frozenset[str]:
    return frozenset(" ".join(word.split()) for word in listed.split(","))


_UNITS = {
    unit: _words(spellings)
    for unit, spellings in {
        "km": "km, kms, kilometres, kilometers, kilometry, kilometrow",
        "miles": "mi, miles, mile",
        "thousand km": "thousand km, tys km, 1000 km, tkm, kkm",
        "thousand miles": "thousand miles, kilomiles, 1000 miles",
        "hours": "h, hr, hrs, hours, godz, godziny, godzin, mth, motogodziny, rbh",
        "thousand hours": "thousand hours, kilohours, 1000 h, 1000 hours, tys h, tys godz",
        "minutes": "min, minutes, minuty",
        "days": "d, days, dni, doby",
        "weeks": "weeks, tygodnie",
        "months": "months, miesiace",
        "years": "years, yrs, lata",
        "cycles": "cycles, cykle, cykli",
        "thousand cycles": "thousand cycles, kilocycles, kcycles, 1000 cycles, tys cykli",
    }.items()
}
_UNIT_OF = {spelling: unit for unit, spellings in _UNITS.items() for spelling in spellings}
_UNIT = re.compile(rf"\b(?:in |w )?({'|'.join(sorted(_UNIT_OF, key=len, reverse=True))})\b")
_MULTIPLIER = re.compile(r"\b(x? ?10+|000s?|k|tys\w*|thousands?|mln|millions?|hundreds?)\b")
_OTHER_UNITS = _words("szt, pcs, kg, mm, m, s, l, pln, eur, usd")
DISTANCES = frozenset({"km", "miles", "thousand km", "thousand miles"})


def unit_named(word: str) -> str | None:
    """The unit that a word spells."""
    return _UNIT_OF.get(fold(word))


def unit_in(name: str) -> str | None:
    """The unit that a column's name mentions. With a multiplier that we lack, it is unknown."""
    folded = fold(name)
    found = list(_UNIT.finditer(folded))
    if not found or _MULTIPLIER.search(folded.replace(found[-1][0], " ")):
        return None
    return _UNIT_OF[found[-1][1]]


def is_unit(cell: str) -> bool:
    """Whether a cell is a unit or a format, as in a row under the header."""
    bracketed = re.fullmatch(r"\[.*\]|\(.*\)|[-–—%]|[dmyr]{2,4}([-./][dmyr]{2,4}){2}", cell.lower())
    return bool(bracketed) or fold(cell) in _UNIT_OF or fold(cell) in _OTHER_UNITS


def stem(name: str) -> str:
    """A column's name without its unit. One that is only a unit becomes `<distance>` or `<age>`."""
    bare = fold(re.sub(r"\(.*\)|\[.*\]", " ", name[:200])) or fold(name)
    if rest := " ".join(_UNIT.sub(" ", bare).split()):
        return rest
    unit = unit_in(bare)
    return "" if unit is None else "<distance>" if unit in DISTANCES else "<age>"


def _numbered(things: str) -> frozenset[str]:
    forms = ("{}", "{} id", "{} no", "{} nr", "{} number", "{} num", "nr {}", "numer {}", "id {}")
    return frozenset(form.format(thing) for thing in _words(things) for form in forms)


DATE_NAMES = _words(
    """date, data, failure date, date of failure, date failed, fault date, report date, reported,
    date reported, reported on, event date, incident date, breakdown date, defect date, datetime,
    date time, timestamp, datum, failed on, data awarii, data uszkodzenia, data usterki,
    data zdarzenia, data zgloszenia, data i godzina, data i czas"""
)
GAP_NAMES = _words(
    """gap, gaps, tbf, time between failures, between failures, interarrival, interarrival time,
    time since last failure, since last failure, since previous failure, mileage between failures,
    distance between failures, odstep, czas miedzy awariami, czas miedzy uszkodzeniami,
    przebieg miedzy awariami, przebieg miedzy uszkodzeniami"""
)
AGE_NAMES = _words("age, age at failure, cumulative time, cumulative, wiek")
ODOMETER_NAMES = _words("odometer, odometer reading, odo, licznik, stan licznika")
MILEAGE_NAMES = ODOMETER_NAMES | _words("mileage, kilometrage, przebieg, <distance>")
REMOVAL_NAMES = _words(
    """removed, removed on, removed at, removal, removal date, date removed, failure date, exit,
    exit age, data demontazu, data wymiany, data awarii, demontaz"""
)
SUBSYSTEM_NAMES = _words("subsystem, sub system, podsystem")
_TIME_NAMES = _words(
    "time, t, failure time, event time, operating time, operating, czas, czas pracy, <age>"
)
# In a column with one of these names, 1 or "yes" marks a suspension.
SUSPENSION_NAMES = _words(
    """censored, is censored, right censored, suspended, is suspended, suspension, survived,
    running, still running, in service, still in service, still working, still fitted, in use,
    still in use, in betrieb, noch in betrieb, zensiert, en service, en servicio, w eksploatacji,
    cenzurowane, cenzurowany, ocenzurowane, uciete, sprawny"""
)
# Under these names some programs write 1 for a failure and others for a suspension.
TWO_FACED_NAMES = _words("censor, cens, censoring, censoring indicator, c, cenzura, cenzurowanie")
NEGATIVE_WORD = re.compile(
    r"cens|cenz|susp|surviv|sprawn|\b(not|no|un\w+|nie\w*|ok|good|alive|work\w*|active|still)\b"
)
END_NAMES = _words("end, end of observation, koniec, koniec obserwacji")
_STATUS_NAMES = _words("status, event, state, event type, stan, zdarzenie, typ zdarzenia")

# For each role, the names that it may have: earlier sets are preferred to later ones.
LOG_COLUMNS: dict[str, tuple[frozenset[str], ...]] = {
    "vehicle": (
        _numbered("vehicle, vehicule, veh, pojazd, pojazdu") | _words("nr boczny, numer boczny"),
        _numbered(
            """bus, locomotive, loco, tram, train, car, truck, wagon, aircraft, autobus, autobusu,
            lokomotywa, lokomotywy, tramwaj, tramwaju, wagonu, woz, wozu"""
        )
        | _words("fleet no, fleet number, nr taborowy, numer taborowy, nr inwentarzowy"),
        _numbered("unit, asset, equipment, machine, engine, maszyna, maszyny, obiekt, silnik"),
        _words("registration, nr rej, nr rejestracyjny, numer rejestracyjny, vin, system id"),
        _numbered(
            """fahrzeug, wagen, vehiculo, veicolo, veiculo, vozidlo, voertuig, fordon, jarmu,
            trainset, coach, viatura, ajoneuvo, equipement, equipo"""
        )
        | _words("assetnum, equnr, fahrzeugnummer, wagennummer, kennzeichen, matricula, targa"),
        _words(
            """functional loc, functional location, funct loc, tplnr, technischer platz,
            techn platz, poste technique, ubicac tecnica, ubicacion tecnica"""
        ),
    ),
    "time": (
        DATE_NAMES,
        AGE_NAMES | GAP_NAMES | _TIME_NAMES,
        _words("day, dzien, when"),
        MILEAGE_NAMES,
    ),
    "subsystem": (
        SUBSYSTEM_NAMES,
        _words("system, component, assembly, uklad, podzespol, zespol"),
        _words(
            """incident, category, part, failure type, fault type, failure mode, kategoria, czesc,
            element, rodzaj awarii, rodzaj uszkodzenia, rodzaj usterki, typ awarii"""
        ),
    ),
    "status": (_STATUS_NAMES | SUSPENSION_NAMES | TWO_FACED_NAMES | _words("failed, failure"),),
    "mileage": (ODOMETER_NAMES, MILEAGE_NAMES),
}
LIFE_COLUMNS: dict[str, tuple[frozenset[str], ...]] = {
    "time": (
        _TIME_NAMES
        | AGE_NAMES
        | _words(
            """life, lives, lifetime, life time, service life, ttf, time to failure, to failure,
            duration, mileage, distance, <distance>, lower, lower bound, left, last inspected,
            last seen working, trwalosc, czas zycia, czas do awarii, czas do uszkodzenia,
            przebieg, dolna granica, at failure, mileage at failure, mileage at removal,
            age at removal"""
        ),
        REMOVAL_NAMES,
    ),
    "status": (
        _STATUS_NAMES
        | SUSPENSION_NAMES
        | TWO_FACED_NAMES
        | _words(
            """failed, failure, is failed, fail, f s, f or s, state f or s, outcome, observed,
            delta, uszkodzony, uszkodzenie, awaria"""
        ),
    ),
    "count": (
        _words(
            """count, counts, n, quantity, qty, number of units, no of units, number in state,
            frequency, freq, liczba, ilosc, liczba sztuk, sztuk, szt, licznosc"""
        ),
    ),
    "mode": (
        _words("mode, failure mode, rodzaj uszkodzenia, rodzaj awarii, tryb, tryb uszkodzenia"),
        _words("cause, failure cause, cause of failure, przyczyna, przyczyna uszkodzenia"),
    ),
    "upper": (_words("upper, upper bound, right, found failed, time upper, gorna granica"),),
    "entry": (
        _words("entry, entry age, entry time, age at entry, truncation, wejscie, wiek poczatkowy"),
    ),
    "installed": (
        _words(
            """installed, installed on, install date, installation date, date installed, fitted,
            date fitted, data montazu, data zabudowy, montaz"""
        ),
    ),
}

YES = _words("1, true, yes, y, tak, prawda, ja, wahr, oui, vrai, si, sim, igen")
NO = _words("0, false, no, n, nie, falsz, nein, nee, falsch, non, faux, nao, nem")
TICKS = YES | {"x"}
_FAILED = _words(
    """f, failed, failure, failures, fail, fault, broken, breakdown, dead, died, event, exact, u,
    awaria, uszkodzenie, uszkodzony, uszkodzona, uszkodzone, usterka, niesprawny, niesprawna,
    niesprawne, zepsuty, ausfall, ausgefallen, defekt, panne, defaillance, falla, fallo, averia,
    guasto, falha, porucha, unscheduled, unplanned, unscheduled removal, corrective"""
)
_SUSPENDED = _words(
    """s, c, censored, right censored, cens, suspended, suspension, susp, survived, survivor,
    running, still running, working, in service, unfailed, not failed, no failure, alive, ok,
    sprawny, sprawna, sprawne, cenzurowany, cenzurowana, cenzurowane, ocenzurowany, ocenzurowana,
    ocenzurowane, uciety, ucieta, uciete, zawieszony, zawieszona, zawieszone, zawieszenie, dziala,
    pracuje, cenzura, nieuszkodzony, nieuszkodzona, nieuszkodzone, w eksploatacji,
    still in service, still working, still fitted, in use, intact, scheduled, preventive,
    preventative, planned, scheduled removal, preventive removal, planned removal,
    scheduled replacement, preventive replacement, planned replacement, planowa, prewencyjna,
    profilaktyczna, in betrieb, intakt, zensiert, en service, censure, en servicio, censurado,
    in servizio, v provozu"""
)
LIFE_STATUSES = {
    "failed": _FAILED,
    "suspended": _SUSPENDED | _words("right"),
    "left": _words("left, left censored"),
    "interval": _words("interval, interval censored"),
}
LOG_STATUSES = {
    "failure": _FAILED | _words("repair, replacement, replaced, report, naprawa, wymiana"),
    "start": _words("start, begin, start of observation, poczatek, poczatek obserwacji"),
    "end": _words(
        """end, end of observation, s, c, censored, suspended, retired, withdrawn,
        scrapped, koniec, koniec obserwacji, cenzurowany, cenzurowane, wycofany, wycofanie"""
    ),
}

# Entries of a mode column that may as well stand for a unit that did not fail.
DOUBTFUL_MODE = re.compile(
    r"^(0|c|s|pm|good|active|suspension)$|remov|replac|retir|prevent|plan(ned|ow)|schedul|profilak"
    r"|in service|still"
    r"|sold|scrap|end of|run ?out|expired"
    r"|no (fault|defect)|not fail|bez (awarii|uszk)"
)

_MISSING = _words("na, n a, nan, nat, null, none, brak, n d")
_UNKNOWN = _words("unknown, missing, brak danych, b d, nieznany, unbekannt, inconnu, desconocido")
TOTALS = _words(
    """total, totals, grand total, subtotal, sub total, sum, average, mean, median, razem, suma,
    ogolem, lacznie, srednia, mediana, suma koncowa, suma czesciowa, gesamt, summe,
    totale, totaal, celkem"""
)


def is_missing(cell: str) -> bool:
    """Whether a cell is empty or says that its value is not known."""
    if cell[-1:].isdecimal() and cell[:1] != "#" and ":5" not in cell:
        return False
    return cell.strip("-–—?#.*•· ") == "" or fold(cell) in _MISSING or is_unknown(cell)


def is_unknown(cell: str) -> bool:
    """Whether a cell stands for a value that was lost, and not for there being none."""
    return (
        (cell.startswith("?") and not cell.strip("?"))
        or fold(cell) in _UNKNOWN
        or is_sheet_error(cell)
    )
