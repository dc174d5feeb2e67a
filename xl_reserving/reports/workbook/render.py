"""Sheets to the bytes of an .xlsx file: widths, heights, charts and print set-up."""

import io
import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import accumulate, chain, pairwise
from typing import Any

import xlsxwriter

from xl_reserving.engine.core import context
from xl_reserving.reports.workbook import style
from xl_reserving.reports.workbook.cells import Block, Formula, encodable, literal, printable
from xl_reserving.reports.workbook.charts import draw
from xl_reserving.reports.workbook.file import AUTHOR
from xl_reserving.reports.workbook.sheet import (
    GAP_ROW,
    LEFT,
    ROW_PIXELS,
    Piece,
    Sheet,
    Stored,
    shown,
)
from xl_reserving.reports.workbook.style import Look

_MARGIN = 14
_PAGE = {False: (700, 1010), True: (1030, 680)}
"""What an A4 page holds, in pixels; upright and in landscape."""
_SMALLEST_PRINT = 0.62
_WIDE_PRINT = 0.7
"""The scale of a sheet that needs several pages across or has spare room, and the least that
saves a second page."""
_CHART_GAP = 10
_NOT_ALL_PRINTED = "Some of this sheet lies outside the print area. To print it, select it and print the selection."


def render(kind: str, title: str, sheets: Mapping[str, Sheet], names: Mapping[str, Block]) -> bytes:
    buffer = io.BytesIO()
    workbook = xlsxwriter.Workbook(buffer, {"in_memory": True})
    workbook.set_properties({"title": printable(title), "author": AUTHOR, "category": kind})
    workbook.set_size(1360, 720)  # In a window larger than the screen, the tabs are out of sight.
    workbook.set_tab_ratio(85)
    formats: dict[tuple[Look, bool], Any] = {}
    for done, sheet in enumerate(sheets.values()):
        context.report("Writing the workbook", done / (len(sheets) + 1))
        _Writer(workbook, formats, sheet, sheets).write(title)
    for name, block in names.items():
        workbook.define_name(name, f"={block.address}")
    workbook.close()
    context.report("Writing the workbook", 1.0)  # The last chance to cancel.
    return buffer.getvalue()


