"""Mack's variance parameters: estimated where a step has two ratios, extrapolated elsewhere."""

import math

import numpy as np

from xl_reserving.engine.core.arrays import Floats, places, ratio
from xl_reserving.engine.methods.factors import Links
from xl_reserving.engine.methods.judgement import SigmaRule
from xl_reserving.engine.methods.tail import fit_line

_SAME_RATIO = 1e-14  # Ratios that differ from their mean by rounding alone show no variation.


def deviations(links: Links) -> Floats:
    """By origin and step: sqrt|w| (F - f), whose variance is sigma squared. 0 where not counted."""
    apart = links.ratios - links.factors
    apart = np.where(links.used & (np.abs(apart) > _SAME_RATIO * np.abs(links.factors)), apart, 0.0)
    return np.sqrt(np.abs(links.weights)) * apart


def estimate_variances(links: Links) -> Floats:
    """sigma_k^2 = sum_i |w_ik| (F_ik - f_k)^2 / (n_k - 1); NaN for a step with under two ratios."""
    freedom = np.add.reduce(links.counted, dtype=float, initial=-1.0)
    freedom[(freedom < 1.0) | np.isnan(links.factors)] = np.nan
    return np.add.reduce(deviations(links) ** 2) / freedom


def residuals(links: Links) -> Floats:
    """By origin and step: each ratio's residual, scaled to variance 1; NaN where there is none."""
    size = np.abs(links.weights)
    # The factor leans towards each ratio by that ratio's share of the column's weight.
    spread = np.sqrt(estimate_variances(links) * (1 - ratio(size, size.sum(axis=0), 0.0)))
    return np.where(links.counted, ratio(deviations(links), spread), np.nan)


def extrapolate_variances(estimated: Floats, rule: SigmaRule) -> tuple[Floats, SigmaRule]:
    """Fill the gaps. Also gives the rule applied: a log-linear fit needs two positive variances."""
    variances = estimated.tolist()
    known: list[int] = []
    gaps: list[int] = []
    for step, variance in enumerate(variances):
        (gaps if math.isnan(variance) else known).append(step)
    if rule == "loglinear":
        positive = places(estimated > 0)
        if len(positive) >= 2:
            a, b = fit_line(positive * 1.0, np.log(estimated[positive]))
            filled = estimated.copy()
            filled[gaps] = np.exp(
                np.minimum(a + b * np.array(gaps), np.log(estimated[positive].max()))
            )
            return filled, rule
        rule = "mack"
    for step in gaps:
        if len(known) < 2 or known[1] > step:
            variances[step] = variances[min(known, key=lambda other: abs(other - step))]
        elif rule == "min3":
            variances[step] = min(variances[max(step - 3, 0) : step])
        else:
            older, newer = variances[step - 2 : step]
            variances[step] = min(newer * (newer / older), older, newer) if older > 0 else 0.0
    return np.array(variances), rule


def tail_error(errors: Floats, factors: Floats, tail: float) -> float:
    """The tail's sigma, or its standard error, from those of the steps.

    Mack (1999) places the tail among the steps by the size of its factor. So fit log(f - 1) and
    log(error) as lines in the step, and read the second where the first meets the tail. The result
    never exceeds the largest error seen. Where the lines do not fall, or meet the tail before the
    first step, the step whose factor lies as far from 1 as the tail's lends its error.
    """
    positive, growing = places(errors > 0), places(factors > 1)
    if not len(positive):
        return 0.0
    if tail > 1 and len(positive) >= 2 and len(growing) >= 2:
        a, b = fit_line(growing * 1.0, np.log(factors[growing] - 1))
        c, d = fit_line(positive * 1.0, np.log(errors[positive]))
        if b < 0 and d < 0 and (place := (np.log(tail - 1) - a) / b) >= 0:
            return float(min(np.exp(c + d * place), errors.max()))
    distance = np.abs(np.abs(factors[positive] - 1) - abs(tail - 1))
    return float(errors[positive[distance.argmin()]])
