"""The bytes of a text file to UTF-8."""

import codecs
import re
from collections.abc import Iterable

from charset_normalizer import from_bytes

from relkit.errors import InputError
from relkit.reading._values.cells import Remarks, quoted

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 2_000_000
_ACCENTED_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]{0,30}")
# A code page is believed when it spells the file's words in the letters of one language. Of two
# that fit alike, the earlier is taken.
_ALPHABETS = (
    ("cp1250", "ąćęłńóśźż"),
    ("iso8859-2", "ąćęłńóśźż"),
    *(("cp1252", west) for west in ("àâçéèêëîïôœùûü", "äöüßé", "áéíóúñü", "àèéìòù", "åäöæøé")),
    ("cp1252", "áàâãçéêíóôõú"),
    *(("cp1250", east) for east in ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű")),
    *(("cp1250", south) for south in ("čćđšž", "ăâîşţ")),
)
_OTHER_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 852, 932, 949, 950)] + ["gbk"]
_SIGNS = "\xa0°µ²€§«»„“”‘’‚‹›–—…×÷·•™‰†‡´"
_LETTER = rf"[^\x00-@\[-`{{-\x7f{_SIGNS}]"
# Signs of Windows-1252 that are letters in another page, each where it stands as a sign and where
# such a letter seldom would: m³ but not zł, ±5 but not są.
_PLACED_SIGN = re.compile(
    r"""(?=[£¥¢±³¹¼½¾®©ºªØø¿¡])(?:
      (?<!@)£(?!@|\.(?!\d)) | (?<!@)£(?=(?:[kKmM]|bn)(?!@)) | (?<=[a-z])£(?!@)
    | (?<!@)[¥¢±³¹¼½¾ºª](?!@) | ±(?=\d) | (?<=\d)(?:[¼½¾]|º(?=[CF](?!@)))
    | (?<!@)(?:[¼½¾](?=(?:in|inch|h|hr|x)(?!@))|º(?=[CF](?!@)))
    | (?:(?<=(?<!@)[mM])|(?<=(?<!@)(?:[cdkmNS]m|ft|in|yd)))³(?!@) | (?<=(?<!@)[Nn])º(?!@)
    | [®©](?!@) | (?<=[a-z])[®©] | (?<!@)[Øø](?=\ ?\d) | (?<!@)(?:¡|¿(?=[A-Z][a-z]))
    )""".replace("!@)", f"!{_LETTER})").replace("!@|", f"!{_LETTER}|"),
    re.VERBOSE,
)
# Ł1 may be a vehicle and £1 a price, and so with Ř1 and Ø1.
_DOUBTFUL_SIGN = re.compile(r"£(?![)\]kKmMb]|\d+\.\d\d(?![\d.]))|Ø(?=\d(?!\d))")
_MONEY = re.compile(rb"(?i)cost|price|paid|spen[dt]|amount|charge|value|invoice|gbp|pound")


def to_utf8(data: bytes, name: str, encoding: str | None, remarks: Remarks) -> bytes:
    """Recode a file, finding its encoding if none is given."""
    encoding = _marked_encoding(data) or encoding
    if encoding is None:
        if data.isascii() or _decodes(data, "utf-8"):
            return data
        encoding = _code_page(data, name, remarks)
    try:
        return data.decode(encoding).removeprefix("\ufeff").encode()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}, row {line}: the text is not valid {encoding}. Save the file as CSV UTF-8, "
            "or set `encoding` to the one it has."
        ) from None


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, others, order in ((head[1::2], head[::2], "le"), (head[::2], head[1::2], "be")):
        if zeros.count(0) > 0.6 * len(zeros) and others.count(0) < 0.1 * len(others):
            return f"utf-16-{order}"
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _code_page(data: bytes, name: str, remarks: Remarks) -> str:
    """The code page of a file that is not UTF-8. The choice affects names, never numbers."""
    lines = [line for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines)[:_SAMPLE_BYTES]
    words = list(dict.fromkeys(_ACCENTED_WORD.findall(sample)))[:2_000]
    if _has_utf8_letters(words):
        return "utf-8"  # With a stray byte, whose row the caller names.
    text = sample.decode("cp1252", "surrogateescape")
    signs = "".join(sorted(set(_PLACED_SIGN.findall(text))))
    rest = _PLACED_SIGN.sub(" ", text).encode("cp1252", "surrogateescape")
    lettered = list(dict.fromkeys(_ACCENTED_WORD.findall(rest)))[:2_000]
    firm = set(_PLACED_SIGN.findall(_DOUBTFUL_SIGN.sub(" ", text))) if signs else set()
    likely = set() if _are_codes(data, text) else set(signs)
    pages = {page for page, _ in _ALPHABETS if _decodes(sample, page)}
    fits = [
        ((_misfit(lettered, signs, page, known), len(_misread(firm, page))), page)
        for page, known in _ALPHABETS
        if page in pages
    ]
    score, page = min(fits, key=lambda fit: (fit[0], len(_misread(likely, fit[1]))))
    misfit = score[0]
    if misfit > 0.3:
        best = from_bytes(sample[:50_000], cp_isolation=_OTHER_PAGES).best()
        guess = best.encoding if best else "cp1250"
        raise InputError(
            f"{name}: cannot tell the encoding of the text. Save the file as CSV UTF-8, or name "
            f"the encoding, such as `encoding: {guess}`."
        )
    spelling = b" ".join(words)
    sure = misfit == 0 and len({spelling.decode(page) for fit, page in fits if fit == score}) == 1
    sentence = f"{name} was read in the encoding {page}"
    if sure:
        remarks.notes.append(f"{sentence}.")
    else:
        examples = ", ".join(quoted(word.decode(page)) for word in words[:3])
        remarks.warnings.append(
            f"{sentence}, which gives {examples}. If that is misspelt, set `encoding`."
        )
    return page


def _has_utf8_letters(words: list[bytes]) -> bool:
    """Whether many of the words are valid UTF-8, as those of a code page seldom are."""
    return sum(_decodes(word, "utf-8") for word in words) > 0.3 * len(words)


def _are_codes(data: bytes, text: str) -> bool:
    """Whether Ł1 is likelier than £1, going by its shape, its place and the file's header."""
    if re.search(r'(?m)^"?£-?\d+"?[,;\t|]', text):
        return True
    # Polish spreadsheets write semicolons.
    coded = re.search(r'(?<!\w )£(\d(?![\d.])|0|-)|;"?£-?\d', text)
    return bool(coded) and not _MONEY.search(data[:2_000])


def _misread(signs: Iterable[str], page: str) -> list[str]:
    """What a code page makes of those signs of Windows-1252 that it lacks."""
    pairs = ((sign, sign.encode("cp1252").decode(page)) for sign in signs)
    return [char.lower() for sign, char in pairs if char != sign]


def _misfit(words: list[bytes], signs: str, page: str, alphabet: str) -> float:
    """The share of accented characters that a language lacks, if the words are in a code page."""
    spelt = [word.decode(page) for word in words]
    if 2 * sum(len(word) > 3 and min(word) > 0x7F for word in words) > len(words):
        return 1.0  # Whole words with no Latin letter are in another script.
    letters = [char for word in spelt for char in word.lower() if not char.isascii()]
    letters = [char for char in letters if char not in _SIGNS] + _misread(signs, page)
    return sum(char not in alphabet for char in letters) / max(len(letters), 1)
