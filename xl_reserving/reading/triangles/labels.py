"""What a triangle's labels say: which period each origin is, and how far apart the columns are."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise, takewhile
from typing import NamedTuple

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.reading import dates
from xl_reserving.reading.grid import Cell
from xl_reserving.reading.numbers import parse_number, shown, tidy
from xl_reserving.reading.options import Options
from xl_reserving.reading.options.input_keys import DATE_ORDER
from xl_reserving.reading.origins import squeezed
from xl_reserving.reading.periods import (
    PERIOD_NAMES,
    ROMAN_NUMERALS,
    Period,
    parse_period,
    periods_of,
    periods_of_days,
    split_year,
)

OLDEST_AGE = 1500
_AGE = re.compile(r"([^\d]{0,24}?)(?!000)(\d{1,4}(?:[.,]\d\d?)?)(?:st|nd|rd|th)?([^\d]{0,24})")
_SPAN = re.compile(r"\d{1,4} ?(?:-|to|bis) ?(?=\d)")
_UNITS = {
    1: re.compile(r"mon|mth|\bmos?\b|\bd?m\b"),
    3: re.compile(r"quart|qtr|\bd?q\b"),
    6: re.compile(r"half|halb|\bhj?\b"),
    12: re.compile(r"(?<!half.)(?<!half)(?<!halb)(?:year|jahr)|\b(?:yrs?|d?y|[ae]?j)\b"),
}
_PARTS = {name: k + 1 for k, roman in enumerate(ROMAN_NUMERALS) for name in (str(k + 1), roman)}
_YEAR, _PART = r"(?P<year>19[5-9]\d|20\d\d)", rf"(?P<part>{'|'.join(_PARTS)})"
_YEAR_PART = re.compile(rf"{_YEAR}(?P<gap>[-_/., ]?0?){_PART}")
_PART_YEAR = re.compile(rf"0?{_PART}(?P<gap>[-_/ ]|\. ){_YEAR}")
_SOME_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)|^\d\d(?=[-/.]\d\d?$)")
_STEPS = (1, 3, 6, 12, 0.25, 0.5)


class Labels(NamedTuple):
    """A row or a column of labels."""

    cells: Sequence[Cell]
    address: Callable[[int], str]
    date1904: bool = False

    def refusal(self, place: int, reason: str) -> ReservingError:
        return ReservingError(
            f"The label {shown(self.cells[place])} in {self.address(place)} {reason}"
        )


@dataclass(frozen=True)
class Origins:
    names: list[str]
    places: list[int] | None = None
    """In origin periods from any fixed one, where the labels give the order."""
    months: int | None = None
    periods: list[Period] | None = None


@dataclass(frozen=True)
class Ages:
    names: list[str]
    order: list[int]
    step: int | None = None
    """In months, where the header shows it."""
    first_months: int | None = None
    """The first column's age, where the header is in months."""
    first_steps: int = 1
    short: int | None = None


