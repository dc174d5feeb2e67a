"""A table of weights and manual ultimates to the `Choice` among the methods."""

import re

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods.one_triangle.selection import Choice
from xl_reserving.reading.cells import capitalised, read_numbers
from xl_reserving.reading.grid import Cell, Grid
from xl_reserving.reading.methods import find_method, nearest_method
from xl_reserving.reading.numbers import is_number, shown
from xl_reserving.reading.options import Options
from xl_reserving.reading.origins import OriginFinder, unknown_origin
from xl_reserving.reading.words import header_key, is_total

_MANUAL, _METHOD, _ORIGIN = "manual", "method", "origin"
_ROLES = dict.fromkeys(("manual", "manualultimate", "manuell", "manuellerendschaden"), _MANUAL)
_ROLES |= dict.fromkeys(("method", "methode", "verfahren"), _METHOD)


def read_choice(grid: Grid, triangle: Triangle, options: Options) -> Choice:
    """Under a row of headers, a row for each origin: labelled in the first column, or oldest first.

    A column is headed by a method and holds its weights, or `Method` and holds one method's name,
    or `Manual ultimate`.
    """
    header, columns = _headers(grid, OriginFinder(triangle.origins))
    rows = _rows(grid, header, columns, triangle)

    def numbers(column: int) -> Floats:
        cells = [None if row is None else grid.rows[row][column] for row in rows]
        return read_numbers(cells, options, lambda origin: grid.address(rows[origin] or 0, column))

    weights = {name: np.nan_to_num(numbers(c)) for name, c in columns.items() if find_method(name)}
    for origin, row in enumerate(rows):
        if _METHOD in columns and row is not None and (cell := grid.rows[row][columns[_METHOD]]):
            name = _method(cell, grid.address(row, columns[_METHOD]))
            weights.setdefault(name, np.zeros(len(rows)))[origin] += 1.0
    return Choice(weights, numbers(columns[_MANUAL]) if _MANUAL in columns else None)


def _role(cell: Cell) -> str | None:
    if not isinstance(cell, str):
        return None
    key = header_key(cell, units=False)
    if re.search("reserv|ibnr|rückst", cell, re.IGNORECASE) and _ROLES.get(key) == _MANUAL:
        raise ReservingError(
            f"The column {shown(cell)} would be taken for ultimates. Add the latest amounts to it, "
            "and head it Manual ultimate."
        )
    return _ROLES.get(key) or find_method(key)


def _method(cell: Cell, address: str) -> str:
    if name := find_method(str(cell)):
        return name
    raise ReservingError(
        f"{capitalised(address)} holds {shown(cell)}, which is no method. "
        f"Did you mean '{nearest_method(str(cell))}'?"
    )


def _headers(grid: Grid, finder: OriginFinder) -> tuple[int, dict[str, int]]:
    header = next((r for r, row in enumerate(grid.rows) if any(map(_role, row))), None)
    if header is None:
        raise ReservingError(
            f"{grid.name} has no row of headers. Head each column of weights with its method, such "
            "as chain_ladder or bf, and a column of ultimates with Manual ultimate."
        )
    columns: dict[str, int] = {}
    for c, cell in enumerate(grid.rows[header]):
        role = _role(cell)
        filled = {
            r: x for r in range(header + 1, grid.height) if (x := grid.rows[r][c]) is not None
        }
        if role is None and filled and not is_total(cell):
            found = {finder.find(x, grid.date1904) for x in filled.values()} - {None}
            if not columns or (_ORIGIN not in columns and len(found) > max(len(filled) / 2, 1)):
                role = _ORIGIN
            elif any(is_number(x) or find_method(str(x)) for x in filled.values()):
                if cell is None:
                    raise ReservingError(
                        f"{capitalised(grid.address(min(filled), c))} stands in a column without a "
                        "header. Name its method."
                    )
                role = _method(cell, grid.address(header, c))
        if role is None:
            continue  # Empty, totals, or remarks.
        if role in columns:
            raise ReservingError(
                f"{shown(cell)} heads a second column in {grid.address(header, c)}. Give it once."
            )
        columns[role] = c
    return header, columns


def _rows(grid: Grid, header: int, columns: dict[str, int], triangle: Triangle) -> list[int | None]:
    """Each origin's row."""
    origins = triangle.origins
    entries = [c for role, c in columns.items() if role != _ORIGIN]
    body = range(header + 1, grid.height)
    filled = [r for r in body if any(grid.rows[r][c] is not None for c in entries)]
    if not filled:
        return [None] * len(origins)
    if _ORIGIN not in columns:
        if getattr(triangle, "newest_first", False):
            raise ReservingError(
                f"The triangle does not run oldest first, so the order of {grid.name} is not "
                "clear. Include the origins' labels as its first column."
            )
        if len(body) < len(origins) or filled[-1] > header + len(origins):
            count = len(body) if len(body) < len(origins) else filled[-1] - header
            raise ReservingError(
                f"{grid.name} has {count} rows under its headers, but there are {len(origins)} "
                f"origins, {origins[0]} to {origins[-1]}. Give a row for each, or include their labels."
            )
        return [*body[: len(origins)]]

    rows: list[int | None] = [None] * len(origins)
    finder = OriginFinder(origins)
    for r in filled:
        label, address = grid.rows[r][columns[_ORIGIN]], grid.address(r, columns[_ORIGIN])
        if is_total(label):
            continue
        origin = finder.find(label, grid.date1904)
        if label is None:
            raise ReservingError(
                f"{capitalised(address)} is blank. Name the row's origin, or clear it."
            )
        if origin is None:
            raise ReservingError(f"{capitalised(address)}: {unknown_origin(label, origins)}")
        if rows[origin] is not None:
            raise ReservingError(f"Origin {origins[origin]} appears a second time in {address}.")
        rows[origin] = r
    return rows
