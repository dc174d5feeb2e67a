"""The results workbook of one triangle. It holds values and native charts, and no formulas."""

from xl_reserving.reports.results import (
    audit,
    development,
    diagnostics,
    methods,
    reserves,
    simulation,
    summary,
)
from xl_reserving.reports.results.review import Review
from xl_reserving.reports.workbook import Document, Sheet


def results_workbook(review: Review) -> Document:
    document = Document("results", f"Claims reserve: {review.name}")

    def sheet(name: str, title: str, *, landscape: bool = False) -> Sheet:
        return document.sheet(name, title, review.caption, landscape=landscape)

    front = document.sheet("Summary", document.title, review.caption, width=96)
    by_origin = sheet("Reserves", "Reserves and their errors")
    factors = sheet("Development", "Development factors and pattern")
    flows = sheet("Cash flows", "Expected payments")
    paths = document.sheet("Simulation", "Simulated distributions", review.caption, width=56)
    compared = sheet("Methods", "The methods compared")
    tests = sheet("Diagnostics", "Does the model fit?")
    triangles = sheet("Triangles", "Link ratios and the completed triangle", landscape=True)
    checks = sheet("Checks", "Warnings, and how the input was read")
    given = sheet("Input", "The input", landscape=True)
    points = sheet("Chart data", "The figures behind the charts")
    points.page.hidden = True

    placed = reserves.write_reserves(by_origin, review)
    square = development.write_triangles(triangles, review)
    development.write_development(factors, points, review, square)
    reserves.write_cash_flows(flows, review)
    distributions = simulation.write_simulation(paths, points, review)
    methods.write_methods(compared, review)
    diagnostics.write_diagnostics(tests, points, review)
    audit.write_checks(checks, review)
    audit.write_input(given, review)
    summary.write_summary(front, review, [placed, *distributions])
    document.stamp(review.stamp)
    return document
