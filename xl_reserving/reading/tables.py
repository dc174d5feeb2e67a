"""A table of records, found by its headers among titles, totals and notes."""

import difflib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from xl_reserving.engine.core.arrays import Flags, Floats, Ints
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.reading.cells import capitalised, decimal_mark, read_numbers
from xl_reserving.reading.dates import Order, order_shown, parse_date, why_no_date
from xl_reserving.reading.grid import NOT_AVAILABLE, Cell, CellError, Grid
from xl_reserving.reading.numbers import DOTTED_MONTH, is_dash, is_number, shown
from xl_reserving.reading.options import Options
from xl_reserving.reading.options.input_keys import DATE_ORDER
from xl_reserving.reading.periods import parse_period
from xl_reserving.reading.words import (
    header_key,
    is_total,
    is_unit,
    says_change,
    says_opening,
    says_to_date,
)

HEADER_SEARCH = 200
"""How many rows may stand above the headers."""


@dataclass(frozen=True)
class Field:
    """A column to look for. Case, spaces, punctuation, umlauts and units such as (EUR) do not count."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True


@dataclass(frozen=True, eq=False)
class Records:
    """A table's rows, without blank rows, totals and notes. Columns go by their fields' names."""

    grid: Grid
    options: Options
    header_row: int
    columns: Mapping[str, int]
    rows: Ints
    """Each record's row in the grid."""
    total_rows: tuple[int, ...]
    note_rows: tuple[int, ...]
    unused: tuple[str, ...]
    """The headers that are no field's."""

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def with_column(self, name: str, column: int) -> "Records":
        header = self.grid.rows[self.header_row][column]
        unused = tuple(other for other in self.unused if other != header)
        return replace(self, columns={**self.columns, name: column}, unused=unused)

    def header(self, name: str) -> str:
        """As the user wrote it."""
        return " ".join(str(self.grid.rows[self.header_row][self.columns[name]]).split())

    def address(self, name: str, record: int) -> str:
        return self.grid.address(int(self.rows[record]), self.columns[name])

    def refusal(self, name: str, record: int, reason: str) -> ReservingError:
        """`reason` goes on from the cell's address: "is negative. Give ..."."""
        return ReservingError(f"{capitalised(self._where(name, record))} {reason}")

    def cells(self, name: str) -> list[Cell]:
        """All blank for an optional column that is absent."""
        if name not in self or not len(self):
            return [None] * len(self)
        column, first, last = self.grid.column(self.columns[name]), self.rows[0], self.rows[-1]
        if last - first + 1 == len(self):
            return list(column[first : last + 1])
        return [column[row] for row in self.rows.tolist()]

    def numbers(self, name: str, blank: float | None = None) -> Floats:
        """A blank, a dash or an absent column gives `blank`, which may be NaN; None refuses blanks."""
        cells = self.cells(name)
        mark = None
        if str in set(map(type, cells)):
            sample = [self.grid.rows[row] for row in self.rows[:1000].tolist()]
            texts = (cell for row in sample for cell in row if isinstance(cell, str))
            mark = decimal_mark([t for t in texts if not DOTTED_MONTH.fullmatch(t)], self.options)
        values = read_numbers(cells, self.options, lambda at: self._where(name, at), mark)
        missing = np.flatnonzero(np.isnan(values))
        if blank is None:
            # Where a number must stand, a dash is the accounting format's zero.
            for record in missing.tolist():
                if cells[record] is None:
                    raise self.refusal(name, record, "is blank. Fill it in, or remove the row.")
        values[missing] = 0.0 if blank is None else blank
        return values

    def texts(self, name: str, blank: str | None = None) -> list[str]:
        """Names and identifiers, with 17.0 as `17`."""
        cells = self.cells(name)
        known: dict[Cell, str] = {}
        for cell in dict.fromkeys(cells):
            if cell is None and blank is not None:
                known[cell] = blank
            elif cell is None or isinstance(cell, CellError):
                raise self.refusal(name, cells.index(cell), f"is {cell or 'blank'}. Fill it in.")
            else:
                known[cell] = " ".join(cell.split()) if isinstance(cell, str) else shown(cell)
        return list(map(known.__getitem__, cells))

    def years(self, name: str, blank: int | None = None) -> Ints:
        """Calendar years, from years, labels such as `AJ 2020`, dates, or small whole numbers."""

        def year(cell: Cell, order: Order | None) -> int | None:
            if day := parse_date(cell, order or "dmy", self.grid.date1904):
                return day.year
            if period := parse_period(cell):
                return period.start // 12
            text = shown(cell).strip("' ")
            return int(text) if text.isascii() and text.isdigit() and len(text) < 4 else None

        return self.coded(name, year, lambda _: "which is not a year.", blank)

    def dates(self, name: str) -> NDArray[np.datetime64]:
        def days(cell: Cell, order: Order | None) -> int | None:
            day = parse_date(cell, order, self.grid.date1904)
            return (day - date(1970, 1, 1)).days if day else None

        return self.coded(name, days, why_no_date).astype("datetime64[D]")

    def coded(
        self,
        name: str,
        read: Callable[[Cell, Order | None], int | None],
        why_not: Callable[[Cell], str],
        blank: int | None = None,
    ) -> Ints:
        """Read each distinct cell of a column once, given the table's order of day and month."""
        cells = self.cells(name)
        distinct = dict.fromkeys(cells)
        order = self.options[DATE_ORDER] or self._date_order(list(distinct))
        known: dict[Cell, int] = {}
        for cell in distinct:
            empty = cell is None or (isinstance(cell, str) and is_dash(cell))
            code = blank if empty else read(cell, order)
            if code is None:
                reason = (
                    "is blank. Fill it in." if empty else f"holds {shown(cell)}, {why_not(cell)}"
                )
                raise self.refusal(name, cells.index(cell), reason)
            known[cell] = code
        return np.fromiter(map(known.__getitem__, cells), np.int64, len(cells))

    def _date_order(self, distinct: Sequence[Cell]) -> Order | None:
        own = [cell for cell in distinct if isinstance(cell, str)]
        if not own:
            return None
        beside = (cell for row in self.rows[:200].tolist() for cell in self.grid.rows[row])
        return order_shown(own) or order_shown(c for c in beside if isinstance(c, str))

    def _where(self, name: str, record: int) -> str:
        if name not in self:
            return f"the column {name}, which {self.grid.name} lacks,"
        return f"{self.address(name, record)} ({self.header(name)})"


