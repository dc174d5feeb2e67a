"""The tables of one segment."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xl_reserving.engine.closing.best_estimate import Valuation
from xl_reserving.engine.closing.flows import Flows, added
from xl_reserving.engine.closing.risk import LEVELS, Risk, Risks
from xl_reserving.engine.closing.rules import SIDES, Basis, Rules
from xl_reserving.engine.core.arrays import Floats, ratio
from xl_reserving.engine.core.triangle import Month, month_label
from xl_reserving.engine.simulation.settings import Horizon
from xl_reserving.engine.valuation.curve import Discounting
from xl_reserving.reports.table import (
    TOTAL,
    Column,
    Table,
    origin_column,
    percent,
    with_total,
)

_NEGLIGIBLE = 0.001
HORIZONS: dict[Horizon, str] = {"one_year": "One year", "ultimate": "Ultimate"}
CURVES: dict[Basis, str] = {"solvency": "Solvency II", "sst": "SST", "ifrs17": "IFRS 17"}


def origin_table(valuation: Valuation, discounting: Discounting | None) -> Table:
    """From the ultimate to the discounted net best estimate."""
    segment, flows = valuation.segment, valuation.flows
    ultimate, net = with_total(valuation.ultimate), flows.of("net")
    factors = discounting.factors(net.shape[1]) if discounting else np.full(net.shape[1], np.nan)
    return Table(
        [
            origin_column(segment.origins),
            Column("Ultimate", ultimate),
            Column("Loss ratio", ratio(ultimate, with_total(segment.premiums)), "percent"),
            Column("Paid", with_total(segment.paid.latest)),
            Column("Case reserves", with_total(valuation.case_reserves)),
            Column("IBNR", with_total(valuation.reserve - valuation.case_reserves)),
            Column("Claims reserve", with_total(valuation.reserve)),
            Column("Gross", with_total(flows.of("gross").sum(axis=1))),
            Column("Net", with_total(net.sum(axis=1))),
            Column("Net discounted", with_total(net @ factors)),
        ]
    )


def method_table(valuation: Valuation) -> Table:
    """The claims reserve's parts, with each origin's method."""
    parts = zip(("Attritional", "Large claims", "Events"), valuation.parts, strict=True)
    return Table(
        [
            origin_column(valuation.segment.origins),
            Column("Premium", with_total(valuation.segment.premiums)),
            *(Column(name, with_total(part.gross.sum(axis=1))) for name, part in parts),
            Column("Claims reserve", with_total(valuation.reserve)),
            Column("Quota share", np.append(valuation.quota_shares, np.nan), "percent"),
            Column("Recoveries", with_total(valuation.flows.ceded.sum(axis=1))),
        ]
    )


def cashflow_table(flows: Sequence[Flows], valuation: Month, discounting: Discounting) -> Table:
    """Of one segment or of several."""
    parts = {
        "Claims": added(f.claims.sum(axis=0) for f in flows),
        "Handling costs": added(f.handling.sum(axis=0) for f in flows),
        "Gross": added(f.of("gross").sum(axis=0) for f in flows),
        "Recoveries": added(f.ceded.sum(axis=0) for f in flows),
        "Reinsurer default": added(f.default.sum(axis=0) for f in flows),
        "Net": added(f.of("net").sum(axis=0) for f in flows),
    }
    parts["Net discounted"] = parts["Net"] * discounting.factors(len(parts["Net"]))
    years = len(parts["Net"])
    labels = (month_label(valuation.plus(12 * (year + 1))) for year in range(years))
    columns = (Column(name, with_total(values)) for name, values in parts.items())
    return folded(Table([origin_column(labels, "Year"), *columns]), "Gross")


def folded(table: Table, by: str, summed: Sequence[str] | None = None) -> Table:
    """A table by year, with the last years in one row if they hold next to nothing of a column.

    That row is the sum in the columns `summed`, by default all, and blank in the others.
    """
    sizes = np.abs(np.array(table[by].values[:-1]))
    kept = max(int(np.count_nonzero(sizes[::-1].cumsum() > _NEGLIGIBLE * sizes.sum())), 1)
    if kept >= len(sizes) - 1:
        return table
    later = ["Later"] * bool(sizes[kept:].any())

    def short(column: Column) -> Column:
        values = np.array(column.values)
        rest = values[kept:-1].sum() if summed is None or column.header in summed else np.nan
        return replace(column, values=np.r_[values[:kept], [rest] * len(later), values[-1]])

    years, *figures = table.columns
    return Table(
        [replace(years, values=[*years.values[:kept], *later, TOTAL]), *map(short, figures)]
    )


def distribution_table(risks: Risks) -> Table:
    rows = [
        (f"{s.capitalize()}, {t.lower()}", risks[s].profiles[h])
        for s in SIDES
        for h, t in HORIZONS.items()
    ]
    means, sds = (np.array([getattr(p, name) for _, p in rows]) for name in ("mean", "sd"))
    quantiles = np.array([profile.quantiles for _, profile in rows])
    return Table(
        [
            Column("Distribution", [name for name, _ in rows], "text"),
            Column("Mean", means),
            Column("SD", sds),
            Column("CV", ratio(sds, np.abs(means)), "percent"),
            *(Column(percent(level), quantiles[:, k]) for k, level in enumerate(LEVELS)),
        ]
    )


def capital_table(risks: Risks, rules: Rules) -> Table:
    """The ceded figure is gross less net: the risk that the reinsurers take away."""

    def figures(risk: Risk) -> Floats:
        one_year, ultimate = risk.profiles["one_year"], risk.profiles["ultimate"]
        return np.array([one_year.var.value, ultimate.var.value, risk.es.value, risk.adjustment])

    gross, net = figures(risks["gross"]), figures(risks["net"])
    var, es = percent(rules.var_level), percent(rules.es_level)
    names = [f"One-year VaR {var}", f"Ultimate VaR {var}", f"One-year ES {es}", "Risk adjustment"]
    own = risks["net"]
    errors = [own.var.error, own.profiles["ultimate"].var.error, own.es.error, None]
    levels = {side: [None, None, None, risks[side].confidence] for side in SIDES}
    return Table(
        [
            Column("Figure", names, "text"),
            Column("Gross", gross),
            Column("Ceded", gross - net),
            Column("Net", net),
            Column("Net MC error", errors),
            Column("Gross confidence", levels["gross"], "percent"),
            Column("Net confidence", levels["net"], "percent"),
        ]
    )


def event_table(valuation: Valuation) -> Table:
    events = valuation.segment.events
    columns: Mapping[str, list[float]] = {
        "Ultimate": [event.outlook.ultimate for event in events],
        "Paid": [event.paid_to_date for event in events],
        "Outstanding": [event.outstanding for event in events],
        "Recovered to date": [event.recovered for event in events],
        "Still to recover": [float(event.flows()[1].sum()) for event in events],
    }
    return Table(
        [
            Column("Event", [*(f"{e.name} ({e.origin})" for e in events), TOTAL], "text"),
            *(Column(name, with_total(np.array(values))) for name, values in columns.items()),
        ]
    )
