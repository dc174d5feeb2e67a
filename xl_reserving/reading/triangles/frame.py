"""Where in a range the amounts and their labels stand, among titles, totals and notes."""

from dataclasses import dataclass, field
from itertools import pairwise

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.reading.grid import Cell, CellError
from xl_reserving.reading.numbers import shown
from xl_reserving.reading.options.input_keys import Labels as Given
from xl_reserving.reading.periods import parse_period
from xl_reserving.reading.triangles.body import (
    bare_columns,
    bare_rows,
    check_further_columns,
    earlier_origins,
    labelled_rows,
    omitted,
)
from xl_reserving.reading.triangles.edges import Kind, find_header, find_origins
from xl_reserving.reading.triangles.labels import (
    Labels,
    age_of,
    are_broken_labels,
    are_drifting_dates,
    are_fractions_of_years,
    are_mistyped_years,
    as_number,
)
from xl_reserving.reading.triangles.view import View, is_empty
from xl_reserving.reading.words import is_first_year


@dataclass
class Frame:
    view: View
    rows: list[int]
    """The range's rows that are origins. The last may have no amounts."""
    columns: list[int]
    origins: Labels | None
    header: Labels | None
    corner: str
    passed_over: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def find_frame(view: View, given: Given | None, *, omit_earlier: bool) -> Frame:
    if not any(number is not None for row in view.numbers for number in row):
        raise _no_amounts(view)
    top, columns = find_header(view, given)
    body = range(0 if top is None else top + 1, len(view.rows))
    left, kind = find_origins(view, body, columns[0] if columns else None, given)
    passed: list[str] = []
    if top is None:
        columns = list(range(0 if left is None else left + 1, len(view.columns)))
    elif left is not None and left < columns[0] - 1:
        header, age = view.cells[top], age_of(view.cells[top][columns[0]])
        if age and age[0] == 1 and is_first_year(header[columns[0] - 1]):
            columns.insert(0, columns[0] - 1)
            header[columns[0]] = 0.0
    notes: list[str] = []
    if left is None:
        rows = bare_rows(view, body, columns, passed)
    else:
        earlier = earlier_origins(view, body, columns, left)
        if earlier is not None:
            notes.append(omitted(view, earlier, left, allowed=omit_earlier))
        rows = labelled_rows(view, body, columns, left, kind, passed, earlier)
    if not any(view.amounts(r, columns) for r in rows):
        raise _no_amounts(view)
    if top is None:
        columns = bare_columns(view, rows, columns, passed)
    else:
        check_further_columns(view, top, rows, columns, left, passed)
    if given is None and (top is None or left is None):
        _refuse_if_doubtful(view, top, left, kind, rows, columns)

    def label_cells(places: list[tuple[int, int]]) -> Labels:
        cells = [view.cells[r][c] for r, c in places]
        return Labels(cells, lambda k: view.address(*places[k]), view.grid.date1904)

    corner = None if top is None or left is None else view.cells[top][left]
    frame = Frame(
        view,
        [view.rows[r] for r in rows],
        [view.columns[c] for c in columns],
        None if left is None else label_cells([(r, left) for r in rows]),
        None if top is None else label_cells([(top, c) for c in columns]),
        corner if isinstance(corner, str) else "",
        passed,
        notes,
    )
    _take_in_unlabelled_edges(frame)
    return frame


