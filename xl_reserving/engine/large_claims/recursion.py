"""Expected payments, exactly: recursions over the pools, without any simulation."""

from dataclasses import dataclass

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.large_claims.annuities import Annuities
from xl_reserving.engine.large_claims.pools import Pools


@dataclass(frozen=True, eq=False)
class Recursion:
    """A state is (development year just ended, class). From year T on, nothing more is paid."""

    pools: Pools
    annuities: Annuities
    prices: Floats
    """By year, from the first origin to beyond the last payment."""

    @cached_property
    def _moves(self) -> Floats:
        return self.pools.shares(self.pools.following, self.pools.classes)

    @cached_property
    def _payments(self) -> Floats:
        return self.pools.mean(self.pools.payment)

    @cached_property
    def _new_annuities(self) -> Floats:
        """By stage, class and year from their recognition."""
        pools, sets = self.pools, self.annuities.expected
        rows = np.flatnonzero(pools.annuities)
        flows = np.zeros((pools.size.size, sets.shape[1]))
        np.add.at(flows, pools.pool[rows], sets[pools.annuities[rows]])
        return flows.reshape(*pools.size.shape, -1) / np.maximum(pools.size, 1)[:, :, None]

    def _backward(self, by_pool: Floats, scaled: bool) -> Floats:
        """By state and years ahead, from 1: the expected amount, of means by stage and class."""
        stages = self.pools.stages
        ahead = np.zeros((stages.run_off + 1, self.pools.classes, stages.run_off - 1))
        for development in range(stages.run_off - 1, 0, -1):
            stage = stages.of(np.array(development + 1))
            scale = stages.scale[development + 1] if scaled else 1.0
            ahead[development, :, 0] = scale * by_pool[stage]
            ahead[development, :, 1:] = self._moves[stage] @ ahead[development + 1, :, :-1]
        return ahead

    @cached_property
    def payments(self) -> Floats:
        """By state and years ahead, at the valuation year's prices, without annuities."""
        return self._backward(self._payments, scaled=True)

    @cached_property
    def can_pay(self) -> Floats:
        """Likewise, but positive wherever any amount can fall due, even if they cancel on average."""
        stirs = (self.pools.payment != 0) | (self.pools.annuities != 0)
        return self._backward(self.pools.mean(stirs.astype(float)), scaled=False)

    @cached_property
    def _values(self) -> Floats:
        annuities = self._new_annuities.sum(axis=2)
        return self.payments + self._backward(annuities, scaled=False)

    def value(self, year: int) -> Floats:
        """By state at the end of this year: all later payments, new annuities included."""
        return self._values @ self.prices[year + 1 : year + self.pools.stages.run_off]

    def flows(self, year: int, development: int, counts: Floats) -> Floats:
        """By year: what these numbers of claims by class (the last axis) pay after `year`."""
        stages = self.pools.stages
        flows = np.zeros((*counts.shape[:-1], len(self.prices)))
        later = slice(year + 1, year + stages.run_off)
        flows[..., later] = counts @ self.payments[development] * self.prices[later]
        if self.pools.annuities.any():
            flows += self._annuity_flows(year, development, counts)
        return flows

    def _annuity_flows(self, year: int, development: int, counts: Floats) -> Floats:
        """An annuity is indexed to the year of its recognition, so this runs forwards."""
        stages, length = self.pools.stages, self._new_annuities.shape[2]
        flows = np.zeros((*counts.shape[:-1], len(self.prices)))
        steps = stages.of(np.arange(development + 1, stages.run_off + 1))
        for due, stage in enumerate(steps, year + 1):
            flows[..., due : due + length] += counts @ self._new_annuities[stage] * self.prices[due]
            counts = counts @ self._moves[stage]
        return flows
