"""Paths of the calibrated model, which `calibrated_fit` sets out."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_reserving.engine.core import random_lanes, vector_math
from xl_reserving.engine.core.arrays import Floats, Ints
from xl_reserving.engine.core.jit import kernel
from xl_reserving.engine.core.random_lanes import LANES, Keys
from xl_reserving.engine.methods.mack import MackModel
from xl_reserving.engine.simulation import process
from xl_reserving.engine.simulation.calibrated_fit import (
    LEVEL_SPREAD,
    NOISE_MEDIAN,
    NOISE_SPREAD,
    estimate_levels,
    pooled_variances,
)
from xl_reserving.engine.simulation.mack_paths import step_variance
from xl_reserving.engine.simulation.paths import Future, future_of
from xl_reserving.engine.simulation.process import Noise
from xl_reserving.engine.simulation.settings import Settings

HIGHEST_LEVEL = 3.0
"""No development is more than e^3, or 20, times its expectation. Else the variance would be infinite."""
_MOVED = 0.02  # A shift of the reserve that is worth a note.


class Steps(NamedTuple):
    key: np.uint64
    factors: Floats
    errors: Floats
    variances: Floats
    alpha: int


class Walks(NamedTuple):
    key: np.uint64
    scaled: bool
    rows: Floats
    cell_rows: Ints
    shifts: Floats
    cell_variances: Floats


@dataclass(frozen=True, eq=False)
class CalibratedPaths:
    future: Future
    steps: Steps
    walks: Walks
    noise: Noise
    notes: tuple[str, ...]

    def develop(self, first_path: int, whole: bool, out: Floats) -> None:
        _develop(self.future, self.steps, self.walks, self.noise, first_path, whole, out)


def calibrated_paths(model: MackModel, settings: Settings) -> CalibratedPaths:
    """The levels' moves to come count as process risk; today's levels and the scales as parameters."""
    of_parameters, of_process = settings.risk != "process", settings.risk != "parameter"
    variances, factor_variances = pooled_variances(model)
    errors = np.sqrt(factor_variances) * of_parameters
    factors = np.array(model.chain.factors, np.float64)
    steps = Steps(settings.stream.key("parameter"), factors, errors, variances, model.alpha)

    levels = estimate_levels(model.fit)
    rows = np.ascontiguousarray(levels.rows * np.where(levels.is_future, of_process, of_parameters))
    year, origin, step = levels.cell_rows.T
    walks = Walks(
        settings.stream.key("levels"),
        of_parameters,
        rows,
        np.ascontiguousarray(levels.cell_rows, np.int64),
        levels.shifts,
        ((rows[year] + rows[origin] - rows[step]) ** 2).sum(axis=1),
    )
    pool = process.standardised(model.residuals)
    notes = _shift_notes(model, levels.shifts)
    if settings.resamples and variances.any():
        notes += process.pool_notes(pool)
    noise = process.noise_of(settings, pool)
    return CalibratedPaths(future_of(model.chain.projection), steps, walks, noise, notes)


def _shift_notes(model: MackModel, shifts: Floats) -> tuple[str, ...]:
    chain = model.chain
    levels = np.zeros(chain.timing.future.shape)
    levels[chain.timing.future] = np.exp(shifts)
    moved = chain.latest @ ((1 + (chain.factors - 1) * levels).prod(axis=1) - 1)
    reserve = chain.projection.reserve.sum()
    if abs(moved - reserve) <= _MOVED * np.abs(chain.projection.increments).sum():
        return ()
    return (
        "The calibrated model follows the level of the recent link ratios, and so expects about "
        f"{abs(moved - reserve):,.0f} {'more' if moved > reserve else 'less'} development than the "
        "chain ladder does.",
    )


@kernel
def _draw_scales(walks: Walks, keys: Keys, of_levels: Floats, of_noise: Floats) -> None:
    normal = np.empty(LANES)
    random_lanes.normals(keys, 0, normal)
    for lane in range(LANES):
        x = normal[lane]
        of_levels[lane] = vector_math.exp(LEVEL_SPREAD * x) if walks.scaled else 1.0
        of_noise[lane] = NOISE_MEDIAN * vector_math.exp(NOISE_SPREAD * x) if walks.scaled else 1.0


@kernel
def _draw_walks(walks: Walks, keys: Keys, out: Floats) -> None:
    """Each lane's rows as out[row, lane], not yet scaled."""
    normal = np.empty(LANES)
    out[:] = 0.0
    for number in range(walks.rows.shape[1]):
        random_lanes.normals(keys, number + 1, normal)
        for place in range(len(out)):
            row, weight = out[place], walks.rows[place, number]
            if weight != 0:
                for lane in range(LANES):
                    row[lane] += weight * normal[lane]


@kernel
def _draw_factors(
    walks: Walks, cell: int, factor: float, rows: Floats, scale: Floats, out: Floats
) -> None:
    """The cell's factor at each lane's level. Less half its variance, the level moves no mean."""
    year, origin = rows[walks.cell_rows[cell, 0]], rows[walks.cell_rows[cell, 1]]
    step = rows[walks.cell_rows[cell, 2]]
    shift, half = walks.shifts[cell], walks.cell_variances[cell] / 2
    lowest = 0.0 if factor >= 0 else -math.inf
    for lane in range(LANES):
        level = scale[lane] * (year[lane] + origin[lane] - step[lane] - scale[lane] * half)
        out[lane] = max(
            1 + (factor - 1) * vector_math.exp(shift + min(level, HIGHEST_LEVEL)), lowest
        )


@kernel
def _develop(
    future: Future,
    steps: Steps,
    walks: Walks,
    noise: Noise,
    first_path: int,
    whole: bool,
    out: Floats,
) -> None:
    keys = np.empty(LANES, np.uint64)
    rows, misses = np.empty((len(walks.rows), LANES)), np.empty((future.steps, LANES))
    level_scale, scale, latest = np.empty(LANES), np.empty(LANES), np.empty(LANES)
    mean, variance = np.empty(LANES), np.empty(LANES)
    for tile in range(len(out)):
        first = first_path + tile * LANES
        random_lanes.path_keys(walks.key, first, keys)
        _draw_scales(walks, keys, level_scale, scale)
        _draw_walks(walks, keys, rows)
        random_lanes.path_keys(steps.key, first, keys)
        for step in range(future.steps):
            random_lanes.normals(keys, process.draw_number(step, 0), misses[step])
        random_lanes.path_keys(noise.key, first, keys)
        for origin in range(len(future.age)):
            latest[:] = future.latest[origin]
            start = latest
            end = future.steps if whole else future.next_age[origin]
            for step in range(future.age[origin], end):
                cell = future.offset[origin] + step
                _draw_factors(walks, cell, steps.factors[step], rows, level_scale, mean)
                miss, error, of_step = misses[step], steps.errors[step], steps.variances[step]
                for lane in range(LANES):
                    mean[lane] = (mean[lane] + scale[lane] * error * miss[lane]) * start[lane]
                    variance[lane] = step_variance(
                        of_step * scale[lane] ** 2, start[lane], steps.alpha
                    )
                start = out[tile, cell]
                process.draw(noise, keys, process.draw_number(origin, step), mean, variance, start)
