"""Risk figures of a segment, and of all segments together."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xl_reserving.engine.closing.paths import BASES, VIEWS, View
from xl_reserving.engine.closing.rules import SIDES, Basis, Rules, Side
from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.distribution import Distribution, Estimate
from xl_reserving.engine.simulation.dependence import Ranks, allocate
from xl_reserving.engine.simulation.settings import Horizon
from xl_reserving.engine.valuation.measures import Measure, capital, confidence_of

LEVELS = (0.5, 0.75, 0.9, 0.95, 0.99, 0.995)
GRID = np.linspace(0, 1, 1001)
"""The levels at which the distribution of the CDR is kept for next year."""


@dataclass(frozen=True, eq=False)
class Profile:
    """A distribution in brief, discounted on the Solvency II curve."""

    mean: float
    sd: float
    quantiles: Floats
    """At `LEVELS`."""
    var: Estimate
    """At the value at risk's level, less the mean."""
    histogram: tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class Risk:
    """The figures of one side, gross or net."""

    profiles: Mapping[Horizon, Profile]
    es: Estimate
    """The one-year expected shortfall on the SST curve, less the mean."""
    adjustment: float
    confidence: float
    booked_confidence: float
    """The probability that the booked reserve is enough, undiscounted; NaN without one."""
    cdr_quantiles: Floats
    """Of next year's undiscounted claims development result, at `GRID`."""

    @property
    def var(self) -> Estimate:
        return self.profiles["one_year"].var


Risks = Mapping[Side, Risk]


def measure(
    outcomes: Mapping[View, Floats],
    cashflows: Mapping[Side, Floats],
    booked: Mapping[Side, float | None],
    rules: Rules,
    widening: Mapping[View, float],
) -> Risks:
    """`widening` multiplies the Monte Carlo errors of the views that it has."""
    return {
        side: _measure(outcomes, side, cashflows[side], booked[side], rules, widening)
        for side in SIDES
    }


def _measure(
    outcomes: Mapping[View, Floats],
    side: Side,
    cashflow: Floats,
    booked: float | None,
    rules: Rules,
    widening: Mapping[View, float],
) -> Risk:
    def capital_of(horizon: Horizon, basis: Basis, level: float, kind: Measure) -> Estimate:
        value, error = capital(of[horizon, basis], level, kind)
        return Estimate(value, error * widening.get(View(side, horizon, basis), 1.0))

    of = {view[1:]: Distribution(values) for view, values in outcomes.items() if view.side == side}
    var = {horizon: capital_of(horizon, "solvency", rules.var_level, "var") for horizon in BASES}
    profiles = {horizon: _profile(of[horizon, "solvency"], var[horizon]) for horizon in BASES}
    run_off = of["ultimate", "ifrs17"]
    adjustment = rules.risk_adjustment.amount(
        run_off, lambda: profiles["one_year"].var.value, cashflow, rules.discounting["ifrs17"]
    )
    cost = of["one_year", "undiscounted"]
    return Risk(
        profiles,
        capital_of("one_year", "sst", rules.es_level, "tvar"),
        adjustment,
        confidence_of(run_off, adjustment),
        np.nan if booked is None else of["ultimate", "undiscounted"].probability(booked).value,
        cost.mean.value - _quantiles(cost.values, GRID)[::-1],
    )


def _profile(outcomes: Distribution, var: Estimate) -> Profile:
    return Profile(
        outcomes.mean.value,
        outcomes.sd.value,
        _quantiles(outcomes.values, np.array(LEVELS)),
        var,
        outcomes.histogram(40),
    )


def _quantiles(ranked: Floats, levels: Floats) -> Floats:
    return np.interp(levels * (len(ranked) - 1), np.arange(len(ranked)), ranked)


VAR = {side: View(side, "one_year", "solvency") for side in SIDES}
ES = {side: View(side, "one_year", "sst") for side in SIDES}
ADJUSTMENT = View("gross", "ultimate", "ifrs17")
_SHARED_OUT = (VAR["net"], ES["net"], ADJUSTMENT)


class Aggregate:
    """Adds segments up as they come, so that few of their paths are held at a time."""

    def __init__(self, ranks: Ranks) -> None:
        self._ranks = ranks
        self._totals = {view: np.zeros(ranks.shape[1]) for view in VIEWS}
        self._parts: dict[View, list[Floats]] = {view: [] for view in _SHARED_OUT}

    def add(self, segment: int, outcomes: Mapping[View, Floats]) -> None:
        order = self._ranks[segment].astype(np.intp)
        for view, ranked in outcomes.items():
            met = ranked.take(order)
            self._totals[view] += met
            if view in self._parts:  # Only shares come of these, so single precision will do.
                self._parts[view].append((met - met.mean()).astype(np.float32))

    def outcomes(self) -> dict[View, Floats]:
        return {view: np.sort(values) for view, values in self._totals.items()}

    def allocations(self, risks: Risks) -> dict[View, Floats]:
        """Each added segment's share of the net capitals and of the gross risk adjustment."""
        amounts = {VAR["net"]: risks["net"].var.value, ES["net"]: risks["net"].es.value}
        amounts[ADJUSTMENT] = risks["gross"].adjustment
        return {v: allocate(amounts[v], self._parts[v], self._totals[v]) for v in _SHARED_OUT}
