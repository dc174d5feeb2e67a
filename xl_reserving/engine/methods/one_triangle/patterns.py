"""Development patterns on a triangle's columns: from factors, or given as quotas."""

from dataclasses import dataclass

import numpy as np

from xl_reserving.engine.core.arrays import Floats, products_to_end, ratio
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.core.projection import Pattern
from xl_reserving.engine.methods.chain_ladder import name_steps
from xl_reserving.engine.methods.one_triangle.estimate import Estimate
from xl_reserving.engine.methods.one_triangle.experience import Experience
from xl_reserving.engine.methods.tail import Tail

_WHOLE = 1e-9  # A quota this near to 1 leaves no tail.


@dataclass(frozen=True, eq=False)
class Development:
    """A pattern laid over a triangle."""

    experience: Experience
    shares: Floats
    """By column: its share of the ultimate. With a tail they sum to less than 1."""
    tail: Tail | None
    notes: tuple[str, ...] = ()

    @cached_property
    def developed(self) -> Floats:
        """Each origin's quota today."""
        return self.experience.past @ self.shares

    @property
    def pattern(self) -> Pattern:
        steps = self.experience.along_steps(self.shares, self.tail)
        return Pattern(1 - np.append(np.cumsum(steps[::-1])[::-1], 0.0))

    def applied_to(self, prior: Floats, notes: tuple[str, ...] = ()) -> Estimate:
        """The Bornhuetter-Ferguson principle: each future increment is its share of the prior."""
        projection = self.experience.project(np.outer(prior, self.shares), self.tail)
        return Estimate(projection, self.notes + notes, prior, self.pattern)


def from_factors(experience: Experience, factors: Floats) -> Development:
    """Selections override the factors, and the chain ladder's stand in for those that are NaN."""
    links = experience.links
    factors = experience.with_selections(np.where(np.isnan(factors), experience.factors, factors))
    ahead = experience.ahead[1:]
    from_zero = np.isnan(factors) & links.observed
    for step in np.flatnonzero(ahead & ~from_zero & ~(factors > 0)):
        reason = None if np.isnan(factors[step]) else f"its factor is {factors[step]:.4g}"
        raise experience.no_estimate(int(step) + 1, reason)
    back = np.where(from_zero, 0.0, ratio(1.0, np.where(factors > 0, factors, 1.0)))
    quotas = products_to_end(back) / experience.tail_factor

    notes = list(experience.notes)
    empty = (links.column_weights == 0) & (factors == 1) & ~experience.selected[1:]
    for flags, text in [
        (from_zero, "The amounts move from a total of zero, so the quota is 0 before"),
        (empty, "There is nothing to develop from, so the factor is 1, in"),
    ]:
        if (flags & ahead).any():
            notes.append(f"{text} {name_steps(np.flatnonzero(flags & ahead))}.")
    return Development(experience, np.diff(quotas, prepend=0.0), experience.tail, tuple(notes))


def chain_ladder_pattern(experience: Experience) -> Development:
    return from_factors(experience, experience.factors)


def given_pattern(experience: Experience, quotas: Floats) -> Development:
    """What the quotas leave past the last column is the tail."""
    triangle = experience.triangle
    columns = len(triangle.developments)
    if len(quotas) < columns:
        raise ReservingError(
            f"The pattern has {len(quotas)} quotas for the triangle's {columns} columns. "
            "Give one for each column, with 100% where development has ended."
        )
    if quotas[columns - 1] <= 0:
        raise ReservingError("The pattern's quota at the last column must be above 0.")
    tail = _tail_of(experience, quotas[columns - 1 :])
    back = ratio(quotas[: columns - 1], quotas[1:columns], 1.0)
    for step, factor in experience.judgement.select:
        back[step] = 1 / factor
    heeded = products_to_end(back) / (tail.factor if tail else 1.0)

    notes = list(experience.notes)
    if experience.judgement.select:
        steps = name_steps(np.flatnonzero(experience.selected[1:]))
        notes.append(f"The selected factors replace the given pattern's in {steps}.")
    if tail and tail is not experience.tail:
        notes.append(f"The given pattern leaves a tail of {tail.factor:.6g} past the last column.")
    return Development(experience, np.diff(heeded, prepend=0.0), tail, tuple(notes))


def _tail_of(experience: Experience, beyond: Floats) -> Tail | None:
    """From the quota at the last column, and any after it."""
    if abs(beyond[0] - 1) <= _WHOLE:
        return experience.tail
    factor = 1 / float(beyond[0])
    if experience.tail_factor != 1:
        if abs(experience.tail_factor / factor - 1) > 1e-4:
            raise ReservingError(
                f"The pattern leaves a tail of {factor:.6g} past the last column, and the option "
                f"tail gives {experience.tail_factor:.6g}. Give the tail in one place only."
            )
        if experience.tail and (beyond[1:] == 1).all():
            return Tail(factor, experience.tail.shares)
    if years := experience.judgement.tail_years:
        return Tail(factor, (1 / years,) * years)
    steps = np.trim_zeros(np.diff(beyond, append=1.0), "b")
    by_year = np.bincount(np.arange(len(steps)) // experience.triangle.steps_per_year, steps)
    return Tail(factor, tuple(by_year / by_year.sum()))
