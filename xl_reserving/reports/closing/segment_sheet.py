"""A segment's own sheet of results."""

from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from xl_reserving.engine.closing.best_estimate import Valuation
from xl_reserving.engine.closing.close import Closed
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.methods.chain_ladder import chain_ladder
from xl_reserving.engine.valuation.standard_formula import SEGMENTS
from xl_reserving.reports.chain_ladder_tables import cells_table, pattern_table
from xl_reserving.reports.closing import movement_tables, segment_tables
from xl_reserving.reports.closing.report import Report, emphasise
from xl_reserving.reports.closing.sheets import BRIDGE_NOTE
from xl_reserving.reports.table import Table, percent
from xl_reserving.reports.workbook import Chart, Figure, Series, Sheet, style


def write_segment(report: Report, closed: Closed) -> None:
    closing, valuation = report.result.closing, closed.valuation
    sheet = report.sheet(closed.name, closed.name)
    for check in closed.checks:
        if check.status == "failed":
            sheet.alert(f"{check.subject}. {check.finding}")
    if valuation is None:
        return
    curve, flows = closing.rules.discounting["solvency"], valuation.flows
    var = closed.risks["net"].var.value if closed.risks else "n/a"
    sheet.figures(
        Figure("Gross best estimate", float(flows.of("gross").sum()), note="undiscounted"),
        Figure("Net best estimate", float(flows.of("net").sum()), note="undiscounted"),
        Figure("Net, discounted", curve.value(flows.of("net")), note="Solvency II curve"),
        Figure("Reserve risk, net", var, note=f"one-year VaR {percent(closing.rules.var_level)}"),
    )
    table = segment_tables.origin_table(valuation, curve)
    placed = report.table(sheet, table, "Best estimate by origin", _basis(valuation))
    split = ("Case reserves", "IBNR") if "incurred" in valuation.triangles else ("Claims reserve",)
    colours = zip(("Paid", *split), (style.NAVY, style.BLUE, style.AMBER), strict=False)
    stack = [Series(name, placed["Origin"], placed[name], colour) for name, colour in colours]
    floor = 0 if (valuation.ultimate >= 0).all() else None
    sheet.charts(Chart("Ultimate by origin", stack, "stacked", y_range=(floor, None)), height=230)
    table = segment_tables.method_table(valuation)
    report.table(sheet, table, "Parts of the claims reserve", _methods(valuation))
    if valuation.segment.events:
        note = "Recoveries are those of the event's own cover, before any quota share."
        report.table(sheet, segment_tables.event_table(valuation), "Events", note)
    if closed.risks:
        table = segment_tables.distribution_table(closed.risks)
        own = valuation.segment
        note = (
            f"On the Solvency II curve. The attritional claims are simulated on the {own.simulated} "
            f"triangle, with method={own.method} and model={own.settings.model}."
        )
        report.table(sheet, table, "Distributions", note)
        table = segment_tables.capital_table(closed.risks, closing.rules)
        note = "On its own, above the discounted best estimate. MC is Monte Carlo."
        report.table(sheet, table, "Risk capital and risk adjustment", note)
    if closed.bridge and closed.development:
        table = movement_tables.bridge_table({closed.name: closed.bridge})
        emphasise(sheet, report.table(sheet, table, "Bridge", BRIDGE_NOTE), 0, -1)
        table = movement_tables.development_table(closed.development)
        report.table(
            sheet, table, "Actual against expected", "Gross claims, without handling costs."
        )
    report.table(
        sheet, segment_tables.cashflow_table([flows], closing.valuation, curve), "Cash flows"
    )
    _factors(report, sheet, valuation)
    sections = len(sheet.page.sections)
    _triangles(report, sheet, valuation)
    del sheet.page.sections[sections + 1 :]  # They stay together on a printed page.


def _basis(valuation: Valuation) -> str:
    loadings, place = valuation.segment.loadings, valuation.segment.standard_segment
    words = [
        f"Gross adds handling costs of {percent(loadings.handling_rate)} to the claims reserve."
    ]
    if valuation.flows.ceded.any():
        words.append(
            f"Net allows for reinsurer default of {percent(loadings.default_probability)} a year, "
            f"with {percent(loadings.recovery_rate)} recovered."
        )
    if place is not None:
        words.append(f"Solvency II segment {place + 1}: {SEGMENTS[place].lower()}.")
    return " ".join(words)


def _methods(valuation: Valuation) -> str:
    pairs = zip(valuation.segment.origins, valuation.methods, strict=True)
    runs = [(method, [o for o, _ in run]) for method, run in groupby(pairs, lambda pair: pair[1])]
    spans = (f"{o[0]}{f' to {o[-1]}' * (len(o) > 1)}: {method}." for method, o in runs)
    return "Attritional claims. " + " ".join(spans)


def _factors(report: Report, sheet: Sheet, valuation: Valuation) -> None:
    segment = valuation.segment
    for amounts, triangle in valuation.triangles.items():
        if any(pick.amounts == amounts for pick in segment.picks):
            with suppress(ReservingError):  # Manual ultimates and some methods need no factors.
                table = pattern_table(chain_ladder(triangle, segment.approaches[amounts].judgement))
                note = "Of the attritional claims, under the judgement."
                report.table(sheet, table, f"{amounts.capitalize()} development factors", note)


def _triangles(report: Report, sheet: Sheet, valuation: Valuation) -> None:
    """In slices as wide as the tables above, so that the page stays legible."""
    width = 9
    for amounts, triangle in valuation.segment.triangles.items():
        for first in range(0, len(triangle.developments), width):
            columns = slice(first, first + width)
            table = cells_table(
                triangle, triangle.values[:, columns], triangle.developments[columns]
            )
            rows = int((triangle.reached >= first).sum())
            short = Table([replace(c, values=c.values[:rows]) for c in table.columns])
            title = f"{amounts.capitalize()} triangle, cumulative"
            report.table(
                sheet, short, title + f", from {triangle.developments[first]}" * (first > 0)
            )
