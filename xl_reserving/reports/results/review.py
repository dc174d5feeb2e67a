"""All that a run finds out about one triangle. A part that was refused is its refusal."""

import calendar
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xl_reserving.engine.core.distribution import Distribution
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.methods.chain_ladder import ChainLadder
from xl_reserving.engine.methods.mack import MackModel, PredictionError
from xl_reserving.engine.methods.one_triangle.methods import METHODS
from xl_reserving.engine.methods.one_triangle.selection import Selection
from xl_reserving.engine.methods.payout import Outstanding
from xl_reserving.engine.simulation.settings import Horizon, Method, Settings
from xl_reserving.reports.table import Table
from xl_reserving.reports.workbook.cells import Constant

HORIZONS: dict[Horizon, str] = {"ultimate": "Ultimate", "one_year": "One-year"}
MODELS = {
    "bootstrap": "Mack bootstrap",
    "bayes": "Bayesian Mack",
    "odp": "ODP bootstrap",
    "calibrated": "Calibrated",
}


class Errors(NamedTuple):
    model: MackModel
    mack: PredictionError
    yearly: Sequence[PredictionError]
    """Of the claims development result in each future year."""


class Simulated(NamedTuple):
    method: Method
    settings: Settings
    reserve: float
    """The method's, from which risk capital is measured."""
    totals: Mapping[Horizon, Distribution]
    quantiles: Table
    by_origin: Mapping[Horizon, Table]
    """Empty for the model that is only set beside the chosen one."""
    notes: Sequence[str]

    @property
    def title(self) -> str:
        model = self.settings.model  # The other methods do not rest on Mack's.
        return MODELS[model] if self.method == "chain_ladder" else model.capitalize()

    @property
    def method_title(self) -> str:
        return METHODS[self.method].title

    def capital(self, horizon: Horizon, level: float) -> float:
        return self.totals[horizon].quantile(level).value - self.reserve


class Selected(NamedTuple):
    selection: Selection
    outstanding: Outstanding


class Compared(NamedTuple):
    totals: Table
    reserves: Table
    """By origin, in a column for each method."""


class Given(NamedTuple):
    """A range of the input."""

    name: str
    source: str
    rows: Sequence[Sequence[Constant]]


@dataclass(frozen=True, eq=False)
class Review:
    name: str
    fit: ChainLadder
    outstanding: Outstanding
    level: float
    errors: Errors | ReservingError
    simulated: Simulated | ReservingError
    beside: Simulated | ReservingError
    """The calibrated model beside a classical one, or the bootstrap beside the calibrated."""
    compared: Compared | ReservingError
    selected: Selected | None
    tests: Table | ReservingError
    influence: Table | ReservingError
    backtest: Table | ReservingError
    account: Sequence[str]
    """How the input was read."""
    notes: Sequence[str]
    options: str
    given: Sequence[Given]
    stamp: Sequence[tuple[str, str]]

    @property
    def reserve(self) -> float:
        return float(self.outstanding.reserve.sum())

    @property
    def simulations(self) -> list[Simulated]:
        return [run for run in (self.simulated, self.beside) if isinstance(run, Simulated)]

    @property
    def other_method(self) -> Simulated | None:
        """The simulation, if it is not of the chain ladder as all else is."""
        return next((run for run in self.simulations if run.method != "chain_ladder"), None)

    @property
    def missing(self) -> list[str]:
        """The main results that could not be given, each with its reason."""
        if isinstance(self.errors, ReservingError):
            return [f"There are no standard errors and no simulation. {self.errors}"]
        if isinstance(self.simulated, ReservingError):
            return [f"There is no simulation. {self.simulated}"]
        return []

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.missing, *self.notes]))

    @cached_property
    def caption(self) -> str:
        triangle = self.fit.triangle
        origins, date = triangle.origins, triangle.valuation
        parts = [
            f"Origins {origins[0]} to {origins[-1]}" if origins[1:] else f"Origin {origins[0]}"
        ]
        if date:
            parts.insert(0, f"As at the end of {calendar.month_name[date.month]} {date.year}")
        parts.append("Amounts in the unit of the input")
        return "  ·  ".join(parts)
