"""Parts of names that hint at a column's meaning, in folded form and in several languages.

A hint alone decides nothing: the column's content must agree with it.
"""

import re


def hint(listed: str) -> re.Pattern[str]:
    """Any of the patterns, which commas separate. `<` and `>` are the edges of a word."""
    parts = (" ".join(part.split()) for part in listed.split(","))
    return re.compile(re.sub("[<>]", r"\\b", "|".join(parts)))


# Columns that name or describe a row, whatever their numbers look like.
LABEL = hint(
    r"""<(id|nr|lp|sn|s n|num|ref|idx|index|row|item|key|code|kod|tag)>, \w number>,
    <no>(?! (fail|fault)),
    serial, seri[ae], seryj, numer, nummer, cislo, <(unit|bus|vehicle|pojazd|car|loco\w*|asset)>,
    <(year|rok|jahr|annee|ano|anno|month|week|weekday|quarter)>, shift, zmiana, schicht, <turno>,
    <(equipe|poste|smena|ploeg|skift|muszak|vuoro|vardiya|смена)>, gravit, <szam>,
    priorit, priorytet, severity, <(batch|lot|partia|charge)>, posi[tc]i, pozycja, <(axle|side)>,
    <(line|route|linia|linie|ligne|depot|bay|track|crew|team|version|level|grade|class)>,
    price, cost, <cena>, koszt, preis, kosten, <prix>, <(eur|usd|pln|gbp)>, <temp, <(kg|mm)>"""
)
NOTE = hint(
    """<notes?>, remark, comment, descr, <text>, uwag, <opis, notat, bemerk, kommentar, notiz,
    beschreib, remarque, observac, <nota, poznam, opmerk, megjegyz, operator, inspector, driver,
    technician, mechanic, fitter, <by>, weather"""
)
COUNT = hint(
    """<(counts?|qty|quantity|units|freq|frequency|weights?|pieces|pcs)>, <(number|no|num|nr) of>,
    (batch|lot|sample|group) size, exemplaires,
    liczba, ilosc, <szt, anzahl, <menge>, stuck, haufigk, <nombre de>, <(nb|nbre|effectif)>,
    quantit, cantidad, quantidade, frecuencia, <pocet, aantal, <antal, darab, количеств, <кол во>"""
)
QUANTITY = hint("qty, quantit, cantidad, ilosc, <szt, menge, stuck, parts?>, pieces, pcs, weight")
FAILURES = hint(
    """fail, <faults?>, breakdown, <defects>, <(events?|deaths?|dead|cracked|broken)>, awari,
    uszkodz, usterek, ausf[ae]ll, ausgefallen, storungen, <pannes?>, defaill, <fall[oa]s?>, averias,
    guast, falhas, poruch, storing, отказ"""
)

