"""A grid to a `Triangle`.

`wide` leads the way: `frame` finds the amounts and their labels, `orientation` turns them the usual
way round, `shape` places them in time, and `gaps` refuses what does not fit. `clean` is a short cut
past all of them, and `records` serves a table with a row for each amount.
"""

from dataclasses import replace

import numpy as np

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.triangle import Triangle, counting
from xl_reserving.reading.book import Book
from xl_reserving.reading.files import data_sheet
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.options import Options
from xl_reserving.reading.options import input_keys as keys
from xl_reserving.reading.origins import OriginFinder
from xl_reserving.reading.triangles.clean import read_clean
from xl_reserving.reading.triangles.records.building import build_triangle
from xl_reserving.reading.triangles.records.fields import Built, extract_table, find_records
from xl_reserving.reading.triangles.records.movements import asked_for
from xl_reserving.reading.triangles.result import ReadTriangle, month_text
from xl_reserving.reading.triangles.wide import read_wide

__all__ = ["ReadTriangle", "find_triangle", "read_companion", "read_records", "read_triangle"]


def read_triangle(grid: Grid, options: Options) -> ReadTriangle:
    triangle = read_clean(grid, options)
    if triangle is None:
        table = find_records(grid, options)
        triangle = read_wide(grid, options) if table is None else build_triangle(table)
    # Every check and every run shows a triangle's notes.
    return replace(triangle, notes=(*triangle.notes, *options.notes)) if options.notes else triangle


def read_records(grid: Grid, options: Options) -> ReadTriangle:
    """The triangle of a table that must be records."""
    return build_triangle(extract_table(grid, options))


def read_companion(
    grid: Grid, options: Options, first: Triangle, holds: Built | None = None
) -> ReadTriangle:
    """A second triangle, such as the paid one, which must have the first one's origins and shape.

    If either has no labels, the rows are matched in order, and the first one's labels apply.
    `holds` is what to build if the range is an extract, since the option amount is the first one's.
    """
    table = find_records(grid, options) if holds else None
    if table is None or holds is None:
        second = read_triangle(grid, options)
    else:
        second = build_triangle(asked_for(table, holds))
        if second.latest.any() and np.array_equal(second.values, first.values, equal_nan=True):
            raise ReservingError(
                f"The records of {grid.name} give the same amounts as the first triangle. Say in the "
                "option amount what the first one is, such as amount=incurred; or build each with "
                "TRI_FROM_RECORDS."
            )
    mend = "Both triangles need the same origins, development periods and valuation date."
    if not (_is_numbered(first) or _is_numbered(second)):
        for one, other, has in ((first, second, "lacks"), (second, first, "has a further")):
            finder = OriginFinder(other.origins)
            for origin in one.origins:
                if finder.find(origin) is None:
                    raise ReservingError(f"{grid.name} {has} origin {origin}. {mend}")
    if second.values.shape != first.values.shape:
        raise ReservingError(
            "{} has {} origins by {} columns, but the first triangle has {} by {}. {}".format(
                grid.name, *second.values.shape, *first.values.shape, mend
            )
        )
    for k in np.flatnonzero(second.age != first.age)[:1]:
        raise ReservingError(
            f"Origin {first.origins[k]} has reached column {second.age[k] + 1} in {grid.name}, but "
            f"column {first.age[k] + 1} in the first triangle. {mend}"
        )
    if first.valuation and second.valuation:
        if (first.valuation, first.step_months) != (second.valuation, second.step_months):
            raise ReservingError(
                f"{grid.name} runs to {month_text(second.valuation)} in steps of {second.step_months} "
                f"months, the first triangle to {month_text(first.valuation)} in steps of "
                f"{first.step_months}. {mend}"
            )
    elif second.valuation and (second.step_months, second.short_months) != (
        first.step_months,
        first.short_months,
    ):
        raise ReservingError(
            f"The labels of {grid.name} show other periods than the first triangle, which has no "
            "dates. Include the first triangle's labels too."
        )
    timing = (
        "origins",
        "developments",
        "reached",
        "step_months",
        "origin_months",
        "valuation",
        "short_months",
    )
    return replace(second, **{name: getattr(first, name) for name in timing})


def _is_numbered(triangle: Triangle) -> bool:
    return triangle.origins == counting(len(triangle.origins))


def find_triangle(book: Book, options: Options) -> Grid:
    """The one sheet that holds a triangle. Sheets of premiums or notes beside it do not count."""
    try:
        return data_sheet(book)
    except ReservingError:
        lenient = Options({keys.VALUES.name: "cumulative"}) | options
        sheets = [name for name in book.sheets if _may_hold_triangle(book, name, lenient)]
        if len(sheets) != 1:
            raise
    return book.sheets[sheets[0]]


def _may_hold_triangle(book: Book, sheet: str, options: Options) -> bool:
    grid = book.sheets[sheet]
    try:
        triangle = read_triangle(grid, options)
    except ReservingError:
        # A triangle with a fault must be refused, and not lose to a sound one on another sheet.
        widths = {sum(isinstance(cell, float) for cell in row) for row in grid.rows[:100]}
        return len(widths - {0}) > 2
    return bool(triangle.age.min() < triangle.age.max())
