"""Works out all that the results workbook shows, through the steps that the formulas take too."""

import platform
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import TypeVar

import numpy as np

from xl_reserving.actions.cells import constants
from xl_reserving.actions.stamp import fingerprint
from xl_reserving.actions.triangle_inputs import TriangleInputs
from xl_reserving.engine.core import context
from xl_reserving.engine.core.distribution import require_paths_for
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.methods.cdr import yearly_errors
from xl_reserving.engine.methods.chain_ladder import ChainLadder, chain_ladder
from xl_reserving.engine.methods.diagnostics.backtest import backtest
from xl_reserving.engine.methods.diagnostics.influence import influence
from xl_reserving.engine.methods.mack import mack_error, mack_model
from xl_reserving.engine.methods.one_triangle.methods import METHODS
from xl_reserving.engine.simulation import summary
from xl_reserving.engine.simulation.by_method import simulate_by
from xl_reserving.engine.simulation.settings import Method, Settings
from xl_reserving.functions.methods import Case, read_case
from xl_reserving.functions.selection import selection_of
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.options import Options, simulation_keys
from xl_reserving.reading.options.method_keys import DIAGONALS
from xl_reserving.reading.triangles.result import ReadTriangle
from xl_reserving.reports import diagnostic_tables, method_tables, simulation_tables
from xl_reserving.reports.results.review import (
    HORIZONS,
    MODELS,
    Compared,
    Errors,
    Given,
    Review,
    Selected,
    Simulated,
)
from xl_reserving.reports.table import Table

T = TypeVar("T")


