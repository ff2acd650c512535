"""An XLSX file with its errors and uncomputed formulas turned into text.

The workbook library gives both as blanks. Matching them in the sheets' XML is many times quicker
than parsing it again, and leaves the library to place them.
"""

import io
import re
from collections.abc import Iterator
from zipfile import ZIP_DEFLATED, ZipFile

from relkit.reading._values.errors import NO_VALUE

_CHUNK_BYTES = 2**22
_SHEET = re.compile(rb"<(\w+:|)worksheet[\s>]")
_TYPE = re.compile(rb"""\st\s*=\s*["'](\w*)["']""")


def with_errors_as_text(archive: ZipFile) -> io.BytesIO | None:
    """A copy of the workbook, or None if it has no such cell."""
    # Some programs store 0 for every formula, and ask to have them computed on opening.
    asks = any(
        re.search(rb"fullCalcOnLoad=.(1|true)", archive.read(name))
        for name in archive.namelist()
        if name.endswith("workbook.xml")
    )
    sheets = {}
    for name in archive.namelist():
        with archive.open(name) as member:
            if root := _SHEET.search(member.read(4_000)):
                sheet = _Sheet(archive, name, root[1], asks)
                if any(sheet.mended(part) != part for part in sheet.parts()):
                    sheets[name] = sheet
    if not sheets:
        return None
    copy = io.BytesIO()
    with ZipFile(copy, "w", ZIP_DEFLATED, compresslevel=1) as target:
        for name in dict.fromkeys(archive.namelist()):
            if name in sheets:
                with target.open(name, "w") as member:
                    member.writelines(map(sheets[name].mended, sheets[name].parts()))
            else:
                target.writestr(name, archive.read(name))
    copy.seek(0)
    return copy


class _Sheet:
    """The XML of one sheet, whose tags may all have a prefix."""

    def __init__(self, archive: ZipFile, name: str, prefix: bytes, zeros_in_doubt: bool) -> None:
        def pattern(text: bytes) -> re.Pattern[bytes]:
            return re.compile(text.replace(b"~", prefix))

        self.archive, self.name, self.prefix = archive, name, prefix
        formula = rb"<~f\b[^<>]*+(?:(?<=/)>|>[^<]*+</~f>)\s*+"
        computed = pattern(formula + rb"<~v>(?!0?<)")
        zero = b"0?" if zeros_in_doubt and not any(map(computed.search, self.parts())) else b""
        bare = formula + rb"(<~v\s*/>|<~v>" + zero + rb"</~v>)?\s*</~c>"
        self.bare, self.bare_cell = pattern(bare), pattern(rb"<~c\b([^<>]*+)>\s*" + bare)
        self.error = pattern(
            rb"""(<~c\s[^<>]*?\bt\s*=\s*)["']e["'](?=[^<>]*>\s*(?:%s)?<~v>[^<])""" % formula
        )

    def parts(self) -> Iterator[bytes]:
        """The XML in pieces of whole cells."""
        rest = b""
        with self.archive.open(self.name) as member:
            while chunk := member.read(_CHUNK_BYTES):
                cells, end, rest = (rest + chunk).rpartition(b"</%sc>" % self.prefix)
                yield cells + end
        yield rest

    def mended(self, xml: bytes) -> bytes:
        if b'"e"' in xml or (b"'" in xml and b"'e'" in xml):
            xml = self.error.sub(rb'\1"str"', xml)
        if b"<%sf" % self.prefix in xml and self.bare.search(xml):
            xml = self.bare_cell.sub(self._marked, xml)
        return xml

    def _marked(self, cell: re.Match[bytes]) -> bytes:
        attributes, value = cell.groups()
        if value and _TYPE.findall(attributes) == [b"str"]:
            return cell[0]  # Its value is the empty text.
        text = b'<~c%s t="str"><~v>%s</~v></~c>'.replace(b"~", self.prefix)
        return text % (_TYPE.sub(b"", attributes), NO_VALUE.encode())
