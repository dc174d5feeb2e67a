"""A sheet that is filled from the top down."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from xl_reserving.reports.table import TOTAL, Column, Kind, Table, plain
from xl_reserving.reports.workbook import style
from xl_reserving.reports.workbook.cells import Block, Constant, Content, Formula, Placed
from xl_reserving.reports.workbook.charts import Chart
from xl_reserving.reports.workbook.style import Look

LEFT = 1
"""Column A is a margin."""
ROW_PIXELS = 20
GAP_ROW = 2
"""Below the title and subtitle."""
_WIDEST = 320
_LONGEST_TEXT = 1200  # A row cannot grow past 409 points, so longer text goes on in the next.

Stored = Constant | Formula


class Figure(NamedTuple):
    """A headline figure. Text, such as `n/a`, may stand for the number."""

    label: str
    value: Content
    kind: Kind = "amount"
    note: str | Formula = ""


class Piece(NamedTuple):
    """Part of a row that is laid across the page, once the columns' widths are known."""

    content: Stored
    look: Look
    share: float = 1.0


@dataclass
class Page:
    """All that has been put on a sheet."""

    cells: dict[tuple[int, int], tuple[Stored, Look]] = field(default_factory=dict)
    lines: dict[int, Sequence[Piece]] = field(default_factory=dict)
    arrays: list[tuple[Block, str]] = field(default_factory=list)
    charts: dict[int, tuple[Sequence[Chart], int]] = field(default_factory=dict)
    widths: dict[int, float] = field(default_factory=dict)
    heights: dict[int, float] = field(default_factory=dict)
    rules: list[tuple[Block, str, Mapping[str, Any]]] = field(default_factory=list)
    validations: list[tuple[Block, Mapping[str, Any]]] = field(default_factory=list)
    sections: list[int] = field(default_factory=list)
    """The rows before which a printed page may end."""
    frozen: tuple[int | None, int] | None = None
    one_page: bool = False
    hidden: bool = False
    """And so not printed. Charts still draw on it."""
    print_area: Block | None = None
    """A fixed area, fitted to the width of one page."""
    growing: Sequence[Block] = ()
    """Blocks with spare room, which are printed only as far as a page holds them."""


