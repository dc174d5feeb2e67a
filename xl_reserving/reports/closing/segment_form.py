"""A segment's sheet in the template.

Its formulas name no cell of its own by the sheet's name and use no defined name, so a copy of the
sheet works as it is. They hand whole blocks to the reader and engine that `run` uses.
"""

from contextlib import suppress
from dataclasses import replace

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.methods.one_triangle.methods import METHODS
from xl_reserving.layouts import closing as layout
from xl_reserving.reports.closing import settings
from xl_reserving.reports.closing.forms import (
    Blocks,
    Shape,
    write_caption,
    write_settings,
    write_table,
)
from xl_reserving.reports.table import TOTAL, Kind
from xl_reserving.reports.workbook import Block, Call, Figure, Form, Formula, style
from xl_reserving.reports.workbook.cells import Constant
from xl_reserving.reports.workbook.sheet import LEFT

CAPACITY = 40
"""Origins and development periods, before rows have to be inserted."""

_TEXT = (None, None)
_JUDGEMENT = Shape(
    "Options such as exclude=2019:1; tail=1.02. Give each decision a row.",
    ("Applies to", "Options", *_TEXT, None, "Reason", *_TEXT, *_TEXT),
    rows=6,
    choices={"Applies to": ("paid", "incurred", "both", "large claims")},
)
_SELECTION = Shape(
    "Blank is the chain ladder, or the judgement's method. Blend as 60% chain_ladder + 40% bf.",
    (
        *("Origin", "Premium", "Triangle", "Method", "Loss ratio", "Manual ultimate"),
        *("Quota share", "Exposure", "Reason", *_TEXT),
    ),
    CAPACITY,
    choices={"Triangle": ("paid", "incurred"), "Method": tuple(METHODS)},
)
_TRIANGLE = Shape("", ("Origin",), CAPACITY, CAPACITY + 1)
_DATA = {
    layout.PAID: replace(
        _TRIANGLE, hint="Gross, of all claims, with dated origins. Or give records below."
    ),
    layout.INCURRED: replace(_TRIANGLE, hint="Paid plus case reserves. It may stay empty."),
    layout.EVENTS: Shape(
        "Each leaves the triangles. The pattern counts from the origin year, as 60% 30% 10%. "
        "The CV is of the amount outstanding.",
        (
            *("Event", "Origin", "Ultimate", "CV", "Priority", "Limit", "Share"),
            *("Pattern", None, "Reason", *_TEXT, *_TEXT),
        ),
        rows=4,
    ),
    layout.TREATIES: Shape(
        "For the large claims, a row for each layer. Its quota share covers the attritional claims too.",
        (
            *("Name", "From", "To", "Priority", "Limit", "Share", "AAD", "Aggregate limit"),
            *("Clause", "Margin", "Quota share"),
        ),
        rows=5,
    ),
}
_LISTS = {
    layout.EVENT_HISTORY: Shape("As in the triangles.", ("Event", "Year", "Paid", "Reserve")),
    layout.CLAIMS: Shape(
        "Give threshold=… in the judgement.", ("Claim", "Origin", "Year", "Paid", "Reserve")
    ),
    layout.INDEX: Shape("Levels.", ("Year", "Claims", "Clause")),
    layout.ANNUITIES: Shape("Recognised ones.", ("Claim", "Amount", "Born", "Sex", "Start", "End")),
    layout.MORTALITY: Shape("", ("Age", "Male", "Female")),
    layout.RECORDS: Shape(
        "A claims extract, instead of the triangles.",
        ("Claim", "Loss date", "Date", "Paid", "Reserve"),
    ),
}
_LIVE_HEADERS = (
    *("Origin", "Ultimate", "Loss ratio", "Paid", "Case reserves", "IBNR", "Claims reserve"),
    *("Gross", "Net", "Net discounted"),
)
_LIVE_KINDS: list[Kind] = ["text", "amount", "percent"]
_LIVE_KINDS += ["amount"] * (len(_LIVE_HEADERS) - len(_LIVE_KINDS))
_WIDEST = 130  # Columns that the live formulas look at; a sheet that uses more shows #N/A.
_LAST_ROW = 1_000_000


def write_segment_form(form: Form, blocks: Blocks, options: Block, curves: Block) -> None:
    """`options` and `curves` are the closing's, with their captions."""
    subtitle = form.page.lines[1][0]
    form.page.lines[1] = [
        subtitle._replace(
            content="The sheet's name is the segment's. Copy the sheet to add a segment."
        )
    ]
    tiles, top = form.row, form.row + 4
    form.row = top
    write_caption(form, layout.SEGMENT_SETTINGS, "")
    form.row += max(
        write_settings(form, settings.SEGMENT, blocks.get(layout.SEGMENT_SETTINGS, ())).height,
        layout.CHECK_LINES + 2,
    )
    judgement = _band(form, layout.JUDGEMENT, _JUDGEMENT, blocks)
    selection = _band(form, layout.SELECTION, _SELECTION, blocks, _origins(blocks))
    form.page.heights[selection.top] = 34
    # Each range ends with the next one's caption, so that it grows with rows inserted above that.
    choices = Block(form.name, top, LEFT, form.row - top + 1, max(judgement.width, selection.width))

    first = form.row
    placed = {name: _band(form, name, shape, blocks) for name, shape in _DATA.items()}
    form.page.heights[placed[layout.TREATIES].top] = 34
    widest = max(_WIDEST, *(block.width + 12 for block in placed.values()))
    data = Block(form.name, first, LEFT, form.row - first + 1, widest)
    lists, starts = _lists(form, blocks)
    after = form.row

    live = LEFT + choices.width + 1
    length = _length(
        form, Block(form.name, top + layout.CHECK_LINES + 1, live), data, lists, starts
    )
    growing = f"{lists[0, 0].local}:INDEX({_to_the_end(lists[:, -1]).local},{length.local})"
    ranges = choices.called(choices.local), data.called(data.local), lists.called(growing)
    form.row = top
    _live_checks(form, live, Call("CLOSING_CHECK", *ranges, options, curves))
    form.row = selection.top - 1
    table = _live_table(
        form, live, selection.height + 1, Call("CLOSING_TABLE", *ranges, options, curves)
    )
    form.row = tiles
    _tiles(form, table)
    form.row = after
    form.page.widths |= {LEFT: 140, LEFT + 1: 100, LEFT + 3: 110, live - 1: 14}
    form.print_down_to(selection, table)


