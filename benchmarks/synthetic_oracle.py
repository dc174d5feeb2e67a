"""How near any estimate from one synthetic book can hope to come: an oracle's errors.

The oracle knows the generator and all its parameters but two, the closing rate and the mean payment.
It estimates those from the years that the product's pools hold, and each claim's level from the
claim's own history, by a Kalman filter. Nothing here imports the product.
"""

from dataclasses import replace

import numpy as np

from benchmarks import synthetic_books as books

_ROUNDING = 1e-5  # The variance of the log of a reserve that is rounded to thousands.


class _Belief:
    """Each claim's level and its reserves' lasting error, if it is no care claim, and if it is one."""

    def __init__(self, kind: books.Kind, count: int):
        self.mean = np.zeros((2, count, 2))
        self.variance = np.tile(np.diag([kind.spread, kind.lasting_error]) ** 2, (2, count, 1, 1))
        self.chance = np.outer([1 - kind.care, kind.care], np.ones(count))

    def weigh(self, claims, likelihood):
        chance = self.chance[:, claims] * likelihood
        self.chance[:, claims] = chance / chance.sum(axis=0)

    def see(self, claims, value, loading, noise):
        """Learn from a value; gives how far it lay from the expected one, and with what variance."""
        spread = self.variance[:, claims] @ loading
        surprise, variance = value - self.mean[:, claims] @ loading, spread @ loading + noise
        gain = spread / variance[..., None]
        self.mean[:, claims] += gain * surprise[..., None]
        self.variance[:, claims] -= gain[..., :, None] * spread[..., None, :]
        self.weigh(claims, np.exp(-(surprise**2) / (2 * variance)) / np.sqrt(variance))
        return surprise, variance

    def age(self, claims, kind):
        kept = np.array([kind.memory, 1.0])
        fresh = np.diag(kind.spread**2 * (1 - kept**2))
        self.mean[:, claims] *= kept
        self.variance[:, claims] = self.variance[:, claims] * np.outer(kept, kept) + fresh


def oracle(kind: books.Kind, book: books.SyntheticBook, run_offs: int = 200) -> tuple[float, float]:
    """Gross and ceded."""
    names, _, years, payments, reserves = (np.array(c) for c in zip(*book.rows[1:], strict=True))
    _, first_row, claim = np.unique(names, return_index=True, return_inverse=True)
    reported, count = years[first_row], len(first_row)
    belief, paid = _Belief(kind, count), np.zeros(count)
    large, is_open = np.zeros((2, count), bool)
    care, noise = np.array([[0.0], [1.0]]), np.array([[kind.noise], [0.3]]) ** 2
    closing = kind.closing * (1 - care / 2)
    closed = expected = surprises = weights = 0.0
    for year in np.unique(years):
        own, payment, reserve = (column[years == year] for column in (claim, payments, reserves))
        closes, pooled = reserve == 0, large[own]
        closed += (closes & pooled).sum()
        expected += (belief.chance[:, own] * closing * pooled).sum()
        belief.weigh(own, np.where(closes, closing, 1 - closing) ** (reported[own] < year))
        level = np.log(payment / np.where(closes, 160_000, 40_000)) - 1.4 * care + noise / 2
        surprise, variance = belief.see(own, level, np.array([1.0, 0.0]), noise)
        weight = belief.chance[:, own] * pooled / variance
        surprises, weights = surprises + (weight * surprise).sum(), weights + weight.sum()
        belief.age(own, kind)
        guess = np.log(reserve[~closes] / 450_000) - kind.seen * 1.4 * care
        belief.see(own[~closes], guess, np.array([kind.seen, 1]), kind.passing_error**2 + _ROUNDING)
        paid[own] += payment
        large[own] |= paid[own] + reserve > books.THRESHOLD
        is_open[own] = ~closes

    random, known = np.random.default_rng(0), np.repeat(np.flatnonzero(large & is_open), run_offs)
    cared = random.random(len(known)) < belief.chance[1, known]
    at = cared.astype(int), known, 0
    levels = random.normal(belief.mean[at], np.sqrt(belief.variance[*at, 0].clip(0)))
    fitted = replace(kind, closing=kind.closing * closed / expected)
    future = books.run_off(fitted, random, levels, cared, reported[known], 1)
    future *= np.exp(surprises / weights)
    ceded = books.layer(paid[known] + future) - books.layer(paid[known])
    return future.sum() / run_offs, ceded.sum() / run_offs
