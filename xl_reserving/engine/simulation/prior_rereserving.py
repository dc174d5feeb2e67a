"""Next year's actuary applies Bornhuetter-Ferguson, Cape Cod or the additive method again.

Volumes and given priors stay. What the method estimates from the triangle is estimated again: the
chain ladder's pattern, Cape Cod's loss ratio, the additive method's rates.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_reserving.engine.core.arrays import Floats, Ints
from xl_reserving.engine.core.jit import inline, kernel
from xl_reserving.engine.core.random_lanes import LANES
from xl_reserving.engine.simulation.paths import Future
from xl_reserving.engine.simulation.prior_paths import Increments, carry_into_tail
from xl_reserving.engine.simulation.rereserving import (
    ChainLadderActuary,
    add_links,
    amount_before,
    move_factor,
    revise_factors,
)


class Priors(NamedTuple):
    """Each origin's prior is `scale`, times the loss ratio of its pool if there are pools."""

    scale: Floats
    pool: Ints
    claims: Floats
    """By pool and origin: the weight of the origin's claims so far,"""
    volumes: Floats
    """and of its quota."""


@dataclass(frozen=True, eq=False)
class PatternActuary:
    """Bornhuetter-Ferguson and Cape Cod. A given pattern is a chain of infinite weights."""

    chain: ChainLadderActuary
    quotas: Floats
    priors: Priors

    def rereserve(self, amounts: Floats) -> None:
        chain = self.chain
        factors = chain.factors, chain.column_weights, chain.alpha
        _by_pattern(chain.future, *factors, self.quotas, self.priors, amounts)


@dataclass(frozen=True, eq=False)
class AdditiveActuary:
    future: Future
    increments: Increments
    rate_weights: Floats

    def rereserve(self, amounts: Floats) -> None:
        _by_rates(self.future, self.increments, self.rate_weights, amounts)


@inline
def _loss_ratios(future: Future, priors: Priors, tile: Floats, quotas: Floats, out: Floats) -> None:
    """The claims by next year's end, over the volume used up by then."""
    latest, used_up = np.empty(LANES), np.empty(LANES)
    for pool in range(len(priors.claims)):
        claims = out[pool]
        claims[:] = 0.0
        used_up[:] = 0.0
        for origin in range(len(future.age)):
            step = future.next_age[origin]
            amount = amount_before(future, tile, origin, step, latest)
            quota = quotas[step]
            weight, volume = priors.claims[pool, origin], priors.volumes[pool, origin]
            for lane in range(LANES):
                claims[lane] += weight * amount[lane]
                used_up[lane] += volume * quota[lane]
        for lane in range(LANES):
            claims[lane] = claims[lane] / used_up[lane] if used_up[lane] != 0 else 0.0


@kernel
def _by_pattern(
    future: Future,
    factors: Floats,
    column_weights: Floats,
    alpha: int,
    today: Floats,
    priors: Priors,
    amounts: Floats,
) -> None:
    revised, quotas = np.empty((future.steps, LANES)), np.ones((future.steps + 1, LANES))
    moved, loss_ratios = np.empty(LANES), np.ones((max(len(priors.claims), 1), LANES))
    for number in range(len(amounts)):
        tile = amounts[number]
        revise_factors(future, factors, column_weights, alpha, tile, revised)
        moved[:] = 1.0
        for step in range(future.steps - 1, -1, -1):
            factor, quota, old, old_quota = revised[step], quotas[step], factors[step], today[step]
            for lane in range(LANES):
                # The method would refuse a factor of zero or less. The old one then stays.
                moved[lane] *= old / factor[lane] if factor[lane] > 0 else 1.0
                quota[lane] = old_quota * moved[lane]
        _loss_ratios(future, priors, tile, quotas, loss_ratios)
        for origin in range(len(future.age)):
            scale, loss_ratio = priors.scale[origin], loss_ratios[priors.pool[origin]]
            for step in range(future.next_age[origin], future.steps):
                cell = future.offset[origin] + step
                start, end, before, after = (
                    tile[cell - 1],
                    tile[cell],
                    quotas[step],
                    quotas[step + 1],
                )
                for lane in range(LANES):
                    end[lane] = start[lane] + scale * loss_ratio[lane] * (
                        after[lane] - before[lane]
                    )


@kernel
def _by_rates(
    future: Future, increments: Increments, rate_weights: Floats, amounts: Floats
) -> None:
    changes = np.empty((future.steps, LANES))
    weights, misses = np.empty(LANES), np.empty(LANES)
    latest, bases, surprise = np.empty(LANES), np.empty(LANES), np.empty(LANES)
    for number in range(len(amounts)):
        tile = amounts[number]
        changes[:] = 0.0
        for step in range(future.steps):
            weights[:] = 0.0
            misses[:] = 0.0
            for origin in range(len(future.age)):
                if future.age[origin] <= step < future.next_age[origin]:
                    start = amount_before(future, tile, origin, step, latest)
                    end = tile[future.offset[origin] + step]
                    bases[:] = increments.base[origin]
                    for lane in range(LANES):
                        surprise[lane] = end[lane] - start[lane] - increments.expected[origin, step]
                    add_links(bases, surprise, 0.0, increments.alpha, weights, misses)
            move_factor(rate_weights[step], weights, misses, changes[step])
        carry_into_tail(changes, future.steps, increments.tail_excess)
        for origin in range(len(future.age)):
            for step in range(future.next_age[origin], future.steps):
                cell = future.offset[origin] + step
                start, end, change = tile[cell - 1], tile[cell], changes[step]
                base, expected = increments.base[origin], increments.expected[origin, step]
                for lane in range(LANES):
                    end[lane] = start[lane] + expected + base * change[lane]
