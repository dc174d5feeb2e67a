"""Development factors from link ratios: which ratios count, and their average."""

from dataclasses import dataclass

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats, any_negative, ratio
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods.judgement import Drop, Judgement

ROUNDING = 1e-12
"""A sum this small beside the size of its terms is zero: 0.1 + 0.2 - 0.3 must not divide."""


@dataclass(frozen=True, eq=False)
class Links:
    """A triangle's link ratios, by origin and step, and the ones that the judgement keeps."""

    start: Floats
    """The amount that each link starts from; 0 where the link is not known."""
    end: Floats
    """The amount that it ends with; likewise."""
    known: Flags
    used: Flags
    alpha: int
    in_part: Flags | None = None
    """After a short diagonal: the kept ratios that cover part of a step which has no whole one."""

    @cached_property
    def ratios(self) -> Floats:
        """NaN where the link is unknown or starts from zero."""
        return ratio(self.end, self.start)

    @cached_property
    def counted(self) -> Flags:
        """The ratios that have a residual and a part in sigma."""
        return self.used & self.start.astype(bool)

    @cached_property
    def observed(self) -> Flags:
        """By step: is any ratio kept?"""
        return np.logical_or.reduce(self.used)

    @cached_property
    def weights(self) -> Floats:
        """Signed, under the volume average, as in the ratio of column sums."""
        return self._kept(weight_of(self.start, self.alpha))

    @cached_property
    def column_weights(self) -> Floats:
        return net_sum(self.weights)

    @cached_property
    def factors(self) -> Floats:
        """The weighted average of each step; NaN where the data do not define one."""
        ends = net_sum(self._kept(self.end))
        # An origin that moves from zero has no ratio, but belongs in the column sums.
        developed = ends
        if self.alpha != 1:
            developed = net_sum(np.where(self.counted, self.weights * self.ratios, 0.0))
        factors = ratio(developed, self.column_weights)
        if np.count_nonzero(self.column_weights) < len(factors):
            # Nothing to develop from, and no movement.
            factors[~np.logical_or(self.column_weights, ends) & self.observed] = 1.0
        return factors

    def _kept(self, amounts: Floats) -> Floats:
        return amounts if self.used is self.known else np.where(self.used, amounts, 0.0)


def weight_of(amounts: Floats, alpha: int) -> Floats:
    """The weight of a link ratio that starts from each amount."""
    return amounts if alpha == 1 else amounts**2 if alpha == 2 else (amounts != 0) * 1.0


def net_sum(terms: Floats) -> Floats:
    """Column sums, with what is left of cancelling terms set to zero."""
    total = np.add.reduce(terms)
    if not any_negative(terms):
        return total
    return np.where(np.abs(total) <= ROUNDING * np.abs(terms).sum(axis=0), 0.0, total)


def choose_links(triangle: Triangle, judgement: Judgement) -> Links:
    """Apply `last`, `exclude` and `drop`, in that order."""
    known = triangle.has_link
    start = np.where(known, triangle.values[:, :-1], 0.0)
    end = np.where(known, triangle.values[:, 1:], 0.0)
    if not (triangle.short_months or judgement.last or judgement.exclude or judgement.drop):
        return Links(start, end, known, known, judgement.alpha)
    used, in_part = known.copy(), None
    if triangle.short_months:
        # A ratio over part of a step is no observation of the whole step.
        used &= triangle.periods_back[:, 1:] > 0
        in_part = known & ~used.any(axis=0)
    if judgement.last is not None:
        used &= np.cumsum(used[::-1], axis=0)[::-1] <= judgement.last
    for origin, step in judgement.exclude:
        used[origin, step] = False
        if in_part is not None:
            in_part[origin, step] = False
    if judgement.drop is not None:
        _drop_extremes(used, ratio(end, start), judgement.drop)
    return Links(start, end, known, used, judgement.alpha, in_part)


def _drop_extremes(used: Flags, ratios: Floats, drop: Drop) -> None:
    ends = {"low": [0], "high": [-1], "both": [0, -1]}[drop]
    for step in range(used.shape[1]):
        origins = np.flatnonzero(used[:, step] & ~np.isnan(ratios[:, step]))
        if len(origins) > len(ends):
            ranked = origins[np.argsort(ratios[origins, step], kind="stable")]
            used[ranked[ends], step] = False
