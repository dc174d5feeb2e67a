"""Discounting and Solvency II."""

import math

import numpy as np

from xl_reserving.engine.closing.specific import specific_parameter
from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.valuation.curve import Discounting
from xl_reserving.engine.valuation.risk_margin import with_best_estimate
from xl_reserving.engine.valuation.standard_formula import SIGMAS
from xl_reserving.functions.catalogue import NO_OPTIONS, Example, Sample, worksheet
from xl_reserving.functions.common import fit_chain_ladder
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.options import Options
from xl_reserving.reading.options import valuation_keys as keys
from xl_reserving.reading.options.keys import BadValue
from xl_reserving.reading.series import read_cashflow, read_discounting
from xl_reserving.reading.standard_formula import read_volumes
from xl_reserving.reports import valuation_tables as tables
from xl_reserving.reports.table import Table

CASHFLOW: dict[str, Sample | float] = {"cashflow": Sample("cashflow"), "curve": 0.02}
VOLUMES = {"volumes": Sample("volumes")}
SCR: dict[str, Sample | float] = {"scr": Sample("scr_runoff"), "curve": 0.02}
_SCR = 3 * math.sqrt(90**2 + 50**2 + 2 * 0.25 * 90 * 50)


@worksheet(Example(CASHFLOW, 195.1401, within=5e-5))
def BE_DISCOUNTED(cashflow: Grid, curve: Grid, options: Options = NO_OPTIONS) -> float:
    """The present value of yearly payments, which fall mid-year unless `timing` says otherwise.

    Args:
        cashflow: The payments of each future year, next year's first, such as CL_CASHFLOW gives.
    """
    return read_discounting(curve, options).value(read_cashflow(cashflow, options))


@worksheet(Example(CASHFLOW, 195.1401, at=(-1, -1), within=5e-5))
def BE_TABLE(cashflow: Grid, curve: Grid, options: Options = NO_OPTIONS) -> Table:
    """Payments, spot rates, discount factors and present values by year.

    The total's Time is the Macaulay duration.

    Args:
        cashflow: The payments of each future year, next year's first, such as CL_CASHFLOW gives.
    """
    return tables.discount_table(read_cashflow(cashflow, options), read_discounting(curve, options))


@worksheet(Example(VOLUMES, _SCR))
def SII_RESERVE_SCR(
    volumes: Grid, options: Options = NO_OPTIONS, correlations: Grid | None = None
) -> float:
    """The standard formula's capital for reserve risk alone.

    Rows of one segment are added up, and a segment's volume counts as at least zero.

    Args:
        volumes: Columns Segment (1 to 12), Volume (the discounted net best estimate) and, where it
            is not the regulation's, Sigma.
        correlations: Between the segments 1 to 12, where they are not the regulation's.
    """
    amounts, formula = read_volumes(volumes, correlations, options)
    return formula.capital(amounts)


@worksheet(Example(VOLUMES, _SCR, at=(-1, -1)))
def SII_RESERVE_TABLE(
    volumes: Grid, options: Options = NO_OPTIONS, correlations: Grid | None = None
) -> Table:
    """The standard formula by segment: volume, sigma, capital on its own and share of the total.

    Args:
        volumes: Columns Segment (1 to 12), Volume (the discounted net best estimate) and, where it
            is not the regulation's, Sigma.
        correlations: Between the segments 1 to 12, where they are not the regulation's.
    """
    return tables.standard_formula_table(*read_volumes(volumes, correlations, options))


@worksheet(
    Example(
        {"triangle": Sample("short_tail"), "segment": 1},
        0.74 * 420220.6 / 6047063.8 + 0.26 * 0.09,
        within=1e-8,
    )
)
def SII_USP(triangle: Grid, segment: str, options: Options = NO_OPTIONS) -> float:
    """The undertaking-specific sigma for reserve risk, by method 2.

    It weighs CDR_SE over CL_RESERVE against the standard sigma. The regulation asks for a net paid
    triangle of at least five years, without a tail.

    Args:
        segment: The standard formula's segment: its number from 1 to 12, or its name.
    """
    try:
        place = keys.read_standard_segment(segment)
    except BadValue as reason:
        raise ReservingError(f"The argument segment: {reason}") from None
    given = options[keys.STANDARD_SIGMA]
    standard = float(SIGMAS[place]) if given is None else given
    fit = fit_chain_ladder(triangle, options)
    return specific_parameter(fit, place, standard, options[keys.USP_CREDIBILITY]).sigma


@worksheet(Example(SCR, 11.593048, within=5e-7))
def SII_RISK_MARGIN(
    scr: Grid, curve: Grid, options: Options = NO_OPTIONS, cashflow: Grid | None = None
) -> float:
    """The risk margin: the cost of holding the SCR until the reserves have run off.

    It covers the risks that the SCR given covers. For a run-off with the CDR, give the SCR times
    the last row of CDR_RUNOFF over its first entry.

    Args:
        scr: The SCR of today and of each later year; or today's alone, with cashflow.
        cashflow: The net payments by year. The SCR then runs off with their discounted value.
    """
    discounting = read_discounting(curve, options)
    capital = _capital(scr, cashflow, discounting, options)
    return keys.read_cost_of_capital(options).margin(capital, discounting.curve)


@worksheet(Example({**SCR, "options": "regime=eu_2027"}, 8.912399, at=(-1, -1), within=5e-7))
def SII_MARGIN_TABLE(
    scr: Grid, curve: Grid, options: Options = NO_OPTIONS, cashflow: Grid | None = None
) -> Table:
    """The risk margin by year: the SCR held, its weight, the discount factor and its cost.

    Args:
        scr: The SCR of today and of each later year; or today's alone, with cashflow.
        cashflow: The net payments by year. The SCR then runs off with their discounted value.
    """
    discounting = read_discounting(curve, options)
    capital = _capital(scr, cashflow, discounting, options)
    return tables.margin_table(capital, keys.read_cost_of_capital(options), discounting.curve)


def _capital(
    scr: Grid, cashflow: Grid | None, discounting: Discounting, options: Options
) -> Floats:
    # An SCR's year is its start, and the options that pick a cash flow are not meant for it.
    unpicked = {k: v for k, v in options.given.items() if k not in ("valuation", "cashflow")}
    capital = read_cashflow(scr, Options(unpicked))
    if (capital < 0).any():
        year = int(np.argmax(capital < 0))
        raise ReservingError(f"The SCR of year {year + 1} is negative. Give zero or more.")
    if len(capital) > 1 and cashflow is not None:
        raise ReservingError(
            "There is an SCR for several years, and a cash flow to run it off with. Leave out the "
            "argument cashflow, or give today's SCR alone."
        )
    if len(capital) == 1 and cashflow is None:
        raise ReservingError(
            "Give either the SCR of every year, or today's SCR and the argument cashflow. "
            "For an SCR that is held for one year only, put a 0 after it."
        )
    if cashflow is None:
        return capital
    return with_best_estimate(capital[0], read_cashflow(cashflow, options), discounting)
