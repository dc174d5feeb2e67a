"""Parameter risk: each path draws its own estimate of every step's factor."""

from typing import NamedTuple

import numpy as np

from xl_reserving.engine.core import random_lanes
from xl_reserving.engine.core.arrays import Floats, Ints, ratio
from xl_reserving.engine.core.jit import kernel
from xl_reserving.engine.core.random_lanes import Keys
from xl_reserving.engine.methods.factors import Links
from xl_reserving.engine.simulation.process import draw_number
from xl_reserving.engine.simulation.settings import Settings


class Estimates(NamedTuple):
    """A step's estimate is its mean plus a weighted sum of residuals, or else is normal."""

    key: np.uint64
    means: Floats
    errors: Floats
    pool: Floats
    weights: Floats
    bounds: Ints
    """A step's weights are `weights[bounds[step]:bounds[step + 1]]`."""


def leverage_of(links: Links) -> Floats:
    """A residual r moves its ratio by sigma r / sqrt|w|, and the factor by w / sum w times that."""
    return np.sign(links.weights * links.column_weights) * np.sqrt(np.abs(links.weights))


def estimates_of(
    means: Floats, variances: Floats, leverage: Floats, pool: Floats, settings: Settings
) -> Estimates:
    """`leverage`, by origin and step, is in proportion to each past residual's effect on the estimate.

    It is scaled so that every step has exactly its variance. A step without any, such as the tail,
    is normal: one resampled residual would give it only a few values.
    """
    errors = np.sqrt(variances) * (settings.risk != "process")
    resampled = settings.model == "bootstrap" and len(pool) > 0
    scaled = (resampled * leverage * ratio(errors, np.sqrt((leverage**2).sum(axis=0)), 0.0)).T
    bounds = np.append(0, np.cumsum(np.count_nonzero(scaled, axis=1))).astype(np.int64)
    key = settings.stream.key("parameter")
    return Estimates(key, np.array(means, np.float64), errors, pool, scaled[scaled != 0], bounds)


@kernel
def draw_estimates(estimates: Estimates, keys: Keys, out: Floats) -> None:
    """Fill out[step, lane]."""
    for step in range(len(estimates.means)):
        row, mean, error = out[step], estimates.means[step], estimates.errors[step]
        weights = estimates.weights[estimates.bounds[step] : estimates.bounds[step + 1]]
        if len(weights) or error == 0:
            for lane in range(len(row)):
                row[lane] = mean
            random_lanes.add_resampled(keys, draw_number(step, 0), estimates.pool, weights, row)
        else:
            random_lanes.normals(keys, draw_number(step, 0), row)
            for lane in range(len(row)):
                row[lane] = mean + error * row[lane]
