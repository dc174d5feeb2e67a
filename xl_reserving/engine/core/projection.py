"""What every reserving method gives: expected future amounts, and when they fall."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats, Ints, ratio
from xl_reserving.engine.core.lazy import cached_property


@dataclass(frozen=True, eq=False)
class Timing:
    """Which steps each origin has yet to take, and in which future year. A tail is the last step."""

    age: Ints
    """Each origin's next step, from 0. It equals `steps` for an origin that has run off."""
    steps: int
    steps_per_year: int = 1
    tail_shares: tuple[float, ...] = ()
    """How the tail's payments spread over the years from the one it is taken in; () without one."""

    @cached_property
    def year(self) -> Ints:
        """By origin and step: the future year, from 0. Negative for the steps already taken."""
        return (np.arange(self.steps) - self.age[:, None]) // self.steps_per_year

    @cached_property
    def future(self) -> Flags:
        return _steps_ahead(self.steps).take(self.age, axis=0, mode="clip")

    @property
    def years(self) -> int:
        """The years until every origin has taken every step; at least one."""
        return int(self.year.max(initial=0)) + 1

    def by_year(self, increments: Floats) -> Floats:
        """Amounts by origin and step, regrouped by origin and future year."""
        spread = self.tail_shares or (1.0,)
        flows = np.zeros((len(self.age), self.years + len(spread) - 1))
        origin, step = np.nonzero(self.future)
        year, amount = self.year[origin, step], increments[origin, step]
        last = step == self.steps - 1
        np.add.at(flows, (origin[~last], year[~last]), amount[~last])
        for later, share in enumerate(spread):
            flows[origin[last], year[last] + later] += share * amount[last]
        return flows


@lru_cache(maxsize=16)
def _steps_ahead(steps: int) -> Flags:
    """By age and step."""
    return np.arange(steps) >= np.arange(steps + 1)[:, None]


@dataclass(frozen=True, eq=False)
class Pattern:
    """A development pattern: the share of the ultimate that is in before each step, and at last 1."""

    quotas: Floats

    @property
    def shares(self) -> Floats:
        return np.diff(self.quotas, prepend=0.0)

    @property
    def factors(self) -> Floats:
        return ratio(self.quotas[1:], self.quotas[:-1])


@dataclass(frozen=True, eq=False)
class Projection:
    """The expected run-off of each origin."""

    latest: Floats
    increments: Floats
    """By origin and step; zero for the steps already taken."""
    timing: Timing

    @cached_property
    def reserve(self) -> Floats:
        return self.increments.sum(axis=1)

    @property
    def ultimate(self) -> Floats:
        return self.latest + self.reserve

    @cached_property
    def cashflow(self) -> Floats:
        """By origin and future year."""
        return self.timing.by_year(self.increments)
