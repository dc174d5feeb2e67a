"""The paid triangle beside an incurred one."""

import numpy as np

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.options import Options
from xl_reserving.reading.options.method_keys import NEGATIVE_RESERVES
from xl_reserving.reading.triangles import read_companion


def read_paid(grid: Grid | None, options: Options, incurred: Triangle) -> Triangle | None:
    """The optional argument `paid`, beside a triangle that is then the incurred one."""
    if grid is None:
        return None
    paid = read_companion(grid, options, incurred, "paid")
    refuse_mismatch(
        paid, incurred, options, "Give the incurred triangle first, and the payments as paid"
    )
    return paid


def refuse_mismatch(paid: Triangle, incurred: Triangle, options: Options, mend: str) -> None:
    """Two triangles in different units, or in each other's place."""
    payments, incurreds = np.abs(paid.values), np.abs(incurred.values)
    # A book that has really paid so little also has origins that have paid nothing.
    if paid.latest.all() and 500 * np.nansum(payments) < np.nansum(incurreds):
        raise ReservingError(
            "The incurred amounts are over 500 times the payments. Give both in the same unit."
        )
    # Some case reserves can be negative, but seldom 5% of the payments over the whole triangle.
    if (
        np.nansum(payments - incurreds) > 0.05 * np.nansum(payments)
        and not options[NEGATIVE_RESERVES]
    ):
        raise ReservingError(
            f"The paid triangle lies above the incurred one. {mend}, in the same unit. If the "
            "case reserves really are negative, as with recoveries, give negative_reserves=yes."
        )
