"""Yield curves and cash flows: values by time, down or across, labelled or bare."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.valuation.curve import Discounting, YieldCurve
from xl_reserving.reading.cells import capitalised, read_numbers
from xl_reserving.reading.grid import NOT_AVAILABLE, Cell, CellError, Grid
from xl_reserving.reading.numbers import is_dash, is_number, parse_number, shown, tidy
from xl_reserving.reading.options import Options
from xl_reserving.reading.options import valuation_keys as keys
from xl_reserving.reading.options.input_keys import VALUATION
from xl_reserving.reading.options.keys import Key
from xl_reserving.reading.periods import parse_period
from xl_reserving.reading.words import header_key, is_total

MOST_YEARS = 500
_MOST_CELLS = 100_000
_USUAL_RATES = (-0.05, 0.20)
_TERM = re.compile(r"(\d+(?:[.,]\d+)?) ?(y|yrs?|years?|j|jahre?|m|months?|monate?)\.?", re.I)
_NEARLY_A_NUMBER = re.compile(r"[-+]?\d[\d.,']*\S{0,3}")
_TIME_HEADER = re.compile(
    r"maturity|term|tenor|(rest)?laufzeit|(calendar|payment|future|kalender|zahlungs)?(year|jahr)[se]?"
)
_SHORT_TIME_HEADER = re.compile(
    r"(?:maturity|term|tenor|(?:rest)?laufzeit|calendar|payment|future|kalender|zahlungs)?(?:in)?"
    r"(day|tag|month|monat|quarter|quartal|halfyear|halbjahr)(?:s|e|en)?"
)
_MONTHS = {"month": 1, "monat": 1, "quarter": 3, "quartal": 3, "halfyear": 6, "halbjahr": 6}
_ORIGIN_HEADER = re.compile(
    r"origin(year)?|(accident|underwriting)year|(anfall|schaden|zeichnungs)jahr|[au]y|[az]j"
)
_NO_SPOT = re.compile(
    r"(1y|1j|oneyear)?(forward(?!looking)|fwd|terminzins|(discount|diskont(ierungs)?|abzinsungs)fa[ck]tor)"
)
_HIGHEST_UNDER_PERCENT = 0.06
"""Under a header such as `Rate in %`, 0.1 may well be 0.1%, as Swiss rates have been."""

ReadTime = Callable[[Cell], float | None]


@dataclass(frozen=True)
class _Lines:
    """A grid's filled part, turned so that time runs down."""

    grid: Grid
    rows: Sequence[int]
    columns: Sequence[int]
    across: bool = False

    def cell(self, row: int, column: int) -> Cell:
        return self.grid.rows[column][row] if self.across else self.grid.rows[row][column]

    def address(self, row: int, column: int) -> str:
        return self.grid.address(column, row) if self.across else self.grid.address(row, column)

    def caption(self, column: int, row: int) -> str:
        """The nearest text above a cell."""
        above = (self.cell(r, column) for r in reversed(self.rows) if r < row)
        return next((cell for cell in above if isinstance(cell, str)), "")

    def turned(self) -> "_Lines":
        return _Lines(self.grid, self.columns, self.rows, not self.across)


@dataclass(frozen=True, eq=False)
class _Series:
    times: Floats | None
    cells: list[Cell]
    addresses: list[str]
    caption: str

    def numbers(self, options: Options) -> Floats:
        return read_numbers(self.cells, options, self.addresses.__getitem__)


def read_discounting(grid: Grid, options: Options) -> Discounting:
    return Discounting(read_curve(grid, options), options[keys.TIMING])


