"""Excel's binary .xlsb, after Microsoft's specification [MS-XLSB].

Of the two libraries that read it, one is under the LGPL and the other gives errors as blanks.
"""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import partial

from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.reading.book import Area, Book
from xl_reserving.reading.files.archive import Archive
from xl_reserving.reading.files.sheets import (
    QUICKLY_READ,
    LazySheets,
    SheetBuilder,
    binary_error,
    is_date_format,
)
from xl_reserving.reading.grid import Cell, Grid, text_cell

_MAIN = "xl/workbook.bin"
_REFERENCE, _AREA = 0x1A, 0x1B  # The formula tokens for a cell and a rectangle on a named sheet.


class _Record(IntEnum):
    ROW = 0
    PACKED_NUMBER = 2
    ERROR = 3
    FLAG = 4
    NUMBER = 5
    TEXT = 6
    SHARED_TEXT = 7
    FORMULA_TEXT = 8
    FORMULA_NUMBER = 9
    FORMULA_FLAG = 10
    FORMULA_ERROR = 11
    SHORT_BLANK = 12
    SHORT_SHARED_TEXT = 18
    STRING = 19
    NAME = 39
    FORMAT = 44
    STYLE = 47
    RICH_TEXT = 62
    END_OF_CELLS = 146
    USED_RANGE = 148
    PROPERTIES = 153
    SHEET = 156
    LINK_TO_BOOK = 355
    LINK_TO_SELF = 357
    LINK_TO_SAME = 358
    SHEET_REFERENCES = 362
    CELL_STYLES = 617
    LINK_TO_ADDIN = 667


def read_xlsb(archive: Archive) -> Book:
    links = archive.related(_MAIN)
    workbook = _Workbook(archive, dict(links.values()))
    listed: list[str] = []
    paths: dict[str, str] = {}
    own_links: list[bool] = []
    references: list[tuple[int, int, int]] = []
    defined: list[bytes] = []
    for kind, data in _records(archive, _MAIN):
        if kind == _Record.PROPERTIES:
            workbook.date1904 = bool(data[0] & 1)
        elif kind == _Record.SHEET:
            link, after = _text(data, 8)
            listed.append(_text(data, after)[0])
            if link and links[link][0] == "worksheet":
                paths[listed[-1]] = links[link][1]
        elif kind in (_Record.LINK_TO_SELF, _Record.LINK_TO_SAME):
            own_links.append(True)
        elif kind in (_Record.LINK_TO_BOOK, _Record.LINK_TO_ADDIN):
            own_links.append(False)
        elif kind == _Record.SHEET_REFERENCES:
            references = list(struct.iter_unpack("<Iii", data[4:]))
        elif kind == _Record.NAME:
            defined.append(data)
    sheets = [
        listed[first] if own_links[link : link + 1] == [True] and 0 <= first == last else None
        for link, first, last in references
    ]
    names: dict[str, Area] = {}
    for data in defined:
        name, after = _text(data, 9)
        (scope,), (size,) = struct.unpack_from("<i", data, 5), struct.unpack_from("<I", data, after)
        area = _area(data[after + 4 : after + 4 + size], sheets)
        if area and area.sheet in paths:
            names[name if scope < 0 else f"{listed[scope]}!{name}"] = area
    readers = {name: partial(workbook.sheet, name, path) for name, path in paths.items()}
    return Book(archive.name, LazySheets(archive.name, readers), names)


def _area(formula: bytes, sheets: list[str | None]) -> Area | None:
    """The rectangle, if the formula is nothing else."""
    token = formula[0] & 0x1F if formula else None
    if token == _REFERENCE and len(formula) == 9:
        sheet, top, left = struct.unpack("<xHIH", formula)
        bottom, right = top, left
    elif token == _AREA and len(formula) == 15:
        sheet, top, bottom, left, right = struct.unpack("<xHIIHH", formula)
    else:
        return None
    relative = max(left, right) >= 0x4000
    if relative or bottom < top or right < left:
        return None
    return Area(sheets[sheet] or "", top, left, bottom - top + 1, right - left + 1)


