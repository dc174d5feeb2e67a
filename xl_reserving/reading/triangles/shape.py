"""Placing a block of amounts in time: the periods' lengths, the latest diagonal and its date."""

import re
from dataclasses import dataclass, field

import numpy as np

from xl_reserving.engine.core.arrays import Floats, Ints
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.triangle import Month
from xl_reserving.reading.numbers import shown
from xl_reserving.reading.options import Options
from xl_reserving.reading.options import input_keys as keys
from xl_reserving.reading.options.keys import Key
from xl_reserving.reading.periods import PERIOD_NAMES, Period, index_of, month_at
from xl_reserving.reading.triangles.block import Block
from xl_reserving.reading.triangles.diagonal import Diagonal, enclosing, find_diagonal, last_columns
from xl_reserving.reading.triangles.labels import (
    Ages,
    Labels,
    Origins,
    read_periods,
    seem_parts_of_years,
    unit_months,
)
from xl_reserving.reading.triangles.result import ASSUMED_YEARS, month_text

_STATED = re.compile(r"valuation (\d{4})-(0[1-9]|1[0-2])\b")


@dataclass
class Shape:
    block: Block
    """Oldest origin first, by development."""
    developments: list[str]
    reached: Ints
    """Negative for origins that have not begun."""
    step: int
    origin_months: int
    valuation: Month | None = None
    short: int | None = None
    future_is_filled: bool = False
    """Numbers beyond the diagonal are accounted for, and are not refused."""
    remarks: list[str] = field(default_factory=list)


