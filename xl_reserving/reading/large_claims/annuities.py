"""Annuities, and the mortality table."""

from collections.abc import Callable

import numpy as np

from xl_reserving.engine.large_claims.case import Annuity, Mortality, Sex
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.large_claims.claims import CLAIM, ReadClaims
from xl_reserving.reading.large_claims.columns import (
    NO_YEAR,
    amounts,
    fractions,
    one_of,
    refuse_any,
    refuse_false_totals,
    words,
)
from xl_reserving.reading.large_claims.unread import refuse_unread
from xl_reserving.reading.options import Options
from xl_reserving.reading.tables import Field, Records, read_table

OLDEST = 130
_FOR_LIFE = 9999

_OPTIONAL = {
    "age": ("Alter",),
    "born": ("birth year", "year of birth", "date of birth", "Geburtsjahr", "Geburtsdatum"),
    "sex": ("gender", "Geschlecht"),
    "start": ("from", "Beginn", "Rentenbeginn"),
    "end": ("to", "Ende", "Rentenende"),
    "recognised": ("recognized", "anerkannt", "Anerkennung"),
    "died": ("year of death", "verstorben", "Todesjahr"),
    "increase": ("escalation", "Dynamik", "Steigerung"),
}
_ANNUITIES = [
    CLAIM,
    Field(
        "amount",
        (
            "annuity",
            "yearly amount",
            "annual amount",
            "Rente",
            "Jahresrente",
            "Rentenhöhe",
            "Betrag",
        ),
    ),
    *(Field(name, aliases, required=False) for name, aliases in _OPTIONAL.items()),
]
_HINTS = {
    "start": "start|begin",
    "end": "^end|end(date|year|age)|until|^bis|ablauf|laufzeit",
    "recognised": "recogni|anerk",
    "died": "death|died|deceased|^tod|sterbe|storben",
    "increase": "increas|index|escal|dynami|steiger|anpassung",
}
_SEXES: dict[Sex, tuple[str, ...]] = {
    "male": ("m", "man", "men", "Mann", "Männer", "männlich"),
    "female": ("f", "w", "woman", "women", "Frau", "Frauen", "weiblich"),
}
_MORTALITY = [
    Field("age", ("x", "Alter")),
    Field("male", (*_SEXES["male"], "qx male"), required=False),
    Field("female", (*_SEXES["female"], "qy", "qx female"), required=False),
    Field("q", ("qx", "unisex"), required=False),
]
_SEX_HINTS = {"female": "female|wom[ae]n|frau|weibl|^qx?[fw]$", "male": "(?<!fe)male|mae?nn|^qx?m$"}


def read_mortality(grid: Grid, options: Options) -> Mortality | None:
    """One column, `q`, serves for both sexes; beside a column for women, it is the men's."""
    table = read_table(grid, _MORTALITY, options)
    if not len(table):
        return None
    refuse_unread(table, _MORTALITY, _SEX_HINTS)
    ages = _ages(table)
    reason = "does not follow the age before it. Give every age once, in rising order."
    refuse_any(table, "age", np.diff(ages, prepend=ages[0] - 1) != 1, reason)
    male, female = (fractions(table, one_of(table, sex, "q")) for sex in _SEXES)
    return Mortality(int(ages[0]), male, female)


def read_annuities(
    grid: Grid,
    read: ReadClaims,
    find_claim: Callable[[str], str | None],
    mortality: Mortality | None,
    options: Options,
) -> tuple[Annuity, ...]:
    """`amount` and `age` are those of the valuation year."""
    table, now = read_table(grid, _ANNUITIES, options), read.valuation
    refuse_unread(table, [field for field in _ANNUITIES if field.name in _HINTS], _HINTS)
    refuse_false_totals(table, "claim", "amount")
    if not len(table):
        return ()
    if mortality is None:
        raise table.refusal("amount", 0, "is an annuity, which needs a mortality table. Give one.")
    claims = [find_claim(name) or "" for name in table.texts("claim")]
    refuse_any(table, "claim", np.array(claims) == "", "is no claim of the claims table.")
    birth = one_of(table, "born", "age")
    born = table.years("born") if birth == "born" else now - _ages(table)
    refuse_any(table, birth, (born > now) | (born < now - 2 * OLDEST), f"gives no age in {now}.")
    sexes = words(table, "sex", _SEXES)
    if not np.array_equal(mortality.male, mortality.female):
        refuse_any(
            table, "sex", np.array([sex is None for sex in sexes]), "is blank. Give male or female."
        )

    start, recognised, died = (
        table.years(name, NO_YEAR) for name in ("start", "recognised", "died")
    )
    end = table.years("end", _FOR_LIFE)
    reason = "is before the start or the birth. Give the last calendar year of payment."
    refuse_any(table, "end", end < np.maximum(start, born), reason)
    origin = read.claims.origins[np.searchsorted(read.claims.names, claims)]
    for name, years in (("start", start), ("recognised", recognised), ("died", died)):
        refuse_any(
            table, name, (years != NO_YEAR) & (years < origin), "is before the claim's origin."
        )
    # One that starts later has been recognised by now, but when is not known.
    recognised = np.where((recognised == NO_YEAR) & (start <= now), start, recognised)
    amount, increase = amounts(table, "amount"), fractions(table, "increase", 0.0, most=0.2)
    return tuple(
        Annuity(
            claims[r],
            float(amount[r]),
            now,
            int(born[r]),
            sexes[r] or "male",
            int(start[r]),
            int(end[r]),
            None if recognised[r] == NO_YEAR else int(recognised[r]),
            None if died[r] == NO_YEAR else int(died[r]),
            float(increase[r]),
        )
        for r in range(len(table))
    )


def _ages(table: Records) -> np.ndarray:
    ages = table.numbers("age")
    wrong = (ages != ages.round()) | (ages < 0) | (ages > OLDEST)
    refuse_any(table, "age", wrong, f"is no whole age from 0 to {OLDEST}.")
    return ages.astype(np.int64)
