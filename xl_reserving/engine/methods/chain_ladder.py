"""The chain ladder, with the actuary's judgement."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xl_reserving.engine.core.arrays import Floats, places, products_to_end
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.core.projection import Pattern, Projection, Timing
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods import short_diagonal
from xl_reserving.engine.methods.factors import Links, choose_links
from xl_reserving.engine.methods.judgement import Judgement
from xl_reserving.engine.methods.tail import Tail, fit_tail

_FAR = 2.0


@dataclass(frozen=True, eq=False)
class Chain:
    """Each origin's way from its latest amount to its ultimate. A tail is the last factor."""

    latest: Floats
    factors: Floats
    timing: Timing

    @cached_property
    def to_ultimate(self) -> Floats:
        """The product of the factors from each step on, and a final 1."""
        return products_to_end(self.factors)

    @cached_property
    def expected(self) -> Floats:
        """By origin and step: the amount that the step starts from; 0 for steps already taken."""
        future = self.timing.future
        growth = np.empty(future.shape)
        growth[:, :1] = self.latest[:, None]
        growth[:, 1:] = np.where(future, self.factors, 1.0)[:, :-1]
        return np.multiply.accumulate(growth, axis=1) * future

    @cached_property
    def projection(self) -> Projection:
        return Projection(self.latest, self.expected * (self.factors - 1), self.timing)

    @property
    def pattern(self) -> Pattern:
        if not self.to_ultimate.all():
            step = np.flatnonzero(self.factors == 0)[-1] + 1
            raise ReservingError(
                f"The factor of step {step} is 0, so there is no pattern of quotas. "
                f"Select another, as in select={step}:1."
            )
        return Pattern(1 / self.to_ultimate)


@dataclass(frozen=True, eq=False)
class ChainLadder:
    triangle: Triangle
    judgement: Judgement
    links: Links
    estimated: Floats
    """The average of each step, before selections; NaN where the data define none."""
    factors: Floats
    """In use, from column to column; NaN where undefined and needed by no origin."""
    tail: Tail | None
    chain: Chain

    @property
    def projection(self) -> Projection:
        return self.chain.projection

    @property
    def factors_or_one(self) -> Floats:
        """The factors in use, with 1 for those that are undefined."""
        return np.where(np.isnan(self.factors), 1.0, self.factors)

    @property
    def square(self) -> Floats:
        """The triangle, completed to its last column."""
        triangle = self.triangle
        columns = len(triangle.developments)
        ahead = np.column_stack([self.chain.expected, self.projection.ultimate])[:, :columns]
        if triangle.short_months:
            ahead = ahead * short_diagonal.rests(self.factors_or_one, triangle, self.judgement)
            return np.where(triangle.periods_back <= 0, ahead, triangle.values)
        return np.where(triangle.periods_back < 0, ahead, triangle.values)

    @property
    def notes(self) -> tuple[str, ...]:
        """The fallbacks taken, and what the signer should know."""
        triangle, links = self.triangle, self.links
        notes = list(self.tail.notes) if self.tail else []
        selected = np.isin(np.arange(len(self.factors)), [s for s, _ in self.judgement.select])
        empty = (links.column_weights == 0) & (self.factors == 1) & ~selected
        mixed = (links.weights > 0).any(axis=0) & (links.weights < 0).any(axis=0)
        for flags, text in [
            (np.isnan(self.factors), "No factor can be estimated, and no origin needs one, in"),
            (empty, "There is nothing to develop from, so the factor is 1, in"),
            (mixed, "Positive and negative amounts offset each other in the factor of"),
        ]:
            if flags.any():
                notes.append(f"{text} {name_steps(np.flatnonzero(flags))}.")
        notes += self._doubts_on_judgement()
        stuck = (triangle.latest == 0) & (self.chain.to_ultimate[self.chain.timing.age] != 1)
        if stuck.any():
            origins = ", ".join(np.array(triangle.origins)[stuck])
            notes.append(
                f"The chain ladder gives no reserve to an origin that stands at zero: {origins}. "
                "Consider Bornhuetter-Ferguson."
            )
        if self.tail and (triangle.reached >= len(triangle.developments)).any():
            notes.append(
                "Origins older than the last column get the whole tail, "
                "as what they have paid since is not in the triangle."
            )
        if triangle.short_months:
            notes += short_diagonal.recut_notes(triangle, self.judgement)
        return tuple(notes)

    def _doubts_on_judgement(self) -> Iterator[str]:
        """A slip such as 102 for 1.02 is within an option's bounds, as young steps reach that."""
        for step, factor in self.judgement.select:
            estimate = self.estimated[step]
            if estimate > 0 and not estimate / _FAR <= factor <= estimate * _FAR:
                yield (
                    f"The factor selected for step {step + 1}, {factor:.6g}, is far from the "
                    f"estimate, {estimate:.6g}. A factor of 1.05 adds 5%."
                )
        if not isinstance(tail := self.judgement.tail, str) and tail >= _FAR:
            yield f"The tail multiplies every ultimate by {tail:.6g}. A tail of 1.05 adds 5%."


def chain_ladder(triangle: Triangle, judgement: Judgement | None = None) -> ChainLadder:
    judgement = judgement or Judgement()
    links = choose_links(triangle, judgement)
    short = triangle.short_months is not None
    estimated = short_diagonal.complete_factors(links, triangle) if short else links.factors
    factors = estimated.copy()
    for step, factor in judgement.select:
        factors[step] = factor
    tail = fit_tail(factors, judgement, triangle.steps_per_year)

    undefined = places(np.isnan(factors)).tolist()
    steps = factors.copy()
    for step in undefined:
        steps[step] = 1.0
    if short:
        steps = short_diagonal.recut_factors(steps, triangle, judgement)
    age = np.minimum(triangle.reached, len(steps))
    if tail:
        steps = np.append(steps, tail.factor)
    timing = Timing(age, len(steps), triangle.steps_per_year, tail.shares if tail else ())
    chain = Chain(triangle.latest, steps, timing)
    for step in undefined:
        _refuse_if_needed(step, chain, links, triangle)
    return ChainLadder(triangle, judgement, links, estimated, factors, tail, chain)


def _refuse_if_needed(step: int, chain: Chain, links: Links, triangle: Triangle) -> None:
    # After a short diagonal, a step's second part lies in the chain's next step.
    reach = step + (2 if triangle.short_months else 1)
    needing = chain.expected[:, step:reach].nonzero()[0]
    if not len(needing):
        return
    kept = links.used if links.in_part is None else links.used | links.in_part
    if kept[:, step].any():
        reason = "its amounts move from a total of zero"
    elif links.known[:, step].any():
        reason = "all its link ratios are excluded"
    else:
        reason = "no origin is known at both its ends"
    start, end = triangle.developments[step : step + 2]
    raise ReservingError(
        f"Step {step + 1} (development {start} to {end}) has no factor, because {reason}, and "
        f"origin {triangle.origins[needing[0]]} needs one. Select it, as in select={step + 1}:1.05."
    )


def name_steps(steps: np.ndarray) -> str:
    """`step 3` or `steps 3, 4`, from indices."""
    return ("step " if len(steps) == 1 else "steps ") + ", ".join(str(step + 1) for step in steps)
