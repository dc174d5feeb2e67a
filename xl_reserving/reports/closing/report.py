"""The results workbook in the making. It notes each table, so that a later run can compare them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from xl_reserving.engine.closing.close import Result
from xl_reserving.engine.core.triangle import month_label
from xl_reserving.engine.core.wording import listed
from xl_reserving.layouts.closing import Printed, Wording, figure_cells
from xl_reserving.reports.table import TOTAL, Table
from xl_reserving.reports.workbook import Document, Placed, Sheet, style

INCOMPLETE = f"{TOTAL} (incomplete)"


@dataclass(eq=False)
class Report:
    result: Result
    company: str
    unit: str
    tables: list[Printed] = field(default_factory=list)
    to_fill_in: set[tuple[str, int]] = field(default_factory=set)
    """The rows, by sheet, in which people are meant to write."""

    def __post_init__(self) -> None:
        date = month_label(self.result.closing.valuation)
        self.title = f"{self.company}: closing {date}" if self.company else f"Closing {date}"
        self.document = Document("closing-results", self.title)

    @property
    def risk_gap(self) -> str:
        """For the note of a table that has simulated figures among others."""
        names = self.result.without_risk
        return f" INCOMPLETE: the simulated figures leave out {listed(names)}." if names else ""

    @property
    def usp_gap(self) -> str:
        """For the note of a table that has a figure resting on the USP."""
        names = self.result.usp_before_layers
        text = " The USP is net of the quota share only, not of the excess-of-loss cover in"
        return f"{text} {listed(names)}." if names else ""

    def sheet(self, name: str, title: str, *, landscape: bool = False, width: int = 74) -> Sheet:
        subtitle = self.title + (f". Amounts in {self.unit}." if self.unit else "")
        return self.document.sheet(name, title, subtitle, landscape=landscape, width=width)

    def table(
        self, sheet: Sheet, table: Table, title: str, note: str = "", lacking: Sequence[str] = ()
    ) -> Placed:
        """`lacking` names the segments that its total leaves out."""
        if lacking:
            note = f"Without {listed(lacking)}. {note}"
        placed = sheet.table(table, title, note)
        block, rows = placed.block, table.rows()
        if lacking and placed.has_total:
            rows[-1][0], last = INCOMPLETE, block.top + block.height - 1
            for column in range(block.left, block.left + block.width):
                content, look = sheet.page.cells[last, column]
                shown = INCOMPLETE if column == block.left else content
                sheet.put(last, column, shown, look.but(colour=style.RED))
        self.tables.append(Printed(sheet.name, title, block.top, block.left, rows))
        return placed

    def wording(self) -> list[Wording]:
        """All else that has been written so far."""
        figures, rows = figure_cells(self.tables), defaultdict(list)
        for name, sheet in self.document.sheets.items():
            for row, column in sorted(sheet.page.cells):
                if (name, row, column) not in figures:
                    rows[name, row].append(sheet.page.cells[row, column][0])
            for row, pieces in sheet.page.lines.items():
                rows[name, row] += [piece.content for piece in pieces]
        return [
            Wording(*place, [c for c in cells if isinstance(c, float | str) and str(c).strip()])
            for place, cells in rows.items()
            if place not in self.to_fill_in
        ]


def emphasise(sheet: Sheet, placed: Placed, *rows: int) -> None:
    """Dress rows of a table's body like a total."""
    for row in rows:
        for place in placed.body[row, :].places():
            content, look = sheet.page.cells[place]
            sheet.put(*place, content, look.but(bold=True, fill=style.MIST))
