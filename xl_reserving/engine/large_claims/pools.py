"""The pools: what claims paid in the year after each state, and where they went (sections 2, 3.3)."""

from dataclasses import dataclass

import numpy as np

from xl_reserving.engine.core.arrays import Floats, Ints, ratio
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.large_claims.case import Case
from xl_reserving.engine.large_claims.histories import Histories

CLOSED = 0


@dataclass(frozen=True)
class Stages:
    """Payments of development years 2 to M have a stage each; the tail, M+1 to T, shares one."""

    tail_after: int
    run_off: int
    fade: float | None = None
    """Each tail year's payments over those of the year before. None is the paper's straight line."""

    @property
    def count(self) -> int:
        return min(self.tail_after, self.run_off - 1)

    def of(self, development: Ints) -> Ints:
        return np.clip(development - 2, 0, self.count - 1)

    @cached_property
    def scale(self) -> Floats:
        """By development year; in the paper, (T−M−j+1)/(T−M) in year M+j."""
        if self.fade is not None:
            return self.fade ** np.maximum(np.arange(self.run_off + 1) - self.tail_after - 1, 0)
        left = self.run_off + 1 - np.arange(self.run_off + 1)
        return np.minimum(1.0, left / max(self.run_off - self.tail_after, 1))

    def label(self, stage: int) -> str:
        shared = stage == self.count - 1 and stage + 2 < self.run_off
        return f"{stage + 2} to {self.run_off}" if shared else str(stage + 2)


@dataclass(frozen=True, eq=False)
class ClaimYears:
    """The past years of large claims that the pools are made of, one entry each."""

    claim: Ints
    year: Ints
    development: Ints
    real: Floats
    """The payment at the valuation year's prices."""
    stages: Stages

    @cached_property
    def stage(self) -> Ints:
        return self.stages.of(self.development)

    @cached_property
    def payment(self) -> Floats:
        """In the tail, scaled to its first year."""
        return self.real / self.stages.scale[self.development]


@dataclass(frozen=True, eq=False)
class Classes:
    """Open claims in classes by a measure of their size, and the claim-years each class draws on."""

    bounds: Floats
    of: Ints
    """By claim and year."""
    own: Ints
    """By stage and class: how many claim-years were observed."""
    members: list[list[Ints]]
    """By stage and class: its claim-years, borrowed ones included."""


@dataclass(frozen=True, eq=False)
class Pools:
    """Rows to draw from. A closed claim's years in which nothing happens count only in `size`."""

    stages: Stages
    state: Ints
    """By claim and year: its class."""
    first: Ints
    stored: Ints
    size: Ints
    """By stage and class."""
    payment: Floats
    following: Ints
    annuities: Ints
    """By row: the payment, the next class, and the set of annuities that is recognised."""

    @property
    def classes(self) -> int:
        return self.size.shape[1]

    @cached_property
    def pool(self) -> Ints:
        """Each row's pool, counted through stages and classes."""
        return np.repeat(np.arange(self.size.size), self.stored.ravel())

    def mean(self, values: Floats) -> Floats:
        """By stage and class, of values by row that are zero where nothing happens."""
        sums = np.bincount(self.pool, values, self.size.size).reshape(self.size.shape)
        return ratio(sums, self.size, 0.0)

    def shares(self, outcome: Ints, outcomes: int) -> Floats:
        """By stage, class and outcome: its chance. Where nothing happens, the outcome is 0."""
        counts = np.bincount(self.pool * outcomes + outcome, minlength=self.size.size * outcomes)
        counts = counts.reshape(*self.size.shape, outcomes)
        size = np.maximum(self.size, 1)
        counts[:, :, 0] += size - self.stored
        return counts / size[:, :, None]


def claim_years(case: Case, histories: Histories) -> ClaimYears:
    assumed, development = case.assumptions, histories.development
    used = (development >= 2) & (development <= assumed.run_off) & ~histories.giant[:, None]
    if assumed.history:
        used[:, : -assumed.history] = False
    for name, when in assumed.exclude_payments:
        if name in histories.place and case.first_origin <= when <= case.valuation:
            used[histories.place[name], when - case.first_origin] = False
    claim, year = np.nonzero(used)
    development = development[claim, year]
    was_open = histories.real_reserve[claim, year - 1] > 0
    # Known claims start from today's state, late ones from their first, and a row may reopen one.
    reached = used | (np.arange(histories.now + 1) == histories.now)
    reached |= (histories.development == 1) & bool(case.exposure)
    if not was_open.any() and histories.real_reserve[reached & ~histories.giant[:, None]].any():
        raise ReservingError(
            "No large claim has yet been seen open for a further year, so there is nothing to draw "
            "from. Give the claims' earlier years, a lower threshold or a longer history."
        )
    tail_after = assumed.tail_after or _tail_start(case, development[was_open])
    stages = Stages(min(tail_after, assumed.run_off), assumed.run_off)
    return ClaimYears(claim, year, development, histories.real_paid[claim, year], stages)


