"""From amounts as they were given to cumulative ones."""

import numpy as np

from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.reading.options import Options
from xl_reserving.reading.options.input_keys import SIGN, VALUES
from xl_reserving.reading.triangles.diagonal import last_columns

CUMULATIVE = "The amounts were taken as cumulative."


def looks_incremental(values: Floats) -> bool:
    """Amounts that mostly fall, hardly ever stand still, and end well below their peaks."""
    if np.count_nonzero(np.signbit(values)) and np.nansum(values) < 0:
        values = -values
    moves = values[:, 1:] - values[:, :-1]
    falls = int(np.count_nonzero(moves < 0.0))
    if not falls or falls <= 0.4 * (falls + int(np.count_nonzero(moves > 0.0))):
        return False
    before, after = values[:, :-1], values[:, 1:]
    counts = ~np.isnan(before + after) & ((before != 0) | (after != 0))
    pairs, equal = counts.sum(), (counts & (moves == 0)).sum()
    if equal <= 0.2 * pairs and _origins_die_away(values):
        return True
    # A small triangle has too few pairs for shares, but is not cumulative if most of them fall.
    small = 3 <= pairs == np.count_nonzero(~np.isnan(moves)) and falls > 0.6 * pairs
    if not (pairs >= 10 or small) or falls <= 0.4 * pairs or equal >= 0.05 * pairs:
        return False
    older = values[: (len(values) + 1) // 2]
    latest = older[np.arange(len(older)), last_columns(~np.isnan(older))]
    return bool(np.nansum(latest) < 2 / 3 * np.nan_to_num(older).max(axis=1).sum())


def _origins_die_away(values: Floats) -> bool:
    """Small books repeat their round increments, and have origins without claims; this still holds."""
    rows = [row[~np.isnan(row)] for row in values]
    rows = [row for row in rows if len(row) > 2 and row.max() > 0]
    low = sum(row[-1] < row.max() / 2 for row in rows)
    standing = sum(row[-1] == row[-2] != 0 for row in rows)
    return bool(low >= 4 and low > 0.67 * len(rows) and standing <= 1)


def looks_cumulative(values: Floats) -> bool:
    """Amounts that hardly ever fall."""
    sizes = np.abs(values)
    before, after = sizes[:, :-1], sizes[:, 1:]
    pairs = ((before > 0) & ~np.isnan(after)).sum()
    return bool(pairs >= 6 and (after < 0.9 * before).sum() <= 0.05 * pairs)


def cumulative(values: Floats, options: Options, name: str) -> tuple[Floats, list[str], list[str]]:
    """The cumulative amounts, with remarks on their reading and notes on what is odd."""
    remarks, notes = [CUMULATIVE], []
    if options[SIGN] == "reverse":
        values = 0.0 - values
        remarks.append("Their signs were reversed.")
    stated = options[VALUES]
    if stated == "incremental":
        remarks[0] = "The amounts were taken as incremental, and summed."
        if looks_cumulative(values):
            notes.append("The amounts look cumulative, but were summed as values=incremental asks.")
        values = np.cumsum(values, axis=1)
    if stated is None and looks_incremental(values):
        raise ReservingError(
            f"The amounts in {name} mostly fall from one column to the next, so they look "
            "incremental. Give the option values=incremental, or values=cumulative if they are not."
        )
    return values, remarks, notes
