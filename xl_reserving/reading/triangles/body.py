"""Which rows and columns are the triangle, and which are totals, factors or notes around it."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.reading.grid import Cell, CellError
from xl_reserving.reading.numbers import is_dash, shown
from xl_reserving.reading.triangles.edges import Kind
from xl_reserving.reading.triangles.labels import age_of, is_dated
from xl_reserving.reading.triangles.view import View
from xl_reserving.reading.words import is_earlier_origins, is_no_item, is_total, is_volume

_FACTORS = re.compile(r"fa[ck]tor|[lc]df|ratio|quot|average|mean|mittel|select|link|volum", re.I)
_SUMMARY = re.compile(
    r"ult|tail|latest|diag|endsch|reserv|ibnr|prem|pr[äa]m|beitr|expos|volum|aktuell|stand", re.I
)


def earlier_origins(view: View, body: range, columns: list[int], left: int) -> int | None:
    """The row that sums the origins before the others, such as `Prior`."""
    rows = [r for r in body if view.amounts(r, columns)]
    found = [r for r in rows if is_earlier_origins(view.cells[r][left])]
    if 2 * len(found) > len(rows):
        return None  # Every origin is written so: `1.7.2019 bis 30.6.2020`.
    labels = [view.cells[r][left] for r in rows]
    for r in found:
        place, numbers = rows.index(r), view.numbers[r]
        title = len(view.amounts(r, columns)) == 1 and numbers[columns[0]] is not None
        # Further down, it is as long as the oldest origin above it, or else last year's factors.
        oldest = (
            place
            and view.rows[r] == view.rows[rows[place - 1]] + 1
            and len(view.amounts(rows[place - 1], columns)) > len(view.amounts(rows[0], columns))
        )
        first = not any(map(is_dated, labels[:place])) and place < len(rows) / 2
        factors = _FACTORS.search(str(view.cells[r][left]))
        if (first and not title) or (oldest and not factors):
            return r
    return None


def omitted(view: View, r: int, left: int, *, allowed: bool) -> str:
    """The note on leaving out the earlier origins. Unasked, that would make the reserve too low."""
    row = f"The row {shown(view.cells[r][left])} in {view.address(r, left)}"
    if not allowed:
        raise ReservingError(
            f"{row} sums several origins, whose amounts are of different ages. Give the option "
            "earlier_origins=omit, and reserve them apart. To project the row as one origin, label "
            "it like the others."
        )
    return f"{row} was left out, so no figure holds the reserve of those origins. Add it apart."


def labelled_rows(
    view: View,
    body: range,
    columns: list[int],
    left: int,
    kind: Kind,
    passed: list[str],
    earlier: int | None,
) -> list[int]:
    def fits(r: int) -> bool:
        cell = view.cells[r][left]
        if kind == "counted":
            return view.numbers[r][left] is not None
        return is_dated(cell) if kind == "dated" else isinstance(cell, str)

    def total(r: int) -> bool:
        return any(map(is_total, view.cells[r][: columns[0]]))

    rows: list[int] = []
    apart: list[int] = []  # Rows of figures that are no origins, since the last origin.
    seen: dict[Cell, int] = {}
    ratios: list[str] = []
    for r in body:
        if r == earlier:
            continue
        label, amounts = view.cells[r][left], view.amounts(r, columns)
        if is_no_item(label) and any(view.numbers[r]):
            raise ReservingError(
                f"The row of {view.address(r, left)} holds amounts that have no origin. Give their "
                f"records one, or filter {label} out of the pivot table."
            )
        if total(r) or not fits(r) or (label == 0 and rows and not any(amounts)):
            apart += [r] if any(amounts) else []
            continue
        if label in seen and amounts:
            if seen[label] == rows[0] and _are_ratios(amounts, view.amounts(rows[0], columns)):
                ratios.append(f"the link ratios from {view.address(r, left)}")
                again = [k for k in range(r, body.stop) if view.cells[k][left] == label]
                _refuse_second_triangle(view, again, rows, columns)
                break
        elif kind == "named" and apart and rows:
            break
        elif not amounts and not _is_origin(view, r, rows[-1] if rows else r + 1, left):
            continue
        for other in apart:
            caption = (
                isinstance(view.cells[other][left], str) and len(view.amounts(other, columns)) < 2
            )
            title = caption and not rows and body.start == 0
            if amounts and not (total(other) or title or label in seen):
                raise _unlabelled(view, other, left)
        passed += [f"the row of {view.address(other, left)}" for other in apart]
        apart = []
        rows.append(r)
        seen.setdefault(label, r)
    last = apart[0] if apart and rows else None
    if last is not None and not (total(last) or _sums(view, last, rows, columns)):
        # A row that carries the staircase on is an origin whose label is lost; factors have a caption.
        newest, row, label = view.numbers[rows[-1]], view.numbers[last], view.cells[last][left]
        inside = all(row[c] is None or newest[c] is not None for c in columns)
        adjacent = view.rows[last] == view.rows[rows[-1]] + 1
        worded = isinstance(label, str) and not any(map(str.isdigit, label))
        widening = any(a < b for a, b in pairwise(len(view.amounts(r, columns)) for r in rows))
        continues = adjacent and (inside or widening) and not _FACTORS.search(str(label))
        if continues or (not worded and (inside or adjacent)):
            raise _unlabelled(view, last, left)
    passed += [f"the row of {view.address(r, left)}" for r in apart] + ratios
    return rows


def _refuse_second_triangle(
    view: View, starts: Sequence[int], rows: list[int], columns: list[int]
) -> None:
    """Below link ratios or totals, rows as long as the triangle's first ones that are no ratios."""
    first = [view.amounts(r, columns) for r in rows[:3]]
    for start in starts:
        block = [view.amounts(r, columns) for r in range(start, len(view.rows))[:3]]
        alike = len(first) == 3 and list(map(len, block)) == list(map(len, first))
        if alike and not _are_ratios(block[0], first[0]):
            raise _second_triangle(view.address(start, columns[0]))


