"""Persistence: a claim's own history shifts its future, by an amount estimated from the book.

A regression turns a claim's reserve, its earlier reserves and its earlier payments into a level:
what it should pay in the next ten years, relative to other claims of its age. The level replaces the
reserve as the claim's state, on a fine grid. A row drawn from a pool is scaled from its own level to
the drawing claim's, and moves that claim's level as it moved its own. So a dear year makes the later
years dearer, or cheaper if the book's claims have a fixed size, and the model is still a Markov chain
with an exact mean.

The tail is estimated too. The paper lets its payments fall to zero on a straight line, which on top
of falling levels would count their fall twice. Here they fade only as far as the book shows.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats, Ints, ratio
from xl_reserving.engine.large_claims.histories import Histories
from xl_reserving.engine.large_claims.pools import CLOSED, ClaimYears, Classes, Pools, packed

GRID = 48
FEWEST_PAYMENTS, FEWEST_YEARS = 1000, 7
"""On open claims, and of development. With fewer, the paper's model stands: chance effects would
compound through the tail, and can put gross at several times the truth."""
_AMPLE_PAYMENTS, _AMPLE_YEARS = 3000, 15
_MEMORIES = (1.0, 0.85, 0.6)  # The weight of a past year, relative to the year after it.
_HALF_WEIGHTS = (1.0, 3.0, 8.0)  # The years of history that get half of the full weight.
_YEARS_AHEAD = 10
_TAIL_SHARE = 0.5  # Of the open claim-years; a thin tail pool is the main source of noise.
_STEEPEST_FADE = -0.2


@dataclass(frozen=True, eq=False)
class Levels:
    of: Floats
    """By claim and year; about 1 for a typical open claim, and 0 for a closed one."""
    reserve_effect: float
    history_effect: float
    """The elasticities of the level, for a claim with a long history."""
    ample: bool
    """Whether the book is large and old enough to need no warning of the estimate's scatter."""


def persistent(
    histories: Histories, years: ClaimYears, tail_after: int | None
) -> tuple[ClaimYears, Levels | None]:
    """The claim-years with their estimated tail, and the levels; or as they were, and None."""
    used = histories.real_reserve[years.claim, years.year - 1] > 0
    payments, oldest = (
        np.count_nonzero(years.real[used] > 0),
        years.development[used].max(initial=0),
    )
    if payments < FEWEST_PAYMENTS or oldest < FEWEST_YEARS:
        return years, None
    tail_after = tail_after or int(np.quantile(years.development[used], 1 - _TAIL_SHARE))
    years = replace(years, stages=replace(years.stages, tail_after=tail_after, fade=1.0))
    levels = _levels(histories, years, bool(payments >= _AMPLE_PAYMENTS and oldest >= _AMPLE_YEARS))
    tail = used & (years.development > tail_after)
    relative = years.real[tail].clip(0) / levels.of[years.claim[tail], years.year[tail] - 1]
    fade = _fade(years.development[tail], relative)
    return replace(years, stages=replace(years.stages, fade=fade)), levels


def _fade(development: Ints, relative: Floats) -> float:
    """The yearly trend in the tail's payments, given the level, if it is clearly a fall."""
    if not relative.any() or not np.ptp(development):
        return 1.0
    apart = development - development.mean()
    slope = _regress(apart[:, None], np.zeros_like(development), relative)[1][0]
    residuals = relative * np.exp(-slope * apart)
    error = residuals.std() / residuals.mean() / np.linalg.norm(apart)
    return float(np.exp(max(slope, _STEEPEST_FADE))) if slope < -2 * error else 1.0


def _levels(histories: Histories, years: ClaimYears, ample: bool) -> Levels:
    is_open = histories.real_reserve > 0
    used = is_open[years.claim, years.year - 1]
    payment, stage = years.payment[used].clip(0), years.stage[used]
    before, after = ((years.claim[used], years.year[used] - back) for back in (1, 0))
    # Next year's payment chooses the features, since it alone is the same target for all.
    features = min(
        _features(histories, before), key=lambda own: _regress(own[before], stage, payment)[0]
    )
    # It also tells how fast a claim pays, and a fast one is not a dear one. So each round looks a
    # year further: at the payment, plus what the last round expects of the state that it led to.
    count, following = years.stages.count, years.stages.of(years.development[used] + 1)
    rows, later = np.bincount(stage, minlength=count), np.zeros(len(payment))
    for _ in range(_YEARS_AHEAD):
        effects = _regress(features[before], stage, payment + later)[1]
        levels = np.exp(features @ effects) * is_open
        per_level = ratio(np.bincount(stage, (payment + later) / levels[before], count), rows, 0.0)
        later = per_level[following] * levels[after]
    return Levels(levels, float(effects[:3].sum()), float(effects[3]), ample)


