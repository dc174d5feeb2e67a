"""One segment of a closing."""

import textwrap

from xl_reserving.engine.closing import checks
from xl_reserving.engine.closing.best_estimate import value
from xl_reserving.engine.closing.close import segment_risks
from xl_reserving.engine.closing.segment import Segment
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.functions.catalogue import Example, Sample, worksheet
from xl_reserving.layouts import closing as layout
from xl_reserving.reading.closing.blocks import Blocks, find_blocks, refuse_repeats, settings_in
from xl_reserving.reading.closing.closing import read_basis, read_rules
from xl_reserving.reading.closing.segment import read_segment
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.options import Options
from xl_reserving.reports.closing import segment_tables as tables
from xl_reserving.reports.table import Table

_LINE = 125

# Kraus and Diers' example A, with a quota share of 40% and handling costs of 2%.
SEGMENT = {"blocks": Sample("closing_segment")}
_RESERVE = 6_047_063.8


@worksheet(Example(SEGMENT, (1.02 - 0.4) * _RESERVE, at=(-1, 8), within=0.05))
def CLOSING_TABLE(
    blocks: Grid,
    data: Grid | None = None,
    lists: Grid | None = None,
    settings: Grid | None = None,
    curves: Grid | None = None,
) -> Table:
    """A closing segment's best estimate by origin: ultimate, case reserves, IBNR, gross and net.

    The ranges are parts of a closing template with their captions, and any may hold any blocks.
    Without yield curves, the discounted column is blank.

    Args:
        blocks: The segment's settings, judgement and selection by origin, with their captions.
        data: Its triangles, events and treaties, with their captions.
        lists: Its large claims, records and other lists, with their captions.
        settings: The closing's settings, with their caption.
        curves: The yield curves, with their caption.
    """
    found, options, segment = _read(blocks, data, lists, settings, curves)
    discounting = read_basis(found, "solvency", options) if layout.CURVES in found else None
    return tables.origin_table(value(segment), discounting)


@worksheet(Example(SEGMENT, 0.4 * 2.5758 * 420_300, at=(1, 2), within=0.4 * 26_000))
def CLOSING_RISK(
    blocks: Grid,
    data: Grid | None = None,
    lists: Grid | None = None,
    settings: Grid | None = None,
    curves: Grid | None = None,
) -> Table:
    """A closing segment's VaR, expected shortfall and risk adjustment: gross, ceded and net.

    It takes the ranges of CLOSING_TABLE, and simulates large claims and events too.

    Args:
        blocks: The segment's settings, judgement and selection by origin, with their captions.
        data: Its triangles, events and treaties, with their captions.
        lists: Its large claims, records and other lists, with their captions.
        settings: The closing's settings, with their caption.
        curves: The yield curves, with their caption.
    """
    found, options, segment = _read(blocks, data, lists, settings, curves)
    rules = read_rules(found, options)
    return tables.capital_table(segment_risks(value(segment), rules), rules)


@worksheet(Example(SEGMENT, "All checks are passed."))
def CLOSING_CHECK(
    blocks: Grid,
    data: Grid | None = None,
    lists: Grid | None = None,
    settings: Grid | None = None,
    curves: Grid | None = None,
) -> list[list[str]]:
    """Why a closing segment is refused, or its failed checks and warnings, in up to twelve lines.

    It takes the ranges of CLOSING_TABLE. The checks against last year are made when the closing is run.

    Args:
        blocks: The segment's settings, judgement and selection by origin, with their captions.
        data: Its triangles, events and treaties, with their captions.
        lists: Its large claims, records and other lists, with their captions.
        settings: The closing's settings, with their caption.
        curves: The yield curves, with their caption.
    """
    findings: list[checks.Check] = []
    try:
        found, options, segment = _read(blocks, data, lists, settings, curves)
        rules = read_rules(found, options)
        findings += checks.data_checks(segment, rules)
        findings += checks.valuation_checks(value(segment), rules)
    except ReservingError as refusal:
        findings.insert(0, checks.Check("Inputs", "failed", str(refusal)))
    sentences = [
        f"{title}: {check.subject}. {check.finding}"
        for status, title in (("failed", "FAILED"), ("warning", "Warning"))
        for check in findings
        if check.status == status
    ]
    lines = [
        line for text in sentences for line in textwrap.wrap(text, _LINE, subsequent_indent="    ")
    ]
    if len(lines) > layout.CHECK_LINES:
        lines[layout.CHECK_LINES - 1 :] = ["There are more. The results of Run list them all."]
    return [[line] for line in lines or ["All checks are passed."]]


def _read(*ranges: Grid | None) -> tuple[Blocks, Options, Segment]:
    found = find_blocks(grid for grid in ranges if grid)
    refuse_repeats(found)
    if not found:
        raise ReservingError(
            f"The ranges hold no caption such as '{layout.caption(layout.PAID)}'. Select the blocks "
            "of a segment's sheet in a closing template, with their captions."
        )
    options = settings_in(found, layout.SETTINGS)
    return found, options, read_segment("", found, options, Options())
