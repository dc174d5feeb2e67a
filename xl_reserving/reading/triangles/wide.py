"""A triangle laid out in rows and columns."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.triangle import counting
from xl_reserving.engine.core.wording import listed
from xl_reserving.reading import dates
from xl_reserving.reading.grid import Cell, Grid
from xl_reserving.reading.limits import MOST_PERIODS
from xl_reserving.reading.numbers import is_number, shown, why_no_number
from xl_reserving.reading.options import Options
from xl_reserving.reading.options import input_keys as keys
from xl_reserving.reading.periods import index_of
from xl_reserving.reading.triangles import labels
from xl_reserving.reading.triangles.amounts import cumulative
from xl_reserving.reading.triangles.block import Block
from xl_reserving.reading.triangles.frame import Frame
from xl_reserving.reading.triangles.gaps import known_values
from xl_reserving.reading.triangles.labels import Ages, Origins
from xl_reserving.reading.triangles.oddities import with_oddities
from xl_reserving.reading.triangles.orientation import (
    calendar_slope,
    is_nearly_calendar,
    ordered_origins,
    oriented,
)
from xl_reserving.reading.triangles.result import ReadTriangle, month_text, where_read
from xl_reserving.reading.triangles.shape import Shape, by_calendar, by_development
from xl_reserving.reading.triangles.view import too_large
from xl_reserving.reading.words import says_increments

_DAY = re.compile(r"\b\d{1,4}[-./]\d\d?[-./]\d{2,4}\b|\b\d\d\.? [^\W\d]{3,9} \d{4}\b")


def read_wide(grid: Grid, options: Options) -> ReadTriangle:
    frame = oriented(grid, options)
    _refuse_titled_increments(frame, options)
    block = Block.of(frame, options)
    for place, cell in enumerate(block.cells):
        if isinstance(cell, str) and np.isnan(block.numbers[place]) and is_number(cell):
            where = block.address(*divmod(place, len(frame.columns)))
            raise ReservingError(f"The amount in {where} is text: the cell {why_no_number(cell)}")
    origins, order = ordered_origins(block, options)
    block = block.arranged(block.places[order])
    shape = _shape(block, origins, options)
    values, kept, notes = known_values(shape, origins.names, options)
    _refuse_lost_origin(shape, origins, int(kept[-1]) + 1)
    names = [origins.names[k] for k in kept]
    developments = shape.developments[: values.shape[1]]
    if max(values.shape) > MOST_PERIODS:
        raise too_large(grid)
    values, remarks, odd = cumulative(values, options, grid.name)

    rows, columns = frame.rows, frame.columns
    last_row = max(rows[order[k]] for k in kept)
    last_column = (
        columns[-1] if shape.block.places.shape[1] != len(columns) else columns[values.shape[1] - 1]
    )
    span = frame.view.address_at(rows[0], columns[0]), frame.view.address_at(last_row, last_column)
    newest_first = bool(order[0] > order[-1])
    layout = [
        *(["Each origin is a column."] if frame.view.transposed else []),
        *(["The newest origin comes first."] if newest_first else []),
        *([f"Passed over: {listed(frame.passed_over, 6)}."] if frame.passed_over else []),
    ]
    triangle = ReadTriangle(
        values,
        tuple(names),
        tuple(developments),
        shape.reached[kept],
        shape.step,
        shape.origin_months,
        shape.valuation,
        shape.short,
        (*frame.notes, *notes, *_title_notes(frame, shape, options), *odd),
        (
            where_read(*span, frame.origins is not None, frame.header is not None),
            *layout,
            *shape.remarks,
            *remarks,
        ),
        tuple(origins.periods[k] for k in kept) if origins.periods else None,
        bool((np.diff(order) != 1).any()),
    )
    return with_oddities(triangle)


def _refuse_lost_origin(shape: Shape, origins: Origins, following: int) -> None:
    """A label after the last amounts is an origin to come, unless its whole period is over."""
    periods = (origins.periods or [])[following:]
    if periods and shape.valuation and periods[0].end <= shape.valuation:
        raise ReservingError(
            f"Origin {origins.names[following]} has no amounts, because the columns begin at "
            f"development {shape.developments[0]}. Include the earlier columns; or leave its row "
            "out, and reserve it apart."
        )


def _titles(frame: Frame) -> Iterator[tuple[int, int, Cell]]:
    """The cells above the amounts that begin no further right than they do."""
    view = frame.view
    for r, row in enumerate(view.cells[: bisect_left(view.rows, frame.rows[0])]):
        yield from ((r, c, x) for c, x in enumerate(row) if view.columns[c] <= frame.columns[0])


def _refuse_titled_increments(frame: Frame, options: Options) -> None:
    """A long tail's first increments rise, so their look does not always give them away."""
    for r, c, cell in _titles(frame):
        if says_increments(cell) and keys.VALUES not in options:
            raise ReservingError(
                f"The title in {frame.view.address(r, c)} is {shown(cell)}. Give the option "
                "values=incremental, or values=cumulative if the amounts are not increments."
            )


def _title_notes(frame: Frame, shape: Shape, options: Options) -> list[str]:
    """Years and a header of 1, 2, 3 say December, whatever date the title gives."""
    if shape.valuation is None or shape.short or keys.VALUATION in options:
        return []
    view, end = frame.view, index_of(shape.valuation)
    for r, c, cell in _titles(frame):
        texts = _DAY.findall(cell) if isinstance(cell, str) else []
        days = [day for text in texts for day in dates.date_readings(text).values()]
        days += [cell.date()] if isinstance(cell, datetime) else []
        for month in filter(None, map(dates.month_closed_by, days)):
            if end - shape.step < index_of(month) < end:
                return [
                    f"The title in {view.address(r, c)} names {month_text(month)}, but the latest "
                    f"diagonal was read as of {month_text(shape.valuation)}. If only it is short, "
                    f"give valuation={month_text(month)}; if all diagonals end in that month, "
                    "head the columns with their ages in months."
                ]
    return []


def _shape(block: Block, origins: Origins, options: Options) -> Shape:
    header, layout = block.frame.header, options[keys.LAYOUT]
    count, width = block.places.shape
    places = np.array(origins.places or range(count))
    back = places[-1] - places
    dated = header is not None and labels.is_dated(header.cells[0])
    if header and dated and origins.periods and layout != "development":
        return by_calendar(block, origins, header, options)
    ages = Ages(list(counting(width)), list(range(width)))
    if header and dated:
        periods = labels.read_periods(header, options)
        ages = replace(ages, step=periods[0].months if periods else None)
    elif header:
        ages = labels.read_ages(header)
    block = block.arranged(block.places[:, ages.order])
    slope = None if layout == "development" else calendar_slope(block.values, places - places[0])
    if layout == "calendar" and slope is None:
        raise options.refusal(
            keys.LAYOUT,
            "each origin's amounts must begin in its own period's column, or both be labelled with dates.",
        )
    if (
        not slope
        and layout != "development"
        and (
            is_nearly_calendar(block.values)
            or (not origins.places and is_nearly_calendar(block.values[::-1]))
        )
    ):
        raise ReservingError(
            f"The rows from {block.address(0, 0)} on begin in different columns, as under calendar "
            "periods, but not each in its own. Label the rows and columns with their periods; or, if "
            "the columns are development periods, give the option layout=development."
        )
    if slope:
        block = block.shifted((places - places[0]) * slope, width)
    shape = by_development(block, origins, back, ages, options)
    if slope:
        shape.remarks.append("The columns are calendar periods, and were shifted to development.")
    return shape
