"""Entries of a segment's sheet that change no figure, or look forgotten."""

from collections.abc import Iterator, Mapping

import numpy as np

from xl_reserving.engine.closing.segment import Segment
from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.methods.one_triangle.methods import METHODS
from xl_reserving.reading.closing.places import OF_A_TRIANGLE
from xl_reserving.reading.options import Options


def doubts_of(segment: Segment, judged: Mapping[str, Options], exposure: Floats) -> Iterator[str]:
    """`judged` has the judgement by what it applies to."""
    other = "paid" if segment.simulated == "incurred" else "incurred"
    if all(pick.amounts != other for pick in segment.picks):
        own, base = judged[other].cells, judged[segment.simulated].cells
        for name in (n for n in own if n in OF_A_TRIANGLE and own[n] != base.get(n)):
            yield (
                f"The option {name} in {own[name]} has no effect: it is for the {other} triangle, "
                "and no origin is reserved on that."
            )
    methods = {segment.method, *(m for pick in segment.picks for m, w in pick.weights if w)}
    if not np.isnan([pick.loss_ratio for pick in segment.picks]).all() and not any(
        METHODS[method].rests_on == "prior" for method in methods
    ):
        yield "The selection's Loss ratio has no effect: no origin has a method that uses it, such as bf."
    if not segment.large and not np.isnan(exposure).all():
        yield "The selection's Exposure has no effect: it is for large claims, and none are listed."
    shares = np.array([pick.quota_share for pick in segment.picks])
    if not segment.large:
        for row in np.flatnonzero((shares[:-1] > 0) & np.isnan(shares[1:])):
            yield (
                f"Origin {segment.origins[row + 1]} has no Quota share in the selection, though the "
                "origin before has one. If nothing is ceded, enter 0."
            )
