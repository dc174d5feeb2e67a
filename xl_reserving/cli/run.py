"""`xl-reserving run`: a triangle or a filled template in, a summary and a results workbook out."""

from pathlib import Path
from typing import Annotated

import typer

from xl_reserving.cli.app import OptionsText, app
from xl_reserving.cli.console import print_outcome, showing_progress
from xl_reserving.engine.core.errors import ReservingError


@app.command()
def run(
    file: Annotated[
        str,
        typer.Argument(
            help="A triangle or a filled template: motor.csv, book.xlsx, book.xlsx#Motor, "
            "book.xlsx#Motor!B4:L14 or book.xlsx#Name."
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="RESULTS.xlsx",
            readable=False,
            help="Only an earlier result is replaced. Default: a new file beside the input.",
        ),
    ] = None,
    options: OptionsText = "",
    paid: Annotated[
        str, typer.Option(metavar="FILE", help="The paid triangle, if FILE's is incurred.")
    ] = "",
    scheduler: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Simulate on this Dask cluster.")
    ] = "",
) -> None:
    """Reserves, errors and simulated quantiles, as a summary and a results workbook."""
    with showing_progress():
        from xl_reserving.actions import run as action
        from xl_reserving.engine.core.cluster import on_cluster
        from xl_reserving.reading.book import Book
        from xl_reserving.reading.files import read_book, read_range, select, split_range
        from xl_reserving.reading.options import read_options

        given = read_options(options)
        source, part = split_range(file)
        book = read_book(source, given)
        if part:
            grid = select(book, part)
            book = Book(book.name, {grid.sheet: grid})
        payments = read_range(paid, given) if paid else None
        target = output or action.results_path(source)
        _keep_inputs(target, [source, *[split_range(paid)[0]] * bool(paid)])
        with on_cluster(scheduler):
            outcome = action.run(book, target, given, payments)
    if status := print_outcome(outcome):
        raise typer.Exit(status)


def _keep_inputs(target: Path, inputs: list[Path]) -> None:
    for path in inputs:
        try:
            same = target.samefile(path)
        except OSError:
            continue
        if same:
            raise ReservingError(f"{target} is the input, and is left as it is. Name another file.")
