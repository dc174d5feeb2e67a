"""Large claims and reinsurance."""

from collections.abc import Callable
from functools import cache

import numpy as np

from xl_reserving.engine.core.distribution import Distribution, require_paths_for
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.large_claims.case import Basis
from xl_reserving.engine.large_claims.estimate import Estimate
from xl_reserving.functions.catalogue import NO_OPTIONS, Example
from xl_reserving.functions.common import ByOrigin, by_origin
from xl_reserving.functions.large_claims_help import (
    CEDED_WITHIN,
    CLAIMS,
    COVERED,
    estimate_of,
    spread_of,
    worksheet,
)
from xl_reserving.functions.simulation import MOST_PATH_ROWS, MOST_PATH_VALUES
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.options import Options
from xl_reserving.reading.options.large_claims_keys import BASIS
from xl_reserving.reading.options.simulation_keys import BINS, BY, HORIZON, LEVEL
from xl_reserving.reports import simulation_tables
from xl_reserving.reports.large_claims import estimates as tables
from xl_reserving.reports.table import Table


def _require_treaties(result: Estimate, basis: Basis) -> None:
    """A single figure cannot show that the range of treaties was empty."""
    programme = result.case.programme
    if basis != "gross" and not (programme.layers or programme.quota_shares):
        raise ReservingError(
            "The treaties have no row. Give a layer or, for no cover at all, a row with a share of 0."
        )


def _best(result: Estimate, basis: Basis, origin: Grid | None) -> ByOrigin:
    _require_treaties(result, basis)
    return by_origin(result.by_origin(basis).values, [*map(str, result.origins)], origin)


def _measure(
    measure: Callable[[Distribution], float],
    result: Estimate,
    origin: Grid | None,
    options: Options,
) -> ByOrigin:
    _require_treaties(result, options[BASIS])
    paths = result.paths(options[BASIS], options[HORIZON])
    of_origin = cache(lambda at: measure(Distribution(paths[at] if at >= 0 else paths.sum(axis=0))))
    return by_origin(of_origin, [*map(str, result.origins)], origin)


@worksheet(Example(CLAIMS, 500))
def XL_GROSS_BE(
    claims: Grid,
    origin: Grid | None = None,
    options: Options = NO_OPTIONS,
    exposure: Grid | None = None,
    index: Grid | None = None,
    annuities: Grid | None = None,
    mortality: Grid | None = None,
) -> ByOrigin:
    """The undiscounted gross best estimate of the large claims.

    It is exact, and needs no simulation unless `split=2`. Without exposure it is for the known
    claims only.
    """
    result = estimate_of(claims, None, options, exposure, index, annuities, mortality)
    return _best(result, "gross", origin)


@worksheet(Example(COVERED, 187.5, within=CEDED_WITHIN))
def XL_CEDED_BE(
    claims: Grid,
    treaties: Grid,
    origin: Grid | None = None,
    options: Options = NO_OPTIONS,
    exposure: Grid | None = None,
    index: Grid | None = None,
    annuities: Grid | None = None,
    mortality: Grid | None = None,
) -> ByOrigin:
    """The reinsurers' share of the large claims' future payments, undiscounted.

    The treaties apply in every path and year. What is due on past payments is not in it.
    """
    result = estimate_of(claims, treaties, options, exposure, index, annuities, mortality)
    return _best(result, "ceded", origin)


@worksheet(Example(COVERED, 312.5, within=CEDED_WITHIN))
def XL_NET_BE(
    claims: Grid,
    treaties: Grid,
    origin: Grid | None = None,
    options: Options = NO_OPTIONS,
    exposure: Grid | None = None,
    index: Grid | None = None,
    annuities: Grid | None = None,
    mortality: Grid | None = None,
) -> ByOrigin:
    """The undiscounted net best estimate of the large claims: gross less ceded."""
    result = estimate_of(claims, treaties, options, exposure, index, annuities, mortality)
    return _best(result, "net", origin)


@worksheet(Example({**COVERED, "level": 0.995}, 600))
def XL_QUANTILE(
    claims: Grid,
    treaties: Grid,
    level: float,
    origin: Grid | None = None,
    options: Options = NO_OPTIONS,
    exposure: Grid | None = None,
    index: Grid | None = None,
    annuities: Grid | None = None,
    mortality: Grid | None = None,
) -> ByOrigin:
    """A quantile of the large claims' future payments, with basis=net, gross or ceded.

    With `horizon=one_year` it is that of next year's payments plus the closing reserve.
    """
    result = spread_of(claims, treaties, options, exposure, index, annuities, mortality)
    require_paths_for(level, result.sampling.paths)
    return _measure(lambda paths: paths.quantile(level).value, result, origin, options)


@worksheet(Example({**COVERED, "level": 0.99}, 600))
def XL_TVAR(
    claims: Grid,
    treaties: Grid,
    level: float,
    origin: Grid | None = None,
    options: Options = NO_OPTIONS,
    exposure: Grid | None = None,
    index: Grid | None = None,
    annuities: Grid | None = None,
    mortality: Grid | None = None,
) -> ByOrigin:
    """The mean of the large claims' paths beyond the quantile, on either basis and horizon."""
    result = spread_of(claims, treaties, options, exposure, index, annuities, mortality)
    require_paths_for(level, result.sampling.paths)
    return _measure(lambda paths: paths.tvar(level).value, result, origin, options)


