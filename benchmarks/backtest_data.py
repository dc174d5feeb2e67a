"""The CAS loss reserve database, with what was really paid later, in two halves.

Glenn Meyers and Peng Shi prepared it from NAIC Schedule P. A company lies in one half with all its
lines. The calibrated model's constants are chosen on the tuning half; the other only judges them.
"""

import csv
import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from xl_reserving.engine.core.arrays import Floats

SOURCE = Path(__file__).resolve().parents[2] / "shared/reference/cas/schedule_p_1988_1997.csv"
YEARS = 10
Half = Literal["tuning", "held-out", "both"]


def half_of(company: str) -> Half:
    return "held-out" if hashlib.sha256(company.encode()).digest()[0] % 2 else "tuning"


@dataclass(frozen=True, eq=False)
class Square:
    """Cumulative amounts by accident year and development year, the future included."""

    line: str
    company: str
    paid: Floats
    incurred: Floats

    def corners(self) -> list["Square"]:
        """Its oldest and newest 8 and 6 years: further cases, with other valuation dates."""
        cuts = [np.s_[first : first + n, :n] for n in (8, 6) for first in (0, YEARS - n)]
        return [replace(self, paid=self.paid[cut], incurred=self.incurred[cut]) for cut in cuts]


def read_squares(half: Half, source: Path = SOURCE) -> list[Square]:
    squares: dict[tuple[str, str], Square] = {}
    with source.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if half in ("both", half_of(row["GRCODE"]))]
    first = min(int(row["AccidentYear"]) for row in rows)
    for row in rows:
        key = row["LOB"], row["GRCODE"]
        if key not in squares:
            squares[key] = Square(*key, *np.full((2, YEARS, YEARS), np.nan))
        cell = int(row["AccidentYear"]) - first, int(row["DevelopmentLag"]) - 1
        squares[key].paid[cell] = float(row["CumPaidLoss"])
        incurred = row.get("IncurLoss") or row["IncurredLosses"]  # As the later edition heads it.
        squares[key].incurred[cell] = float(incurred) - float(row["BulkLoss"])
    return list(squares.values())
