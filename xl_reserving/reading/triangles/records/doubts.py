"""Signs in an extract's other columns that its amounts cannot be summed as they stand."""

import re
from collections.abc import Iterator

import numpy as np

from xl_reserving.engine.core.arrays import Flags, Floats, Ints
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.wording import counted, listed
from xl_reserving.reading.grid import Cell
from xl_reserving.reading.numbers import shown
from xl_reserving.reading.options.method_keys import NEGATIVE_RESERVES
from xl_reserving.reading.tables import Records
from xl_reserving.reading.words import header_key

_PAYMENT = re.compile(r"zahl|paid|payment|paiement", re.IGNORECASE)
_RESERVE = re.compile(
    r"r[eé]serv|r(?:ü|ue)ckst|\brst\b|incurred|aufwand|outstanding|estimate|premium|\bcount",
    re.IGNORECASE,
)
_ONLY_RESERVE = re.compile(
    r"(?:\w+ ){0,2}\w*(?:r[eé]serv|r(?:ü|ue)ckst|\brst\b|incurred|aufwand|outstanding)[\w.-]*(?: \S+)?",
    re.IGNORECASE,
)
_RECOVERY = re.compile(r"regress|recover|salvage|subrogation|provenue", re.IGNORECASE)
_UNDERWRITING = re.compile(r"underwriting|policy|zeichnung|\b(?:uw?y?|zj)\b", re.IGNORECASE)
_CURRENCY = ("currency", "currencycode", "ccy", "waehrung", "whg")
_SIDE = re.compile(r"(?:sh|sollhaben)(?:kz|kennz|kennzeichen)?|debitcredit|drcr|dc|vorzeichen|sign")
_SIDES = {"s", "h", "soll", "haben", "d", "c", "dr", "cr", "debit", "credit", "+", "-"}
_MOST_KINDS = 30
"""A column with more distinct texts describes the records, and does not sort them into kinds."""
_FEWEST_PAIRS = 8


def refuse_mixed_kinds(table: Records) -> None:
    """One column of amounts, for payments in some rows and reserves in others."""
    for column, header in _other_columns(table):
        kinds = _kinds(table, column)
        reserves = [kind for kind in kinds if _RESERVE.search(kind)]
        others = [kind for kind in kinds if kind not in reserves]
        if column != table.columns.get("kind"):
            # A booking's free text, such as `Schlusszahlung, Reserve aufgelöst`, is no kind.
            reserves = [k for k in reserves if len(k) < 60 and _ONLY_RESERVE.fullmatch(k.strip())]
            others = list(filter(_PAYMENT.search, others)) if len(kinds) <= _MOST_KINDS else []
        elif len(reserves) > 1:
            others.append(reserves.pop())
        if reserves and others:
            raise ReservingError(
                f"The column {header} shows that {table.header('amount')} mixes {shown(others[0])} "
                f"and {shown(reserves[0])}. Put payments in a column headed paid and changes of "
                "reserves in one headed reserve change, or keep only one kind of row."
            )


def refuse_unsigned(table: Records, name: str, amounts: Floats) -> None:
    """A ledger may keep the signs in a column of their own."""
    if (amounts < 0).any() and (amounts > 0).any():
        return
    for column, header in _other_columns(table):
        kinds = _kinds(table, column) if _SIDE.fullmatch(header_key(header)) else []
        if len(sides := [kind for kind in kinds if kind.strip().lower() in _SIDES]) > 1:
            raise ReservingError(
                f"The column {header} holds {shown(sides[0])} and {shown(sides[1])}, but "
                f"{table.header(name)} has one sign throughout. Give the amounts their signs."
            )


