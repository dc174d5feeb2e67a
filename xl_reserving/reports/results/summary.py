"""The front page, and the summary that the command line prints."""

from collections.abc import Sequence

import numpy as np

from xl_reserving.engine.core.arrays import ratio
from xl_reserving.reports.chain_ladder_tables import reserve_table
from xl_reserving.reports.results.review import HORIZONS, Errors, Review, Simulated
from xl_reserving.reports.table import Column, Table, Value, percent, plain
from xl_reserving.reports.workbook import Chart, Figure, Sheet

_MOST_ORIGINS = 12
_MOST_WARNINGS = 3
_LONGEST_OPTIONS = 220
_CALIBRATED = (
    "\nThe calibrated model allows for risks that the classical ones leave out, and its mean "
    "follows the recent link ratios."
)


def write_summary(sheet: Sheet, review: Review, charts: Sequence[Chart]) -> None:
    sheet.page.one_page = True
    for refusal in review.missing:
        sheet.alert(refusal)
    sheet.figures(*_figures(review))
    for sentence in _in_words(review):
        sheet.text(sentence)
    sheet.skip(8)
    sheet.charts(*charts, height=280)
    sheet.table(_by_origin(review), "By origin")
    if review.simulations:
        other = review.other_method
        sheet.table(
            _ranges(review),
            "The range of outcomes" + (f": {other.method_title}" if other else ""),
            "Ultimate: all outstanding payments. One-year: next year's payments plus the reserve "
            "at its end." + _CALIBRATED * (len(review.simulations) > 1),
        )
    notes = [note for note in review.warnings if note not in review.missing]
    if notes:
        more = len(notes) - _MOST_WARNINGS
        sheet.heading("To note")
        sheet.bullets(
            notes[:_MOST_WARNINGS] + [f"The sheet Checks lists {more} more."] * (more > 0)
        )


def summary_table(review: Review) -> Table:
    """The totals, each simulated one with its Monte Carlo error."""
    projection, level = review.outstanding.projection, percent(review.level)
    rows: list[tuple[str, float, float | None]] = [
        ("Latest", projection.latest.sum(), None),
        ("Ultimate", projection.ultimate.sum(), None),
        ("Chain-ladder reserve", review.reserve, None),
    ]
    if review.outstanding.payout:
        rows.append(("  of which case reserves", review.outstanding.case_reserves.sum(), None))
        rows.append(("  of which IBNR", projection.reserve.sum(), None))
    if review.selected:
        rows.append(("Selected reserve", review.selected.outstanding.reserve.sum(), None))
    if isinstance(review.errors, Errors):
        rows.append(("Mack standard error", review.errors.mack.se[-1], None))
        rows.append(("One-year standard error", review.errors.yearly[0].se[-1], None))
    if other := review.other_method:
        rows.append((f"{other.method_title} reserve, simulated below", other.reserve, None))
    for run in review.simulations:
        model = "" if run is review.simulated else f", {run.title.lower()}"
        for horizon, name in HORIZONS.items():
            value, error = run.totals[horizon].quantile(review.level)
            rows.append((f"{name} {level} quantile{model}", value, error))
            if run is review.simulated:
                rows.append((f"{name} {level} TVaR", *run.totals[horizon].tvar(review.level)))
                rows.append((f"{name} risk capital", value - run.reserve, error))
    names, values, errors = zip(*rows, strict=True)
    columns = [Column("Figure", names, "text"), Column("Amount", values)]
    return Table(columns + [Column("Monte Carlo error", errors)] * bool(review.simulations))


def _figures(review: Review) -> list[Figure]:
    def share(amount: float) -> str:
        whole = "chain ladder's" if review.selected or review.other_method else "reserve"
        return f"{amount / abs(review.reserve):.1%} of the {whole}" if review.reserve else ""

    basis = "ultimate less paid" if review.outstanding.payout else "ultimate less latest"
    first = Figure("Chain-ladder reserve", review.reserve, note=basis)
    if review.selected:
        chosen = float(review.selected.outstanding.reserve.sum())
        first = Figure("Selected reserve", chosen, note=f"chain ladder: {_amount(review.reserve)}")
    labels = ["Mack standard error", "One-year standard error", "One-year risk capital"]
    figures = [Figure(label, "n/a") for label in labels]
    if isinstance(review.errors, Errors):
        for place, error in enumerate([review.errors.mack, review.errors.yearly[0]]):
            se = float(error.se[-1])
            figures[place] = Figure(labels[place], se, note=share(se))
    if isinstance(run := review.simulated, Simulated):
        beside, level = review.beside, review.level
        note = f"{percent(level)} quantile less reserve"
        if review.other_method:
            note += f"\n{run.method_title}"
        elif isinstance(beside, Simulated):
            note += f"\n{beside.title}: {_amount(beside.capital('one_year', level))}"
        figures[2] = Figure(labels[2], run.capital("one_year", level), note=note)
    return [first, *figures]


