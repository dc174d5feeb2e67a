"""Risk capital, the IFRS 17 risk adjustment and aggregation."""

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.distribution import Distribution
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.simulation.dependence import allocate
from xl_reserving.engine.simulation.settings import Horizon
from xl_reserving.engine.valuation.measures import capital, confidence_of
from xl_reserving.functions.catalogue import NO_OPTIONS, Example, Sample, worksheet
from xl_reserving.functions.simulation import PAPER, simulation_of
from xl_reserving.reading.correlations import read_copula
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.options import Options
from xl_reserving.reading.options import valuation_keys as keys
from xl_reserving.reading.options.simulation_keys import read_stream
from xl_reserving.reading.paths import read_paths
from xl_reserving.reading.series import read_discounting
from xl_reserving.reports.table import Table
from xl_reserving.reports.valuation_tables import allocation_table

# Undiscounted, the paper's example is close to normal, with an sd of 420,300 over one year and
# 463,100 to the ultimate. The tolerances are four Monte Carlo errors.
UNDISCOUNTED: dict[str, Sample | str | float] = {**PAPER, "curve": 0}
TOGETHER: dict[str, Sample | str | float] = {
    "paths": Sample("paths"),
    "level": 0.75,
    "options": "default_correlation=1",
}


class _Discounted:
    """A triangle's simulated payments, discounted path by path."""

    def __init__(
        self, triangle: Grid, curve: Grid, options: Options, *further: Grid | None
    ) -> None:
        self.discounting = read_discounting(curve, options)
        self.simulation = simulation_of(triangle, options, *further).simulation
        self.cashflow: Floats = self.simulation.outstanding.cashflow.sum(axis=0)

    def outcomes(self, horizon: Horizon) -> Distribution:
        weights = [self.discounting.factors(len(self.cashflow))]
        if horizon == "ultimate":
            return Distribution(self.simulation.weighted(ultimate=weights)[0][0])
        return Distribution(self.simulation.weighted(one_year=weights)[1][0])


@worksheet(Example(UNDISCOUNTED, 2.5758 * 420_300, within=26_000))
def SII_VAR(
    triangle: Grid,
    curve: Grid,
    options: Options = NO_OPTIONS,
    paid: Grid | None = None,
    volume: Grid | None = None,
    prior: Grid | None = None,
) -> float:
    """Solvency II's reserve risk by simulation: the one-year 99.5% quantile, less the mean.

    Next year's payments and the cash flows then expected are discounted path by path.

    Args:
        volume: Premium or exposure by origin, for method=bf, cape_cod or additive.
        prior: The prior ultimates by origin, for method=bf.
    """
    outcomes = _Discounted(triangle, curve, options, paid, volume, prior).outcomes("one_year")
    return capital(outcomes, options[keys.VAR_LEVEL]).value


@worksheet(Example(UNDISCOUNTED, 2.6652 * 420_300, within=25_000))
def SST_ES(
    triangle: Grid,
    curve: Grid,
    options: Options = NO_OPTIONS,
    paid: Grid | None = None,
    volume: Grid | None = None,
    prior: Grid | None = None,
) -> float:
    """The Swiss Solvency Test's reserve risk: the one-year 99% expected shortfall, less the mean.

    Args:
        volume: Premium or exposure by origin, for method=bf, cape_cod or additive.
        prior: The prior ultimates by origin, for method=bf.
    """
    outcomes = _Discounted(triangle, curve, options, paid, volume, prior).outcomes("one_year")
    return capital(outcomes, options[keys.ES_LEVEL], "tvar").value


@worksheet(Example(UNDISCOUNTED, 0.67449 * 463_100, within=8_000))
def IFRS17_RA(
    triangle: Grid,
    curve: Grid,
    options: Options = NO_OPTIONS,
    paid: Grid | None = None,
    volume: Grid | None = None,
    prior: Grid | None = None,
) -> float:
    """The IFRS 17 risk adjustment: by default the discounted run-off's 75% quantile, less its mean.

    `ra_technique` and `ra_level` choose another. The ceded one is gross less net; CLOSING_RISK
    gives all three.

    Args:
        volume: Premium or exposure by origin, for method=bf, cape_cod or additive.
        prior: The prior ultimates by origin, for method=bf.
    """
    run = _Discounted(triangle, curve, options, paid, volume, prior)
    return keys.read_risk_adjustment(options).amount(
        run.outcomes("ultimate"),
        lambda: capital(run.outcomes("one_year"), options[keys.VAR_LEVEL]).value,
        run.cashflow,
        run.discounting,
    )


@worksheet(Example({**UNDISCOUNTED, "amount": 463_100}, 0.8413, within=0.005))
def IFRS17_CONFIDENCE(
    triangle: Grid,
    curve: Grid,
    amount: float,
    options: Options = NO_OPTIONS,
    paid: Grid | None = None,
    volume: Grid | None = None,
    prior: Grid | None = None,
) -> float:
    """The confidence level of a risk adjustment: the probability that it and the mean are enough.

    Args:
        volume: Premium or exposure by origin, for method=bf, cape_cod or additive.
        prior: The prior ultimates by origin, for method=bf.
        amount: The risk adjustment, or any margin above the best estimate.
    """
    return confidence_of(
        _Discounted(triangle, curve, options, paid, volume, prior).outcomes("ultimate"), amount
    )


@worksheet(Example(TOGETHER, 15))
def RISK_TOTAL(
    paths: Grid, level: float, options: Options = NO_OPTIONS, correlations: Grid | None = None
) -> float:
    """The capital of several segments together, under a copula: the total's quantile less its mean.

    `measure=tvar` gives the expected shortfall instead.

    Args:
        paths: A column of simulated amounts for each segment, under its name, as from SIM_PATHS.
        correlations: A matrix, or rows of two names and a value. Others take default_correlation.
    """
    return float(_aggregated(paths, level, options, correlations)["Capital"].values[-1] or 0.0)


@worksheet(Example(TOGETHER, 10, at=(1, -1)))
def RISK_TABLE(
    paths: Grid, level: float, options: Options = NO_OPTIONS, correlations: Grid | None = None
) -> Table:
    """Each segment's capital on its own, its diversification and its share of RISK_TOTAL.

    A segment's share is its mean excess in the worst paths, of which as many are taken as have the
    total's capital for their mean excess.

    Args:
        paths: A column of simulated amounts for each segment, under its name, as from SIM_PATHS.
        correlations: A matrix, or rows of two names and a value. Others take default_correlation.
    """
    return _aggregated(paths, level, options, correlations)


def _aggregated(paths: Grid, level: float, options: Options, correlations: Grid | None) -> Table:
    names, outcomes = read_paths(paths, options)
    if correlations is not None and len(set(names)) < len(names):
        raise ReservingError("Two columns of paths have one name. Give each segment its own.")
    measure = options[keys.MEASURE]
    alone = np.array([capital(Distribution(row), level, measure).value for row in outcomes])
    copula = read_copula(correlations, names, options)
    ranks = copula.ranks(outcomes.shape[1], read_stream(options))
    parts = [np.sort(row)[order] for row, order in zip(outcomes, ranks, strict=True)]
    total = np.sum(parts, axis=0)
    shares = allocate(capital(Distribution(total), level, measure).value, parts, total)
    # SIM_PATHS heads its column Total, as the table does its last row.
    names = [f"Total {place}" if name == "Total" else name for place, name in enumerate(names, 1)]
    return allocation_table(names, outcomes.mean(axis=1), alone, shares)