class _Exact(float):
    """XlsxWriter asks for 16 digits, and a double needs up to 17 to come back unchanged."""

    def __format__(self, spec: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


class _Writer:
    def __init__(
        self,
        workbook: Any,
        formats: dict[tuple[Look, bool], Any],
        sheet: Sheet,
        sheets: Mapping[str, Sheet],
    ) -> None:
        self.workbook, self.formats, self.sheet, self.sheets = workbook, formats, sheet, sheets
        self.page = sheet.page
        self.worksheet = workbook.add_worksheet(sheet.name)
        self.heights = dict(self.page.heights)
        self.used = max((column for _, column in self.page.cells), default=LEFT) + 1
        self.widths = [_MARGIN, *map(self._width, range(LEFT, self.used))]
        least = _PAGE[sheet.landscape][0] - _MARGIN
        if 0.55 * least < (taken := sum(self.widths[LEFT:])) < least:
            self.widths[LEFT:] = [width * least // taken for width in self.widths[LEFT:]]
        while sum(self.widths[LEFT:]) < least - sheet.column_width / 2:
            self.widths.append(self._width(len(self.widths)))
        # Text and charts reach as far as the tables, unless those run over several pages.
        self.edges = [0, *accumulate(self.widths)]
        self.wide = self.edges[-1] > _PAGE[sheet.landscape][0] / _SMALLEST_PRINT
        self.end = self._nearest(least) if self.wide else len(self.widths)

    def write(self, title: str) -> None:
        worksheet, page = self.worksheet, self.page
        worksheet.hide_gridlines(2)
        if page.hidden:
            worksheet.hide()
        worksheet.set_default_row(ROW_PIXELS * 0.75)
        worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        if any(not look.locked for _, look in page.cells.values()):
            worksheet.set_tab_color(style.AMBER)
        for column, width in enumerate(self.widths):
            worksheet.set_column_pixels(column, column, width)
        self._cells()
        for row, pieces in page.lines.items():
            self._line(row, pieces)
        for row, height in self.heights.items():
            worksheet.set_row_pixels(row, min(height, 545))
        for block, condition, font in page.rules:
            rule = {"type": "formula", "criteria": f"={condition}", "stop_if_true": True}
            rule["format"] = self.workbook.add_format(dict(font))
            worksheet.conditional_format(*block.corners, rule)
        for block, validation in page.validations:
            worksheet.data_validation(*block.corners, dict(validation))
        self._charts()
        self._print_set_up(title)

    def _width(self, column: int) -> int:
        return math.ceil(self.page.widths.get(column, self.sheet.column_width))

    def _nearest(self, x: float) -> int:
        """The column whose left edge lies nearest."""
        return min(range(LEFT + 1, len(self.edges)), key=lambda c: abs(self.edges[c] - x))

    def _cells(self) -> None:
        firsts = set()
        for block, formula in self.page.arrays:
            value, look = self.page.cells[block.top, block.left]
            stored = "" if value is None else value
            self.worksheet.write_array_formula(
                *block.corners, f"{{={formula}}}", self._format(look), stored
            )
            firsts.add((block.top, block.left))
        for (row, column), (content, look) in self.page.cells.items():
            if (row, column) not in firsts:
                self._cell(row, column, content, look)
            if look.wrap and isinstance(content, str | Formula):
                self._make_room(row, content, look, self.widths[column])

    def _cell(self, row: int, column: int, content: Stored, look: Look) -> None:
        worksheet = self.worksheet
        if content is None or content == "":
            worksheet.write_blank(row, column, None, self._format(look))
        elif isinstance(content, Formula):
            value = "" if content.value is None else content.value
            worksheet.write_formula(row, column, f"={content.text}", self._format(look), value)
        elif isinstance(content, str):
            # The quote prefix keeps `=1+1` text even after someone edits the cell.
            quoted = self._format(look, content[0] in "=+-@")
            worksheet.write_string(row, column, encodable(content), quoted)
        elif isinstance(content, bool):
            worksheet.write_boolean(row, column, content, self._format(look))
        elif isinstance(content, datetime):
            dated = self._format(look.but(number="yyyy-mm-dd"))
            worksheet.write_datetime(row, column, content.replace(tzinfo=None), dated)
        elif math.isfinite(content):
            worksheet.write_number(row, column, _Exact(content), self._format(look))
        else:
            worksheet.write_formula(row, column, "=#NUM!", self._format(look), "#NUM!")

    def _line(self, row: int, pieces: Sequence[Piece]) -> None:
        """Lay the pieces over the columns that the row's own cells leave free."""
        start = LEFT
        while (row, start) in self.page.cells:
            start += 1
        end = max(self.end, start + len(pieces))
        span = self.edges[min(end, len(self.widths))] - self.edges[min(start, len(self.widths))]
        cuts = [start]
        for place, share in enumerate(accumulate(piece.share for piece in pieces[:-1]), 1):
            nearest = self._nearest(self.edges[start] + share * span)
            cuts.append(min(max(nearest, cuts[-1] + 1), end - (len(pieces) - place)))
        for piece, (first, after) in zip(pieces, pairwise([*cuts, end]), strict=True):
            if after - first > 1:
                self.worksheet.merge_range(row, first, row, after - 1, "", self._format(piece.look))
            self._cell(row, first, piece.content, piece.look)
            if piece.look.wrap:
                self._make_room(row, piece.content, piece.look, sum(self.widths[first:after]))

    def _make_room(self, row: int, content: Stored, look: Look, width: float) -> None:
        """Excel fits no row to merged cells, and fits none before the file is edited."""
        room = max(width - 5 - 9 * look.indent, 20)
        lines = sum(_lines(part, look, room) for part in str(shown(content) or "").split("\n"))
        needed = math.ceil(lines * look.size * 1.7 + look.padding)
        if needed > self.heights.get(row, ROW_PIXELS):
            self.heights[row] = needed

    def _charts(self) -> None:
        across = self.edges[self.end] - _MARGIN
        for row, (charts, height) in self.page.charts.items():
            width = (across - _CHART_GAP * (len(charts) - 1)) // max(len(charts), 1)
            for place, chart in enumerate(charts):
                drawn = draw(self.workbook, chart, self.sheets)
                drawn.set_size({"width": width - 2, "height": height - 2})
                where = {
                    "x_offset": place * (width + _CHART_GAP),
                    "description": printable(chart.title),
                }
                self.worksheet.insert_chart(row, LEFT, drawn, where | {"object_position": 2})

    def _print_set_up(self, title: str) -> None:
        worksheet, page = self.worksheet, self.page
        width, height = _PAGE[self.sheet.landscape]
        scale = _WIDE_PRINT if self.wide else min(1.0, width / self.edges[-1])
        worksheet.set_paper(9)
        worksheet.set_margins(0.45, 0.45, 0.5, 0.65)
        if self.sheet.landscape:
            worksheet.set_landscape()
        worksheet.set_print_scale(math.floor(scale * 100))
        if page.growing:
            self._print_growing(width, height)
        elif page.print_area:
            worksheet.print_area(*page.print_area.corners)
            worksheet.fit_to_pages(1, int(page.one_page))
        else:
            # Smaller print is better than a second page with one table on it.
            one_page = page.one_page or (not self.wide and self._tops()[-1] * _WIDE_PRINT <= height)
            if self.wide:
                worksheet.repeat_columns(0, LEFT)
            else:
                worksheet.fit_to_pages(1, int(one_page))
            if not one_page:
                worksheet.set_h_pagebreaks(self._page_breaks(height / scale))
        footer = printable(title)[:80].replace("&", "&&")
        small = f'&8&K{style.GREY[1:]}&"{style.FONT},Regular"'
        worksheet.set_footer(f"&L{small}{footer}&R{small}&A, page &P of &N")
        if page.frozen:
            row, column = page.frozen
            worksheet.freeze_panes(row + 1 if row is not None and row < 14 else 0, column + 1)
            if row is not None:
                worksheet.repeat_rows(row)

    def _print_growing(self, width: int, height: int) -> None:
        """All that is filled now, and as much spare room as the same pages hold legibly."""
        blocks, cells, tops = self.page.growing, self.page.cells, self._tops()
        above = [place for place in cells if place[0] < blocks[0].top]
        filled = [
            place
            for place in chain(above, *(block.places() for block in blocks))
            if place in cells and shown(cells[place][0]) not in (None, "")
        ]
        rows = 1 + max(row for row, _ in filled)
        fitting = bisect_right(self.edges, width / _WIDE_PRINT) - 1
        columns = max(1 + max(column for _, column in filled), self.end, fitting)
        page_height = height / min(_WIDE_PRINT, width / self.edges[columns])
        pages = math.ceil(tops[rows] / page_height)
        rows = bisect_right(tops, pages * page_height) - 1
        self.worksheet.print_area(0, 0, rows - 1, columns - 1)
        self.worksheet.fit_to_pages(1, pages)

        below = [block[max(rows - block.top, 0) :, :] for block in blocks]
        beside = [block[:, max(columns - block.left, 0) :] for block in blocks]
        # 1/LEN is a number only for a cell that shows a value.
        if unprinted := "+".join(
            f"SUMPRODUCT(--ISNUMBER(1/LEN({part.local})))"
            for part in below + beside
            if part.height and part.width
        ):
            notice = Formula(f'IF({unprinted}>0,{literal(_NOT_ALL_PRINTED)},"")')
            self._line(GAP_ROW, [Piece(notice, style.NOTE.but(colour=style.RED, wrap=False))])

    def _tops(self) -> list[float]:
        """Where each row begins, and the last one ends."""
        return [0, *accumulate(self.heights.get(row, ROW_PIXELS) for row in range(self.sheet.row))]

    def _page_breaks(self, height: float) -> list[int]:
        """Before each section that would not fit the rest of its page."""
        tops = self._tops()
        breaks, page_top = [], 0.0
        for start, end in pairwise([*self.page.sections, self.sheet.row]):
            fits_alone = tops[end] - tops[start] <= height
            if tops[end] - page_top > height and tops[start] - page_top > height / 4 and fits_alone:
                breaks.append(start)
                page_top = tops[start]
            while tops[end] - page_top > height:
                page_top += height
        return breaks

    def _format(self, look: Look, quoted: bool = False) -> Any:
        if (look, quoted) not in self.formats:
            self.formats[look, quoted] = self.workbook.add_format(
                _properties(look) | {"quote_prefix": quoted}
            )
        return self.formats[look, quoted]


def _properties(look: Look) -> dict[str, Any]:
    properties = {
        "font_name": style.FONT,
        "font_size": look.size,
        "font_color": look.colour,
        "bg_color": look.fill,
        "bold": look.bold,
        "italic": look.italic,
        "font_strikeout": look.struck,
        "align": look.align,
        "valign": look.valign,
        "indent": look.indent,
        "text_wrap": look.wrap,
        "shrink": look.shrink,
        "num_format": look.number,
    }
    if look.align == "right" and look.indent and look.number not in ("General", "@"):
        # LibreOffice drops the indent of a cell that differs from its neighbour only in its format.
        properties |= {"indent": 0, "num_format": look.number + style.INDENT}
    for side, colour in [
        ("top", look.above),
        ("bottom", look.below),
        ("left", look.sides),
        ("right", look.sides),
    ]:
        if colour:  # A white rule is the gap between two tiles.
            properties |= {side: 5 if colour == style.WHITE else 1, f"{side}_color": colour}
    return {key: value for key, value in properties.items() if value} | {"locked": look.locked}


def _lines(text: str, look: Look, room: float) -> int:
    lines, used = 1, 0.0
    for word in text.split(" "):
        width = style.pixels(word, look)
        if used and used + width > room:
            lines, used = lines + 1, 0.0
        further, used = divmod(used + width, room)
        lines, used = lines + int(further), used + style.pixels(" ", look)
    return lines
