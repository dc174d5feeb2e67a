"""Simulated amounts, a column for each segment."""

import re

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.reading.cells import capitalised, read_numbers
from xl_reserving.reading.grid import Cell, Grid
from xl_reserving.reading.numbers import is_number
from xl_reserving.reading.options import Options

MOST_SEGMENTS = 500
_SAMPLE = 100


def read_paths(grid: Grid, options: Options) -> tuple[list[str], Floats]:
    """The names, and the amounts by segment and path. Columns without a header are numbered."""
    if grid.width > MOST_SEGMENTS:
        raise ReservingError(
            f"{capitalised(grid.name)} has over {MOST_SEGMENTS} columns. Give a column for each "
            "segment and a row for each path."
        )
    numbered = [r for r, row in enumerate(grid.rows) if any(map(is_number, row))]
    if len(numbered) < 2:
        raise ReservingError(f"{capitalised(grid.name)} needs a row of amounts for each path.")
    first, last = numbered[0], numbered[-1]
    first += _is_header(grid, first, last)
    header = grid.rows[first - 1] if first else [None] * grid.width
    names, outcomes = list[str](), []
    for c in range(grid.width):
        cells = grid.column(c)[first : last + 1]
        if all(cell is None for cell in cells):
            continue
        amounts = read_numbers(cells, options, lambda at, c=c: grid.address(first + at, c))  # type: ignore[misc]
        if np.isnan(amounts).any():
            blank = grid.address(first + int(np.isnan(amounts).argmax()), c)
            raise ReservingError(f"{capitalised(blank)} is blank. Give all segments as many paths.")
        names.append(_text(header[c] or len(names) + 1))
        outcomes.append(amounts)
    return names, np.array(outcomes)


def _is_header(grid: Grid, top: int, last: int) -> bool:
    """Is the first row with a number one of names, such as years or the segments' numbers?"""
    if last - top < 2 or (top and any(grid.rows[top - 1][1:] or grid.rows[top - 1])):
        return False  # Too few rows, or the names stand above it.
    cells = [cell for cell in grid.rows[top] if cell is not None]
    if not all(_could_be_label(cell) for cell in cells if is_number(cell)):
        return False
    below = [cell for row in grid.rows[top + 1 : top + 1 + _SAMPLE] for cell in row if cell]
    texts_over_numbers = all(isinstance(cell, str) for cell in cells) and float in map(type, below)
    unlike_the_paths = 10 * sum(map(_could_be_label, below)) < len(below)
    return texts_over_numbers or unlike_the_paths or not all(map(is_number, cells))


def _could_be_label(cell: Cell) -> bool:
    return bool(re.fullmatch(r"[1-9]\d?|(19|20)\d\d", _text(cell)))


def _text(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()
