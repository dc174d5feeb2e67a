"""Mack's model and its prediction error.

Mack (1993), "Distribution-free calculation of the standard error of chain ladder reserve
estimates", with the weights and the tail of Mack (1999):

    E[C_{i,k+1} | C_ik] = f_k C_ik          Var[C_{i,k+1} | C_ik] = sigma_k^2 |C_ik|^(2 - alpha)
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats, any_negative, places, ratio
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.engine.methods import short_diagonal, sigma
from xl_reserving.engine.methods.chain_ladder import Chain, ChainLadder, name_steps
from xl_reserving.engine.methods.factors import Links, weight_of


@dataclass(frozen=True, eq=False)
class MackModel:
    """A chain with its uncertainty. The arrays have an entry for each of the chain's steps."""

    fit: ChainLadder
    variances: Floats
    """sigma_k^2."""
    factor_variances: Floats
    """The variance of each estimated factor."""
    column_weights: Floats
    """The weight behind each factor, against which new ratios are set; infinite if it is certain."""
    tail_notes: tuple[str, ...] = ()

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """The fallbacks taken, and what the signer should know."""
        return (*_sigma_notes(self.fit), *self.tail_notes)

    @property
    def chain(self) -> Chain:
        return self.fit.chain

    @property
    def alpha(self) -> int:
        return self.fit.judgement.alpha

    @cached_property
    def step_variances(self) -> Floats:
        """By origin and step: the process variance of the amount that the step ends with."""
        return self.variances * np.abs(weight_of(self.chain.expected, 2 - self.alpha))

    @cached_property
    def residuals(self) -> Floats:
        """By origin and the triangle's step: each ratio's residual, of variance 1; else NaN."""
        return sigma.residuals(self.fit.links)


@dataclass(frozen=True, eq=False)
class PredictionError:
    """Variances by origin, with the total's as one more entry at the end."""

    process: Floats
    parameter: Floats

    @property
    def msep(self) -> Floats:
        return self.process + self.parameter

    @property
    def se(self) -> Floats:
        return np.sqrt(self.msep)


def mack_error(model: MackModel) -> PredictionError:
    """Mack's mean squared error of prediction, by a recursion that divides by no factor or amount."""
    chain, power = model.chain, 2 - model.alpha
    factors, ages = chain.factors.tolist(), chain.timing.age.tolist()
    variances, factor_variances = model.variances.tolist(), model.factor_variances.tolist()

    # From the last step back: the ultimate's two variances, for an amount of 1 before each step.
    steps = len(factors)
    unit_process, unit_parameter, shared = [0.0] * (steps + 1), [0.0] * (steps + 1), [0.0] * steps
    later = 1.0  # The squared factor from the step's end to the ultimate.
    for k in range(steps - 1, -1, -1):
        f = factors[k]
        shared[k] = factor_variances[k] * later
        carried = abs(f) ** power * unit_process[k + 1] if f else 0.0
        unit_process[k] = variances[k] * later + carried
        unit_parameter[k] = shared[k] + f * f * unit_parameter[k + 1]
        later *= f * f

    process, parameter, joining = [], [], [0.0] * (steps + 1)
    for latest, age in zip(chain.latest.tolist(), ages, strict=True):
        process.append(abs(latest) ** power * unit_process[age] if latest else 0.0)
        parameter.append(latest * latest * unit_parameter[age])
        joining[age] += latest

    # Origins share the factors, so the total's parameter error goes by all that takes each step.
    taking = total = 0.0
    for k in range(steps):
        taking += joining[k]
        total += taking * taking * shared[k]
        taking *= factors[k]
    process.append(sum(process))
    if not math.isfinite(process[-1] + total):
        raise OverflowError("Mack's error is not finite.")
    return PredictionError(np.array(process), np.array([*parameter, total]))


def mack_model(fit: ChainLadder) -> MackModel:
    variances = _variances(fit)
    weights, sizes = _column_weights(fit)
    # Var f_k = sigma_k^2 / sum w, which becomes sigma_k^2 sum|w| / (sum w)^2 with negative amounts.
    on_columns = MackModel(fit, variances, variances * ratio(sizes, weights**2, 0.0), weights)
    model = _recut(on_columns) if fit.triangle.short_months else on_columns
    return _with_tail(model, on_columns, fit.tail.factor) if fit.tail else model


def _variances(fit: ChainLadder) -> Floats:
    estimated = sigma.estimate_variances(fit.links)
    if np.count_nonzero(np.isnan(estimated)) == len(estimated):
        _refuse_unless_nothing_moves(fit)
        return np.zeros(len(estimated))
    variances, _ = sigma.extrapolate_variances(estimated, fit.judgement.sigma)
    if np.count_nonzero(fit.links.column_weights) < len(variances):
        variances[_stayed_at_zero(fit.links)] = 0.0
    return variances


def _stayed_at_zero(links: Links) -> Flags:
    """The steps in which all stood at zero and stayed there: no variation was seen."""
    any_amount = links.used & np.logical_or(links.start, links.end)
    return links.observed & ~any_amount.any(axis=0)


def _needed(fit: ChainLadder) -> Flags:
    """The steps that an origin with an amount has yet to take, in whole or in part."""
    taken, steps = np.asarray(fit.chain.expected.any(axis=0)), len(fit.factors)
    return taken[:steps] | taken[1 : steps + 1] if fit.triangle.short_months else taken[:steps]


