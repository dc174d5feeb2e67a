"""A segment's simulated present values, gross and net, centred on its selected best estimate."""

from typing import NamedTuple

import numpy as np

from xl_reserving.engine.closing.best_estimate import Valuation
from xl_reserving.engine.closing.rules import SIDES, Basis, Rules, Side
from xl_reserving.engine.core.arrays import Floats, ratio
from xl_reserving.engine.methods.cdr import yearly_errors
from xl_reserving.engine.methods.chain_ladder import chain_ladder
from xl_reserving.engine.methods.mack import mack_model
from xl_reserving.engine.methods.one_triangle.methods import METHODS
from xl_reserving.engine.simulation.by_method import simulate_by
from xl_reserving.engine.simulation.settings import Horizon

BASES: dict[Horizon, tuple[Basis, ...]] = {
    "ultimate": ("undiscounted", "solvency", "ifrs17"),
    "one_year": ("undiscounted", "solvency", "sst"),
}


class View(NamedTuple):
    side: Side
    horizon: Horizon
    basis: Basis


VIEWS = tuple(View(s, h, b) for s in SIDES for h, bases in BASES.items() for b in bases)


class Simulated(NamedTuple):
    outcomes: dict[View, Floats]
    """Each sorted. Without reinsurance, gross and net are the same array."""
    cdr_runoff: Floats
    """The attritional claims' one-year error in each future year, over next year's."""
    notes: tuple[str, ...]
    doubt: str
    """Why the spread may not suit the selected reserve."""
    widening: dict[View, float]
    """By what the Monte Carlo error of a capital exceeds that of independent paths, if it does."""


def simulate_segment(valuation: Valuation, rules: Rules) -> Simulated:
    """Attritional claims, large claims and each event are independent of each other."""
    flows = valuation.flows
    reinsured = bool(flows.ceded.any() or valuation.quota_shares.any())
    views = [view for view in VIEWS if reinsured or view.side == "gross"]
    paths, simulated = _attritional(valuation, rules, views)
    distinct = paths.shape[1]
    for horizon in BASES:
        mine = [place for place, view in enumerate(views) if view.horizon == horizon]
        for gross, ceded in _apart(valuation, horizon):
            of_gross, of_ceded = _weights(valuation, rules, [views[k] for k in mine], len(gross))
            values = of_gross @ gross - of_ceded @ ceded
            # Large claims have fewer paths; each then meets several of the attritional ones.
            paths[mine] += values[:, np.arange(paths.shape[1]) % values.shape[1]]
            distinct = min(distinct, values.shape[1])
    widening = {}
    if distinct < paths.shape[1]:
        widening = {
            v: _widening(row, v, rules, distinct) for v, row in zip(views, paths, strict=True)
        }
    paths.sort(axis=1)
    for view, row in zip(views, paths, strict=True):
        row += rules.discounting[view.basis].value(flows.of(view.side)) - row.mean()
    outcomes = dict(zip(views, paths, strict=True))
    alike = {view: view if view in outcomes else view._replace(side="gross") for view in VIEWS}
    return simulated._replace(
        outcomes={view: outcomes[own] for view, own in alike.items()},
        widening={view: widening[own] for view, own in alike.items() if own in widening},
    )


def _widening(values: Floats, view: View, rules: Rules, distinct: int) -> float:
    """Paths that share one of the large claims' are a cluster, and this is its design effect's root."""
    if view.basis == "sst":
        influence = np.maximum(values - np.quantile(values, rules.es_level), 0.0)
    else:
        influence = (values > np.quantile(values, rules.var_level)) * 1.0
    influence -= influence.mean()
    clusters = np.bincount(np.arange(len(values)) % distinct, influence)
    return float(np.sqrt(ratio(clusters @ clusters, influence @ influence, 1.0)))


def _weights(
    valuation: Valuation, rules: Rules, views: list[View], years: int
) -> tuple[Floats, Floats]:
    """By view and future year: what a gross payment of 1 costs, and what a recovery of 1 is worth."""
    loadings = valuation.segment.loadings
    factors = np.array([rules.discounting[view.basis].factors(years) for view in views])
    net = np.array([[view.side == "net"] for view in views])
    return factors * (1 + loadings.handling_rate), factors * net * (1 - loadings.lost(years))


def _attritional(valuation: Valuation, rules: Rules, views: list[View]) -> tuple[Floats, Simulated]:
    segment = valuation.segment
    triangle = valuation.triangles[segment.simulated]
    model = mack_model(chain_ladder(triangle, segment.approaches[segment.simulated].judgement))
    paid = valuation.triangles["paid"] if segment.simulated == "incurred" else None
    inputs = segment.inputs(segment.simulated)
    simulation = simulate_by(segment.method, model, inputs, segment.settings, paid)

    expected = simulation.outstanding.cashflow
    selected, modelled = float(valuation.attritional.gross.sum()), float(expected.sum())
    scale, doubt = 1.0, ""
    if rules.centring == "scale" and selected * modelled > 0:
        scale = selected / modelled
    elif abs(selected - modelled) > 0.25 * max(abs(selected), abs(modelled)):
        doubt = (
            f"The selected attritional reserve, {selected:,.0f}, is far from that of the "
            f"simulated method ({METHODS[segment.method].title}, {segment.simulated}), "
            f"{modelled:,.0f}, whose spread it keeps."
        )
    of_gross, of_ceded = _weights(valuation, rules, views, expected.shape[1])
    weights = scale * (of_gross[:, None] - valuation.quota_shares[:, None] * of_ceded[:, None])
    one_year = np.array([view.horizon == "one_year" for view in views])
    paths = np.empty((len(views), segment.settings.paths))
    paths[~one_year], paths[one_year] = simulation.weighted(weights[~one_year], weights[one_year])

    errors = np.array([error.se[-1] for error in yearly_errors(model)])
    runoff = errors / errors[0] if errors[0] else np.ones(1)
    return paths, Simulated({}, runoff, model.notes + simulation.notes, doubt, {})


def _apart(valuation: Valuation, horizon: Horizon) -> list[tuple[Floats, Floats]]:
    """Payments and recoveries of the large claims and of each event, as [future year, path]."""
    segment = valuation.segment
    parts = [segment.large.year_paths(horizon)] if segment.large else []
    for event in segment.events:
        share = valuation.quota_shares[segment.origins.index(event.origin)]
        gross, covered = event.year_paths(segment.settings.paths, segment.settings.stream)
        parts.append((gross, share * gross + (1 - share) * covered))
    return parts
