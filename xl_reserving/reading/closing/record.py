"""A whole closing as text in cells, without loss: its inputs, its figures and what it hands on.

The text is JSON, whose numbers come back to the last bit, packed by zlib and spelt in Base64. The
SHA-256 of the JSON stands above it. That shows damage and edits; it is no signature.
"""

import base64
import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from xl_reserving.engine.closing.flows import Flows, Loadings
from xl_reserving.engine.closing.memory import CdrQuantiles, Memory, Remembered, Stock
from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.core.lazy import cached_property
from xl_reserving.layouts.closing import Printed, Wording
from xl_reserving.layouts.format import VERSIONS
from xl_reserving.reading.closing.blocks import Blocks, Sheets
from xl_reserving.reading.grid import Cell, CellError, Grid
from xl_reserving.reading.options import Options

FORMAT = VERSIONS["closing-results"]
_PER_CELL = 30_000
_MOST_BYTES = 400_000_000


@dataclass(frozen=True, eq=False)
class Inputs:
    sheets: Sheets
    options: Options
    """Those given to the command, which override the sheets'."""
    last_year: "Record | None" = None

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of every input's value. Where a block stands, and its formats, play no part."""
        values = _sheets(self.sheets, lambda grid: _grid(grid)["rows"])
        earlier = self.last_year and [
            self.last_year.inputs.fingerprint,
            _memory(self.last_year.memory),
        ]
        return hashlib.sha256(
            _json([values, self.options.given, earlier], ordered=True)
        ).hexdigest()


@dataclass(frozen=True, eq=False)
class Record:
    version: str
    """Of the release that made it."""
    inputs: Inputs
    memory: Memory
    tables: Sequence[Printed] = ()
    wording: Sequence[Wording] = ()

    def handed_on(self) -> "Record":
        """What next year needs. Older years live on in the memory's stocks."""
        return Record(self.version, replace(self.inputs, last_year=None), self.memory)


def encode(record: Record) -> list[str]:
    """A column of cells."""
    text = _json(_record(record))
    packed = base64.b64encode(zlib.compress(text, 1)).decode()
    parts = [packed[at : at + _PER_CELL] for at in range(0, len(packed), _PER_CELL)]
    return [f"SHA-256 {hashlib.sha256(text).hexdigest()}", *parts]


def decode(grid: Grid, workbook: str) -> Record:
    damaged = ReservingError(
        f"The closing stored in {workbook}, from {grid.address(0, 0)}, is damaged: it does not "
        "match its hash. Go back to an unchanged copy of the file."
    )
    try:
        digest, *parts = [str(row[0]).strip() for row in grid.rows if row[0] is not None]
        packed = base64.b64decode("".join(parts), validate=True)
        text = zlib.decompressobj().decompress(packed, _MOST_BYTES)
        if digest != f"SHA-256 {hashlib.sha256(text).hexdigest()}":
            raise damaged
        return _read_record(json.loads(text), workbook)
    except ReservingError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, zlib.error):
        raise damaged from None


def _json(value: object, *, ordered: bool = False) -> bytes:
    return json.dumps(value, separators=(",", ":"), sort_keys=ordered).encode()


def _record(record: Record) -> dict[str, Any]:
    inputs = record.inputs
    return {
        "format": FORMAT,
        "version": record.version,
        "sheets": _sheets(inputs.sheets, _grid),
        "options": dict(inputs.options.given),
        "last_year": inputs.last_year and _record(inputs.last_year),
        "memory": _memory(record.memory),
        "tables": record.tables,
        "wording": record.wording,
    }


def _read_record(stored: Mapping[str, Any], workbook: str) -> Record:
    if stored["format"] > FORMAT:
        raise ReservingError(
            f"{workbook} stores a closing of format {stored['format']}, which this release of "
            "xl-reserving does not know. Install a newer release."
        )
    general, segments = stored["sheets"]
    sheets = Sheets(_read_blocks(general), {name: _read_blocks(own) for name, own in segments})
    last_year = stored["last_year"] and _read_record(stored["last_year"], workbook)
    inputs = Inputs(sheets, Options(stored["options"]), last_year)
    tables = [Printed(*table) for table in stored["tables"]]
    wording = [Wording(*row) for row in stored["wording"]]
    return Record(stored["version"], inputs, _read_memory(stored["memory"]), tables, wording)


def _sheets(sheets: Sheets, spell: Any) -> list[Any]:
    def blocks(own: Blocks) -> dict[str, Any]:
        return {name: spell(grid) for name, grid in own.items()}

    return [blocks(sheets.general), [[name, blocks(own)] for name, own in sheets.segments.items()]]


def _grid(grid: Grid) -> dict[str, Any]:
    def spelt(cell: Cell) -> object:
        if isinstance(cell, datetime):
            return {"date": cell.isoformat()}
        return {"error": cell.code} if isinstance(cell, CellError) else cell

    rows = [[spelt(cell) for cell in row] for row in grid.rows]
    return {"rows": rows, "sheet": grid.sheet, "corner": grid.corner, "date1904": grid.date1904}


def _read_blocks(stored: Mapping[str, Any]) -> dict[str, Grid]:
    def cell(spelt: Any) -> Cell:
        if not isinstance(spelt, dict):
            return spelt
        return (
            datetime.fromisoformat(spelt["date"]) if "date" in spelt else CellError(spelt["error"])
        )

    return {
        name: Grid(
            [[cell(spelt) for spelt in row] for row in grid["rows"]],
            f"the block '{name}'",
            grid["sheet"],
            grid["corner"] and (grid["corner"][0], grid["corner"][1]),
            grid["date1904"],
        )
        for name, grid in stored.items()
    }


def _memory(memory: Memory) -> dict[str, Any]:
    def quantiles(sides: CdrQuantiles) -> dict[str, Any]:
        return {side: values.tolist() for side, values in sides.items()}

    segments = {
        name: {
            "claims": own.flows.claims.tolist(),
            "ceded": own.flows.ceded.tolist(),
            "loadings": asdict(own.flows.loadings),
            "cdr": quantiles(own.cdr_quantiles),
            "stocks": {
                str(year): [a.tolist() for a in stock] for year, stock in own.stocks.items()
            },
        }
        for name, own in memory.segments.items()
    }
    return {"segments": segments, "cdr": quantiles(memory.cdr_quantiles)}


def _read_memory(stored: Mapping[str, Any]) -> Memory:
    def array(values: object) -> Floats:
        return np.array(values, dtype=np.float64)

    def quantiles(sides: Mapping[Any, Any]) -> CdrQuantiles:
        return {side: array(values) for side, values in sides.items()}

    segments = {
        name: Remembered(
            Flows(array(own["claims"]), array(own["ceded"]), Loadings(**own["loadings"])),
            quantiles(own["cdr"]),
            {int(year): Stock(*map(array, stock)) for year, stock in own["stocks"].items()},
        )
        for name, own in stored["segments"].items()
    }
    return Memory(segments, quantiles(stored["cdr"]))