def _refuse_unless_nothing_moves(fit: ChainLadder) -> None:
    """No step has two ratios. That leaves an error, of zero, only if nothing is expected to move."""
    links, needed = fit.links, _needed(fit)
    if not np.count_nonzero(needed):
        return
    moved = (links.used & (links.start != links.end)).any(axis=0) | (fit.factors != 1)
    if (needed & moved).any() or links.used.sum(axis=0).max() < 2:
        raise ReservingError(
            "No step has two link ratios, so their variation, and with it any error, cannot be "
            "estimated. Add origins or exclude fewer ratios. The reserve needs no such estimate."
        )


def _sigma_notes(fit: ChainLadder) -> Iterator[str]:
    estimated = sigma.estimate_variances(fit.links)
    if np.isnan(estimated).all():
        if _needed(fit).any():
            yield (
                "No amount has moved in the steps that lie ahead, so they add no reserve and no "
                "error. That shows a lack of history, not certainty."
            )
        return
    variances, rule = sigma.extrapolate_variances(estimated, fit.judgement.sigma)
    gaps = places(np.isnan(estimated) & ~_stayed_at_zero(fit.links))
    if len(gaps):
        yield (
            f"With fewer than two link ratios, sigma is extrapolated in {name_steps(gaps)} "
            f"(sigma={rule})."
        )
        if rule != fit.judgement.sigma:
            yield "sigma=loglinear needs two steps that vary, so Mack's rule stands in."
    flat = places((variances == 0) & (fit.factors_or_one != 1))
    if len(flat):
        yield f"Sigma is 0, so the development counts as certain, in {name_steps(flat)}."


def _column_weights(fit: ChainLadder) -> tuple[Floats, Floats]:
    """Sum w and sum |w| of each step."""
    links = fit.links
    weights = links.column_weights.copy()
    sizes = np.abs(links.weights).sum(axis=0) if any_negative(links.weights) else weights.copy()
    if fit.triangle.short_months:
        in_part = short_diagonal.grossed_up_weights(links, fit.triangle)
        weights, sizes = weights + in_part.sum(axis=0), sizes + np.abs(in_part).sum(axis=0)
    # A factor selected where the data give none must not count as certain:
    # it is worth one ratio, of the size of the origins that it is applied to.
    for step in [k for k, _ in fit.judgement.select if np.isnan(fit.estimated[k])]:
        amounts = fit.chain.expected[:, step]
        if fit.triangle.short_months and not amounts.any():  # Only its second part lies ahead.
            amounts = fit.chain.expected[:, step + 1]
        if amounts.any():
            typical = np.abs(weight_of(amounts[amounts != 0], links.alpha)).mean()
            weights[step], sizes[step] = typical * _sign(fit), typical
    return weights, sizes


def _sign(fit: ChainLadder) -> float:
    """The sign of the weights in a triangle kept in negative amounts."""
    return -1.0 if fit.judgement.alpha == 1 and fit.chain.latest.sum() < 0 else 1.0


def _weight_behind(variance: Floats, factor_variance: Floats, fit: ChainLadder) -> Floats:
    return _sign(fit) * ratio(variance, factor_variance, np.inf)


def _recut(model: MackModel) -> MackModel:
    """After a short diagonal, each step takes the variances of its two parts, in proportion to time."""
    fit = model.fit
    share = short_diagonal.elapsed(fit.triangle)
    factors = fit.factors_or_one
    recut = fit.chain.factors[: len(factors) + 1]

    def mixed(variances: Floats, power: int) -> Floats:
        # As squared coefficients of variation. The rest of the first column is as uncertain as
        # the first step. A process variance also scales with the amount that it starts from.
        relative = ratio(variances, factors**2, 0.0)
        rests = np.abs(short_diagonal.rests(factors, fit.triangle, fit.judgement))
        first = relative[:1] * rests[0] ** -power if len(relative) else np.zeros(1)
        before = np.append(first, relative * np.abs(ratio(factors, rests[1:], 0.0)) ** power)
        after = np.append(relative, 0.0) * ratio(1.0, rests**power, 0.0)
        return recut**2 * ((1 - share) * before + share * after)

    variances, factor_variances = (
        mixed(model.variances, model.alpha),
        mixed(model.factor_variances, 0),
    )
    weights = _weight_behind(variances, factor_variances, fit)
    return MackModel(fit, variances, factor_variances, weights)


def _with_tail(model: MackModel, on_columns: MackModel, tail: float) -> MackModel:
    """The tail is one more step, whose column weight is tail_sigma^2 / tail_se^2."""
    fit, notes = model.fit, []
    factors = fit.factors_or_one

    def given_or_extrapolated(name: str, given: float | None, variances: Floats) -> Floats:
        if given is None:
            if not len(variances):
                raise ReservingError(f"One column shows no variation. Give {name} for the tail.")
            given = sigma.tail_error(np.sqrt(variances), factors, tail)
            notes.append(f"{name} is not given, and is extrapolated from the steps: {given:.6g}.")
        return np.array([given**2])

    judgement = fit.judgement
    variance = given_or_extrapolated("tail_sigma", judgement.tail_sigma, on_columns.variances)
    of_factor = given_or_extrapolated("tail_se", judgement.tail_se, on_columns.factor_variances)
    return replace(
        model,
        variances=np.append(model.variances, variance),
        factor_variances=np.append(model.factor_variances, of_factor),
        column_weights=np.append(model.column_weights, _weight_behind(variance, of_factor, fit)),
        tail_notes=tuple(notes),
    )