@worksheet(Example(COVERED, 150, at=(-1, 13)))
def XL_TABLE(
    claims: Grid,
    treaties: Grid | None = None,
    options: Options = NO_OPTIONS,
    exposure: Grid | None = None,
    index: Grid | None = None,
    annuities: Grid | None = None,
    mortality: Grid | None = None,
) -> Table:
    """Gross, ceded and net by origin, with Monte Carlo errors and the two usual shortcuts.

    `Ceded on mean` applies the treaties to each known claim's expected payments. `Ceded by ratio`
    multiplies these by the ceded share of its case reserve. Compare both with `Ceded` less
    `Late ceded`. Reinstatement premiums are no part of ceded or net.
    """
    result = estimate_of(claims, treaties, options, exposure, index, annuities, mortality)
    return tables.origin_table(result)


@worksheet(Example(COVERED, 500, at=(5, 6)))
def XL_CLAIMS(
    claims: Grid,
    treaties: Grid | None = None,
    options: Options = NO_OPTIONS,
    exposure: Grid | None = None,
    index: Grid | None = None,
    annuities: Grid | None = None,
    mortality: Grid | None = None,
) -> Table:
    """Gross, ceded and net for each large claim, and for each origin's late claims.

    Claims share what an aggregate deductible or limit leaves in proportion to their losses.
    """
    result = estimate_of(claims, treaties, options, exposure, index, annuities, mortality)
    return tables.claim_table(result)


@worksheet(Example(COVERED, 187.5, at=(1, 6), within=CEDED_WITHIN))
def XL_LAYERS(
    claims: Grid,
    treaties: Grid,
    options: Options = NO_OPTIONS,
    exposure: Grid | None = None,
    index: Grid | None = None,
    annuities: Grid | None = None,
    mortality: Grid | None = None,
) -> Table:
    """What each layer and the quota share take, with their quantiles on both horizons."""
    result = spread_of(claims, treaties, options, exposure, index, annuities, mortality)
    return tables.layer_table(result, options[LEVEL])


@worksheet(Example(COVERED, 500, at=(1, 1)))
def XL_CASHFLOW(
    claims: Grid,
    treaties: Grid | None = None,
    options: Options = NO_OPTIONS,
    exposure: Grid | None = None,
    index: Grid | None = None,
    annuities: Grid | None = None,
    mortality: Grid | None = None,
) -> Table:
    """The large claims' expected gross, ceded and net payments, one row for each future year."""
    result = estimate_of(claims, treaties, options, exposure, index, annuities, mortality)
    return tables.cashflow_table(result)


@worksheet(Example(COVERED, 600, at=(-1, 4)))
def XL_RISK(
    claims: Grid,
    treaties: Grid | None = None,
    options: Options = NO_OPTIONS,
    exposure: Grid | None = None,
    index: Grid | None = None,
    annuities: Grid | None = None,
    mortality: Grid | None = None,
) -> Table:
    """Standard deviation, quantile, TVaR and risk capital by origin, on both horizons.

    The options `basis` and `level` choose the amounts and the probability.
    """
    result = spread_of(claims, treaties, options, exposure, index, annuities, mortality)
    require_paths_for(options[LEVEL], result.sampling.paths)
    return tables.risk_table(result, options[BASIS], options[LEVEL])


@worksheet(Example(COVERED, 1100, at=(-1, 1)))
def XL_DISTRIBUTION(
    claims: Grid,
    treaties: Grid | None = None,
    options: Options = NO_OPTIONS,
    exposure: Grid | None = None,
    index: Grid | None = None,
    annuities: Grid | None = None,
    mortality: Grid | None = None,
) -> Table:
    """Quantiles of the large claims' total: gross, ceded and net, on both horizons, with errors."""
    result = spread_of(claims, treaties, options, exposure, index, annuities, mortality)
    return tables.quantile_table(result)


@worksheet(Example(COVERED, 1, at=(-1, 4), within=1e-12))
def XL_HISTOGRAM(
    claims: Grid,
    treaties: Grid | None = None,
    options: Options = NO_OPTIONS,
    exposure: Grid | None = None,
    index: Grid | None = None,
    annuities: Grid | None = None,
    mortality: Grid | None = None,
) -> Table:
    """A histogram of the large claims' total on one basis, to chart `Share` against `Amount`."""
    result = spread_of(claims, treaties, options, exposure, index, annuities, mortality)
    total = result.distribution(options[BASIS], options[HORIZON])
    return tables.scoped(
        simulation_tables.histogram_table(total, options[BINS]).columns, result.case
    )


@worksheet(Example({**COVERED, "options": "threshold=400; paths=10"}, "Total"))
def XL_PATHS(
    claims: Grid,
    treaties: Grid | None = None,
    options: Options = NO_OPTIONS,
    exposure: Grid | None = None,
    index: Grid | None = None,
    annuities: Grid | None = None,
    mortality: Grid | None = None,
) -> Table:
    """The large claims' simulated payments on one basis, a row for each path.

    `by=total`, `origin` or `calendar` chooses the columns. With `horizon=one_year; by=calendar` the
    first is next year's payments, and the others spread the closing reserve.
    """
    result = spread_of(claims, treaties, options, exposure, index, annuities, mortality)
    basis, horizon, by = options[BASIS], options[HORIZON], options[BY]
    years = result.case.valuation + 1 + np.arange(result.model.future_years)
    headers = {
        "total": ["Total"],
        "origin": [*map(str, result.origins)],
        "calendar": [*map(str, years)],
    }[by]
    if result.sampling.paths > (most := min(MOST_PATH_VALUES // len(headers), MOST_PATH_ROWS)):
        raise ReservingError(f"These paths are too many to list. Give at most paths={most}.")
    if by == "calendar":
        gross, ceded = result.year_paths(horizon)
        paths = {"gross": gross, "ceded": ceded, "net": gross - ceded}[basis].T
    else:
        paths = result.paths(basis, horizon)
        paths = paths.sum(axis=0, keepdims=True) if by == "total" else paths
    return simulation_tables.paths_table(headers, paths)
