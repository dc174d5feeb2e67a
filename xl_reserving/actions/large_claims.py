"""Large claims and an event: a filled template to its results workbook, and a new template."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path, PurePath

from xl_reserving import functions
from xl_reserving.actions.cells import constants
from xl_reserving.actions.outcome import Outcome
from xl_reserving.actions.stamp import fingerprint
from xl_reserving.actions.triangle_inputs import from_corner
from xl_reserving.actions.triangle_review import finite
from xl_reserving.engine.core import context
from xl_reserving.engine.core.distribution import require_paths_for
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.large_claims.backtest import backtest
from xl_reserving.engine.large_claims.estimate import Estimate
from xl_reserving.engine.large_claims.independence import SIGNIFICANCE, dependences
from xl_reserving.engine.large_claims.notes import model_notes
from xl_reserving.engine.large_claims.pricing import quotes
from xl_reserving.engine.large_claims.sensitivity import sensitivities
from xl_reserving.engine.large_claims.split import attritional
from xl_reserving.engine.large_claims.thresholds import exceedances
from xl_reserving.functions.large_claims_help import spread_of
from xl_reserving.functions.large_claims_split import combine, read_whole
from xl_reserving.layouts import large_claims as layout
from xl_reserving.reading.book import Book
from xl_reserving.reading.files import read_range
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.large_claims.events import read_event, read_quick_estimates
from xl_reserving.reading.options import Options, read_options
from xl_reserving.reading.options import large_claims_keys as keys
from xl_reserving.reading.options.simulation_keys import BINS, HORIZON, LEVEL
from xl_reserving.reports.large_claims import checks, estimates, events
from xl_reserving.reports.large_claims.results import Review, results_workbook, summary_table
from xl_reserving.reports.large_claims.template import large_claims_template
from xl_reserving.reports.large_claims.template_inputs import SHEETS
from xl_reserving.reports.simulation_tables import histogram_table
from xl_reserving.reports.table import Table
from xl_reserving.resources import EXAMPLES

_OTHER_PRIORITIES = (0.75, 1.0, 1.5, 2.0, 3.0)  # Times the lowest, unless some are asked for.


def new(target: Path) -> None:
    examples = {name: constants(_example(name)) for name in layout.EXAMPLES}
    large_claims_template(functions, examples).save(target)


def run(book: Book, target: Path, options: Options) -> Outcome:
    """Bad input is refused. A check that cannot be made is left out, with a warning."""
    grids = {name: grid for name in layout.EXAMPLES if (grid := _table(book, name))}
    if layout.CLAIMS not in grids and layout.POLICIES not in grids:
        raise ReservingError(
            f"{book.name} holds neither claims nor policies. Paste them in, and save."
        )
    title = book.named(layout.TITLE).rows[0][0]
    review = Review(
        f"{title:.15g}" if isinstance(title, float) else str(title or PurePath(book.name).stem)
    )
    review.warnings += _left_over(grids)
    review.given = {name: constants(grid) for name, grid in grids.items()}
    stamp = [("Input", book.name), ("Input SHA-256", fingerprint(*grids.values()))]
    with finite():
        if layout.POLICIES in grids:
            own = read_options(book.named(layout.EVENT_OPTIONS)) | options
            curves = grids.get(layout.CURVES) or book.named(layout.CURVES)
            event = read_event(grids[layout.POLICIES], curves, own)
            review.tables["policies"] = events.policy_table(event)
            review.tables["estimates"] = events.estimate_table(event, read_quick_estimates(own))
            stamp.append(("Event options", str(own) or "None"))
        if layout.CLAIMS in grids:
            own = read_options(book.named(layout.OPTIONS)) | options
            further = map(grids.get, layout.FURTHER)
            result = spread_of(grids[layout.CLAIMS], grids.get(layout.TREATIES), own, *further)
            _review_claims(review, result, own)
            if layout.TRIANGLE in grids:
                _review_attritional(review, result, grids[layout.TRIANGLE], own)
            sampling = result.sampling
            stamp += [
                ("Options", str(own)),
                ("Paths", str(sampling.paths)),
                ("Seed", str(sampling.stream.seed)),
            ]
        review.stamp = stamp
        document = results_workbook(review)
    document.save(target)
    return Outcome(target, summary_table(review), tuple(review.warnings))


def _review_claims(review: Review, result: Estimate, options: Options) -> None:
    model, case, sampling = result.model, result.case, result.sampling
    basis, horizon, level = options[keys.BASIS], options[HORIZON], options[LEVEL]
    loadings, years = (
        (options[keys.SD_LOADING], options[keys.COST_LOADING]),
        options[keys.BACKTEST_YEARS],
    )
    require_paths_for(level, sampling.paths)
    review.scope, review.basis = f"At the end of {case.valuation}: {case.scope}", basis
    for note in model_notes(model):
        (review.warnings if note.warning else review.notes).append(note.text)
    tests = dependences(model)
    review.warnings += [test.meaning for test in tests if test.p_value < SIGNIFICANCE]
    review.tables |= {
        "origins": estimates.origin_table(result),
        "claims": estimates.dearest_first(estimates.claim_table(result)),
        "flows": estimates.cashflow_table(result),
        "quantiles": estimates.quantile_table(result),
        "risk": estimates.risk_table(result, basis, level),
        "histogram": histogram_table(result.distribution(basis, horizon), options[BINS]),
        "convergence": checks.convergence_table(result),
        "pools": checks.pool_table(model),
        "independence": checks.independence_table(case, tests),
    }
    if case.exposure:
        review.tables["late"] = checks.late_table(model)
    if case.programme.layers or case.programme.quota_shares:
        review.tables["layers"] = estimates.layer_table(result, level)
    else:
        review.warnings.append("There are no treaties, so nothing is ceded.")
    _attempt(
        review,
        "thresholds",
        lambda: checks.threshold_table(exceedances(case.claims, case.valuation)),
    )
    _attempt(review, "backtest", lambda: checks.backtest_table(case, backtest(case, years)))
    _attempt(
        review,
        "sensitivity",
        lambda: checks.sensitivity_table(case, sensitivities(model, sampling)),
    )
    if placed := [layer for layer in case.programme.layers if layer.share]:
        lowest = min(x.priority for x in placed if x.last == max(layer.last for layer in placed))
        around = tuple(
            p for f in _OTHER_PRIORITIES if (p := f * lowest) >= case.assumptions.threshold
        )
        priorities = options[keys.PRICE_PRIORITIES] or around
        _attempt(
            review,
            "prices",
            lambda: checks.price_table(quotes(model, sampling, priorities), *loadings),
        )


def _review_attritional(review: Review, result: Estimate, grid: Grid, options: Options) -> None:
    whole = read_whole(grid, options)
    rest = attritional(result.case, whole, options[keys.SPLIT_AMOUNTS] == "incurred")
    review.tables["attritional"] = estimates.triangle_table(rest, rest.values)

    def table() -> Table:
        parts, notes = combine(result, whole, options)
        review.notes += [f"Attritional triangle: {note}" for note in notes]
        return estimates.combined_table(result.case, parts, options[keys.BASIS], options[LEVEL])

    review.warnings += [f"Paid triangle: {note}" for note in whole.notes]
    _attempt(review, "combined", table)


def _attempt(review: Review, name: str, make: Callable[[], Table]) -> None:
    context.report(name.capitalize())
    try:
        with finite():
            review.tables[name] = make()
    except ReservingError as refusal:
        review.warnings.append(f"The table '{name}' is left out. {refusal}")


def _table(book: Book, name: str) -> Grid | None:
    """Without its blank margins; None if it has at most its headers."""
    grid = from_corner(book, name)
    filled = [r for r, row in enumerate(grid.rows) if any(cell is not None for cell in row)]
    if len(filled) < 2:
        return None
    rows = grid.rows[: filled[-1] + 1]
    width = max(c for c in range(grid.width) if any(row[c] is not None for row in rows)) + 1
    return replace(grid, rows=[row[:width] for row in rows], name=f"the sheet {grid.sheet}")


@cache
def _example(name: str) -> Grid:
    return read_range(EXAMPLES / f"{layout.EXAMPLES[name]}.csv")


def _left_over(grids: Mapping[str, Grid]) -> list[str]:
    def is_example(name: str) -> bool:
        given, example = (replace(g, rows=g.rows[1:]) for g in (grids[name], _example(name)))
        return fingerprint(given) == fingerprint(example)

    return [
        f"The sheet {SHEETS[name].tab} still holds the example. Replace it, or clear it."
        for name, own in layout.GOES_WITH.items()
        if name in grids and own in grids and is_example(name) and not is_example(own)
    ]
