"""Roll forward: next year's template, with this year's judgement and this closing stored in it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from datetime import datetime
from itertools import product
from pathlib import Path

import numpy as np

from xl_reserving import __version__, functions
from xl_reserving.actions.cells import constants
from xl_reserving.actions.closing.running import inputs_of
from xl_reserving.actions.outcome import Outcome
from xl_reserving.engine.closing.close import Unread, close
from xl_reserving.engine.closing.segment import Segment
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.triangle import Triangle, month_label
from xl_reserving.layouts import closing as layout
from xl_reserving.reading.book import Book
from xl_reserving.reading.closing import blocks as found
from xl_reserving.reading.closing.choices import JUDGEMENT, SELECTION, replacing
from xl_reserving.reading.closing.closing import SET_BY_REGIME, closing_options, read_closing
from xl_reserving.reading.closing.record import Record, encode
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.options import Options, read_options
from xl_reserving.reading.options import closing_keys as keys
from xl_reserving.reading.options.valuation_keys import REGIME
from xl_reserving.reading.origins import OriginFinder
from xl_reserving.reading.tables import find_header
from xl_reserving.reports.closing.forms import Blocks, Rows
from xl_reserving.reports.closing.results import write_record
from xl_reserving.reports.closing.settings import key_of
from xl_reserving.reports.closing.template import write_template
from xl_reserving.reports.table import Column, Table, label, origin_column, with_total
from xl_reserving.reports.workbook.cells import Constant
from xl_reserving.reports.workbook.file import check_target, free_name

_CARRIED_DOWN = ("triangle", "method", "loss ratio", "quota share")
_CLEARED = dict.fromkeys(k.name for k in (*keys.OF_THE_YEAR, keys.FORMER_NAME, keys.RESTATEMENT))
_TO_DO = (
    "Rolled forward from the closing of {then}. On each segment's sheet, add the new diagonal, the "
    "new origin's premium, the year's rows of the lists, the ledger totals and the booked reserves. "
    "Bring the curves up to date, and review the judgement, which is last year's. "
    "The live figures show errors until the diagonal is there."
)
_RECORD_TEXT = (
    "This sheet holds last year's closing, for the check of the history, actual against expected "
    "and the bridge. Do not edit the cells below: they are checked against their hash."
)


def roll(book: Book, target: Path) -> Outcome:
    """From results, what was signed is handed on as it is. A template is closed first."""
    check_target(target, replace=False)
    inputs, stored = inputs_of(book, Options())
    closing = read_closing(inputs, book.name)
    record = (stored or Record(__version__, inputs, close(closing).memory)).handed_on()
    segments = [s for s in closing.segments if not isinstance(s, Unread)]
    if lacking := [s.name for s in closing.segments if s.name not in record.memory.segments]:
        raise ReservingError(
            f"The closing has no reserve for {', '.join(lacking)}, so next year's would have no "
            "opening figures. Run it, mend what its front page lists, and roll it forward then."
        )
    if len(segments) < len(closing.segments):
        unread = next(s for s in closing.segments if isinstance(s, Unread))
        raise ReservingError(f"The stored segment {unread.name} cannot be read. {unread.reason}")

    then = month_label(closing.valuation)
    general = dict(rows_of(inputs.sheets.general))
    changes: dict[str, Constant] = {**inputs.options.given}
    if REGIME.name in changes:  # On the sheet, its three figures stand for it.
        changes |= dict(zip(SET_BY_REGIME, astuple(closing.rules.cost_of_capital), strict=True))
        changes[REGIME.name] = None
    given = closing_options(inputs.sheets.general, inputs.options).given
    changes |= dict.fromkeys(name for name in _CLEARED if name in given)
    changes["valuation"] = label(month_label(closing.valuation.plus(12)))
    changes[keys.LAST_CLOSING.name] = f"{then}, input {inputs.fingerprint[:8]}"
    general[layout.SETTINGS] = _set(general[layout.SETTINGS], changes)
    forms = {
        s.name: _next_segment(s, inputs.sheets.segments[s.name], inputs.options) for s in segments
    }
    document = write_template(functions, general, forms, [_TO_DO.format(then=then)])
    write_record(document, "Last year", f"The closing of {then}", _RECORD_TEXT, encode(record))
    document.save(target)

    flows = [remembered.flows for remembered in record.memory.segments.values()]
    summary = Table(
        [
            origin_column(record.memory.segments, "Segment"),
            Column("Opening gross", with_total(np.array([f.of("gross").sum() for f in flows]))),
            Column("Opening net", with_total(np.array([f.of("net").sum() for f in flows]))),
            Column(
                "Expected payments", with_total(np.array([f.claims[:, 0].sum() for f in flows]))
            ),
        ]
    )
    return Outcome(target, summary, remarks=(_TO_DO.format(then=then),))


def next_path(source: Path) -> Path:
    """A free name beside the source: `closing 2026.xlsx` for `closing 2025 results.xlsx`."""
    stem = re.sub(r" results( \(\d+\))?$", "", source.stem)
    later, count = re.subn(r"(?<!\d)(19|20)\d\d(?!\d)", lambda year: str(int(year[0]) + 1), stem)
    return free_name(source.with_name(f"{later if count == 1 else f'{stem} next year'}.xlsx"))


def rows_of(blocks: Mapping[str, Grid]) -> Blocks:
    return {name: constants(grid) for name, grid in blocks.items()}


def _set(rows: Rows, changes: Mapping[str, Constant]) -> Rows:
    """A later row overrides an earlier one of the same name."""
    return [*rows, *([name, value] for name, value in changes.items())]


def _next_segment(segment: Segment, blocks: found.Blocks, overriding: Options) -> Blocks:
    records = found.filled(blocks, layout.RECORDS)
    if (
        records
        and records.date1904
        and not any(isinstance(c, datetime) for row in records.rows for c in row)
    ):
        raise ReservingError(
            f"The records on {records.sheet} count their days from 1904, and next year's workbook "
            "would not. Save this workbook, and roll the file with: xl-reserving roll FILE."
        )
    rows = dict(rows_of(blocks))
    # The command's options go to the closing's settings, where the segment's own would beat them.
    stated = found.settings_in(blocks, layout.SEGMENT_SETTINGS).given
    beaten = {name: text for name, text in overriding.given.items() if name in stated}
    rows[layout.SEGMENT_SETTINGS] = _set(rows[layout.SEGMENT_SETTINGS], {**beaten, **_CLEARED})
    rows[layout.JUDGEMENT] = _without(
        rows[layout.JUDGEMENT], blocks[layout.JUDGEMENT], replacing(overriding)
    )
    for name in (layout.PAID, layout.INCURRED):
        rows[name] = _longer_triangle(rows[name], blocks[name], segment.paid)
    rows[layout.SELECTION] = _longer_selection(
        rows[layout.SELECTION], blocks[layout.SELECTION], segment.paid
    )
    return rows


def _without(rows: Rows, grid: Grid, names: Sequence[str]) -> Rows:
    """The judgement without these options. Their text may run on over columns without a header."""
    header, columns = find_header(grid, JUDGEMENT)
    kept = [list(row) for row in rows]
    for first in columns.get("options", ()) if names else ():
        end = next(
            (c for c in range(first + 1, grid.width) if rows[header][c] is not None), grid.width
        )
        for row, c in product(kept[header + 1 :], range(first, end)):
            given = read_options(row[c]).given if "=" in str(row[c]) else {}
            if given.keys() & names:
                row[c] = str(Options({n: t for n, t in given.items() if n not in names})) or None
    return kept


def _new_origins(labels: list[Constant], triangle: Triangle) -> list[Constant]:
    """The labels of the last twelve months' origins, a year on. A book in run-off has none."""
    recent = [
        x
        for x, reached in zip(labels, triangle.reached, strict=True)
        if reached < triangle.steps_per_year
    ]
    later = [_later(cell) for cell in recent]
    return [] if None in later else later


