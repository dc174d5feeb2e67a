"""Next year's actuary applies the chain ladder again, to each path's longer triangle.

Kraus and Diers' third stage. Today's ratios stay and the new ones join them, so each factor moves
towards the new ratios by their share of the column's weight. Selected factors and the tail move so too.
"""

from dataclasses import dataclass

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.jit import inline, kernel
from xl_reserving.engine.core.random_lanes import LANES
from xl_reserving.engine.methods.factors import ROUNDING
from xl_reserving.engine.methods.mack import MackModel
from xl_reserving.engine.simulation.paths import Future, future_of


@dataclass(frozen=True, eq=False)
class ChainLadderActuary:
    future: Future
    factors: Floats
    column_weights: Floats
    alpha: int

    def rereserve(self, amounts: Floats) -> None:
        _rereserve(self.future, self.factors, self.column_weights, self.alpha, amounts)


def chain_ladder_actuary(model: MackModel) -> ChainLadderActuary:
    return ChainLadderActuary(
        future_of(model.chain.projection),
        np.array(model.chain.factors, np.float64),
        np.array(model.column_weights, np.float64),
        model.alpha,
    )


@inline
def amount_before(future: Future, tile: Floats, origin: int, step: int, spare: Floats) -> Floats:
    """What the origin starts the step from, by lane. Today's amount is spread over `spare`."""
    if step > future.age[origin]:
        return tile[future.offset[origin] + step - 1]
    spare[:] = future.latest[origin]
    return spare


@kernel
def add_links(
    start: Floats, end: Floats, factor: float, alpha: int, weights: Floats, misses: Floats
) -> None:
    """Add each lane's link ratio F, of weight w, to the sums of w and of w (F - factor)."""
    if alpha == 0:
        for lane in range(LANES):
            weights[lane] += 1.0 if start[lane] != 0 else 0.0
            misses[lane] += end[lane] / start[lane] - factor if start[lane] != 0 else 0.0
    else:
        for lane in range(LANES):
            scale = start[lane] if alpha == 2 else 1.0
            weights[lane] += scale * start[lane]
            misses[lane] += scale * (end[lane] - factor * start[lane])


@kernel
def move_factor(old_weight: float, weights: Floats, misses: Floats, factor: Floats) -> None:
    """Weights that cancel define no new factor; the old one then stays."""
    for lane in range(LANES):
        total = old_weight + weights[lane]
        factor[lane] += misses[lane] / total if abs(total) > ROUNDING * abs(weights[lane]) else 0.0


@kernel
def revise_factors(
    future: Future, factors: Floats, column_weights: Floats, alpha: int, tile: Floats, out: Floats
) -> None:
    """Next year's factors, as out[step, lane]."""
    latest, weights, misses = np.empty(LANES), np.empty(LANES), np.empty(LANES)
    for step in range(future.steps):
        weights[:] = 0.0
        misses[:] = 0.0
        for origin in range(len(future.age)):
            if future.age[origin] <= step < future.next_age[origin]:
                start = amount_before(future, tile, origin, step, latest)
                end = tile[future.offset[origin] + step]
                add_links(start, end, factors[step], alpha, weights, misses)
        revised = out[step]
        revised[:] = factors[step]
        move_factor(column_weights[step], weights, misses, revised)


@kernel
def _rereserve(
    future: Future, factors: Floats, column_weights: Floats, alpha: int, amounts: Floats
) -> None:
    revised = np.empty((future.steps, LANES))
    for number in range(len(amounts)):
        tile = amounts[number]
        revise_factors(future, factors, column_weights, alpha, tile, revised)
        for origin in range(len(future.age)):
            for step in range(future.next_age[origin], future.steps):
                cell = future.offset[origin] + step
                start, end, factor = tile[cell - 1], tile[cell], revised[step]
                for lane in range(LANES):
                    end[lane] = start[lane] * factor[lane]
