"""Run: a triangle or a filled template in, a results workbook out."""

import importlib
from pathlib import Path

from xl_reserving.actions.new import TEMPLATES
from xl_reserving.actions.outcome import Outcome
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.layouts.format import KIND_NAME, VERSION_NAME, Format, read_format
from xl_reserving.reading.book import Book
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.options import Options
from xl_reserving.reports.workbook.file import check_target, free_name


def run(book: Book, target: Path, options: Options, paid: Grid | None = None) -> Outcome:
    """`options` override a template's own. A book that is no template of ours holds a triangle."""
    stated = format_of(book)
    kind = stated.kind if stated else "triangle"
    if kind == "self-test":
        raise ReservingError(f"{book.name} is the self-test. Open it in Excel or LibreOffice.")
    kind = "triangle" if kind == "results" else kind
    if paid and kind != "triangle":
        raise ReservingError(f"--paid goes with one incurred triangle, which {book.name} is not.")
    check_target(target, replace=True)
    action = importlib.import_module(TEMPLATES[kind.removesuffix("-results")])
    outcome: Outcome = action.run(book, target, options, *[paid] * bool(paid))
    return outcome


def format_of(book: Book) -> Format | None:
    """What a workbook of ours says it is; None for any other. A newer or damaged one is refused."""
    areas = [book.find(name) for name in (KIND_NAME, VERSION_NAME)]
    if not any(areas):
        return None
    return read_format(book.name, *(area and book.cells(area).rows[0][0] for area in areas))


def results_path(source: Path) -> Path:
    """A name beside the source that no file has: `motor results.xlsx`, `motor results (2).xlsx`."""
    return free_name(source.with_name(f"{source.stem} results.xlsx"))
