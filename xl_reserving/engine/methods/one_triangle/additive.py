"""The additive method and Panning's: each increment is a rate times a base.

The base is the volume, or for Panning the origin's first increment. Both are linear models,

    E[Z_ik] = base_i rate_k          Var[Z_ik] = s2_k |base_i|^(2 - alpha)

with alpha = 1 for the additive method (or as `average` says) and alpha = 2 for Panning's.
"""

from dataclasses import dataclass, replace

import numpy as np

from xl_reserving.engine.core.arrays import Floats, ratio
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.methods import sigma
from xl_reserving.engine.methods.factors import Links, net_sum, weight_of
from xl_reserving.engine.methods.mack import PredictionError
from xl_reserving.engine.methods.one_triangle.estimate import Estimate, Uncertainty
from xl_reserving.engine.methods.one_triangle.experience import Experience
from xl_reserving.engine.methods.one_triangle.patterns import Development


@dataclass(frozen=True, eq=False)
class Rates:
    """The arrays have an entry for each of the triangle's columns."""

    experience: Experience
    base: Floats
    cells: Links
    """Each increment over its base, as if that were a link ratio."""
    rates: Floats
    """Selections included."""
    notes: tuple[str, ...]
    exact_first: bool = False
    """Panning's first rate is 1 by definition."""

    @property
    def prior(self) -> Floats:
        self._require_all()
        return self.base * self.rates.sum() * self.experience.tail_factor

    @property
    def development(self) -> Development:
        self._require_all()
        total = float(net_sum(self.rates)) * self.experience.tail_factor
        if total == 0:
            raise ReservingError(
                "The increments cancel, so they give no pattern. Give one as quotas instead."
            )
        return Development(self.experience, self.rates / total, self.experience.tail, self.notes)

    @property
    def estimate(self) -> Estimate:
        experience = self.experience
        projection = experience.project(np.outer(self.base, self.rates), experience.tail)
        estimate = Estimate(projection, self.notes, find_error=self.uncertainty)
        if self._unknown.any() or net_sum(self.rates) == 0:
            return estimate
        return replace(estimate, prior=self.prior, pattern=self.development.pattern)

    @cached_property
    def spread(self) -> tuple[Floats, tuple[str, ...]]:
        """s2_k, extrapolated by the option sigma where a column has one increment; and notes."""
        first = int(self.exact_first)
        estimated = sigma.estimate_variances(self.cells)[first:]
        if np.isnan(estimated).all():
            raise ReservingError("No column has two increments, so their variation is unknown.")
        variances, rule = sigma.extrapolate_variances(estimated, self.experience.judgement.sigma)
        gaps = np.array(self.experience.triangle.developments[first:])[np.isnan(estimated)]
        note = (
            "With fewer than two increments, the variance is extrapolated at development "
            f"{', '.join(gaps)} (sigma={rule})."
        )
        return np.append(variances[:first], variances), (note,) if len(gaps) else ()

    @cached_property
    def rate_variances(self) -> Floats:
        """A rate selected where the data give none is worth one origin of average size."""
        sizes = np.abs(self.cells.weights).sum(axis=0)
        typical = np.abs(weight_of(self.base, self.cells.alpha)).mean()
        variances = ratio(self.spread[0], np.where(sizes > 0, sizes, typical), 0.0)
        if self.exact_first:
            variances[0] = 0.0
        return variances

    @property
    def cell_variances(self) -> Floats:
        """By origin and column: the process variance of what is still to come."""
        size = np.abs(self.base) ** (2 - self.cells.alpha) * (self.base != 0)
        return np.outer(size, self.spread[0]) * (1 - self.experience.past)

    @property
    def leverage(self) -> Floats:
        """By origin, then in total, and by column: how far the reserve moves with the rate."""
        experience = self.experience
        by_origin = self.base[:, None] * (experience.tail_factor - experience.past)
        return np.vstack([by_origin, by_origin.sum(axis=0)])

    def uncertainty(self) -> Uncertainty:
        process = self.cell_variances.sum(axis=1)
        parameter = self.leverage**2 @ self.rate_variances
        error = PredictionError(np.append(process, process.sum()), parameter)
        return self.experience.with_tail_error(error, self.base * self.rates.sum(), self.spread[1])

    @property
    def _unknown(self) -> np.ndarray:
        return ~self.cells.observed & ~self.experience.selected

    def _require_all(self) -> None:
        for column in np.flatnonzero(self._unknown):
            raise self.experience.no_estimate(int(column))


def additive(experience: Experience, volume: Floats) -> Rates:
    notes = experience.notes + experience.notes_on_volume(volume)
    cells, rates = _fit(experience, volume, experience.judgement.alpha, "volume")
    return Rates(experience, np.nan_to_num(volume), cells, rates, notes)


def panning(experience: Experience) -> Rates:
    """Panning's weights are those of a regression; `average=simple` makes them equal."""
    first, notes = _first_column(experience), experience.notes
    if not (np.abs(first) > 0).any():
        raise ReservingError(
            "Panning's method projects from the first column, which is zero or unknown throughout. "
            "Start the range at a later column, or use the additive method."
        )
    if (lost := np.isnan(first) & experience.waiting).any():
        raise ReservingError(
            f"The first column is unknown in {experience.name_origins(lost)}, and no factors lead "
            "back to it. Start the range at a later column, or use the additive method."
        )
    if (inferred := ~experience.known[:, 0] & ~np.isnan(first)).any():
        notes += (
            f"The chain ladder supplies the unknown first column of {experience.name_origins(inferred)}.",
        )
    if (stuck := (first == 0) & experience.waiting).any():
        notes += (
            f"The first column is zero, so there is no reserve, in {experience.name_origins(stuck)}.",
        )
    alpha = 0 if experience.judgement.average == "simple" else 2
    cells, rates = _fit(experience, first, alpha, "amount in the first column")
    return Rates(experience, np.nan_to_num(first), cells, rates, notes, exact_first=True)


def _first_column(experience: Experience) -> Floats:
    """Where history is missing, the first known amount, taken back by the chain ladder's factors."""
    values = experience.triangle.values
    start = (~np.isnan(values)).argmax(axis=1)
    growth = np.cumprod(np.append(1.0, experience.factors))
    inferred = ratio(values[np.arange(len(values)), start], growth[start])
    return np.where(start == 0, experience.increments[:, 0], inferred)


def _fit(experience: Experience, base: Floats, alpha: int, name: str) -> tuple[Links, Floats]:
    known = experience.known & ~np.isnan(base)[:, None]
    used = experience.used & known
    cells = Links(np.where(known, base[:, None], 0.0), experience.increments, known, used, alpha)
    weightless = cells.column_weights == 0
    moves = (used & (experience.increments != 0)).any(axis=0)
    for column in np.flatnonzero(weightless & experience.needed & ~experience.selected):
        if not experience.used[:, column].any():
            raise experience.no_estimate(int(column))
        if moves[column] or not used[:, column].any():
            raise experience.no_estimate(int(column), f"the origins that show it have no {name}")
    return cells, experience.selecting(np.where(weightless, 0.0, cells.factors))
