"""The large-claim model fitted to a book, and its exact expected payments."""

from dataclasses import dataclass

import numpy as np

from xl_reserving.engine.core.arrays import Floats, Ints
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.large_claims import starts as starting
from xl_reserving.engine.large_claims.annuities import annuities_of
from xl_reserving.engine.large_claims.case import Case
from xl_reserving.engine.large_claims.histories import Histories, large_histories
from xl_reserving.engine.large_claims.late import TAIL_LAGS, LateCounts, late_counts
from xl_reserving.engine.large_claims.persistence import Levels, level_pools, persistent
from xl_reserving.engine.large_claims.pools import (
    ClaimYears,
    Classes,
    claim_years,
    classify,
    even_bounds,
    plain_pools,
    reserve_classes,
)
from xl_reserving.engine.large_claims.prices import claims_prices
from xl_reserving.engine.large_claims.recursion import Recursion
from xl_reserving.engine.large_claims.starts import CERTAIN, Group, Start, Starts


@dataclass(frozen=True, eq=False)
class Model:
    """Years count from the first origin. Flows are whole payments, before any split by method 2."""

    case: Case
    histories: Histories
    years: ClaimYears
    classes: Classes
    recursion: Recursion
    levels: Levels | None = None
    """With estimated persistence, what `classes` are formed by, in place of the reserve."""

    @property
    def now(self) -> int:
        return self.histories.now

    @cached_property
    def origins(self) -> Ints:
        return np.arange(self.case.first_origin, self.case.valuation + 1)

    @cached_property
    def counts(self) -> LateCounts:
        return late_counts(self.case, self.histories)

    @cached_property
    def known(self) -> list[Start]:
        factor = self.case.assumptions.giant_factor
        return starting.known_starts(self.histories, self.recursion, factor)

    @cached_property
    def late(self) -> tuple[list[Start], list[Group]]:
        """The claims that late ones take after, and a group for each origin and future lag."""
        histories, assumed = self.histories, self.case.assumptions
        claims, lags = starting.by_lag(histories, np.flatnonzero(~histories.giant))
        if not self.case.exposure or not len(claims):
            return [], []
        expected, groups = self.counts.expected, []
        for lag in np.flatnonzero(expected.any(axis=0)).tolist():
            first, choices = starting.nearest_lags(lags, lag, assumed.min_pool)
            for origin in np.flatnonzero(expected[:, lag]).tolist():
                year = origin + lag
                counted_from = year + 1 if assumed.split == 3 else self.now + 1
                group = Group(origin, year, expected[origin, lag], first, choices, counted_from)
                groups += starting.divided(group)
        return [starting.entry_start(histories, self.recursion, claim) for claim in claims], groups

    @cached_property
    def starts(self) -> Starts:
        """Start c is known claim c."""
        patterns, late = self.late
        groups = [
            Group(origin, self.now, CERTAIN, claim, 1, self.now + 1)
            for claim, origin in enumerate(self.histories.origin.tolist())
        ]
        groups += [group._replace(first=group.first + len(self.known)) for group in late]
        starts = [*self.known, *patterns]
        return starting.as_columns(starts, groups, len(self.origins), self.counts.dispersion)

    @cached_property
    def _known_flows(self) -> Floats:
        recursion, now = self.recursion, self.now
        flows = np.zeros((len(self.known), len(recursion.prices)))
        development, state = np.array([s[:2] for s in self.known], np.int64).reshape(-1, 2).T
        for age in np.unique(development).tolist():
            by_state = recursion.flows(now, age, np.eye(recursion.pools.classes))
            flows[development == age] = by_state[state[development == age]]
        for claim, start in enumerate(self.known):
            if len(start.fixed):
                due = slice(now + 1, now + 1 + len(start.fixed))
                flows[claim, due] += start.fixed * recursion.prices[due]
        annuities = recursion.annuities.expected[recursion.annuities.running]
        flows[:, now : now + annuities.shape[1]] += annuities
        return flows[:, now + 1 :]

    @cached_property
    def _group_flows(self) -> Floats:
        recursion, (patterns, groups) = self.recursion, self.late
        flows = np.zeros((len(groups), len(recursion.prices)))
        typical = {
            run: self._typical(patterns[run[0] :][: run[1]]) for run in {g[3:5] for g in groups}
        }
        for row, group in zip(flows, groups, strict=True):
            states, annuities, earlier = typical[group.first, group.choices]
            row += recursion.flows(group.year, 1, states)
            row[group.year : group.year + len(annuities)] += (
                annuities * recursion.prices[group.year]
            )
            due = np.maximum(group.year - np.arange(len(earlier)), group.origin)
            np.add.at(row, due, earlier * recursion.prices[due])
            row[: group.counted_from] = 0.0
            row *= group.mean
        return flows[:, self.now + 1 :]

    def _typical(self, patterns: list[Start]) -> tuple[Floats, Floats, Floats]:
        """The mean state, annuities and payments (by years back) of claims as they became large."""
        states = np.bincount([p.state for p in patterns], minlength=self.recursion.pools.classes)
        annuities = self.recursion.annuities.expected[[p.annuities for p in patterns]]
        earlier = np.zeros(self.now + 1)
        for pattern in patterns:
            earlier[: len(pattern.fixed)] += pattern.fixed[::-1]
        return states / len(patterns), annuities.mean(axis=0), earlier / len(patterns)

    @cached_property
    def future_years(self) -> int:
        """How many years can still hold a payment; at least one."""
        recursion, (patterns, groups) = self.recursion, self.late

        def reach(starts: list[Start]) -> int:
            states = {start[:2] for start in starts}
            pooled = [len(np.trim_zeros(recursion.can_pay[state], "b")) for state in states]
            return max(pooled, default=0)

        late = max((group.year for group in groups), default=self.now) - self.now + reach(patterns)
        fixed = max((len(start.fixed) for start in self.known), default=0)
        annuity = recursion.annuities.amounts.shape[1] - 1
        to_come = recursion.pools.annuities.any() or any(start.annuities for start in patterns)
        return max(1, fixed, annuity, max(reach(self.known), late) + (annuity if to_come else 0))

    @cached_property
    def claim_flows(self) -> Floats:
        """By known claim and future year."""
        return self._known_flows[:, : self.future_years]

    def late_flows(self, from_year: int = 0) -> Floats:
        """By origin and future year, of the claims that become large in that year or later."""
        flows = np.zeros((len(self.origins), self.future_years))
        for row, group in zip(self._group_flows, self.late[1], strict=True):
            if group.year >= from_year:
                flows[group.origin] += row[: self.future_years]
        return flows

    @cached_property
    def flows(self) -> Floats:
        """By origin and future year."""
        return self.by_origin(self.claim_flows) + self.late_flows()

    @cached_property
    def annuity_flows(self) -> Floats:
        """The part of `flows` that is for annuities already recognised."""
        annuities = self.recursion.annuities
        flows = self.by_origin(annuities.expected[annuities.running, 1:])
        return np.pad(flows, ((0, 0), (0, self.future_years - flows.shape[1])))

    def by_origin(self, by_claim: Floats) -> Floats:
        sums = np.zeros((len(self.origins), *by_claim.shape[1:]))
        np.add.at(sums, self.histories.origin, by_claim)
        return sums