def _in_words(review: Review) -> list[str]:
    outstanding = review.outstanding
    first = f"The chain ladder expects {_amount(review.reserve)} still to come"
    next_year = outstanding.cashflow[:, 0].sum()
    if review.reserve and 0 < next_year / review.reserve <= 1:
        first += f", {next_year / review.reserve:.0%} of it in the next twelve months"
    sentences = [first + "."]
    if outstanding.payout:
        case, ibnr = outstanding.case_reserves.sum(), outstanding.projection.reserve.sum()
        sentences.append(f"Case reserves are {_amount(case)} of that, and IBNR {_amount(ibnr)}.")
    if other := review.other_method:
        sentences.append(
            f"The simulation is of {other.method_title}, whose reserve is {_amount(other.reserve)}."
        )
    for run in review.simulations:
        low, high = (_amount(run.totals["ultimate"].quantile(p).value) for p in (0.05, 0.95))
        if low != high and run is review.simulated:
            sentences.append(f"Nine in ten simulated outcomes lie between {low} and {high}.")
        elif low != high and run.settings.model == "calibrated":
            sentences.append(f"The calibrated model puts that range at {low} to {high}.")
    if review.selected:
        sentences.append("The selection among the methods is on the sheet Methods.")
    if review.other_method:
        sentences.append("The standard errors and the figures by origin are the chain ladder's.")
    elif review.selected:
        sentences.append(
            "All errors, ranges, charts and tables on this page are the chain ladder's."
        )
    options = review.options
    if len(options) > _LONGEST_OPTIONS:
        options = options[:_LONGEST_OPTIONS].rpartition(" ")[0] + " … (in full on the sheet About)"
    return [" ".join(sentences), *[f"Options: {options}"] * bool(options)]


def _amount(value: float) -> str:
    """For running text, and without a separator that could be taken for a decimal one."""
    for unit, word in [(1e9, "billion"), (1e6, "million")]:
        if abs(value) >= unit:
            return f"{value / unit:.2f}\xa0{word}"
    if abs(value) >= 1000:
        return f"{value:,.0f}".replace(",", "\xa0")
    return f"{value:z.2f}"


def _by_origin(review: Review) -> Table:
    """The newest origins; the older ones share a row, without errors, as those do not add up."""
    origins = review.fit.triangle.origins
    full = reserve_table(origins, review.outstanding)
    columns = list(full.columns[:5])
    se = one_year = np.full(len(origins) + 1, np.nan)
    if isinstance(review.errors, Errors):
        se, one_year = review.errors.mack.se, review.errors.yearly[0].se
    columns += [
        Column("Mack SE", se),
        Column("CV", ratio(se, np.abs(np.array(full["Reserve"].values))), "percent"),
        Column("One-year SE", one_year),
    ]
    older = len(origins) - _MOST_ORIGINS + 1
    if older < 2:
        return Table(columns)
    sums = {
        h: float(np.sum(np.array(full[h].values)[:older]))
        for h in ("Latest", "Ultimate", "Reserve")
    }
    developed = plain(ratio(sums["Latest"], sums["Ultimate"]))
    row: dict[str, Value] = {"Origin": f"Before {origins[older]}", "Developed": developed, **sums}
    return Table(
        [Column(c.header, [row.get(c.header), *c.values[older:]], c.kind) for c in columns]
    )


def _ranges(review: Review) -> Table:
    rows = [
        (name, run.title, run.totals[horizon])
        for horizon, name in HORIZONS.items()
        for run in review.simulations
    ]
    totals, level = [total for _, _, total in rows], review.level
    quantiles = np.array([total.quantile(level).value for total in totals])
    return Table(
        [
            Column("Horizon", [name for name, _, _ in rows], "text"),
            Column("Model", [title for _, title, _ in rows], "text"),
            Column("Mean", [total.mean.value for total in totals]),
            Column("SD", [total.sd.value for total in totals]),
            Column("75%", [total.quantile(0.75).value for total in totals]),
            Column(percent(level), quantiles),
            Column(f"TVaR {percent(level)}", [total.tvar(level).value for total in totals]),
            Column("Risk capital", quantiles - review.simulations[0].reserve),
        ]
    )