def label_text(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else shown(cell)


def as_number(cell: Cell) -> float | None:
    if isinstance(cell, str):
        return parse_number(cell, "point")
    return cell if isinstance(cell, float) else None


def unit_months(text: str) -> int | None:
    """The one length of time that a caption names."""
    units = [months for months, words in _UNITS.items() if words.search(text.lower())]
    return units[0] if len(units) == 1 else None


def age_of(cell: Cell) -> tuple[float, str] | None:
    """The number in a header such as `24`, `24m`, `Dev 2` or `12-24`, and the words around it."""
    if isinstance(cell, float):
        return (cell, "") if 0 <= cell <= OLDEST_AGE else None
    match = _AGE.fullmatch(_SPAN.sub("", tidy(cell).lower(), 1)) if isinstance(cell, str) else None
    if match is None or (age := float(match[2].replace(",", "."))) > OLDEST_AGE:
        return None
    words = re.findall(r"[^\W\d_]+", f"{match[1]} {match[3]}")
    return age, " ".join(
        word[:-1] if len(word) > 2 and word[-1] in "se" else word for word in words
    )


def is_dated(cell: Cell) -> bool:
    """Whether this could be a period or a date. A number needs its neighbours to be sure."""
    if isinstance(cell, str) and (
        parse_period(cell) or dates.date_readings(cell) or _numbered_parts([cell, cell])
    ):
        return True
    number = as_number(cell)
    if number is None:
        return isinstance(cell, datetime)
    if number < dates.SERIALS[0]:
        return dates.FIRST_YEAR <= number <= dates.LAST_YEAR
    return bool(dates.from_serial(number) or parse_period(number))


def are_ages(numbers: Sequence[float]) -> bool:
    """Whether bare numbers count development as headers do. Merely rising ones are amounts."""
    if len(numbers) < 2:
        return False
    step = numbers[1] - numbers[0]
    return (
        step in _STEPS
        and 0 <= numbers[0] <= step
        and all(later - earlier == step for earlier, later in pairwise(numbers))
    )


def are_periods(numbers: Sequence[float], date1904: bool = False) -> bool:
    """Whether bare numbers are years, or other periods, that mostly follow one another."""
    low, high = min(numbers, default=0), max(numbers, default=0)
    # Whether years, serial numbers or digits, neighbouring labels lie within 2% of each other.
    if low < dates.FIRST_YEAR or not low < high < low * (1 + len(numbers) / 50):
        return False
    if not all(map(is_dated, numbers)):
        return False
    if high <= dates.LAST_YEAR or len(numbers) > 2:
        periods = _periods(numbers, "dmy", date1904) or []
        steps = [b.start - a.start for a, b in pairwise(sorted(set(periods)))]
        return bool(steps) and 2 * steps.count(periods[0].months) >= len(numbers) - 1
    return False


def are_counts(numbers: Sequence[float]) -> bool:
    """1, 2, 3, or 97, 98, 99, 0, or the same backwards."""
    if len(numbers) < 3 or not all(n.is_integer() and 0 <= n < 500 for n in numbers):
        return False
    steps = {(later - earlier) % 100 for earlier, later in pairwise(numbers)}
    return steps in ({1}, {99}) and min(numbers) < 100


def are_broken_labels(numbers: Sequence[float | None]) -> bool:
    """Whether a row or column would be a run of ages or years, but for its holes."""
    known = [(place, number) for place, number in enumerate(numbers) if number is not None]
    if len(known) < 3 or len(known) == known[-1][0] + 1:
        return False
    steps = {(later - earlier) / (b - a) for (a, earlier), (b, later) in pairwise(known)}
    step, (place, number) = min(steps), known[0]
    ages = step in _STEPS and 0 <= number - place * step <= step
    return len(steps) == 1 and (ages or (abs(step) == 1 and is_dated(number)))


def are_mistyped_years(numbers: Sequence[float | None]) -> bool:
    """Whether a row or column would be a run of years, in any order, but for one number."""
    known = [number for number in numbers if number is not None]
    years = {n for n in known if n.is_integer() and dates.FIRST_YEAR <= n <= dates.LAST_YEAR}
    return 3 <= len(years) == len(known) - 1 and max(years) - min(years) < len(known)


def are_drifting_dates(numbers: Sequence[float | None]) -> bool:
    """Whether bare numbers are dates about a year apart, as adding 365 to each makes them."""
    known = [number for number in numbers if number is not None]
    steps = [364 <= abs(later - earlier) <= 367 for earlier, later in pairwise(known)]
    return len(steps) > 1 and all(steps) and dates.SERIALS[0] <= min(known) <= dates.SERIALS[1]


def are_fractions_of_years(numbers: Sequence[float | None]) -> bool:
    """Whether bare numbers run as 2025.25, 2025.5 or 2025.01, 2025.02 do; or as 1.2025, 2.2025."""
    known = [number for number in numbers if number is not None]
    if len(known) < 3:
        return False
    if all(1 < n < 13 and re.fullmatch(r"\d+\.(19|20)\d\d?", f"{n:.15g}") for n in known):
        return len({int(n) for n in known}) > 2 and len({round(n % 1, 6) for n in known}) < len(
            known
        )
    steps = [later - earlier for earlier, later in pairwise(sorted(known))]
    return all(map(is_dated, known)) and all(0 < step < 1 for step in steps)


def seem_parts_of_years(names: Sequence[str]) -> bool:
    """Whether labels that name no known period are months alone, or share their years."""
    years = [match[0] for name in names if (match := _SOME_YEAR.search(name))]
    shared = len(years) == len(names) > len(set(years))
    return shared or (len(names) > 1 and all(dates.month_number(name.strip(".")) for name in names))


def read_periods(labels: Labels, options: Options) -> list[Period] | None:
    """The periods that the labels name, if they all name one."""
    order = options[DATE_ORDER]
    texts = [cell for cell in labels.cells if isinstance(cell, str)]
    order = order or dates.order_shown(texts)
    orders: list[dates.Order] = [order] if order else ["dmy", "mdy"]
    # 01/04/2020 and 01/07/2020 are quarters: read the other way they would be days.
    readings = [found for o in orders if (found := _periods(labels.cells, o, labels.date1904))]
    readings.sort(key=lambda periods: -len(set(periods)))
    if (
        len(readings) == 2
        and readings[0] != readings[1]
        and len({*readings[0]}) == len({*readings[1]})
    ):
        at = next(k for k, (a, b) in enumerate(zip(*readings, strict=True)) if a != b)
        raise labels.refusal(at, f"is text, {dates.why_no_date(labels.cells[at])}")
    return readings[0] if readings else None


def _periods(cells: Sequence[Cell], order: dates.Order, date1904: bool) -> list[Period] | None:
    if periods := _numbered_parts(cells) or periods_of(cells):
        return periods
    days: list[date] = []
    for cell in cells:
        day = dates.parse_date(cell, order, date1904)
        if day is None:
            return None
        days.append(day)
    # Numbers are dates only if they keep to one day of the month.
    kinds = {min(day.day, 28) for day in days}
    return None if len(kinds) > 1 and isinstance(cells[0], float) else periods_of_days(days)


def _numbered_parts(cells: Sequence[Cell]) -> list[Period] | None:
    """Quarters written 20201, 2020.1, 202001, 1/2020 or 2020/I, which only their run tells from others."""
    texts = (label_text(cell).lower() for cell in cells)
    found = list(
        takewhile(bool, (_YEAR_PART.fullmatch(t) or _PART_YEAR.fullmatch(t) for t in texts))
    )
    parts = [(int(match["year"]), _PARTS[match["part"]]) for match in found if match]
    if len(parts) < max(len(cells), 2):
        return None
    # 1/2020 to 4/2020 are months, unless the run turns the year with 1/2021.
    could_be_months = found[0] and found[0]["part"].isdigit() and found[0]["gap"] not in ("", ".")
    if could_be_months and (len(parts) < 5 or len({part for _, part in parts}) == 1):
        return None
    months = 6 if len(parts) > 2 and all(part <= 2 for _, part in parts) else 3
    return [Period(year * 12 + (part - 1) * months, months) for year, part in parts]


def read_origin_labels(labels: Labels, options: Options) -> Origins:
    cells = labels.cells
    names = [label_text(cell) for cell in cells]
    periods = read_periods(labels, options)
    if periods:
        names = [_name(cell, period, labels) for cell, period in zip(cells, periods, strict=True)]
    seen: set[object] = set()
    for place, key in enumerate(periods or map(squeezed, names)):
        if key in seen:
            raise ReservingError(
                f"There is a second origin {names[place]} in {labels.address(place)}. "
                "Mend the label, or select one triangle only."
            )
        seen.add(key)
    if periods:
        months = periods[0].months
        places = [period.start // months for period in periods]
        # The label 2020/21 does not say in which month the year begins.
        return Origins(names, places, months, None if all(map(split_year, cells)) else periods)
    if all(map(is_dated, cells)) and None in map(as_number, cells):
        odd = next(
            (
                k
                for k in range(len(cells))
                if not read_periods(labels._replace(cells=cells[: k + 1]), options)
            ),
            0,
        )
        raise labels.refusal(
            odd,
            "is not a period of the same kind and length as those before it. "
            "For a year that has only begun, write the year and give the option valuation.",
        )
    counts = [age_of(cell) for cell in cells]
    if (
        all(
            count and count[0].is_integer() and count[1] == counts[0][1]
            for count in counts
            if counts[0]
        )
        and counts[0]
    ):
        places = [int(count[0]) for count in counts if count]
        if {0, 99} <= set(places) and len(places) < 100:
            places = [place + 100 * (place < 50) for place in places]
        return Origins(names, places, unit_months(counts[0][1]))
    return Origins(names)


def _name(cell: Cell, period: Period, labels: Labels) -> str:
    """The user's own label; but a date is named after its period, if it is that period's first or last day."""
    day = dates.parse_date(cell, "dmy", labels.date1904)
    if day is None or _numbered_parts([cell, cell]) == [period, period]:
        return label_text(cell)
    aligned = period.start % period.months == 0
    if isinstance(cell, str) and len(set(dates.date_readings(cell).values())) > 1:
        return str(period) if aligned else label_text(cell)
    edge = day.day == 1 or day.day >= 28
    return str(period) if aligned and edge else day.isoformat()


def read_ages(labels: Labels) -> Ages:
    """From a header of development ages or counts."""
    found = [age for age in map(age_of, labels.cells) if age]
    order = sorted(range(len(found)), key=lambda place: found[place][0])
    ages = [found[place][0] for place in order]
    names = [label_text(labels.cells[place]) for place in order]
    steps = [round(later - earlier, 6) for earlier, later in pairwise(ages)]
    step = steps[0] if steps else (ages[0] if ages[0] in (3, 6, 12) else 1)
    unit = unit_months(found[0][1])
    scale = unit or (1 if step in (3, 6, 12) else 12 if step < 1 else None)
    short = None
    if scale and len(steps) > 1 and 0 < steps[-1] < step and (steps[-1] * scale) % 1 == 0:
        short = int(steps.pop() * scale)
    for place, later in enumerate(steps):
        if later != step or later == 0:
            raise labels.refusal(
                order[place + 1],
                f"does not follow {names[place]} by the same step as the other columns. "
                "Mend it, add the missing column, or leave out the odd one.",
            )
    if scale is None or (step * scale) not in PERIOD_NAMES:
        return Ages(names, order, first_steps=max(1, round(ages[0] / step)))
    months = int(step * scale)
    return Ages(names, order, months, round(ages[0] * scale) or months, short=short)
