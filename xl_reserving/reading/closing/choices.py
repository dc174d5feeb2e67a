"""A segment's judgement and its selection by origin, each with the reasons given."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xl_reserving.engine.closing.segment import Amounts, Override, Pick
from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods.one_triangle.methods import METHODS
from xl_reserving.reading.cells import capitalised
from xl_reserving.reading.grid import Cell, CellError, Grid
from xl_reserving.reading.methods import find_method, nearest_method
from xl_reserving.reading.numbers import parse_number, shown
from xl_reserving.reading.options import Options, read_options
from xl_reserving.reading.options.keys import KEYS
from xl_reserving.reading.options.simulation_keys import PATHS
from xl_reserving.reading.origins import OriginFinder, unknown_origin
from xl_reserving.reading.tables import Field, Records, find_header, read_table
from xl_reserving.reading.words import header_key

LARGE = "large claims"
REASON = Field("reason", ("comment", "Begründung", "Grund"), required=False)
ORIGIN = Field("origin", ("accident year", "underwriting year", "Anfalljahr", "Schadenjahr"))
SELECTION = (
    ORIGIN,
    Field("premium", ("earned premium", "Prämie", "Beitrag"), required=False),
    Field("triangle", ("Dreieck",), required=False),
    Field("method", ("Methode", "Verfahren"), required=False),
    Field("loss ratio", ("Schadenquote",), required=False),
    Field("manual ultimate", ("manueller Endschaden",), required=False),
    Field("quota share", ("Quote", "Quotenabgabe"), required=False),
    Field("exposure", (), required=False),
    REASON,
)
JUDGEMENT = (Field("applies to", ("gilt für",)), Field("options", ("Optionen",)), REASON)
_AMOUNTS: dict[str, Amounts] = {
    "paid": "paid",
    "zahlungen": "paid",
    "incurred": "incurred",
    "aufwand": "incurred",
}
_TARGETS: dict[str, tuple[str, ...]] = {word: (amounts,) for word, amounts in _AMOUNTS.items()}
_TARGETS |= dict.fromkeys(("both", "beide"), ("paid", "incurred"))
_TARGETS |= dict.fromkeys(("largeclaims", "grossschaeden"), (LARGE,))
_WEIGHT = re.compile(r"(\d+(?:[.,]\d+)?) ?%")


@dataclass(frozen=True, eq=False)
class Judged:
    options: dict[str, Options]
    """For `paid`, `incurred` and `large claims`."""
    cells: dict[str, str]
    """Where a row first names one of them alone."""
    overrides: list[Override]


@dataclass(frozen=True, eq=False)
class Selected:
    picks: tuple[Pick, ...]
    premiums: Floats
    exposure: Floats
    overrides: list[Override]


def read_wide_table(grid: Grid, fields: Sequence[Field], options: Options) -> Records:
    """A text may run on over the columns without a header to its right; other strays are refused."""
    header, found = find_header(grid, fields)
    wide = {c for name in ("options", "reason", "pattern") for c in found.get(name, ())}
    rows: list[list[Cell]] = [list(row) for row in grid.rows]
    owner = None
    for c, title in enumerate(rows[header] if found else ()):
        owner = c if title is not None else owner
        for r in range(header + 1, grid.height) if title is None else ():
            if (cell := rows[r][c]) is None:
                continue
            if owner is None or owner not in wide or isinstance(cell, CellError):
                where = capitalised(grid.address(r, c))
                raise ReservingError(f"{where} stands in a column without a header. Move it.")
            texts = [t if isinstance(t, str) else shown(t) for t in (rows[r][owner], cell) if t]
            rows[r][owner], rows[r][c] = "; ".join(texts), None
    return read_table(replace(grid, rows=rows), fields, options)


def read_judged(grid: Grid | None, overriding: Options) -> Judged:
    """Rows add up: their lists, such as exclusions, are joined, and nothing else may be said twice."""
    judged = Judged(dict.fromkeys(("paid", "incurred", LARGE), Options()), {}, [])
    if grid is None:
        return judged
    table = read_wide_table(grid, JUDGEMENT, Options())
    for row in (*table.note_rows, *table.total_rows):
        if header_key(str(grid.rows[row][0])) not in _TARGETS:
            raise ReservingError(
                f"{capitalised(grid.address(row, 0))} must say what the row applies to: paid, "
                "incurred, both or large claims."
            )
    entries = zip(table.cells("options"), table.texts("reason", ""), strict=True)
    for row, (cell, reason) in enumerate(entries):
        if cell is None:
            continue
        targets = _TARGETS.get(header_key(str(table.cells("applies to")[row])))
        if targets is None:
            raise table.refusal("applies to", row, "must be paid, incurred, both or large claims.")
        where = table.address("options", row)
        try:
            given = read_options(Grid([[cell]], where)).given
        except ReservingError as refusal:
            raise ReservingError(f"{capitalised(where)}: {refusal}") from None
        for target in targets:
            judged.options[target] = _joined(judged.options[target], dict(given), where)
        if len(targets) == 1:
            judged.cells.setdefault(targets[0], where)
        subject = " and ".join(targets).capitalize()
        choice = str(Options(given))
        if replaced := {n: overriding.given[n] for n in replacing(overriding) if n in given}:
            choice += f" (replaced in this run by {Options(replaced)})"
        judged.overrides.append(Override(subject, choice, reason))
    return judged


def replacing(overriding: Options) -> list[str]:
    """The options that a judgement gives way to. The large claims keep their own number of paths."""
    return [name for name in overriding.given if name != PATHS.name]


def _joined(earlier: Options, given: dict[str, str], where: str) -> Options:
    for name in given.keys() & earlier.given.keys():
        if not isinstance(KEYS[name].default, tuple):
            raise ReservingError(
                f"The option {name} stands in {earlier.cells[name]} and again in {where}. Keep one."
            )
        given[name] = f"{earlier.given[name]} {given[name]}"
    cells = {n: f"{earlier.cells[n]} or {where}" if n in earlier.given else where for n in given}
    return earlier | Options(given, cells)


def read_selected(
    grid: Grid | None, paid: Triangle, usual: dict[Amounts, Pick], base: Amounts, options: Options
) -> Selected:
    """`usual` is what an origin takes on each triangle where its row is blank or absent."""
    count = len(paid.origins)
    picks, overrides = [usual[base]] * count, list[Override]()
    premiums, exposure = np.full(count, np.nan), np.full(count, np.nan)
    if grid is not None:
        table = read_wide_table(grid, SELECTION, options)
        numbers = {
            "premium": _bounded(table, "premium", -math.inf, math.inf, ""),
            "exposure": _bounded(table, "exposure", 0, math.inf, "is negative."),
            "loss ratio": _bounded(
                table, "loss ratio", 0, 10, "must lie between 0 and 1000%, as 65%."
            ),
            "manual ultimate": _bounded(table, "manual ultimate", -math.inf, math.inf, ""),
            "quota share": _bounded(
                table, "quota share", 0, 1, "must lie between 0 and 100%, as 25%."
            ),
        }
        reasons = table.texts("reason", "")
        for row, origin in _rows(table, paid):
            premiums[origin], exposure[origin], *own = (float(n[row]) for n in numbers.values())
            amounts = _amounts(table, row) or base
            weights = _weights(table, row) or usual[amounts].weights
            picks[origin] = pick = Pick(amounts, weights, *own)
            choice = _in_words(pick, usual[base])
            if choice or reasons[row]:
                subject = f"Origin {paid.origins[origin]}"
                overrides.append(Override(subject, choice or "As the others", reasons[row]))
    return Selected(tuple(picks), premiums, exposure, overrides)


def origin_of(table: Records, row: int, cell: Cell, finder: OriginFinder) -> int:
    origin = finder.find(cell, table.grid.date1904)
    if origin is None:
        reason = (
            "is blank." if cell is None else f"is not known. {unknown_origin(cell, finder.origins)}"
        )
        raise table.refusal("origin", row, reason)
    return origin


def _rows(table: Records, paid: Triangle) -> Iterator[tuple[int, int]]:
    """Each row's origin. A row that holds nothing but a label is passed over."""
    finder, seen = OriginFinder(paid.origins), set()
    others = list(zip(*(table.cells(field.name) for field in SELECTION[1:]), strict=True))
    for row, cell in enumerate(table.cells("origin")):
        if any(other is not None for other in others[row]):
            origin = origin_of(table, row, cell, finder)
            if origin in seen:
                raise table.refusal(
                    "origin", row, "names an origin a second time. Give it one row."
                )
            seen.add(origin)
            yield row, origin