# Work orders.
GAP = hint("<(gaps?|tbf|between|since|miedzy|odstep)>, interarriv")
# Of several dates, one with an earlier hint is preferred.
OPENED = (
    hint(r"malf\w* ?start, (fail|fault|defect|breakdown)\w* ?(date|time|start), storungsbeginn"),
    hint("report, notif, zglos, meld, signal, <aviso>, nahlas"),
    hint(
        """<open, raised, logged, <down>, <(date|time|shop) in>, <in date>, received, otwar,
        przyjec, eroffn, ouvert, apertura, abert, otevr"""
    ),
    hint("<creat, angelegt, erfassung, utworz"),
    hint("<start, <beginn, <debut, <inicio, <inizio, rozpocz"),
)
RELEASES = (
    hint(r"malf\w* ?end, return, back in, <(date|time|shop) out>, <out date>, <up>, storungsende"),
    hint(r"releas, act\w* ?finish, wydani, <istende, <(repaired|fixed)>"),
    hint(
        """<clos, complet, finish, <(resolved|end|ended|ende|fin)>, zamkn, zakoncz, abschluss,
        geschlossen, erledigt, clotur, cierre, chiusur, fechament, uzavr, gereed"""
    ),
)
PAPERWORK = hint(
    """status, chang, modif, updat, creat, enter, export, print, invoic, <due>, target, <sched,
    <req\\w*>, <basic>, <bsc>, <planned>, promis, warrant, act\\w* ?start, <started>, <next>,
    reference, <(soll|ist)start, geandert, angelegt"""
)
ORDER_GROUP = hint("^wo ?group$")
ORDER = hint(
    """^((work|repair|job|service|maintenance) ?(orders?|card)|orders?|wo|w o|ro|job|ticket)( ?(id|no|nr|num|number))?$,
    ^(aufnr|(nr |numer )?zleceni[ae]|auftrag(s? ?(nr|nummer))?|werkorder|zakazka)$,
    ^(n\\w* )?(ot|ord(re|en|ine|em)( d[ei] \\w+)?|bon de travail)$"""  # noqa: E501
)
NOTIFICATION = hint("^(notification|notifictn|qmnum|meldung|zawiadomienie)( (id|no|nr|number))?$")
JOB = hint(
    r"""<(job|work|order|wo|maint\w*|activity|task|service|notif\w*) ?(type|typ|class|kind|category)>,
    type of (job|work|order|maint), ^(job|auart|qmart)$, <(rodzaj|typ) (prac|zlec|obslug|napraw),
    arbetstyp, werksoort, soort werk, munka\w* tipus, tyolaji, type d ?avis, clase de (aviso|orden),
    auftragsart, meldungsart, arbeitsart, type d ?(intervention|ordre|e travail),
    tipo (de |di )?(trabajo|orden|ordine|interv|manten|manuten|servi), (typ|druh) (prace|zakazky)"""  # noqa: E501
)
CODE = hint("<(code|kod|key|tag|class|grade)>")
# Columns in which `inspection` or `routine` may well be said of a failure.
FOUND_BY = hint(
    """found, detect, discover, source, origin, <by>, wykry, zrodlo, entdeck, <action, remedy,
    priorit, priorytet, urgen, severity"""
)
CANCELLED = hint(
    """cancel, <canc>, <annul, <anul, storn, <void(ed)?>, reject, odrzuc, abgelehnt, zrusen,
    geannul, makul, torol, отмен, ^(deleted|duplicate)$,
    <(dlfl|dlt|ncmp|ndur|lovm|tsup|ptbo)>"""
)
STATUS = hint("stat[eu], <stan>, <etat>, estado, stato, zustand, <stav>, allapot, <tila>, progress")
TYPE = hint("typ, tipo, kind, class, categor, <art>, rodzaj, nature, <job, <work, <maint")
EFFORT = hint("stunden, heures, horas, labou?r, <(mechanics|men|staff|persons)>")
SERIES = hint("<(series|seria|serie|baureihe|model|operator)>, (vehicle|bus) (class|type)")
ODOMETER = hint("<odo, licznik, <tacho, <km>, kilomet, chilomet, quilomet, compteur, laufleistung")
NOT_THE_ORDER = hint(
    """trip, train, service, journey, <run>, effect, impact, kurs, pociag, <zug, fahrt, claim,
    warrant, gwaranc, invoic, payment, <parts?>, <(po|test|result)>"""
)
COST = hint("<costs?>, totalcost, koszt, kosten, <couts?>, <cost[eo]s?>, custo, naklady")
COST_PART = hint(
    """labou?r, <parts?>, material, <(services?|tools?|external|contract\\w*|other)>, robocizn,
    czesci, lohn, arbeit, teile, fremd, oeuvre, pieces"""
)
DURATION = hint("<dur, dauer, <(down\\w*|delay|labou?r|hours|trwani\\w*)>")
NOT_AN_AMOUNT = hint(
    "cent(er|re|ro), <ctr>, stelle, <(code|type|object|element|unit|est\\w*|plan\\w*)>"
)
DOWNTIME = hint(
    """down ?time, outage, breakdown dur, out of service, off road, przestoj, ausfall(dauer|zeit),
    stillstand, immobilis, prostoj, <auszt>"""
)
_SHOP = "(work|repair )?shop|garage|warsztat|werkstatt|atelier|taller|officina"
GROUP = hint(f"^(group|{_SHOP})( name)?$")
SHOP = hint(f"<({_SHOP})>")
PLACE = hint("<(location|site|facility|place|work ?cent(er|re))>")
PART = hint("(failure|fault|problem|defect) ?(class|code|group), object part, baugruppe")
YEAR = hint("^(year|yr|yyyy|rok|jahr|annee|ano|anno|jaar|ev|ar|год)$")
MONTH = hint("^(month|mo|mon|mm|miesiac|monat|mois|mes|mese|mesic|maand|honap|manad|месяц)$")
DAY = hint("^(day|dd|day of month|dzien|tag|jour|dia|giorno|den|dag|nap|день)$")

