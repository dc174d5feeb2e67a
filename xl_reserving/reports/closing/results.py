"""A closing's results: the sheets in their order, and the front page."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xl_reserving.engine.closing.checks import Check, Status
from xl_reserving.engine.closing.close import Result
from xl_reserving.engine.closing.segment import Segment
from xl_reserving.engine.core.wording import listed
from xl_reserving.layouts import closing as layout
from xl_reserving.reports.closing import movement_tables, sheets, total_tables
from xl_reserving.reports.closing.report import INCOMPLETE, Report
from xl_reserving.reports.closing.segment_sheet import write_segment
from xl_reserving.reports.table import TOTAL, Column, Table, percent, plain
from xl_reserving.reports.workbook import Chart, Document, Figure, Series, Sheet, style
from xl_reserving.reports.workbook.sheet import LEFT, Piece

SCOPE = (
    "Claims provisions only: premium provisions are outside this closing. "
    "Capital and risk margin cover reserve risk alone."
)
_SEGMENTS_ON_FRONT, _FAILURES_ON_FRONT = 8, 3
_STATUS: dict[Status, tuple[str, str]] = {
    "failed": ("Failed", ""),
    "warning": ("Warnings", "To be looked at before signing."),
    "passed": ("Passed", ""),
    "note": ("Notes", "How the data were taken, and the fallbacks of the methods."),
}


@dataclass(frozen=True)
class Reproduction:
    """What came of running stored results again."""

    verdict: str
    differences: Table | None = None


def write_results(
    report: Report,
    settings: Sequence[tuple[str, str]],
    further: Sequence[tuple[str, str]],
    reproduction: Reproduction | None = None,
) -> None:
    """All but the stamp and the stored closing, which hold what the tables came to.

    `further` has the options given outside a judgement, each with the segments that it is for.
    """
    result = report.result
    front = report.sheet("Summary", "Reserve summary")
    if reproduction and reproduction.differences:
        sheet = report.sheet("Differences", "Differences from the stored closing", landscape=True)
        sheet.alert(reproduction.verdict)
        sheet.table(reproduction.differences)
    _checks(report.sheet("Checks", "Checks"), result.checks)
    own = {
        write: report.sheet(name, title, landscape=write is sheets.movement)
        for write, name, title in [
            (sheets.best_estimate, "Best estimate", "Best estimate"),
            (sheets.risk, "Risk", "Reserve risk"),
            (sheets.capital, "Capital", "Solvency II, SST and IFRS 17"),
            (sheets.movement, "Movement", "Since last year"),
        ]
        if write is not sheets.movement or result.closing.last_year
    }
    _overrides(report.sheet("Overrides", "Overrides and their reasons"), result, further)
    for closed in result.segments:
        write_segment(report, closed)
    sheets.claims_information(report)
    sheets.basis(report, settings)
    plots = report.sheet("Chart data", "Chart data")
    plots.page.hidden = True
    for write, sheet in own.items():
        write(report, sheet, plots)
    _front(report, front, plots, reproduction)


def write_record(
    document: Document, name: str, title: str, text: str, cells: Sequence[str]
) -> None:
    sheet = document.sheet(name, title, document.title)
    sheet.text(text)
    sheet.skip(10)
    sheet.heading(layout.caption(layout.RECORD))
    digest, *parts = cells
    sheet.put(sheet.row, LEFT, digest, style.PLAIN, fit=False)
    for row, part in enumerate(parts, sheet.row + 1):
        sheet.put(row, LEFT, part, style.PLAIN.but(number=";;;", shrink=True), fit=False)
    sheet.row += len(cells)


def summary_of(result: Result) -> Table:
    """For the console and the ribbon, where an incomplete total has no colour to show it."""
    names, *figures = total_tables.summary_table(result).columns
    labels = [*names.values[:-1], INCOMPLETE if result.unsimulated else TOTAL]
    return Table([Column(names.header, labels, "text"), *figures])


def sentence(check: Check) -> str:
    return f"{check.segment or 'Closing'}: {check.subject}. {check.finding}"


def _front(report: Report, sheet: Sheet, plots: Sheet, reproduction: Reproduction | None) -> None:
    result, rules = report.result, report.result.closing.rules
    _alerts(sheet, result, reproduction)
    table, headlines = total_tables.summary_table(result), total_tables.headline_table(result)

    def tile(label: str, column: str, note: str, lacking: Sequence[str]) -> Figure:
        value = plain(table[column].values[-1])
        return Figure(
            label, "n/a" if value is None else value, note="INCOMPLETE" if lacking else note
        )

    sheet.figures(
        tile("Gross best estimate", "Gross", "undiscounted", result.unvalued),
        tile("Net best estimate", "Net", "undiscounted", result.unvalued),
        tile("Net, discounted", "Net discounted", "Solvency II curve", result.unvalued),
        tile(
            "Reserve risk, net",
            "VaR allocated",
            f"one-year VaR {percent(rules.var_level)}",
            result.unsimulated,
        ),
    )
    note = "Ceded is after reinsurer default. The margin is booked less best estimate, net."
    placed = report.table(
        sheet, _shortened(table), "Best estimate", note + report.risk_gap, result.unvalued
    )
    if result.valuations:
        bars = [Series(name, placed["Segment"], placed[name]) for name in ("Gross", "Net")]
        bridges = movement_tables.bridges_of(result)
        whole = bridges and all(closed.bridge for closed in result.segments)
        second = sheets.waterfall(plots, bridges) if whole else sheets.run_off(report, plots)
        sheet.charts(Chart("Best estimate by segment", bars), second, height=280)
    note = "Simulated figures are above the discounted best estimate, after diversification."
    note += report.usp_gap + report.risk_gap
    report.table(sheet, headlines, "Risk and capital", note, result.unvalued)
    sheet.note(SCOPE)
    line = style.LABEL.but(below=style.SILVER, valign="bottom")
    for role in ("Prepared by", "Reviewed by"):
        report.to_fill_in.add((sheet.name, sheet.row))
        sheet.line(
            Piece(role, line, 0.45),
            Piece("Date", line, 0.2),
            Piece("Signature", line, 0.35),
            height=34,
        )
    sheet.page.sections.clear()
    sheet.page.one_page = True


def _alerts(sheet: Sheet, result: Result, reproduction: Reproduction | None) -> None:
    counts = Counter(check.status for check in result.checks)
    failed = [check for check in result.checks if check.status == "failed"]
    tally = (
        f"Checks: {counts['failed']} failed, {counts['passed']} passed, {counts['warning']} to be "
        "looked at. See the sheet Checks."
    )
    if result.unvalued:
        sheet.alert(f"INCOMPLETE. All totals leave out {listed(result.unvalued)}.")
    if only_risk := result.without_risk:
        sheet.alert(f"INCOMPLETE. The simulated risk leaves out {listed(only_risk)}.")
    if failed:
        lines = [sentence(check)[:400] for check in failed[:_FAILURES_ON_FRONT]]
        if rest := [f"{c.segment} ({c.subject})" for c in failed[_FAILURES_ON_FRONT:]]:
            lines.append(f"Also failed: {listed(rest)}.")
        sheet.text(tally, style.ALERT.but(padding=8))
        for line in lines:
            sheet.text(line, style.ALERT.but(bold=False, size=9, padding=6))
    else:
        sheet.text(
            tally,
            style.TEXT.but(bold=True, colour=style.AMBER if counts["warning"] else style.TEAL),
        )
    if reproduction:
        good = style.TEXT.but(bold=True, colour=style.TEAL)
        sheet.text(reproduction.verdict, style.ALERT if reproduction.differences else good)
    sheet.skip(8)


def _shortened(table: Table) -> Table:
    """The largest segments, and the others in one row. Those without figures are named above it."""
    names, *figures = table.columns
    count = len(names.values) - 1
    if count <= _SEGMENTS_ON_FRONT:
        return table
    sizes = np.nan_to_num(np.abs(np.array(table["Gross"].values[:-1])), nan=-1)
    kept = np.sort(np.argsort(-sizes, kind="stable")[: _SEGMENTS_ON_FRONT - 1])
    others = np.setdiff1d(np.flatnonzero(sizes >= 0), kept)

    def short(column: Column) -> Column:
        values = np.array(column.values)
        return Column(column.header, np.append(values[kept], [values[others].sum(), values[-1]]))

    labels = [*(names.values[k] for k in kept), f"{len(others)} other segments", TOTAL]
    return Table([Column(names.header, labels, "text"), *map(short, figures)])


def _checks(sheet: Sheet, checks: Sequence[Check]) -> None:
    for status, (title, note) in _STATUS.items():
        if own := [check for check in checks if check.status == status]:
            rows = [(c.segment or "Closing", c.subject, c.finding) for c in own]
            placed = sheet.table(_texts(("Segment", "Check", "Finding"), rows), title, note)
            if status == "failed":
                sheet.highlight(placed.body, "TRUE", font_color=style.RED)
    sheet.page.widths |= {LEFT: 130, LEFT + 1: 160, LEFT + 2: 440}


def _overrides(sheet: Sheet, result: Result, further: Sequence[tuple[str, str]]) -> None:
    segments = [s for s in result.closing.segments if isinstance(s, Segment)]
    rows = [(name, "Further option", option, "None given") for name, option in further]
    rows += [
        (s.name, o.subject, o.choice, o.reason or "None given")
        for s in segments
        for o in s.overrides
    ]
    sheet.note("Everything that departs from the plain chain ladder on a segment's base triangle.")
    if not rows:
        sheet.text("There are none.")
        return
    sheet.table(_texts(("Segment", "Subject", "Choice", "Reason"), rows))
    sheet.page.widths |= {LEFT: 115, LEFT + 1: 115, LEFT + 2: 230, LEFT + 3: 270}


def _texts(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    return Table(
        [Column(header, [row[k] for row in rows], "text") for k, header in enumerate(headers)]
    )
