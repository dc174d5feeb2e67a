"""A simulated distribution: its moments and risk measures, each with its Monte Carlo error."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.lazy import cached_property


class Estimate(NamedTuple):
    value: float
    error: float
    """The standard error that comes of using only so many paths."""


@dataclass(frozen=True, eq=False)
class Distribution:
    """Equally likely, independent outcomes of a loss: high is bad."""

    values: Floats
    """In the order of the paths."""

    @property
    def paths(self) -> int:
        return len(self.values)

    @cached_property
    def mean(self) -> Estimate:
        return Estimate(self._moments[0], self.sd.value / math.sqrt(self.paths))

    @cached_property
    def sd(self) -> Estimate:
        """As Excel's STDEV.S. Its error allows for the kurtosis."""
        _, spread, kurtosis = self._moments
        sd = spread * math.sqrt(self.paths / max(self.paths - 1, 1))
        return Estimate(sd, sd * math.sqrt(max(kurtosis - 1, 0) / (4 * self.paths)))

    @cached_property
    def _moments(self) -> tuple[float, float, float]:
        """The mean, the population's sd and the kurtosis."""
        low, high = float(self.values.min()), float(self.values.max())
        if low == high:
            return low, 0.0, 0.0
        mean = float(self.values.mean())
        apart = self.values - mean
        apart /= high - low  # Fourth powers of amounts could overflow.
        apart *= apart
        second = float(apart.mean())
        apart *= apart
        return mean, math.sqrt(second) * (high - low), float(apart.mean()) / second**2

    def quantile(self, level: float) -> Estimate:
        """As Excel's PERCENTILE.INC. Its error comes from the slope of the ranks around it."""
        place = level * (self.paths - 1)
        rank_error = math.sqrt(self.paths * level * (1 - level))
        low = max(math.floor(place - 2 * rank_error), 0)
        high = min(math.ceil(place + 2 * rank_error), self.paths - 1)
        near = self._ranked(low, high)
        value = float(np.interp(place - low, np.arange(len(near)), near))
        return Estimate(value, float(near[-1] - near[0]) / max(high - low, 1) * rank_error)

    def tvar(self, level: float) -> Estimate:
        """The mean of the worst `1 - level` of the paths; the path on the border counts in part."""
        worst = self.paths * (1 - level)
        border = min(max(self.paths - math.ceil(worst), 0), self.paths - 1)
        ranked = self._ranked(border, self.paths - 1)
        excess = ranked - ranked[0]
        if not excess.any():
            return Estimate(float(ranked[0]), 0.0)
        total = float(excess.sum())
        # The variance of a sum of `paths` excesses, most of which are zero.
        variance = max(float((excess * excess).sum()) - total**2 / self.paths, 0.0)
        return Estimate(float(ranked[0]) + total / worst, math.sqrt(variance) / worst)

    def probability(self, amount: float) -> Estimate:
        """Of an outcome of at most this amount."""
        share = float(np.count_nonzero(self.values <= amount)) / self.paths
        return Estimate(share, math.sqrt(share * (1 - share) / self.paths))

    def first(self, paths: int) -> "Distribution":
        """What a run of fewer paths would have given."""
        return Distribution(self.values[:paths])

    def histogram(self, bins: int = 50) -> tuple[Floats, Floats]:
        """Edges, and each bin's share of the paths.

        The bins are of one width, but for the outer two, which reach to the extremes: a single
        wild path must not squeeze all others into one bar.
        """
        least, most = float(self.values.min()), float(self.values.max())
        if least == most:
            return np.array([least, most]), np.ones(1)
        low, high = self.quantile(0.0005).value, self.quantile(0.9995).value
        edges = np.linspace(*((low, high) if low < high else (least, most)), bins + 1)
        edges[0], edges[-1] = least, most
        return edges, np.histogram(self.values, edges)[0] / self.paths

    def _ranked(self, low: int, high: int) -> Floats:
        """The outcomes of these ranks and those between, without sorting the rest."""
        above = np.partition(self.values, low)[low:]
        above.partition(high - low)
        return np.sort(above[: high - low + 1])


def reaches(paths: int, level: float) -> bool:
    """Does a path lie beyond the level?"""
    return paths * min(level, 1 - level) > 1 - 1e-6


def require_paths_for(level: float, paths: int) -> None:
    """Refuse a level that is no probability, or that no path lies beyond."""
    if not 0 < level < 1:
        mend = f" For a percentage, write {level:g}%." if 1 < level < 100 else ""
        raise ReservingError(f"The level is {level:g}, and must lie between 0 and 1.{mend}")
    if not reaches(paths, level):
        raise ReservingError(
            f"None of {paths} paths lies beyond the level {100 * level:.10g}%. "
            "Ask for more paths, or for a level nearer the middle."
        )
