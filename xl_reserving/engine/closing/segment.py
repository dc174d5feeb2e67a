"""A segment of a closing: its data, and apart from them the actuary's assumptions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from xl_reserving.engine.closing.events import Event
from xl_reserving.engine.closing.flows import Loadings
from xl_reserving.engine.closing.large import LargeClaims
from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.large_claims.split import origin_years
from xl_reserving.engine.methods.judgement import Judgement
from xl_reserving.engine.methods.one_triangle.inputs import Inputs
from xl_reserving.engine.reinsurance.treaties import Programme, QuotaShare
from xl_reserving.engine.simulation.settings import Method, Settings

Amounts = Literal["paid", "incurred"]


@dataclass(frozen=True)
class Pick:
    """How one origin is reserved."""

    amounts: Amounts = "paid"
    weights: tuple[tuple[str, float], ...] = (("chain_ladder", 1.0),)
    loss_ratio: float = np.nan
    """Of the attritional claims. Times the premium it is the prior."""
    ultimate: float = np.nan
    """A manual ultimate of the whole origin, large claims and events included."""
    quota_share: float = np.nan
    """Ceded; NaN leaves it to the treaties."""


@dataclass(frozen=True, eq=False)
class Approach:
    """The judgement on one triangle, and the methods' other choices."""

    judgement: Judgement = field(default_factory=Judgement)
    inputs: Inputs = field(default_factory=Inputs)
    onwards: tuple[tuple[str, int], ...] = ()
    """Origins that are excluded from a step on, in the link ratios yet to come as well."""

    def moved(self, source: Triangle, target: Triangle) -> "Approach":
        """The same choices on another cut of the triangle, where its origins stand in other rows."""
        rows = {origin: row for row, origin in enumerate(target.origins)}
        steps, old = len(target.developments) - 1, self.judgement
        links = [(rows.get(source.origins[row]), step) for row, step in old.exclude]
        links += [
            (rows.get(origin), k) for origin, first in self.onwards for k in range(first, steps)
        ]
        judgement = replace(
            old,
            exclude=frozenset((r, k) for r, k in links if r is not None and k < steps),
            select=tuple((k, factor) for k, factor in old.select if k < steps),
            tail_fit=tuple(k for k in old.tail_fit or () if k < steps) or None,
        )
        return replace(self, judgement=judgement)


@dataclass(frozen=True)
class Books:
    """What the accounts say; None where it is not given."""

    paid: float | None = None
    payments: float | None = None
    """Of the last twelve months."""
    case_reserves: float | None = None
    booked_gross: float | None = None
    booked_net: float | None = None


@dataclass(frozen=True)
class Override:
    """A departure from the plain chain ladder, with the reason given for it."""

    subject: str
    choice: str
    reason: str


