"""Run a closing: a filled template, or stored results once more."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from xl_reserving import __version__
from xl_reserving.actions.closing.reproducing import compare
from xl_reserving.actions.outcome import Outcome
from xl_reserving.actions.run import format_of
from xl_reserving.engine.closing.close import close
from xl_reserving.engine.core import context
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.layouts import closing as layout
from xl_reserving.reading.book import Book
from xl_reserving.reading.closing.blocks import find_blocks, find_sheets, settings_in
from xl_reserving.reading.closing.closing import closing_options, read_closing
from xl_reserving.reading.closing.record import Inputs, Record, decode, encode
from xl_reserving.reading.options import Options
from xl_reserving.reading.options import closing_keys as keys
from xl_reserving.reading.options.keys import KEYS
from xl_reserving.reading.options.simulation_keys import SEED
from xl_reserving.reports.closing import results, settings
from xl_reserving.reports.closing.report import Report
from xl_reserving.reports.table import percent

_RECORD_TEXT = (
    "This sheet holds the closing's inputs, options and figures without loss, and what next year "
    "needs of it. Run this workbook to reproduce the figures, or roll it forward. Do not edit the "
    "cells below: they are checked against their hash."
)


def run(book: Book, target: Path, options: Options) -> Outcome:
    inputs, stored = inputs_of(book, options)
    result = close(read_closing(inputs, book.name))
    context.report("Writing the results")
    given = closing_options(inputs.sheets.general, inputs.options)

    def written(reproduction: results.Reproduction | None) -> Report:
        report = Report(result, given[keys.COMPANY], given[keys.UNIT])
        results.write_results(
            report, list(_settings(given)), list(_further(inputs, given)), reproduction
        )
        return report

    report, reproduction = written(None), None
    if stored:
        reproduction = compare(stored, report.tables, book, options)
        report = written(reproduction)
    last_year = inputs.last_year and inputs.last_year.inputs.fingerprint
    report.document.stamp(
        [
            ("Input", book.name),
            ("Input SHA-256", inputs.fingerprint),
            ("Last year's input", last_year or "None: this is a first closing."),
            ("Options", str(inputs.options) or "None beyond the settings on the sheet Basis."),
            ("Seed", str(given[SEED])),
            ("Paths", f"{result.closing.settings.paths:,}"),
            ("Scope", results.SCOPE),
        ]
    )
    record = encode(Record(__version__, inputs, result.memory, report.tables, report.wording()))
    results.write_record(report.document, "Record", "The stored closing", _RECORD_TEXT, record)
    report.document.save(target)

    warnings = [reproduction.verdict] if reproduction and reproduction.differences else []
    for status, prefix in (("failed", "FAILED. "), ("warning", "")):
        warnings += [prefix + results.sentence(c) for c in result.checks if c.status == status]
    remarks = (reproduction.verdict,) if reproduction and not reproduction.differences else ()
    differs = bool(reproduction and reproduction.differences)
    failed = differs or any(check.status == "failed" for check in result.checks)
    return Outcome(target, results.summary_of(result), tuple(warnings), remarks, failed)


def inputs_of(book: Book, options: Options) -> tuple[Inputs, Record | None]:
    """A template's inputs; or those that results store, and with them the whole stored closing."""
    stated = format_of(book)
    if stated is None or stated.kind not in ("closing", "closing-results"):
        raise ReservingError(
            f"{book.name} is neither a closing nor its results. Begin one with: "
            "xl-reserving new closing FILE."
        )
    if stated.kind == "closing":
        sheets, last_year = find_sheets(book)
        return Inputs(sheets, options, decode(last_year, book.name) if last_year else None), None
    for name in reversed(list(book.sheets)):
        if cells := find_blocks([book.sheets[name]]).get(layout.RECORD):
            stored = decode(cells, book.name)
            own = stored.inputs
            return Inputs(own.sheets, own.options | options, own.last_year), stored
    raise ReservingError(
        f"{book.name} is damaged: its sheet Record, with the stored closing, is gone. "
        "Go back to an unchanged copy of the file."
    )


def _further(inputs: Inputs, closing: Options) -> Iterator[tuple[str, str]]:
    """Options given to the command or added to the settings, which no judgement lists."""

    def beyond(options: Options, rows: Sequence[settings.Row]) -> list[str]:
        usual = {settings.key_of(row.label) for row in rows}
        return [f"{name}={text}" for name, text in options.given.items() if name not in usual]

    yield from (("All", option) for option in beyond(closing, settings.CLOSING))
    for name, blocks in inputs.sheets.segments.items():
        with suppress(ReservingError):  # A failed check names it.
            own = settings_in(blocks, layout.SEGMENT_SETTINGS)
            yield from ((name, option) for option in beyond(own, settings.SEGMENT))


def _settings(options: Options) -> Iterator[tuple[str, str]]:
    """Those in force, given or not; then any further options."""
    labels = {settings.key_of(row.label): row for row in settings.CLOSING}
    for name, row in labels.items():
        value = options[KEYS[name]]
        if row.number == settings.PERCENT and value is not None:
            yield row.label, percent(value)
        elif text := options.given.get(name, "" if value is None else str(value)):
            yield row.label, text
    yield from ((name, text) for name, text in options.given.items() if name not in labels)
