"""Claim counts times average cost."""

from xl_reserving.engine.methods.payout import Outstanding
from xl_reserving.engine.methods.several.average_cost import AverageCost, average_cost
from xl_reserving.functions.catalogue import NO_OPTIONS, Example, Sample, worksheet
from xl_reserving.functions.common import ByOrigin, by_origin, outstanding
from xl_reserving.functions.methods import TRIANGLE, read_together
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.methods import options_beside
from xl_reserving.reading.options import Options
from xl_reserving.reports.chain_ladder_tables import cashflow_table
from xl_reserving.reports.method_tables import check_rows
from xl_reserving.reports.several_tables import average_cost_table
from xl_reserving.reports.table import Table, with_total

COUNTS = {**TRIANGLE, "counts": Sample("handbook_counts")}
HELP = {
    "options": "The judgement on the average costs' link ratios, and how the triangles are read."
}
_ONE_STEP = 3844 * (3483 / 3335 - 1)  # The counts have stopped moving in the last step.


def _fit(
    triangle: Grid, counts: Grid, options: Options, own: Options, paid: Grid | None
) -> tuple[AverageCost, Outstanding]:
    amounts, numbers = read_together(
        triangle, options, (counts, options_beside(options, own)), holds="count"
    )
    fit = average_cost(amounts, numbers)
    return fit, outstanding(fit.projection, amounts.triangle, amounts.judgement, options, paid)


@worksheet(Example({**COUNTS, "origin": 2021}, _ONE_STEP, within=1e-9), **HELP)
def AVGCOST_RESERVE(
    triangle: Grid,
    counts: Grid,
    origin: Grid | None = None,
    options: Options = NO_OPTIONS,
    count_options: Options = NO_OPTIONS,
    paid: Grid | None = None,
) -> ByOrigin:
    """The reserve from ultimate claim counts times ultimate average costs, each by the chain ladder."""
    fit, left = _fit(triangle, counts, options, count_options, paid)
    return by_origin(with_total(left.reserve), fit.costs.triangle.origins, origin)


@worksheet(Example(COUNTS, _ONE_STEP, at=(2, 4), within=1e-9), **HELP)
def AVGCOST_TABLE(
    triangle: Grid,
    counts: Grid,
    options: Options = NO_OPTIONS,
    count_options: Options = NO_OPTIONS,
    paid: Grid | None = None,
) -> Table:
    """Counts times average cost by origin: reserve, ultimate number of claims and their average cost."""
    fit, left = _fit(triangle, counts, options, count_options, paid)
    return average_cost_table(fit.costs.triangle.origins, fit, left)


@worksheet(Example(COUNTS, 2026, at=(1, 0)), **HELP)
def AVGCOST_CASHFLOW(
    triangle: Grid,
    counts: Grid,
    options: Options = NO_OPTIONS,
    count_options: Options = NO_OPTIONS,
    paid: Grid | None = None,
) -> Table:
    """The payments that counts times average cost expects, one row for each future year."""
    fit, left = _fit(triangle, counts, options, count_options, paid)
    return cashflow_table(fit.costs.triangle, left.cashflow)


@worksheet(Example(COUNTS, "Nothing to report."), **HELP)
def AVGCOST_CHECK(
    triangle: Grid,
    counts: Grid,
    options: Options = NO_OPTIONS,
    count_options: Options = NO_OPTIONS,
    paid: Grid | None = None,
) -> list[list[str]]:
    """The fallbacks of the two chain ladders, on counts and on average costs; or why they refuse."""

    def notes() -> tuple[str, ...]:
        fit, _ = _fit(triangle, counts, options, count_options, paid)
        of_counts = (f"Counts: {note}" for note in fit.counts.triangle.notes)
        return (*fit.costs.triangle.notes, *of_counts, *fit.notes)

    return check_rows(notes)
