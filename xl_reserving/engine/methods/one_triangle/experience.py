"""A triangle under a judgement, as the methods that work on increments see it.

The judgement is given on link ratios, and carries over by three rules. An increment is left out
with the link ratio that ends in it. A selected factor f makes its step's expected increment f - 1
times the expected amount before it. The tail is the chain ladder's, and acts in the same way.
"""

from dataclasses import dataclass

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.core.projection import Projection, Timing
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods import short_diagonal
from xl_reserving.engine.methods.chain_ladder import chain_ladder
from xl_reserving.engine.methods.factors import Links, choose_links
from xl_reserving.engine.methods.judgement import Judgement
from xl_reserving.engine.methods.mack import PredictionError, mack_model
from xl_reserving.engine.methods.one_triangle.estimate import Uncertainty
from xl_reserving.engine.methods.tail import Tail, fit_tail


@dataclass(frozen=True, eq=False)
class Experience:
    triangle: Triangle
    judgement: Judgement

    @cached_property
    def links(self) -> Links:
        return choose_links(self.triangle, self.judgement)

    @cached_property
    def factors(self) -> Floats:
        """The chain ladder's, selections included; NaN where the data define none."""
        if self.triangle.short_months:
            return self.with_selections(short_diagonal.complete_factors(self.links, self.triangle))
        return self.with_selections(self.links.factors)

    @cached_property
    def tail(self) -> Tail | None:
        return fit_tail(self.factors, self.judgement, self.triangle.steps_per_year)

    @property
    def tail_factor(self) -> float:
        return self.tail.factor if self.tail else 1.0

    @cached_property
    def _part(self) -> Floats:
        """By column: the share of it that the latest diagonal covers."""
        part = np.full(len(self.triangle.developments), short_diagonal.elapsed(self.triangle))
        if self.triangle.short_months:
            part[0] = short_diagonal.first_share(self.triangle, self.judgement)
        return part

    @cached_property
    def past(self) -> Floats:
        """By origin and column: the share of the cell that lies in the past."""
        back = self.triangle.periods_back
        return np.where(back == 0, self._part, back > 0)

    @cached_property
    def known(self) -> Flags:
        return ~np.isnan(self.triangle.increments)

    @cached_property
    def increments(self) -> Floats:
        """0 where unknown. Those of a short diagonal are grossed up to a whole step."""
        whole = self.triangle.increments / np.where(self.past > 0, self.past, 1.0)
        return np.where(self.known, whole, 0.0)

    @cached_property
    def used(self) -> Flags:
        """By origin and column: the increments that estimates rest on."""
        complete = self.known & (self.past == 1)
        first = complete[:, 0].copy()
        if self.judgement.last is not None:
            first &= np.cumsum(first[::-1])[::-1] <= self.judgement.last
        only_in_part = self.known & ~complete.any(axis=0)
        return np.column_stack([first, self.links.used]) | only_in_part

    @cached_property
    def selected(self) -> Flags:
        """By column: is the factor that leads to it selected?"""
        return np.isin(np.arange(len(self._part)) - 1, [step for step, _ in self.judgement.select])

    @cached_property
    def ahead(self) -> Flags:
        """By column: has any origin yet to complete it?"""
        return self.past.min(axis=0) < 1

    @cached_property
    def waiting(self) -> Flags:
        """By origin: has it any development to come, in a column or the tail?"""
        return (self.past[:, -1] < 1) | (self.tail is not None)

    @cached_property
    def needed(self) -> Flags:
        """By column: does a figure depend on its expected increment?"""
        needed = self.ahead.copy()
        # A tail or a selected factor acts on the sum of all that comes before it.
        for column in np.flatnonzero(self.selected & needed):
            needed[:column] = True
        return needed | (self.tail is not None)

    @property
    def notes(self) -> tuple[str, ...]:
        """What holds for every method."""
        triangle = self.triangle
        notes = list(self.tail.notes) if self.tail else []
        if self.tail and (triangle.reached >= len(triangle.developments)).any():
            notes.append("Origins older than the last column get the whole tail.")
        if triangle.short_months:
            notes += short_diagonal.recut_notes(triangle, self.judgement)
        return tuple(notes)

    def with_selections(self, factors: Floats) -> Floats:
        factors = factors.copy()
        for step, factor in self.judgement.select:
            factors[step] = factor
        return factors

    def selecting(self, expected: Floats) -> Floats:
        """Expected increments, whose last axis is the column, with the selected factors in force."""
        expected = expected.copy()
        for step, factor in sorted(self.judgement.select):
            expected[..., step + 1] = (factor - 1) * expected[..., : step + 1].sum(axis=-1)
        return expected

    def timing(self, tail: Tail | None) -> Timing:
        triangle = self.triangle
        steps = len(triangle.developments) - (triangle.short_months is None)
        age = np.minimum(triangle.reached, steps)
        if tail is None:
            return Timing(age, steps, triangle.steps_per_year)
        return Timing(age, steps + 1, triangle.steps_per_year, tail.shares)

    def along_steps(self, expected: Floats, tail: Tail | None) -> Floats:
        """Increments by column, cut into the steps of the timing."""
        steps = expected[..., 1:]
        if self.triangle.short_months:
            steps = expected * (1 - self._part)
            steps[..., :-1] += (expected * self._part)[..., 1:]
        if tail is None:
            return steps
        beyond = (tail.factor - 1) * expected.sum(axis=-1, keepdims=True)
        return np.concatenate([steps, beyond], axis=-1)

    def project(self, expected: Floats, tail: Tail | None) -> Projection:
        """From the expected increments of every cell, past and future."""
        timing = self.timing(tail)
        increments = np.where(timing.future, self.along_steps(expected, tail), 0.0)
        return Projection(self.triangle.latest, increments, timing)

    def with_tail_error(
        self, error: PredictionError, before_tail: Floats, notes: tuple[str, ...] = ()
    ) -> Uncertainty:
        """Add the tail's own errors, which are Mack's, on each origin's amount at the last column."""
        judgement = self.judgement
        if self.tail is None:
            return Uncertainty(error, notes)
        if judgement.tail_sigma is None or judgement.tail_se is None:
            model = mack_model(chain_ladder(self.triangle, judgement))
            variance, of_factor = model.variances[-1], model.factor_variances[-1]
            notes += tuple(note for note in model.notes if note.startswith("tail_"))
        else:
            variance, of_factor = judgement.tail_sigma**2, judgement.tail_se**2
        process = variance * np.abs(before_tail) ** (2 - judgement.alpha) * (before_tail != 0)
        parameter = of_factor * np.append(before_tail, before_tail.sum()) ** 2
        total = PredictionError(
            error.process + np.append(process, process.sum()), error.parameter + parameter
        )
        return Uncertainty(total, notes)

    def name_origins(self, flags: Flags) -> str:
        """`origin 1982` or `origins 1982, 1983`."""
        names = np.array(self.triangle.origins)[flags]
        return ("origin " if len(names) == 1 else "origins ") + ", ".join(names)

    def notes_on_volume(self, volume: Floats) -> tuple[str, ...]:
        """For a method whose reserve is a multiple of the volume."""
        without = (volume == 0) & (self.triangle.latest != 0)
        note = f"There are claims but no volume, so no reserve, in {self.name_origins(without)}."
        return (note,) if without.any() else ()

    def no_estimate(self, column: int, reason: str | None = None) -> ReservingError:
        """The refusal for a column whose development is needed and unknown."""
        names = self.triangle.developments
        if reason is None:
            left_out = self.known[:, column].any()
            reason = (
                "all its amounts are left out" if left_out else "none of its increments is known"
            )
        if column == 0:
            return ReservingError(
                f"The first column (development {names[0]}) cannot be estimated, because {reason}. "
                "Start the range at a later column, or use the chain ladder's pattern."
            )
        return ReservingError(
            f"Step {column} (development {names[column - 1]} to {names[column]}) cannot be "
            f"estimated, because {reason}. Select its factor, as in select={column}:1.05."
        )