def _bounded(table: Records, name: str, low: float, high: float, reason: str) -> Floats:
    values = table.numbers(name, math.nan)
    for row in np.flatnonzero((values < low) | (values > high)):
        raise table.refusal(name, int(row), reason)
    return values


def _amounts(table: Records, row: int) -> Amounts | None:
    cell = table.cells("triangle")[row]
    if cell is not None and header_key(str(cell)) not in _AMOUNTS:
        raise table.refusal("triangle", row, "must be paid or incurred, or blank.")
    return _AMOUNTS.get(header_key(str(cell)))


def _weights(table: Records, row: int) -> tuple[tuple[str, float], ...]:
    """From `bf`, or `60% chain ladder + 40% bf`."""
    cell = table.cells("method")[row]
    parts = [] if cell is None else re.split(r"[+;&/]|,(?!\d)", str(cell))
    weights = []
    for part in filter(str.strip, parts):
        shares, name = _WEIGHT.findall(part), _WEIGHT.sub("", part)
        method = find_method(name)
        if method is None or len(shares) > 1 or (not shares and len(parts) > 1):
            raise table.refusal(
                "method",
                row,
                f"holds {shown(cell)}. Give a method, such as {nearest_method(name)}, or weights, "
                "as in 60% chain_ladder + 40% bf.",
            )
        weights.append(
            (
                method,
                (parse_number(shares[0].replace(",", "."), "point") or 0) / 100 if shares else 1.0,
            )
        )
    if weights and not any(weight for _, weight in weights):
        raise table.refusal("method", row, "has no weight. Make the weights sum to 100%.")
    return tuple(weights)


def _in_words(pick: Pick, usual: Pick) -> str:
    """How it departs from the usual; empty if it does not."""
    if not math.isnan(pick.ultimate):
        return f"Manual ultimate {pick.ultimate:,.15g}"
    if (pick.amounts, pick.weights) == (usual.amounts, usual.weights):
        return ""
    titles = (("" if w == 1 else f"{100 * w:.4g}% ") + METHODS[m].title for m, w in pick.weights)
    needs_prior = any(METHODS[method].rests_on == "prior" for method, _ in pick.weights)
    ratio = f", loss ratio {100 * pick.loss_ratio:.4g}%"
    return f"{' + '.join(titles)} on {pick.amounts}" + ratio * (
        needs_prior and pick.loss_ratio >= 0
    )
