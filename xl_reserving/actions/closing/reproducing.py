"""Setting a closing that was run again beside the one that was stored."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import NamedTuple

from xl_reserving import __version__
from xl_reserving.layouts.closing import Printed, figure_cells
from xl_reserving.reading.book import Area, Book
from xl_reserving.reading.closing.record import Record
from xl_reserving.reading.grid import Cell
from xl_reserving.reading.options import Options
from xl_reserving.reports.closing.results import Reproduction
from xl_reserving.reports.table import Column, Table

ROUNDING = 1e-9
"""Of the largest figure in a table's column. Processors and spreadsheets differ in the last digits."""
_MOST_LISTED = 2000

Key = tuple[str, str, str, str]
"""Sheet, table, row and column."""


class Difference(NamedTuple):
    key: Key
    stored: Cell
    now: Cell
    cause: str


def compare(
    stored: Record, tables: Sequence[Printed], book: Book, options: Options
) -> Reproduction:
    """The stored figures against today's, and against what the workbook's cells show."""
    then, now = _figures(stored.tables), _figures(tables)
    changed = [
        Difference(key, value, again, "Computed again")
        for key, (value, size) in then.items()
        if _differ(value, again := now.get(key, (None, 0.0))[0], size)
    ]
    shared = {key[:2] for key in then}  # A later release may add tables; those differ from nothing.
    changed += [
        Difference(key, None, value, "Computed again")
        for key, (value, _) in now.items()
        if key not in then and key[:2] in shared
    ]
    edited = [*_edits(stored.tables, book), *_rewordings(stored, book)]
    source = f"stored by xl-reserving {stored.version}"
    if not changed and not edited:
        return Reproduction(
            f"Run again by {__version__}: all {len(then):,} figures {source} are reproduced."
        )
    outcome = f"{len(changed):,} of {len(then):,}" if changed else f"none of the {len(then):,}"
    verdict = f"Run again by {__version__}: {outcome} figures {source} come out otherwise."
    if options.given:
        verdict += f" This run had the further options {options}."
    if edited:
        verdict += f" Cells edited since in {book.name}: {len(edited):,}."
    listed = [*edited, *changed][:_MOST_LISTED]
    cut = f" the first {_MOST_LISTED:,}" if len(edited) + len(changed) > len(listed) else " them"
    return Reproduction(f"{verdict} The sheet Differences lists{cut}.", _table(listed))


def _cells(table: Printed) -> Iterator[tuple[Key, int, int, float]]:
    """Each cell of a table's body, with the size of its column."""
    header, *body = table.rows
    labels = [f"{row[0]:g}" if isinstance(row[0], float) else str(row[0]) for row in body]
    for c in range(1, len(header)):
        size = max((abs(v) for row in body if isinstance(v := row[c], float)), default=0.0)
        for r, label in enumerate(labels, 1):
            yield (table.sheet, table.title, label, str(header[c])), r, c, size


def _figures(tables: Sequence[Printed]) -> dict[Key, tuple[float, float]]:
    return {
        key: (value, size)
        for table in tables
        for key, r, c, size in _cells(table)
        if isinstance(value := table.rows[r][c], float)
    }


def _edits(tables: Sequence[Printed], book: Book) -> Iterator[Difference]:
    for table in tables:
        if table.sheet not in book.sheets:
            yield Difference((table.sheet, table.title, "", ""), None, None, "The sheet is gone")
            continue
        area = Area(table.sheet, table.top, table.left, len(table.rows), len(table.rows[0]))
        shown = book.cells(area)
        for key, r, c, size in _cells(table):
            if _differ(table.rows[r][c], shown.rows[r][c], size):
                yield Difference(
                    key, table.rows[r][c], shown.rows[r][c], f"Edited: {shown.address(r, c)}"
                )


def _rewordings(stored: Record, book: Book) -> Iterator[Difference]:
    """Edits to tiles, labels and texts. A remark added to their right is none."""
    figures, tabled = figure_cells(stored.tables), {table.sheet for table in stored.tables}
    for sheet in dict.fromkeys(own.sheet for own in stored.wording):
        if sheet not in book.sheets and sheet not in tabled:
            yield Difference((sheet, "", "", ""), None, None, "The sheet is gone")
    for sheet, row, cells in (own for own in stored.wording if own.sheet in book.sheets):
        whole = book.sheets[sheet]
        shown = book.cells(Area(sheet, row, 0, 1, (whole.corner or (0, 0))[1] + whole.width))
        filled = [
            (cell, shown.address(0, c))
            for c, cell in enumerate(shown.rows[0])
            if cell is not None and (sheet, row, c) not in figures
        ]
        # A cleared cell shifts the rest of its row, so that only the first of them is told.
        cleared = len(filled) < len(cells)
        for then, (now, where) in zip(cells, chain(filled, repeat((None, ""))), strict=False):
            if _differ(_letters(then), _letters(now), abs(then) if isinstance(then, float) else 0):
                cause = f"Cleared: in row {row + 1}" if cleared else f"Edited: {where}"
                yield Difference(
                    (sheet, "", str(row + 1), ""), then, None if cleared else now, cause
                )
                if cleared:
                    break


def _letters(cell: Cell) -> Cell:
    """Programs differ in how they keep spaces and line breaks."""
    return (
        "".join(filter(str.isprintable, "".join(cell.split()))) if isinstance(cell, str) else cell
    )


def _differ(one: Cell, other: Cell, size: float) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return abs(one - other) > ROUNDING * size
    return one != other


def _table(differences: Sequence[Difference]) -> Table:
    def value(cell: Cell) -> float | str | None:
        return cell if isinstance(cell, float | None) else str(cell)

    places = ("Sheet", "Table", "Row", "Column")
    return Table(
        [
            *(
                Column(name, [d.key[k] for d in differences], "text")
                for k, name in enumerate(places)
            ),
            Column("Stored", [value(d.stored) for d in differences], "factor"),
            Column("Now", [value(d.now) for d in differences], "factor"),
            Column("Cause", [d.cause for d in differences], "text"),
        ]
    )