class Sheet:
    """`row` is the next free row. Widths, in pixels, grow to fit what is written."""

    live = False
    """Whether its values change after it is written."""

    def __init__(self, name: str, names: dict[str, Block], landscape: bool, width: int) -> None:
        self.name, self.landscape, self.column_width = name, landscape, width
        self.page = Page()
        self.row = 0
        self._names = names

    def title(self, title: str, subtitle: str = "") -> None:
        self.page.heights[self.row] = 40
        self.put(self.row, LEFT, title, style.TITLE, fit=False)
        self.row += 1
        self.line(Piece(subtitle, style.SUBTITLE), height=24)
        self.skip(10)

    def heading(self, text: str, note: str = "") -> None:
        self.page.sections.append(self.row)
        self.page.heights[self.row] = 26
        self.put(self.row, LEFT, text, style.HEADING, fit=False)
        self.row += 1
        if note:
            self.note(note)
        self.skip(4)

    def text(self, text: str, look: Look = style.TEXT) -> None:
        """A paragraph across the page."""
        for part in _parts(text):
            self.line(Piece(part, look))

    def note(self, text: str) -> None:
        self.text(text, style.NOTE)

    def alert(self, text: str) -> None:
        """What the reader must not miss."""
        self.text(text, style.ALERT)
        self.skip(8)

    def bullets(self, texts: Iterable[str]) -> None:
        for text in texts:
            self.text(f"•  {text}")
        self.skip(10)

    def facts(self, facts: Iterable[tuple[str, str]]) -> None:
        """Labels, each with a text that may be long."""
        look = style.BODY.but(wrap=True, align="left")
        for label, text in facts:
            for place, part in enumerate(_parts(text)):
                self.line(Piece("" if place else label, style.LABEL, 0.25), Piece(part, look, 0.75))
        self.skip(10)

    def figures(self, *figures: Figure) -> None:
        """A row of up to five tiles."""
        share = 1 / len(figures)
        label = style.TILE.but(colour=style.GREY, valign="bottom", shrink=True)
        large = style.TILE.but(size=18, bold=True, colour=style.NAVY, shrink=True)
        small = style.TILE.but(size=9, colour=style.GREY, valign="top", wrap=True)
        values = [self.stored(figure.value) for figure in figures]
        amounts = [shown(v) for v, f in zip(values, figures, strict=True) if f.kind == "amount"]
        looks = [
            large.but(number=style.LIVE_AMOUNT)
            if f.kind == "amount" and isinstance(v, Formula)
            else large.but(
                number=self.number(f.kind, amounts if f.kind == "amount" else [shown(v)])
            )
            for v, f in zip(values, figures, strict=True)
        ]
        self.line(*(Piece(figure.label, label, share) for figure in figures), height=26)
        self.line(*(Piece(v, k, share) for v, k in zip(values, looks, strict=True)), height=34)
        self.line(*(Piece(figure.note, small, share) for figure in figures), height=24)
        self.skip(10)

    def table(
        self,
        table: Table,
        heading: str = "",
        note: str = "",
        *,
        name: str = "",
        formats: Mapping[str, str] | None = None,
    ) -> Placed:
        """Write a table, under a defined name if given. `formats` overrides some number formats."""
        if heading:
            self.heading(heading, note)
        columns = [[plain(value) for value in column.values] for column in table.columns]
        has_total = bool(columns[0]) and columns[0][-1] == TOTAL
        block = self.take(len(columns[0]) + 1, len(columns), name)
        # Amounts side by side share their decimals; an MSEP among them must not decide those.
        amounts = (v for v, c in zip(columns, table.columns, strict=True) if c.kind == "amount")
        sizes = sorted(filter(None, map(_size, amounts)))
        typical = sizes[-2:-1] if len(sizes) > 2 else sizes[-1:]
        for place, (column, values) in enumerate(zip(table.columns, columns, strict=True)):
            number = self.number(column.kind, typical if column.kind == "amount" else values)
            number = (formats or {}).get(column.header, number)
            align = alignment(column)
            self.header(block[0, place], column.header, align)
            body, total = (
                look.but(number=number, align=align, wrap=column.kind == "text", indent=1)
                for look in (style.BODY, style.TOTAL)
            )
            for row, value in enumerate(values, 1):
                look = total if has_total and row == len(values) else body
                self.put(block.top + row, block.left + place, value, look)
        return Placed(block, {c.header: k for k, c in enumerate(table.columns)}, has_total)

    def charts(self, *charts: Chart, height: int = 280) -> list[Chart]:
        """One chart across the page, or several side by side.

        For charts above their tables, call it without any and add them to the list it returns.
        """
        if self.page.heights.get(self.row - 1) != 4:  # Stay with a heading just above.
            self.page.sections.append(self.row)
        shown_here = list(charts)
        self.page.charts[self.row] = (shown_here, height)
        self.row += -(-height // ROW_PIXELS)
        self.skip(10)
        return shown_here

    def freeze(self, block: Block, *, header: bool = True) -> None:
        """Keep a table's first column and its header in view, and on every printed page."""
        self.page.frozen = (block.top if header else None, block.left)

    def highlight(self, block: Block, condition: str, **font: Any) -> None:
        """Format the cells where a formula, written for the block's first cell, holds.

        The keywords are XlsxWriter's, such as `font_color` and `bg_color`. The first rule wins.
        """
        self.page.rules.append((block, condition, font))

    # What the above are made of, for a piece that they do not cover.

    def take(self, height: int, width: int, name: str = "") -> Block:
        """The next rows, with a gap after them."""
        block = Block(self.name, self.row, LEFT, height, width)
        self.row += height
        self.skip(12)
        return self.define(name, block) if name else block

    def define(self, name: str, block: Block) -> Block:
        self._names[name] = block.called(name)
        return self._names[name]

    def put(self, row: int, column: int, content: Content, look: Look, *, fit: bool = True) -> None:
        stored = self.stored(content)
        self.page.cells[row, column] = (stored, look)
        if fit and stored is not None:
            self.widen(column, style.pixels(style.as_text(shown(stored), look.number), look))

    def header(self, cell: Block, text: Content, align: str) -> None:
        """A header takes at most two lines."""
        look = style.HEADER.but(align=align, indent=1)
        self.put(cell.top, cell.left, text, look, fit=False)
        words = str(shown(self.page.cells[cell.top, cell.left][0]) or "").split()
        halves = (map(" ".join, (words[:cut], words[cut:])) for cut in range(len(words) + 1))
        self.widen(cell.left, min(max(style.pixels(half, look) for half in two) for two in halves))

    def widen(self, column: int, content_pixels: float) -> None:
        width = min(content_pixels + 20, _WIDEST)
        if width > self.page.widths.get(column, self.column_width):
            self.page.widths[column] = width

    def line(self, *pieces: Piece, height: float | None = None) -> None:
        self.page.lines[self.row] = pieces
        if height:
            self.page.heights[self.row] = height
        self.row += 1

    def skip(self, pixels: float = ROW_PIXELS) -> None:
        self.page.heights[self.row] = pixels
        self.row += 1

    def number(self, kind: Kind, values: Iterable[object]) -> str:
        return style.number_format(kind, style.decimals(kind, values))

    def stored(self, content: Content) -> Stored:
        if not isinstance(content, Stored | int):
            raise TypeError("Only a Form holds calls of worksheet functions.")
        return content

    def values(self, block: Block) -> list[list[Constant]]:
        cells = self.page.cells
        flat = [shown(cells[place][0]) if place in cells else None for place in block.places()]
        return [flat[start : start + block.width] for start in range(0, len(flat), block.width)]


def shown(stored: Stored) -> Constant:
    return stored.value if isinstance(stored, Formula) else stored


def alignment(column: Column) -> str:
    return "left" if column.kind == "text" else "right"


def _size(values: Iterable[object]) -> float:
    return max((abs(value) for value in values if isinstance(value, float)), default=0.0)


def _parts(text: str) -> list[str]:
    parts = []
    while len(text) > _LONGEST_TEXT:
        cut = text.rfind(" ", 0, _LONGEST_TEXT) + 1 or _LONGEST_TEXT
        parts.append(text[:cut])
        text = text[cut:]
    return [*parts, text]
