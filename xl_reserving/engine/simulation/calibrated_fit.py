"""The calibrated model: Mack's, with levels that wander and variances that are not known.

    F_ik = 1 + (f_k - 1) exp(calendar_(i+k) + origin_i - their mean in the ratios behind f_k) + errors

Both levels are random walks without a direction, in whole years, whose moves fade slowly. The calendar
level stands for inflation and other shocks; the origin level for a changing speed of settlement. The
link ratios show where the walks stand today, by Bayes' rule for a linear normal model.

The constants were chosen on the tuning half of the CAS companies (`benchmarks/backtest_data.py`).
None depends on the unit of money, and none says which way a level moves.
"""

from dataclasses import dataclass

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats, Ints, ratio
from xl_reserving.engine.methods import sigma
from xl_reserving.engine.methods.chain_ladder import ChainLadder
from xl_reserving.engine.methods.mack import MackModel

CALENDAR_WALK = 0.08
"""The standard deviation of a year's move in the calendar level."""
ORIGIN_WALK = 0.05
"""The same, from one origin year to the next."""
MEMORY = 0.9
"""The share of either level that is left a year later."""
NOISE_SHARE = 1 / 3
"""Mack's sigma^2 holds the levels' moves too. This share counts as noise when they are estimated."""
BORROWED_RATIOS = 2.0
"""The weight, in link ratios, that the whole triangle has in each step's sigma^2."""
SLOWEST_FADE = 0.3
"""For that purpose, a year's development counts as at least this share of the year's before."""
LEVEL_SPREAD, NOISE_SPREAD = 0.3, 0.6
"""One normal draw scales a path's levels and its noise: the sd of the two factors' logarithms.

Levels compound from step to step, so as wide a spread would let a few paths decide the mean.
"""
NOISE_MEDIAN = 0.85
"""Of the noise's factor. With it the spread fattens the tails, and leaves the 90% interval."""
_LEVEL_BOUNDS = 0.3, 2.0  # Beyond these, the linear estimate of a level is not to be trusted.


@dataclass(frozen=True, eq=False)
class Levels:
    """A future cell's log level is its shift, plus its year's row and its origin's, less its step's."""

    rows: Floats
    """The future years, origin years and steps, each as a weighted sum of independent normals."""
    is_future: Flags
    """By normal: is it a move yet to come, rather than doubt about the past?"""
    cell_rows: Ints
    """By future cell: its three rows."""
    shifts: Floats


def pooled_variances(model: MackModel) -> tuple[Floats, Floats]:
    """sigma_k^2 and the factors' variances, by the chain's steps. A tail keeps its own."""
    fit = model.fit
    columns = _columns_of_steps(fit)
    own, of_factors = model.variances.copy(), model.factor_variances.copy()
    if not len(columns):
        return own, of_factors
    steps = slice(len(columns))
    pooled = _pooled(
        own[steps], fit.chain.factors[steps], fit.links.counted.sum(axis=0)[columns], fit
    )
    unseen = ratio(1.0, np.abs(model.column_weights[steps]), 0.0)
    of_factors[steps] = pooled * np.where(
        own[steps] > 0, ratio(of_factors[steps], own[steps]), unseen
    )
    own[steps] = pooled
    return own, of_factors


def _pooled(variances: Floats, factors: Floats, counts: Ints, fit: ChainLadder) -> Floats:
    """Draw each variance towards one in proportion to the step's development, as in the ODP model.

    A few late ratios that happen to agree then no longer make a step certain.
    """
    development = np.abs(factors - 1)
    fade = SLOWEST_FADE ** (1 / fit.triangle.steps_per_year)
    for step in range(1, len(development)):
        development[step] = max(development[step], fade * development[step - 1])
    size = np.cumprod(np.append(1.0, np.where(factors == 0, 1.0, np.abs(factors))))[:-1]
    shape = development * np.abs(factors) * size ** (fit.judgement.alpha - 1)
    freedom = np.maximum(counts - 1, 0)
    common = shape * ratio(variances @ freedom, shape @ freedom, 0.0)
    own = np.maximum(freedom, 1)
    return (own * variances + BORROWED_RATIOS * common) / (own + BORROWED_RATIOS)


