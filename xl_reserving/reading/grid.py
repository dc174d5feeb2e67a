"""A rectangle of cells, from whichever door it came."""

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.reading.limits import check_size


@dataclass(frozen=True)
class CellError:
    """A spreadsheet error such as `#N/A`. It is never a blank or a number."""

    code: str

    def __str__(self) -> str:
        return self.code


Cell = float | str | bool | datetime | CellError | None

NOT_AVAILABLE = CellError("#N/A")
UNCALCULATED = CellError("a formula that was never calculated (open and save the workbook)")
_ROW_TYPES = (list, tuple, range, np.ndarray)
_ERROR_CODES = {
    spelling: spellings.split()[0]
    for spellings in (
        "#N/A #NV #N/D #N/B",
        "#DIV/0!",
        "#VALUE! #WERT! #VALEUR!",
        "#REF! #BEZUG!",
        "#NAME? #NOM?",
        "#NUM! #ZAHL! #NOMBRE!",
        "#NULL!",
        "#SPILL! #ÜBERLAUF!",
        "#CALC! #KALK!",
    )
    for spelling in spellings.split()
}


class ByColumn(Sequence[Sequence[Cell]]):
    """Rows that are stored as columns, which takes a long table a third of the memory."""

    def __init__(self, columns: Sequence[Sequence[Cell]]) -> None:
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns[0])

    def __iter__(self) -> Iterator[Sequence[Cell]]:
        return zip(*self.columns, strict=True)

    def __getitem__(self, index: Any) -> Any:
        cells = [column[index] for column in self.columns]
        return ByColumn(cells) if isinstance(index, slice) else cells


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of equal length. A blank is None, and every number is a finite float."""

    rows: Sequence[Sequence[Cell]]
    name: str = "the range"
    """What a message calls it: an argument's or a file's name."""
    sheet: str = ""
    corner: tuple[int, int] | None = None
    """The first cell's row and column in its sheet, from 0, where they are known."""
    date1904: bool = False

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    @property
    def is_blank(self) -> bool:
        return all(cell is None for row in self.rows for cell in row)

    def column(self, column: int) -> Sequence[Cell]:
        if isinstance(self.rows, ByColumn):
            return self.rows.columns[column]
        return [row[column] for row in self.rows]

    def address(self, row: int, column: int) -> str:
        """Where a user finds this cell: `Motor!C7`, or `row 4, column 2 of triangle`."""
        if self.corner is None:
            return f"row {row + 1}, column {column + 1} of {self.name}"
        cell = f"{column_letters(self.corner[1] + column)}{self.corner[0] + row + 1}"
        return f"{self.sheet}!{cell}" if self.sheet else f"cell {cell} of {self.name}"


def column_letters(column: int) -> str:
    """`A` for 0, `AA` for 26."""
    before, letter = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)


def as_grid(value: object, name: str) -> Grid:
    """A grid from a scalar, a list (one column), a list of rows, a NumPy array or a DataFrame."""
    if isinstance(value, Grid):
        return value
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(value, (pandas.DataFrame, pandas.Series)):
        check_size(name, len(value), math.prod(value.shape[1:]))
        value = _frame_rows(value)
    if isinstance(value, np.ndarray):
        check_size(name, len(value) if value.ndim else 1, math.prod(value.shape[1:]))
        value = (value.astype("datetime64[us]") if value.dtype.kind == "M" else value).tolist()
    if not isinstance(value, _ROW_TYPES):
        value = [[value]]
    check_size(name, len(value), 1)
    rows = [row if isinstance(row, _ROW_TYPES) else [row] for row in value]
    width = max(map(len, rows), default=0)
    check_size(name, len(rows), width)
    # Nearly every cell is a blank or an ordinary number, and those need no call.
    padded = [
        [
            c
            if c is None or (type(c) is float and c - c == 0.0)
            else float(c)
            if type(c) is int and c.bit_length() < 1000
            else as_cell(c, name)
            for c in row
        ]
        for row in rows
    ]
    for row in padded:
        if len(row) < width:
            row.extend([None] * (width - len(row)))
    return Grid(padded if width else [[None]], name)


def as_cell(value: object, name: str) -> Cell:
    """NaN and empty text are blanks."""
    if type(value) is int and value.bit_length() < 1000:
        return float(value)
    if isinstance(value, str):
        return text_cell(value)
    if value is None or isinstance(value, bool | CellError):
        return value
    if isinstance(value, float | int | Real | Decimal):
        try:
            number = float(value)
        except (OverflowError, ValueError):
            number = math.inf
        if math.isfinite(number):
            return number
        return None if math.isnan(number) else CellError("#NUM!")
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, datetime):
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    if isinstance(value, time | timedelta):
        return str(value)
    raise ReservingError(
        f"{name} holds a {type(value).__name__}, which no cell can. "
        "Pass a list of rows of numbers, text, dates and None."
    )


def cell_text(cell: object) -> str:
    """A cell that stands for a name. The number 2025 is `2025`."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def text_cell(text: str) -> Cell:
    """Text that is empty is a blank, and text that is an error's code is that error."""
    stripped = text.strip()
    if stripped[:1] == "#" and (code := _ERROR_CODES.get(stripped.upper())):
        return CellError(code)
    return text if stripped else None


def _frame_rows(frame: object) -> list[list[object]]:
    """A DataFrame with its column headers, and its index unless that only counts the rows."""
    import pandas as pd

    table = pd.DataFrame(frame)

    def counts(index: object) -> bool:
        return isinstance(index, pd.RangeIndex) and index.start == 0 and index.name is None

    def label(value: object) -> object:
        return str(value) if isinstance(value, pd.Period | tuple) else value

    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    rows = [[label(cell) for cell in row] for row in cells]
    header = [label(column) for column in table.columns]
    if not counts(table.index):
        rows = [[label(key), *row] for key, row in zip(table.index, rows, strict=True)]
        header.insert(0, table.index.name)
    return rows if counts(table.columns) or isinstance(frame, pd.Series) else [header, *rows]