def fit(case: Case) -> Model:
    histories, assumed = large_histories(case), case.assumptions
    if not histories.names:
        raise ReservingError(
            f"No claim exceeds the threshold of {assumed.threshold:.15g} by {case.valuation}. "
            "Lower it; it is in the unit of the claims table."
        )
    annuities, years = annuities_of(case, histories), claim_years(case, histories)
    levels = None
    if assumed.persistence == "estimated":
        years, levels = persistent(histories, years, assumed.tail_after)
    if levels is None:
        classes = reserve_classes(case, histories, years)
        pools = plain_pools(years, classes, annuities.recognised)
    else:
        opening = levels.of[years.claim, years.year - 1]
        # Rows are rescaled, so finer classes cost little, and they tell who closes sooner.
        bounds = even_bounds(opening[opening > 0], 2 * assumed.classes)
        classes = classify(years, levels.of, bounds, assumed.min_pool)
        pools = level_pools(years, classes, levels, annuities.recognised)
    # The last claim becomes large after the longest lag, runs off, and ends in an annuity.
    longest = histories.now + 1 + TAIL_LAGS + assumed.run_off + annuities.amounts.shape[1]
    recursion = Recursion(pools, annuities, claims_prices(case, histories.now + 1 + longest))
    return Model(case, histories, years, classes, recursion, levels)
