"""Holding the cells against the latest diagonal: what may be blank, and what must be."""

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats, Ints
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.wording import listed
from xl_reserving.reading.grid import NOT_AVAILABLE
from xl_reserving.reading.numbers import why_no_number
from xl_reserving.reading.options import Options
from xl_reserving.reading.options import input_keys as keys
from xl_reserving.reading.triangles.block import Block
from xl_reserving.reading.triangles.diagonal import last_columns
from xl_reserving.reading.triangles.oddities import name_cells
from xl_reserving.reading.triangles.shape import Shape


def known_values(
    shape: Shape, names: list[str], options: Options
) -> tuple[Floats, Ints, list[str]]:
    """The amounts up to the diagonal, the rows that have any, and notes on gaps. Faults are refused."""
    block, reached = shape.block, shape.reached
    values, blanks, dashes = block.values, block.blanks, block.dashes
    filled, columns = ~np.isnan(values), np.arange(values.shape[1])
    past = columns <= reached[:, None]

    def refuse(flags: Flags, reason: str | None = None) -> None:
        for r, c in np.argwhere(flags)[:1].tolist():
            raise ReservingError(
                f"At origin {names[r]}, development {shape.developments[c]} ({block.address(r, c)}), "
                f"the cell {reason or why_no_number(block.cell(r, c))}"
            )

    if not shape.future_is_filled:
        refuse(
            filled & ~past,
            "holds an amount beyond the latest diagonal of the other origins. Clear it, or check "
            "the origin's label. If the cells mix actual and projected amounts, give valuation.",
        )
    notes: list[str] = []
    width = int(last_columns(filled & past).max()) + 1
    if not width:
        raise options.refusal(keys.VALUATION, "the triangle has no amounts up to that date.")
    beyond = int(min(reached.max() + 1, len(columns)))
    if beyond > width:
        # Empty columns make a trapezoid, unless the labels or one lost corner cell say otherwise.
        lost = (reached >= width).sum() == 1 or beyond == len(columns) > reached.max()
        if lost or (past & ~filled & ~blanks & ~dashes & ~_unavailable(block))[:, width:].any():
            width = beyond
        elif block.frame.header:
            notes.append(
                f"The columns from development {shape.developments[width]} on are empty, and were left out."
            )
    past &= columns < width
    if width == 1 and (reached < 0).any():
        # One column has no staircase to show where the diagonal ends.
        following = np.arange(len(names)) == (reached < 0).argmax()
        refuse(following[:, None] & (columns == 0) & ~filled & ~blanks & ~dashes)
        notes.append(f"Origin {names[following.argmax()]} has no amounts, and was left out.")
    began = (past & ~blanks).any(axis=1)
    past[: began.argmax()] = False
    if began.argmax() and (reached[: began.argmax()] >= 0).any():
        notes.append(f"Origin {listed(names[: began.argmax()])} has no amounts, and was left out.")

    meaning, incremental = options[keys.BLANKS], options[keys.VALUES] == "incremental"
    refuse(past & ~filled & ~blanks & ~dashes & ~(_unavailable(block) & (meaning == "unknown")))
    gaps = past & ~filled
    leading = np.cumsum(np.nan_to_num(values) != 0, axis=1) == 0
    zeros = (
        gaps if meaning == "zero" else gaps & dashes & (leading | incremental) & (meaning is None)
    )
    if meaning is None and not incremental and _is_early_history(zeros, past, reached):
        refuse(
            zeros,
            "holds a dash, for zero or for unrecorded history. Give blanks=zero or blanks=unknown.",
        )
    for c in np.flatnonzero(zeros.any(axis=0)).tolist():
        values[zeros[:, c], c] = 0.0 if incremental or c == 0 else values[zeros[:, c], c - 1]
    gaps = past & np.isnan(values)
    if incremental:
        refuse(
            gaps,
            "has no amount, so the increments cannot be summed. If nothing was paid, enter 0 or give blanks=zero.",
        )
    refuse(
        gaps & (columns == np.minimum(reached, width - 1)[:, None]),
        "lies on the latest diagonal but has no amount. Fill it in, with 0 if there are no claims; "
        "or give blanks=zero if nothing moved.",
    )
    if gaps.any():
        notes.append(
            f"No amount is known at {name_cells(gaps, names, shape.developments)}. Link ratios that "
            "need one are left out. If nothing was paid there, give blanks=zero."
        )
    kept = np.flatnonzero(past.any(axis=1))
    return np.where(past, values, np.nan)[kept, : min(width, reached[kept[0]] + 1)], kept, notes


def _unavailable(block: Block) -> Flags:
    return np.array([cell is not None and cell == NOT_AVAILABLE for cell in block.cells])[
        block.places
    ]


def _is_early_history(flags: Flags, past: Flags, reached: Ints) -> bool:
    """Whether the cells are exactly those before some diagonal."""
    back = reached[:, None] - np.arange(flags.shape[1])
    return bool(flags.any() and (flags == (past & (back >= back[flags].min()))).all())
