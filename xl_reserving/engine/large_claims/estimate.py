"""Gross, ceded and net of a large-claim book: best estimates with their errors, and paths.

Whatever is a fixed part of every payment is exact. Only the layers' losses come from simulation.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from xl_reserving.engine.core.arrays import Floats, Ints, ratio
from xl_reserving.engine.core.cache import remembered
from xl_reserving.engine.core.distribution import Distribution
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.core.runner import refuse_long_work
from xl_reserving.engine.large_claims.case import Basis, Case, Horizon, Sampling
from xl_reserving.engine.large_claims.cover import Cover, cover_of
from xl_reserving.engine.large_claims.model import Model, fit
from xl_reserving.engine.large_claims.notes import model_notes

if TYPE_CHECKING:
    from xl_reserving.engine.large_claims.run import Run

_YEARS_OPEN = 12  # About what an open claim draws; for telling how long a run will take.


class Means(NamedTuple):
    values: Floats
    errors: Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    """Results by origin, claim, layer or year end with their total. Flows and paths do not."""

    cover: Cover
    sampling: Sampling
    with_calendar: bool = False

    @property
    def model(self) -> Model:
        return self.cover.model

    @property
    def case(self) -> Case:
        return self.model.case

    @property
    def origins(self) -> Ints:
        return self.model.origins

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(note.text for note in model_notes(self.model) if note.warning)

    @cached_property
    def run(self) -> "Run":
        from xl_reserving.engine.large_claims.run import simulate

        refuse_long_work(self.sampling.paths, work_per_path(self.model))
        inputs = "large claims", self.case, self.sampling, self.with_calendar
        return remembered(inputs, lambda: simulate(self.cover, self.sampling, self.with_calendar))

    @cached_property
    def _revalued(self) -> tuple[Floats, Floats]:
        from xl_reserving.engine.large_claims.one_year import revalue

        run, inputs = self.run, ("large claims in a year", self.case, self.sampling)
        return remembered(inputs, lambda: revalue(self.cover, run, self.sampling))

    def _means(self, exact: Floats, by_batch: Floats | None) -> Means:
        exact = np.append(exact, exact.sum())
        if by_batch is None:
            return Means(exact, np.zeros_like(exact))
        weights = self.run.weights
        by_batch = np.column_stack([by_batch, by_batch.sum(axis=1)])
        mean = weights @ by_batch
        return Means(exact + mean, np.sqrt(weights @ (by_batch - mean) ** 2 / (len(weights) - 1)))

    def _simulated(self, basis: Basis) -> Floats | None:
        """By batch, slot and year; None where this basis is exact."""
        weights = self.cover.of_slots(basis)
        return self.run.recovered * weights[:, None] if weights.any() else None

    def flows(self, basis: Basis) -> Floats:
        """By origin and future year."""
        exact, simulated = (
            self.model.flows * self.cover.of_whole(basis)[:, None],
            self._simulated(basis),
        )
        if simulated is None:
            return exact
        return exact + self.cover.by_origin(np.tensordot(self.run.weights, simulated, 1))

    @property
    def gross_flows(self) -> Floats:
        return self.flows("gross")

    @property
    def ceded_flows(self) -> Floats:
        return self.flows("ceded")

    @property
    def annuity_flows(self) -> Floats:
        return self.model.annuity_flows

    @property
    def premium_flows(self) -> Floats:
        """Reinstatement premiums by origin and future year. They are no part of ceded or net."""
        return self.cover.by_origin(self.slot_premiums)

    @cached_property
    def slot_premiums(self) -> Floats:
        """By slot and future year."""
        premiums = self.cover.of_slots("ceded") * [slot.layer.premium for slot in self.cover.slots]
        if not premiums.any():
            return np.zeros((len(premiums), self.model.future_years))
        return np.tensordot(self.run.weights, self.run.reinstated, 1) * premiums[:, None]

    def by_origin(self, basis: Basis) -> Means:
        exact, simulated = self.model.flows.sum(axis=1), self._simulated(basis)
        by_batch = (
            None if simulated is None else self.cover.by_origin(simulated.sum(axis=2), axis=1)
        )
        return self._means(exact * self.cover.of_whole(basis), by_batch)

    def by_year(self, basis: Basis) -> Means:
        simulated = self._simulated(basis)
        exact = self.cover.of_whole(basis) @ self.model.flows
        return self._means(exact, None if simulated is None else simulated.sum(axis=1))

    def by_claim(self, basis: Basis) -> Means:
        """The known claims, then each origin's late claims."""
        model, cover = self.model, self.cover
        origin = np.append(model.histories.origin, np.arange(len(self.origins)))
        exact = np.append(model.claim_flows.sum(axis=1), model.late_flows().sum(axis=1))
        weights = np.zeros((len(self.origins), cover.most_slots))
        place = np.arange(len(cover.slots)) - cover.slots_from[cover.origin]
        weights[cover.origin, place] = cover.of_slots(basis)
        by_batch = (self.run.by_claim * weights[origin]).sum(axis=2) if weights.any() else None
        return self._means(exact * cover.of_whole(basis)[origin], by_batch)

    def _layer_weights(self) -> Floats:
        """By slot: what a unit of its loss cedes to each layer, then to the quota share, if the cover
        holds. A layer counts in full; a quota share after it takes its part of what is left."""
        weights = np.zeros((len(self.cover.slots), len(self.case.programme.layers) + 1))
        for row, slot in zip(weights, self.cover.slots, strict=True):
            row[-1] = slot.ceded
            if slot.number >= 0:
                row[slot.number] = slot.layer.share
                row[-1] -= slot.layer.share
        return weights

    def by_layer(self) -> Means:
        """Ceded to each layer, then to the quota share."""
        weights = self._layer_weights() * self.cover.probability[:, None]
        exact = np.zeros(weights.shape[1])
        exact[-1] = self.cover.quota_share @ self.model.flows.sum(axis=1)
        return self._means(
            exact, self.run.recovered.sum(axis=2) @ weights if weights.any() else None
        )

    def _outcomes(self, horizon: Horizon) -> tuple[Floats, Floats]:
        """By path: each origin's payments, and what each slot recovers."""
        if horizon == "one_year":
            return self._revalued
        return self.run.whole, self.cover.recovered(self.run.losses)

    def paths(self, basis: Basis, horizon: Horizon) -> Floats:
        """By origin and path."""
        if basis == "net":
            return self.paths("gross", horizon) - self.paths("ceded", horizon)
        cover, (whole, recovered) = self.cover, self._outcomes(horizon)
        weights = np.array([getattr(slot, basis) for slot in cover.slots])[:, None]
        weights = weights * self.run.honoured if basis == "ceded" else weights
        return whole * cover.of_whole(basis)[:, None] + cover.by_origin(weights * recovered)

    def layer_paths(self, horizon: Horizon) -> Floats:
        """Ceded by layer, then to the quota share, and by path."""
        whole, recovered = self._outcomes(horizon)
        paths = self._layer_weights().T @ (recovered * self.run.honoured)
        paths[-1] += self.cover.quota_share @ whole
        return paths

    def distribution(self, basis: Basis, horizon: Horizon) -> Distribution:
        """Of the total."""
        return Distribution(self.paths(basis, horizon).sum(axis=0))

    def year_paths(self, horizon: Horizon) -> tuple[Floats, Floats]:
        """Gross and ceded by path and future year.

        On the one-year horizon: next year's payments, then the closing reserve, spread like the
        expected payments of the later years.
        """
        if not self.with_calendar:
            return Estimate(self.cover, self.sampling, with_calendar=True).year_paths(horizon)
        gross, ceded = self.run.calendar
        if horizon == "ultimate":
            return gross, ceded
        return self._closing("gross", gross[:, 0]), self._closing("ceded", ceded[:, 0])

    def _closing(self, basis: Basis, paid: Floats) -> Floats:
        total, later = (
            self.distribution(basis, "one_year").values,
            self.flows(basis)[:, 1:].sum(axis=0),
        )
        pattern = ratio(later.clip(0), later.clip(0).sum(), 1 / max(len(later), 1))
        if not len(pattern):
            return total[:, None]
        return np.column_stack([paid, np.outer(total - paid, pattern)])


def work_per_path(model: Model) -> int:
    """About how many amounts a path draws."""
    is_open = np.count_nonzero(model.histories.real_reserve[:, -1])
    late = sum(group.mean for group in model.late[1])
    return 1 + len(model.known) + int(_YEARS_OPEN * (is_open + late))


def estimate(case: Case, sampling: Sampling, by_year: bool = False) -> Estimate:
    """Nothing is simulated until a figure needs it. `by_year` prepares for `year_paths`."""
    return Estimate(cover_of(fit(case)), sampling, by_year)