def _features(histories: Histories, observed: tuple[Ints, Ints]) -> Iterator[Floats]:
    """By claim, year and feature, for each way to weight the past: three of the log reserves, and
    the log of a credibility mean of the claim's payments over those typical of their age."""
    is_open = histories.real_reserve > 0
    reserves = np.log(np.where(is_open, histories.real_reserve, 1.0))
    reserves = (reserves - reserves[observed].mean()) * is_open
    payments = histories.real_paid.clip(0)
    payments = ratio(payments, _typical_by_age(payments, histories, is_open), 1.0) * is_open
    for memory in _MEMORIES:
        weight, held, paid = (_discounted(x, memory) for x in (1.0 * is_open, reserves, payments))
        for half in _HALF_WEIGHTS:
            past = np.array([reserves * weight, held, paid + half]) / (weight + half)
            yield np.stack([reserves, past[0], past[1], np.log(past[2])], axis=-1)


def _typical_by_age(values: Floats, histories: Histories, is_open: Flags) -> Floats:
    """The mean over open claims of the same development year; years before the first count as one."""
    age = histories.development.clip(0, 10)
    sums, counts = (np.bincount(age[is_open], w, 11) for w in (values[is_open], None))
    return ratio(sums, counts, 0.0)[age]


def _discounted(values: Floats, memory: float) -> Floats:
    """Running sums along the years, in which each year's weight fades."""
    lag = np.subtract.outer(np.arange(values.shape[1]), np.arange(values.shape[1])).T
    return values @ np.triu(memory ** abs(lag))


def _regress(features: Floats, stage: Ints, payment: Floats) -> tuple[float, Floats]:
    """Gamma quasi-likelihood with a log link and a free mean for each stage: its loss, and effects."""
    counts = np.maximum(np.bincount(stage), 1)
    means = np.column_stack([np.bincount(stage, column) / counts for column in features.T])
    centred = features - means[stage]
    # A slight ridge settles features that move together, as all do in a young book.
    solve = np.linalg.inv(centred.T @ centred + np.eye(features.shape[1]))
    effects = np.zeros(features.shape[1])
    for _ in range(25):
        relative = payment * np.exp(-centred @ effects)
        base = (np.bincount(stage, relative) / counts)[stage]
        step = solve @ (centred.T @ (ratio(relative, base, 1.0) - 1) - effects)
        effects = effects + step * min(1.0, 0.25 / max(abs(step).max(), 1e-12))
        if abs(step).max() < 1e-4:
            break
    return float(np.log(base[base > 0]).sum()), effects


def level_pools(years: ClaimYears, classes: Classes, levels: Levels, recognised: Ints) -> Pools:
    """A pool for each point of the grid, from the claim-years of the class that it lies in."""
    is_open = levels.of > 0
    logs = np.log(np.where(is_open, levels.of, 1.0))
    before, after = logs[years.claim, years.year - 1], logs[years.claim, years.year]
    was_open, stays = is_open[years.claim, years.year - 1], is_open[years.claim, years.year]
    low, high = np.quantile(logs[is_open], 0.002), logs[is_open].max()
    grid = np.linspace(low, high + 0.05 * (high - low) + 1e-9, GRID)
    carried = _slope(before[was_open & stays], after[was_open & stays])

    def state(log: Floats, open_: Flags) -> Ints:
        nearest = np.rint((log - low) / (grid[1] - low)).clip(0, GRID - 1).astype(np.int64)
        return np.where(open_, 1 + nearest, CLOSED)

    annuities = recognised[years.claim, years.year]

    def pool(rows: Ints, shift: Floats | float) -> tuple[Floats, Ints, Ints]:
        following = state(after[rows] + carried * shift, stays[rows])
        return years.payment[rows] * np.exp(shift), following, annuities[rows]

    rows = [[pool(members[CLOSED], 0.0)] for members in classes.members]
    for stage, point in product(range(len(rows)), grid):
        members = classes.members[stage][1 + np.searchsorted(classes.bounds, np.exp(point))]
        rows[stage].append(pool(members, point - before[members]))
    return packed(years.stages, state(logs, is_open), rows)


def _slope(before: Floats, after: Floats) -> float:
    """How much of a difference in level is still there a year later."""
    if len(before) < 2:
        return 0.0
    apart = before - before.mean()
    return float(ratio(apart @ after, apart @ apart, 0.0).clip(0, 1))
