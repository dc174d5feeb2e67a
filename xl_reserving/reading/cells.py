"""Runs of cells to numbers and dates. The spelling is settled for the whole run, not cell by cell."""

from collections.abc import Callable, Sequence

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.reading.grid import Cell, Grid
from xl_reserving.reading.numbers import (
    Mark,
    is_dash,
    mark_by_groups,
    marks_shown,
    parse_number,
    why_no_number,
)
from xl_reserving.reading.options import Options
from xl_reserving.reading.options.input_keys import DECIMAL


def decimal_mark(cells: Sequence[Cell], options: Options) -> Mark | None:
    """The decimal separator of the numbers held as text, if the option or the cells show it."""
    if given := options[DECIMAL]:
        return given
    texts = {cell.strip() for cell in cells if isinstance(cell, str)}
    if marks := marks_shown(texts):
        return marks.pop() if len(marks) == 1 else None
    return mark_by_groups(cells)


def read_numbers(
    cells: Sequence[Cell], options: Options, address: Callable[[int], str], mark: Mark | None = None
) -> Floats:
    """NaN for a blank or a dash. Anything else that is no number is refused, by its `address`."""
    if set(map(type, cells)) <= {float, type(None)}:
        return np.array(cells, dtype=np.float64)
    mark = decimal_mark(cells, options) or mark
    known: dict[str, float | None] = {}

    def number(place: int, cell: Cell) -> float | None:
        if cell is None or isinstance(cell, float):
            return cell
        if isinstance(cell, str) and cell not in known:
            known[cell] = np.nan if is_dash(cell) else parse_number(cell, mark)
        value = known[cell] if isinstance(cell, str) else None
        if value is None:
            raise ReservingError(f"{capitalised(address(place))} {why_no_number(cell)}")
        return value

    return np.array([number(place, cell) for place, cell in enumerate(cells)], dtype=np.float64)


def grid_numbers(grid: Grid, options: Options) -> Floats:
    """Every cell of a range as a number, in the range's shape; NaN for a blank."""
    cells = [cell for row in grid.rows for cell in row]
    numbers = read_numbers(cells, options, lambda place: grid.address(*divmod(place, grid.width)))
    return numbers.reshape(grid.height, grid.width)


def capitalised(address: str) -> str:
    """An address at the start of a sentence. A sheet's name keeps its spelling."""
    return address if "!" in address else address[:1].upper() + address[1:]