def refuse_changes_as_reserves(table: Records, reserves: Floats) -> None:
    """A reserve is seldom negative, while about every other change of one is."""
    fewer, more = sorted([int((reserves < 0).sum()), int((reserves > 0).sum())])
    if fewer > max(1, more / 4) and not table.options[NEGATIVE_RESERVES]:
        raise ReservingError(
            f"The column {table.header('reserve')} of {table.grid.name} often changes its sign, as "
            "movements do. If it holds those, head it reserve change; if the reserves really are "
            "negative, give negative_reserves=yes."
        )


def rise_within_claims(amounts: Floats, owners: Ints, moments: Ints) -> bool:
    """Whether a claim's amounts mostly rise from record to record, and hardly ever fall."""
    stated = np.flatnonzero(~np.isnan(amounts))
    order = stated[np.lexsort((moments[stated], owners[stated]))]
    moves = np.diff(np.abs(amounts[order]))[np.diff(owners[order]) == 0]
    rises, falls = int((moves > 0).sum()), int((moves < 0).sum())
    return rises >= max(_FEWEST_PAIRS, len(moves) / 2) and falls <= 0.05 * len(moves)


def stale_reserve_notes(
    reserves: Floats, owners: Ints, columns: Ints, reached: Ints
) -> Iterator[str]:
    """In a list of each period's open claims, a settled one drops out or has a blank reserve.

    The arrays are by record; `reached` is the latest column of the record's origin.
    """
    order = np.lexsort((columns, owners))
    steps = np.diff(columns[order])[np.diff(owners[order]) == 0]
    stated = order[~np.isnan(reserves[order])]
    last = stated[np.diff(owners[stated], append=-1) != 0]
    stale = last[(reserves[last] != 0) & (columns[last] < reached[last])]
    if len(stale) and len(steps) > 2 and (steps == 1).all():
        yield (
            f"The last period states no reserve for {counted(len(stale), 'open claim')}, so the "
            f"{reserves[stale].sum():,.2f} stated earlier still count. Give settled claims a reserve of 0."
        )


def column_notes(table: Records, origin: str, chosen: Flags, moves: Floats) -> Iterator[str]:
    """On currencies, recoveries and a second kind of origin."""
    for column, header in _other_columns(table):
        if header_key(header) in _CURRENCY:
            names = sorted({kind.strip().upper() for kind in _kinds(table, column, chosen)})
            if len(names) > 1:
                yield (
                    f"The column {header} holds {listed(names)}. The amounts were summed as "
                    "they stand, so they must have been converted to one currency."
                )
        elif column == table.columns.get("kind"):
            usual = chosen & (moves * np.sign(moves.sum()) > 0)
            if not (chosen & ~usual & (moves != 0)).any():
                for kind in [*filter(_RECOVERY.search, _kinds(table, column, usual))][:1]:
                    yield (
                        f"The records marked {shown(kind)} in the column {header} have the "
                        "payments' sign, and were added to them. A recovery needs the other sign."
                    )
        elif _RECOVERY.search(header):
            yield f"The column {header} was not used, so its recoveries are not deducted."
    if "origin" in table and "loss_date" in table:
        used, other = (table.header(name) for name in (origin, "loss_date"))
        other = table.header("origin") if origin == "loss_date" else other
        if _UNDERWRITING.search(used + " " + other):
            yield f"The origins are by {used}. For origins by {other}, leave out {used}."


def _other_columns(table: Records) -> Iterator[tuple[int, str]]:
    """Those that give neither an amount nor its place in the triangle."""
    taken = {column for name, column in table.columns.items() if name != "kind"}
    for column, header in enumerate(table.grid.rows[table.header_row]):
        if isinstance(header, str) and column not in taken:
            yield column, " ".join(header.split())


def _kinds(table: Records, column: int, chosen: Flags | slice = slice(None)) -> list[str]:
    """The distinct texts of a column, in their order."""
    cells: list[Cell] = list(
        map(table.grid.column(column).__getitem__, table.rows[chosen].tolist())
    )
    return [cell for cell in dict.fromkeys(cells) if isinstance(cell, str)]
