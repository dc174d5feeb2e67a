"""Columns that no field reads. One that may hold a term would leave a figure wrong unseen."""

import difflib
import re
from collections.abc import Mapping, Sequence

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.reading.grid import Cell
from xl_reserving.reading.numbers import is_dash, shown
from xl_reserving.reading.tables import Field, Records
from xl_reserving.reading.words import header_key

_NEAR = 0.8
_REMARK = re.compile(
    r"note|comment|remark|info|descri|notiz|kommentar|bemerkung|anmerkung|hinweis|beschreib"
    # Prices and records of the file, which move no recovery.
    r"|rol$|rateonline|brokerage|courtage|gnpi|epi$|subjectpremium|(last)?(updated|modified|changed)"
    r"|geaendert|stand$|page|seite"
)
_LABEL = re.compile(
    r"(?:(?:re)?insurer|broker|layer|treaty|contract|programm?e?|row|(?:rueck)?versicherer|makler"
    r"|vertrags?|lfd|pos(?:ition)?|rating|unnamed\d*)?(?:id|no|nr|number|nummer|code|ref(?:eren[cz]e?)?)?"
)
_FIGURE = re.compile(r"\W*(?:[A-Z]{3}\W*)?\d")


def refuse_unread(
    table: Records, fields: Sequence[Field], hints: Mapping[str, str], *, figures: bool = False
) -> None:
    """Refuse a filled column whose header is like a field's, or holds one of its `hints`.

    A hint is a pattern in the header's key; that of the name "" is for terms that no field takes.
    With `figures`, any column of numbers is refused, unless it plainly only labels the rows.
    """
    spellings = {
        header_key(w): field.name for field in fields for w in (field.name, *field.aliases)
    }
    for column, header in enumerate(table.grid.rows[table.header_row]):
        if not isinstance(header, str) or column in table.columns.values():
            continue
        key = header_key(header)
        if _REMARK.match(key) or (_LABEL.fullmatch(key) and "%" not in header):
            continue
        like = difflib.get_close_matches(header_key(header, units=False), spellings, 1, _NEAR)
        meant = [spellings[near] for near in like]
        meant += [name for name, hint in hints.items() if re.search(hint, key)]
        # Beside the column that it is like, it is something else.
        meant = [name for name in meant if name not in table]
        if not (meant or figures):
            continue
        cells = [table.grid.rows[row][column] for row in table.rows.tolist()]
        if any(map(_is_filled if meant else _is_figure, cells)):
            raise ReservingError(
                f"The header {shown(header)} in {table.grid.address(table.header_row, column)} is "
                f"not known, so its column would have no effect. {_mend(table, fields, meant)} If "
                "it is only for information, begin its header with the word note."
            )


def _mend(table: Records, fields: Sequence[Field], meant: list[str]) -> str:
    if any(meant[:1]):
        return f"If it means {meant[0]}, write that."
    free = [field.name for field in fields if field.name not in table]
    if meant or not free:
        return "If it should have one, work it into the other columns."
    return f"If it should have one, head it as one of {', '.join(free)}."


def _is_filled(cell: Cell) -> bool:
    return cell is not None and not (isinstance(cell, str) and is_dash(cell))


def _is_figure(cell: Cell) -> bool:
    """`5 Mio` and `2 @ 100%` too."""
    return bool(_FIGURE.match(cell)) if isinstance(cell, str) else cell is not None
