"""From an incurred projection to payments: the reserve is ultimate less paid, on the paid pattern."""

from dataclasses import dataclass, replace

import numpy as np

from xl_reserving.engine.core.arrays import Floats, places, ratio
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.projection import Projection
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods.chain_ladder import chain_ladder
from xl_reserving.engine.methods.factors import ROUNDING, choose_links
from xl_reserving.engine.methods.judgement import Judgement


@dataclass(frozen=True, eq=False)
class Payout:
    paid: Floats
    """Each origin's payments to date."""
    shares: Floats
    """By origin and future year: the share of its reserve that is paid then. Rows sum to 1."""


@dataclass(frozen=True, eq=False)
class Outstanding:
    """What remains to be paid, whether the triangle was paid or incurred."""

    projection: Projection
    payout: Payout | None = None

    @property
    def case_reserves(self) -> Floats:
        latest = self.projection.latest
        return latest - self.payout.paid if self.payout else np.zeros_like(latest)

    @property
    def reserve(self) -> Floats:
        return self.projection.reserve + self.case_reserves

    @property
    def cashflow(self) -> Floats:
        """By origin and future year."""
        if self.payout is None:
            return self.projection.cashflow
        return self.reserve[:, None] * self.payout.shares


def payout_of(paid: Triangle, ultimate: Floats, judgement: Judgement) -> Payout:
    """The paid chain ladder's timing, for ultimates that were estimated from incurred amounts.

    Of the judgement, the average and the window carry over; exclusions, selections and the tail
    were chosen on the incurred ratios. The paid tail is what the oldest origins have yet to pay.
    """
    oldest = paid.age == paid.age.max()
    implied = float(ratio(ultimate[oldest].sum(), paid.latest[oldest].sum(), 1.0))
    own = Judgement(
        average=judgement.average,
        last=judgement.last,
        tail=implied if implied > 1 + 1e-9 else 1.0,
        tail_years=judgement.tail_years,
        first_share=judgement.first_share,
    )
    # Before payments move from a total of zero, the quota is zero: the factor is as good as infinite.
    links = choose_links(paid, own)
    from_zero = places(np.isnan(links.factors) & links.observed)
    own = replace(own, select=tuple((step, 1 / ROUNDING) for step in from_zero.tolist()))
    # Each origin's shares do not depend on its amount, and one that has paid nothing needs them too.
    unit = np.ones(len(paid.origins))
    try:
        chain = replace(chain_ladder(paid, own).chain, latest=unit)
    except ReservingError as error:
        reason = str(error).partition(" Select it")[0]
        raise ReservingError(
            f"The paid triangle gives no payment pattern. {reason} "
            "Leave out the first columns or origins of both triangles."
        ) from None
    flows = chain.projection.cashflow
    # Payments and recoveries that nearly cancel would lever the reserve: go by their sizes then.
    sound = np.abs(flows.sum(axis=1)) >= np.abs(flows).sum(axis=1) / 2
    flows = np.where(sound[:, None], flows, np.abs(flows))
    flows[~flows.any(axis=1), 0] = 1.0  # Where the pattern has ended, the reserve falls next year.
    return Payout(paid.latest, flows / flows.sum(axis=1, keepdims=True))
