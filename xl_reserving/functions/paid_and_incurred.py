"""Paid and incurred together."""

from xl_reserving.engine.methods.one_triangle.experience import Experience
from xl_reserving.engine.methods.several.constrained import constrained_additive
from xl_reserving.engine.methods.several.munich import munich
from xl_reserving.engine.methods.several.paid_incurred_chain import paid_incurred_chain
from xl_reserving.engine.methods.several.pair import PairedEstimate, both_notes
from xl_reserving.functions.catalogue import NO_OPTIONS, Example, Sample, worksheet
from xl_reserving.functions.common import ByOrigin, by_origin
from xl_reserving.functions.methods import read_together
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.methods import options_beside, read_volume
from xl_reserving.reading.options import Options
from xl_reserving.reading.paid import refuse_mismatch
from xl_reserving.reports import several_tables as tables
from xl_reserving.reports.chain_ladder_tables import cashflow_table
from xl_reserving.reports.method_tables import check_rows
from xl_reserving.reports.table import Table, with_total

PAIR = {"paid": Sample("quarg_mack_paid"), "incurred": Sample("quarg_mack_incurred")}
WITH_VOLUME = {**PAIR, "volume": Sample("quarg_mack_volume")}
HELP = {
    "paid": "The triangle of payments.",
    "options": "The judgement on the paid triangle, and how both are read.",
}
_LAST_SIGMA = "Paid: With fewer than two link ratios, sigma is extrapolated in step 6 (sigma=mack)."


def _pair(paid: Grid, incurred: Grid, options: Options, own: Options) -> list[Experience]:
    pair = read_together(paid, options, (incurred, options_beside(options, own)), holds="incurred")
    mend = "Give the payments first, and then payments plus case reserves"
    refuse_mismatch(pair[0].triangle, pair[1].triangle, options, mend)
    return pair


def _constrained(pair: list[Experience], volume: Grid, options: Options) -> PairedEstimate:
    return constrained_additive(pair[0], pair[1], read_volume(volume, pair[0].triangle, options))


def _data_notes(pair: list[Experience]) -> tuple[str, ...]:
    return both_notes(pair[0].triangle.notes, pair[1].triangle.notes)


@worksheet(Example(PAIR, 7504.58, at=(-2, 3), within=0.005), **HELP)
def MUNICH_TABLE(
    paid: Grid,
    incurred: Grid,
    options: Options = NO_OPTIONS,
    incurred_options: Options = NO_OPTIONS,
) -> Table:
    """The Munich chain ladder: ultimates and reserves from paid and from incurred, drawn together."""
    pair = _pair(paid, incurred, options, incurred_options)
    return tables.pair_table(pair[0].triangle.origins, munich(*pair).estimate)


@worksheet(Example(PAIR, 2026, at=(1, 0)), **HELP)
def MUNICH_CASHFLOW(
    paid: Grid,
    incurred: Grid,
    options: Options = NO_OPTIONS,
    incurred_options: Options = NO_OPTIONS,
) -> Table:
    """The Munich chain ladder's payments by future year, for the reserve from paid and from incurred."""
    pair = _pair(paid, incurred, options, incurred_options)
    return tables.pair_cashflow_table(pair[0].triangle, munich(*pair).estimate)


@worksheet(Example(PAIR, 0.6360215, at=(1, 5), within=5e-8), **HELP)
def MUNICH_FACTORS(
    paid: Grid,
    incurred: Grid,
    options: Options = NO_OPTIONS,
    incurred_options: Options = NO_OPTIONS,
) -> Table:
    """The Munich chain ladder's parameters by step: factors, sigma, rho and lambda."""
    return tables.munich_factor_table(munich(*_pair(paid, incurred, options, incurred_options)))


@worksheet(Example(PAIR, _LAST_SIGMA, at=(-2, 0)), **HELP)
def MUNICH_CHECK(
    paid: Grid,
    incurred: Grid,
    options: Options = NO_OPTIONS,
    incurred_options: Options = NO_OPTIONS,
) -> list[list[str]]:
    """The fallbacks that the Munich chain ladder takes; or why it refuses."""

    def notes() -> tuple[str, ...]:
        pair = _pair(paid, incurred, options, incurred_options)
        return _data_notes(pair) + munich(*pair).estimate.notes

    return check_rows(notes)


