"""A table of claim histories to `Claims`."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats, Ints
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.triangle import Month
from xl_reserving.engine.large_claims.case import Claims, Note
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.large_claims.columns import (
    SEGMENT_FIELD,
    SEGMENT_HINT,
    amounts,
    chosen_segment,
    one_of,
    passed_over,
    refuse_any,
    refuse_false_totals,
    segments,
)
from xl_reserving.reading.large_claims.unread import refuse_unread
from xl_reserving.reading.options import Options
from xl_reserving.reading.options.input_keys import SEGMENT, SIGN, VALUATION, VALUES
from xl_reserving.reading.tables import Field, Records, read_table
from xl_reserving.reading.words import header_key

MOST_YEARS = 120
_MANY_ROWS = 100  # From here on, a year without any row is no accident.
_STRAY = 20  # The last year is in doubt if the one before it has this many times its rows.
_SURELY_INCREMENTAL = {"paidinyear", "incrementalpaid"}

CLAIM = Field(
    "claim",
    (
        "claim id",
        "claim number",
        "claim no",
        "Schaden",
        "Schadennummer",
        "Schaden-Nr",
        "Schaden-ID",
        "Schadensnummer",
    ),
)
_FIELDS = [
    CLAIM,
    SEGMENT_FIELD,
    Field(
        "origin",
        (
            "accident year",
            "origin year",
            "loss year",
            "underwriting year",
            "Anfalljahr",
            "Schadenjahr",
            "Ereignisjahr",
            "Unfalljahr",
            "Zeichnungsjahr",
        ),
    ),
    Field(
        "year",
        (
            "calendar year",
            "payment year",
            "financial year",
            "Jahr",
            "Kalenderjahr",
            "Geschäftsjahr",
            "Bilanzjahr",
            "Zahlungsjahr",
            "Buchungsjahr",
        ),
    ),
    Field(
        "paid",
        (
            "payment",
            "payments",
            "paid in year",
            "incremental paid",
            "Zahlung",
            "Zahlungen",
            "Schadenzahlung",
            "Schadenzahlungen",
            "bezahlt",
            "gezahlt",
        ),
        required=False,
    ),
    Field(
        "paid_to_date",
        (
            "cumulative paid",
            "paid cumulative",
            "Zahlungsstand",
            "kumulierte Zahlung",
            "kumulierte Zahlungen",
            "Zahlung kumuliert",
            "Zahlungen kumuliert",
        ),
        required=False,
    ),
    Field(
        "reserve",
        (
            "case reserve",
            "case reserves",
            "outstanding",
            "Rückstellung",
            "Schadenreserve",
            "Einzelreserve",
            "Einzelschadenreserve",
            "Schadenrückstellung",
            "HGB-Reserve",
            "Reservestand",
        ),
        required=False,
    ),
    Field(
        "reserve_change",
        (
            "change in reserve",
            "reserve movement",
            "Reserveänderung",
            "Reserveveränderung",
            "Reservebewegung",
        ),
        required=False,
    ),
    Field(
        "annuity_paid", ("Rentenzahlung", "Rentenzahlungen", "davon Rentenzahlung"), required=False
    ),
    Field(
        "annuity_reserve",
        ("Rentenreserve", "Rentendeckungsrückstellung", "davon Rentenreserve"),
        required=False,
    ),
]
_PARTS = [field for field in _FIELDS if field.name.startswith(("segment", "annuity"))]
"""The columns whose absence is not refused."""
_HINTS = {
    "annuity_paid": "(?=.*(annuit|pension|renten))(?=.*(paid|pay|zahl))",
    "annuity_reserve": "(?=.*(annuit|pension|renten))(?=.*(reserve|provision|stellung|kapital))",
    **SEGMENT_HINT,
}


class ReadClaims(NamedTuple):
    claims: Claims
    valuation: int
    notes: tuple[Note, ...]
    table: Records
    records: Ints
    """By row of `claims`: where it stands in the table."""

    @property
    def first_record(self) -> Ints:
        """By claim."""
        return self.records[np.diff(self.claims.claim, prepend=-1) > 0]


def read_claims(grid: Grid, options: Options) -> ReadClaims:
    table = read_table(grid, _FIELDS, options)
    if not len(table):
        raise ReservingError(f"{grid.name} has headers but no claims.")
    refuse_unread(table, _PARTS, _HINTS)
    refuse_false_totals(table, "origin", "year")
    table, mixed = chosen_segment(table, "claims")
    if options[SEGMENT] is None and (count := len(segments(table))) > 1:
        text = f"The claims of {count} segments are pooled together."
        mixed.append(Note(f"{text} The option segment takes one.", warning=True))
    texts, origin, year = table.texts("claim"), table.years("origin"), table.years("year")
    # By name, so that the order of the rows has no bearing on any figure.
    names = sorted(set(texts))
    number = {name: place for place, name in enumerate(names)}
    claim = np.fromiter(map(number.__getitem__, texts), np.int64, len(texts))
    order = np.lexsort((year, claim))
    opens = np.diff(claim[order], prepend=-1) > 0
    first_record = order[opens]
    _check_years(table, texts, origin, year, order, opens, first_record[claim])
    _refuse_two_spellings(table, names, origin[first_record], first_record)

    paid = _paid(table, order, opens)
    reserve = _reserves(table, order, opens)
    parts = [_signed(table, name, 0.0)[order] for name in ("annuity_paid", "annuity_reserve")]
    claims = Claims(
        tuple(names), origin[first_record], claim[order], year[order], paid, reserve, *parts
    )
    _check_annuity_reserves(table, claims, order)
    valuation = _valuation(table, year, options)
    notes = (*mixed, *passed_over(table, "claims"), *_doubts(claims, valuation))
    return ReadClaims(claims, valuation, notes, table, order)


def _check_years(
    table: Records,
    names: list[str],
    origin: Ints,
    year: Ints,
    order: Ints,
    opens: Flags,
    first: Ints,
) -> None:
    if (differs := origin != origin[first]).any():
        at = int(differs.argmax())
        raise table.refusal(
            "origin",
            at,
            f"is {origin[at]}, but claim {names[at]} has the origin {origin[first[at]]} in "
            f"{table.address('origin', first[at])}. Give each claim one origin, and a name of its own.",
        )
    if (early := year < origin).any():
        at = int(early.argmax())
        reason = f"is {year[at]}, before the origin {origin[at]} of claim {names[at]}."
        raise table.refusal("year", at, f"{reason} Give the calendar year of the payment.")
    if (twice := ~opens & (np.diff(year[order], prepend=0) == 0)).any():
        earlier, at = order[twice.argmax() - 1 :][:2]
        raise table.refusal(
            "year",
            at,
            f"is a duplicate: claim {names[at]} already has a row for {year[at]} in "
            f"{table.address('year', earlier)}. Give each claim one row a year.",
        )
    if year.max() - origin.min() >= MOST_YEARS:
        reason = (
            f"is {MOST_YEARS} or more years after {table.address('origin', int(origin.argmin()))}."
        )
        raise table.refusal("year", int(year.argmax()), f"{reason} Mend one of them.")


def _refuse_two_spellings(table: Records, names: list[str], origins: Ints, first: Ints) -> None:
    """Read as two claims, the earlier rows would stay open for ever at their last reserve."""
    seen: dict[tuple[str, int], int] = {}
    for claim, (name, origin) in enumerate(zip(names, origins.tolist(), strict=True)):
        other = seen.setdefault((name.casefold().replace(" ", "").lstrip("0"), origin), claim)
        if other != claim:
            raise table.refusal(
                "claim",
                first[claim],
                f"is {name}, and {table.address('claim', first[other])} is {names[other]}, of the "
                "same origin. Spell one claim alike, or tell two apart by more than letter case, "
                "spaces and leading zeros.",
            )


def _signed(table: Records, name: str, blank: float | None = None) -> Floats:
    sign = -1 if table.options[SIGN] == "reverse" else 1
    return sign * amounts(table, name, blank, signed=True)


def _paid(table: Records, order: Ints, opens: Flags) -> Floats:
    if one_of(table, "paid", "paid_to_date") == "paid":
        paid = _signed(table, "paid", 0.0)[order]
        _refuse_cumulative(table, np.diff(paid, prepend=0.0)[~opens])
        return paid
    to_date = _signed(table, "paid_to_date")[order]
    return np.where(opens, to_date, np.diff(to_date, prepend=0.0))


def _refuse_cumulative(table: Records, steps: Floats) -> None:
    """`values=cumulative` is meant for the triangle, but one who gives it may mean the claims."""
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    suspect = rises >= _MANY_ROWS or table.options[VALUES] == "cumulative"
    sure = header_key(table.header("paid")) in _SURELY_INCREMENTAL
    if suspect and falls < 0.05 * rises and not sure:
        raise ReservingError(
            f"The column {table.header('paid')} of {table.grid.name} looks cumulative: it hardly "
            "ever falls from one year to the next. Head it paid_to_date if it is, and paid_in_year "
            "if it is not."
        )


def _check_annuity_reserves(table: Records, claims: Claims, order: Ints) -> None:
    """One that stands beside the reserve, not within it, would make an open claim seem closed."""
    if (over := claims.annuity_reserve > claims.reserve.clip(0) * 1.001).any():
        reason = (
            "is more than the claim's reserve, of which it is a part. Include it in the reserve."
        )
        raise table.refusal("annuity_reserve", int(order[over.argmax()]), reason)


def _reserves(table: Records, order: Ints, opens: Flags) -> Floats:
    name = one_of(table, "reserve", "reserve_change")
    if name == "reserve":
        blank = np.array([cell is None for cell in table.cells(name)])
        reason = "is blank. Give the reserve at the year's end: 0 if the claim is closed."
        refuse_any(table, name, blank, reason)
        reserves = _signed(table, name)[order]
    else:
        changes = _signed(table, name, 0.0)[order]
        reserves = np.concatenate(
            [own.cumsum() for own in np.split(changes, np.flatnonzero(opens)[1:])]
        )
    if reserves.sum() < 0:
        if table.options[SIGN] == "reverse":
            reason = "is positive, as the reserves are in sum. Leave out sign=reverse."
        else:
            reason = (
                "is negative, as the reserves are in sum. Make them positive, or give sign=reverse."
            )
        raise table.refusal(name, int(order[reserves.argmin()]), reason)
    return reserves


def numbered_valuation(options: Options) -> Month | None:
    """Where years are numbered 1, 2, …, so is the valuation."""
    typed = options.given.get(VALUATION.name, "")
    return Month(int(typed), 12) if typed.isascii() and typed.isdigit() and len(typed) < 4 else None


def _valuation(table: Records, year: Ints, options: Options) -> int:
    latest, given = int(year.max()), numbered_valuation(options) or options[VALUATION]
    if given is None:
        last, before = (np.count_nonzero(year == latest - back) for back in (0, 1))
        if len(year) >= _MANY_ROWS and last <= 2 and not before:
            reason = f"but no row is of {latest - 1}. Mend it, or give valuation={latest}."
        elif before > _STRAY * last:
            reason = (
                f"but that year has only {last} of the rows, and {latest - 1} has {before}. Give "
                f"valuation={latest - 1} or, if the year is complete, valuation={latest}."
            )
        else:
            return latest
        raise table.refusal("year", int(year.argmax()), f"is {latest}, {reason}")
    if given.month != 12:
        raise options.refusal(
            VALUATION, "large claims are valued at the end of a year. Give a year."
        )
    if not year.min() <= given.year < min(latest + 10, year.min() + MOST_YEARS):
        raise options.refusal(
            VALUATION, f"the claims have rows from {year.min()} to {latest} only."
        )
    return given.year


def _doubts(claims: Claims, valuation: int) -> Iterator[Note]:
    if valuation > claims.year.max():
        text = f"No row is later than {claims.year.max()}, so the years up to {valuation} count as"
        yield Note(f"{text} years without any payment.", warning=True)
