"""Paths for the methods that rest on a prior or a volume: the additive model of the increments.

Under Mack's model the future follows the latest amount, so the paths would centre on the chain
ladder, whatever the method. Here it does not:

    E[Z_ik] = base_i rate_k          Var[Z_ik] = s2_k |base_i|^(2 - alpha)

The base is the prior ultimate, the rates are the method's own pattern, and s2_k and the rates'
errors are estimated as for the additive method. The tail keeps Mack's errors.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_reserving.engine.core import random_lanes
from xl_reserving.engine.core.arrays import Floats, ratio
from xl_reserving.engine.core.jit import inline, kernel
from xl_reserving.engine.core.projection import Projection
from xl_reserving.engine.core.random_lanes import LANES
from xl_reserving.engine.methods import sigma
from xl_reserving.engine.methods.chain_ladder import chain_ladder
from xl_reserving.engine.methods.mack import mack_model
from xl_reserving.engine.methods.one_triangle.additive import Rates
from xl_reserving.engine.simulation import process
from xl_reserving.engine.simulation.estimates import (
    Estimates,
    draw_estimates,
    estimates_of,
    leverage_of,
)
from xl_reserving.engine.simulation.mack_paths import step_variance
from xl_reserving.engine.simulation.paths import Future, future_of
from xl_reserving.engine.simulation.process import Noise
from xl_reserving.engine.simulation.settings import Settings


class Increments(NamedTuple):
    """The model along the steps of the timing."""

    expected: Floats
    """By origin and step."""
    base: Floats
    variances: Floats
    rate_variances: Floats
    """With one more entry at the end, for the rate of all that comes before the first step."""
    alpha: int
    tail_excess: float
    """The tail factor less 1."""


@dataclass(frozen=True, eq=False)
class PriorPaths:
    future: Future
    increments: Increments
    errors: Estimates
    """Of the rates, around zero."""
    noise: Noise
    notes: tuple[str, ...]

    def develop(self, first_path: int, whole: bool, out: Floats) -> None:
        _develop(self.future, self.increments, self.errors, self.noise, first_path, whole, out)


def prior_paths(
    projection: Projection, rates: Rates, before_tail: float, settings: Settings
) -> PriorPaths:
    """`before_tail` is the amount expected at the last column, for each unit of the rates' base."""
    experience, cells = rates.experience, rates.cells
    spread, notes = rates.spread
    variances = experience.along_steps(spread, None)
    of_rates = experience.along_steps(rates.rate_variances, None)
    before_steps = max(rates.rate_variances.sum() - of_rates.sum(), 0.0)
    leverage = leverage_of(cells)
    columns = [leverage[:, leverage.shape[1] - len(variances) :]]
    if experience.tail:
        model = mack_model(chain_ladder(experience.triangle, experience.judgement))
        size = abs(before_tail) ** (2 - cells.alpha)
        variances = np.append(variances, model.variances[-1] * size)
        of_rates = np.append(of_rates, model.factor_variances[-1] * before_tail**2)
        columns.append(np.zeros((len(leverage), 1)))
        notes += tuple(note for note in model.notes if note.startswith("tail_"))
    increments = Increments(
        np.ascontiguousarray(projection.increments),
        np.array(rates.base, np.float64),
        np.array(variances, np.float64),
        np.append(of_rates, before_steps),
        cells.alpha,
        experience.tail_factor - 1.0,
    )
    pool = process.standardised(sigma.residuals(cells))
    if settings.resamples and variances.any():
        notes += process.pool_notes(pool)
    leverage = np.hstack([*columns, leverage[:, :1]])
    zero = np.zeros(len(increments.rate_variances))
    errors = estimates_of(zero, increments.rate_variances, leverage, pool, settings)
    noise = process.noise_of(settings, pool)
    return PriorPaths(future_of(projection), increments, errors, noise, notes)


def rate_weights(increments: Increments, rates: Rates) -> Floats:
    """The weight behind each step's rate, against which next year's increments are set."""
    weights = ratio(increments.variances, increments.rate_variances[:-1], np.inf)
    if not rates.experience.triangle.short_months:
        observed = rates.cells.column_weights[1:]
        weights[: len(observed)] = np.where(observed > 0, observed, weights[: len(observed)])
    return weights


@inline
def carry_into_tail(changes: Floats, steps: int, tail_excess: float) -> None:
    """The tail is a factor on all other rates, so it takes a share of every change in them."""
    if tail_excess != 0:
        tail = changes[steps - 1]
        for step in range(len(changes)):
            if step != steps - 1:
                change = changes[step]
                for lane in range(LANES):
                    tail[lane] += tail_excess * change[lane]


@kernel
def _develop(
    future: Future,
    increments: Increments,
    estimates: Estimates,
    noise: Noise,
    first_path: int,
    whole: bool,
    out: Floats,
) -> None:
    keys = np.empty(LANES, np.uint64)
    errors = np.empty((future.steps + 1, LANES))
    latest, mean, variance = np.empty(LANES), np.empty(LANES), np.empty(LANES)
    for tile in range(len(out)):
        random_lanes.path_keys(estimates.key, first_path + tile * LANES, keys)
        draw_estimates(estimates, keys, errors)
        carry_into_tail(errors, future.steps, increments.tail_excess)
        random_lanes.path_keys(noise.key, first_path + tile * LANES, keys)
        for origin in range(len(future.age)):
            latest[:] = future.latest[origin]
            start, base = latest, increments.base[origin]
            for step in range(
                future.age[origin], future.steps if whole else future.next_age[origin]
            ):
                error, expected = errors[step], increments.expected[origin, step]
                variance[:] = step_variance(increments.variances[step], base, increments.alpha)
                for lane in range(LANES):
                    mean[lane] = start[lane] + expected + base * error[lane]
                start = out[tile, future.offset[origin] + step]
                process.draw(noise, keys, process.draw_number(origin, step), mean, variance, start)
