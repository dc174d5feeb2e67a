"""The short way for a clean yearly triangle. It gives exactly what `read_wide` would."""

from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from xl_reserving.engine.core.arrays import Flags
from xl_reserving.engine.core.triangle import Month, Triangle, counting
from xl_reserving.reading.dates import FIRST_YEAR, LAST_YEAR
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.limits import MOST_PERIODS
from xl_reserving.reading.options import Options
from xl_reserving.reading.options import input_keys as keys
from xl_reserving.reading.periods import Period
from xl_reserving.reading.triangles.amounts import cumulative
from xl_reserving.reading.triangles.labels import are_ages, are_counts, are_periods
from xl_reserving.reading.triangles.oddities import oddities
from xl_reserving.reading.triangles.result import ASSUMED_YEARS, ReadTriangle, where_read
from xl_reserving.reading.words import says_increments

_SHAPING = frozenset(
    key.name
    for key in (
        keys.VALUATION,
        keys.ORIGIN_PERIOD,
        keys.DEVELOPMENT_PERIOD,
        keys.LAYOUT,
        keys.LABELS,
        keys.BLANKS,
    )
)


class _Labels(NamedTuple):
    origins: tuple[str, ...]
    developments: tuple[str, ...]
    periods: tuple[Period, ...] | None = None
    valuation: Month | None = None


def read_clean(grid: Grid, options: Options) -> ReadTriangle | None:
    """None unless the range is a full staircase of numbers, bare or under years and ages, and blanks."""
    rows: Any = grid.rows
    if len(rows) > 2 * MOST_PERIODS or not _SHAPING.isdisjoint(options.given):
        return None
    width = len(rows[0])
    edge = 0 if type(rows[0][0]) is float else 1
    blanks = [row.count(None) for row in rows]
    count = len(rows) - edge - blanks.count(width)
    if not 3 <= count <= min(width - edge, MOST_PERIODS):
        return None
    if blanks[edge : edge + count] != [*range(width - edge - count, width - edge)]:
        return None
    first, amounts = [], []
    for k, row in enumerate(rows[edge : edge + count]):
        first.append(row[0])
        amounts += row[edge : edge + count - k]
    if [*map(type, amounts)] != [float] * len(amounts):
        return None
    if edge:
        labels = _years_and_ages(count, *first, *rows[0])
    elif _could_be_labels(rows[0][:count], first, grid.date1904):
        labels = None
    else:
        labels = _Labels(counting(count), counting(count))
    if labels is None:
        return None
    known, shape = _staircase(count)
    values = shape.values.copy()
    values[known] = amounts
    values, remarks, notes = cumulative(values, options, grid.name)
    triangle = ReadTriangle(
        values,
        labels.origins,
        labels.developments,
        shape.reached.copy(),
        valuation=labels.valuation,
        notes=partial(_notes, notes, values, labels),
        remarks=partial(_remarks, remarks, grid, edge, count),
        periods=labels.periods,
    )
    # A staircase need not work these out.
    latest = values[:, ::-1].diagonal().copy()
    vars(triangle).update(age=shape.age.copy(), has_link=shape.has_link.copy(), latest=latest)
    return triangle


def _notes(notes: list[str], values: np.ndarray, labels: _Labels) -> tuple[str, ...]:
    return (*notes, *oddities(values, labels.origins, labels.developments))


def _remarks(remarks: list[str], grid: Grid, edge: int, count: int) -> tuple[str, ...]:
    last = edge + count - 1
    where = where_read(grid.address(edge, edge), grid.address(last, last), bool(edge), bool(edge))
    return (where, *remarks) if edge else (where, ASSUMED_YEARS, *remarks)


@lru_cache(maxsize=64, typed=True)  # Else TRUE would pass for 1.
def _years_and_ages(count: int, *cells: Any) -> _Labels | None:
    """From the origins' cells, followed by the top row's."""
    years, (corner, *header) = cells[:count], cells[count:]
    if corner is not None and (type(corner) is not str or any(map(str.isdigit, corner))):
        return None
    if says_increments(corner):
        return None
    ages = tuple(header[: len(header) - header.count(None)])
    if len(ages) < count or set(map(type, years + ages)) != {float}:
        return None
    if (
        ages[:2] not in ((0, 1), (1, 2), (12, 24))
        or not FIRST_YEAR <= years[0] <= LAST_YEAR - count
    ):
        return None
    wanted_years = range(int(years[0]), int(years[0]) + count)
    wanted_ages = range(int(ages[0]), 2000, int(ages[1] - ages[0]))[: len(ages)]
    if years != tuple(wanted_years) or ages != tuple(wanted_ages):
        return None
    return _Labels(
        tuple(map(str, wanted_years)),
        tuple(map(str, wanted_ages[:count])),
        tuple(Period(12 * year, 12) for year in wanted_years),
        Month(wanted_years[-1], 12),
    )


def _could_be_labels(row: list[float], column: list[float], date1904: bool) -> bool:
    dated = (
        are_periods(column, date1904)
        or are_periods(row, date1904)
        or are_periods(row[:-1], date1904)
    )
    return dated or are_counts(column) or are_ages(row[:2])


@lru_cache(maxsize=16)
def _staircase(count: int) -> tuple[Flags, Triangle]:
    """The known cells, and a triangle of that shape."""
    known = np.tri(count, dtype=bool)[::-1].copy()
    return known, Triangle.of(np.where(known, 0.0, np.nan))