def read_curve(grid: Grid, options: Options, header: Key[str] = keys.CURVE) -> YieldCurve:
    """One rate, rates for the years 1, 2, …, or maturities beside rates, as in EIOPA's sheets."""
    series = _series(grid, options, header, _maturity)
    rates = series.numbers(options)
    if _NO_SPOT.match(header_key(series.caption)):
        raise ReservingError(
            f"The values from {series.addresses[0]} on are headed {shown(series.caption)}. "
            "Give spot rates, compounded yearly."
        )
    if series.times is None and np.isnan(rates).any():
        blank = capitalised(series.addresses[int(np.isnan(rates).argmax())])
        raise ReservingError(
            f"{blank} has no rate. Fill it in, or give maturities beside the rates."
        )
    marked = np.array([isinstance(cell, str) and "%" in cell for cell in series.cells])
    unit = options[keys.RATES]
    rates = np.where(marked, rates, rates / 100) if unit == "percent" else rates
    low, high = _USUAL_RATES
    if re.search(r"(?<!\d)(?<!\d )(?:%|percent|prozent)", series.caption, re.IGNORECASE):
        high = _HIGHEST_UNDER_PERCENT
    for place in np.flatnonzero(~np.isnan(rates)):
        rate, where = rates[place], capitalised(series.addresses[place])
        if not low <= rate <= high and unit is None and not marked[place]:
            raise ReservingError(
                f"{where} would be a rate of {100 * rate:.6g}%. If {rate:.6g}% is meant, give the "
                "option rates=percent; if not, rates=fraction."
            )
        if not -0.5 <= rate <= 2:
            raise ReservingError(f"{where} is a rate of {100 * rate:.6g}%. Give -50% to 200%.")
    maturities = np.arange(1.0, len(rates) + 1) if series.times is None else series.times
    # A dash is how accounting formats show a rate of zero.
    known = np.array([cell is not None for cell in series.cells])
    return YieldCurve(maturities[known], np.nan_to_num(rates[known]))


def read_cashflow(grid: Grid, options: Options) -> Floats:
    """Amounts by future year. Calendar years begin with next year, unless `valuation` says otherwise."""
    series = _series(grid, options, keys.CASHFLOW, _year)
    amounts = np.nan_to_num(series.numbers(options))
    if series.times is None:
        if series.cells[0] is None:
            raise ReservingError(
                f"{capitalised(series.addresses[0])} is blank, so it is not clear which amount is "
                "next year's. Begin the range with that amount, or type 0."
            )
        *earlier, last = amounts
        if last and np.count_nonzero(earlier) > 2 and math.isclose(last, sum(earlier)):
            raise ReservingError(
                f"{capitalised(series.addresses[-1])} holds the total of the amounts before it. "
                "Leave it out; or, if it is a year's amount, give the years beside the amounts."
            )
        ahead = np.arange(len(amounts))
    else:
        valuation, first = options[VALUATION], series.times[0]
        today = 0 if 0 < first < 1000 else valuation.year if valuation and first else first - 1
        ahead = (series.times - today - 1).astype(np.int64)
        if ahead[0] < 0:
            raise ReservingError(
                f"The amount in {series.addresses[0]} falls in {first:g}, which is not after the "
                "valuation. Leave out the past."
            )
    if ahead[-1] >= MOST_YEARS:
        raise ReservingError(f"{grid.name} runs for more than {MOST_YEARS} years. Give one a year.")
    return np.bincount(ahead, amounts) * 1.0


def _maturity(cell: Cell) -> float | None:
    if isinstance(cell, str):
        if term := _TERM.fullmatch(tidy(cell)):
            return float(term[1].replace(",", ".")) / (12 if term[2][0] in "mM" else 1)
        cell = None if "%" in cell else parse_number(cell, None)
    whole_months = isinstance(cell, float) and abs(12 * cell - round(12 * cell)) < 0.05
    return cell if isinstance(cell, float) and whole_months and 0.05 < cell <= MOST_YEARS else None


def _year(cell: Cell) -> float | None:
    if isinstance(cell, datetime):
        return float(cell.year)
    number = parse_number(cell, None) if isinstance(cell, str) else cell
    if isinstance(number, float):
        plausible = 0 <= number <= MOST_YEARS or 1900 <= number <= 2700
        return number if number.is_integer() and plausible else None
    period = parse_period(cell)
    return float(period.end.year) if period else None


def _series(grid: Grid, options: Options, header: Key[str], time: ReadTime) -> _Series:
    lines = _filled(grid)
    ways = [way for way in map(_times_first, (lines, lines.turned())) if _has_times(way, time)]
    if ways:
        best = max(ways, key=lambda way: len(_timed_rows(way, time)))
        return _labelled(best, options, header, time)
    return _bare(lines, options, header)