def _tail_start(case: Case, development: Ints) -> int:
    """The last year with enough open claims for every class; at least the median year."""
    if not len(development):
        return 2
    assumed = case.assumptions
    classes = len(assumed.class_bounds) + 1 if assumed.class_bounds else assumed.classes
    enough = np.flatnonzero(np.bincount(development) >= classes * assumed.min_pool)
    return int(max(enough.max(initial=2), np.median(development)))


def even_bounds(sizes: Floats, classes: int) -> Floats:
    """Bounds that put about as many of these sizes into each class. Ties make the classes fewer."""
    if not len(sizes):
        return np.empty(0)
    bounds = np.unique(np.quantile(sizes, np.arange(1, classes) / classes, method="lower"))
    return bounds[bounds < sizes.max()]


def classify(years: ClaimYears, sizes: Floats, bounds: Floats, min_pool: int) -> Classes:
    """`sizes` is by claim and year, and zero for a closed claim. A bound belongs to the lower class."""
    of = np.where(sizes > 0, 1 + np.searchsorted(bounds, sizes), CLOSED)
    shape = (years.stages.count, len(bounds) + 2)
    pool = np.ravel_multi_index((years.stage, of[years.claim, years.year - 1]), shape)
    own = np.bincount(pool, minlength=shape[0] * shape[1])
    observed = np.split(np.argsort(pool, kind="stable"), own.cumsum()[:-1])
    stage, klass = np.divmod(np.arange(len(own)), shape[1])

    def members(s: int, k: int) -> Ints:
        """Widen to the nearest classes, then years. Open and closed never mix."""
        alike = np.flatnonzero(((klass == CLOSED) == (k == CLOSED)) & (own > 0))
        distance = abs(stage[alike] - s) * shape[1] + abs(klass[alike] - k)
        nearest = np.argsort(distance, kind="stable")
        enough = np.searchsorted(own[alike[nearest]].cumsum(), min_pool)
        if enough < len(alike):
            alike = alike[distance <= distance[nearest[enough]]]
        return np.concatenate([np.empty(0, np.int64), *(observed[p] for p in alike)])

    found = [[members(s, k) for k in range(shape[1])] for s in range(shape[0])]
    return Classes(bounds, of, own.reshape(shape), found)


def reserve_classes(case: Case, histories: Histories, years: ClaimYears) -> Classes:
    assumed, reserves = case.assumptions, histories.real_reserve
    opening = reserves[years.claim, years.year - 1]
    bounds = np.array(assumed.class_bounds or even_bounds(opening[opening > 0], assumed.classes))
    return classify(years, reserves, bounds, assumed.min_pool)


def plain_pools(years: ClaimYears, classes: Classes, recognised: Ints) -> Pools:
    """The paper's pools: each claim-year as it was."""
    following, annuities = classes.of[years.claim, years.year], recognised[years.claim, years.year]
    rows = [
        [(years.payment[m], following[m], annuities[m]) for m in stage] for stage in classes.members
    ]
    return packed(years.stages, classes.of, rows)


def packed(stages: Stages, state: Ints, rows: list[list[tuple[Floats, Ints, Ints]]]) -> Pools:
    """From each stage's and class's payments, next classes and sets of annuities."""
    size = np.array([[len(payment) for payment, _, _ in stage] for stage in rows])
    kept = []
    for (payment, following, annuities), *open_pools in rows:
        stirs = (payment != 0) | (following != CLOSED) | (annuities != 0)
        kept += [(payment[stirs], following[stirs], annuities[stirs]), *open_pools]
    stored = np.array([len(payment) for payment, _, _ in kept])
    first = (stored.cumsum() - stored).reshape(size.shape)
    columns = (np.concatenate(column) for column in zip(*kept, strict=True))
    return Pools(stages, state, first, stored.reshape(size.shape), size, *columns)
