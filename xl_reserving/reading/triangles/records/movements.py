"""What each record adds to its triangle: a payment, a change in the case reserve, or one claim."""

from dataclasses import dataclass, replace

import numpy as np

from xl_reserving.engine.core.arrays import Floats, Ints
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.reading.numbers import is_number, shown
from xl_reserving.reading.options import Options
from xl_reserving.reading.options.input_keys import AMOUNT
from xl_reserving.reading.tables import Records
from xl_reserving.reading.triangles.records.doubts import refuse_mixed_kinds
from xl_reserving.reading.triangles.records.fields import BUILT, Built, column_named
from xl_reserving.reading.words import says_change, says_to_date


@dataclass(frozen=True)
class Source:
    """A column of amounts, and whether it holds amounts to date. None is not yet known."""

    name: str
    is_level: bool | None


def asked_for(table: Records, built: Built) -> Records:
    """The table with this as its option amount, if it has the columns and none is named there."""
    paid, reserve = _paid_and_reserve(table)
    incurred = "incurred" in table or (paid and reserve)
    counts = "amount" in table and set(table.cells("amount")) <= {-1.0, 0.0, 1.0, None}
    claims = "claim" in table and not counts
    has = {"paid": paid, "reserve": reserve, "incurred": incurred, "count": claims}
    if has[built] and (table.options[AMOUNT] or built).lower() in BUILT:
        return replace(table, options=table.options | Options({AMOUNT.name: built}))
    return table


def _paid_and_reserve(table: Records) -> tuple[str | None, str | None]:
    return (
        next((name for name in ("paid", "paid_to_date") if name in table), None),
        next((name for name in ("reserve_change", "reserve") if name in table), None),
    )


def choose_sources(table: Records) -> tuple[Records, str, list[Source]]:
    """The table, what is being built, and the columns that add up to it; none for a count."""
    wanted = table.options[AMOUNT]
    paid, reserve = _paid_and_reserve(table)
    if wanted is None:
        names = [name for name in (paid, "amount", "incurred") if name and name in table][:1]
        if not names:
            table, names = _only_numbers(table), ["amount"]
    elif (built := wanted.lower()) not in BUILT:
        names = [column_named(table, wanted)]
    elif built == "count":
        return table, "count", []
    elif built == "incurred" and paid and reserve:
        names = [paid, reserve]
    else:
        name = {"paid": paid or "amount", "reserve": reserve}.get(built, built)
        if name is None or name not in table:
            needs = "incurred, or paid and reserve" if built == "incurred" else built
            raise table.options.refusal(AMOUNT, f"{table.grid.name} has no column headed {needs}.")
        names = [name]
    if names == ["amount"]:
        refuse_mixed_kinds(table)
    sources = [Source(name, _is_level(name, table.header(name))) for name in names]
    return table, " plus ".join(table.header(name) for name in names), sources


def _is_level(name: str, header: str) -> bool | None:
    if name.startswith("reserve"):
        return name == "reserve"
    if name == "paid_to_date" or says_to_date(header) or "outstanding" in header.lower():
        return True
    return False if says_change(header) or "payment" in header.lower() else None


def _only_numbers(table: Records) -> Records:
    """The table with its one other column of numbers as the amount."""
    headers, row = table.grid.rows[table.header_row], table.grid.rows[int(table.rows[0])]
    free = [
        c
        for c, h in enumerate(headers)
        if h is not None and c not in table.columns.values() and is_number(row[c])
    ]
    if len(free) != 1:
        found = f" It could be {' or '.join(shown(headers[c]) for c in free[:5])}." if free else ""
        raise ReservingError(
            f"{table.grid.name} has no column headed paid or amount.{found} "
            "Name the column in the option amount, or give amount=count."
        )
    return table.with_column("amount", free[0])


def codes_of(table: Records, name: str, blank: str | None = None) -> tuple[Ints, list[str]]:
    """A number for each distinct text in a column, and the texts. An absent column has one."""
    if name not in table:
        return np.zeros(len(table), np.int64), [""]
    texts = table.texts(name, blank)
    known = {text: code for code, text in enumerate(dict.fromkeys(texts))}
    return np.fromiter(map(known.__getitem__, texts), np.int64, len(texts)), list(known)


def changes(levels: Floats, owners: Ints, moments: Ints, *, pooled: bool) -> Floats:
    """Each amount to date less its owner's one before. A blank leaves the amount as it was.

    Of one claim's records of one moment the last counts; `pooled` records of one moment add up.
    """
    stated = np.flatnonzero(~np.isnan(levels))
    order = stated[np.lexsort((moments[stated], owners[stated]))]
    moves = np.zeros(len(levels))
    if pooled and len(order):
        new = np.flatnonzero(
            np.r_[True, (np.diff(owners[order]) != 0) | (np.diff(moments[order]) != 0)]
        )
        ordered, order = np.add.reduceat(levels[order], new), order[new]
    else:
        ordered = levels[order]
    same = np.diff(owners[order], prepend=-1) == 0
    moves[order] = ordered - np.where(same, np.roll(ordered, 1), 0.0)
    return moves


def firsts(owners: Ints, moments: Ints) -> Floats:
    """1 for each owner's earliest record."""
    order = np.lexsort((moments, owners))
    counts = np.zeros(len(owners))
    counts[order] = np.diff(owners[order], prepend=-1) != 0
    return counts
