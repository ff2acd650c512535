"""The names of a card's columns, and the words in its cells, in folded form."""

from relkit.reading._values.hints import hint
from relkit.reading._values.words import (
    AGE_NAMES,
    DATE_NAMES,
    LOG_COLUMNS,
    MILEAGE_NAMES,
    _numbered,
    _words,
)

VEHICLES = LOG_COLUMNS["vehicle"]
PLACES = hint(
    """posi[tcz]i, pozycja, <pos>, <(side|axle|bogie|end|pantograph|panto|corner|slot)>,
    <(strona|os|wozek)>, pantograf, odbierak, <(achse|seite|drehgestell|essieu|cote|eje|lado)>"""
)
PARTS = _numbered(
    """part, item, component, serial, strip, plate, wheel, wheelset, pad, disc, shoe, brush, tyre,
    tire, specimen, sample, element, czesc, czesci, nakladka, nakladki, kolo, kola, klocek, teil,
    bauteil, piece, pieza"""
) | _words("id, name, sn, s n, nr seryjny, numer seryjny, seriennummer")
TIMES = (
    _words("odometer, odometer reading, odo, licznik, stan licznika"),
    MILEAGE_NAMES | AGE_NAMES | _words("distance, <age>, laufleistung, kilometerstand"),
    _words("time, t, czas, czas pracy, day, week, month"),
)
GROUPS = (
    _words(
        """group, material, supplier, manufacturer, make, maker, brand, vendor, grade, compound,
        grupa, dostawca, producent, gatunek, werkstoff, lieferant, hersteller, fournisseur"""
    ),
)
GAUGED = hint(
    """thick, <wear>, <worn>, diamet, flange, tread, grubos, zuzyci, srednic, dicke, verschlei,
    durchmess, epaisseur, usure, espesor, desgaste, spessore"""
)
MEASURED = hint(
    f"{GAUGED.pattern}, reading, measur, <value>, height, depth, <mm>, pomiar, wysokos, <mess"
)
NOT_MEASURED = hint(
    "limit, <(min|max|new|nominal|initial|rate|by)>, condemn, granicz, grenz, <nowa>"
)
METER = hint("<odo, licznik, <tacho, compteur, stand>")
SINCE_FITTING = hint(
    "<(age|since|wiek|seit|depuis)>, in service, od (montazu|zabudowy|wymiany), on part"
)
SINCE_INSPECTION = hint(
    """<trip>, <between>, <per>, since (the )?(last|prev\\w*)( km| mi\\w*)?$,
    (since|from) (the )?((last|prev\\w*) )?(insp|check|read|measur|visit|exam),
    od (ostatni|poprzedni)\\w* (przegl|pomiar|kontrol), seit (der )?letzte\\w* (insp|mess|pruf)"""
)
# Only the forms that say it was done: `change` or `Wechsel` may be an order.
RENEWED = hint(
    """replaced, renewed, <(ex)?changed, swapped, fitted, reprofiled, <turned>, <wymienion,
    getauscht, gewechselt, ersetzt, erneuert, <remplacee?s?>, cambia[dt][oa], s[uo]stitui[dt][oa],
    vymenen, ^(new|now[aey]|neu|neuf)( (part|one|pad|strip|plate|wheel|disc|shoe|brush)e?s?)?$"""
)
REMOVED = hint(
    """removed, scrapped, withdrawn, <sold>, retired, taken off, wycofan[aeoy]>,
    (zdemont|zlom)owan[aeoy]>, ausgebaut"""
)
SUMMARY = hint(
    """((wear|condemning|scrap) )?limit, min(imum)?, max(imum)?, nominal, new, avg, count,
    st(an)?d\\w* ?dev\\w*, granica, (wartosc|wymiar) (graniczn|kresow)., grenz(wert|ma\\w+)"""
)
REMARKS = hint(
    "<notes?>, remark, comment, action, event, <stat(us|e)>, outcome, uwag, <stan>, bemerk"
)
NOT_DONE = hint(
    """<(not?|never|to|be|due|soon|next|if|must|should|will|please|get|want\\w*)>, n t>,
    <(need|order|requir|request|await|recommend), <(nie|do|czy|bedzie|zostanie|byc)>,
    <(nicht|zu|muss|soll|wird|werden)>, <(etre|pas|ser)>"""
)

USUAL = {
    "part": (*VEHICLES, PARTS, _words("position, pozycja")),
    "time": (*TIMES, DATE_NAMES),
    "reading": (_words("reading, thickness, wear, value, measurement, diameter, grubosc, pomiar"),),
    "group": GROUPS,
    "date": (DATE_NAMES,),
    "remark": (),
}