def _later(cell: Constant) -> Constant:
    if isinstance(cell, float):
        return cell + 1 if 1900 < cell < 2200 else None
    if not isinstance(cell, str):
        return None
    text, count = re.subn(r"(?<!\d)(19|20)\d\d(?![\d/])", lambda year: str(int(year[0]) + 1), cell)
    return text if count == 1 else None


def _longer_triangle(rows: Rows, grid: Grid, triangle: Triangle) -> Rows:
    """With the labels of the new origins and columns, if it is a plain block with nothing around it."""
    finder, count = OriginFinder(triangle.origins), len(triangle.origins)
    places = [finder.find(row[0], grid.date1904) for row in grid.rows[1:]]
    if places != list(range(count)) or grid.width != len(triangle.developments) + 1:
        return rows
    header = list(rows[0])
    before, last = [None, *header][-2:]
    grows = triangle.reached[0] == len(triangle.developments) - 1
    if grows and isinstance(before, float) and isinstance(last, float) and last - before <= 12:
        header += [last + (last - before) * (k + 1) for k in range(triangle.steps_per_year)]
    return [header, *rows[1:], *([x] for x in _new_origins([row[0] for row in rows[1:]], triangle))]


def _longer_selection(rows: Rows, grid: Grid, triangle: Triangle) -> Rows:
    """A new origin begins with the newest one's method, loss ratio and quota share."""
    header, columns = find_header(grid, SELECTION)
    if "origin" not in columns:
        return rows
    at, finder = columns["origin"][0], OriginFinder(triangle.origins)
    own = {finder.find(grid.rows[r][at], grid.date1904): r for r in range(header + 1, grid.height)}
    newest = own.get(len(triangle.origins) - 1)
    kept = {c for name in (*_CARRIED_DOWN, "reason") for c in columns.get(name, ())}
    if newest is None or any(
        rows[newest][c] is not None for c in columns.get("manual ultimate", ())
    ):
        kept -= set(columns.get("reason", ()))  # It was the reason for that ultimate.
    model = [None] * grid.width if newest is None else rows[newest]
    new = [
        [origin if c == at else cell if c in kept else None for c, cell in enumerate(model)]
        for origin in _new_origins([label(origin) for origin in triangle.origins], triangle)
        if finder.find(origin) is None and all(key_of(row[at]) != key_of(origin) for row in rows)
    ]
    end = max((r for place, r in own.items() if place is not None), default=header) + 1
    return [*rows[:end], *new, *rows[end:]]
