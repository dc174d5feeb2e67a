"""The sheets on the whole closing. `plots` is the sheet that takes what only charts need."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from xl_reserving.engine.closing.bridge import Bridge, total_bridge
from xl_reserving.engine.closing.checks import amount
from xl_reserving.engine.closing.reporting import ClaimsTriangles, claims_triangles, combined
from xl_reserving.engine.closing.rules import SIDES
from xl_reserving.engine.valuation.standard_formula import SEGMENTS
from xl_reserving.reports import valuation_tables
from xl_reserving.reports.closing import movement_tables, segment_tables, total_tables
from xl_reserving.reports.closing.report import Report, emphasise
from xl_reserving.reports.closing.segment_tables import CURVES, HORIZONS
from xl_reserving.reports.table import Column, Table, percent
from xl_reserving.reports.workbook import Chart, Series, Sheet, style

BRIDGE_NOTE = (
    "Each line is a payment, or the difference of two valuations that differ in one thing. Payments "
    "are those on last year's origins. Unwinding keeps last year's curve."
)
_RATES = "0.000%"


def best_estimate(report: Report, sheet: Sheet, plots: Sheet) -> None:
    result = report.result
    for table, title, note in [
        (
            total_tables.composition_table(result),
            "Gross claims reserve",
            "Undiscounted. Case reserves and IBNR need an incurred triangle.",
        ),
        (
            total_tables.gross_to_net_table(result),
            "From gross to net",
            "Undiscounted. Recoveries are less reinstatement premiums.",
        ),
        (total_tables.discounted_table(result), "Discounted", "The duration is in years."),
        (
            total_tables.booked_table(result),
            "Booked reserves",
            "The margin is over the undiscounted best estimate. The confidence is the simulated "
            "probability that the booked reserve is enough.",
        ),
        (_cashflows(report), "Cash flows", "Discounted on the Solvency II curve."),
    ]:
        report.table(sheet, table, title, note, result.unvalued)


def risk(report: Report, sheet: Sheet, plots: Sheet) -> None:
    result, lacking = report.result, report.result.unsimulated
    copula, paths = result.closing.copula, result.closing.settings.paths
    joined = f"a t copula with {copula.degrees_of_freedom:g} degrees of freedom"
    sheet.text(
        f"{paths:,} paths, each discounted on the Solvency II curve and centred on the selected best "
        f"estimate. The total joins the segments by {joined if copula.family == 't' else 'a Gaussian copula'}, "
        "so it is less than their sum. A VaR is the quantile less the best estimate."
    )
    if any(v.segment.settings.model != "calibrated" for v in result.valuations.values()):
        sheet.note(
            "On real triangles the classical models' ranges have proved too narrow. Set Model to "
            "calibrated, and run again, to see the figures with the risks that they leave out."
        )
    for side in SIDES:
        report.table(sheet, total_tables.risk_table(result, side), side.capitalize(), "", lacking)
    if result.risks is None:
        return
    table = segment_tables.distribution_table(result.risks)
    report.table(sheet, table, "The total's distribution", "", lacking)
    curves = []
    for horizon, title in HORIZONS.items():
        edges, shares = result.risks["net"].profiles[horizon].histogram
        inner = slice(1, -1) if len(shares) > 2 else slice(None)  # The outer bins are wider.
        middles, widths = ((edges[1:] + edges[:-1]) / 2)[inner], np.diff(edges)[inner]
        unit = result.risks["net"].profiles["ultimate"].sd / 4
        heights = shares[inner] * (unit / widths if widths.all() else 1.0)
        columns = [Column("Amount", middles), Column("Share of paths", heights, "percent")]
        placed = plots.table(Table(columns), f"Net distribution: {title.lower()}")
        curves.append(Series(title, placed["Amount"], placed["Share of paths"]))
    low = float(result.risks["net"].profiles["ultimate"].histogram[0][0])
    step = 10 ** np.floor(np.log10(4 * unit)) if unit else 1.0
    start = float(np.floor(low / step) * step)
    sheet.charts(
        Chart("Net claims cost, discounted", curves, "curves", x_range=(start, None)), height=240
    )


def capital(report: Report, sheet: Sheet, plots: Sheet) -> None:
    result, rules = report.result, report.result.closing.rules
    sheet.text("All figures cover reserve risk alone.")
    placed = report.table(
        sheet,
        total_tables.solvency_table(result),
        "Solvency II",
        "Net, after diversification: a segment shows its share of the total. The volume is the "
        "discounted best estimate without recognised annuities." + report.usp_gap + report.risk_gap,
        result.unvalued,
    )
    names = ("Standard SCR", "USP SCR", "Simulated VaR")
    sheet.charts(
        Chart("Reserve risk capital", [Series(n, placed["Segment"], placed[n]) for n in names]),
        height=220,
    )
    report.table(
        sheet,
        total_tables.allocation_table(result),
        "Diversification and allocation",
        f"Net, over one year: Solvency II's VaR at {percent(rules.var_level)}, and the SST's expected "
        f"shortfall (ES) at {percent(rules.es_level)}. A segment bears its mean excess in the worst paths.",
        result.unsimulated,
    )
    note = _adjustment_note(report)
    table = total_tables.adjustment_table(result)
    report.table(sheet, table, "IFRS 17 risk adjustment", note, result.unsimulated)
    if any(closed.specific for closed in result.segments):
        note = (
            "Method 2: the plain chain ladder's one-year error, on all payments net of the quota "
            "share." + report.usp_gap
        )
        report.table(
            sheet, total_tables.specific_table(result), "Undertaking-specific parameters", note
        )
    if result.standard:
        table = valuation_tables.standard_formula_table(
            result.standard.volumes, result.standard.formula
        )
        report.table(
            sheet, table, "Standard formula", "By the regulation's segments.", result.unvalued
        )
    if result.margin:
        cost, curve = rules.cost_of_capital, rules.discounting["solvency"].curve
        source = {"standard_formula": "standard formula's", "usp": "USP", "simulated": "simulated"}
        driver = {"best_estimate": "the discounted net best estimate", "cdr": "the one-year error"}
        note = (
            f"For reserve risk alone: {percent(cost.rate)} of the {source[rules.margin_capital]} "
            f"capital, which runs off with {driver[rules.margin_runoff]}."
        )
        table = valuation_tables.margin_table(result.margin.held, cost, curve)
        table = segment_tables.folded(table, "Risk margin", ["Risk margin"])
        report.table(sheet, table, "Risk margin", note, result.unvalued)


def _adjustment_note(report: Report) -> str:
    adjustment, risks = report.result.closing.rules.risk_adjustment, report.result.risks
    technique = {
        "quantile": f"The {percent(adjustment.level)} quantile of the run-off, less its mean",
        "tvar": f"The {percent(adjustment.level)} TVaR of the run-off, less its mean",
        "cost_of_capital": f"{percent(adjustment.cost_of_capital)} a year on the one-year VaR",
    }[adjustment.technique]
    note = f"{technique}, on the IFRS 17 curve. The last three columns are after diversification."
    if risks is None:
        return note
    levels = risks["gross"].confidence, risks["net"].confidence
    return f"{note} The total's confidence level is {levels[0]:.1%} gross and {levels[1]:.1%} net."


def movement(report: Report, sheet: Sheet, plots: Sheet) -> None:
    result = report.result
    bridges = movement_tables.bridges_of(result)
    lacking = [closed.name for closed in result.segments if closed.bridge is None]
    if not bridges:
        sheet.alert("No segment has a bridge. See the sheet Checks.")
        return
    total, note = total_bridge(bridges.values()), BRIDGE_NOTE
    if abs(apart := total.on_new_origin[0]) > 1e-12 * abs(total["closing"][0]):
        note += f" Of the gross changed assumptions, {amount(apart)} falls on the new origin."
    placed = report.table(sheet, movement_tables.bridge_table(bridges), "Bridge", note, lacking)
    emphasise(sheet, placed, 0, -1)
    sheet.charts(waterfall(plots, bridges), height=260)
    report.table(
        sheet,
        movement_tables.result_table(result),
        "Actual against expected, and the claims development result",
        "The CDR is experience, changed assumptions and changed reinsurance on last year's origins, "
        "undiscounted; positive is a gain. Its percentile is last year's probability of a result "
        "as bad or worse.",
        lacking,
    )
    for side, discounted, title in [
        ("gross", False, "Bridge by segment: gross, undiscounted"),
        ("net", True, "Bridge by segment: net, discounted"),
    ]:
        table = movement_tables.bridges_table(bridges, side, discounted)  # type: ignore[arg-type]
        report.table(sheet, table, title, "", lacking)


def waterfall(plots: Sheet, bridges: Mapping[str, Bridge]) -> Chart:
    placed = plots.table(movement_tables.waterfall_table(bridges), "Bridge")
    colours = {
        "Base": style.MIST,
        "Reserve": style.NAVY,
        "Increase": style.AMBER,
        "Decrease": style.TEAL,
    }
    series = [Series(n, placed["Item"], placed[n], c, in_legend=False) for n, c in colours.items()]
    return Chart("Net, discounted: since last year", series, "stacked", gap=30)


def run_off(report: Report, plots: Sheet) -> Chart:
    placed = plots.table(_cashflows(report), "Cash flows")
    years = slice(15)
    series = [Series(n, placed["Year"][years, :], placed[n][years, :]) for n in ("Gross", "Net")]
    return Chart("Expected payments by year", series)


def _cashflows(report: Report) -> Table:
    closing = report.result.closing
    flows = [valuation.flows for valuation in report.result.valuations.values()]
    return segment_tables.cashflow_table(
        flows, closing.valuation, closing.rules.discounting["solvency"]
    )


def claims_information(report: Report) -> None:
    result, closing = report.result, report.result.closing
    sheet = report.sheet(
        "S.19.01", "Non-life claims information (S.19.01)", landscape=True, width=52
    )
    sheet.note(
        "By Solvency II segment. The best estimate includes handling costs and leaves out recognised "
        "annuities. Its earlier diagonals, and those of the case reserves, are the stocks of earlier "
        "closings, and are blank where none is stored. Prior has a single cell, for the current year."
    )
    groups: dict[tuple[int, str], list[ClaimsTriangles]] = defaultdict(list)
    year, curve = closing.valuation.year, closing.rules.discounting["solvency"]
    for closed in result.segments:
        if closed.valuation:
            place = closed.valuation.segment.standard_segment
            group = (
                (len(SEGMENTS), closed.name)
                if place is None
                else (place, f"{place + 1} {SEGMENTS[place]}")
            )
            groups[group].append(
                claims_triangles(closed.valuation, result.stocks(closed), year, curve)
            )
    blocks = [(name, combined(groups[place, name])) for place, name in sorted(groups)]
    if len(blocks) > 1:
        blocks.insert(0, ("All segments", combined(own for _, own in blocks)))
    for name, triangles in blocks:
        for title, table in movement_tables.claims_tables(triangles, year).items():
            placed = report.table(sheet, table, f"{name}: {title.lower()}", "", result.unvalued)
            sheet.page.heights |= {row: 15 for row, _ in placed.body[:, 0].places()}  # Two a page.


def basis(report: Report, settings: Sequence[tuple[str, str]]) -> None:
    closing = report.result.closing
    sheet = report.sheet("Basis", "Settings, yield curves and correlations")
    sheet.heading("Settings", "Confirm the regulatory figures against the texts in force.")
    sheet.facts(settings)
    curves = {title: closing.rules.discounting[key].curve for key, title in CURVES.items()}
    longest = max((v.flows.claims.shape[1] for v in report.result.valuations.values()), default=1)
    years = np.arange(1.0, longest + 1)
    columns = [Column(title, curve.spot(years), "percent") for title, curve in curves.items()]
    table = Table([Column("Maturity", years, "text"), *columns])
    placed = report.table(sheet, table, "Spot rates in use")
    for place in placed.body[:, 1:].places():
        content, look = sheet.page.cells[place]
        sheet.put(*place, content, look.but(number=_RATES))
    names, matrix = [closed.name for closed in report.result.segments], closing.copula.correlations
    upper = np.triu_indices(len(names), 1)
    if len(set(matrix[upper].tolist())) == 1:
        sheet.heading("Correlations")
        sheet.text(f"{percent(matrix[0, 1])} between any two segments.")
    elif len(names) > 1:
        columns = [Column(name, matrix[:, k], "percent") for k, name in enumerate(names)]
        report.table(sheet, Table([Column("Segment", names, "text"), *columns]), "Correlations")