def _refuse_if_doubtful(
    view: View, top: int | None, left: int | None, kind: Kind, rows: list[int], columns: list[int]
) -> None:
    """Small whole numbers can be labels or claim counts. The shape must bear out that they are labels."""
    edges = {
        "header": top is None and [view.numbers[rows[0]][c] for c in columns],
        "origins": left is None and [view.numbers[r][columns[0]] for r in rows],
    }
    for what, numbers in edges.items():
        # The first cell may be the corner.
        runs = (numbers, numbers[1:]) if numbers else ()
        if any(are_broken_labels(run) or are_mistyped_years(run) for run in runs):
            raise ReservingError(
                f"The {what} from {view.address(rows[0], columns[0])} on seem{'s' * (what == 'header')} to "
                "lack a label, or to have a mistyped one. Mend it; or, if these are amounts, give the option labels."
            )
    for c in range(columns[0] + 1) if left is None else ():
        if are_fractions_of_years([view.numbers[r][c] for r in rows]):
            raise ReservingError(
                f"The column of {view.address(rows[0], c)} seems to hold months or quarters as decimal "
                "numbers. Write them as 2025-01 or 2025Q1; or, if these are amounts, give the option labels."
            )
        if are_drifting_dates([view.numbers[r][c] for r in rows]):
            raise ReservingError(
                f"The column of {view.address(rows[0], c)} seems to hold dates as numbers, but not of "
                "the same day in each year. Write the years; or, if these are amounts, give the option labels."
            )
    starts = [view.amounts(r, columns[:3]) for r in rows if view.amounts(r, columns)]
    if top is None and _begins_with_volume(starts):
        raise ReservingError(
            f"The column of {view.address(rows[0], columns[0])} exceeds the next in every row, as a "
            "premium would. Leave it out, or include a header. If it holds claims, give the option "
            f"labels={'none' if left is None else 'origins'}."
        )
    full = all(len(view.amounts(r, columns)) >= len(columns) - 1 for r in rows)
    if (
        top is None
        and left is None
        and full
        and len(rows) > 2 * len(columns) > 2
        and view.numbers[rows[-1]][columns[-1]]
    ):
        raise ReservingError(
            f"{view.grid.name} is a full table without labels, and no triangle. If these are records, "
            "head the columns origin, development and amount; if not, give labels=none."
        )
    firsts = [view.cells[r][columns[0]] for r in rows]
    if (
        top is None
        and left is None
        and len(set(firsts)) < len(rows)
        and all(map(parse_period, firsts))
    ):
        raise ReservingError(
            f"The column of {view.address(rows[0], columns[0])} repeats years. If these are records, "
            "head the columns origin, development and amount; if they are amounts, give labels=none."
        )
    if top is not None and isinstance(view.cells[top][columns[0]], float):
        widest = max(len(view.amounts(r, columns)) for r in rows)
        if widest == len(columns) - 1 == len(rows) and view.numbers[top][columns[1]] == 2:
            raise ReservingError(
                f"The row of {view.address(top, columns[0])} could be a header or the oldest "
                "origin's amounts. Give the option labels=header or labels=none."
            )
    if (
        top is None
        and left is not None
        and kind == "counted"
        and not view.amounts(rows[-1], columns)
    ):
        raise ReservingError(
            f"The column of {view.address(rows[0], left)} could be origins or the first amounts. "
            "Give the option labels=origins or labels=none."
        )


def _begins_with_volume(starts: list[list[float]]) -> bool:
    """From each row's first three amounts: all fall to the second, and most rise to the third."""
    rises = [abs(row[2]) > abs(row[1]) for row in starts if len(row) > 2]
    falls = all(len(row) > 1 and abs(row[0]) > abs(row[1]) for row in starts)
    # A zero after the newest origin's first amount may be the future.
    return falls and starts[-1][1] != 0 != starts[0][1] and 2 * sum(rises) > len(rises) > 1


def _take_in_unlabelled_edges(frame: Frame) -> None:
    """Without labels, a corner cell that lacks its amount would only make the triangle look smaller."""
    view, rows, columns = frame.view, frame.rows, frame.columns
    height, width = view.size
    square = height - rows[0] == width - columns[0]

    def is_corner(cell: Cell, is_last: bool) -> bool:
        return as_number(cell) is None and ((square and is_last) or not is_empty([cell]))

    def amounts(row: int) -> list[int]:
        return [c for c in columns if as_number(view.at(row, c)) is not None]

    row, column = rows[-1] + 1, columns[-1] + 1
    if frame.origins is None:
        top, bottom = amounts(rows[0]), amounts(rows[-1])
        # Under calendar periods, the newest origin's one amount is in the last column.
        corner = columns[-1] if bottom and bottom[0] > columns[0] else columns[0]
        if row < height and is_corner(view.at(row, corner), row == height - 1):
            rows.append(row)
        above = view.at(rows[0] - 1, columns[0]) if rows[0] else None
        # With the newest origin on top.
        lost = rows[0] and len(top) == 2 < len(bottom)
        if (isinstance(above, CellError) and not is_empty([above])) or (
            lost and (not is_empty([above]) or (height == width and rows[0] == 1))
        ):
            rows.insert(0, rows[0] - 1)
    if frame.header is None:
        if len({later - earlier for earlier, later in pairwise(columns)}) > 1:
            columns[:] = range(columns[0], columns[-1] + 1)  # An empty column is no mere spacing.
        if column < width and all(as_number(view.at(r, column)) is None for r in rows):
            columns.append(column)


def _no_amounts(view: View) -> ReservingError:
    if view.size == (1, 1) and isinstance(text := view.at(0, 0), str):
        return ReservingError(
            f"{view.grid.name} is the text {shown(text)}. Give the cells themselves: a range without "
            "quotes or, in Python, a list of rows. Only the command line takes a file's name."
        )
    errors = (
        f" There is {cell} in {view.address(r, c)}."
        for r, row in enumerate(view.cells)
        for c, cell in enumerate(row)
        if isinstance(cell, CellError)
    )
    return ReservingError(
        f"{view.grid.name} holds no amounts.{next(errors, '')} "
        "A triangle has a row for each origin and a column for each development period."
    )
