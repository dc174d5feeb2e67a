"""Checks that the columns of all these tables share."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.large_claims.case import Note
from xl_reserving.reading.cells import capitalised
from xl_reserving.reading.options.input_keys import SEGMENT
from xl_reserving.reading.options.large_claims_keys import LARGEST_AMOUNT
from xl_reserving.reading.origins import squeezed
from xl_reserving.reading.tables import Field, Records
from xl_reserving.reading.words import header_key, is_total

W = TypeVar("W")

NO_YEAR = -9999
SEGMENT_FIELD = Field(
    "segment", ("line", "line of business", "LOB", "Sparte", "Branche"), required=False
)
SEGMENT_HINT = {"segment": "^(segment|sparte|lob(code|name|id))"}


def refuse_any(table: Records, name: str, wrong: Flags, reason: str) -> None:
    if wrong.any():
        raise table.refusal(name, int(wrong.argmax()), reason)


def amounts(table: Records, name: str, blank: float | None = None, signed: bool = False) -> Floats:
    values = table.numbers(name, blank)
    refuse_any(
        table, name, (values < 0) & (not signed), "is negative. Give an amount of 0 or more."
    )
    if len(small := np.flatnonzero((values > 0) & (values <= 1))):
        cells = table.cells(name)
        for record in (r for r in small.tolist() if "%" in str(cells[r])):
            raise table.refusal(name, record, "is a percentage. Give the amount.")
    huge = np.isfinite(values) & (abs(values) > LARGEST_AMOUNT)
    refuse_any(table, name, huge, f"is beyond {LARGEST_AMOUNT:g}. Mend it, or use a larger unit.")
    return values


def fractions(table: Records, name: str, blank: float | None = None, most: float = 1.0) -> Floats:
    values = table.numbers(name, blank)
    reason = f"is not between 0 and {most:.0%}. For a percentage, type the sign: 20%."
    refuse_any(table, name, (values < 0) | (values > most), reason)
    return values


def words(table: Records, name: str, meanings: Mapping[W, tuple[str, ...]]) -> list[W | None]:
    """Each cell's meaning, from its English name or any of its other spellings; None if blank."""
    known: dict[str, W | None] = {"": None}
    known |= {header_key(w): m for m, others in meanings.items() for w in (str(m), *others)}
    texts = table.texts(name, blank="")
    for record, text in enumerate(texts):
        if header_key(text) not in known:
            raise table.refusal(
                name, record, f"holds {text}. Give {' or '.join(map(str, meanings))}."
            )
    return [known[header_key(text)] for text in texts]


def refuse_repeats(table: Records, name: str, keys: Iterable[Hashable]) -> None:
    seen: dict[Hashable, int] = {}
    for record, key in enumerate(keys):
        if seen.setdefault(key, record) != record:
            raise table.refusal(
                name, record, f"repeats {table.address(name, seen[key])}. Give each once."
            )


def one_of(table: Records, *names: str) -> str:
    """The first of these columns that the table has."""
    for name in names:
        if name in table:
            return name
    raise ReservingError(f"{table.grid.name} has no column headed {' or '.join(names)}. Add one.")


def refuse_false_totals(table: Records, *names: str) -> None:
    """A row called `Motor total` is passed over, but no sum has values in all these columns."""
    for row in table.total_rows:
        cells = table.grid.rows[row]
        own = [cells[table.columns[name]] for name in names]
        if all(cell is not None and not is_total(cell) for cell in own):
            column = next(c for c, cell in enumerate(cells) if is_total(cell))
            raise ReservingError(
                f"{capitalised(table.grid.address(row, column))} holds {cells[column]}, which reads "
                f"as a total, but its row has its own {' and '.join(names)}. Reword it or, if it "
                "is a total, remove the row."
            )


def segments(table: Records) -> list[str]:
    return sorted(set(table.texts("segment", blank="")))


def chosen_segment(table: Records, what: str) -> tuple[Records, list[Note]]:
    """A table without a column of segments is taken to be the chosen segment's."""
    chosen = table.options[SEGMENT]
    if chosen is None or "segment" not in table or not len(table):
        return table, []
    names, present = table.texts("segment", blank=""), segments(table)
    refuse_any(table, "segment", np.array(names) == "", "is blank. Give the row's segment.")
    own = np.isin(names, [name for name in present if squeezed(name) == squeezed(chosen)])
    if not own.any():
        raise table.options.refusal(SEGMENT, f"the {what} have only {', '.join(present[:10])}.")
    text = f"{np.count_nonzero(~own)} rows of the {what} are of other segments than {chosen}"
    return replace(table, rows=table.rows[own]), [Note(f"{text}, and are not used.")]


def passed_over(table: Records, what: str) -> Iterator[Note]:
    if table.unused:
        yield Note(f"These columns of the {what} are not used: {', '.join(table.unused)}.")
    for rows, kind in ((table.total_rows, "totals"), (table.note_rows, "notes")):
        if rows:
            first = table.grid.address(rows[0], min(table.columns.values()))
            yield Note(
                f"{len(rows)} rows of the {what} are taken for {kind}, the first at {first}."
            )