@dataclass(frozen=True, eq=False)
class Segment:
    name: str
    triangles: Mapping[Amounts, Triangle]
    """Of all claims. The paid one is always there."""
    approaches: Mapping[Amounts, Approach]
    premiums: Floats
    """By origin; NaN where not given."""
    picks: tuple[Pick, ...]
    events: tuple[Event, ...] = ()
    large: LargeClaims | None = None
    loadings: Loadings = field(default_factory=Loadings)
    simulated: Amounts = "paid"
    """The triangle that the risk is measured on,"""
    method: Method = "chain_ladder"
    """and the method whose paths are drawn."""
    settings: Settings = field(default_factory=Settings)
    standard_segment: int | None = None
    usp_credibility: float | None = None
    books: Books = field(default_factory=Books)
    overrides: tuple[Override, ...] = ()
    former_name: str = ""
    restatement: str = ""
    """Why its history differs from last year's closing."""
    doubts: tuple[str, ...] = ()
    """About its inputs."""

    @property
    def paid(self) -> Triangle:
        return self.triangles["paid"]

    @property
    def origins(self) -> tuple[str, ...]:
        return self.paid.origins

    def inputs(self, amounts: Amounts, origins: int | None = None) -> Inputs:
        """The methods' inputs for that many of the oldest origins, with premiums and priors."""
        premiums, inputs = self.premiums[:origins], self.approaches[amounts].inputs
        ratios = np.array([pick.loss_ratio for pick in self.picks[:origins]])
        if not np.isnan(premiums).all():
            inputs = replace(inputs, volume=premiums)
        if np.isnan(ratios).all() or inputs.prior_from is not None:
            return inputs
        ratios[np.isnan(ratios)] = np.nan if inputs.loss_ratio is None else inputs.loss_ratio
        return replace(inputs, prior=premiums * ratios, loss_ratio=None)

    @property
    def quota_shares(self) -> Floats:
        """By origin. With large claims, the treaties give them."""
        if self.large:
            return self.large.quota_shares(self.paid)
        return np.nan_to_num([pick.quota_share for pick in self.picks])

    @property
    def reinsurance(self) -> tuple[object, ...]:
        """All its terms, to be compared."""
        covers = [event.outlook.cover for event in self.events]
        return self.quota_shares.tolist(), covers, self.large and self.large.terms(self.paid)

    @property
    def has_layers(self) -> bool:
        covers = any(np.isfinite(event.outlook.cover.priority) for event in self.events)
        return covers or bool(self.large and self.large.case.programme.layers)

    def reinsured_as(self, other: "Segment") -> "Segment":
        """This segment under the other's reinsurance, renewed unchanged for a later origin."""
        known = dict(zip(other.origins, other.quota_shares.tolist(), strict=True))
        shares = [known.get(origin, known[other.origins[-1]]) for origin in self.origins]
        large = None
        if self.large and other.large:
            large = self.large.under(other.large.renewed)
            shares = large.quota_shares(self.paid).tolist()
        elif self.large:
            years = zip(shares, origin_years(self.large.case, self.paid), strict=True)
            agreed = tuple(QuotaShare(share, first=year, last=year) for share, year in years)
            large = self.large.under(Programme(quota_shares=agreed))
        covers = {event.name: event.outlook.cover for event in other.events}
        return replace(
            self,
            picks=tuple(replace(p, quota_share=s) for p, s in zip(self.picks, shares, strict=True)),
            events=tuple(e.under(covers.get(e.name, e.outlook.cover)) for e in self.events),
            large=large,
        )

    def assuming(self, other: "Segment") -> "Segment":
        """These data under the other's assumptions and reinsurance. What it does not know stays."""
        own = self.reinsured_as(other)
        known = dict(zip(other.origins, other.picks, strict=True))
        picks = (
            replace(known.get(origin) or own._new_pick(row, other), quota_share=pick.quota_share)
            for row, (origin, pick) in enumerate(zip(own.origins, own.picks, strict=True))
        )
        outlooks = {event.name: event.outlook for event in other.events}
        approaches = {a: other.approaches[a].moved(other.paid, own.paid) for a in other.approaches}
        return replace(
            own,
            approaches={**own.approaches, **approaches},
            picks=tuple(picks),
            events=tuple(replace(e, outlook=outlooks.get(e.name, e.outlook)) for e in own.events),
            large=own.large and other.large and own.large.assuming(other.large),
            loadings=other.loadings,
        )

    def _new_pick(self, row: int, other: "Segment") -> Pick:
        """An origin that only follows the segment's method would have followed the other's."""
        pick = self.picks[row]
        follows = (pick.amounts, pick.weights) == (self.simulated, ((self.method, 1.0),))
        has_prior = not np.isnan(self.premiums[row] * pick.loss_ratio)
        if follows and (other.method == "chain_ladder" or has_prior):
            return replace(pick, amounts=other.simulated, weights=((other.method, 1.0),))
        return pick


def paid_in_year(triangle: Triangle, years_back: int = 0) -> Floats:
    """By origin: the movement over twelve months, 0 being the latest. NaN where it is not known."""
    return amounts_at(triangle, years_back) - amounts_at(triangle, years_back + 1)


def amounts_at(triangle: Triangle, years_back: int) -> Floats:
    """By origin: the amount that many years before the valuation; 0 before the origin began."""
    column = triangle.reached - years_back * triangle.steps_per_year
    inside = np.clip(column, 0, triangle.values.shape[1] - 1)
    return np.where(column < 0, 0.0, triangle.values[np.arange(len(column)), inside])
