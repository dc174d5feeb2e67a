"""An event's policies and damage curves."""

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.large_claims.events import Event, QuickEstimate
from xl_reserving.reading.cells import capitalised, read_numbers
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.large_claims.columns import (
    amounts,
    refuse_any,
    refuse_false_totals,
    refuse_repeats,
)
from xl_reserving.reading.large_claims.unread import refuse_unread
from xl_reserving.reading.numbers import is_number, shown
from xl_reserving.reading.options import Options
from xl_reserving.reading.options import event_keys as keys
from xl_reserving.reading.origins import squeezed
from xl_reserving.reading.tables import Field, Records, find_header, read_table
from xl_reserving.reading.words import header_key, is_total

_INTENSITY = Field("intensity", ("wind speed", "Intensität", "Windgeschwindigkeit", "Windstärke"))
_POLICIES = [
    Field(
        "policy",
        ("policy id", "policy number", "Police", "Policennummer", "Vertrag"),
        required=False,
    ),
    Field("sum_insured", ("tiv", "Versicherungssumme")),
    Field("deductible", ("excess", "Selbstbehalt", "Selbstbeteiligung"), required=False),
    Field("limit", ("Limite", "Haftung", "Höchstentschädigung"), required=False),
    Field("curve", ("vulnerability", "Kurve", "Vulnerabilität", "Schadenkurve")),
    _INTENSITY,
    Field("reported", ("report", "gemeldet", "Meldung", "Schadenmeldung"), required=False),
    Field(
        "reported_sd",
        ("report sd", "Meldung Standardabweichung", "Standardabweichung", "Streuung"),
        required=False,
    ),
]
_HINTS = {
    "deductible": "deduct|^ded$|retention|priorit|attach|franchise|selbstbe|^sb$",
    "limit": "limit|haftung|plafond|hoechst",
    "reported": "reported(?!on|by|date)|report.*(loss|amount)|gemeldet(?!am)|meld.*(betrag|schaden)|meldung$",
    "": "share|particip|coinsur|anteil|^beteiligung|mitversich",
}
_TERMS = [field for field in _POLICIES if field.name in _HINTS]
_IN_UNITS = 100_000  # Beside such a sum insured, no amount is below 1.
_CV = {"cv", "cov", "vk", "vko", "variationskoeffizient", "coefficientofvariation"}


def read_event(policies: Grid, curves: Grid, options: Options) -> Event:
    table = read_table(policies, _POLICIES, options)
    if not len(table):
        raise ReservingError(f"{policies.name} has headers but no policies.")
    refuse_unread(table, _TERMS, _HINTS)
    refuse_false_totals(table, "curve", "intensity")
    names = table.texts("policy") if "policy" in table else [str(r + 1) for r in range(len(table))]
    refuse_repeats(table, "policy", names)
    insured, deductible = amounts(table, "sum_insured"), amounts(table, "deductible", 0.0)
    limit = amounts(table, "limit", np.nan)
    refuse_any(table, "limit", limit == 0, "is 0. Give the limit, or leave it blank for none.")
    for name, values in (("deductible", deductible), ("limit", limit)):
        slight = (values > 0) & (values < 1) & (insured >= _IN_UNITS)
        refuse_any(table, name, slight, "looks like a share of the sum insured. Give the amount.")
    reported, sd = amounts(table, "reported", np.nan), amounts(table, "reported_sd", np.nan)
    if options[keys.REPORTS]:
        reason = "needs its standard deviation, under the header reported_sd; 0 makes it certain."
        refuse_any(table, "reported", np.isnan(sd) & ~np.isnan(reported), reason)
    else:
        reported = np.full(len(table), np.nan)
    return Event(
        tuple(names),
        insured,
        deductible,
        np.where(np.isnan(limit), np.maximum(insured - deductible, 0.0), limit),
        *_damage(table, curves, options),
        reported,
        sd,
        options[keys.CORRELATION],
    )


