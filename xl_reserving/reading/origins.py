"""Finding the origin that a user means."""

import re
from collections.abc import Sequence
from datetime import timedelta

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.reading.dates import parse_date
from xl_reserving.reading.grid import Cell, CellError, Grid
from xl_reserving.reading.numbers import parse_number, shown
from xl_reserving.reading.periods import Period, parse_period, periods_of, split_year

TOTAL = -1
"""The place of the total, in values by origin that end with it."""
_TOTAL_WORDS = {"total", "gesamt", "summe"}


def squeezed(label: str) -> str:
    """Lists of options leave out a label's own spaces, and letter case does not matter."""
    return re.sub(r"\s+", "", label).casefold()


class OriginFinder:
    """Knows an origin by its label, by another spelling of its period, or by its first or last day."""

    def __init__(self, origins: Sequence[str]) -> None:
        self.origins = origins
        self.places = {squeezed(origin): place for place, origin in enumerate(origins)}

    @cached_property
    def periods(self) -> dict[Period, int]:
        periods = periods_of(self.origins) or []
        return {period: place for place, period in enumerate(periods)}

    def holding(self, cell: Cell, date1904: bool = False) -> int | None:
        """The origin in whose period a date lies."""
        day = parse_date(cell, None, date1904)
        month = day.year * 12 + day.month - 1 if day else -1
        return next((k for p, k in self.periods.items() if 0 <= month - p.start < p.months), None)

    def find(self, cell: Cell, date1904: bool = False) -> int | None:
        if isinstance(cell, bool | CellError | None):
            return None
        place = self.places.get(squeezed(cell) if isinstance(cell, str) else shown(cell))
        if place is not None:
            return place
        if isinstance(cell, str) and (number := parse_number(cell, None)) is not None:
            return self.find(number, date1904)
        if day := parse_date(cell, None, date1904):
            # Any amount could be a serial number, so a date must be a period's first or last day.
            start, after = day.year * 12 + day.month - 1, day + timedelta(1)
            for period, place in self.periods.items():
                last = after.day == 1 and start == period.start + period.months - 1
                if last or (day.day == 1 and start == period.start):
                    return place
            return self.places.get(day.isoformat())
        readings = (parse_period(cell), split_year(cell))
        return next((self.periods[p] for p in readings if p in self.periods), None)


def find_origin(cell: Cell, origins: Sequence[str], *, date1904: bool = False) -> int | None:
    """The place of the origin with this label, if there is one."""
    return OriginFinder(origins).find(cell, date1904)


def unknown_origin(typed: object, origins: Sequence[str]) -> str:
    label = typed if isinstance(typed, str) else shown(typed)
    return f"There is no origin {label}. The origins run from {origins[0]} to {origins[-1]}."


def read_origins(grid: Grid, origins: Sequence[str]) -> list[list[int | None]]:
    """For each cell: an origin's place, `TOTAL`, or None for a blank."""
    finder = OriginFinder(origins)

    def place(row: int, column: int, cell: Cell) -> int | None:
        if cell is None:
            return None
        where = f" ({grid.address(row, column)})" if grid.corner or grid.height > 1 else ""
        if isinstance(cell, CellError):
            raise ReservingError(f"The origin{where} is {cell}. Mend that cell.")
        found = finder.find(cell, grid.date1904)
        if found is not None:
            return found
        if isinstance(cell, str) and squeezed(cell) in _TOTAL_WORDS:
            return TOTAL
        message = unknown_origin(cell, origins).replace(". ", f"{where}. ", 1)
        if isinstance(cell, str) and "=" in cell:
            message += " Options come after the origin: leave the origin empty to give only them."
        raise ReservingError(message)

    return [[place(r, c, cell) for c, cell in enumerate(row)] for r, row in enumerate(grid.rows)]
