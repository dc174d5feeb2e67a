"""The sheet Simulation."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.distribution import Distribution
from xl_reserving.engine.simulation.settings import Horizon
from xl_reserving.reports.results.review import HORIZONS, Review, Simulated
from xl_reserving.reports.simulation_tables import convergence_table
from xl_reserving.reports.table import Column, Table, percent
from xl_reserving.reports.workbook import Chart, Series, Sheet, style

_BINS_PER_TICK = 12


class _Axis(NamedTuple):
    start: float
    tick: float
    ticks: int

    @property
    def end(self) -> float:
        return self.start + self.ticks * self.tick

    @property
    def middles(self) -> Floats:
        return np.linspace(self.start, self.end, self.ticks * _BINS_PER_TICK + 1)

    def shares(self, total: Distribution) -> Floats:
        half = self.tick / _BINS_PER_TICK / 2
        return (
            np.histogram(total.values, np.append(self.middles - half, self.end + half))[0]
            / total.paths
        )


def write_simulation(sheet: Sheet, points: Sheet, review: Review) -> list[Chart]:
    """Returns the chart of both horizons, if there is one, for the front page."""
    run = review.simulated
    if not isinstance(run, Simulated):
        sheet.alert(review.missing[0])
        return []
    settings, level = run.settings, percent(review.level)
    sheet.text(
        f"{run.method_title}. {run.title}, {settings.paths} paths, seed {settings.stream.seed}. "
        "Both horizons come from the same paths. Risk capital is the quantile less the reserve. "
        "TVaR is the mean of the paths beyond the quantile. ± is the Monte Carlo standard error, "
        "which more paths reduce."
    )
    sheet.skip(8)
    front = []
    if axis := _axis(list(run.totals.values())):
        histograms, overlay = _distributions(points, review, run, axis)
        front.append(overlay)
        sheet.charts(*histograms, height=280)
        sheet.charts(*(_convergence(points, review, run, h) for h in HORIZONS), height=280)
    sheet.table(
        Table([_short(column) for column in run.quantiles.columns]),
        "Quantiles of the total",
        "Ultimate: all outstanding payments. One-year: next year's payments, plus the reserve that "
        "would be set at its end.",
        name="Quantiles",
        formats={"Level": "0.0##%"},
    )
    _write_beside(sheet, review, run)
    for horizon, name in HORIZONS.items():
        table = run.by_origin[horizon]
        shown = ["Origin", "Mean", "Mean error", "SD", "SD error", "Quantile", "Quantile error"]
        shown += ["TVaR", "TVaR error", "Risk capital"]
        sheet.table(
            Table([_short(table[header]) for header in shown]),
            f"{name} horizon by origin, at {level}",
            "The origins' quantiles do not add up to the total's.",
        )
    return front


def _short(column: Column) -> Column:
    return replace(column, header="±") if column.header.endswith(" error") else column


def _write_beside(sheet: Sheet, review: Review, run: Simulated) -> None:
    heading = "Calibrated beside classical quantiles"
    other = review.beside
    if not isinstance(other, Simulated):
        sheet.heading(heading)
        sheet.text(f"Not available. {other}")
        sheet.skip(10)
        return
    columns = [run.quantiles["Level"]]
    for name in HORIZONS.values():
        for model in (run, other):
            values = model.quantiles[f"{name} quantile"].values
            errors = model.quantiles[f"{name} quantile error"].values
            columns += [Column(f"{name}, {model.title}", values), Column("±", errors)]
    sheet.heading(
        heading,
        "On real triangles the classical models' ranges have proved too narrow. The calibrated "
        "model allows for risks that they leave out; the manual gives its back-test.",
    )
    above = sheet.charts(height=240)
    placed = sheet.table(Table(columns), name="Calibrated_Quantiles", formats={"Level": "0.0##%"})
    for name in HORIZONS.values():
        series = [
            Series(
                model.title, placed["Level"], placed[f"{name}, {model.title}"], colour, markers=True
            )
            for model, colour in [(run, style.NAVY), (other, style.TEAL)]
        ]
        above.append(Chart(f"{name} quantiles by level", series, "lines", x_format="0.0##%"))
    own = [note for note in other.notes if note not in review.notes]
    sheet.bullets(n if other.title.lower() in n.lower() else f"{other.title}: {n}" for n in own)


def _axis(totals: Sequence[Distribution]) -> _Axis | None:
    """Round ticks over all but the most extreme paths; None if the outcome is certain."""
    low = min(total.quantile(0.001).value for total in totals)
    high = max(total.quantile(0.999).value for total in totals)
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        return None
    power = 10.0 ** math.floor(math.log10((high - low) / 4))
    tick = next(size * power for size in (1, 2, 5, 10) if size * power >= (high - low) / 4)
    first = math.floor(low / tick)
    return _Axis(first * tick, tick, math.ceil(high / tick) - first)


def _distributions(
    points: Sheet, review: Review, run: Simulated, axis: _Axis
) -> tuple[list[Chart], Chart]:
    """A histogram for each horizon, and both as curves; all on the same axes."""
    shares = {name: axis.shares(run.totals[horizon]) for horizon, name in HORIZONS.items()}
    bins = points.table(
        Table([Column("Amount", axis.middles), *(Column(*s, "percent") for s in shares.items())]),
        "The distributions",
        "The share of the paths in each bin. The most extreme paths can lie outside these bins.",
    )
    top = math.ceil(100 * max(each.max() for each in shares.values())) / 100
    marked = {"Reserve": run.reserve}
    marked |= {name: run.totals[h].quantile(review.level).value for h, name in HORIZONS.items()}
    columns = [Column(name, [value, value]) for name, value in marked.items()]
    marks = points.table(
        Table([*columns, Column("Height", [0.0, top], "percent")]), "The reserve and the quantiles"
    )
    reserve = Series(
        "Reserve", marks["Reserve"], marks["Height"], style.SILVER, "curves", dashed=True
    )
    frame = Chart(
        "Simulated distribution of the total",
        [],
        "curves",
        x_format=style.number_format("amount", max(-math.floor(math.log10(axis.tick)), 0)),
        y_format="0%",
        x_range=(axis.start, axis.end),
        y_range=(0, top),
        x_step=axis.tick,
    )
    histograms, curves = [], []
    for name, colour in zip(shares, (style.NAVY, style.AMBER), strict=True):
        curves.append(Series(name, bins["Amount"], bins[name], colour))
        bars = replace(curves[-1], colour=style.BLUE, shape="histogram", in_legend=False)
        quantile = replace(
            reserve, name=f"{percent(review.level)} quantile", x=marks[name], colour=style.RED
        )
        series = [bars, replace(reserve, colour=style.NAVY), quantile]
        histograms.append(replace(frame, title=f"{name} distribution", series=series))
    return histograms, replace(frame, series=[*curves, reserve])


def _convergence(points: Sheet, review: Review, run: Simulated, horizon: Horizon) -> Chart:
    name, level = HORIZONS[horizon], percent(review.level)
    table = convergence_table(run.totals[horizon], review.level)
    placed = points.table(table, f"{name} convergence", "What shorter runs would have given.")
    x = placed["Paths"]
    return Chart(
        f"Convergence of the {name.lower()} {level} quantile",
        [
            Series("Quantile", x, placed["Quantile"], style.NAVY),
            Series("± two Monte Carlo errors", x, placed["Upper"], style.BLUE, dashed=True),
            Series("Lower", x, placed["Lower"], style.BLUE, dashed=True, in_legend=False),
        ],
        "curves",
        x_title="Paths",
        x_range=(0, run.settings.paths),
        x_step=run.settings.paths / 4,
    )