def _second_triangle(address: str) -> ReservingError:
    return ReservingError(f"A second triangle seems to begin at {address}. Select one only.")


def _is_origin(view: View, r: int, neighbour: int, left: int) -> bool:
    """Whether a label without amounts is an origin's, as against a note such as `Stand 2025`."""
    if abs(neighbour - r) != 1 or neighbour >= len(view.rows):
        return False
    words = (re.sub(r"[\W\d]", "", shown(view.cells[row][left])) for row in (r, neighbour))
    return len(set(map(len, words))) == 1


def bare_rows(view: View, body: range, columns: list[int], passed: list[str]) -> list[int]:
    rows: list[int] = []
    for r in body:
        amounts = view.amounts(r, columns)
        cells = [(view.cells[r][c], view.numbers[r][c]) for c in range(len(view.columns))]
        first, number = next((cell, number) for cell, number in cells if cell is not None)
        caption = isinstance(first, str) and number is None and not is_dash(first)
        caption = caption and not any(map(str.isdigit, str(first).lstrip()[:1]))
        if amounts and rows and (is_total(first) or _sums(view, r, rows, columns)):
            passed.append(f"the totals from {view.address(r, columns[0])} on")
            _refuse_second_triangle(view, range(r + 1, body.stop), rows, columns)
            break
        if len(rows) > 2 and len(amounts) > len(view.amounts(rows[-1], columns)) == 1:
            _refuse_second_triangle(view, range(r, body.stop), rows, columns)
            if _are_ratios(amounts, view.amounts(rows[0], columns)):
                passed.append(f"the link ratios from {view.address(r, columns[0])}")
                break
        if amounts and (rows or not caption or len(amounts) > 1):
            rows.append(r)
    return rows


def _sums(view: View, r: int, rows: list[int], columns: list[int]) -> bool:
    """Whether a row holds the sums of those above it, which the last of them could not continue."""
    if len(rows) < 2 or len(view.amounts(r, columns)) <= len(view.amounts(rows[-1], columns)):
        return False
    return any(view.amounts(r, columns)) and all(
        _close(total, [view.numbers[above][c] or 0.0 for above in rows])
        for c in columns
        if (total := view.numbers[r][c]) is not None
    )


def _close(total: float, parts: Sequence[float]) -> bool:
    """Equal, but for what rounding each of the parts can do."""
    return math.isclose(
        total, sum(parts), rel_tol=1e-9, abs_tol=min(len(parts) / 2, abs(total) / 500)
    )


def _are_ratios(ratios: list[float], amounts: list[float]) -> bool:
    pairs = list(zip(ratios, pairwise(amounts), strict=False))
    return bool(pairs) and all(math.isclose(f * a, b, rel_tol=0.01) for f, (a, b) in pairs)