@dataclass
class _Workbook:
    archive: Archive
    parts: dict[str, str]
    date1904: bool = False

    def _part(self, kind: str) -> Iterator[tuple[int, bytes]]:
        return _records(self.archive, self.parts[kind]) if kind in self.parts else iter(())

    @cached_property
    def strings(self) -> list[Cell]:
        records = self._part("sharedStrings")
        return [text_cell(_text(data, 1)[0]) for kind, data in records if kind == _Record.STRING]

    @cached_property
    def date_styles(self) -> set[int]:
        codes: dict[int, str] = {}
        formats: list[int] = []
        for kind, data in self._part("styles"):
            if kind == _Record.FORMAT:
                codes[int.from_bytes(data[:2], "little")] = _text(data, 2)[0]
            elif (
                kind == _Record.CELL_STYLES
            ):  # The named styles, which no cell counts, come before.
                formats = []
            elif kind == _Record.STYLE:
                formats.append(int.from_bytes(data[2:4], "little"))
        return {k for k, number in enumerate(formats) if is_date_format(number, codes.get(number))}

    def sheet(self, name: str, path: str) -> Grid:
        builder = SheetBuilder(self.archive.name, name, self.date1904)
        row = column = -1
        for kind, data in _records(self.archive, path):
            if kind == _Record.ROW:
                row, column = struct.unpack_from("<I", data)[0], -1
            elif kind <= _Record.FORMULA_ERROR or kind == _Record.RICH_TEXT:
                (column,) = struct.unpack_from("<I", data)
                builder.put(row, column, self._cell(kind, data[4:], builder))
            elif kind <= _Record.SHORT_SHARED_TEXT:  # The same records, for the next column.
                column += 1
                builder.put(row, column, self._cell(kind - _Record.SHORT_BLANK + 1, data, builder))
            elif kind == _Record.USED_RANGE and self.archive.size(path) > QUICKLY_READ:
                _, bottom, _, right = struct.unpack_from("<4I", data)
                builder.expect(bottom + 1, right + 1)
            elif kind == _Record.END_OF_CELLS:
                return builder.grid()
        raise EOFError("The sheet ends among its cells.")

    def _cell(self, kind: int, data: bytes, builder: SheetBuilder) -> Cell:
        """`data` holds the style, then the value."""
        is_date = int.from_bytes(data[:3], "little") in self.date_styles
        match kind:
            case _Record.PACKED_NUMBER:
                (bits,) = struct.unpack_from("<i", data, 4)
                upper = struct.unpack("<d", struct.pack("<4xi", bits & ~3))[0]
                return builder.number(
                    (bits >> 2 if bits & 2 else upper) / (100 if bits & 1 else 1), is_date
                )
            case _Record.NUMBER | _Record.FORMULA_NUMBER:
                return builder.number(struct.unpack_from("<d", data, 4)[0], is_date)
            case _Record.ERROR | _Record.FORMULA_ERROR:
                return binary_error(data[4])
            case _Record.FLAG | _Record.FORMULA_FLAG:
                return bool(data[4])
            case _Record.TEXT | _Record.FORMULA_TEXT | _Record.RICH_TEXT:
                return text_cell(_text(data, 5 if kind == _Record.RICH_TEXT else 4)[0])
            case _Record.SHARED_TEXT:
                return self.strings[struct.unpack_from("<I", data, 4)[0]]
        return None


def _records(archive: Archive, part: str) -> Iterator[tuple[int, bytes]]:
    """Each record's kind and data. Kind and length are written seven bits to the byte."""

    def number(most_bytes: int) -> int:
        value = 0
        for place in range(most_bytes):
            (byte,) = file.read(1)
            value |= (byte & 0x7F) << 7 * place
            if byte < 0x80:
                break
        return value

    with io.BufferedReader(archive.open(part)) as file:  # type: ignore[type-var]
        while file.peek(1):
            yield number(2), file.read(number(4))


def _text(data: bytes, at: int) -> tuple[str, int]:
    """The text that begins there, and where it ends."""
    end = at + 4 + 2 * max(0, struct.unpack_from("<i", data, at)[0])
    return data[at + 4 : end].decode("utf-16-le", "replace"), end
