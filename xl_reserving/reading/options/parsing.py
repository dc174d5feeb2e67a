"""Option text, or a block of keys and values, to `Options`."""

import difflib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeVar

from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.reading.grid import Cell, CellError, Grid, as_grid
from xl_reserving.reading.options.keys import KEYS, BadValue, Key

T = TypeVar("T")

_HEADERS = {"option", "options", "optionen", "key", "name", "parameter"}
_LISTS = {"exclude", "exclude_calendar", "select"}


@dataclass(frozen=True)
class Options:
    """The options a user gave. A value is read when asked for, so one without a bearing is passed over."""

    given: Mapping[str, str] = field(default_factory=dict)
    cells: Mapping[str, str] = field(default_factory=dict, compare=False)
    """Where each value of a block stands, for messages."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    """On lists that were given twice, which a user may expect to add up."""

    def __contains__(self, key: Key[Any]) -> bool:
        return key.name in self.given

    def __getitem__(self, key: Key[T]) -> T:
        if key not in self:
            return key.default
        try:
            return key.read(self.given[key.name])
        except BadValue as reason:
            raise self.refusal(key, str(reason)) from None

    def __or__(self, later: "Options") -> "Options":
        cells = {name: cell for name, cell in self.cells.items() if name not in later.given}
        given, notes = {**self.given, **later.given}, self.notes + later.notes
        return Options(given, {**cells, **later.cells}, notes)

    def __str__(self) -> str:
        return "; ".join(f"{name}={value}" for name, value in self.given.items())

    def refusal(self, key: Key[Any], reason: str) -> ReservingError:
        where = f" in {self.cells[key.name]}" if key.name in self.cells else ""
        return ReservingError(f"Option {key.name}{where}: {reason}")


def read_options(source: object) -> Options:
    """From text such as `last=5; tail=1.02`, cells of such text, a two-column block or a dict."""
    if source is None or isinstance(source, Options):
        return source or Options()
    if isinstance(source, Mapping):
        source = list(source.items())
    given: dict[str, str] = {}
    cells: dict[str, str] = {}
    notes: list[str] = []
    for typed, value, cell in _entries(as_grid(source, "options")):
        name = _known(typed, cell)
        # A later key overrides an earlier one, and a blank value is the default.
        earlier = given.pop(name, "")
        if name in _LISTS and value and not set(earlier.split()) <= set(value.split()):
            notes.append(
                f"The option {name} is given twice, and {value} replaces {earlier}. "
                f"For both, write {name}={earlier} {value}."
            )
        cells.pop(name, None)
        if value:
            given[name] = value
            if cell:
                cells[name] = cell
    return Options(given, cells, tuple(notes))


def _entries(grid: Grid) -> Iterator[tuple[str, str, str]]:
    """Each key with its value and, in a range, its cell."""
    for r, row in enumerate(grid.rows):
        filled = [(c, cell) for c, cell in enumerate(row) if cell is not None]
        for c, cell in filled:
            if isinstance(cell, CellError):
                raise ReservingError(f"The options hold {cell} in {grid.address(r, c)}. Mend it.")
        if not filled:
            continue
        column, first = filled[0]
        if isinstance(first, str) and ("=" in first or column == grid.width - 1):
            for c, cell in filled:
                yield from _pairs(_text(cell), grid.address(r, c) if grid.height > 1 else "")
        elif not isinstance(first, str):
            raise ReservingError(
                f"The value {_text(first)} in {grid.address(r, column)} has no option name. "
                "Give text such as last=5, or two columns of names and values."
            )
        elif not (r == 0 and first.strip().lower() in _HEADERS):
            if len(filled) > 1 and filled[-1][0] > column + 1:
                raise ReservingError(
                    f"The options have a third column at {grid.address(r, filled[-1][0])}. "
                    "Select only the names and values, and put a list in one cell."
                )
            value, where = _text(row[column + 1]), grid.address(r, column + 1)
            if ";" in value or "=" in value:
                raise ReservingError(
                    f"The value in {where} holds ';' or '='. Give each option its own row, "
                    "and separate the items of a list by spaces."
                )
            yield first, value, where


def _pairs(text: str, cell: str) -> Iterator[tuple[str, str, str]]:
    for part in filter(str.strip, re.split(r"[;\n]", text)):
        name, equals, value = part.partition("=")
        if not equals or "=" in value:
            raise ReservingError(
                f"The option text '{part.strip()}' is not of the form name=value. Separate options "
                "by semicolons and the items of a list by spaces: last=5; exclude=1982:1 1985:3"
            )
        yield name, " ".join(value.split()), cell


def _text(cell: Cell) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e16:
            return str(int(cell))
        # A number in a cell is not ambiguous, so it must not come to look like 400.000.
        text = repr(cell)
        return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
    if isinstance(cell, datetime):
        return cell.date().isoformat()
    return " ".join(str(cell or "").split())


def _known(typed: str, cell: str) -> str:
    name = re.sub(r"[\s-]+", "_", typed.strip().rstrip(":").lower())
    if name in KEYS:
        return name
    nearest = difflib.get_close_matches(name, KEYS, n=1, cutoff=0)[0]
    where = f" ({cell})" if cell else ""
    raise ReservingError(f"There is no option '{typed.strip()}'{where}. Did you mean '{nearest}'?")
