"""Claim counts times average cost: each is developed by its own chain ladder."""

from dataclasses import dataclass, replace

import numpy as np

from xl_reserving.engine.core.arrays import ratio
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.projection import Projection
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods import short_diagonal
from xl_reserving.engine.methods.chain_ladder import Chain, ChainLadder, chain_ladder
from xl_reserving.engine.methods.judgement import Judgement
from xl_reserving.engine.methods.one_triangle.experience import Experience


@dataclass(frozen=True, eq=False)
class AverageCost:
    counts: ChainLadder
    costs: ChainLadder
    projection: Projection
    notes: tuple[str, ...]


def average_cost(amounts: Experience, counts: Experience) -> AverageCost:
    """The judgement on the amounts applies to their averages."""
    triangle, numbers = amounts.triangle, counts.triangle.values
    for origin, column in np.argwhere(
        (numbers < 0) | ((numbers == 0) & (np.abs(triangle.values) > 0))
    ):
        raise ReservingError(
            f"Origin {triangle.origins[origin]} has {numbers[origin, column]:g} claims at development "
            f"{triangle.developments[column]}, so it has no average cost. Give cumulative counts."
        )
    # Before an origin's first claim there is no average, and so no link ratio of averages.
    averages = ratio(triangle.values, numbers)
    averages[np.arange(len(averages)), triangle.age] = ratio(
        triangle.latest, counts.triangle.latest, 0.0
    )
    of_counts = _fitted("Counts", counts.triangle, counts.judgement)
    of_costs = _fitted("Average costs", replace(triangle, values=averages), amounts.judgement)

    factors = np.nan_to_num(of_counts.factors, nan=1.0) * np.nan_to_num(of_costs.factors, nan=1.0)
    if triangle.short_months:
        # It is the amounts that are even within a step, and not their averages.
        in_part = ~of_costs.links.observed & ~amounts.selected[1:] & (amounts.factors > 0)
        factors = np.where(in_part, amounts.factors, factors)
        factors = short_diagonal.recut_factors(factors, triangle, amounts.judgement)
    tails = [fit.tail for fit in (of_costs, of_counts) if fit.tail]
    if tails:
        factors = np.append(factors, np.prod([tail.factor for tail in tails]))
    timing = amounts.timing(max(tails, key=lambda tail: len(tail.shares), default=None))
    notes = (
        *(f"Counts: {note}" for note in of_counts.notes),
        *(f"Average costs: {note}" for note in of_costs.notes),
    )
    return AverageCost(
        of_counts, of_costs, Chain(triangle.latest, factors, timing).projection, notes
    )


def _fitted(name: str, triangle: Triangle, judgement: Judgement) -> ChainLadder:
    try:
        return chain_ladder(triangle, judgement)
    except ReservingError as refusal:
        raise ReservingError(f"{name}: {refusal}") from None
