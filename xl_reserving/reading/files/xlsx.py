"""Excel's .xlsx and .xlsm.

The XML is read here because no library tells a blank, an error and a formula without a value apart
in one pass: openpyxl needs two, and python-calamine gives blanks for all three.
"""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache, partial

from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.reading.book import Area, Book
from xl_reserving.reading.files.archive import Archive, local
from xl_reserving.reading.files.extent import xlsx_spans
from xl_reserving.reading.files.ranges import column_index, parse_area
from xl_reserving.reading.files.sheets import QUICKLY_READ, LazySheets, SheetBuilder, is_date_format
from xl_reserving.reading.grid import UNCALCULATED, Cell, CellError, Grid, text_cell

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_USED_RANGE = re.compile(rb'dimension ref="(\w+:\w+)"')
_column = lru_cache(maxsize=20_000)(column_index)


def read_xlsx(archive: Archive) -> Book:
    main = dict(archive.related("").values())["officeDocument"]
    root, links = archive.tree(main), archive.related(main)

    def flag(tag: str, name: str) -> bool:
        return any(element.get(name) in ("1", "true") for element in root.iter(tag))

    workbook = _Workbook(
        archive,
        dict(links.values()),
        flag("workbookPr", "date1904"),
        flag("calcPr", "fullCalcOnLoad"),
    )
    listed = [
        (sheet.attrib["name"], *links.get(sheet.get("id", ""), ("", "")))
        for sheet in root.iter("sheet")
    ]
    paths = {name: path for name, kind, path in listed if kind == "worksheet"}
    names: dict[str, Area] = {}
    for sheet, path in paths.items():
        for kind, part in archive.related(path).values():
            table = archive.tree(part).attrib if kind == "table" else {}
            if area := parse_area(table.get("ref", "")):
                names[table["displayName"]] = area._replace(sheet=sheet)
    for defined in root.iter("definedName"):
        name, scope, area = (
            defined.attrib["name"],
            defined.get("localSheetId"),
            parse_area(defined.text or ""),
        )
        if area and area.sheet in paths and not name.startswith("_xlnm."):
            names[name if scope is None else f"{listed[int(scope)][0]}!{name}"] = area
    readers = {name: partial(workbook.sheet, name, path) for name, path in paths.items()}
    return Book(archive.name, LazySheets(archive.name, readers), names)


@dataclass
class _Workbook:
    archive: Archive
    parts: dict[str, str]
    date1904: bool
    never_calculated: bool
    """Written by a program that does not calculate; some of those store 0 for every formula."""

    @cached_property
    def strings(self) -> list[Cell]:
        strings: list[Cell] = []
        text = _Text()

        def end(tag: str) -> None:
            text.end(local(tag))
            if local(tag) == "si":
                strings.append(_unescaped(text.take()))

        if "sharedStrings" in self.parts:
            part = self.parts["sharedStrings"]
            self.archive.scan(part, lambda tag, _: text.start(local(tag)), end, text.add)
        return strings

    @cached_property
    def date_styles(self) -> set[str]:
        if "styles" not in self.parts:
            return set()
        root = self.archive.tree(self.parts["styles"])
        codes = {f.get("numFmtId"): f.get("formatCode") for f in root.iterfind("numFmts/numFmt")}
        formats = [style.get("numFmtId", "0") for style in root.iterfind("cellXfs/xf")]
        return {str(k) for k, f in enumerate(formats) if is_date_format(int(f), codes.get(f))}

    def sheet(self, name: str, path: str) -> Grid:
        builder, text = SheetBuilder(self.archive.name, name, self.date1904), _Text()
        if self.archive.size(path) > QUICKLY_READ:
            self._check_span(path, builder)
        row = column = -1
        cell: dict[str, str] = {}
        formula = valued = False

        def start(tag: str, given: dict[str, str]) -> None:
            nonlocal row, column, cell, formula, valued
            tag = local(tag) if ":" in tag else tag
            if tag == "c":
                cell, formula, valued = given, False, False
                column = _column(given["r"].rstrip("0123456789")) if "r" in given else column + 1
            elif tag == "row":
                row, column = int(given.get("r", row + 2)) - 1, -1
            elif tag == "f":
                formula = True
            else:
                valued = True
                text.start(tag)

        def end(tag: str) -> None:
            tag = local(tag) if ":" in tag else tag
            if tag != "c":
                return text.end(tag)
            kind, value = cell.get("t", "n"), text.take()
            empty = not value and not (valued and kind in ("str", "inlineStr"))
            if formula and (empty or (self.never_calculated and value == "0" and kind == "n")):
                builder.put(row, column, UNCALCULATED)
            elif value and kind == "n":
                builder.put(
                    row, column, builder.number(float(value), cell.get("s") in self.date_styles)
                )
            elif value or kind == "e":
                builder.put(row, column, self._other(kind, value))
            return None

        self.archive.scan(path, start, end, text.add)
        return builder.grid()

    def _check_span(self, path: str, builder: SheetBuilder) -> None:
        with self.archive.open(path) as file:
            stated = _USED_RANGE.search(file.read(10_000))
        if stated and (used := parse_area(stated[1].decode())):
            builder.expect(used.top + used.height, used.left + used.width)
            return
        with self.archive.open(path) as file:
            for span in xlsx_spans(file):
                builder.expect(*span)

    def _other(self, kind: str, value: str) -> Cell:
        match kind:
            case "s":
                return self.strings[int(value)]
            case "e":
                return CellError(value or "#VALUE!")
            case "b":
                return value in ("1", "true")
            case "d" if "-" in value:
                return datetime.fromisoformat(value).replace(tzinfo=None)
        return _unescaped(value)


class _Text:
    """Gathers the text of values and runs, without the phonetic guides among them."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._inside = self._phonetic = False

    def start(self, tag: str) -> None:
        self._phonetic |= tag == "rPh"
        self._inside = tag in ("v", "t") and not self._phonetic

    def end(self, tag: str) -> None:
        self._phonetic &= tag != "rPh"
        self._inside = False

    def add(self, piece: str) -> None:
        if self._inside:
            self._pieces.append(piece)

    def take(self) -> str:
        text = "".join(self._pieces)
        self._pieces.clear()
        return text


def _unescaped(text: str) -> Cell:
    def letter(escape: re.Match[str]) -> str:
        code = int(escape[1], 16)
        return "\ufffd" if 0xD800 <= code <= 0xDFFF else chr(code)

    return text_cell(_ESCAPE.sub(letter, text) if "_x" in text else text)