# Registers.
JOINED = hint(
    """<(in|from|since|od|von|ab)>, start, entry, enter, join, commission, deliver, acqui, purchas,
    przyjec, wprowadz, inbetrieb, zugang, mise en service, <alta>"""
)
LEFT = hint(
    """<(out|to|until|till|do|bis|end|left)>, exit, retire, withdraw, dispos, <sold>, scrap,
    wycof, kasac, ausmuster, abgang, <baja>, reforme"""
)
NOT_SERVICE = hint("insur, warrant, licen, inspect, lease, <mot>, <tax, ubezp, gwaranc, versich")
CLASS = hint("<(class|type|typ|model|modell|series|seria|klasa|make|marka|baureihe|serie)>")
HOME = hint("^(home )?(depot|garage|batch|group|zajezdnia|betriebshof|partia)( name)?$")
GONE = hint(
    "scrap, withdrawn, retired, <sold>, disposed, wycofan, skasowan, ausgemustert, verkauft"
)

# Distances.
RUN = hint("distan, mileage, przebieg, laufleistung, kilomet, chilomet, percorr, recorrido")
METER = hint(
    "<odo, licznik, <tacho, <(meter|reading|stand|kmstand|kilometerstand)>, compteur, <[ck]um"
)
PERIOD = hint(
    """<(period|periode|okres|zeitraum|month|miesiac|monat|mois|mes|mese|quarter|kwartal|quartal)>,
    <(week|date|data|datum)>"""
)

# Lives.
FITTING = hint(
    """<instal, <fit(ted|ting|ment)>, <mount, put on, ^(date|km|mileage|odometer) (on|in)$,
    <montaz, zabudow, einbau, eingebaut, <pose>, <monta[gj], mise en service"""
)
REMOVAL = hint(
    """<remov, <dismount, taken off, ^(date|km|mileage|odometer) (off|out)$, <replace, demontaz,
    wymian, ausbau, ausgebaut, <depose>, de?s?monta[gj], smontag, retir"""
)
CUMULATIVE = hint("<[ck]um, <acc?umul, narastaj, to date")
MILEAGE = hint("mileage, przebieg, kilometrage, laufleistung")
CURRENT = hint(
    "<(current|present|latest|now|today)>, aktual, obecn, biezac, aktuell, actuel, attual, huidig"
)
START = hint(
    """<(start|begin\\w*|from|initial|entry|od|von|debut|desde|inicio|inizio|xl|t ?1|time ?1)>,
    poczat, anfang, <(left|lower)>"""
)
END = hint(
    """<(end|ending|stop|to|until|do|bis|ende|fin|hasta|fine|xr|t ?2|time ?2|right|upper)>,
    kon(iec|cow)"""
)
LAST_SOUND = hint("last (insp|seen|good|ok|check|sound), previous insp, ostatni przeglad")
AGE = hint("<(age|wiek|alter|edad|eta)>")
SUSPENSIONS = hint(
    """suspen, censor, censur, <cens>, zensiert, cenzur, surviv, unfailed, not failed, withdraw,
    <(running|working|intact|lost)>, in service, <sprawn, zawiesz, uciet, intakt, in betrieb"""
)
REASON = hint(
    """reason, <why>, result, outcome, condition, disposition, stat[eu], powod, wynik, <stan>,
    grund, zustand, ergebnis, befund, <etat>, motif, raison, estado, motivo, stato, esito,
    <stav>, duvod, reden, toestand, allapot"""
)
