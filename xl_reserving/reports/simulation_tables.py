"""The tables of a simulation. A column named `... error` holds Monte Carlo standard errors."""

from collections.abc import Sequence

import numpy as np

from xl_reserving.engine.core.arrays import Floats, ratio
from xl_reserving.engine.core.distribution import Distribution, reaches, require_paths_for
from xl_reserving.engine.simulation.settings import Horizon
from xl_reserving.engine.simulation.simulation import Simulation
from xl_reserving.reports.table import Column, Table, origin_column, with_total

LEVELS = (0.005, 0.05, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.995, 0.999)
_CHECKPOINTS = 20


def summary_table(
    origins: Sequence[str], simulation: Simulation, horizon: Horizon, level: float = 0.995
) -> Table:
    def measures(of: Distribution) -> list[tuple[float, float]]:
        return [of.mean, of.sd, of.quantile(level), of.tvar(level)]

    require_paths_for(level, simulation.settings.paths)
    values, errors = np.array([*map(measures, simulation.by_origin(horizon, with_total=True))]).T
    mean, sd, quantile, tvar = values
    reserve = with_total(simulation.outstanding.reserve)
    return Table(
        [
            origin_column(origins),
            Column("Reserve", reserve),
            Column("Mean", mean),
            Column("SD", sd),
            Column("CV", ratio(sd, np.abs(mean)), "percent"),
            Column("Level", np.full(len(mean), level), "percent"),
            Column("Quantile", quantile),
            Column("TVaR", tvar),
            Column("Risk capital", quantile - reserve),
            Column("TVaR capital", tvar - reserve),
            *map(Column, ["Mean error", "SD error", "Quantile error", "TVaR error"], errors),
        ]
    )


def quantile_table(simulation: Simulation, levels: Sequence[float] = LEVELS) -> Table:
    """The total on both horizons, at those of the levels that some path lies beyond."""
    paths, reserve = simulation.settings.paths, simulation.outstanding.reserve.sum()
    levels = [level for level in levels if reaches(paths, level)]
    columns = [Column("Level", levels, "percent")]
    horizons: dict[str, Horizon] = {"Ultimate": "ultimate", "One-year": "one_year"}
    for name, horizon in horizons.items():
        total = simulation.distribution(horizon)
        quantile, quantile_error = np.reshape([total.quantile(p) for p in levels], (-1, 2)).T
        tvar, tvar_error = np.reshape([total.tvar(p) for p in levels], (-1, 2)).T
        columns += [
            Column(f"{name} quantile", quantile),
            Column(f"{name} quantile error", quantile_error),
            Column(f"{name} risk capital", quantile - reserve),
            Column(f"{name} TVaR", tvar),
            Column(f"{name} TVaR error", tvar_error),
        ]
    return Table(columns)


def histogram_table(distribution: Distribution, bins: int = 50) -> Table:
    edges, shares = distribution.histogram(bins)
    middles = (edges[:-1] + edges[1:]) / 2
    if len(middles) > 3:  # The outer bins are wider; a chart's axis should keep its step.
        middles[0], middles[-1] = 2 * middles[1] - middles[2], 2 * middles[-2] - middles[-3]
    return Table(
        [
            Column("From", edges[:-1]),
            Column("To", edges[1:]),
            Column("Amount", middles),
            Column("Share", shares, "percent"),
            Column("Cumulative", np.minimum(np.cumsum(shares), 1.0), "percent"),
        ]
    )


def convergence_table(distribution: Distribution, level: float = 0.995) -> Table:
    """What shorter runs would have given, with the quantile's band of two Monte Carlo errors."""
    counts = np.unique(distribution.paths * np.arange(1, _CHECKPOINTS + 1) // _CHECKPOINTS)
    runs = [distribution.first(count) for count in counts[counts > 1]]
    quantile, error = np.array([run.quantile(level) for run in runs]).T
    return Table(
        [
            Column("Paths", [float(run.paths) for run in runs], "count"),
            Column("Mean", [run.mean.value for run in runs]),
            Column("SD", [run.sd.value for run in runs]),
            Column("Quantile", quantile),
            Column("Lower", quantile - 2 * error),
            Column("Upper", quantile + 2 * error),
        ]
    )


def paths_table(headers: Sequence[str], paths: Sequence[Floats] | Floats) -> Table:
    return Table([Column(header, row) for header, row in zip(headers, paths, strict=True)])
