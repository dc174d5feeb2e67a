"""Simulated amounts, a column for each segment."""

import re
from itertools import pairwise

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.reading.cells import capitalised, read_numbers
from xl_reserving.reading.grid import Cell, Grid, cell_text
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
        names.append(cell_text(header[c] or len(names) + 1))
        outcomes.append(amounts)
    return names, np.array(outcomes)


def _is_header(grid: Grid, top: int, last: int) -> bool:
    """Is the first row with a number one of names, such as years or the segments' numbers?"""
    row = grid.rows[top]
    texts = [cell_text(cell) for cell in row if cell is not None]
    if last - top < 2 or not all(text.isdecimal() for text in texts if is_number(text)):
        return False
    years = [int(text) for text in texts if re.fullmatch(r"(19|20)\d\d", text)]
    if len(years) > 1 and {abs(b - a) for a, b in pairwise(years)} == {1}:
        return True
    if top and any(grid.rows[top - 1][1:] or grid.rows[top - 1]):
        return False  # The names stand above it.
    if not all(map(is_number, texts)):
        return True
    columns = zip(row, *grid.rows[top + 1 : top + 1 + _SAMPLE], strict=True)
    unlike = [_is_unlike(cell, paths) for cell, *paths in columns if cell is not None]
    return all(unlike) and len(set(texts)) == len(texts)


def _is_unlike(cell: Cell, paths: list[Cell]) -> bool:
    """Is this whole number text above numbers, or far outside the amounts below it?"""
    amounts = [amount for amount in paths if isinstance(amount, float)]
    if not amounts or isinstance(cell, str):
        return bool(amounts)
    if not isinstance(cell, float) or cell == 0 or 2 * len(set(amounts)) < len(amounts):
        return False  # Where amounts repeat, as under a limit, a rare one is no name.
    low, high = min(amounts), max(amounts)
    small = cell < 100 and not any(amount.is_integer() for amount in amounts)
    return small or not 2 * low - high <= cell <= 2 * high - low
