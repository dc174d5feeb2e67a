"""The sheets Checks and Input: what an auditor asks for."""

from xl_reserving.layouts.triangle import copy_of
from xl_reserving.reports.results.review import Review
from xl_reserving.reports.workbook import Sheet, style


def write_checks(sheet: Sheet, review: Review) -> None:
    for refusal in review.missing:
        sheet.alert(refusal)
    sheet.heading("Warnings")
    notes = [note for note in review.warnings if note not in review.missing]
    sheet.bullets(
        notes or ["Nothing further to report." if review.missing else "Nothing to report."]
    )
    sheet.heading("How the input was read")
    sheet.bullets(review.account)


def write_input(sheet: Sheet, review: Review) -> None:
    """Each range as it was given, to the last digit, under a defined name."""
    for name, source, rows in review.given:
        sheet.heading(name, source)
        block = sheet.take(len(rows), len(rows[0]), copy_of(name))
        for row, column in block.places():
            value = rows[row - block.top][column - block.left]
            if value is not None:
                # A title above the triangle may run on over its neighbours.
                sheet.put(
                    row,
                    column,
                    value,
                    style.PLAIN,
                    fit=not isinstance(value, str) or len(value) < 25,
                )
