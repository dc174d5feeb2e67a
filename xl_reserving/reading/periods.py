"""Labels that name a period: `2020`, `AJ 2020`, `2020/21`, `2020Q3`, `H1 2020`, `Mar-20`."""

import math
import re
from collections.abc import Sequence
from datetime import date
from itertools import takewhile
from typing import NamedTuple

from xl_reserving.engine.core.triangle import Month
from xl_reserving.reading.dates import FIRST_YEAR, LAST_YEAR, date_readings, full_year, month_number
from xl_reserving.reading.numbers import tidy

PERIOD_NAMES = {12: "year", 6: "half-year", 3: "quarter", 1: "month"}
ROMAN_NUMERALS = ("i", "ii", "iii", "iv")

_YEAR = r"'?(?P<year>\d{4}|\d\d)"
_LONG_YEAR = r"(?P<year>\d{4})"
_GAP = r"[-_/., ]{0,3}"
_PREFIX = r"(?:[^\W\d]{1,20}[-_.: ]{0,2}){0,3}?"
_FOOTNOTE = r"(?: ?[*†¹²³⁴]{1,3}\)?| \(?[1-9a-z]\))?"


def _spellings(letters: str) -> list[str]:
    before, after = (
        rf"(?:{letters})\.? ?0?(?P<part>\d)",
        rf"(?P<part>\d)(?:\.|st|nd|rd|th|er|e)? ?(?:{letters})",
    )
    return [
        _YEAR + _GAP + before,
        before + _GAP + _YEAR,
        after + _GAP + _YEAR,
        _LONG_YEAR + _GAP + after,
    ]


_FORMS = [
    (months, re.compile(rf"{_PREFIX}(?:{spelling}){_FOOTNOTE}"))
    for months, spellings in [
        (3, _spellings("q|qu|qtr|qrt|quarter|quartal|vj|vierteljahr|t|trim|trimestre")),
        (6, _spellings("h|hj|hy|s|halbjahr|semester|semestre")),
        (1, [_LONG_YEAR + r"(?:[-_/. ]|[-_ ]?m)(?P<part>\d\d?)", _LONG_YEAR + r"(?P<part>\d\d)"]),
        (1, [r"m?(?P<part>\d\d?)[-_/. ]" + _LONG_YEAR]),
        (1, [r"(?P<name>[^\W\d]{3,9})" + _GAP + _YEAR, _YEAR + _GAP + r"(?P<name>[^\W\d]{3,9})"]),
        (
            12,
            [_LONG_YEAR + r"(?:[.,]0+)?(?: ?[^\W\d]{1,3})?", r"(?:ay|uy|uw|aj|zj|fy|') ?" + _YEAR],
        ),
    ]
    for spelling in spellings
]
_ROMAN = re.compile(r"\b(?:i{1,3}|iv)\b")
_SPLIT_YEAR = re.compile(rf"{_PREFIX}(\d{{4}}) ?[-/] ?(\d{{4}}|\d\d)")


class Period(NamedTuple):
    start: int
    """In months since January of the year 0."""
    months: int

    @property
    def end(self) -> Month:
        return month_at(self.start + self.months - 1)

    def __str__(self) -> str:
        """`2020`, `2020H1`, `2020Q3` or `2020-07`."""
        year, month = divmod(self.start, 12)
        if self.months == 1 or month % self.months:
            return f"{year}-{month + 1:02}"
        part = month // self.months + 1
        return {12: f"{year}", 6: f"{year}H{part}", 3: f"{year}Q{part}"}[self.months]


def month_at(index: int) -> Month:
    return Month(index // 12, index % 12 + 1)


def index_of(month: Month) -> int:
    return month.year * 12 + month.month - 1


def parse_period(cell: object) -> Period | None:
    """`2010/11` is November here; `split_year` has its other reading."""
    if isinstance(cell, float):
        if cell.is_integer() and FIRST_YEAR <= cell <= LAST_YEAR:
            return Period(int(cell) * 12, 12)
        cell = str(int(cell)) if cell.is_integer() else None
    if not isinstance(cell, str) or len(cell) > 40:
        return None
    text = tidy(cell).lower()
    if (roman := _ROMAN.search(text)) and re.search("q|h|vj|trim|sem", text):
        text = _ROMAN.sub(str(ROMAN_NUMERALS.index(roman[0]) + 1), text)
    for months, form in _FORMS:
        # March 1, 2020 is a day, though it ends as H1 2020 does.
        if (match := form.fullmatch(text)) and not (months in (3, 6) and date_readings(text)):
            found = match.groupdict()
            part = month_number(found["name"]) if "name" in found else int(found.get("part", 1))
            year = full_year(found["year"])
            if part and part * months <= 12 and FIRST_YEAR <= year <= LAST_YEAR:
                return Period(year * 12 + (part - 1) * months, months)
    return split_year(cell)


def split_year(cell: object) -> Period | None:
    """A business year such as `2020/21`, taken as the calendar year in which it begins."""
    match = _SPLIT_YEAR.fullmatch(tidy(cell).lower()) if isinstance(cell, str) else None
    if match and FIRST_YEAR <= int(match[1]) <= LAST_YEAR:
        year = int(match[1])
        if str(year + 1).endswith(match[2]):
            return Period(year * 12, 12)
    return None


def periods_of(labels: Sequence[object]) -> list[Period] | None:
    """The periods that a run of labels names, if each names one and all are equally long."""
    for read in (split_year, parse_period):
        periods = [period for period in takewhile(bool, map(read, labels)) if period]
        if len(periods) == len(labels) and len({period.months for period in periods}) == 1:
            # Mar-20, Jun-20 and Sep-20 are quarters.
            monthly = periods[0].months == 1
            return _spanning([p.start for p in periods], False, 1) if monthly else periods
    return None


def periods_of_days(days: Sequence[date]) -> list[Period]:
    """The periods that dates stand for, a month, quarter, half-year or year apart.

    The end of a month closes its period, and so does a first of December in a run of years.
    """
    months = [day.year * 12 + day.month - 1 for day in days]
    if len({min(day.day, 28) for day in days}) > 1 and len({day.year for day in days}) == len(days):
        return [Period(day.year * 12, 12) for day in days]
    return _spanning(months, closing=all(day.day >= 28 for day in days), single=12)


def _spanning(months: Sequence[int], closing: bool, single: int) -> list[Period]:
    """Periods as long as the gaps between these months, each of which opens or closes one."""
    gap = math.gcd(*(month - months[0] for month in months)) or single
    length = max(length for length in PERIOD_NAMES if gap % length == 0)
    closing = closing or (months[0] + 1) % length == 0
    return [Period(month - (length - 1) * closing, length) for month in months]