def _filled(grid: Grid) -> _Lines:
    rows = [r for r, row in enumerate(grid.rows) if any(cell is not None for cell in row)]
    while len(rows) > 1 and set(grid.rows[rows[-1]]) <= {None, NOT_AVAILABLE}:
        if grid.rows[rows[-1]].count(NOT_AVAILABLE) < 2:  # Alone, it may be a failed look-up.
            break
        rows.pop()
    if not rows:
        raise ReservingError(f"{capitalised(grid.name)} is empty.")
    columns = sorted({c for r in rows for c, cell in enumerate(grid.rows[r]) if cell is not None})
    if len(rows) * len(columns) > _MOST_CELLS:
        raise ReservingError(f"{grid.name} has over {_MOST_CELLS:,} cells. Select only its part.")
    # A title may stand in a column of its own.
    while len(columns) > 1 and sum(grid.rows[r][columns[0]] is not None for r in rows[1:]) == 0:
        if is_number(grid.rows[rows[0]][columns[0]]):
            break
        columns.pop(0)
    return _Lines(grid, rows, columns)


def _heads_times(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TIME_HEADER.fullmatch(header_key(cell, units=False)))


def _times_first(lines: _Lines) -> _Lines:
    """A column that is headed as the times may stand anywhere."""
    top = [
        row for row in lines.rows if not any(is_number(lines.cell(row, c)) for c in lines.columns)
    ]
    headed = [c for c in lines.columns if any(_heads_times(lines.cell(row, c)) for row in top)][:1]
    return replace(lines, columns=[*headed, *(c for c in lines.columns if c not in headed)])


def _timed_rows(lines: _Lines, time: ReadTime) -> dict[int, float]:
    times = {row: time(lines.cell(row, lines.columns[0])) for row in lines.rows}
    return {row: at for row, at in times.items() if at is not None}


def _has_times(lines: _Lines, time: ReadTime) -> bool:
    """Whether the first column holds times: its header says so, or they rise beside the values."""
    timed, first = _timed_rows(lines, time), lines.columns[0]
    if not timed or len(lines.columns) < 2:
        return False
    above = (lines.cell(row, first) for row in lines.rows if row < min(timed))
    if any(map(_heads_times, above)):
        return len(timed) > 1 or not _timed_rows(lines.turned(), time)
    beside = any(is_number(lines.cell(r, c)) for r in timed for c in lines.columns[1:])
    return beside and len(timed) > 1 and all(0 < b - a <= 100 for a, b in pairwise(timed.values()))


def _labelled(lines: _Lines, options: Options, header: Key[str], time: ReadTime) -> _Series:
    timed, first = _timed_rows(lines, time), lines.columns[0]
    column = _chosen(lines, lines.columns[1:], list(timed), options, header)
    for row in lines.rows:
        label, value = lines.cell(row, first), lines.cell(row, column)
        above = row < min(timed) and (isinstance(label, str) or not is_number(value))
        if row not in timed and not above and not is_total(label) and _is_value(value):
            raise ReservingError(
                f"{capitalised(lines.address(row, first))} "
                f"{'is blank' if label is None else f'holds {shown(label)}'}, but the value beside "
                "it needs its time in years. Mend that cell."
            )
    for (_, before), (row, at) in pairwise(timed.items()):
        if at <= before:
            raise ReservingError(
                f"{capitalised(lines.address(row, first))} does not come after {before:g}. "
                "Give each year or maturity once, in rising order."
            )
    cells = [lines.cell(row, column) for row in timed]
    addresses = [lines.address(row, column) for row in timed]
    if all(cell is None for cell in cells):
        raise ReservingError(f"There are no values from {addresses[0]} on. Fill them in.")
    times = _in_years(lines, timed, of_curve=time is _maturity)
    return _Series(times, cells, addresses, lines.caption(column, min(timed)))


