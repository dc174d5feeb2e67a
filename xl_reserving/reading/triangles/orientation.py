"""Which way round a triangle lies: origins down or across, oldest or newest first."""

import numpy as np

from xl_reserving.engine.core.arrays import Floats, Ints
from xl_reserving.engine.core.triangle import counting
from xl_reserving.reading.grid import Cell, Grid
from xl_reserving.reading.options import Options
from xl_reserving.reading.options import input_keys as keys
from xl_reserving.reading.triangles import labels
from xl_reserving.reading.triangles.block import Block
from xl_reserving.reading.triangles.diagonal import last_columns
from xl_reserving.reading.triangles.frame import Frame, find_frame
from xl_reserving.reading.triangles.labels import Origins
from xl_reserving.reading.triangles.view import View


def oriented(grid: Grid, options: Options) -> Frame:
    """The frame whose rows are the origins."""
    layout, given = options[keys.LAYOUT], options[keys.LABELS]
    view = View(grid, layout == "transposed")
    if not layout and _has_origins_across(view):
        view = View(grid, transposed=True)
    return find_frame(view, given, omit_earlier=options[keys.EARLIER_ORIGINS] == "omit")


def _has_origins_across(view: View) -> bool:
    """A header of periods holds origins, unless its amounts begin later from row to row, as in a calendar."""
    for r, row in enumerate(view.cells[:-1]):
        dated = [c for c, cell in enumerate(row) if labels.is_dated(cell)]
        numbers = [number for number in view.numbers[r] if number is not None]
        if len(dated) > 1 and (len(numbers) < len(dated) or _is_period_header(view, r, dated)):
            return _columns_are_origins(view, r, dated)
        if len(numbers) > 2:
            # Origins 1, 2, 3 across, if the first column runs 12, 24, 36.
            down = [number for row in view.numbers[r + 1 : r + 4] if (number := row[0]) is not None]
            return labels.are_counts(numbers) and labels.are_ages(down) and down[1] - down[0] > 1
    return False


def _is_period_header(view: View, r: int, dated: list[int]) -> bool:
    numbers = view.amounts(r, dated)
    others = [c for c in range(dated[-1]) if c not in dated and view.numbers[r][c]]
    runs = (numbers, numbers[:-1])
    return not others and any(labels.are_periods(run, view.grid.date1904) for run in runs)


def _columns_are_origins(view: View, top: int, columns: list[int]) -> bool:
    body = range(top + 1, len(view.rows))
    dated = [r for r in body if any(map(labels.is_dated, view.cells[r][: columns[0]]))]
    rows = dated or [r for r in body if view.amounts(r, columns)]
    moved = np.array([[bool(view.numbers[r][c]) for c in columns] for r in rows], ndmin=2)
    if not moved.any():
        return False
    if not dated:
        firsts = moved.argmax(axis=1)[moved.any(axis=1)][:3]
        return not (
            len(firsts) > 1
            and (np.diff(firsts) > 0).all()
            and moved[0].all()
            and _rises(view, top, columns)
        )
    # Both ways are periods. Amounts stand where the calendar period is not before the origin.
    left = next(c for c in range(columns[0]) if labels.is_dated(view.cells[dated[0]][c]))
    down = _starts([view.cells[r][left] for r in rows], view)
    across = _starts([view.cells[top][c] for c in columns], view)
    if down is None or across is None:
        return False
    later = across[None, :] - down[:, None]
    return bool(
        (moved & (later <= -12)).sum() > (moved & (later > 0)).sum()
        or (not (moved & (later > 0)).any() and (moved & (later < 0)).any())
    )


def _rises(view: View, top: int, columns: list[int]) -> bool:
    starts = _starts([view.cells[top][c] for c in columns], view)
    return starts is not None and bool(starts[0] < starts[-1])


def _starts(cells: list[Cell], view: View) -> Ints | None:
    found = labels.Labels(cells, lambda _: view.grid.name, view.grid.date1904)
    periods = labels.read_periods(found, Options({"date_order": "dmy"}))
    return np.array([period.start for period in periods]) if periods else None


def ordered_origins(block: Block, options: Options) -> tuple[Origins, Ints]:
    """The origins, oldest first, and the row of each."""
    found = block.frame.origins
    count = len(block.frame.rows)
    origins = labels.read_origin_labels(found, options) if found else Origins([])
    if origins.places:
        order = np.argsort(origins.places, kind="stable")
        if found and len(set(np.sign(np.diff(order)))) > 1:
            _refuse_skip(found, origins, order)
    else:
        order = np.arange(count)
        values = block.values
        order = order[::-1] if _widens(values) and not calendar_slope(values, order) else order
    return Origins(
        [origins.names[k] for k in order] if found else list(counting(count)),
        sorted(origins.places) if origins.places else None,
        origins.months,
        sorted(origins.periods) if origins.periods else None,
    ), order


def _refuse_skip(found: labels.Labels, origins: Origins, order: Ints) -> None:
    """In rows that are out of order, a missing origin is more likely a mistyped label."""
    places = np.array(origins.places)
    if (np.diff(places[order]) > 1).any():
        odd = int(np.abs(places - np.median(places)).argmax())
        raise found.refusal(
            odd,
            "or another may be mistyped: the origins are out of order, and some are missing. "
            "Mend the label, or sort the rows.",
        )


def _widens(values: Floats) -> bool:
    """Whether the rows grow longer downwards, as they do with the newest origin on top."""
    last = last_columns(~np.isnan(values))
    used = last >= 0
    if (
        2 * (last == last.max()).sum() > used.sum() and (values == 0).any()
    ):  # The future may be filled with zeros.
        last = last_columns(np.nan_to_num(values) != 0)
        rows = np.flatnonzero(used)
        if (last[rows] + np.arange(len(rows)) < len(rows)).all():
            return False
    steps = np.diff(last[used])
    return bool((steps > 0).sum() > (steps < 0).sum())


def calendar_slope(values: Floats, places: Ints) -> int | None:
    """The columns to an origin, if every row ends in the last column and begins later than the one before."""
    filled = ~np.isnan(values)
    last = last_columns(filled)
    if (last >= 0).sum() < 2 or 2 * (last == last.max()).sum() <= (last >= 0).sum():
        return None
    moved = np.nan_to_num(values) != 0
    rows = np.flatnonzero(moved.any(axis=1))
    if 2 * moved[rows, last.max()].sum() <= len(rows):
        return None  # It is zeros that reach the last column, and those are the future.
    firsts = moved.argmax(axis=1)[rows]
    for slope in (12, 6, 4, 3, 2, 1):
        exact = (firsts == slope * places[rows]) & (firsts > 0)
        if (firsts >= slope * places[rows]).all() and 2 * exact.sum() >= max(len(rows) - 1, 1):
            return slope
    return None


def is_nearly_calendar(values: Floats) -> bool:
    """Whether most rows end in the last column, and begin later than the one before."""
    moved = np.nan_to_num(values) != 0
    moved = moved[moved.any(axis=1)]
    if len(moved) < 4:
        return False
    last, later = last_columns(moved), np.diff(moved.argmax(axis=1)) > 0
    return bool(2 * (last == last.max()).sum() > len(last) and 3 * later.sum() >= 2 * len(later))