def by_development(
    block: Block, origins: Origins, back: Ints, ages: Ages, options: Options
) -> Shape:
    """Columns are ages. `back` counts each origin's periods before the newest."""
    length = _agreed(options, keys.ORIGIN_PERIOD, origins.months)
    step = _agreed(options, keys.DEVELOPMENT_PERIOD, ages.step)
    assumed = length is None and step is None
    if assumed:
        length = unit_months(block.frame.corner)
        assumed, length = length is None, length or 12
    if assumed and not origins.places and seem_parts_of_years(origins.names):
        raise ReservingError(
            f"The origins {origins.names[0]} to {origins.names[-1]} seem shorter than years. Write "
            "them as 2025Q1 or 2025-01, or give origin_period=quarter, half_year, month or year."
        )
    pairs = [
        (a, b) for a in sorted(PERIOD_NAMES) for b in PERIOD_NAMES
        if a % b == 0 and length in (None, a) and step in (None, b)
    ]  # fmt: skip
    if not pairs:
        raise _steps_too_long(length or 12, step or 12)
    lengths = {a // b: (a, b) for a, b in pairs}
    values, slopes = block.values, sorted(lengths)
    _refuse_shared_columns(values, back, None if assumed else length, options)
    if options[keys.BLANKS] == "zero" and options[keys.VALUES] == "incremental":
        marked = np.nan_to_num(values) != 0
        diagonal = enclosing(marked, back, last_columns(~np.isnan(values)) >= 0, slopes)
        diagonal = diagonal._replace(filler="zeros" if (values == 0).any() else None)
    else:
        diagonal = find_diagonal(
            values, block.dashes, back, slopes, options[keys.VALUES] == "incremental"
        )
        _refuse_mistyped_skip(block, origins, back, diagonal, options)
    length, step = lengths[diagonal.slope]
    shape = Shape(block, ages.names, diagonal.reached, step, length, short=ages.short)
    if diagonal.slope > 1 and len(slopes) > 1:
        _refuse_thin_evidence(shape, options)
        shape.remarks.append(
            f"Each origin is {diagonal.slope} columns ahead of the next, so a column is a {PERIOD_NAMES[step]}."
        )
    if assumed:
        shape.remarks.append(ASSUMED_YEARS)
    if diagonal.filler:
        shape.future_is_filled = True
        what = "Zeros" if diagonal.filler == "zeros" else "Repeats of the latest amounts"
        shape.remarks.append(f"{what} beyond the latest diagonal were taken for the future.")
    _date(shape, origins, ages.first_months or ages.first_steps * step, options)
    return shape


def _refuse_shared_columns(
    values: Floats, back: Ints, length: int | None, options: Options
) -> None:
    """Quarters by years: four origins end in each column, at four different ages."""
    marked = (
        ~np.isnan(values) if options[keys.VALUES] == "incremental" else np.nan_to_num(values) != 0
    )
    last = last_columns(marked)
    if last.min() < 0 or last[0] - last[-1] < 2 or last[0] - last[-1] >= back[0]:
        return
    for count in (2, 3, 4, 6, 12):
        if length is None or length * count in PERIOD_NAMES:
            ends = ((back + early) // count + last[-1] for early in range(count))
            if any((np.minimum(end, last[0]) == last).all() for end in ends):
                origin = length or max(m for m in PERIOD_NAMES if m * count in PERIOD_NAMES)
                raise _steps_too_long(origin, origin * count)


def _refuse_mistyped_skip(
    block: Block, origins: Origins, back: Ints, diagonal: Diagonal, options: Options
) -> None:
    """A mistyped label moves the diagonal, and a filled future then passes for amounts."""
    if back[0] < len(back):
        return
    values, incremental = block.values, options[keys.VALUES] == "incremental"
    in_turn = np.arange(len(back))[::-1]
    other = find_diagonal(values, block.dashes, in_turn, [diagonal.slope], incremental)
    ages = [np.minimum(found.reached, values.shape[1] - 1) for found in (other, diagonal)]
    if other.filler and (ages[0] <= ages[1]).all() and (ages[0] < ages[1]).any():
        k = int((np.diff(back) < -1).argmax())
        raise _skipped(origins.names[k], origins.names[k + 1])


def _skipped(before: str, after: str) -> ReservingError:
    return ReservingError(
        f"There is no origin between {before} and {after}, but the amounts lie as if there were no "
        "such gap. Mend the label, or add rows of zeros for the origins between."
    )


def _refuse_thin_evidence(shape: Shape, options: Options) -> None:
    """One blank on the diagonal can make a small triangle look steeper than it is."""
    last = last_columns(~np.isnan(shape.block.values))
    if ((shape.reached >= 0) & (shape.reached <= last.max())).sum() < 3:
        raise ReservingError(
            f"In {shape.block.frame.view.grid.name}, the newest origin is several columns behind the one "
            "before. Fill in its latest amounts; or, if a column is shorter than an origin, give the "
            f"option development_period={PERIOD_NAMES[shape.step].replace('-', '_')}."
        )


def _date(shape: Shape, origins: Origins, first_age: int, options: Options) -> None:
    """Date the latest diagonal, and cut the triangle back if the option names an earlier one."""
    step, wanted = shape.step, options[keys.VALUATION]
    stated = _STATED.search(shape.block.frame.corner)
    own = Month(int(stated[1]), int(stated[2])) if stated else None
    if origins.periods is None:
        shape.valuation = wanted or own
        business_years = origins.months == 12 and origins.places and max(origins.places) > 1500
        if shape.valuation and first_age % step == 0 and not business_years:
            shape.short = shape.short or shape.valuation.month % step or None
        return
    end = origins.periods[0].start + first_age - 1 + int(shape.reached[0]) * step
    if own and end - step < index_of(own) < end:
        shape.short = index_of(own) - end + step
    shape.valuation = month_at(end - step + (shape.short or step))
    if wanted and wanted != shape.valuation:
        if shape.short is None and end - step < index_of(wanted) < end and first_age % step == 0:
            shape.valuation, shape.short = wanted, index_of(wanted) - end + step
        else:
            _cut(shape, end, options)


def _cut(shape: Shape, end: int, options: Options) -> None:
    """Go to the diagonal of the option `valuation`. `end` is the latest one's month, were it whole."""
    wanted, found = options[keys.VALUATION], shape.valuation
    assert wanted and found
    steps, rest = divmod(end - index_of(wanted), shape.step)
    width = last_columns(~np.isnan(shape.block.values)).max() + 1
    # Amounts may stand still, or all have reached the last column, before the valuation date.
    open_ended = (
        shape.future_is_filled or options[keys.BLANKS] == "zero" or shape.reached.min() >= width - 1
    )
    if rest or (index_of(wanted) > index_of(found) and (shape.short or not open_ended)):
        raise options.refusal(
            keys.VALUATION,
            f"no diagonal of the triangle ends in {month_text(wanted)}. The latest ends in "
            f"{month_text(found)}, and they are {shape.step} months apart.",
        )
    if shape.reached.max() < steps:
        raise options.refusal(keys.VALUATION, "it lies before the first origin's first column.")
    shape.reached, shape.valuation, shape.short = shape.reached - steps, wanted, None
    if steps > 0:
        shape.future_is_filled = True
        shape.remarks.append(
            f"Amounts after {month_text(wanted)} were left out, as valuation asks."
        )


def by_calendar(block: Block, origins: Origins, header: Labels, options: Options) -> Shape:
    """Columns are calendar periods or valuation dates, of which the last may come early."""
    assert origins.periods and origins.months
    ends, step = _column_ends(header, options)
    order = np.argsort(ends, kind="stable")
    block, ends = block.arranged(block.places[:, order]), [ends[k] for k in order]
    count = int(last_columns(~np.isnan(block.values)).max()) + 1
    moved = int(last_columns(np.nan_to_num(block.values) != 0).max()) + 1
    if 0 < moved < count and options[keys.VALUATION] is None:
        raise header.refusal(
            int(order[moved]),
            "heads a column of zeros, which could be data or the future. Give the date of the latest "
            f"figures, as in valuation={month_text(month_at(ends[moved - 1]))}.",
        )
    gaps = np.diff(ends[:count]).tolist() or [step]
    short = gaps.pop() if len(gaps) > 1 and 0 < gaps[-1] < step else None
    for k, gap in enumerate(gaps):
        if gap != step:
            raise header.refusal(
                int(order[k + 1]),
                f"is not a {PERIOD_NAMES[step]} after the one before. Mend it, or add the missing column.",
            )
    length = _agreed(options, keys.ORIGIN_PERIOD, origins.months) or 12
    if length % (_agreed(options, keys.DEVELOPMENT_PERIOD, step) or step):
        raise _steps_too_long(length, step)
    begins = np.array([period.start for period in origins.periods])
    starts = -((ends[0] - begins) // step)
    early = (np.arange(len(ends)) < starts[:, None]) & (np.nan_to_num(block.values) != 0)
    for r, c in np.argwhere(early)[:1].tolist():
        raise ReservingError(
            f"Origin {origins.names[r]} has an amount in {block.address(r, c)}, under "
            f"{shown(header.cells[order[c]])}, which is before the origin begins. Move it; or, if "
            "the columns are development periods, give the option layout=development."
        )
    if len(starts) > 1 and starts[0] < 0 and starts[1] == length // step:
        raise _skipped(*origins.names[:2])  # The first column would be the missing origin's.
    reached = count - 1 - starts
    first_age = ends[0] + int(starts[0]) * step - int(begins[0]) + 1
    width = min(int(reached.max()) + 1, 10_000)
    names = [str(first_age + k * step) for k in range(width)]
    # An origin may begin after a short diagonal's date, though within its period.
    reached = np.where(begins > ends[count - 1], np.minimum(reached, -1), reached)
    shape = Shape(
        block.shifted(starts, width), names, reached, step, length, month_at(ends[count - 1]), short
    )
    shape.remarks.append(
        "The columns are calendar periods, and were shifted to months of development."
    )
    wanted, end = options[keys.VALUATION], ends[0] + (count - 1) * step
    if wanted and wanted != shape.valuation:
        if short is None and end - step < index_of(wanted) < end:
            shape.valuation, shape.short = wanted, index_of(wanted) - end + step
        else:
            _cut(shape, end, options)
    return shape


def _column_ends(header: Labels, options: Options) -> tuple[list[int], int]:
    """The last month of each column, and the columns' length."""

    def read(cells: slice) -> list[Period]:
        part = header.cells[cells]
        return (read_periods(header._replace(cells=part), options) if part else None) or []

    periods = read(slice(None))
    for odd, others in ((-1, slice(-1)), (0, slice(1, None))):  # The newest is at either end.
        rest = read(others) if len(header.cells) > 2 else []
        if rest and (not periods or periods[0].months < rest[0].months):
            lone = [periods[odd]] if periods else read(slice(odd, odd + 1 or None))
            periods = (rest + lone if odd else lone + rest) if lone else []
            return [index_of(period.end) for period in periods], rest[0].months
    if not periods:
        raise header.refusal(0, "begins a header whose periods are not all of one kind and length.")
    return [index_of(period.end) for period in periods], periods[0].months


def _agreed(options: Options, key: Key[int | None], shown_months: int | None) -> int | None:
    given = options[key]
    if given and shown_months and given != shown_months:
        raise options.refusal(
            key,
            f"the triangle's labels show {PERIOD_NAMES[shown_months]}s. Leave the option out, or mend "
            "the labels. Only records can be grouped into other periods.",
        )
    return given or shown_months


def _steps_too_long(length: int, step: int) -> ReservingError:
    return ReservingError(
        f"The origins are {PERIOD_NAMES[length]}s but the columns are {PERIOD_NAMES[step]}s, so the "
        f"origins in one column stand at different ages. Sum the origins to {PERIOD_NAMES[step]}s, "
        f"or give a column for each {PERIOD_NAMES[length]}."
    )