def _band(form: Form, name: str, shape: Shape, blocks: Blocks, least: int = 0) -> Block:
    write_caption(form, name, shape.hint)
    block = write_table(form, replace(shape, rows=max(shape.rows, least)), blocks.get(name, ()))
    form.row += block.height + 2
    return block


def _origins(blocks: Blocks) -> int:
    return len(blocks.get(layout.PAID, ()))


def _lists(form: Form, blocks: Blocks) -> tuple[Block, list[int]]:
    """All of them with their captions, and each one's first column."""
    left, height, starts = LEFT, 0, []
    for name, shape in _LISTS.items():
        write_caption(form, name, shape.hint, left)
        block = write_table(form, shape, blocks.get(name, ()), left)
        starts.append(left)
        # Extracts often have further columns.
        left += block.width + {layout.CLAIMS: 4, layout.RECORDS: 15}.get(name, 1)
        height = max(height, block.height + 1)
    whole = Block(form.name, form.row, LEFT, height, left - LEFT)
    form.row += height
    return whole, starts


def _to_the_end(block: Block, width: int | None = None) -> Block:
    return replace(block, height=_LAST_ROW - block.top, width=width or block.width)


def _length(form: Form, cell: Block, data: Block, lists: Block, starts: list[int]) -> Block:
    """The rows of the lists that the live formulas take; #N/A if they would miss a cell."""
    columns = (_to_the_end(lists[:, start - LEFT]).local for start in starts)
    counts = f"MAX({','.join(f'COUNTA({column})' for column in columns)})+100"
    rows, length = cell[0, 0], replace(cell, left=cell.left + 1)
    taken = f"{lists[0, 0].local}:INDEX({_to_the_end(lists[:, -1]).local},{rows.local})"
    missed = f"COUNTA({_to_the_end(data, 700).local})-COUNTA({data.local})+COUNTA({data[-1, :].local})-COUNTA({taken})"
    values = form.values(lists)
    count = 100.0 + max(sum(row[s - LEFT] not in (None, "") for row in values) for s in starts)
    small = style.PLAIN.but(size=8, colour=style.SILVER, align="left", indent=1)
    form.put(rows.top, rows.left, Formula(counts, count), small.but(number=";;;"), fit=False)
    guarded = Formula(f"IF({missed}=0,{rows.local},NA())", count)
    form.put(length.top, length.left, guarded, small.but(number="0"), fit=False)
    note = (
        "Rows of the lists that the live formulas take. #N/A: data lie beyond them; Run reads all."
    )
    form.put(length.top, length.left + 1, note, small, fit=False)
    return length


def _live_checks(form: Form, left: int, call: Call) -> None:
    write_caption(form, layout.LIVE_CHECKS, "Run adds those against last year.", left)
    block = Block(form.name, form.row + 1, left, layout.CHECK_LINES, 1)
    for row, (text,) in enumerate(form.array(block, call), block.top):
        form.put(row, left, text, style.PLAIN.but(size=9, indent=1), fit=False)
    form.highlight(block, f'LEFT({block.relative()},6)="FAILED"', font_color=style.RED, bold=True)


def _live_table(form: Form, left: int, height: int, call: Call) -> Block:
    write_caption(
        form,
        layout.LIVE_FIGURES,
        "Gross adds handling costs. Discounted on the Solvency II curve.",
        left,
    )
    block = Block(form.name, form.row + 1, left, height, len(_LIVE_HEADERS))
    rows: list[list[Constant]] = [[None] * block.width for _ in range(height)]
    with suppress(ReservingError):  # As in a workbook just rolled forward. The live checks say why.
        rows = form.array(block, call)
    for c, header in enumerate(_LIVE_HEADERS):
        align = "right" if c else "left"
        number = {"Origin": "General", "Loss ratio": "0.0%"}.get(header, "#,##0")
        form.put(block.top, left + c, header, style.HEADER.but(align=align, indent=1), fit=False)
        look = style.PLAIN.but(number=number, align=align, indent=1, shrink=True)
        for r in range(1, height):
            form.put(block.top + r, left + c, rows[r][c], look, fit=False)
    form.dress(block, _LIVE_KINDS)
    return block


def _tiles(form: Form, table: Block) -> None:
    total = next((row for row in form.values(table) if row[0] == TOTAL), None)

    def tile(label: str, header: str, note: str) -> Figure:
        column = _LIVE_HEADERS.index(header)
        # LibreOffice's MATCH does not find text that an add-in returns.
        text = f'SUMPRODUCT(--EXACT({table[:, 0].local},"{TOTAL}"),{table[:, column].local})'
        return Figure(label, Formula(text, total[column] if total else ""), note=note)

    form.figures(
        tile("Claims reserve", "Claims reserve", "gross, undiscounted"),
        tile("Gross best estimate", "Gross", "with handling costs"),
        tile("Net best estimate", "Net", "after reinsurance and default"),
        tile("Net, discounted", "Net discounted", "Solvency II curve"),
    )
