"""The tables with a row for each segment. One that lacks a figure keeps its row, blank."""

from collections.abc import Callable, Mapping

import numpy as np

from xl_reserving.engine.closing.best_estimate import Valuation
from xl_reserving.engine.closing.close import Result
from xl_reserving.engine.closing.flows import added
from xl_reserving.engine.closing.risk import ADJUSTMENT, ES, VAR, Risk
from xl_reserving.engine.closing.rules import SIDES, Basis, Side
from xl_reserving.engine.closing.solvency import Charge, volume_of
from xl_reserving.engine.core.arrays import Floats, ratio
from xl_reserving.reports.closing.segment_tables import CURVES, HORIZONS
from xl_reserving.reports.table import TOTAL, Column, Table, percent


def segment_column(result: Result) -> Column:
    return Column("Segment", [*(closed.name for closed in result.segments), TOTAL], "text")


def _spread(result: Result, values: Mapping[str, float], total: float | None = None) -> Floats:
    """By segment, then the total: the sum of those that are there, unless it is given."""
    each = np.array([values.get(closed.name, np.nan) for closed in result.segments])
    there = list(values.values()) or [np.nan]
    return np.append(each, np.sum(there) if total is None else total)


def amounts(result: Result, figure: Callable[[Valuation], float | np.floating]) -> Floats:
    return _spread(result, {name: float(figure(v)) for name, v in result.valuations.items()})


def best_estimate(result: Result, side: Side, basis: Basis = "undiscounted") -> Floats:
    discounting = result.closing.rules.discounting[basis]
    return amounts(result, lambda valuation: discounting.value(valuation.flows.of(side)))


def risk_figure(result: Result, side: Side, figure: Callable[[Risk], float]) -> Floats:
    """Each segment's on its own, then that of the total under the copula."""
    own = {closed.name: figure(closed.risks[side]) for closed in result.segments if closed.risks}
    return _spread(result, own, figure(result.risks[side]) if result.risks else np.nan)


def _summed(values: Floats) -> Floats:
    known = ~np.isnan(values[:-1])
    return np.append(values[:-1], values[:-1][known].sum() if known.any() else np.nan)


def _of_valued(result: Result, values: Floats | None, total: float | None = None) -> Floats:
    known = {} if values is None else dict(zip(result.valuations, values.tolist(), strict=True))
    return _spread(result, known, total)


def summary_table(result: Result) -> Table:
    gross, net = best_estimate(result, "gross"), best_estimate(result, "net")
    booked = amounts(result, lambda valuation: valuation.booked("net"))
    return Table(
        [
            segment_column(result),
            Column("Gross", gross),
            Column("Ceded", gross - net),
            Column("Net", net),
            Column("Net discounted", best_estimate(result, "net", "solvency")),
            Column("Booked margin", booked - net),
            Column("VaR allocated", _spread(result, result.allocations.get(VAR["net"], {}))),
        ]
    )


def composition_table(result: Result) -> Table:
    reserve = amounts(result, lambda v: v.reserve.sum())
    case_reserves = amounts(result, lambda v: v.case_reserves.sum())
    annuities = amounts(
        result, lambda v: 0.0 if v.large.annuities is None else v.large.annuities.sum()
    )
    return Table(
        [
            segment_column(result),
            Column("Attritional", amounts(result, lambda v: v.attritional.gross.sum())),
            Column("Large claims", amounts(result, lambda v: v.large.gross.sum()) - annuities),
            Column("Recognised annuities", annuities),
            Column("Events", amounts(result, lambda v: v.events.gross.sum())),
            Column("Claims reserve", reserve),
            Column("Of which case reserves", case_reserves),
            Column("Of which IBNR", reserve - case_reserves),
        ]
    )


def gross_to_net_table(result: Result) -> Table:
    return Table(
        [
            segment_column(result),
            Column("Claims reserve", amounts(result, lambda v: v.reserve.sum())),
            Column("Handling costs", amounts(result, lambda v: v.flows.handling.sum())),
            Column("Gross", best_estimate(result, "gross")),
            Column("Recoveries", amounts(result, lambda v: v.flows.ceded.sum())),
            Column("Reinsurer default", amounts(result, lambda v: v.flows.default.sum())),
            Column("Net", best_estimate(result, "net")),
        ]
    )


def discounted_table(result: Result) -> Table:
    discounting = result.closing.rules.discounting["solvency"]
    flows = {name: v.flows.of("net").sum(axis=0) for name, v in result.valuations.items()}
    durations = {name: discounting.duration(own) for name, own in flows.items()}
    total = discounting.duration(added(flows.values()))
    return Table(
        [
            segment_column(result),
            *(
                Column(f"{title} {side}", best_estimate(result, side, basis))
                for basis, title in CURVES.items()
                for side in SIDES
            ),
            Column("Net duration", _spread(result, durations, total), "number"),
        ]
    )


def booked_table(result: Result) -> Table:
    def columns(side: Side) -> list[Column]:
        booked = amounts(result, lambda valuation: valuation.booked(side))
        enough = risk_figure(result, side, lambda risk: risk.booked_confidence)
        return [
            Column(f"Booked {side}", booked),
            Column(f"Margin {side}", booked - best_estimate(result, side)),
            Column(f"Confidence {side}", enough, "percent"),
        ]

    return Table([segment_column(result), *columns("gross"), *columns("net")])


