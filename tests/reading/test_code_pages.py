"""Signs of Windows-1252 against the letters that other pages have in their place."""

import pytest

from relkit.reading._grids.decoding import to_utf8
from relkit.reading._values.cells import Remarks


def warnings_of(text, page):
    remarks = Remarks()
    assert to_utf8(text.encode(page), "f", None, remarks).decode() == text
    return remarks.warnings


@pytest.mark.parametrize("mark", ",;")
@pytest.mark.parametrize(
    "cell",
    [
        *("Cost (£)", "£12.50", "£k", "±5", "5±0.1", "m³", "12 m³/h", "5cm³", "Loctite®", "© Acme"),
        *("½", "1½in", "¾ inch", "¼", "Nº 5", "20ºC", "Brand™", "5‰", "¥300", "min-¹", "\xa0m³"),
        *("£ ±5 m³ ® ½", "Kühler 2 m³", "Matériel ±5°", "Ø50 ½ Tür", "¿Qué avería?"),
    ],
)
def test_signs_arrive_as_typed(cell, mark):
    assert not warnings_of(f"bus,part\n1,{cell}\n".replace(",", mark), "cp1252")


@pytest.mark.parametrize(
    "cell", ["Łódź", "wał", "zł", "5 zł", "są", "Ł1 koło", "wał ±5", "mł. mechanik, Łódź", "ŁÓDŹ"]
)
def test_polish_stays_polish(cell):
    assert not warnings_of(f"bus;part\n1;{cell}\n", "cp1250")


@pytest.mark.parametrize(
    ("cell", "page"),
    [
        *((cell, "cp1250") for cell in ("dveře řidiče ±5", "ľavé dvere, koľaj", "Ř1 těsnění")),
        *((cell, "cp1250") for cell in ("fűtő®", "Ł. Nowak", "uşă", "kočnica, đon")),
        *((cell, "iso8859-2") for cell in ("są", "źle", "prąd, oś", "Łódź")),
    ],
)
def test_other_letters_stay_letters(cell, page):
    warnings_of(f"bus;part\n1;{cell}\n", page)


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("vehicle,date,cost\nŁ1,2021-01-01,5\nŁ120,2021-01-01,5\n", "cp1250"),
        ("date,vehicle\n2021-01-01,Ł1\n", "cp1250"),
        ("data;pojazd\n2021-01-01;Ł120\n", "cp1250"),
        ("vehicle,cost\n1,£5\n", "cp1252"),
        ("vehicle;note\n1;over £5\n", "cp1252"),
        ("vehicle,note\n1,£120\n", "cp1252"),
        ("vehicle;£\n1;5\n", "cp1252"),
    ],
)
def test_a_code_or_a_price_is_a_guess_and_says_so(text, page):
    assert "set `encoding`" in warnings_of(text, page)[0]
