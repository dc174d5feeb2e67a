"""The loss from one event, after Bläuenstein: damage curves, credibility, policy terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_reserving.engine.core.arrays import Floats, ratio
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.reinsurance.expected import normal_layer
from xl_reserving.engine.reinsurance.treaties import in_layer


class Loss(NamedTuple):
    mean: float
    sd: float


class QuickEstimate(NamedTuple):
    """Of the insured loss, without looking at the policies."""

    name: str
    mean: float
    cv: float | None


@dataclass(frozen=True, eq=False)
class Event:
    """One entry per policy. A loss is normal, and the terms apply to its distribution."""

    policies: tuple[str, ...]
    sum_insured: Floats
    deductible: Floats
    limit: Floats
    damage_ratio: Floats
    cv: Floats
    reported: Floats
    """NaN where the policy has no report."""
    reported_sd: Floats
    correlation: float = 0.0
    """Between any two policies' losses from the ground up."""

    @cached_property
    def modelled(self) -> Floats:
        return self.damage_ratio * self.sum_insured

    @cached_property
    def modelled_sd(self) -> Floats:
        return self.cv * self.modelled

    @cached_property
    def credibility(self) -> Floats:
        """The report's weight. A report without any doubt prevails, even over a certain model."""
        model, report = self.modelled_sd**2, np.nan_to_num(self.reported_sd) ** 2
        return np.where(np.isnan(self.reported), 0.0, ratio(model, model + report, 1.0))

    @cached_property
    def ground_up(self) -> Floats:
        return self.modelled + self.credibility * (np.nan_to_num(self.reported) - self.modelled)

    @cached_property
    def ground_up_sd(self) -> Floats:
        return np.sqrt(1 - self.credibility) * self.modelled_sd

    @property
    def terms_on_mean(self) -> Floats:
        return in_layer(self.ground_up, self.deductible, self.limit)

    @cached_property
    def insured(self) -> tuple[Floats, Floats]:
        """The mean and variance of each insured loss."""
        return normal_layer(self.ground_up, self.ground_up_sd, self.deductible, self.limit)

    @cached_property
    def total(self) -> Loss:
        mean, variance = self.insured
        spread = self._joint_variance() if self.correlation else variance.sum()
        return Loss(float(mean.sum()), float(np.sqrt(spread)))

    def _joint_variance(self) -> float:
        """Given one common normal factor the policies are independent; integrate over that."""
        factors = np.linspace(-8, 8, 641)
        weights = np.exp(-(factors**2) / 2)
        common = np.sqrt(self.correlation) * self.ground_up_sd
        own = np.sqrt(1 - self.correlation) * self.ground_up_sd
        expected, given = self.insured[0].sum(), []
        for factor in factors:
            shifted = self.ground_up + factor * common
            mean, variance = normal_layer(shifted, own, self.deductible, self.limit)
            given.append(variance.sum() + (mean.sum() - expected) ** 2)
        return float(np.average(given, weights=weights))


def weighted(estimates: Sequence[Loss]) -> tuple[Floats, Loss]:
    """Independent estimates of one loss, weighted inversely to their variances; and the weights."""
    mean, sd = np.array(estimates).T
    precision = (sd == 0).astype(float) if (sd == 0).any() else sd**-2.0
    weights = precision / precision.sum()
    return weights, Loss(float(weights @ mean), float(np.linalg.norm(weights * sd)))
