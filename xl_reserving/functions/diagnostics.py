"""Diagnostics."""

from typing import get_args

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods.diagnostics import assumptions
from xl_reserving.engine.methods.diagnostics.backtest import backtest
from xl_reserving.engine.methods.diagnostics.influence import influence
from xl_reserving.engine.methods.diagnostics.residuals import Direction
from xl_reserving.engine.methods.factors import Links, choose_links
from xl_reserving.engine.methods.mack import mack_model
from xl_reserving.functions.average_cost import COUNTS
from xl_reserving.functions.catalogue import NO_OPTIONS, Example, worksheet
from xl_reserving.functions.common import fit_chain_ladder
from xl_reserving.functions.methods import TRIANGLE, VOLUME, read_case
from xl_reserving.functions.paid_and_incurred import PAIR
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.judgement import read_judgement
from xl_reserving.reading.options import Options
from xl_reserving.reading.options.keys import BadValue, read_choice
from xl_reserving.reading.options.method_keys import DIAGONALS
from xl_reserving.reading.triangles import read_companion, read_triangle
from xl_reserving.reports import diagnostic_tables as tables
from xl_reserving.reports.table import Table


def _links(grid: Grid, options: Options) -> tuple[Triangle, Links]:
    triangle = read_triangle(grid, options)
    return triangle, choose_links(triangle, read_judgement(options, triangle))


@worksheet(Example(TRIANGLE, "No sign", at=(1, -1)))
def DIAG_TESTS(triangle: Grid, options: Options = NO_OPTIONS) -> Table:
    """Mack's tests for calendar-year effects and for correlated factors, a row each."""
    return tables.tests_table(*_links(triangle, options))


@worksheet(Example(TRIANGLE, 1, at=(1, 1)))
def DIAG_CALENDAR(triangle: Grid, options: Options = NO_OPTIONS) -> Table:
    """The calendar-year test by diagonal: how many link ratios lie below and above their medians."""
    data, links = _links(triangle, options)
    return tables.calendar_table(data, assumptions.calendar_test(data, links))


@worksheet(Example(TRIANGLE, 4, at=(1, 1)))
def DIAG_CORRELATION(triangle: Grid, options: Options = NO_OPTIONS) -> Table:
    """The correlation test by step: the rank correlation of each two neighbouring steps' ratios."""
    return tables.correlation_table(assumptions.correlation_test(_links(triangle, options)[1]))


@worksheet(Example(TRIANGLE, -1, at=(1, 4), within=1e-9))
def DIAG_RESIDUALS(triangle: Grid, options: Options = NO_OPTIONS) -> Table:
    """Mack's residuals by origin and step, scaled to variance 1.

    An excluded ratio, and a step's only one, has none.
    """
    return tables.residual_triangle(mack_model(fit_chain_ladder(triangle, options)))


@worksheet(Example(TRIANGLE, 1001 * 1.899454, at=(1, 3), within=5e-4))
def DIAG_RESIDUAL_LIST(triangle: Grid, options: Options = NO_OPTIONS) -> Table:
    """A row for each residual, with its origin, step, calendar period and fitted amount, for plots."""
    return tables.residual_list(mack_model(fit_chain_ladder(triangle, options)))


@worksheet(Example({**TRIANGLE, "by": "calendar"}, 4, at=(-1, 1)))
def DIAG_RESIDUALS_BY(triangle: Grid, by: str, options: Options = NO_OPTIONS) -> Table:
    """The residuals' mean and spread in each origin, step or calendar period.

    A score beyond 2, of either sign, marks a group that the chain ladder does not fit.

    Args:
        by: origin, development or calendar.
    """
    try:
        direction = read_choice(by, get_args(Direction))
    except BadValue as reason:
        raise ReservingError(f"The argument by: {reason}") from None
    return tables.residual_summary(mack_model(fit_chain_ladder(triangle, options)), direction)


@worksheet(Example(VOLUME, 1001 / 4000, at=(1, 1), within=1e-15))
def DIAG_LOSS_RATIOS(triangle: Grid, volume: Grid, options: Options = NO_OPTIONS) -> Table:
    """The triangle of loss ratios: each cumulative amount over its origin's volume."""
    case = read_case(triangle, options, volume)
    if case.inputs.volume is None:
        raise ReservingError("The volume is blank. Give one for each origin, such as the premium.")
    return tables.quotient_table(case.triangle, case.inputs.volume[:, None])


@worksheet(Example(PAIR, 576 / 978, at=(1, 1), within=1e-15), paid="The triangle of payments.")
def DIAG_PAID_TO_INCURRED(paid: Grid, incurred: Grid, options: Options = NO_OPTIONS) -> Table:
    """The triangle of paid over incurred amounts. A drift down a column shows changed case reserving."""
    payments = read_triangle(paid, options)
    incurreds = read_companion(incurred, options, payments, "incurred")
    return tables.quotient_table(payments, incurreds.values)


@worksheet(Example(COUNTS, 1001 / 200, at=(1, 1), within=1e-15))
def DIAG_AVERAGE_COST(triangle: Grid, counts: Grid, options: Options = NO_OPTIONS) -> Table:
    """The triangle of average costs: each cumulative amount over the number of claims."""
    amounts = read_triangle(triangle, options)
    numbers = read_companion(counts, options, amounts, "count")
    return tables.quotient_table(amounts, numbers.values, "number")


@worksheet(Example(TRIANGLE, 3880 / 2873, at=(1, 2)))
def DIAG_INFLUENCE(triangle: Grid, options: Options = NO_OPTIONS) -> Table:
    """How the reserve and its errors change if a link ratio is excluded, the largest change first.

    Of more than 400 ratios, the 400 with the largest influence are listed.
    """
    fit = fit_chain_ladder(triangle, options)
    return tables.influence_table(fit, influence(fit))


@worksheet(Example({**VOLUME, "options": "diagonals=1"}, 1536 + 1007 + 744 + 422, at=(1, 2)))
def DIAG_BACKTEST(
    triangle: Grid,
    options: Options = NO_OPTIONS,
    volume: Grid | None = None,
    prior: Grid | None = None,
    pattern: Grid | None = None,
) -> Table:
    """Remove the last diagonals, predict them by every method, and rank the methods by their misses."""
    case = read_case(triangle, options, volume, prior, pattern)
    return tables.backtest_table(
        backtest(case.triangle, case.judgement, case.inputs, options[DIAGONALS])
    )