def read_table(
    grid: Grid, fields: Sequence[Field], options: Options, *, refuse_misspelt: bool = True
) -> Records:
    """The records under the first row that names the required fields. There may be none."""
    row, found = find_header(grid, fields)
    headers = grid.rows[row]
    lacking = [field for field in fields if field.required and field.name not in found]
    if lacking or not found:
        present = ", ".join(shown(cell) for cell in headers[:20] if cell is not None)
        field = (lacking or fields)[0]
        raise ReservingError(
            f"{grid.name} has no column headed {' or '.join((field.name, *field.aliases[:3]))}. "
            + (f"Its headers, from {grid.address(row, 0)}, are {present}. " if found else "")
            + "Include the row of headers, with "
            + f"{', '.join(f.name for f in fields if f.required) or field.name}."
        )
    for name, columns in found.items():
        if len(columns) > 1:
            first, second = (f"{shown(headers[c])} in {grid.address(row, c)}" for c in columns[:2])
            raise ReservingError(
                f"Two columns could be {name}: {first}, and {second}. Rename or leave out one."
            )
    places = {name: columns[0] for name, columns in found.items()}
    others = {
        c: h for c, h in enumerate(headers) if isinstance(h, str) and c not in places.values()
    }
    if refuse_misspelt:
        _refuse_misspelt(grid, row, others, [field for field in fields if field.name not in places])
    rows, totals, notes = _body(
        grid, row, places, sum(field.required for field in fields) or len(places)
    )
    return Records(grid, options, row, places, rows, totals, notes, tuple(others.values()))


