"""Bornhuetter-Ferguson, Cape Cod and the other methods."""

from dataclasses import dataclass, replace

from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.core.projection import Projection
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods.judgement import Judgement
from xl_reserving.engine.methods.one_triangle import methods
from xl_reserving.engine.methods.one_triangle.estimate import Estimate
from xl_reserving.engine.methods.one_triangle.experience import Experience
from xl_reserving.engine.methods.one_triangle.inputs import Inputs
from xl_reserving.engine.methods.payout import Outstanding, payout_of
from xl_reserving.functions.catalogue import NO_OPTIONS, Example, Sample, worksheet
from xl_reserving.functions.common import ByOrigin, by_origin
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.judgement import read_judgement
from xl_reserving.reading.methods import read_inputs, read_method
from xl_reserving.reading.options import Options
from xl_reserving.reading.paid import read_paid
from xl_reserving.reading.triangles import read_companion, read_triangle
from xl_reserving.reading.triangles.records.fields import Built
from xl_reserving.reports import method_tables as tables
from xl_reserving.reports.chain_ladder_tables import cashflow_table
from xl_reserving.reports.table import Table, with_total

TRIANGLE = {"triangle": Sample("handbook")}
VOLUME = {**TRIANGLE, "volume": Sample("handbook_volume")}
PRIOR = {**TRIANGLE, "prior": Sample("handbook_prior"), "pattern": Sample("handbook_pattern")}


@dataclass(frozen=True, eq=False)
class Case:
    """The arguments that this family's functions share, read."""

    triangle: Triangle
    judgement: Judgement
    inputs: Inputs
    paid: Triangle | None

    def estimate(self, method: str) -> Estimate:
        return methods.estimate(read_method(method), self.triangle, self.judgement, self.inputs)

    @cached_property
    def outcomes(self) -> dict[str, methods.Outcome]:
        return methods.compare(self.triangle, self.judgement, self.inputs)

    def settle(self, projection: Projection) -> Outstanding:
        if self.paid is None:
            return Outstanding(projection)
        return Outstanding(projection, payout_of(self.paid, projection.ultimate, self.judgement))

    def reserve(self, projection: Projection, origin: Grid | None) -> ByOrigin:
        return by_origin(with_total(self.settle(projection).reserve), self.triangle.origins, origin)


def read_together(
    first: Grid, options: Options, *others: tuple[Grid, Options], holds: Built | None = None
) -> list[Experience]:
    """Triangles of one shape, each under its own judgement."""
    triangle = read_triangle(first, options)
    together = [Experience(triangle, read_judgement(options, triangle))]
    for grid, own in others:
        companion = read_companion(grid, own, triangle, holds)
        together.append(Experience(companion, read_judgement(own, companion)))
    return together


def read_case(
    grid: Grid,
    options: Options,
    volume: Grid | None = None,
    prior: Grid | None = None,
    pattern: Grid | None = None,
    paid: Grid | None = None,
) -> Case:
    triangle = read_triangle(grid, options)
    return Case(
        triangle,
        read_judgement(options, triangle),
        read_inputs(triangle, options, volume, prior, pattern),
        read_paid(paid, options, triangle),
    )


@worksheet(Example(PRIOR, 10139.03, within=0.005))
def BF_RESERVE(
    triangle: Grid,
    prior: Grid,
    origin: Grid | None = None,
    options: Options = NO_OPTIONS,
    pattern: Grid | None = None,
    paid: Grid | None = None,
) -> ByOrigin:
    """The Bornhuetter-Ferguson reserve: the prior ultimate times the share still to develop.

    Args:
        prior: The ultimate amount expected beforehand, for each origin. With the option
            loss_ratio, give the volume here instead.
    """
    case = read_case(triangle, options, None, prior, pattern, paid)
    if case.inputs.loss_ratio is not None:
        case = replace(case, inputs=replace(case.inputs, volume=case.inputs.prior, prior=None))
    return case.reserve(case.estimate("bf").projection, origin)


@worksheet(Example(VOLUME, 10709.07, within=0.005))
def CAPECOD_RESERVE(
    triangle: Grid,
    volume: Grid,
    origin: Grid | None = None,
    options: Options = NO_OPTIONS,
    pattern: Grid | None = None,
    paid: Grid | None = None,
) -> ByOrigin:
    """The Cape Cod reserve: Bornhuetter-Ferguson with a loss ratio estimated from the triangle."""
    case = read_case(triangle, options, volume, None, pattern, paid)
    return case.reserve(case.estimate("cape_cod").projection, origin)


