"""One number for each origin, such as a volume or a prior ultimate."""

from collections.abc import Sequence

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.reading.cells import capitalised, read_numbers
from xl_reserving.reading.grid import NOT_AVAILABLE, Cell, CellError, Grid
from xl_reserving.reading.numbers import is_number, shown
from xl_reserving.reading.options import Options
from xl_reserving.reading.origins import OriginFinder
from xl_reserving.reading.words import is_total

Place = tuple[int, int]


def read_vector(
    grid: Grid, origins: Triangle | Sequence[str], options: Options, *, blank: float | None = None
) -> Floats:
    """From a row or a column, with the origins' labels beside it or bare and oldest first.

    Titles, a header, a total and labelled values of other origins are passed over. An origin
    without a value gets `blank`, or is refused if that is None.
    """
    labels = origins.origins if isinstance(origins, Triangle) else origins
    filled = [
        (r, c) for r, row in enumerate(grid.rows) for c, cell in enumerate(row) if cell is not None
    ]
    places = _labelled(grid, filled, labels)
    if places is None:
        if getattr(origins, "newest_first", False):
            raise ReservingError(
                f"The triangle does not run oldest first, so the order of {grid.name} is not "
                "clear. Include the origins' labels beside the values."
            )
        places = _bare(grid, filled, labels, blank is not None)
    cells = [None if place is None else grid.rows[place[0]][place[1]] for place in places]

    def where(origin: int) -> str:
        place = places[origin]
        return f"{grid.address(*place) if place else grid.name} (origin {labels[origin]})"

    values = read_numbers(cells, options, where)
    for origin in np.flatnonzero(np.isnan(values)).tolist():
        if blank is not None or cells[origin] is not None:
            values[origin] = 0.0 if blank is None else blank
        elif places[origin]:
            raise ReservingError(f"{capitalised(where(origin))} is blank. Fill it in.")
        else:
            raise ReservingError(
                f"{grid.name} has no value for origin {labels[origin]}. It needs one for each "
                f"origin from {labels[0]} to {labels[-1]}, labelled as in the triangle."
            )
    return values


def _labelled(grid: Grid, filled: list[Place], labels: Sequence[str]) -> list[Place | None] | None:
    """Each origin's cell, if the range has a column or a row of labels with numbers beside it."""
    finder = OriginFinder(labels)
    found: list[tuple[int, bool, int, list[tuple[int, int]], list[int]]] = []
    for across in (False, True):
        lines: dict[int, dict[int, Cell]] = {}
        for r, c in filled:
            lines.setdefault(r if across else c, {})[c if across else r] = grid.rows[r][c]
        for line in sorted(lines)[:5]:
            matches = [
                (at, origin)
                for at, cell in lines[line].items()
                if (origin := finder.find(cell, grid.date1904)) is not None
            ]
            beside = [
                other
                for other in sorted(lines)
                if other > line and any(is_number(lines[other].get(at)) for at, _ in matches)
            ]
            # One value that happens to equal a label does not make its row or column labels.
            lone = len(labels) == 1 or (line == min(lines) and len(lines) == 2 != len(labels))
            if beside and (len(matches) > 1 or lone):
                found.append((len(matches), across, line, matches, beside))
    if not found:
        return None
    _, across, line, matches, beside = max(found, key=lambda entry: entry[0])

    def place(at: int, line: int) -> Place:
        return (line, at) if across else (at, line)

    if len(beside) > 1:
        first, second = (grid.address(*place(matches[0][0], other)) for other in beside[:2])
        raise ReservingError(
            f"{grid.name} has several values for each origin, as in {first} and {second}. "
            "Select only the labels and one value for each."
        )
    places: list[Place | None] = [None] * len(labels)
    for at, origin in matches:
        if places[origin] is not None:
            raise ReservingError(
                f"Origin {labels[origin]} appears a second time in "
                f"{grid.address(*place(at, line))}. Give each origin once."
            )
        places[origin] = place(at, beside[0])
    matched = dict(matches)
    for at in range(min(matched), max(matched)):
        (r, c), (row, column) = place(at, line), place(at, beside[0])
        label = grid.rows[r][c]
        part = label is None or finder.holding(label, grid.date1904) is not None
        if at not in matched and part and is_number(grid.rows[row][column]):
            raise ReservingError(
                f"The value in {grid.address(row, column)} "
                f"{'has no label' if label is None else 'is for a part of an origin'}. "
                "Give one value for each origin, summed over its parts."
            )
    return places


def _bare(
    grid: Grid, filled: list[Place], labels: Sequence[str], sparse: bool
) -> list[Place | None]:
    numbers = [(r, c) for r, c in filled if is_number(grid.rows[r][c])]
    rows, columns = {r for r, _ in numbers}, {c for _, c in numbers}
    if len(rows) > 1 and len(columns) > 1:
        r, c = numbers[0]
        raise ReservingError(
            f"{grid.name} must be one row or column of values, or that with the origins "
            f"{labels[0]} to {labels[-1]} beside it. It has other labels or further columns, from "
            f"{shown(grid.rows[r][c])} in {grid.address(r, c)}."
        )
    across = len(columns) > 1 or grid.height == 1
    r, c = numbers[0] if numbers else (0, 0)
    line = [(r, k) for k in range(grid.width)] if across else [(k, c) for k in range(grid.height)]
    beside = [(r, c) for r, c in filled if (r, c) not in numbers and is_total(grid.rows[r][c])]
    totals = {c if across else r for r, c in beside}
    kept = [(r, c) for r, c in numbers if (c if across else r) not in totals]
    if not kept and sparse:
        return [None] * len(labels)
    first, last = (line.index(kept[0]), line.index(kept[-1])) if kept else (0, -1)
    cells = [grid.rows[r][c] for r, c in line]
    if first and isinstance(cells[first - 1], CellError):
        return [*line[first - 1 : first - 1 + len(labels)]]  # For the caller to refuse.
    named = [
        p
        for p in filled
        if p not in numbers and (p[1] if across else p[0]) in range(first, last + 1)
    ]
    if len(kept) > 1 and sum(place not in line for place in named) >= len(kept):
        r, c = next(place for place in named if place not in line)
        raise ReservingError(
            f"The labels of {grid.name}, from {shown(grid.rows[r][c])} in {grid.address(r, c)}, are "
            f"not the triangle's origins, which run from {labels[0]} to {labels[-1]}."
        )
    start = max((k + 1 for k in range(first) if cells[k] is not None), default=0)
    if sparse and last - first + 1 < len(labels) and last < start + len(labels) <= len(line):
        return [*line[start : start + len(labels)]]
    if last - first + 1 != len(labels):
        after = line[last + 1 : last + 2]
        if after and (cell := grid.rows[after[0][0]][after[0][1]]) not in (None, NOT_AVAILABLE):
            raise ReservingError(
                f"{capitalised(grid.address(*after[0]))} holds {shown(cell)}, which is not a number."
            )
        raise ReservingError(
            f"{grid.name} has {last - first + 1} values, but there are {len(labels)} origins, "
            f"{labels[0]} to {labels[-1]}. Give one for each, or include the origins' labels."
        )
    return [*line[first : last + 1]]