@contextmanager
def finite() -> Iterator[None]:
    """An overflow or 0/0 is refused, as in a formula; it would else travel on as a blank."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
            yield
    except (FloatingPointError, OverflowError) as error:
        raise ReservingError(
            "The result is not a finite number. Look for extreme amounts or factors in the input."
        ) from error
    except MemoryError:
        raise ReservingError("There is not enough memory. Ask for fewer paths.") from None


def review_of(inputs: TriangleInputs) -> Review:
    """Bad input, and a triangle without a reserve, are refused. Any other part may be missing."""
    options = inputs.options
    settings, level = _read_simulation(options)
    diagonals = options[DIAGONALS]
    case = read_case(inputs.triangle, options, inputs.volume, inputs.prior, None, inputs.paid)
    triangle = case.triangle
    fit = chain_ladder(triangle, case.judgement)
    outstanding = case.settle(fit.projection)
    method = options[simulation_keys.METHOD]
    method_notes = _method_notes(case, method, options)
    selected = None
    if inputs.weights is not None:
        selection = selection_of(case, inputs.weights, options)
        selected = Selected(selection, case.settle(selection.projection))

    errors = _attempt("Errors", lambda: _errors(fit))
    simulated, beside = _simulations(case, method, errors, settings, level)
    tests = _attempt("Tests", lambda: diagnostic_tables.tests_table(triangle, fit.links))

    paid = [f"Paid triangle: {note}" for note in case.paid.notes] if case.paid else []
    notes = [*triangle.notes, *paid, *fit.notes, *method_notes]
    notes += selected.selection.notes if selected else ()
    notes += errors.model.notes if isinstance(errors, Errors) else ()
    notes += simulated.notes if isinstance(simulated, Simulated) else ()
    notes += _findings(tests) if isinstance(tests, Table) else ()
    return Review(
        name=inputs.name,
        fit=fit,
        outstanding=outstanding,
        level=level,
        errors=errors,
        simulated=simulated,
        beside=beside,
        compared=_attempt("Comparing the methods", lambda: _compared(case)),
        selected=selected,
        tests=tests,
        influence=_attempt(
            "Influence", lambda: diagnostic_tables.influence_table(fit, influence(fit))
        ),
        backtest=_attempt(
            "Back-test",
            lambda: diagnostic_tables.backtest_table(
                backtest(triangle, case.judgement, case.inputs, diagonals)
            ),
        ),
        account=_account(case),
        notes=notes,
        options=str(options),
        given=[
            *(_given(name, grid) for name, grid in inputs.ranges.items()),
            Given(
                "Options",
                "Run this workbook to repeat the run.",
                [("Option", "Value"), *options.given.items()],
            ),
        ],
        stamp=_stamp(inputs, settings),
    )


def _attempt(stage: str, work: Callable[[], T]) -> T | ReservingError:
    context.report(stage)
    try:
        with finite():
            return work()
    except ReservingError as refusal:
        return refusal


def _read_simulation(options: Options) -> tuple[Settings, float]:
    """Read first, so that a mistyped option is bad input, not a reason for a missing part."""
    settings, level = simulation_keys.read_settings(options), options[simulation_keys.LEVEL]
    require_paths_for(level, settings.paths)
    return settings, level


def _method_notes(case: Case, method: Method, options: Options) -> list[str]:
    """The fallbacks of the method to be simulated. One that gives no reserve is bad input."""
    if method == "chain_ladder":
        return []
    try:
        return [f"{METHODS[method].title}: {note}" for note in case.estimate(method).notes]
    except ReservingError as refusal:
        where = "Run takes volumes and priors from the triangle template's sheet Priors."
        raise options.refusal(
            simulation_keys.METHOD, f"{METHODS[method].title} gives no reserve. {refusal} {where}"
        ) from None


def _errors(fit: ChainLadder) -> Errors:
    model = mack_model(fit)
    return Errors(model, mack_error(model), list(yearly_errors(model)))


def _simulations(
    case: Case, method: Method, errors: Errors | ReservingError, settings: Settings, level: float
) -> tuple[Simulated | ReservingError, Simulated | ReservingError]:
    """The model asked for, and the one to set beside it."""
    if isinstance(errors, ReservingError):
        return errors, errors
    origins = errors.model.fit.triangle.origins
    levels = sorted({*simulation_tables.LEVELS, level})

    def simulated(own: Settings) -> Simulated:
        simulation = simulate_by(method, errors.model, case.inputs, own, case.paid)
        totals, by_origin = {}, {}
        for horizon, name in HORIZONS.items():
            stage = f"Simulating: {MODELS[own.model]}, {name.lower()}"
            with _as_stage(stage):
                totals[horizon] = simulation.distribution(horizon)
            if own is settings:
                with _as_stage(f"{stage}, by origin"):
                    table = simulation_tables.summary_table(origins, simulation, horizon, level)
                by_origin[horizon] = table
        quantiles = simulation_tables.quantile_table(simulation, levels)
        reserve = float(simulation.outstanding.reserve.sum())
        notes = summary.warnings(simulation, level)
        return Simulated(method, own, reserve, totals, quantiles, by_origin, notes)

    first = _attempt("Simulating", lambda: simulated(settings))
    if isinstance(first, ReservingError):
        return first, first
    if method != "chain_ladder":
        return first, ReservingError(
            f"The calibrated model is of the chain ladder, and this run simulates {first.method_title}."
        )
    other = replace(settings, model="bootstrap" if settings.model == "calibrated" else "calibrated")
    return first, _attempt("Simulating", lambda: simulated(other))


def _as_stage(stage: str) -> AbstractContextManager[None]:
    """The paths are drawn several times over, and the progress should say what for."""
    progress = context.current().progress
    return context.running(progress=progress and (lambda _, done: progress(stage, done)))


def _compared(case: Case) -> Compared:
    return Compared(
        method_tables.comparison_table(case.outcomes, case.settle),
        method_tables.side_by_side(
            case.triangle.origins, case.outcomes, lambda p: case.settle(p).reserve
        ),
    )


def _findings(tests: Table) -> list[str]:
    return [
        f"Mack's test finds what the chain ladder rules out: {str(test).lower()}. "
        "See the sheet Diagnostics."
        for test, finding in zip(tests["Test"].values, tests["Finding"].values, strict=True)
        if finding == "Found"
    ]


def _account(case: Case) -> list[str]:
    triangles = {"": case.triangle, "Paid triangle: ": case.paid}
    return [
        f"{prefix}{line}"
        for prefix, triangle in triangles.items()
        if isinstance(triangle, ReadTriangle)
        for line in triangle.account
    ]


def _given(name: str, grid: Grid) -> Given:
    """Without its blank margins below and to the right."""
    filled = [[cell is not None for cell in row] for row in grid.rows]
    rows, columns = np.argwhere(filled).max(axis=0) + 1
    values = [row[:columns] for row in constants(grid)[:rows]]
    return Given(name, f"From {grid.address(0, 0)}.", values)


def _stamp(inputs: TriangleInputs, settings: Settings) -> list[tuple[str, str]]:
    method = inputs.options[simulation_keys.METHOD]
    run = (
        f"method={method}; model={settings.model}; process={settings.process}; risk={settings.risk}"
    )
    return [
        ("Input", f"{inputs.source}: {', '.join(inputs.ranges).lower()}"),
        ("Input SHA-256", fingerprint(*inputs.ranges.values())),
        ("Options", str(inputs.options) or "None"),
        ("Simulation", f"{run}; paths={settings.paths}"),
        ("Seed", str(settings.stream.seed)),
        (
            "Platform",
            f"{platform.system()} {platform.machine()}, Python {platform.python_version()}",
        ),
    ]
