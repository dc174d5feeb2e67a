"""Closings made of plain rows, in memory or in a template, and a user who edits workbooks."""

import openpyxl

from tests.shared import rows_of
from xl_reserving import functions
from xl_reserving.engine.closing.close import close
from xl_reserving.layouts import closing as layout
from xl_reserving.reading.closing.blocks import Sheets
from xl_reserving.reading.closing.closing import read_closing
from xl_reserving.reading.closing.record import Inputs, Record
from xl_reserving.reading.grid import Grid, as_grid
from xl_reserving.reading.options import read_options
from xl_reserving.reports.closing.template import write_template
from xl_reserving.resources import EXAMPLES

CURVE = [[1, 0.02], [2, 0.024], [5, 0.03], [30, 0.033]]
SST = [[maturity, rate - 0.005] for maturity, rate in CURVE]
IFRS = [[maturity, rate + 0.004] for maturity, rate in CURVE]
SELECTION = [
    "Origin",
    "Premium",
    "Triangle",
    "Method",
    "Loss ratio",
    "Manual ultimate",
    "Quota share",
]
EVENTS = ["Event", "Origin", "Ultimate", "CV", "Priority", "Limit", "Share", "Pattern", "Reason"]
HISTORY = ["Event", "Year", "Paid", "Reserve"]


def example(name):
    return rows_of(EXAMPLES / f"{name}.csv")


PAID, LONG = example("handbook"), example("long_tail")
INCURRED = [
    PAID[0],
    *([r[0], *(c and c + 900 - 150 * k for k, c in enumerate(r[1:]))] for r in PAID[1:]),
]


def with_hail(amounts):
    """The handbook's triangle, with these payments to date added to origin 2024."""
    return [
        [r[0], r[1] + amounts[0], r[2] + amounts[1], *r[3:]] if r[0] == 2024 else r for r in PAID
    ]


def hail(cv=0.5, history=(["Hail", 2024, 2000, 0], ["Hail", 2025, 1000, 0])):
    row = ["Hail", 2024, 5000, cv, 4500, 1500, 0.8, "40% 20% 30% 10%", "adjusters"]
    return {layout.EVENTS: [EVENTS, row], layout.EVENT_HISTORY: [HISTORY, *history]}


def general(valuation=2025, curve=CURVE, correlations=(), **settings):
    rates = [[m, r, s[1], i[1]] for (m, r), s, i in zip(curve, SST, IFRS, strict=True)]
    return {
        layout.SETTINGS: list({"valuation": valuation, "paths": 4000, **settings}.items()),
        layout.CURVES: [["Maturity", "Solvency II", "SST", "IFRS 17"], *rates],
        layout.CORRELATIONS: list(correlations),
    }


def segment(paid, incurred=(), judgement=(), selection=None, blocks=None, **settings):
    """`judgement` has pairs of a target and options; `selection` has dicts by header, by origin."""
    rows = [
        [origin, *(own.get(header) for header in SELECTION[1:]), "as decided"]
        for origin, own in (selection or {}).items()
    ]
    return {
        layout.SEGMENT_SETTINGS: list({"solvency_segment": 1, **settings}.items()),
        layout.JUDGEMENT: [["Applies to", "Options", "Reason"], *([*j, "why"] for j in judgement)],
        layout.SELECTION: [[*SELECTION, "Reason"], *rows],
        layout.PAID: paid,
        layout.INCURRED: list(incurred),
        **(blocks or {}),
    }


def inputs(own, segments, last_year=None, options=""):
    def grids(blocks, names, sheet):
        rows = {name: as_grid(blocks.get(name) or [[None]], name).rows for name in names}
        return {name: Grid(r, f"the block '{name}'", sheet, (0, 0)) for name, r in rows.items()}

    sheets = Sheets(
        grids({layout.SIGMAS: [["Segment", "Sigma"]], **own}, layout.GENERAL, "Closing"),
        {name: grids(blocks, layout.SEGMENT, name) for name, blocks in segments.items()},
    )
    return Inputs(sheets, read_options(options), last_year)


def closed(own, segments, last_year=None, options=""):
    return close(read_closing(inputs(own, segments, last_year, options), "test.xlsx"))


def stored(own, segments, last_year=None):
    memory = closed(own, segments, last_year).memory
    return Record("0", inputs(own, segments), memory)


def alone(blocks, **settings):
    """The results of a closing's only segment, which must have a reserve."""
    result = closed(general(**settings), {"Motor": blocks})
    assert result.segments[0].valuation, result.checks
    return result.segments[0]


def findings(result, status):
    return [f"{c.segment}: {c.subject}. {c.finding}" for c in result.checks if c.status == status]


def template(path, own, segments):
    def cells(blocks):
        return {name: as_grid(rows, name).rows for name, rows in blocks.items() if rows}

    write_template(functions, cells(own), {n: cells(b) for n, b in segments.items()}).save(path)
    return path


def table(path, sheet, title):
    """A table of the results as {row label: {header: value}}, read with openpyxl."""
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    rows = [row[1:] for row in book[sheet].iter_rows(values_only=True)]
    book.close()
    start = next(r for r, row in enumerate(rows) if row and row[0] == title)
    top = next(
        r for r in range(start + 1, len(rows)) if len(rows[r]) > 1 and rows[r][1] is not None
    )
    found = {}
    for row in rows[top + 1 :]:
        if not row or row[0] is None:
            break
        found[row[0]] = {h: cell for h, cell in zip(rows[top][1:], row[1:], strict=False) if h}
    return found


def texts(path, sheet):
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    found = [
        c for row in book[sheet].iter_rows(values_only=True) for c in row if isinstance(c, str)
    ]
    book.close()
    return "\n".join(found)


def find(sheet, text):
    """The first cell of an openpyxl sheet with this value."""
    return next(cell for row in sheet.iter_rows(max_col=60) for cell in row if cell.value == text)


def paste(sheet, block, rows):
    corner = find(sheet, layout.caption(block))
    for r, row in enumerate(rows, 1):
        for c, value in enumerate(row):
            corner.offset(r, c).value = value


def enter(sheet, label, value):
    find(sheet, label).offset(0, 1).value = value