@worksheet(Example({"method": "additive", **VOLUME}, 10668.41, within=0.005))
def METHOD_RESERVE(
    method: str,
    triangle: Grid,
    origin: Grid | None = None,
    options: Options = NO_OPTIONS,
    volume: Grid | None = None,
    prior: Grid | None = None,
    pattern: Grid | None = None,
    paid: Grid | None = None,
) -> ByOrigin:
    """The reserve by any one-triangle method. Exclusions, selected factors and the tail carry over."""
    case = read_case(triangle, options, volume, prior, pattern, paid)
    return case.reserve(case.estimate(method).projection, origin)


@worksheet(Example({"method": "benktander", **PRIOR}, 10251.10, at=(-1, 4), within=0.005))
def METHOD_TABLE(
    method: str,
    triangle: Grid,
    options: Options = NO_OPTIONS,
    volume: Grid | None = None,
    prior: Grid | None = None,
    pattern: Grid | None = None,
    paid: Grid | None = None,
) -> Table:
    """Ultimate and reserve by origin, with the prior and the standard error where the method has them."""
    case = read_case(triangle, options, volume, prior, pattern, paid)
    estimate = case.estimate(method)
    return tables.method_table(case.triangle.origins, estimate, case.settle(estimate.projection))


@worksheet(Example({"method": "panning", **TRIANGLE}, 4281.97, at=(1, 1), within=0.005))
def METHOD_CASHFLOW(
    method: str,
    triangle: Grid,
    options: Options = NO_OPTIONS,
    volume: Grid | None = None,
    prior: Grid | None = None,
    pattern: Grid | None = None,
    paid: Grid | None = None,
) -> Table:
    """A method's expected payments, one row for each future year. They sum to its reserve."""
    case = read_case(triangle, options, volume, prior, pattern, paid)
    return cashflow_table(case.triangle, case.settle(case.estimate(method).projection).cashflow)


@worksheet(Example({"method": "bf", **PRIOR}, "Nothing to report."))
def METHOD_CHECK(
    method: str,
    triangle: Grid,
    options: Options = NO_OPTIONS,
    volume: Grid | None = None,
    prior: Grid | None = None,
    pattern: Grid | None = None,
    paid: Grid | None = None,
) -> list[list[str]]:
    """The fallbacks that a method takes and what else to know before signing; or why it refuses."""

    def notes() -> tuple[str, ...]:
        case = read_case(triangle, options, volume, prior, pattern, paid)
        estimate = case.estimate(method)
        case.settle(estimate.projection)
        unused = methods.passed_over(read_method(method), case.judgement, case.inputs)
        return case.triangle.notes + estimate.all_notes + unused

    return tables.check_rows(notes)


@worksheet(Example(VOLUME, 10709.07, at=(5, 2), within=0.005))
def METHOD_COMPARE(
    triangle: Grid,
    options: Options = NO_OPTIONS,
    volume: Grid | None = None,
    prior: Grid | None = None,
    pattern: Grid | None = None,
    paid: Grid | None = None,
) -> Table:
    """All one-triangle methods side by side, a row each. One that gives no reserve shows its reason."""
    case = read_case(triangle, options, volume, prior, pattern, paid)
    return tables.comparison_table(case.outcomes, case.settle)


@worksheet(Example(VOLUME, 1889 + 5291.09, at=(-2, 6), within=0.005))
def METHOD_ULTIMATES(
    triangle: Grid,
    options: Options = NO_OPTIONS,
    volume: Grid | None = None,
    prior: Grid | None = None,
    pattern: Grid | None = None,
) -> Table:
    """The ultimates by origin, in a column for each method. A method that refuses stays blank."""
    case = read_case(triangle, options, volume, prior, pattern)
    return tables.side_by_side(case.triangle.origins, case.outcomes, lambda p: p.ultimate)


@worksheet(Example({**VOLUME, **PRIOR}, 10725.90, at=(3, 3), within=0.005))
def BF_COMPARE(
    triangle: Grid,
    options: Options = NO_OPTIONS,
    volume: Grid | None = None,
    prior: Grid | None = None,
    pattern: Grid | None = None,
    paid: Grid | None = None,
) -> Table:
    """The Bornhuetter-Ferguson principle: the reserve from every pattern with every prior."""
    case = read_case(triangle, options, volume, prior, pattern, paid)
    outcomes = methods.combinations(case.triangle, case.judgement, case.inputs)
    return tables.combination_table(outcomes, case.settle)