def _damage(table: Records, curves: Grid, options: Options) -> tuple[Floats, Floats]:
    """Each policy's damage ratio, interpolated along its curve, and its coefficient of variation."""
    intensity, ratio, cv = table.numbers("intensity"), np.empty(len(table)), np.empty(len(table))
    named, known = (
        np.array([squeezed(text) for text in table.texts("curve")]),
        _curves(curves, options),
    )
    refuse_any(table, "curve", ~np.isin(named, list(known)), f"is no curve of {curves.name}.")
    for name, (points, ratios, spread) in known.items():
        own = named == name
        # A curve that has reached no damage, or total loss, goes on so.
        outside = ((intensity < points[0]) & (ratios[0] > 0)) | (
            (intensity > points[-1]) & (ratios[-1] < 1)
        )
        reason = f"is outside its curve, which runs from {points[0]:g} to {points[-1]:g}. Extend the curve."
        refuse_any(table, "intensity", own & outside, reason)
        ratio[own], cv[own] = np.interp(intensity[own], points, ratios), spread
    return ratio, cv


def _curves(grid: Grid, options: Options) -> dict[str, tuple[Floats, Floats, float]]:
    """A column for each curve, a row for each intensity, and a row `cv`."""
    header, found = find_header(grid, [_INTENSITY])
    left = found["intensity"][0] if found else 0
    labels = {
        r: row[left]
        for r, row in enumerate(grid.rows)
        if r > header
        and not is_total(row[left])
        and any(is_number(c) for k, c in enumerate(row) if k != left)
    }
    spreads = [r for r, label in labels.items() if header_key(str(label)) in _CV]
    if not found or len(spreads) != 1 or len(labels) < 2:
        raise ReservingError(
            f"{grid.name} needs a column headed intensity, a column of damage ratios for each curve, "
            "and one row labelled cv with their coefficients of variation."
        )
    rows = np.array([r for r in labels if r not in spreads])

    def numbers(at: np.ndarray, column: int, most: float, blanks: bool = False) -> Floats:
        cells = [grid.rows[r][column] for r in at]
        values = read_numbers(cells, options, lambda k: grid.address(at[k], column))
        for k in np.flatnonzero((values < 0) | (values > most) | (np.isnan(values) & (not blanks))):
            bound = f"from 0 to {most:.0%}, such as 15%" if most < np.inf else "of 0 or more"
            raise ReservingError(
                f"{capitalised(grid.address(at[k], column))} must hold a number {bound}."
            )
        return values

    points = numbers(rows, left, np.inf)
    order = np.argsort(points, kind="stable")
    rows, points = rows[order], points[order]
    for r in rows[1:][np.diff(points) == 0]:
        raise ReservingError(
            f"{capitalised(grid.address(r, left))} repeats an intensity. Give each once."
        )
    curves = {}
    for column, cell in enumerate(grid.rows[header]):
        if (
            column == left
            or cell is None
            or not any(is_number(grid.rows[r][column]) for r in labels)
        ):
            continue
        name, ratios = (
            squeezed(cell if isinstance(cell, str) else shown(cell)),
            numbers(rows, column, 1, True),
        )
        if name in curves:
            raise ReservingError(
                f"{capitalised(grid.address(header, column))} repeats a curve's name."
            )
        if (given := ~np.isnan(ratios)).any():
            curves[name] = (
                points[given],
                ratios[given],
                float(numbers(np.array(spreads), column, 5)[0]),
            )
    return curves


def read_quick_estimates(options: Options) -> list[QuickEstimate]:
    market, share, earlier = (
        options[keys.MARKET_LOSS],
        options[keys.MARKET_SHARE],
        options[keys.EARLIER_LOSS],
    )
    estimates = []
    if market is not None:
        if share is None:
            raise options.refusal(keys.MARKET_LOSS, "it needs market_share.")
        estimates.append(QuickEstimate("Market share", market * share, options[keys.MARKET_CV]))
    if earlier is not None:
        loss = earlier * options[keys.EARLIER_FACTOR]
        estimates.append(QuickEstimate("Earlier event", loss, options[keys.EARLIER_CV]))
    return estimates