def _columns_of_steps(fit: ChainLadder) -> Ints:
    """The triangle's step behind each of the chain's, bar the tail. A recut step goes by its start."""
    steps = np.arange(len(fit.factors))
    return np.append(steps[:1], steps) if fit.triangle.short_months else steps


def _fading_walk(years: int) -> Floats:
    """A stationary autoregression: each year's level as a weighted sum of the moves so far."""
    walk = np.tril(MEMORY ** np.abs(np.subtract.outer(np.arange(years), np.arange(years))))
    walk[:, 0] /= np.sqrt(1 - MEMORY**2)
    return walk


def estimate_levels(fit: ChainLadder) -> Levels:
    triangle, timing, links = fit.triangle, fit.chain.timing, fit.links
    per_year = triangle.steps_per_year
    years_back = np.maximum(triangle.periods_back[:, 1:], 0) // per_year
    past = int(years_back[links.counted].max(initial=0)) + 1
    years = past + timing.years
    origin_years = (triangle.reached - triangle.reached.min()) // per_year
    origin_places = years + origin_years.max() - origin_years
    count = int(origin_places.max()) + 1

    # The levels are fading sums of standard normal moves: calendar years first, then origins.
    walks = np.zeros((count, count))
    walks[:years, :years] = CALENDAR_WALK * _fading_walk(years)
    walks[years:, years:] = ORIGIN_WALK * _fading_walk(count - years)

    # A step without ratios, such as the tail, is taken to be set at today's level.
    references = np.tile(walks[past - 1] + walks[years], (len(fit.factors) + 1, 1))
    precision, score = np.eye(count), np.zeros(count)
    estimated = np.nan_to_num(links.factors, nan=1.0)
    variances = np.nan_to_num(sigma.estimate_variances(links))
    noise = NOISE_SHARE * _pooled(variances, estimated, links.counted.sum(axis=0), fit)
    deviations = sigma.deviations(links)
    for step in np.flatnonzero(links.counted.any(axis=0)):
        origins = np.flatnonzero(links.counted[:, step])
        weights = np.abs(links.weights[origins, step])
        design = walks[past - 1 - years_back[origins, step]] + walks[origin_places[origins]]
        references[step] = weights @ design / weights.sum()
        if excess := estimated[step] - 1:
            effect = (design - references[step]) * (excess * np.sqrt(weights))[:, None]
            least = 1e-6 * excess**2 * weights.mean()  # Ratios that all agree are not exact.
            precision += effect.T @ effect / max(noise[step], least)
            score += effect.T @ deviations[origins, step] / max(noise[step], least)

    columns = _columns_of_steps(fit)
    columns = np.append(columns, np.full(timing.steps - len(columns), len(fit.factors)))
    rows = np.vstack([walks[past:], references[columns]])
    origin, steps = np.nonzero(timing.future)
    cell_rows = np.column_stack(
        [timing.year[origin, steps], origin_places[origin] - past, count - past + steps]
    )
    shifts = (rows @ np.linalg.solve(precision, score))[cell_rows] @ [1, 1, -1]
    # A selected factor and the tail are the actuary's view of the future already.
    judged = np.isin(columns, [len(fit.factors), *(step for step, _ in fit.judgement.select)])
    shifts = np.where(judged[steps], 0.0, np.log(np.clip(1 + shifts, *_LEVEL_BOUNDS)))
    root = np.linalg.solve(np.linalg.cholesky(precision), rows.T).T
    is_future = (np.arange(count) >= past) & (np.arange(count) < years)
    return Levels(root, is_future, cell_rows, shifts)
