"""Reading must give a result or a refusal, whatever the input.

The tests run these targets briefly, from a seed. For a long run guided by coverage, on Linux or macOS:

    pip install atheris
    python -m tests.reading.fuzz cells -max_total_time=600

The other targets are `text`, `workbook` and `options`.
"""

import io
import itertools
import sys
import zipfile
from contextlib import nullcontext, suppress
from datetime import datetime

if __name__ == "__main__":
    import atheris

with (
    atheris.instrument_imports(include=["xl_reserving"])
    if __name__ == "__main__"
    else nullcontext()
):
    import numpy as np

    from tests.reading import workbooks
    from tests.reading.samples import NA, filled
    from tests.reading.test_files import TEXTS
    from tests.reading.test_habits import WITH_EARLIER
    from tests.reading.test_layouts import FAULTS, LAYOUTS
    from tests.reading.test_records import EXTRACT
    from tests.reading.test_shapes import SHAPES
    from tests.reading.test_tables import FIELDS, PAIRS, TABLE
    from xl_reserving import ReservingError
    from xl_reserving.reading.files import book_from_bytes, data_sheet
    from xl_reserving.reading.grid import CellError, as_grid
    from xl_reserving.reading.options import read_options
    from xl_reserving.reading.options.keys import KEYS
    from xl_reserving.reading.series import read_cashflow, read_curve
    from xl_reserving.reading.tables import read_table
    from xl_reserving.reading.triangles import read_triangle
    from xl_reserving.reading.vectors import read_vector

RANGES = [
    filled(rows)
    for rows in (
        *LAYOUTS.values(),
        *WITH_EARLIER.values(),
        *(shape[0] for shape in SHAPES.values()),
        *(fault[0] for fault in FAULTS.values()),
        *[EXTRACT[:12], TABLE, PAIRS] * 15,
    )
    if isinstance(rows, list) and len(rows) < 30 and all(isinstance(row, list) for row in rows)
]
CELLS = [
    *(
        None,
        None,
        None,
        0,
        0,
        1,
        2,
        3,
        6,
        12,
        24,
        -5,
        0.25,
        1500,
        1e300,
        2019,
        2022,
        2026,
        2199,
        45657,
        20251231,
        202512,
    ),
    *(
        "-",
        "x",
        "Total",
        "1.234",
        "1,5",
        "2024Q3",
        "2020/21",
        "Mar-24",
        "01/02/2024",
        "12m",
        "Dev 0",
        "I/2024",
        "2024/2",
        "Prior",
        "Monate",
        "S/H",
        "٣",
        "²",
    ),
    *(
        "origin",
        "year",
        "lag",
        "date",
        "paid",
        "reserve",
        "claim",
        "segment",
        "report date",
        "Origin (valuation 2025-06)",
    ),
    *(
        True,
        NA,
        CellError("#REF!"),
        datetime(2025, 6, 30),
        datetime(1, 1, 1),
        datetime(9999, 12, 31),
    ),
]
OPTIONS = [
    *[""] * 12,
    *(f"values={word}" for word in ("cumulative", "incremental")),
    *(f"layout={word}" for word in ("development", "calendar", "transposed", "records")),
    *(f"labels={word}" for word in ("both", "origins", "header", "none")),
    *(f"valuation={word}" for word in ("1990", "2023", "2025", "2025-06", "2030Q1")),
    *(f"{key}_period={word}" for key in ("origin", "development") for word in (1, 3, 6, 12)),
    *(f"amount={word}" for word in ("count", "incurred", "reserve", "claim", "year")),
    *(
        "blanks=zero",
        "earlier_origins=omit",
        "blanks=unknown",
        "sign=reverse",
        "decimal=comma",
        "date_order=mdy",
        "segment=Motor",
    ),
]
PACKAGES = [
    workbooks.xlsx(
        '<row r="2"><c r="B2" s="1"><f>1</f><v>2.5</v></c><c t="inlineStr"><is><t>a</t></is></c></row>'
    ),
    workbooks.ods(
        '<table:table-row table:number-rows-repeated="2"><table:table-cell office:value-type="float" '
        'office:value="1" table:number-columns-repeated="2"><text:p>1</text:p></table:table-cell></table:table-row>'
    ),
    workbooks.xlsb([[workbooks.xlsb_cell(kind, kind, bytes(8)) for kind in range(1, 12)]], ["a"]),
]


