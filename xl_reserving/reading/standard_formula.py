"""The standard formula's segments, volumes and parameters."""

import math
import re

import numpy as np

from xl_reserving.engine.core.arrays import Floats, Ints
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.valuation.standard_formula import (
    CORRELATIONS,
    SEGMENTS,
    SIGMAS,
    StandardFormula,
)
from xl_reserving.reading.cells import capitalised
from xl_reserving.reading.correlations import read_correlations
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.numbers import is_number
from xl_reserving.reading.options import Options
from xl_reserving.reading.options.keys import BadValue
from xl_reserving.reading.options.valuation_keys import SCR_MULTIPLE, read_standard_segment
from xl_reserving.reading.tables import Field, Records, read_table
from xl_reserving.reading.words import header_key

NUMBERS = tuple(str(number + 1) for number in range(len(SEGMENTS)))
_SEGMENT = Field("segment", ("Solvency II segment", "standard segment", "Sparte"))
_VOLUME = Field("volume", ("best estimate", "reserve", "Volumen", "Volumenmaß", "Rückstellung"))
_SIGMA = Field(
    "sigma", ("standard deviation", "Standardabweichung", "USP", "USP sigma"), required=False
)
_NO_SIGMA = re.compile(
    r"^not[ei]|share|anteil|ratio|quote|rate|satz|weight|gewicht|mix|total|discount|diskont|factor"
    r"|faktor|change|änderung|growth|ced|div",
    re.IGNORECASE,
)


def read_volumes(
    grid: Grid, correlations: Grid | None, options: Options
) -> tuple[Floats, StandardFormula]:
    """The volume of each of the twelve segments, and the formula with any sigmas given beside them."""
    table = read_table(_with_headers(grid), [_SEGMENT, _VOLUME, _SIGMA], options)
    if not len(table):
        raise ReservingError(f"{capitalised(grid.name)} has no rows under its headers.")
    is_usp = "sigma" in table and header_key(table.header("sigma")) == "usp"
    if is_usp and not any(map(is_number, table.cells("sigma"))):  # It only says yes or no.
        table = read_table(table.grid, [_SEGMENT, _VOLUME], options)
    _refuse_unheaded_sigmas(table)
    volumes = np.bincount(_segments(table), table.numbers("volume"), len(SEGMENTS)) * 1.0
    return volumes, _formula(table, correlations, options)


def read_standard_formula(sigmas: Grid, correlations: Grid, options: Options) -> StandardFormula:
    return _formula(read_table(sigmas, [_SEGMENT, _SIGMA], options), correlations, options)


def _formula(table: Records, correlations: Grid | None, options: Options) -> StandardFormula:
    sigmas, first = SIGMAS.copy(), dict[int, float]()
    given = table.numbers("sigma", math.nan)
    for row, segment in enumerate(_segments(table)):
        if given[row] < 0 or given[row] > 1:
            raise table.refusal("sigma", row, "must lie between 0 and 1, as 0.09 or 9%.")
        sigmas[segment] = SIGMAS[segment] if np.isnan(given[row]) else given[row]
        if first.setdefault(segment, sigmas[segment]) != sigmas[segment]:
            raise table.refusal(
                "sigma", row, f"differs from an earlier row of segment {segment + 1}. It has one."
            )
    matrix = read_correlations(correlations, NUMBERS, CORRELATIONS, options)
    return StandardFormula(sigmas, matrix, options[SCR_MULTIPLE])


def _refuse_unheaded_sigmas(table: Records) -> None:
    """Under another header they would be passed over, and the regulation's used."""
    for column in range(table.grid.width):
        if "sigma" in table or column in table.columns.values():
            continue
        if _NO_SIGMA.search(str(table.grid.rows[table.header_row][column])):
            continue
        cells = [table.grid.rows[row][column] for row in table.rows]
        numbers = [cell for cell in cells if isinstance(cell, float)]
        if numbers and all(0 < number < 1 for number in numbers):
            raise ReservingError(
                f"The column from {table.grid.address(table.header_row, column)} looks like sigmas. "
                "Head it Sigma to use them; if they are none, begin its header with the word note."
            )


def _segments(table: Records) -> Ints:
    segments = []
    for row, text in enumerate(table.texts("segment")):
        try:
            segments.append(read_standard_segment(text))
        except BadValue as reason:
            raise table.refusal("segment", row, f"is not known: {reason}") from None
    return np.array(segments, np.int64)


def _with_headers(grid: Grid) -> Grid:
    """Two or three bare columns are segment, volume and sigma."""
    if grid.width not in (2, 3) or not is_number(grid.rows[0][1]):
        return grid
    top, left = grid.corner or (0, 0)
    rows = [["segment", "volume", "sigma"][: grid.width], *grid.rows]
    return Grid(rows, grid.name, grid.sheet, (top - 1, left), grid.date1904)