def bare_columns(view: View, rows: list[int], columns: list[int], passed: list[str]) -> list[int]:
    """The columns with amounts, less those on the right that only sum the rows up."""
    counts = {c: sum(view.numbers[r][c] is not None for r in rows) for c in columns}
    used = [c for c in columns if counts[c]]
    # A column of text or errors before the first amounts is no margin if it lies in the rows.
    start = used[0]
    while start - 1 in counts and any(
        isinstance(view.cells[r][start - 1], CellError) for r in rows
    ):
        start -= 1
    captions = view.cells[rows[0] - 1] if rows[0] else [None] * len(view.columns)
    # A title such as `Claims and premiums` stands alone; a column's caption has others beside it.
    if is_volume(captions[start]) and captions.count(None) < len(captions) - 1 and used[1:]:
        passed.append(f"the column of {view.address(rows[0] - 1, start)}")
        start += 1
    columns = list(range(start, used[-1] + 1))
    for k in range(2, len(columns)):
        c = columns[k]
        widens = counts[c] > max(2 * counts[columns[k - 1]], len(rows) - 2, 2)
        if is_total(captions[c]) or (widens and _sums_rows(view, rows, columns[:k], c)):
            passed.append(f"the columns from {view.address(rows[0], c)} on")
            return columns[:k]
        tapered = counts[columns[0]] > len(rows) // 2
        if widens and tapered and k < len(columns) - 1 and counts[columns[k - 1]] < 2:
            ratios = view.amounts(rows[0], columns[k:])
            if not _are_ratios(ratios, view.amounts(rows[0], columns[:k])):
                raise _second_triangle(view.address(rows[0], c))
            passed.append(f"the link ratios from {view.address(rows[0], c)}")
            return columns[:k]
        if widens and tapered and k == len(columns) - 1:
            raise ReservingError(
                f"The column of {view.address(rows[0], c)} is fuller than the one before, but holds "
                "neither the totals nor the latest amounts. Leave it out, or include a header."
            )
    return columns


def _sums_rows(view: View, rows: list[int], columns: list[int], c: int) -> bool:
    """Whether a column holds each row's total, or its latest amount."""
    pairs = [(view.numbers[r][c] or 0.0, view.amounts(r, columns)) for r in rows]
    return any(total for total, _ in pairs) and any(
        all(_close(total, amounts[start:]) for total, amounts in pairs) for start in (0, -1)
    )


def check_further_columns(
    view: View, top: int, rows: list[int], columns: list[int], left: int | None, passed: list[str]
) -> None:
    """Columns outside the header are passed over, unless one may be part of the triangle."""
    headers = view.cells[top]
    ages = [age[0] for c in columns[:2] if (age := age_of(headers[c]))]
    begins_late = len(ages) == 2 and ages[0] > ages[1] - ages[0] > 0

    def filled(c: int) -> int:
        return sum(view.numbers[r][c] is not None for r in rows)

    for c, header in enumerate(headers):
        if c in columns or c == left or not any(view.numbers[r][c] for r in rows):
            continue
        if c > columns[-1] and headers[columns[0]] in headers[c : c + 2]:
            start = headers.index(headers[columns[0]], c)
            ratios = view.amounts(rows[0], range(start, len(headers)))
            if not _are_ratios(ratios, view.amounts(rows[0], columns)):
                raise _second_triangle(view.address(top, c))
            passed.append(f"the link ratios from {view.address(top, c)}")
            return
        # A premium stands beside amounts, but a lost column may be all that the newest origin has.
        alone = any(view.numbers[r][c] and not view.amounts(r, columns) for r in rows)
        if c < columns[0]:
            sparse = filled(c) < len(rows) or sum(bool(view.numbers[r][c]) for r in rows) < 2
            odd = alone or begins_late or sparse or not isinstance(header, str)
            doubtful = odd and (left is None or c > left)
        else:
            # A summary has every origin, where a development column has fewer than the one before.
            tapers = filled(c) == len(rows) > filled(columns[-1])
            doubtful = alone or not (tapers or _sums_rows(view, rows, columns, c))
            doubtful &= c == columns[-1] + 1 or is_dated(header) or isinstance(header, float)
        # A caption that is merged over two rows is in the upper one.
        above = view.cells[top - 1][c] if top and header is None else None
        summary = isinstance(header, str) and _SUMMARY.search(header)
        if doubtful and not (summary or is_total(header) or is_total(above) or is_volume(above)):
            has = "no header" if header is None else f"the header {shown(header)}"
            raise ReservingError(
                f"The column of {view.address(top, c)} holds amounts, but has {has}. Give it a "
                "development period like the others, or leave it out."
            )
        passed.append(f"the column of {view.address(top, c)}")


def _unlabelled(view: View, r: int, left: int) -> ReservingError:
    label = view.cells[r][left]
    has = "is blank" if label is None else f"holds {shown(label)}, unlike the other origins"
    return ReservingError(
        f"The row of {view.address(r, left)} has amounts, but that cell {has}. "
        "Label the row like the others, or leave it out."
    )
