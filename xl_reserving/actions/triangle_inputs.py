"""The ranges that a run works on. Of a template only input cells are read, never a formula's result."""

from dataclasses import dataclass, replace
from pathlib import PurePath

from xl_reserving.actions.run import format_of
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.layouts import triangle as layout
from xl_reserving.reading.book import Book
from xl_reserving.reading.grid import Grid
from xl_reserving.reading.judgement_grids import with_grids
from xl_reserving.reading.options import Options, read_options
from xl_reserving.reading.triangles import find_triangle


@dataclass(frozen=True)
class TriangleInputs:
    name: str
    source: str
    options: Options
    triangle: Grid
    paid: Grid | None = None
    volume: Grid | None = None
    prior: Grid | None = None
    weights: Grid | None = None

    @property
    def ranges(self) -> dict[str, Grid]:
        grids = {
            "Triangle": self.triangle,
            "Paid": self.paid,
            "Volume": self.volume,
            "Prior": self.prior,
            "Weights": self.weights,
        }
        return {name: grid for name, grid in grids.items() if grid is not None}


def read_inputs(book: Book, options: Options, paid: Grid | None = None) -> TriangleInputs:
    """`options` and `paid` override a template's own."""
    stem = PurePath(book.name).stem
    stated = format_of(book)
    if stated and stated.kind == "results":
        return _copied(book, options, paid)
    if stated is None:
        triangle = find_triangle(book, options)
        name = f"{stem}, {triangle.sheet}" if len(book.sheets) > 1 else stem
        return TriangleInputs(name, book.name, options, triangle, paid)

    triangle = from_corner(book, layout.TRIANGLE)
    if triangle.is_blank:
        raise ReservingError(
            f"{book.name} holds no triangle. Paste one at {triangle.address(0, 0)}, and save."
        )
    own = read_options(_downwards(book, layout.OPTIONS))
    judged = with_grids(own, _exclusions(book), book.named(layout.SELECTED))
    grids = {"exclude": "the sheet Exclusions", "select": "the row Selected on the sheet Factors"}
    cells = dict(own.cells)
    for name, where in grids.items():
        if judged.given.get(name) != own.given.get(name):
            cells[name] = f"{cells[name]} or {where}" if name in cells else where
    title, weights = book.named(layout.TITLE).rows[0][0], _downwards(book, layout.WEIGHTS)
    return TriangleInputs(
        f"{title:.15g}" if isinstance(title, float) else str(title or stem),
        book.name,
        Options(judged.given, cells) | options,
        triangle,
        paid or _filled(from_corner(book, layout.PAID)),
        _filled(_downwards(book, layout.VOLUME)),
        _filled(_downwards(book, layout.PRIOR)),
        weights if _filled(replace(weights, rows=weights.rows[1:])) else None,
    )


def _copied(book: Book, options: Options, paid: Grid | None) -> TriangleInputs:
    """What a results workbook keeps of its input."""

    def copy(name: str) -> Grid | None:
        area = book.find(layout.copy_of(name))
        return area and book.cells(area)

    triangle, own = copy("Triangle"), copy("Options")
    if triangle is None or own is None:
        raise ReservingError(f"{book.name} holds results. Run the file that they came from.")
    further = paid or copy("Paid"), copy("Volume"), copy("Prior"), copy("Weights")
    name = PurePath(book.name).stem
    return TriangleInputs(name, book.name, read_options(own) | options, triangle, *further)


def _exclusions(book: Book) -> Grid:
    """The template's grid has no labels, so no stray entry may be taken for one."""
    grid = from_corner(book, layout.EXCLUSIONS)
    for r, row in enumerate(grid.rows):
        for c, cell in enumerate(row):
            if cell not in (None, 0, 1, "0", "1"):
                raise ReservingError(
                    f"{grid.address(r, c)} is {cell}. Enter 1 to keep a link ratio, or 0 to exclude it."
                )
    return grid


def from_corner(book: Book, name: str) -> Grid:
    """A named area, and all below and beside it: a triangle too large for the formulas is not cut."""
    named, area = book.named(name), book.find(name)
    if area is None:
        return named
    sheet = book.sheets[area.sheet]
    top, left = sheet.corner or (0, 0)
    height = max(area.height, top + sheet.height - area.top)
    width = max(area.width, left + sheet.width - area.left)
    return book.cells(area._replace(height=height, width=width))


def _downwards(book: Book, name: str) -> Grid:
    """A named list, and the rows below it."""
    whole, width = from_corner(book, name), book.named(name).width
    return replace(whole, rows=[row[:width] for row in whole.rows])


def _filled(grid: Grid) -> Grid | None:
    return None if grid.is_blank else grid
