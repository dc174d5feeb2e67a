"""Bühlmann-Straub credibility: each origin's own loss ratio, as far as it can be believed.

Given a pattern, Z_ik / (volume_i theta_k) has the weight volume_i theta_k. The pattern counts as
known. Wüthrich and Merz (2008), "Stochastic claims reserving methods in insurance", chapter 4.
"""

from dataclasses import replace

import numpy as np

from xl_reserving.engine.core.arrays import Floats, ratio
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.methods.mack import PredictionError
from xl_reserving.engine.methods.one_triangle import plausibility
from xl_reserving.engine.methods.one_triangle.estimate import Estimate, Uncertainty
from xl_reserving.engine.methods.one_triangle.experience import Experience
from xl_reserving.engine.methods.one_triangle.inputs import Inputs
from xl_reserving.engine.methods.one_triangle.patterns import Development
from xl_reserving.engine.methods.one_triangle.principle import choose_pattern


def credibility(experience: Experience, inputs: Inputs) -> Estimate:
    given = inputs.needed_volume(experience.triangle.origins)
    volume = np.nan_to_num(given)
    development = choose_pattern(experience, inputs)
    notes: tuple[str, ...] = ()
    if inputs.loss_ratio is not None:
        plausibility.check_loss_ratio(inputs.loss_ratio, given, development)
        notes = plausibility.prior_notes(
            np.where(given > 0, inputs.loss_ratio * given, np.nan), development
        )
    notes += experience.notes_on_volume(given)
    weights = np.maximum(volume * development.developed, 0.0)
    if np.count_nonzero(weights) < 2:
        raise ReservingError("Credibility needs two origins with a volume and some development.")
    own = ratio(experience.triangle.latest, weights, 0.0)
    total = weights.sum()
    pooled = weights @ own / total
    variation = _within(development, volume)
    if variation is None:
        note = (
            "No origin has two increments where the pattern rises, so all get the same loss ratio."
        )
        common = pooled if inputs.loss_ratio is None else inputs.loss_ratio
        return development.applied_to(volume * common, (*notes, note))
    within, notes = variation[0], notes + variation[1]
    spread = weights @ (own - pooled) ** 2 - (np.count_nonzero(weights) - 1) * within
    between = max(0.0, spread / (total - weights @ weights / total))
    belief = ratio(weights * between, weights * between + within, 0.0)
    if inputs.loss_ratio is not None:
        collective, of_collective = inputs.loss_ratio, 0.0
    elif between > 0:
        collective, of_collective = belief @ own / belief.sum(), between / belief.sum()
    else:
        collective, of_collective = pooled, within / total
    if between == 0:
        notes += ("The origins differ by no more than chance, so all get the same loss ratio.",)
    prior = volume * (belief * own + (1 - belief) * collective)

    def uncertainty() -> Uncertainty:
        ahead = volume * (1 - development.developed)
        process = within * volume * ((1 - experience.past) @ np.abs(development.shares))
        if development.tail and not experience.tail:
            process = process + within * volume * abs(1 - development.shares.sum())
        of_own, shared = ahead**2 * between * (1 - belief), ahead * (1 - belief)
        error = PredictionError(
            np.append(process, process.sum()),
            np.append(of_own, of_own.sum()) + np.append(shared, shared.sum()) ** 2 * of_collective,
        )
        note = (
            "The standard error takes the pattern as known, so it leaves out the pattern's error."
        )
        return experience.with_tail_error(error, prior * development.shares.sum(), (note,))

    return replace(development.applied_to(prior, notes), find_error=uncertainty)


def _within(development: Development, volume: Floats) -> tuple[float, tuple[str, ...]] | None:
    """The variance of an origin's increments about its own loss ratio, for a weight of 1."""
    experience, shares = development.experience, development.shares
    cells = experience.used & (shares > 1e-12) & (volume > 0)[:, None]
    freedom = cells.sum() - cells.any(axis=1).sum()
    if freedom < 1:
        return None
    weights, amounts = np.outer(volume, shares) * cells, experience.increments * cells
    own = ratio(amounts.sum(axis=1), weights.sum(axis=1), 0.0)
    within = ratio((amounts - weights * own[:, None]) ** 2, weights, 0.0).sum() / freedom
    flat = np.array(experience.triangle.developments)[shares <= 1e-12]
    note = (
        f"The pattern does not rise at development {', '.join(flat)}, so the increments there have "
        "no part in the variance."
    )
    return float(within), (note,) if len(flat) else ()