def risk_table(result: Result, side: Side) -> Table:
    mean = risk_figure(result, side, lambda risk: risk.profiles["one_year"].mean)
    columns = [segment_column(result), Column("Best estimate", mean)]
    level = percent(result.closing.rules.var_level)
    for horizon, title in HORIZONS.items():
        sd = risk_figure(result, side, lambda risk: risk.profiles[horizon].sd)  # noqa: B023
        var = risk_figure(result, side, lambda risk: risk.profiles[horizon].var.value)  # noqa: B023
        columns += [
            Column(f"{title} SD", sd),
            Column(f"{title} CV", ratio(sd, np.abs(mean)), "percent"),
            Column(f"{title} VaR {level}", var),
        ]
    return Table(columns)


def allocation_table(result: Result) -> Table:
    figures: dict[str, tuple[Callable[[Risk], float], Mapping[str, float]]] = {
        "VaR": (lambda risk: risk.var.value, result.allocations.get(VAR["net"], {})),
        "ES": (lambda risk: risk.es.value, result.allocations.get(ES["net"], {})),
    }
    columns = [segment_column(result)]
    for name, (figure, shares) in figures.items():
        alone, allocated = _summed(risk_figure(result, "net", figure)), _spread(result, shares)
        columns += [
            Column(f"{name} stand-alone", alone),
            Column(f"{name} diversification", allocated - alone),
            Column(f"{name} allocated", allocated),
        ]
    return Table(columns)


def solvency_table(result: Result) -> Table:
    rules = result.closing.rules
    volume = amounts(result, lambda valuation: max(volume_of(valuation, rules), 0.0))

    def columns(name: str, charge: Charge | None) -> list[Column]:
        capital = _of_valued(result, charge.allocated if charge else None)
        overall = float(ratio(capital[-1], rules.standard_formula.multiple * volume[-1]))
        sigmas = _of_valued(result, charge.sigmas if charge else None, overall)
        return [Column(f"{name} sigma", sigmas, "percent"), Column(f"{name} SCR", capital)]

    return Table(
        [
            segment_column(result),
            Column("Volume", volume),
            *columns("Standard", result.standard),
            *columns("USP", result.specific),
            Column("Simulated VaR", _spread(result, result.allocations.get(VAR["net"], {}))),
            Column(
                "Risk margin",
                _of_valued(result, result.margin.allocated if result.margin else None),
            ),
        ]
    )


def specific_table(result: Result) -> Table:
    own = {closed.name: closed.specific for closed in result.segments if closed.specific}
    titles = {"own": "Own sigma", "credibility": "Credibility", "standard": "Standard sigma"}
    return Table(
        [
            Column("Segment", list(own), "text"),
            *(
                Column(title, [getattr(usp, name) for usp in own.values()], "percent")
                for name, title in (titles | {"sigma": "USP sigma"}).items()
            ),
        ]
    )


def adjustment_table(result: Result) -> Table:
    """What reinsurance takes off the total goes to the segments as it does on their own."""
    gross = _spread(result, result.allocations.get(ADJUSTMENT, {}))
    alone = {s: _summed(risk_figure(result, s, lambda risk: risk.adjustment)) for s in SIDES}
    relief = alone["gross"] - alone["net"]
    total = (
        result.risks["gross"].adjustment - result.risks["net"].adjustment
        if result.risks
        else np.nan
    )
    net = gross - total * ratio(relief, relief[-1], 0.0)
    return Table(
        [
            segment_column(result),
            Column("Gross stand-alone", alone["gross"]),
            Column("Net stand-alone", alone["net"]),
            Column("Gross", gross),
            Column("Ceded", gross - net),
            Column("Net", net),
        ]
    )


def headline_table(result: Result) -> Table:
    """The total's capital figures. Those by formula exist only net."""
    rules = result.closing.rules

    def simulated(figure: Callable[[Risk], float]) -> list[float]:
        return [risk_figure(result, side, figure)[-1] for side in SIDES]

    rows = {
        f"One-year VaR {percent(rules.var_level)}": simulated(lambda risk: risk.var.value),
        "Standard formula": [np.nan, result.standard.capital if result.standard else np.nan],
        "Standard formula with USP": [
            np.nan,
            result.specific.capital if result.specific else np.nan,
        ],
        "Risk margin": [np.nan, result.margin.amount if result.margin else np.nan],
        f"SST: ES {percent(rules.es_level)}": simulated(lambda risk: risk.es.value),
        "IFRS 17 risk adjustment": simulated(lambda risk: risk.adjustment),
    }
    gross, net = np.array(list(rows.values())).T
    levels = [simulated(lambda risk: risk.confidence)]
    gross_level, net_level = np.array([[np.nan] * 2] * (len(rows) - 1) + levels).T
    return Table(
        [
            Column("Figure", list(rows), "text"),
            Column("Gross", gross),
            Column("Ceded", gross - net),
            Column("Net", net),
            Column(
                "Of net discounted",
                ratio(net, best_estimate(result, "net", "solvency")[-1]),
                "percent",
            ),
            Column("Gross confidence", gross_level, "percent"),
            Column("Net confidence", net_level, "percent"),
        ]
    )
