"""A table of results, as a formula spills it and a workbook shows it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from xl_reserving.engine.core.arrays import Floats

Value = float | str | None
Kind = Literal["text", "amount", "factor", "percent", "count", "number"]
TOTAL = "Total"


@dataclass(frozen=True)
class Column:
    header: str
    values: Sequence[Value] | Floats
    """None and NaN are blank."""
    kind: Kind = "amount"
    """Decides the number format in a workbook."""


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]

    def __getitem__(self, header: str) -> Column:
        return {column.header: column for column in self.columns}[header]

    def rows(self) -> list[list[Value]]:
        """The header row, then the values."""
        body = zip(*(column.values for column in self.columns), strict=True)
        header: list[Value] = [column.header for column in self.columns]
        return [header, *([plain(value) for value in row] for row in body)]


def plain(value: object) -> Value:
    """A Python float, text, or None for a blank."""
    if value is None or isinstance(value, str):
        return value
    number = float(value)  # type: ignore[arg-type]
    return None if number != number else number + 0.0  # Adding zero turns -0.0 into 0.0.


def label(text: str) -> Value:
    """A label as a cell: a plain whole number becomes a number, so that look-ups find it."""
    whole = text.isascii() and text.isdigit() and len(text) < 16 and text == str(int(text))
    return float(text) if whole else text


def percent(level: float) -> str:
    """`99.5%`, with the digits it needs."""
    return f"{100 * level:.10g}%"


def origin_column(origins: Iterable[str], header: str = "Origin") -> Column:
    """The first column of a table by origin, down to its `Total` row."""
    return Column(header, [*map(label, origins), TOTAL], "text")


def with_total(values: Floats) -> Floats:
    """Values by origin, then their sum."""
    return np.append(values, values.sum())
