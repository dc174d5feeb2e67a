"""Dates held as text or as a spreadsheet's serial numbers."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Literal

from xl_reserving.engine.core.triangle import Month
from xl_reserving.reading.numbers import tidy

Order = Literal["dmy", "mdy"]

FIRST_YEAR, LAST_YEAR = 1900, 2199
SERIALS = (10_000, 80_000)
"""The numbers that are taken for dates where a date is expected: 1927 to 2119."""

_MONTH_NAMES = (
    "january januar jänner janvier gennaio",
    "february februar février",
    "march märz maerz mrz mars",
    "april avril",
    "may mai maggio",
    "june juni juin giugno",
    "july juli juillet luglio",
    "august août agosto",
    "september septembre settembre",
    "october oktober octobre ottobre",
    "november novembre",
    "december dezember décembre dicembre",
)
_MONTHS = {
    name[:length]: number + 1
    for number, names in enumerate(_MONTH_NAMES)
    for name in names.split()
    for length in (3, 4, 9)
    if name[:length] != "jui"
}
_TIME = re.compile(
    r"(?:,? |t)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+]\d\d:?\d\d)?$"
)
_PART = r"(\d{1,4}|[^\W\d]{3,9})"
_THREE_PARTS = re.compile(
    rf"{_PART}(?:st|nd|rd|th)?([-./ ]) ?{_PART}(?:st|nd|rd|th)?[-./, ] ?(\d{{1,4}})"
)
_JOINED = re.compile(r"(\d{4})()(\d\d)(\d\d)|(\d\d)()([a-z]{3})(\d{4}|\d\d)")


def month_number(name: str) -> int | None:
    return _MONTHS.get(name.casefold())


def full_year(digits: str) -> int:
    """Two digits turn at 1950, as they do in Windows."""
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < 50 else 1900)


def serial_datetime(serial: float, date1904: bool = False) -> datetime:
    epoch = datetime(1904, 1, 1) if date1904 else datetime(1899, 12, 30)
    return epoch + timedelta(seconds=round(serial * 86_400))


def from_serial(number: float, date1904: bool = False) -> date | None:
    """The date that a number stands for: a serial number, or digits such as 20251231."""
    if SERIALS[0] <= number <= SERIALS[1]:
        return serial_datetime(number, date1904).date()
    if number.is_integer() and FIRST_YEAR <= number // 10_000 <= LAST_YEAR:
        return date_readings(str(int(number))).get("dmy")
    return None


def date_readings(text: str) -> dict[Order, date]:
    """The date that the text is under each order of day and month; empty if it is none."""
    text = _TIME.sub("", tidy(text).lower().removeprefix("'")) if len(text) < 50 else ""
    match = _THREE_PARTS.fullmatch(text) or _JOINED.fullmatch(text)
    if match is None:
        return {}
    first, separator, second, third = (part for part in match.groups() if part is not None)
    if len(first) == 4 and first.isdigit():
        dmy = mdy = _date(third, second, first)
    else:
        dmy, mdy = _date(first, second, third), _date(second, first, third)
        if not (first + second).isdigit():
            dmy = mdy = dmy or mdy
        elif separator == ".":  # Nobody writes the month first with points.
            mdy = dmy
    readings: dict[Order, date | None] = {"dmy": dmy, "mdy": mdy}
    return {order: day for order, day in readings.items() if day}


def _date(day: str, month: str, year: str) -> date | None:
    try:
        found = date(full_year(year), month_number(month) or int(month), int(day))
    except ValueError:
        return None
    return found if len(year) in (2, 4) and FIRST_YEAR <= found.year <= LAST_YEAR else None


def order_shown(texts: Iterable[str]) -> Order | None:
    """The one order that some of these texts can only have."""
    orders = {next(iter(found)) for found in map(date_readings, texts) if len(found) == 1}
    return orders.pop() if len(orders) == 1 else None


def parse_date(cell: object, order: Order | None = None, date1904: bool = False) -> date | None:
    """None for other cells, and for text such as 01/02/2024 while `order` is not known."""
    if isinstance(cell, datetime):
        return cell.date() if FIRST_YEAR <= cell.year <= LAST_YEAR else None
    if isinstance(cell, float):
        return from_serial(cell, date1904)
    if not isinstance(cell, str):
        return None
    if re.fullmatch(r" *[1-9][0-9]{4} *", cell):
        return from_serial(float(cell), date1904)
    readings = date_readings(cell)
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    return readings.get(order) if order else None


def why_no_date(cell: object) -> str:
    """The end of a sentence that quotes the cell."""
    readings = date_readings(cell) if isinstance(cell, str) else {}
    if len(readings) < 2:
        return "which is not a date. Write it as 2025-12-31."
    return (
        f"which could be {readings['dmy']} or {readings['mdy']}. "
        "Give the option date_order=dmy for the first reading, or date_order=mdy for the second."
    )


def month_closed_by(day: date) -> Month | None:
    """The month whose end a date marks: its last days, or the first of the next."""
    month = Month(day.year, day.month)
    return month if day.day >= 28 else month.plus(-1) if day.day == 1 else None
