"""Synthetic books of large claims whose run-off is known.

The `KINDS` and seeds were fixed before `persistence=estimated` was written, and `instalment_book`
before it was tuned a second time. Tune on `TUNING_SEEDS` only: the published figures come from
`REPORTING_SEEDS`. Nothing here imports the product.
"""

from dataclasses import dataclass

import numpy as np

TUNING_SEEDS = range(1, 17)
REPORTING_SEEDS = range(101, 113)

THRESHOLD, PRIORITY, LIMIT = 400_000, 1_500_000, 10_000_000
VALUATION, LONGEST = 2025, 50


@dataclass(frozen=True)
class Kind:
    """A claim's payments scale with exp(level). Its reserve sees a part of the level, with errors."""

    about: str
    persistent: bool
    """Whether a claim's past tells more about its future than its latest reserve does."""
    spread: float
    """The standard deviation of the level."""
    memory: float = 1.0
    """The level's correlation from one year to the next."""
    seen: float = 1.0
    """The elasticity of the reserve to the level."""
    lasting_error: float = 0.0
    passing_error: float = 0.0
    noise: float = 0.9
    """The standard deviation of the log of a payment, given the level."""
    closing: float = 0.10
    care: float = 0.0
    """The share of claims with steady high payments that close half as fast."""


KINDS = {
    "independent": Kind("all claims alike; the reserve is noise", False, 0.0, passing_error=0.6),
    "reserve": Kind("the reserve knows next year's cost, and no more", False, 0.7, memory=0.0),
    "level": Kind("a lasting level; noisy reserves", True, 0.8, passing_error=0.5),
    "hidden": Kind(
        "a lasting level that reserves half miss",
        True,
        0.8,
        seen=0.5,
        lasting_error=0.45,
        passing_error=0.15,
    ),
    "drifting": Kind(
        "a level that drifts; faster closing",
        True,
        0.9,
        memory=0.9,
        lasting_error=0.3,
        passing_error=0.3,
        closing=0.14,
    ),
    "care": Kind(
        "one claim in ten pays steady care costs",
        True,
        0.4,
        seen=0.7,
        passing_error=0.35,
        noise=1.1,
        closing=0.12,
        care=0.1,
    ),
}


@dataclass(frozen=True)
class SyntheticBook:
    rows: list[list[float | str]]
    """The claims table at the valuation, with its header."""
    gross: float
    ceded: float
    """What the known large claims still cost, gross and to the layer: a mean over run-offs."""


def synthetic_book(
    kind: Kind, seed: int, origins: int = 30, yearly: int = 60, run_offs: int = 200
) -> SyntheticBook:
    random = np.random.default_rng(seed)
    count = origins * yearly
    origin = VALUATION - origins + 1 + np.arange(count) // yearly
    reported = origin + np.minimum(random.geometric(0.65, count) - 1, 8)
    care = random.random(count) < kind.care
    error = kind.lasting_error * random.standard_normal(count)
    level = kind.spread * random.standard_normal(count)
    is_open, large = np.ones(count, bool), np.zeros(count, bool)
    paid, records = np.zeros(count), []
    for year in range(int(origin[0]), VALUATION + 1):
        live = is_open & (reported <= year)
        payment, stays, level = _year(kind, random, level, care, year - reported)
        payment = np.round(payment * live)
        is_open &= stays | ~live
        guess = kind.seen * (level + 1.4 * care) + error
        guess += kind.passing_error * random.standard_normal(count)
        reserve = np.maximum(np.round(450_000 * np.exp(guess), -3), 1000) * is_open
        paid += payment
        large |= live & (paid + reserve > THRESHOLD)
        records += [(c, year, payment[c], reserve[c]) for c in np.flatnonzero(live)]
    known = large & is_open
    future = run_off(kind, random, level[known], care[known], reported[known], run_offs)
    ceded = layer(paid[known] + future) - layer(paid[known])
    return SyntheticBook(_rows(records, origin), future.sum() / run_offs, ceded.sum() / run_offs)


def instalment_book(seed: int, origins: int = 30, yearly: int = 60) -> SyntheticBook:
    """Each claim pays a fixed size over a term of its own, so a large payment leaves less to pay.

    The last instalment is the heaviest. The reserve sees what is left, with errors.
    """
    random = np.random.default_rng(seed)
    count = origins * yearly
    origin = VALUATION - origins + 1 + np.arange(count) // yearly
    reported = origin + np.minimum(random.geometric(0.65, count) - 1, 8)
    size = 700_000 * np.exp(0.8 * random.standard_normal(count))
    age = np.arange(LONGEST)
    last = np.minimum(1 + random.negative_binomial(2, 0.25, (count, 1)), LONGEST - 1)
    weights = random.gamma(1.0, size=(count, LONGEST)) * ((age <= last) + 3.0 * (age == last))
    payments = np.round(size[:, None] * weights / weights.sum(axis=1, keepdims=True))
    paid = payments.cumsum(axis=1)
    error = 0.2 * random.standard_normal((count, 1)) + 0.2 * random.standard_normal(paid.shape)
    reserves = np.maximum(np.round((paid[:, -1:] - paid) * np.exp(error), -3), 1000) * (age < last)
    seen = (age <= last) & (reported[:, None] + age <= VALUATION)
    records = [(c, reported[c] + k, payments[c, k], reserves[c, k]) for c, k in np.argwhere(seen)]
    large = (seen & (paid + reserves > THRESHOLD)).any(axis=1)
    so_far, in_all = (payments * seen).sum(axis=1)[large], paid[large, -1]
    ceded = layer(in_all) - layer(so_far)
    return SyntheticBook(_rows(records, origin), (in_all - so_far).sum(), ceded.sum())


def _rows(records, origin):
    return [["claim", "origin", "year", "paid", "reserve"]] + [
        [f"C{c + 1:05}", float(origin[c]), float(year), float(payment), float(reserve)]
        for c, year, payment, reserve in sorted(records)
    ]


def _year(kind, random, level, care, age):
    """Each claim's payment, whether it stays open, and its level for the year after."""
    shape = level.shape
    closes = random.random(shape) < kind.closing * np.where(care, 0.5, 1.0)
    closes = (closes & (age > 0)) | (age >= LONGEST - 1)
    noise = np.where(care, 0.3, kind.noise)
    payment = 40_000 * np.exp(level + 1.4 * care + noise * random.standard_normal(shape))
    payment *= np.exp(-(noise**2) / 2) * np.where(closes, 4.0, 1.0)
    fresh = kind.spread * np.sqrt(1 - kind.memory**2) * random.standard_normal(shape)
    return payment, ~closes, kind.memory * level + fresh


def run_off(kind, random, level, care, reported, run_offs):
    level = np.tile(level, (run_offs, 1))
    is_open, future = np.ones(level.shape, bool), np.zeros(level.shape)
    for year in range(VALUATION + 1, VALUATION + LONGEST):
        payment, stays, level = _year(kind, random, level, care, year - reported)
        future += payment * is_open
        is_open &= stays
    return future


def layer(amounts):
    return np.clip(amounts - PRIORITY, 0, LIMIT)
