"""Paths of Mack's model: the bootstrap, and its Bayesian twin.

England and Verrall (2006), "Predictive distributions of outstanding liabilities in general
insurance", as Kraus and Diers apply it. The bootstrap resamples residuals into pseudo-factors. Under
flat priors each factor's posterior is exactly normal, so `bayes` draws it without a Markov chain.
"""

from dataclasses import dataclass

import numpy as np

from xl_reserving.engine.core import random_lanes
from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.jit import inline, kernel
from xl_reserving.engine.core.random_lanes import LANES
from xl_reserving.engine.methods.chain_ladder import name_steps
from xl_reserving.engine.methods.mack import MackModel
from xl_reserving.engine.simulation import process
from xl_reserving.engine.simulation.estimates import (
    Estimates,
    draw_estimates,
    estimates_of,
    leverage_of,
)
from xl_reserving.engine.simulation.paths import Future, future_of
from xl_reserving.engine.simulation.process import Noise
from xl_reserving.engine.simulation.settings import Settings

WILD = 0.25
"""A factor's standard error, as a share of it, from which first-order formulas fall well short."""
SKEWED = 3.0
"""An amount's sd over its mean. A lognormal's kurtosis is then above 10,000."""


@dataclass(frozen=True, eq=False)
class MackPaths:
    future: Future
    factors: Estimates
    variances: Floats
    alpha: int
    noise: Noise
    notes: tuple[str, ...]

    def develop(self, first_path: int, whole: bool, out: Floats) -> None:
        _develop(
            self.future,
            self.factors,
            self.variances,
            self.alpha,
            self.noise,
            first_path,
            whole,
            out,
        )


def mack_paths(model: MackModel, settings: Settings) -> MackPaths:
    chain = model.chain
    pool = process.standardised(model.residuals)
    factors = estimates_of(chain.factors, model.factor_variances, _leverage(model), pool, settings)
    notes: tuple[str, ...] = ()
    if settings.resamples and (model.variances.any() or model.factor_variances.any()):
        notes = process.pool_notes(pool)
    wild = (factors.errors > WILD * np.abs(chain.factors)) & chain.expected.any(axis=0)
    if wild.any():
        notes += (
            f"The factor's standard error exceeds {WILD:.0%} of it in "
            f"{name_steps(np.flatnonzero(wild))}. The simulated sd may lie well above Mack's and "
            "Merz and Wüthrich's first-order formulas, and the extreme quantiles are unsure.",
        )
    if settings.process in ("gamma", "lognormal") and settings.risk != "parameter":
        notes += _skew_notes(model, settings)
    return MackPaths(
        future_of(chain.projection),
        factors,
        np.array(model.variances, np.float64),
        model.alpha,
        process.noise_of(settings, pool),
        notes,
    )


def _skew_notes(model: MackModel, settings: Settings) -> tuple[str, ...]:
    """An amount that cannot pass zero gets a large variance only from outcomes too rare to draw."""
    chain = model.chain
    skewed = model.step_variances > (SKEWED * chain.expected * chain.factors) ** 2
    at_ultimate = model.step_variances * chain.to_ultimate[1:] ** 2
    if at_ultimate[skewed].sum() <= 0.1 * at_ultimate.sum():
        return ()
    origins = ", ".join(np.array(model.fit.triangle.origins)[skewed.any(axis=1)])
    return (
        f"An amount's sd is over {SKEWED:g} times its mean in origin {origins}. With "
        f"process={settings.process} that risk lies in very rare paths, so the sd and the quantiles "
        "can come out too low. Compare with process=normal.",
    )


def _leverage(model: MackModel) -> Floats:
    """By origin and the chain's step."""
    leverage = leverage_of(model.fit.links)
    if model.fit.triangle.short_months:
        # A recut step goes by the column that it starts in; the first, by the one it ends in.
        leverage = np.hstack([leverage[:, :1], leverage])
    return np.pad(leverage, [(0, 0), (0, model.chain.timing.steps - leverage.shape[1])])


@inline
def step_variance(variance: float, start: float, alpha: int) -> float:
    """sigma^2 |C|^(2 - alpha). An origin at zero stays there."""
    size = abs(start)
    return variance * (size if alpha == 1 else size * size if alpha == 0 else 1.0 * (size != 0))


@kernel
def _develop(
    future: Future,
    estimates: Estimates,
    variances: Floats,
    alpha: int,
    noise: Noise,
    first_path: int,
    whole: bool,
    out: Floats,
) -> None:
    keys = np.empty(LANES, np.uint64)
    factors = np.empty((future.steps, LANES))
    latest, mean, variance = np.empty(LANES), np.empty(LANES), np.empty(LANES)
    for tile in range(len(out)):
        random_lanes.path_keys(estimates.key, first_path + tile * LANES, keys)
        draw_estimates(estimates, keys, factors)
        random_lanes.path_keys(noise.key, first_path + tile * LANES, keys)
        for origin in range(len(future.age)):
            latest[:] = future.latest[origin]
            start = latest
            for step in range(
                future.age[origin], future.steps if whole else future.next_age[origin]
            ):
                factor, of_step = factors[step], variances[step]
                for lane in range(LANES):
                    mean[lane] = factor[lane] * start[lane]
                    variance[lane] = step_variance(of_step, start[lane], alpha)
                start = out[tile, future.offset[origin] + step]
                process.draw(noise, keys, process.draw_number(origin, step), mean, variance, start)
