"""Which claims are large, and their histories year by year (sections 2 and 3.1 of the paper)."""

from dataclasses import dataclass

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats, Ints
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.large_claims.case import Case, Claims
from xl_reserving.engine.large_claims.prices import claims_prices

_ROUNDING = 1e-9  # Of the threshold: what sums of cents may be off by.


@dataclass(frozen=True, eq=False)
class Histories:
    """The large claims, oldest origin first. Years count from the first origin to the valuation."""

    names: tuple[str, ...]
    origin: Ints
    entry: Ints
    """The year in which the claim became large: its development year 1."""
    giant: Flags
    paid: Floats
    reserve: Floats
    """By claim and year, nominal, annuities included."""
    real_paid: Floats
    real_reserve: Floats
    """The same at the valuation year's prices, without annuities. A closed claim's reserve is 0."""

    @property
    def now(self) -> int:
        return self.paid.shape[1] - 1

    @cached_property
    def development(self) -> Ints:
        """By claim and year; zero or less before the claim is large."""
        return np.arange(self.now + 1) - self.entry[:, None] + 1

    @cached_property
    def place(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.names)}


def incurred(claims: Claims) -> Floats:
    """For each row: paid to date plus case reserve."""
    running = claims.paid.cumsum()
    first_row = np.searchsorted(claims.claim, claims.claim)
    return running - (running - claims.paid)[first_row] + claims.reserve


def thresholds(case: Case) -> Floats:
    """By year."""
    prices = claims_prices(case, case.valuation - case.first_origin + 1)
    indexed = case.assumptions.threshold_indexed
    return case.assumptions.threshold * (prices if indexed else np.ones_like(prices))


def large_histories(case: Case) -> Histories:
    claims, assumed = case.claims, case.assumptions
    bar = thresholds(case)
    years, column = len(bar), claims.year - case.first_origin
    known = column < years
    above = known & (incurred(claims) > bar[column.clip(max=years - 1)] * (1 + _ROUNDING))
    large, first_row = np.unique(claims.claim[above], return_index=True)
    order = np.argsort(claims.origins[large], kind="stable")
    large, entry = large[order], column[above][first_row][order]

    place = np.full(len(claims.names), -1)
    place[large] = np.arange(len(large))
    rows = np.flatnonzero(known & (place[claims.claim] >= 0))
    # Each cell's row, or -1, which is the zero that `spread` appends.
    own = np.full((len(large), years), -1)
    own[place[claims.claim[rows]], column[rows]] = rows
    latest = np.maximum.accumulate(own, axis=1)

    def spread(values: Floats, at: Ints) -> Floats:
        return np.append(values, 0.0)[at]

    prices = claims_prices(case, years)
    real_reserve = spread(claims.reserve - claims.annuity_reserve, latest) / prices
    real_reserve[real_reserve <= _ROUNDING * assumed.threshold] = 0.0
    names = tuple(claims.names[claim] for claim in large)
    giant = np.array([name in assumed.giant_claims for name in names], dtype=bool)
    if assumed.giant_above is not None:
        giant |= real_reserve[:, -1] > assumed.giant_above
    return Histories(
        names,
        claims.origins[large] - case.first_origin,
        entry,
        giant,
        spread(claims.paid, own),
        spread(claims.reserve, latest),
        spread(claims.paid - claims.annuity_paid, own) / prices,
        real_reserve,
    )
