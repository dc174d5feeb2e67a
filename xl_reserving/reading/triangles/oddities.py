"""What is odd about a triangle's amounts and shape."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats, ratio
from xl_reserving.engine.core.wording import listed
from xl_reserving.reading.periods import index_of
from xl_reserving.reading.triangles.result import ReadTriangle


def oddities(values: Floats, origins: Sequence[str], developments: Sequence[str]) -> list[str]:
    def cells(flags: Flags, shift: int = 0) -> str:
        return name_cells(flags, origins, developments[shift:])

    notes = []
    negative, positive = values < 0, values > 0
    reversed_sign = negative.sum() > positive.sum()
    if reversed_sign:
        notes.append(
            "Most amounts are negative, and so are the reserves. If claims are booked with a minus, "
            "give sign=reverse, so that high quantiles are the bad outcomes."
        )
        values, negative, positive = -values, positive, negative
    if negative.any():
        notes.append(
            f"Amounts are {'positive' if reversed_sign else 'negative'} at {cells(negative)}."
        )
    vanish = positive[:, :-1] & (values[:, 1:] == 0)
    if vanish.any():
        notes.append(
            f"Amounts drop to zero, which is read as data and not as a gap, at {cells(vanish, 1)}."
        )
    if (falls := (values[:, 1:] < values[:, :-1]) & ~vanish).any():
        notes.append(
            f"Cumulative amounts {'rise' if reversed_sign else 'fall'} at {cells(falls, 1)}."
        )
    if (starts := (values[:, :-1] == 0) & positive[:, 1:]).any():
        notes.append(
            f"Amounts move on from zero at {cells(starts)}. Such a move counts in the factor, but "
            "has no link ratio. If the zero stands for an unknown amount, clear the cell."
        )
    with np.errstate(over="ignore"):
        ratios = ratio(values[:, 1:], np.where(positive, values, 0.0)[:, :-1])
    if (leaps := _far_above(ratios, 5)).any():
        notes.append(
            f"The link ratio is over 5 times any other of its step at {cells(leaps, 1)}. "
            "Look for a slip or a large claim."
        )
    if (huge := _far_above(values[:, :1], 10)).any():
        notes.append(
            f"The first amount is over 10 times any other origin's at {cells(huge)}. "
            "Look for a slip or another unit."
        )
    if (free := ~(positive | negative).any(axis=1)).any():
        notes.append(
            f"There are no claims in origin {listed([origins[k] for k in np.flatnonzero(free).tolist()], 8)}."
        )
    return notes


def _far_above(values: Floats, times: float) -> Flags:
    """The cells that are this many times the next largest in a column of three or more."""
    if len(values) < 3:
        return np.zeros(values.shape, bool)
    values = np.nan_to_num(values)
    third, second, _ = np.sort(values, axis=0)[-3:]
    return (third > 0) & (values / times > second)


def name_cells(flags: Flags, origins: Sequence[str], developments: Sequence[str]) -> str:
    rows, columns = np.nonzero(flags)
    first = zip(rows[:3].tolist(), columns[:3].tolist(), strict=True)
    more = f"; and {len(rows) - 3:,} more" if len(rows) > 3 else ""
    return "; ".join(f"origin {origins[r]}, development {developments[c]}" for r, c in first) + more


def with_oddities(triangle: ReadTriangle) -> ReadTriangle:
    """The triangle, with notes on its shape and its amounts after those of its reader."""
    odd = oddities(triangle.values, triangle.origins, triangle.developments)
    return replace(triangle, notes=(*triangle.notes, *_shape_oddities(triangle), *odd))


def _shape_oddities(triangle: ReadTriangle) -> list[str]:
    names, developments, reached = triangle.origins, triangle.developments, triangle.reached
    slope, width = triangle.origin_months // triangle.step_months, len(developments)
    notes = [
        f"There is no origin between {names[k]} and {names[k + 1]}."
        for k in np.flatnonzero(-np.diff(reached) > slope)[:3].tolist()
    ]
    if len(names) > 1 and 1 < width <= reached[-1] + 1:
        notes.append(
            "Every origin has reached the last column, so only a tail is left to reserve. If the "
            "cells include projected or later amounts, give the date of the actual ones as valuation."
        )
    elif reached[-1] >= slope:
        notes.append(
            f"The newest origin, {names[-1]}, has reached development "
            f"{developments[min(int(reached[-1]), width - 1)]}, so the book is read as in run-off."
        )
    months = int(reached[-1]) * triangle.step_months + (
        triangle.short_months or triangle.step_months
    )
    if triangle.periods and triangle.valuation:
        months = index_of(triangle.valuation) + 1 - triangle.periods[-1].start
    if months >= 2 * triangle.origin_months and reached[-1] < slope:
        notes.append(
            f"The columns begin at development {developments[0]}, so no origin after {names[-1]} has "
            "a reserve. If there are earlier columns, include them."
        )
    if months < triangle.origin_months:
        notes.append(
            f"Origin {names[-1]} has run for {months} of its {triangle.origin_months} months. Its "
            "ultimate and reserve are the whole period's, claims yet to occur included."
        )
    return notes
