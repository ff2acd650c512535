"""What a spreadsheet shows in a cell that it could not compute."""

import re

NO_VALUE = "#FORMULA!"
"""Stands for a formula that was saved without its value."""

# Most errors end in ! or ?, in any language. These are the rest, N/A foremost.
_UNMARKED = (
    "N/A|N/D|N/B|N/V|NV|I/T|SAKNAS|HIÁNYZIK|YOK|Н/Д|Δ/Υ|NEDOSTUPNÝ|NENÍ_K_DISPOZICI|N/DISP|"
    "GETTING_DATA|FMT"
)
_ERROR = re.compile(
    rf"#[¡¿]?[^\W\d_](?:[^\W\d]|[/.]){{1,24}}0?[!?]|#(?:{_UNMARKED})|##+"
    r"|(?:Err|Errore?|Erro|Fehler|Fout|Błąd|Chyba|Hiba|Ошибка)\s?:5[0-4]\d",
    re.IGNORECASE,
)


def is_sheet_error(text: str) -> bool:
    """Whether a cell is #REF!, #WERT!, Err:502, a row of # for a figure too wide, or their kind."""
    return _ERROR.fullmatch(text.strip()) is not None