def _in_years(lines: _Lines, timed: dict[int, float], *, of_curve: bool) -> Floats:
    """Bare numbers count what their header says."""
    first, times = lines.columns[0], np.array(list(timed.values()))
    caption = lines.caption(first, min(timed))
    where = f"The times from {lines.address(min(timed), first)} on are headed {shown(caption)}."
    if not of_curve and _ORIGIN_HEADER.fullmatch(header_key(caption)):
        raise ReservingError(f"{where} Give payments by future year, as CL_CASHFLOW does.")
    unit = _SHORT_TIME_HEADER.fullmatch(header_key(caption))
    bare = np.array([is_number(lines.cell(row, first)) for row in timed]) & (times <= MOST_YEARS)
    if not (unit and bare.any()):
        return times
    if not (of_curve and unit[1] in _MONTHS):
        raise ReservingError(f"{where} Give {'them in' if of_curve else 'the amounts by'} years.")
    return np.where(bare, times * _MONTHS[unit[1]] / 12, times)


def _bare(lines: _Lines, options: Options, header: Key[str]) -> _Series:
    places = [(r, c) for r in lines.rows for c in lines.columns if _is_value(lines.cell(r, c))]
    if not places:
        raise ReservingError(f"{capitalised(lines.grid.name)} holds no numbers.")
    if len({r for r, _ in places}) == 1 and len(places) > 1:
        lines, places = lines.turned(), [(c, r) for r, c in places]
    totals = {r for r in lines.rows if any(is_total(lines.cell(r, c)) for c in lines.columns)}
    rows = sorted({r for r, _ in places} - totals or totals)
    column = _chosen(lines, lines.columns, rows, options, header)
    # A mistyped number at either end must not pass for a title or a note.
    rows = sorted(
        {*rows, *(r for r in lines.rows if _mistyped(lines.cell(r, column)))} - totals or totals
    )
    titles = [r for r in lines.rows if r < rows[0]]
    if titles and _heads_times(lines.cell(titles[-1], column)):
        raise ReservingError(
            f"{capitalised(lines.address(titles[-1], column))} heads the times. "
            "Include the column of values beside them."
        )
    start = titles[-1] + 1 if titles else 0 if header is keys.CASHFLOW else rows[0]
    span = range(start, rows[-1] + 1)
    cells = [lines.cell(row, column) for row in span]
    addresses = [lines.address(row, column) for row in span]
    return _Series(None, cells, addresses, lines.caption(column, rows[0]))


def _mistyped(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_NEARLY_A_NUMBER.fullmatch(cell.strip()))


def _is_value(cell: Cell) -> bool:
    return (
        is_number(cell) or isinstance(cell, CellError) or (isinstance(cell, str) and is_dash(cell))
    )


def _chosen(
    lines: _Lines, columns: Sequence[int], body: list[int], options: Options, header: Key[str]
) -> int:
    """The column of values that the option names, or the only one."""
    above = [row for row in lines.rows if row < body[0]]
    titles = {c: [t for r in above if isinstance(t := lines.cell(r, c), str)] for c in columns}
    filled = [c for c in columns if any(_is_value(lines.cell(row, c)) for row in body)]
    wanted = header_key(options[header])
    named = [c for c in columns if wanted and wanted in map(header_key, titles[c])]
    if len(named) == 1:
        return named[0]
    if len(filled) <= 1 and (header not in options or not any(titles.values())):
        return (filled or columns)[0]
    # A table of ours may go on with columns derived from the payments.
    payments = [c for c in filled if "payments" in map(header_key, titles[c])]
    if header is keys.CASHFLOW and not wanted and len(payments) == 1:
        return payments[0]
    known = [shown(titles[c][0]) for c in filled if titles[c]]
    listed = ", ".join(known[:8]) + (", …" if len(known) > 8 else "")
    if wanted and known:
        count = "several columns" if named else "no column"
        raise options.refusal(
            header, f"{lines.grid.name} has {count} headed '{options[header]}'. It has {listed}."
        )
    first, second = (lines.address(body[0], c) for c in (filled * 2 or [*columns] * 2)[:2])
    raise ReservingError(
        f"{capitalised(lines.grid.name)} has several columns of values, as in {first} and {second}. "
        + (f"Name one by the option {header.name}: {listed}." if known else "Select one")
        + ("" if known else ", with or without rising years or maturities before it.")
    )
