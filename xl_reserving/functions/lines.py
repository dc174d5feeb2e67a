"""Several lines of business together."""

from dataclasses import dataclass, replace

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods.one_triangle.experience import Experience
from xl_reserving.engine.methods.one_triangle.methods import Outcome
from xl_reserving.engine.methods.payout import Outstanding, payout_of
from xl_reserving.engine.methods.several.lines import (
    JointMethod,
    Portfolio,
    jointly,
    separately,
    summed,
)
from xl_reserving.functions.catalogue import NO_OPTIONS, Example, Sample, worksheet
from xl_reserving.functions.methods import read_together
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.lines import read_joint_method, read_line_options, read_volumes
from xl_reserving.reading.options import Options
from xl_reserving.reading.options.method_keys import JOINT_ORIGINS
from xl_reserving.reading.paid import read_paid
from xl_reserving.reports import several_tables as tables
from xl_reserving.reports.chain_ladder_tables import cashflow_table
from xl_reserving.reports.method_tables import check_rows
from xl_reserving.reports.table import Table

TWO_LINES = {"first": Sample("short_tail"), "second": Sample("long_tail")}
HELP = {
    "method": "chain_ladder or additive, estimated jointly; or braun, for the separate chain "
    "ladders with their correlation in the error.",
    "first": "The first line's triangle.",
    "second": "The second line's triangle, with the same origins and columns.",
    "options": "The options that all lines share.",
    "line_options": "A row or column with a cell of option text for each line, which overrides the shared options.",
    "volumes": "For additive: a column of volumes for each line, with or without the origins before them.",
    "third": "A third line's triangle.",
    "fourth": "A fourth line's triangle.",
    "paid": "If the triangles are incurred: the paid triangle of all lines together. The "
    "portfolio's reserve is then ultimate less paid.",
}


@dataclass(frozen=True, eq=False)
class _Lines:
    method: JointMethod
    lines: list[Experience]
    volumes: list[Floats]
    fewest: int | None
    paid: Triangle | None

    @property
    def triangle(self) -> Triangle:
        return self.lines[0].triangle

    @cached_property
    def portfolio(self) -> Portfolio:
        return jointly(self.method, self.lines, self.volumes, self.fewest)

    @property
    def outstanding(self) -> Outstanding:
        projection = self.portfolio.projection
        if self.paid is None:
            return Outstanding(projection)
        return Outstanding(
            projection, payout_of(self.paid, projection.ultimate, self.lines[0].judgement)
        )

    @property
    def of_sum(self) -> Outcome:
        try:
            volume = np.sum(self.volumes, axis=0) if self.volumes else None
            return separately(self.method, summed(self.lines), volume)
        except ReservingError as refusal:
            return refusal


def _read(
    method: str,
    triangles: list[Grid | None],
    options: Options,
    line_options: Grid | None,
    volumes: Grid | None,
    paid: Grid | None,
) -> _Lines:
    name = read_joint_method(method)
    grids = [grid for grid in triangles if grid is not None]
    first, *others = zip(grids, read_line_options(line_options, options, len(grids)), strict=True)
    lines = read_together(*first, *others)
    triangle = lines[0].triangle
    total = replace(triangle, values=np.sum([line.triangle.values for line in lines], axis=0))
    return _Lines(
        name,
        lines,
        read_volumes(volumes, triangle, options, len(lines)) if name == "additive" else [],
        options[JOINT_ORIGINS],
        read_paid(paid, options, total),
    )


@worksheet(
    Example({"method": "braun", **TWO_LINES}, 6047063.8 + 646494.0, at=(-1, 4), within=0.1), **HELP
)
def MULTI_TABLE(
    method: str,
    first: Grid,
    second: Grid,
    options: Options = NO_OPTIONS,
    line_options: Grid | None = None,
    volumes: Grid | None = None,
    third: Grid | None = None,
    fourth: Grid | None = None,
    paid: Grid | None = None,
) -> Table:
    """The portfolio's reserve and error by origin, with the lines' correlation; then each line's."""
    book = _read(method, [first, second, third, fourth], options, line_options, volumes, paid)
    return tables.portfolio_table(book.triangle.origins, book.portfolio, book.outstanding)


@worksheet(
    Example(
        {"method": "braun", **TWO_LINES}, (462960.1**2 + 31344.8**2) ** 0.5, at=(-2, 2), within=0.1
    ),
    **HELP,
)
def MULTI_COMPARE(
    method: str,
    first: Grid,
    second: Grid,
    options: Options = NO_OPTIONS,
    line_options: Grid | None = None,
    volumes: Grid | None = None,
    third: Grid | None = None,
    fourth: Grid | None = None,
    paid: Grid | None = None,
) -> Table:
    """The joint reserve, the sum of the lines' reserves and the reserve of their sum, with their errors."""
    book = _read(method, [first, second, third, fourth], options, line_options, volumes, paid)
    own: list[Floats | None] = [*book.volumes] or [None] * len(book.lines)
    alone = [separately(book.method, line, v) for line, v in zip(book.lines, own, strict=True)]
    return tables.aggregation_table(book.portfolio, alone, book.of_sum, book.paid)


@worksheet(Example({"method": "braun", **TWO_LINES}, 2026, at=(1, 0)), **HELP)
def MULTI_CASHFLOW(
    method: str,
    first: Grid,
    second: Grid,
    options: Options = NO_OPTIONS,
    line_options: Grid | None = None,
    volumes: Grid | None = None,
    third: Grid | None = None,
    fourth: Grid | None = None,
    paid: Grid | None = None,
) -> Table:
    """The portfolio's expected payments, one row for each future year."""
    book = _read(method, [first, second, third, fourth], options, line_options, volumes, paid)
    return cashflow_table(book.triangle, book.outstanding.cashflow)


@worksheet(Example({"method": "braun", **TWO_LINES}, 1.4925, at=(1, 1), within=5e-5), **HELP)
def MULTI_FACTORS(
    method: str,
    first: Grid,
    second: Grid,
    options: Options = NO_OPTIONS,
    line_options: Grid | None = None,
    volumes: Grid | None = None,
    third: Grid | None = None,
    fourth: Grid | None = None,
) -> Table:
    """Each line's factors or additive rates, and the correlations of the lines, by step."""
    book = _read(method, [first, second, third, fourth], options, line_options, volumes, None)
    return tables.joint_factor_table(book.triangle, book.portfolio, book.method == "additive")


@worksheet(
    Example(
        {"method": "braun", **TWO_LINES},
        "Line 1: With fewer than two link ratios, sigma is extrapolated in step 9 (sigma=mack).",
    ),
    **HELP,
)
def MULTI_CHECK(
    method: str,
    first: Grid,
    second: Grid,
    options: Options = NO_OPTIONS,
    line_options: Grid | None = None,
    volumes: Grid | None = None,
    third: Grid | None = None,
    fourth: Grid | None = None,
    paid: Grid | None = None,
) -> list[list[str]]:
    """The fallbacks of a multivariate method, such as steps taken as uncorrelated; or why it refuses."""

    def notes() -> list[str]:
        book = _read(method, [first, second, third, fourth], options, line_options, volumes, paid)
        _ = book.outstanding
        data = [
            f"Line {k + 1}: {n}" for k, line in enumerate(book.lines) for n in line.triangle.notes
        ]
        return [*data, *book.portfolio.notes]

    return check_rows(notes)
