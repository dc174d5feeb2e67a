"""How a range is to be read, where its cells do not say."""

import re
from typing import Literal, get_args

from xl_reserving.engine.core.triangle import Month
from xl_reserving.reading import dates
from xl_reserving.reading.numbers import Mark
from xl_reserving.reading.options import keys
from xl_reserving.reading.options.keys import BadValue, Key
from xl_reserving.reading.periods import PERIOD_NAMES, parse_period

Values = Literal["cumulative", "incremental"]
Layout = Literal["development", "calendar", "transposed", "records"]
Blanks = Literal["zero", "unknown"]
Labels = Literal["both", "origins", "header", "none"]


def _length(text: str) -> int:
    for months, name in PERIOD_NAMES.items():
        word = name.replace("-", "_")
        if re.sub(r"[\s-]+", "_", text.lower()) in (word, f"{word}s", f"{word}ly", str(months)):
            return months
    raise BadValue(f"'{text}' is not one of year, half_year, quarter, month.")


def _valuation(text: str) -> Month:
    # A date in a cell of an options block arrives as its serial number.
    day = dates.from_serial(float(text)) if re.fullmatch(r"[1-9]\d{4}", text) else None
    days = {day} if day else set(dates.date_readings(text).values())
    ends = {end for day in days if (end := dates.month_closed_by(day))}
    if len(ends) == 1:
        return ends.pop()
    if not days and (period := parse_period(text)):
        return period.end
    raise BadValue(
        f"'{text}' is not a year or the end of a month. Write 2025, 2025Q2 or 2025-06-30."
    )


VALUES: Key[Values | None] = keys.choice(
    "values",
    get_args(Values),
    None,
    "Whether the amounts are `cumulative` (default) or `incremental`. Amounts that look "
    "incremental are refused until this is given.",
)
VALUATION: Key[Month | None] = Key(
    "valuation",
    _valuation,
    None,
    "The date of the latest figures: a year, or a month's end as `2025Q2`, `2025-06` or "
    "`2025-06-30`. Default: the latest that the data show.",
)
ORIGIN_PERIOD: Key[int | None] = Key(
    "origin_period",
    _length,
    None,
    "The length of an origin: `year`, `half_year`, `quarter` or `month`. Default: as the labels "
    "show, or else a year.",
)
DEVELOPMENT_PERIOD: Key[int | None] = Key(
    "development_period",
    _length,
    None,
    "The time from one column to the next: `year`, `half_year`, `quarter` or `month`. Default: as "
    "the labels and the shape show, or else an origin's length.",
)
LAYOUT: Key[Layout | None] = keys.choice(
    "layout",
    get_args(Layout),
    None,
    "What a triangle's range holds: a row per origin with `development` or `calendar` periods as "
    "columns, a column per origin (`transposed`), or a row per cell (`records`). Default: as it looks.",
)
LABELS: Key[Labels | None] = keys.choice(
    "labels",
    get_args(Labels),
    None,
    "Which labels a triangle's range includes: `both`, `origins`, `header` or `none`. "
    "Default: as it looks.",
)
BLANKS: Key[Blanks | None] = keys.choice(
    "blanks",
    get_args(Blanks),
    None,
    "What a blank or a dash up to the latest diagonal stands for: `zero`, or `unknown`. Default: "
    "unknown in a cumulative triangle; refused in an incremental one.",
)
EARLIER_ORIGINS: Key[Literal["refuse", "omit"]] = keys.choice(
    "earlier_origins",
    ("refuse", "omit"),
    "refuse",
    "`omit` passes over a row that sums earlier origins, such as `Prior` or `Vorjahre`. Its reserve "
    "is then in no figure. Default: `refuse`.",
)
SIGN: Key[Literal["keep", "reverse"]] = keys.choice(
    "sign",
    ("keep", "reverse"),
    "keep",
    "`reverse` changes the sign of every amount, for ledgers that show claims as negative. "
    "Default: `keep`.",
)
DECIMAL: Key[Mark | None] = keys.choice(
    "decimal",
    get_args(Mark),
    None,
    "The decimal separator of numbers held as text, `point` or `comma`, where they could be read "
    "both ways, as `1.234` can.",
)
DATE_ORDER: Key[dates.Order | None] = keys.choice(
    "date_order",
    get_args(dates.Order),
    None,
    "`dmy` or `mdy`, where dates held as text could be read both ways, as `01/02/2024` can.",
)
AMOUNT: Key[str | None] = Key(
    "amount",
    str,
    None,
    "What to build from records: `paid`, `incurred`, `reserve`, `count` (of reported claims), or any "
    "column by its header. Default: paid, or else the one column of amounts.",
)
SEGMENT: Key[str | None] = Key(
    "segment", str, None, "The one segment to take from records. Default: all of them, summed."
)
