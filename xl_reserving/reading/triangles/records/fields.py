"""The columns of a claims extract, and telling such a table from a triangle."""

from collections.abc import Sequence
from itertools import islice, pairwise
from typing import Literal, get_args

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.reading.grid import Cell, Grid
from xl_reserving.reading.numbers import is_number, shown
from xl_reserving.reading.options import Options
from xl_reserving.reading.options.input_keys import AMOUNT, LAYOUT
from xl_reserving.reading.tables import HEADER_SEARCH, Field, Records, find_header, read_table
from xl_reserving.reading.triangles.labels import (
    age_of,
    are_counts,
    are_periods,
    as_number,
    is_dated,
)
from xl_reserving.reading.words import header_key

_PERIODS = ("year", "half year", "quarter", "month", "period")
_GERMAN_PERIODS = ("jahr", "halbjahr", "quartal", "monat", "periode")


def _each(
    english: str, german: str, ends: Sequence[str], german_ends: Sequence[str]
) -> tuple[str, ...]:
    pairs = ((english, ends), (german, german_ends))
    return tuple(
        f"{stem} {end}" for stems, endings in pairs for stem in stems.split() for end in endings
    )


def _optional(name: str, aliases: str, *more: str) -> Field:
    return Field(name, (*aliases.split(", "), *more), required=False)


_ORIGINS = (
    "accident origin loss occurrence underwriting uw policy event",
    "anfall schaden schadens zeichnungs ereignis unfall",
)
_DAYS = (("date",), ("datum", "tag"))
_BOOKINGS = (
    "calendar payment transaction booking posting accounting valuation evaluation financial",
    "kalender zahlungs zahl buchungs geschäfts bilanz transaktions bewertungs",
)
FIELDS = (
    _optional(
        "origin", "ay, uy, uwy, aj, zj, accident", *_each(*_ORIGINS, _PERIODS, _GERMAN_PERIODS)
    ),
    _optional("loss_date", "date of loss, dol", *_each(*_ORIGINS, *_DAYS)),
    _optional(
        "calendar",
        "year, cy, jahr, gj, quarter, quartal, month, monat, period",
        *_each(*_BOOKINGS, _PERIODS, _GERMAN_PERIODS),
    ),
    _optional(
        "date",
        "datum, stichtag, valuation, as at, as of, paid date, date paid, valuta",
        *_each(*_BOOKINGS, *_DAYS),
    ),
    _optional(
        "development",
        "dev, dy, abwicklung",
        *_each("development dev", "abwicklungs entwicklungs", _PERIODS, _GERMAN_PERIODS),
    ),
    _optional(
        "lag",
        "age, development lag, dev lag, delay, maturity, months, age months, development months",
    ),
    _optional(
        "report_date", "reported date, date reported, notification date, meldedatum, meldetag"
    ),
    _optional("report_year", "reporting year, notification year, meldejahr"),
    _optional(
        "claim",
        "claim id, claim no, claim number, claim ref, schadennummer, schadennr, schadensnummer,"
        " schaden id",
    ),
    _optional("segment", "lob, line, line of business, class, portfolio, sparte, branche"),
    _optional("kind", "type, transaction type, measure, art, buchungsart, kennzahl"),
    _optional(
        "paid",
        "payment, payments, paid amount, amount paid, payment amount, paid loss, paid claims, "
        "incremental paid, zahlung, zahlungen, zahlbetrag, bezahlt, gezahlt, schadenzahlung, "
        "schadenzahlungen",
    ),
    _optional(
        "paid_to_date",
        "cumulative paid, paid cumulative, cum paid, cum paid loss, kumulierte zahlungen, "
        "zahlungen kumuliert, zahlungsstand",
    ),
    _optional(
        "reserve",
        "case reserve, case reserves, reserves, case estimate, outstanding, rückstellung, "
        "einzelreserve, schadenreserve, einzelrückstellung",
    ),
    _optional(
        "reserve_change",
        "reserve movement, change in reserve, case reserve change, reserveänderung, "
        "reserveveränderung",
    ),
    _optional(
        "incurred", "case incurred, incurred loss, incur loss, reported, aufwand, schadenaufwand"
    ),
    _optional(
        "amount",
        "value, values, loss, losses, claims, cumulative, incremental, betrag, wert, schadenstand",
    ),
)
ORIGIN_FIELDS = ("origin", "loss_date")
TIME_FIELDS = ("date", "calendar", "development", "lag", "report_date", "report_year")
Built = Literal["paid", "incurred", "reserve", "count"]
BUILT = get_args(Built)