@worksheet(Example(PAIR, 7160.71, within=0.005), **HELP)
def PIC_RESERVE(
    paid: Grid,
    incurred: Grid,
    origin: Grid | None = None,
    options: Options = NO_OPTIONS,
    incurred_options: Options = NO_OPTIONS,
) -> ByOrigin:
    """The reserve by the paid-incurred chain: one ultimate from both triangles, less the payments."""
    pair = _pair(paid, incurred, options, incurred_options)
    reserve = paid_incurred_chain(*pair).outstanding.reserve
    return by_origin(with_total(reserve), pair[0].triangle.origins, origin)


@worksheet(Example(PAIR, 7160.71, at=(-1, 4), within=0.005), **HELP)
def PIC_TABLE(
    paid: Grid,
    incurred: Grid,
    options: Options = NO_OPTIONS,
    incurred_options: Options = NO_OPTIONS,
) -> Table:
    """The paid-incurred chain by origin: ultimate, case reserves, IBNR and standard error."""
    pair = _pair(paid, incurred, options, incurred_options)
    return tables.chain_table(pair[0].triangle.origins, paid_incurred_chain(*pair))


@worksheet(Example(PAIR, 2026, at=(1, 0)), **HELP)
def PIC_CASHFLOW(
    paid: Grid,
    incurred: Grid,
    options: Options = NO_OPTIONS,
    incurred_options: Options = NO_OPTIONS,
) -> Table:
    """The paid-incurred chain's reserve by future year, paid in step with the paid chain ladder."""
    pair = _pair(paid, incurred, options, incurred_options)
    return cashflow_table(pair[0].triangle, paid_incurred_chain(*pair).outstanding.cashflow)


@worksheet(Example(PAIR, _LAST_SIGMA.replace("sigma is", "the variance is"), at=(-3, 0)), **HELP)
def PIC_CHECK(
    paid: Grid,
    incurred: Grid,
    options: Options = NO_OPTIONS,
    incurred_options: Options = NO_OPTIONS,
) -> list[list[str]]:
    """The fallbacks that the paid-incurred chain takes; or why it refuses."""

    def notes() -> tuple[str, ...]:
        pair = _pair(paid, incurred, options, incurred_options)
        return _data_notes(pair) + paid_incurred_chain(*pair).notes

    return check_rows(notes)


@worksheet(Example(WITH_VOLUME, 6604.07, at=(-1, 6), within=0.005), **HELP)
def CONSTRAINED_TABLE(
    paid: Grid,
    incurred: Grid,
    volume: Grid,
    options: Options = NO_OPTIONS,
    incurred_options: Options = NO_OPTIONS,
) -> Table:
    """The additive method on paid and incurred, constrained to one expected loss ratio; with errors."""
    pair = _pair(paid, incurred, options, incurred_options)
    return tables.pair_table(pair[0].triangle.origins, _constrained(pair, volume, options))


@worksheet(Example(WITH_VOLUME, 2026, at=(1, 0)), **HELP)
def CONSTRAINED_CASHFLOW(
    paid: Grid,
    incurred: Grid,
    volume: Grid,
    options: Options = NO_OPTIONS,
    incurred_options: Options = NO_OPTIONS,
) -> Table:
    """The constrained additive model's payments by future year, from paid and from incurred."""
    pair = _pair(paid, incurred, options, incurred_options)
    return tables.pair_cashflow_table(pair[0].triangle, _constrained(pair, volume, options))


@worksheet(
    Example(
        WITH_VOLUME,
        "Paid: With fewer than two increments, the variance is extrapolated at development 84 (sigma=mack).",
        at=(-2, 0),
    ),
    **HELP,
)
def CONSTRAINED_CHECK(
    paid: Grid,
    incurred: Grid,
    volume: Grid,
    options: Options = NO_OPTIONS,
    incurred_options: Options = NO_OPTIONS,
) -> list[list[str]]:
    """The fallbacks that the constrained additive model takes; or why it refuses."""

    def notes() -> tuple[str, ...]:
        pair = _pair(paid, incurred, options, incurred_options)
        return _data_notes(pair) + _constrained(pair, volume, options).notes

    return check_rows(notes)