def find_header(grid: Grid, fields: Sequence[Field]) -> tuple[int, dict[str, list[int]]]:
    """The row that names most fields, the required ones first, and each field's columns in it."""
    names = {header_key(field.name): field.name for field in fields}
    aliases = {header_key(alias): field.name for field in fields for alias in field.aliases} | names
    required = {field.name for field in fields if field.required}
    best: tuple[tuple[int, int], int, dict[str, list[int]]] = ((0, 0), 0, {})
    for r, row in enumerate(islice(grid.rows, HEADER_SEARCH)):
        found: dict[str, list[int]] = {}
        exact: dict[str, list[int]] = {}
        for c, cell in enumerate(row):
            if isinstance(cell, str):
                key = header_key(cell)
                if name := aliases.get(key) or _qualified(cell, aliases):
                    found.setdefault(name, []).append(c)
                if key in names:
                    exact.setdefault(names[key], []).append(c)
        score = (len(required & found.keys()), len(found))
        if score > best[0]:
            best = (score, r, found | exact)
    return best[1:]


def _qualified(header: str, aliases: Mapping[str, str]) -> str | None:
    """The field of a header with brackets. Mostly they hold a unit, but some make it another field."""
    name = aliases.get(header_key(header, units=False))
    if name is None:
        return None
    for ending, says in (("to_date", says_to_date), ("change", says_change)):
        if says(header) and f"{name}_{ending}" in aliases.values():
            return f"{name}_{ending}"
    return None if name == "reserve" and says_opening(header) else name


def _refuse_misspelt(grid: Grid, row: int, others: Mapping[int, str], absent: list[Field]) -> None:
    """An optional column that is passed over for a slip of the pen would change figures unseen."""
    keys = {header_key(word): f.name for f in absent for word in (f.name, *f.aliases)}
    for column, header in others.items():
        for near in difflib.get_close_matches(header_key(header, units=False), keys, 1, 0.87):
            raise ReservingError(
                f"The header {shown(header)} in {grid.address(row, column)} is not known. If it "
                f"means {keys[near]}, write that; if not, give it a name less like it."
            )


def _body(
    grid: Grid, header: int, places: Mapping[str, int], required: int
) -> tuple[Ints, tuple[int, ...], tuple[int, ...]]:
    """The rows of records, of totals and of notes."""
    headers = grid.rows[header]
    first = next(c for c, cell in enumerate(headers) if cell is not None)
    count = grid.height - header - 1
    filled, repeats, padding = (np.zeros(count, np.int64) for _ in range(3))
    total = np.zeros(count, bool)
    for c in sorted({*places.values(), first}):
        cells = grid.column(c)[header + 1 :]
        kinds = set(map(type, cells))
        if str in kinds:
            total |= _among(cells, {cell for cell in set(cells) if is_total(cell)})
        if c in places.values():
            filled += ~_among(cells, {None}) if type(None) in kinds else 1
            repeats += _among(cells, {headers[c]}) if str in kinds else 0
            padding += _among(cells, {NOT_AVAILABLE}) if CellError in kinds else 0
    kept = (filled > 0) & ~total & (repeats < len(places))
    # A fixed array pads its end with #N/A. Only a row that is nothing else is such padding.
    for r in np.flatnonzero(kept)[::-1]:
        if padding[r] < max(len(places), 2):
            break
        kept[r] = False

    notes: list[int] = []
    if count and kept[0] and all(cell is None or is_unit(cell) for cell in grid.rows[header + 1]):
        notes.append(header + 1)
        kept[0] = False
    for r in np.flatnonzero(kept & (filled == 1)).tolist():
        row = grid.rows[header + 1 + r]
        alone = sum(cell is not None for cell in row) == 1
        apart = r > 0 and not kept[r - 1]
        if alone and _is_note(row[first]) and (required > 1 or apart):
            notes.append(header + 1 + r)
            kept[r] = False
    totals = np.flatnonzero(total) + header + 1
    return np.flatnonzero(kept) + header + 1, tuple(totals.tolist()), tuple(notes)


def _is_note(cell: Cell) -> bool:
    if not isinstance(cell, str) or is_number(cell) or cell.lstrip()[:1].isdigit():
        return False
    return parse_period(cell) is None or ":" in cell


def _among(cells: Sequence[Cell], wanted: set[Cell]) -> Flags:
    if not wanted:
        return np.zeros(len(cells), bool)
    return np.fromiter(map(wanted.__contains__, cells), bool, len(cells))