def find_records(grid: Grid, options: Options) -> Records | None:
    """The table, if the range has a row for each amount rather than for each origin."""
    if options[LAYOUT] not in (None, "records"):
        return None
    if options[LAYOUT] is None and _has_ages(grid):
        return None
    row, found = find_header(grid, FIELDS)
    if _is_header_of_records(grid, row, found):
        return extract_table(grid, options)
    return _three_columns(grid, options) or (
        extract_table(grid, options) if options[LAYOUT] else None
    )


def extract_table(grid: Grid, options: Options) -> Records:
    fields = list(FIELDS)
    wanted = options[AMOUNT]
    known = {header_key(word) for field in FIELDS for word in (field.name, *field.aliases)}
    if wanted and wanted.lower() not in BUILT and header_key(wanted) not in known:
        fields.append(Field("chosen", (wanted,), required=False))
    _, found = find_header(grid, fields)
    for needed, example in (
        (ORIGIN_FIELDS, "origin, accident year or loss date"),
        (TIME_FIELDS, "date, calendar year or development"),
    ):
        if not found.keys() & set(needed):
            if table := _three_columns(grid, options):
                return table
            raise ReservingError(
                f"{grid.name} has no column headed {example}. Records need an origin, a date or "
                "development period, and an amount; include the row of headers."
            )
    # Of the many names known here, some will be near a header that means something else.
    return read_table(grid, fields, options, refuse_misspelt=False)


def _has_ages(grid: Grid) -> bool:
    """A quick sign of a triangle: its first row is text, and then nothing but ages."""
    cells = [cell for cell in grid.rows[0] if cell is not None]
    return len(cells) > 3 and isinstance(cells[0], str) and all(map(age_of, cells[1:4]))


def _is_header_of_records(grid: Grid, row: int, found: dict[str, list[int]]) -> bool:
    """As against the captions `Accident year` and `Development year` above a triangle."""
    origin = next((found[name][0] for name in ORIGIN_FIELDS if name in found), None)
    if origin is None or not found.keys() & set(TIME_FIELDS):
        return False
    headers = grid.rows[row]
    below = [cells for cells in grid.rows[row + 1 : row + 6] if cells[origin] is not None]
    under_headers = all(
        h is not None or not is_number(c)
        for cells in below
        for h, c in zip(headers, cells, strict=True)
    )
    words = sum(isinstance(cell, str) and not is_number(cell) for cell in headers)
    return words > 2 and under_headers and sum(map(is_number, headers)) < 2


def _three_columns(grid: Grid, options: Options) -> Records | None:
    """Origin, time and amount under any headers or none, known by the origins' repeating."""
    head = list(islice(grid.rows, HEADER_SEARCH * 5))
    filled = [[c for c, cell in enumerate(row[:50]) if cell is not None] for row in head]
    full = [
        r
        for r, used in enumerate(filled)
        if len(used) == 3 and (is_number(head[r][used[2]]) or is_number(head[r][used[0]]))
    ]
    if (
        len(full) < 3
        or max(map(len, filled)) > 3
        or len(full) < sum(map(bool, filled[full[0] :])) - 2
    ):
        return None
    columns = filled[full[0]]
    origins, times = (list(dict.fromkeys(head[r][c] for r in full)) for c in columns[:2])
    if 4 * max(len(origins), len(times)) > 3 * len(full) or not (
        _are_labels(origins) and _are_labels(times)
    ):
        return None
    top = full[0]
    header: list[Cell] = [None] * grid.width
    for column, name in zip(columns, ("origin", "development", "amount"), strict=True):
        header[column] = name
    row, column = grid.corner or (0, 0)
    corner = row + top - 1, column  # The header stands in for the row above the first record.
    rows: list[Sequence[Cell]] = [header, *grid.rows[top:]]
    return read_table(Grid(rows, grid.name, grid.sheet, corner, grid.date1904), FIELDS, options)


def _are_labels(cells: list[Cell]) -> bool:
    numbers = sorted(number for cell in cells if (number := as_number(cell)) is not None)
    if len(numbers) < len(cells):
        return all(is_dated(cell) or age_of(cell) for cell in cells)
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    return (
        are_periods(numbers)
        or are_counts(numbers)
        or (steps <= {1, 3, 6, 12} and len(steps) == 1 and numbers[0] <= 12)
    )


def column_named(table: Records, wanted: str) -> str:
    """The field whose header the user gave."""
    for name in table.columns:
        if (
            header_key(wanted) in (header_key(table.header(name)), header_key(name))
            or name == "chosen"
        ):
            return name
    headers = [shown(cell) for cell in table.grid.rows[table.header_row] if cell is not None]
    raise table.options.refusal(
        AMOUNT, f"give {', '.join(BUILT)}, or one of the headers {', '.join(headers[:20])}."
    )