def read_everything(grid, options):
    """A triangle that is read must also be one that the engine can rely on."""
    with np.errstate(invalid="raise", divide="raise", over="ignore"):
        with suppress(ReservingError):
            triangle = read_triangle(grid, options)
            assert triangle.values.shape == (len(triangle.origins), len(triangle.developments))
            assert len(set(triangle.origins)) == len(triangle.origins)
            assert triangle.reached[-1] >= 0 and (np.diff(triangle.reached) < 0).all()
            assert triangle.reached[0] >= len(triangle.developments) - 1
            assert not np.isnan(triangle.latest).any()
            assert np.isnan(triangle.values[triangle.periods_back < 0]).all()
            assert triangle.origin_months % triangle.step_months == 0
            assert 0 < (triangle.short_months or 0.5) < triangle.step_months
            assert all(isinstance(text, str) for text in triangle.account + triangle.notes)
        for blank in (None, 0.0):
            with suppress(ReservingError):
                assert len(read_vector(grid, ["2020", "2021", "2022"], options, blank=blank)) == 3
        with suppress(ReservingError):
            read_curve(grid, options)
        with suppress(ReservingError):
            read_cashflow(grid, options)
        with suppress(ReservingError):
            table = read_table(grid, FIELDS, options)
            table.texts("claim"), table.years("year"), table.numbers("paid"), table.dates("year")


def cells(data):
    """A sample range, with some cells, rows and columns changed."""
    source = itertools.chain(data, itertools.repeat(0))

    def pick(items):
        return items[(next(source) * 256 + next(source)) % len(items)]

    rows = [list(row) for row in pick(RANGES)]
    options = f"{pick(OPTIONS)};{pick(OPTIONS)}"
    for _ in range(pick([0, 1, 1, 1, 2, 2, 3, 5, 12])):
        r, c, cell = pick(range(len(rows))), pick(range(len(rows[0]))), pick(CELLS)
        match pick(range(12)):
            case 0 if len(rows) > 1:
                del rows[r]
            case 1 if len(rows[0]) > 1:
                rows = [row[:c] + row[c + 1 :] for row in rows]
            case 2:
                rows.insert(r, [cell] * len(rows[0]))
            case 3:
                rows = [[*row[:c], cell, *row[c + 1 :]] for row in rows]
            case 4:
                rows = [list(column) for column in zip(*rows, strict=True)]
            case 5:
                rows = [row[: c + 1] for row in rows[: r + 1]]
            case _:
                rows[r][c] = cell
    read_everything(as_grid(rows, "range"), read_options(options))


def spliced(content, data):
    """Each three bytes name a place in the content, and the byte to put there."""
    content = bytearray(content)
    for k in range(0, min(len(data), 30) - 2, 3):
        place = (data[k] * 256 + data[k + 1]) % len(content)
        content[place : place + k % 2] = data[k + 2 : k + 3]
    return bytes(content)


def read_file(content):
    with suppress(ReservingError):
        read_everything(data_sheet(book_from_bytes(content, "file")), read_options(None))


def text(data):
    samples = list(TEXTS.values())
    read_file(data)
    read_file(spliced(samples[sum(data) % len(samples)].encode(), data))


def workbook(data):
    """Damage inside the zip, whose checksums would otherwise stop it all."""
    with zipfile.ZipFile(io.BytesIO(PACKAGES[sum(data) % len(PACKAGES)])) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    name = list(parts)[-1 - len(data) % 2 * (sum(data[:2]) % len(parts))]
    read_file(workbooks.zipped({**parts, name: spliced(parts[name], data[:6])}))
    read_file(spliced(workbooks.zipped(parts), data[:3]))
    read_file(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + data)


def options(data):
    value = data.decode("utf-8", "replace")
    with suppress(ReservingError):
        read_options(value)
    for name, key in KEYS.items():
        with suppress(ReservingError):
            read_options({name: value})[key]


TARGETS = {target.__name__: target for target in (cells, text, workbook, options)}

if __name__ == "__main__":
    atheris.Setup([sys.argv[0], *sys.argv[2:]], TARGETS[sys.argv[1]])
    atheris.Fuzz()
