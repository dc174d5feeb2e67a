"""The run-off triangle."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from xl_reserving.engine.core.arrays import Flags, Floats, Ints
from xl_reserving.engine.core.lazy import cached_property


class Month(NamedTuple):
    """The end of a calendar month."""

    year: int
    month: int

    def plus(self, months: int) -> "Month":
        year, month = divmod(self.year * 12 + self.month - 1 + months, 12)
        return Month(year, month + 1)


def month_label(month: Month) -> str:
    """`2025` for a year's end, and else `2025-06`."""
    return str(month.year) if month.month == 12 else f"{month.year}-{month.month:02}"


@dataclass(frozen=True, eq=False)
class Triangle:
    """Cumulative amounts by origin (rows, oldest first) and development period (columns).

    A zero is data. NaN is unknown: the future, or history that was not recorded. Every origin's
    latest amount is known. The shape lies in `reached`, so trapezoids, run-off books and years by
    quarters need no cases of their own.
    """

    values: Floats
    origins: tuple[str, ...]
    developments: tuple[str, ...]
    reached: Ints
    """Each origin's column on the latest diagonal. In a trapezoid it can lie past the last one."""
    step_months: int = 12
    """Months from one column to the next: 1, 3, 6 or 12."""
    origin_months: int = 12
    valuation: Month | None = None
    """The date of the latest diagonal. Without it the diagonals are numbered from 1."""
    short_months: int | None = None
    """Months since the diagonal before, where the latest diagonal covers less than a full step."""
    notes: tuple[str, ...] = ()
    """What is odd about the data, for the checks and the results workbook."""

    @classmethod
    def of(cls, values: ArrayLike) -> Self:
        """A yearly triangle of clean values, with origins and columns numbered from 1."""
        array = np.array(values, dtype=np.float64)
        rows, columns = array.shape
        newest = np.flatnonzero(~np.isnan(array[-1]))[-1]
        return cls(array, counting(rows), counting(columns), newest + np.arange(rows)[::-1])

    @property
    def steps_per_year(self) -> int:
        return 12 // self.step_months

    @cached_property
    def age(self) -> Ints:
        """The column of each origin's latest amount."""
        return np.minimum(self.reached, self.values.shape[1] - 1)

    @cached_property
    def latest(self) -> Floats:
        return self.values[np.arange(len(self.origins)), self.age]

    @cached_property
    def increments(self) -> Floats:
        """NaN in the future, and where the amount before is unknown."""
        return np.diff(self.values, axis=1, prepend=0.0)

    @cached_property
    def periods_back(self) -> Ints:
        """For each cell, how many diagonals it lies before the latest; negative in the future."""
        return self.reached[:, None] - np.arange(self.values.shape[1])

    @cached_property
    def has_link(self) -> Flags:
        """By origin and step: are the amounts at both ends known?"""
        known = ~np.isnan(self.values)
        return known[:, :-1] & known[:, 1:]

    def diagonal_end(self, back: int) -> Month | None:
        """The date of the diagonal `back` periods before the latest."""
        if self.valuation is None or back == 0:
            return self.valuation
        latest = self.short_months or self.step_months
        return self.valuation.plus(-latest - (back - 1) * self.step_months)

    def diagonal_label(self, back: int) -> str:
        """`1990`, `1990Q2` or `1990-05`; without dates, the diagonal's number."""
        end = self.diagonal_end(back)
        if end is None:
            return str(int(self.reached.max()) + 1 - back)
        if self.step_months == 12:
            return str(end.year)
        if self.step_months == 3 and end.month % 3 == 0:
            return f"{end.year}Q{end.month // 3}"
        return f"{end.year}-{end.month:02}"

    def future_year_label(self, ahead: int) -> str:
        """The twelve months that end `ahead` years after the valuation: `2026`, or `2026-06`."""
        if self.valuation is None:
            return str(ahead)
        return month_label(self.valuation.plus(12 * ahead))

    def earlier(self, diagonals: int) -> Self:
        """The triangle as it stood that many diagonals ago, without the origins unknown then."""
        if diagonals == 0:
            return self
        reached = self.reached - diagonals
        values = np.where(self.periods_back >= diagonals, self.values, np.nan)
        age = np.clip(reached, 0, values.shape[1] - 1)
        kept = np.flatnonzero(~np.isnan(values[np.arange(len(age)), age]))
        columns = int(age[kept].max(initial=0)) + 1
        return replace(
            self,
            values=values[kept, :columns],
            origins=tuple(self.origins[row] for row in kept),
            developments=self.developments[:columns],
            reached=reached[kept],
            valuation=self.diagonal_end(diagonals),
            short_months=None,
        )


@lru_cache(maxsize=16)
def counting(count: int) -> tuple[str, ...]:
    """The labels of origins or columns that have none: 1, 2, …."""
    return tuple(str(number + 1) for number in range(count))
