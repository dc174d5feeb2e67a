"""Where things stand in a closing workbook: in blocks, each found by its caption.

A caption is a cell such as `■ Paid triangle`. Its block reaches down to the next row with a
caption, and across to the next caption in its own row. So rows can be inserted anywhere, and a
copy of a segment's sheet is a segment, with nothing to adjust.
"""

from collections.abc import Sequence
from typing import NamedTuple

MARK = "■"

SETTINGS = "Closing settings"
CURVES = "Yield curves"
CORRELATIONS = "Correlations"
SIGMAS = "Standard sigmas"
STANDARD_CORRELATIONS = "Standard correlations"
GENERAL = (SETTINGS, CURVES, CORRELATIONS, SIGMAS, STANDARD_CORRELATIONS)
"""Each stands once in the workbook."""

SEGMENT_SETTINGS = "Segment settings"
JUDGEMENT = "Judgement"
SELECTION = "Selection by origin"
PAID = "Paid triangle"
INCURRED = "Incurred triangle"
EVENTS = "Events"
TREATIES = "Treaties"
EVENT_HISTORY = "Event history"
CLAIMS = "Large claims"
INDEX = "Index"
ANNUITIES = "Annuities"
MORTALITY = "Mortality"
RECORDS = "Records"
LISTS = (EVENT_HISTORY, CLAIMS, RECORDS, INDEX, ANNUITIES, MORTALITY)
"""They stand side by side at the bottom, where they can grow."""
SEGMENT = (SEGMENT_SETTINGS, JUDGEMENT, SELECTION, PAID, INCURRED, EVENTS, TREATIES, *LISTS)
"""Each stands once on a segment's sheet, whose name is the segment's."""

LIVE_CHECKS = "Live checks"
LIVE_FIGURES = "Live figures"
LIVE = (LIVE_CHECKS, LIVE_FIGURES)
"""Formulas' results, which are never read."""
CHECK_LINES = 12
"""The rows of the live checks."""

RECORD = "Stored closing"
"""In results, the closing itself; in a rolled template, last year's. Its hash, then its text."""


class Printed(NamedTuple):
    """A table of the results, and where it was put."""

    sheet: str
    title: str
    top: int
    left: int
    rows: Sequence[Sequence[float | str | None]]


class Wording(NamedTuple):
    """What a row of the results holds beside its table's figures: tiles, labels and texts."""

    sheet: str
    row: int
    cells: Sequence[float | str]
    """From left to right, without the blank ones."""


def figure_cells(tables: Sequence[Printed]) -> set[tuple[str, int, int]]:
    """Sheet, row and column of all that stands under the tables' headers, right of their labels."""
    return {
        (table.sheet, table.top + r, table.left + c)
        for table in tables
        for r in range(1, len(table.rows))
        for c in range(1, len(table.rows[0]))
    }


def caption(block: str) -> str:
    return f"{MARK} {block}"
