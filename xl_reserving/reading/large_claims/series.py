"""The index and the exposure."""

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.large_claims.case import Index, Note, Series
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.large_claims.claims import ReadClaims
from xl_reserving.reading.large_claims.columns import one_of, refuse_any, refuse_repeats
from xl_reserving.reading.large_claims.unread import refuse_unread
from xl_reserving.reading.numbers import is_number
from xl_reserving.reading.options import Options
from xl_reserving.reading.tables import Field, Records, find_header, read_table
from xl_reserving.reading.vectors import read_vector

_EXPOSURE = [
    Field("origin", ("year", "accident year", "Jahr", "Anfalljahr", "Schadenjahr")),
    Field(
        "exposure",
        ("volume", "premium", "Volumen", "Prämie", "Beitrag", "Bestand", "Jahreseinheiten"),
    ),
]
_JUMP = 10
_INDEX = [
    Field("year", ("calendar year", "Jahr", "Kalenderjahr")),
    Field(
        "claims",
        ("claims index", "index", "Schäden", "Schaden", "Schadenindex", "Schadeninflation"),
        required=False,
    ),
    Field(
        "clause",
        (
            "clause index",
            "treaty index",
            "Klausel",
            "Klauselindex",
            "Indexklausel",
            "Vertragsindex",
        ),
        required=False,
    ),
]
_INDEX_HINTS = {"clause": "clause|klausel|stabili|wage|lohn|cpi|vpi|preis|price"}


def read_index(grid: Grid, options: Options) -> Index:
    table = read_table(grid, _INDEX, options)
    one_of(table, "claims", "clause")
    refuse_unread(table, _INDEX, _INDEX_HINTS, figures="claims" not in table)
    refuse_repeats(table, "year", table.years("year").tolist())
    return Index(_levels(table, "claims"), _levels(table, "clause"))


def _levels(table: Records, name: str) -> Series:
    years, levels = table.years("year"), table.numbers(name, np.nan)
    mend = "Give the index as levels, such as 100, 102.5, 104.9, not as rates."
    refuse_any(table, name, levels <= 0, f"is not above 0. {mend}")
    order = np.array([r for r in np.argsort(years) if not np.isnan(levels[r])], np.int64)
    if len(order) and levels[order].max() < 0.25:
        raise table.refusal(name, order[0], f"looks like a rate. {mend}")
    growth = np.diff(np.log(levels[order])) / np.diff(years[order])
    if len(order) > 3 and _hover_above_base(levels[order]):
        reason = f"looks like a factor on the year before. {mend} If it is a level, scale the index"
        raise table.refusal(name, order[0], f"{reason} so that its first year is 100.")
    if (wild := (growth > np.log(2)) | (growth < np.log(0.7))).any():
        reason = f"is far from the level of the year before. {mend} Keep one base year throughout."
        raise table.refusal(name, order[wild.argmax() + 1], reason)
    return tuple(zip(years[order].tolist(), levels[order].tolist(), strict=True))


def _hover_above_base(levels: Floats) -> bool:
    """Yearly factors go up and down just above 1. Levels that stay as near to it mostly rise."""
    near = any(base < levels.min() and levels.max() < 1.12 * base for base in (1, 100))
    return bool(near and np.mean(np.diff(levels) < 0) >= 0.25 and levels[-1] < levels.max())


def _vector(grid: Grid, years: range, options: Options) -> Floats:
    return read_vector(grid, [str(year) for year in years], options, blank=np.nan)


def _volumes(grid: Grid, years: range, options: Options) -> Floats:
    """By their headers if both are known, so that they may stand in any order among other columns."""
    if len(find_header(grid, _EXPOSURE)[1]) < len(_EXPOSURE):
        return _vector(grid, years, options)
    table = read_table(grid, _EXPOSURE, options)
    origins = table.years("origin").tolist()
    refuse_repeats(table, "origin", origins)
    given = dict(zip(origins, table.numbers("exposure", np.nan), strict=True))
    return np.array([given.get(year, np.nan) for year in years])


def read_exposure(grid: Grid, read: ReadClaims, options: Options) -> tuple[Series, list[Note]]:
    """With labels, it may go on to the year after the valuation, which is the one that is priced."""
    numbers = np.array([[is_number(cell) for cell in row] for row in grid.rows])
    if not numbers.any():
        return (), []
    origins, valuation = read.claims.origins, read.valuation
    filled = np.array([[cell is not None for cell in row] for row in grid.rows])
    labelled = min((filled.sum(axis=axis) > 1).sum() for axis in (0, 1)) > 1
    years = range(origins.min() - labelled, valuation + 1 + labelled)
    volumes = _volumes(grid, years, options) if labelled else _vector(grid, years, options)
    given = {year: float(v) for year, v in zip(years, volumes, strict=True) if not np.isnan(v)}
    if (
        len(given) > 1
        and not labelled
        and (np.diff(volumes) == 1).all()
        and volumes[-1] == valuation
    ):
        raise ReservingError(
            f"{grid.name} holds only the origins. Give each one's volume beside it."
        )
    if negative := [year for year, volume in given.items() if volume < 0]:
        raise ReservingError(f"The exposure of {negative[0]} in {grid.name} is negative. Mend it.")
    for origin, claim in zip(*np.unique(origins, return_index=True), strict=True):
        if origin <= valuation and not given.get(origin):
            reason = f"is {origin}, for which {grid.name} has no exposure. Give each origin's."
            raise read.table.refusal("origin", read.first_record[claim], reason)
    notes = []
    if jumps := [y for y, v in given.items() if v > _JUMP * (given.get(y - 1) or v)]:
        text = f"The exposure of {jumps[0]} is more than {_JUMP} times that of the year before."
        notes.append(Note(f"{text} Is it in the same unit?", warning=True))
    if lacking := [year for year in range(origins.min(), valuation + 1) if year not in given]:
        text = f"There is no exposure for {', '.join(map(str, lacking))}, so no late claims either."
        notes.append(Note(text, warning=True))
    return tuple(given.items()), notes
