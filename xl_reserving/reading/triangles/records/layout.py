"""The cell of the triangle that each record falls in."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats, Ints
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.reading.limits import MOST_PERIODS
from xl_reserving.reading.options import input_keys as keys
from xl_reserving.reading.periods import PERIOD_NAMES, Period, index_of
from xl_reserving.reading.tables import Records
from xl_reserving.reading.triangles.labels import unit_months
from xl_reserving.reading.triangles.records.fields import ORIGIN_FIELDS, TIME_FIELDS
from xl_reserving.reading.triangles.records.times import (
    Times,
    booking_times,
    period_length,
    read_times,
)


@dataclass(frozen=True, eq=False)
class Layout:
    origin_name: str
    time_name: str
    origins: Times
    times: Times
    periods: list[Period]
    step: int
    lead: int
    """The months by which every column ends before a whole step, as with ages 6, 18, 30."""
    valuation: int
    rows: Ints
    columns: Ints
    reached: Ints

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.periods), int(self.reached[0]) + 1

    @property
    def short(self) -> int | None:
        return (self.valuation + 1 + self.lead - self.periods[0].start) % self.step or None

    @cached_property
    def known(self) -> Flags:
        """The records up to the valuation date."""
        return self.times.last <= self.valuation

    @cached_property
    def past(self) -> Flags:
        return np.arange(self.shape[1]) <= self.reached[:, None]

    @cached_property
    def moments(self) -> Ints:
        return self.times.last * 32 + self.times.days

    def sums(self, amounts: Floats, chosen: Flags) -> Floats:
        """By cell, and NaN in the future."""
        height, width = self.shape
        cells = self.rows[chosen] * width + self.columns[chosen]
        sums = np.bincount(cells, amounts[chosen], height * width).reshape(height, width)
        return np.where(self.past, sums, np.nan)


def lay_out(table: Records, *, by_report: bool) -> Layout:
    """All records count here, whatever their segment, so that the segments' triangles line up."""
    options = table.options
    finer = (options[keys.ORIGIN_PERIOD] or 12) < 12
    origin_name = next(name for name in ORIGIN_FIELDS[:: -1 if finer else 1] if name in table)
    named = (*TIME_FIELDS[-2:], *TIME_FIELDS) if by_report else TIME_FIELDS
    time_name = next(name for name in named if name in table)
    unit = unit_months(table.header(origin_name))
    origins = read_times(table, origin_name, unit or options[keys.ORIGIN_PERIOD] or 12)
    times = booking_times(table, time_name, origins)
    # A claim's dates say nothing of the periods wanted, even if all are a month's first or last day.
    loose = "claim" in table
    usual = 12 if origins.months is None or (loose and not origins.binding) else origins.months
    length = period_length(
        table,
        keys.ORIGIN_PERIOD,
        origin_name,
        origins,
        max(usual, times.months or 1, options[keys.DEVELOPMENT_PERIOD] or 1),
    )
    usual = (
        length
        if times.months is None or (loose and not times.binding) or keys.ORIGIN_PERIOD in options
        else times.months
    )
    step = period_length(table, keys.DEVELOPMENT_PERIOD, time_name, times, usual)
    if step > length:
        raise options.refusal(keys.DEVELOPMENT_PERIOD, "it cannot be longer than origin_period.")

    offset = int(origins.first[0]) % length if origins.months == length else 0
    begins = (origins.first - offset) // length * length + offset
    early = times.last < (origins.first if origins.months is None else begins)
    if early.any():
        raise table.refusal(
            time_name,
            int(early.argmax()),
            f"is before the record's {table.header(origin_name)}. Mend one of the two.",
        )
    lead = (offset - int(times.last[0]) - 1) % step if times.months == step else 0
    valuation = _valuation(table, time_name, times, origins)
    known = times.last <= valuation
    oldest, newest = int(begins[known].min()), int(begins[known].max())
    starts = np.arange(oldest, newest + 1, length)
    reached = (valuation + lead - starts) // step
    if max(len(starts), reached[0] + 1) > MOST_PERIODS:
        raise ReservingError(
            f"The records span {len(starts):,} origins by {reached[0] + 1:,} {PERIOD_NAMES[step]}s, "
            f"from {table.address(origin_name, int(begins.argmin()))} to "
            f"{table.address(time_name, int(times.last.argmax()))}; the limit is {MOST_PERIODS}. "
            "Check those dates, or choose longer periods."
        )
    periods = [Period(start, length) for start in starts.tolist()]
    rows, columns = (begins - oldest) // length, (times.last + lead - begins) // step
    return Layout(
        origin_name,
        time_name,
        origins,
        times,
        periods,
        step,
        lead,
        valuation,
        rows,
        columns,
        reached,
    )


def _valuation(table: Records, name: str, times: Times, origins: Times) -> int:
    wanted = table.options[keys.VALUATION]
    if wanted is None:
        latest = int(times.last.max())
        booked = next(name for name in TIME_FIELDS if name in table)
        if booked != name and times.months is None:
            # Counts run as far as the payments do, though no claim was reported at the end.
            with suppress(ReservingError):  # A claim without payments may have no booking date.
                return max(latest, int(booking_times(table, booked, origins).last.max()))
        return latest
    month = index_of(wanted)
    if not times.dated:
        raise table.options.refusal(
            keys.VALUATION, "the records have no dates, only numbered periods."
        )
    if month < times.last.min():
        raise table.options.refusal(keys.VALUATION, "it lies before the first record.")
    if times.months and (times.last[0] - month) % times.months:
        raise table.options.refusal(
            keys.VALUATION,
            f"the column {table.header(name)} gives whole {PERIOD_NAMES[times.months]}s, and that "
            "is not the end of one.",
        )
    return month
