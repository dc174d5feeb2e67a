"""The treaties as they bear on one book: a slot for each origin and each layer that covers it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_reserving.engine.core.arrays import Floats, Ints
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.large_claims.case import Basis
from xl_reserving.engine.large_claims.histories import thresholds
from xl_reserving.engine.large_claims.model import Model
from xl_reserving.engine.large_claims.prices import clause_prices
from xl_reserving.engine.reinsurance.treaties import Layer, Programme

BELOW_THRESHOLD = -1
"""In place of a layer's number. Split method 2 leaves each claim's lowest layer attritional."""


class Slot(NamedTuple):
    origin: int
    number: int
    """The layer's place in the programme."""
    layer: Layer
    seen: float
    gross: float
    ceded: float
    """What a unit of the slot's loss adds to gross and, if the cover holds, to ceded."""


class Terms(NamedTuple):
    """The slots as columns, for the kernels."""

    slots_from: Ints
    """Origin o has the slots from `slots_from[o]` up to `slots_from[o + 1]`."""
    floor: Floats
    """By origin: a claim that never passes this amount touches none of its slots."""
    seen: Floats
    priority: Floats
    limit: Floats
    aad: Floats
    aggregate_limit: Floats
    reinstatement_rates: Floats
    deflation: Floats
    """By slot and year: one over the deflator."""
    lowest: Floats
    highest: Floats
    """By slot and year: the extremes of the deflators so far."""
    losses: Floats
    """By slot: the losses to date, before aggregates."""
    paid: Floats
    deflated: Floats
    due: Floats
    """By known claim, and by its origin's slots in order: to date."""


@dataclass(frozen=True, eq=False)
class Cover:
    model: Model
    slots: list[Slot]
    quota_share: Floats
    """By origin."""

    @cached_property
    def origin(self) -> Ints:
        return np.array([slot.origin for slot in self.slots], np.int64)

    @cached_property
    def slots_from(self) -> Ints:
        return np.searchsorted(self.origin, np.arange(len(self.quota_share) + 1))

    @property
    def most_slots(self) -> int:
        return int(np.diff(self.slots_from).max())

    @cached_property
    def probability(self) -> Floats:
        return np.array([slot.layer.recovery_probability for slot in self.slots])

    def of_whole(self, basis: Basis) -> Floats:
        """By origin: the part of every payment that belongs to this basis, before the slots."""
        ceded = self.quota_share
        return {"gross": np.ones_like(ceded), "ceded": ceded, "net": 1 - ceded}[basis]

    def of_slots(self, basis: Basis) -> Floats:
        """By slot: what a unit of its loss adds to this basis, on average."""
        gross = np.array([slot.gross for slot in self.slots])
        ceded = np.array([slot.ceded for slot in self.slots]) * self.probability
        return {"gross": gross, "ceded": ceded, "net": gross - ceded}[basis]

    def by_origin(self, by_slot: Floats, axis: int = 0) -> Floats:
        belongs = np.arange(len(self.quota_share))[:, None] == self.origin
        return np.moveaxis(np.tensordot(belongs.astype(float), by_slot, (1, axis)), 0, axis)

    @cached_property
    def _clause_prices(self) -> Floats:
        return clause_prices(self.model.case, len(self.model.recursion.prices))

    def index(self, slot: Slot) -> Floats:
        """The clause's index from the slot's origin on, relative to that year."""
        return self._clause_prices[slot.origin :] / self._clause_prices[slot.origin]

    def claim_losses(self, slot: Slot, payments: Floats) -> Floats:
        """For each claim of the slot's origin, its loss after these payments by claim and year."""
        own = slot.seen * payments[self.model.histories.origin == slot.origin, slot.origin :]
        if not own.size:
            return np.zeros(0)
        return slot.layer.losses(own, self.index(slot)[: own.shape[1]])[:, -1]

    @cached_property
    def terms(self) -> Terms:
        histories, layers = self.model.histories, [slot.layer for slot in self.slots]
        deflators = np.ones((len(layers), len(self._clause_prices)))
        deflated, due = np.zeros((2, len(histories.names), self.most_slots))
        rates = np.zeros(
            (len(layers), max((len(x.reinstatement_rates) for x in layers), default=0))
        )
        floor, losses = np.full(len(self.quota_share), np.inf), np.zeros(len(layers))
        for s, slot in enumerate(self.slots):
            own = histories.origin == slot.origin, s - self.slots_from[slot.origin]
            deflators[s, slot.origin :] = slot.layer.deflators(self.index(slot))
            deflated[own] = histories.paid[own[0]] @ (1 / deflators[s, : histories.now + 1])
            due[own] = self.claim_losses(slot, histories.paid)
            losses[s] = due[own].sum()
            rates[s, : len(slot.layer.reinstatement_rates)] = slot.layer.reinstatement_rates
            if slot.seen:
                lowest = slot.layer.priority * deflators[s].min() / slot.seen
                floor[slot.origin] = min(floor[slot.origin], lowest)
        return Terms(
            self.slots_from,
            floor,
            np.array([slot.seen for slot in self.slots], float),
            np.array([layer.priority for layer in layers], float),
            np.array([layer.limit for layer in layers], float),
            np.array([layer.aad for layer in layers], float),
            np.array([layer.aggregate_limit for layer in layers], float),
            rates,
            1 / deflators,
            np.minimum.accumulate(deflators, axis=1),
            np.maximum.accumulate(deflators, axis=1),
            losses,
            histories.paid.sum(axis=1),
            deflated,
            due,
        )

    def recovered(self, losses: Floats) -> Floats:
        """From future losses by slot (the first axis) to what the aggregates leave of them."""
        recovered = np.empty_like(losses)
        for s, (slot, so_far) in enumerate(zip(self.slots, self.terms.losses, strict=True)):
            left = slot.layer.after_aggregates
            recovered[s] = left(so_far + losses[s]) - left(so_far)
        return recovered


def cover_of(model: Model) -> Cover:
    programme, caps = model.case.programme, thresholds(model.case)
    slots, shares = [], []
    for origin, year in enumerate(model.origins.tolist()):
        shares.append(programme.quota_share(year).ceded)
        slots += layer_slots(programme, year, origin)
        if model.case.assumptions.split == 2:
            below = Layer(0.0, caps[origin])
            slots.append(Slot(origin, BELOW_THRESHOLD, below, 1.0, -1.0, -shares[-1]))
    return Cover(model, slots, np.array(shares))


def layer_slots(programme: Programme, year: int, origin: int) -> list[Slot]:
    quota = programme.quota_share(year)
    return [
        Slot(origin, number, layer, quota.seen, 0.0, layer.share * quota.kept)
        for number, layer in enumerate(programme.layers)
        if layer.covers(year) and layer.share
    ]
